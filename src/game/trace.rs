//! A look inside one run, replayed with the scalar rule.

use serde::Serialize;

use super::Game;
use super::orbit::{self, Orbit, Update};
use crate::error::Result;
use crate::support::interrupt::Interrupt;

/// One configuration x(t) of a run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceStep {
    /// t, from 0.
    pub step: u64,
    /// The vertices in state 1.
    pub ones: u64,
    /// The vertices on which x(t) and x(t + 1) differ.
    pub flips: u64,
    /// The vertices on which x(t) and x(t + 2) differ.
    pub changes: u64,
    /// The exact potential, where the game has one.
    pub potential: Option<f64>,
}

/// One run, step by step.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// `None` if the run is unfinished.
    pub orbit: Option<Orbit>,
    /// The proven bound on the transient, where there is one.
    pub bound: Option<u64>,
    /// Every configuration up to the first repeat, or up to the limit on steps.
    pub steps: Vec<TraceStep>,
    /// The vertices that change on the limit cycle.
    pub oscillating: Vec<u32>,
}

pub(crate) fn ones(configuration: &[bool]) -> u64 {
    configuration.iter().filter(|&&state| state).count() as u64
}

pub(crate) fn distance(a: &[bool], b: &[bool]) -> u64 {
    a.iter().zip(b).filter(|(a, b)| a != b).count() as u64
}

/// Everything that one run depends on.
pub(crate) struct Replay<'a> {
    pub(crate) game: Game<'a>,
    pub(crate) order: Option<std::borrow::Cow<'a, [u32]>>,
    pub(crate) start: Vec<bool>,
    pub(crate) max_steps: u64,
    pub(crate) interrupt: &'a Interrupt,
}

impl Replay<'_> {
    pub(crate) fn trace(&self, mut visit: impl FnMut(&[bool])) -> Result<Trace> {
        let orbit = self.orbit()?;
        let (mut steps, mut oscillates) = (Vec::new(), vec![false; self.start.len()]);
        self.walk(orbit.map_or(self.max_steps, Orbit::steps), |step, [now, next, after]| {
            let potential = match self.update() {
                Update::Synchronous => self.game.synchronous_potential(now),
                Update::Sequential(_) => self.game.sequential_potential(now).map(|potential| potential as f64),
            };
            steps.push(TraceStep {
                step,
                ones: ones(now),
                flips: distance(now, next),
                changes: distance(now, after),
                potential,
            });
            if orbit.is_some_and(|orbit| step >= orbit.transient) {
                (0..now.len()).for_each(|vertex| oscillates[vertex] |= now[vertex] != next[vertex]);
            }
            visit(now);
        })?;
        let oscillating = (0..oscillates.len() as u32).filter(|&vertex| oscillates[vertex as usize]).collect();
        Ok(Trace { orbit, bound: self.game.transient_bound(self.update()), steps, oscillating })
    }

    fn update(&self) -> Update<'_> {
        self.order.as_deref().map_or(Update::Synchronous, Update::Sequential)
    }

    fn advance(&self, configuration: &[bool]) -> Result<Vec<bool>> {
        self.interrupt.check()?;
        Ok(self.game.advance(configuration, self.update()))
    }

    pub(crate) fn orbit(&self) -> Result<Option<Orbit>> {
        let orbit = orbit::find(&self.start, self.max_steps, |configuration| self.advance(configuration).ok());
        self.interrupt.check().map(|()| orbit)
    }

    /// Shows `visit` each t below `count` with x(t), x(t + 1) and x(t + 2).
    pub(crate) fn walk(&self, count: u64, mut visit: impl FnMut(u64, [&[bool]; 3])) -> Result<()> {
        let (mut now, mut next) = (self.start.clone(), self.advance(&self.start)?);
        for step in 0..count {
            let after = self.advance(&next)?;
            visit(step, [&now, &next, &after]);
            (now, next) = (next, after);
        }
        Ok(())
    }
}
