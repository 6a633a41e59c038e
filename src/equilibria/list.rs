//! Lists equilibria one after another, in memory that does not grow with their number.
//!
//! The search follows a known equilibrium down, choosing its states until propagation has set
//! everything. It then takes the choices back, latest first, and asks CaDiCaL whether the other
//! state leads anywhere. So no branch is ever entered that holds no equilibrium.

use std::ops::ControlFlow;

use super::clock::{Clock, Timed};
use super::conditions::Conditions;
use super::propagate::Propagator;
use super::sat::Sat;
use super::{Limits, SolveOptions, Status, solve};
use crate::error::Result;
use crate::game::Game;

struct Choice {
    vertex: u32,
    state: bool,
    /// The length of the trail before it.
    trail: usize,
    is_second: bool,
}

/// Shows `visit` each verified equilibrium once, in no promised order, until it breaks.
///
/// Returns whether it was shown them all: false after a break, or if the time ran out.
pub fn list(game: &Game<'_>, limits: &Limits, mut visit: impl FnMut(&[bool]) -> ControlFlow<()>) -> Result<bool> {
    let clock = Clock::start(limits);
    let first = solve(game, &SolveOptions { method: None, limits: limits.clone() })?;
    let Some(known) = first.equilibrium else { return Ok(first.status == Status::None) };
    let conditions = Conditions::new(game);
    let mut search =
        Search { propagator: Propagator::new(&conditions), known, choices: Vec::new(), sat: None, clock: &clock };
    search.propagator.start(0..search.known.len()).expect("an equilibrium meets all conditions");
    loop {
        game.confirm(&search.known, 0)?;
        if visit(&search.known).is_break() {
            return Ok(false);
        }
        match clock.conclude(search.advance())? {
            Some(true) => {}
            outcome => return Ok(outcome.is_some()),
        }
    }
}

struct Search<'a> {
    propagator: Propagator<'a>,
    /// The last equilibrium found. It agrees with all `choices`.
    known: Vec<bool>,
    choices: Vec<Choice>,
    sat: Option<Sat>,
    clock: &'a Clock,
}

impl Search<'_> {
    /// Moves `known` to the next equilibrium. False if there is none.
    fn advance(&mut self) -> Timed<bool> {
        let (propagator, vertices) = (&mut self.propagator, self.known.len() as u32);
        let sat = match &mut self.sat {
            Some(sat) => sat,
            empty => {
                let open: Vec<u32> =
                    (0..vertices).filter(|&vertex| propagator.state(vertex as usize).is_none()).collect();
                let pending: Vec<u32> =
                    (0..vertices).filter(|&vertex| propagator.is_pending(vertex as usize)).collect();
                empty.insert(Sat::new(propagator, &open, &pending, self.clock)?)
            }
        };
        for vertex in self.choices.last().map_or(0, |choice| choice.vertex)..vertices {
            if propagator.state(vertex as usize).is_none() {
                let state = self.known[vertex as usize];
                self.choices.push(Choice { vertex, state, trail: propagator.trail.len(), is_second: false });
                propagator.choose(vertex, state).expect("an equilibrium meets all conditions");
            }
        }
        while let Some(choice) = self.choices.pop() {
            self.clock.check()?;
            propagator.rewind(choice.trail);
            if choice.is_second || propagator.choose(choice.vertex, !choice.state).is_err() {
                continue;
            }
            self.choices.push(Choice { state: !choice.state, is_second: true, ..choice });
            if propagator.trail.len() == self.known.len() {
                self.known
                    .iter_mut()
                    .enumerate()
                    .for_each(|(vertex, state)| *state = propagator.state(vertex) == Some(true));
                return Ok(true);
            } else if sat.solve(
                self.choices.iter().map(|choice| (choice.vertex, choice.state)),
                None,
                &mut self.known,
            )? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
