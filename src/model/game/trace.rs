//! A look inside one run, replayed with the scalar rule.

use std::borrow::Cow;

use serde::Serialize;

use super::Game;
use super::orbit::{self, Orbit, Update};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;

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
    /// Every configuration up to the first repeat, or up to the limit on steps. Under
    /// [`Plan::long_cycles`](crate::Plan::long_cycles), a run past that limit has its transient and 100 more.
    pub steps: Vec<TraceStep>,
    /// The vertices that change on the limit cycle.
    pub oscillating: Vec<u32>,
    /// Under [`Plan::long_cycles`](crate::Plan::long_cycles): the islands on the limit cycle, largest first. An
    /// unfinished run has only the one that stopped it.
    pub islands: Option<Vec<Island>>,
    /// How many vertices end constant; `None` if the run is unfinished.
    pub frozen: Option<u64>,
}

/// A group of vertices that do not repeat every four steps, and that go round on their own.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Island {
    /// How many vertices it has.
    pub size: u64,
    /// After how many steps it repeats, together with its inputs and any vertices that it took in on the way; `None`
    /// if that is past the limit.
    pub period: Option<u64>,
    /// The step from which it does.
    pub transient: Option<u64>,
    /// In canonical order.
    pub vertices: Vec<u32>,
}

impl Island {
    pub(crate) fn new(mut vertices: Vec<u32>, period: Option<u64>, transient: Option<u64>) -> Self {
        vertices.sort_unstable();
        Self { size: vertices.len() as u64, period, transient, vertices }
    }
}

impl Trace {
    /// `oscillates` has an entry for each vertex.
    pub(crate) fn new(orbit: Option<Orbit>, bound: Option<u64>, steps: Vec<TraceStep>, oscillates: &[bool]) -> Self {
        let oscillating = Vec::from_iter((0..oscillates.len() as u32).filter(|&vertex| oscillates[vertex as usize]));
        let frozen = orbit.map(|_| (oscillates.len() - oscillating.len()) as u64);
        Self { orbit, bound, steps, oscillating, islands: None, frozen }
    }

    /// The size of the island that leaves it unfinished.
    pub fn unsettled_island(&self) -> Option<u64> {
        self.islands.as_ref()?.first().filter(|_| self.orbit.is_none()).map(|island| island.size)
    }
}

pub(crate) fn ones(configuration: &[bool]) -> u64 {
    configuration.iter().filter(|&&state| state).count() as u64
}

pub(crate) fn distance(a: &[bool], b: &[bool]) -> u64 {
    a.iter().zip(b).filter(|(a, b)| a != b).count() as u64
}

/// Gives x(t + 1) from the game, x(t) and t.
pub(crate) type DrawnStep<'a> = Box<dyn Fn(&Game, &[bool], u64) -> Vec<bool> + 'a>;

/// How a run gets from one configuration to the next.
pub(crate) enum Moves<'a> {
    Synchronous,
    Sequential(Cow<'a, [u32]>),
    /// By chance. It ends in its first equilibrium.
    Drawn {
        step: DrawnStep<'a>,
        is_in_turn: bool,
    },
}

/// Everything that one run depends on.
pub(crate) struct Replay<'a> {
    pub(crate) game: Game<'a>,
    pub(crate) moves: Moves<'a>,
    pub(crate) start: Vec<bool>,
    pub(crate) max_steps: u64,
    pub(crate) interrupt: &'a Interrupt,
}

impl Replay<'_> {
    /// The first `count` steps of the run, which has this `orbit`.
    pub(crate) fn trace(&self, orbit: Option<Orbit>, count: u64, mut visit: impl FnMut(&[bool])) -> Result<Trace> {
        let (mut steps, mut oscillates) = (Vec::with_capacity(count as usize), vec![false; self.start.len()]);
        self.walk(count, |step, [now, next, after]| {
            let potential = match self.moves {
                Moves::Synchronous => self.game.synchronous_potential(now),
                Moves::Drawn { is_in_turn: false, .. } => None,
                _ => self.game.sequential_potential(now).map(|potential| potential as f64),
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
        let bound = match &self.moves {
            Moves::Synchronous => self.game.transient_bound(Update::Synchronous),
            Moves::Sequential(order) => self.game.transient_bound(Update::Sequential(order)),
            Moves::Drawn { .. } => None,
        };
        Ok(Trace::new(orbit, bound, steps, &oscillates))
    }

    /// x(`time` + 1), given x(`time`).
    pub(crate) fn advance(&self, configuration: &[bool], time: u64) -> Result<Vec<bool>> {
        self.interrupt.check()?;
        Ok(match &self.moves {
            Moves::Synchronous => self.game.step(configuration),
            Moves::Sequential(order) => self.game.sweep(configuration, order),
            Moves::Drawn { step, .. } => step(&self.game, configuration, time),
        })
    }

    pub(crate) fn orbit(&self) -> Result<Option<Orbit>> {
        if matches!(self.moves, Moves::Drawn { .. }) {
            return self.first_equilibrium();
        }
        let orbit = orbit::find(&self.start, self.max_steps, |configuration| self.advance(configuration, 0).ok());
        self.interrupt.check().map(|()| orbit)
    }

    fn first_equilibrium(&self) -> Result<Option<Orbit>> {
        let mut configuration = self.start.clone();
        for time in 0..self.max_steps - 1 {
            if self.game.unhappy(&configuration).is_empty() {
                return Ok(Some(Orbit::new(time, 1)));
            }
            configuration = self.advance(&configuration, time)?;
        }
        Ok(None)
    }

    /// Shows `visit` each t below `count` with x(t), x(t + 1) and x(t + 2).
    pub(crate) fn walk(&self, count: u64, mut visit: impl FnMut(u64, [&[bool]; 3])) -> Result<()> {
        let (mut now, mut next) = (self.start.clone(), self.advance(&self.start, 0)?);
        for step in 0..count {
            let after = self.advance(&next, step + 1)?;
            visit(step, [&now, &next, &after]);
            (now, next) = (next, after);
        }
        Ok(())
    }
}
