//! A lower bound on the unhappy vertices: disjoint sets of vertices that cannot all be content.
//!
//! Each conflict of propagation is traced back to the conditions that caused it. One of them fails
//! in every configuration. They are then waived, whatever they forced is unset, and propagation
//! goes on, so the next set shares no vertex with this one.

use rustc_hash::FxHashSet;

use crate::equilibria::clock::Clock;
use crate::equilibria::conditions::{Arc, Conditions};
use crate::equilibria::part::Part;
use crate::equilibria::propagate::{Conflict, Propagator};

const NOW: u32 = u32::MAX;
/// Each conflict at a hub sets it anew, which is quadratic; stopping early leaves the bound valid.
const MOST_PASSES: usize = 200;

pub(crate) struct Cores<'a> {
    propagator: Propagator<'a>,
}

impl<'a> Cores<'a> {
    pub(crate) fn new(conditions: &'a Conditions<'a>) -> Self {
        Self { propagator: Propagator::new(conditions) }
    }

    pub(crate) fn count(&mut self, part: Part, clock: &Clock) -> usize {
        let (mut cores, mut members) = (0, part.members.to_vec());
        // Conflicts among vertices of low degree use up the fewest conditions.
        members.sort_by_key(|&vertex| part.conditions.watched(vertex as usize).len());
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
            core.push(cause);
            if cause == forced {
                self.rule_out(cause as usize, propagator.state(forced as usize) == Some(false), 0, time, &mut needed);
            } else {
                needed.push(cause);
                let arc = propagator.conditions.inputs(cause as usize).find(|arc| arc.vertex == forced);
                let weight = arc.expect("a condition forces only its inputs").weight;
                self.rule_out(
                    cause as usize,
                    propagator.state(cause as usize) == Some(true),
                    weight,
                    time,
                    &mut needed,
                );
            }
        }
        core.sort_unstable();
        core.dedup();
        core
    }

    /// Adds to `needed` the earliest states, set before `time`, that make `vertex` unhappy in
    /// `state` when `assumed` more of the weight of its inputs is against that state.
    fn rule_out(&self, vertex: usize, state: bool, assumed: u32, time: u32, needed: &mut Vec<u32>) {
        let (propagator, conditions) = (&self.propagator, self.propagator.conditions);
        let at_best = if state { conditions.total(vertex).into() } else { 0 };
        let mut tolerated = conditions.slack(vertex, state, at_best) - i64::from(assumed);
        let set_at = |arc: &Arc| propagator.cause(arc.vertex as usize).1;
        let is_against =
            |arc: &Arc| propagator.state(arc.vertex as usize) == Some(arc.wanted != state) && set_at(arc) < time;
        let mut against: Vec<Arc> = conditions.inputs(vertex).filter(is_against).collect();
        against.sort_unstable_by_key(set_at);
        for arc in against {
            if tolerated < 0 {
                break;
            }
            needed.push(arc.vertex);
            tolerated -= i64::from(arc.weight);
        }
        assert!(tolerated < 0, "the states set before it explain each conclusion");
    }

    /// Unsets what the `waived` conditions forced, and all that may have followed from that.
    fn retract(&mut self, waived: Vec<u32>) {
        let (conditions, propagator) = (self.propagator.conditions, &mut self.propagator);
        let involving = |vertex: u32| conditions.watchers(vertex as usize).iter().copied().chain([vertex]);
        // Each condition, the time from which its conclusions are in doubt, and whether the doubt
        // is about its own vertex.
        let mut doubted: Vec<(u32, u32, bool)> = waived.into_iter().map(|condition| (condition, 0, true)).collect();
        while let Some((condition, since, is_own)) = doubted.pop() {
            propagator.enqueue(condition);
            // Only a condition whose own vertex is set, or was until now, has forced anything.
            if propagator.state(condition as usize).is_none() && !is_own {
                continue;
            }
            for vertex in conditions.watched(condition as usize).iter().copied().chain([condition]) {
                let (cause, time) = propagator.cause(vertex as usize);
                if propagator.state(vertex as usize).is_some() && cause == condition && time >= since {
                    propagator.unset(vertex);
                    doubted.extend(involving(vertex).map(|other| (other, time, other == vertex)));
                }
            }
        }
    }
}
