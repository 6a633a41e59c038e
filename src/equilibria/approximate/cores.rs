//! A lower bound on the unhappy vertices: disjoint sets of vertices that cannot all be content.
//!
//! Each conflict of propagation is traced back to the conditions that caused it. One of them fails
//! in every configuration. They are then waived, whatever they forced is unset, and propagation
//! goes on, so the next set shares no vertex with this one.

use rustc_hash::FxHashSet;

use crate::equilibria::clock::Clock;
use crate::equilibria::part::Part;
use crate::equilibria::propagate::{Conflict, Propagator};
use crate::game::Game;

const NOW: u32 = u32::MAX;
/// Each conflict at a hub sets it anew, which is quadratic; stopping early leaves the bound valid.
const MOST_PASSES: usize = 200;

pub(crate) struct Cores<'a> {
    propagator: Propagator<'a>,
}

impl<'a> Cores<'a> {
    pub(crate) fn new(game: &'a Game<'a>) -> Self {
        Self { propagator: Propagator::new(game) }
    }

    pub(crate) fn count(&mut self, part: Part, clock: &Clock) -> usize {
        let (mut cores, mut members) = (0, part.members.to_vec());
        // Conflicts among vertices of low degree use up the fewest conditions.
        members.sort_by_key(|&vertex| part.game.graph().watched(vertex as usize).len());
        members.into_iter().for_each(|vertex| self.propagator.enqueue(vertex));
        let most_work = self.propagator.work + MOST_PASSES * (part.arcs() + part.len());
        while let Err(conflict) = self.propagator.resume() {
            cores += 1;
            if self.propagator.work > most_work || clock.check().is_err() {
                self.propagator.abandon();
                break;
            }
            let core = self.trace(conflict);
            core.iter().for_each(|&condition| self.propagator.waive(condition));
            self.retract(core);
        }
        cores
    }

    /// The conditions that a conflict rests on.
    fn trace(&self, Conflict(vertex): Conflict) -> Vec<u32> {
        let (propagator, mut needed) = (&self.propagator, Vec::new());
        match propagator.state(vertex) {
            Some(state) => {
                needed.push(vertex as u32);
                self.rule_out(vertex, state, 0, NOW, &mut needed);
            }
            None => [false, true].into_iter().for_each(|state| self.rule_out(vertex, state, 0, NOW, &mut needed)),
        }
        let (mut core, mut traced) = (vec![vertex as u32], FxHashSet::default());
        while let Some(forced) = needed.pop() {
            if !traced.insert(forced) {
                continue;
            }
            let (cause, time) = propagator.cause(forced as usize);
            let other_state = propagator.state(forced as usize) == Some(false);
            core.push(cause);
            if cause == forced {
                self.rule_out(cause as usize, other_state, 0, time, &mut needed);
            } else {
                needed.push(cause);
                self.rule_out(cause as usize, other_state, 1, time, &mut needed);
            }
        }
        core.sort_unstable();
        core.dedup();
        core
    }

    /// Adds to `needed` the earliest states, set before `time`, that make `vertex` unhappy in
    /// `state` when `assumed` more of those it watches share that state.
    fn rule_out(&self, vertex: usize, state: bool, assumed: i64, time: u32, needed: &mut Vec<u32>) {
        let (propagator, game) = (&self.propagator, self.propagator.game);
        let watched = game.graph().watched(vertex);
        let tolerated = if state { watched.len() as i64 - game.fewest_zeros(vertex) } else { game.most_zeros(vertex) };
        let set_at = |&other: &u32| propagator.cause(other as usize).1;
        let mut alike: Vec<u32> = watched
            .iter()
            .copied()
            .filter(|other| propagator.state(*other as usize) == Some(state) && set_at(other) < time)
            .collect();
        alike.sort_unstable_by_key(set_at);
        needed.extend(&alike[..(tolerated + 1 - assumed).max(0) as usize]);
    }

    /// Unsets what the `waived` conditions forced, and all that may have followed from that.
    fn retract(&mut self, waived: Vec<u32>) {
        let (graph, propagator) = (self.propagator.game.graph(), &mut self.propagator);
        let involving = |vertex: u32| graph.watchers(vertex as usize).iter().copied().chain([vertex]);
        // Each condition, the time from which its conclusions are in doubt, and whether the doubt
        // is about its own vertex.
        let mut doubted: Vec<(u32, u32, bool)> = waived.into_iter().map(|condition| (condition, 0, true)).collect();
        while let Some((condition, since, is_own)) = doubted.pop() {
            propagator.enqueue(condition);
            // Only a condition whose own vertex is set, or was until now, has forced anything.
            if propagator.state(condition as usize).is_none() && !is_own {
                continue;
            }
            for vertex in graph.watched(condition as usize).iter().copied().chain([condition]) {
                let (cause, time) = propagator.cause(vertex as usize);
                if propagator.state(vertex as usize).is_some() && cause == condition && time >= since {
                    propagator.unset(vertex);
                    doubted.extend(involving(vertex).map(|other| (other, time, other == vertex)));
                }
            }
        }
    }
}
