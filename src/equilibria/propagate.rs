//! Forced states. Every vertex contributes one condition, on its own state and those it watches:
//!
//! - if it cannot get enough support for state 1, it is 0, and if it has too much for 0, it is 1;
//! - if its state is set, each input that weighs more than it has to spare is forced.
//!
//! Invariant: `support` and `open` weigh the inputs set as wanted and not yet set, and every
//! condition that can force something is in the queue.

use std::collections::VecDeque;

use super::conditions::{Arc, Conditions};

/// The cause of a state that was chosen and not forced.
const CHOSEN: u32 = u32::MAX;

/// The vertex whose condition cannot be met.
#[derive(Debug, Clone, Copy)]
pub(super) struct Conflict(pub(super) usize);

pub(super) struct Propagator<'a> {
    pub(super) conditions: &'a Conditions<'a>,
    states: Vec<Option<bool>>,
    support: Vec<u32>,
    open: Vec<u32>,
    /// For a set vertex, the one whose condition forced it, and its place in the trail.
    causes: Vec<(u32, u32)>,
    /// The set vertices, oldest first.
    pub(super) trail: Vec<u32>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// Conditions that no longer have to hold.
    is_waived: Vec<bool>,
    /// The arcs followed in setting vertices so far.
    pub(super) work: usize,
}

impl<'a> Propagator<'a> {
    pub(super) fn new(conditions: &'a Conditions<'a>) -> Self {
        let count = conditions.len();
        Self {
            conditions,
            states: vec![None; count],
            support: vec![0; count],
            open: (0..count).map(|vertex| conditions.total(vertex)).collect(),
            causes: vec![(CHOSEN, 0); count],
            trail: Vec::with_capacity(count),
            queue: VecDeque::new(),
            is_queued: vec![false; count],
            is_waived: vec![false; count],
            work: 0,
        }
    }

    #[inline]
    pub(super) fn state(&self, vertex: usize) -> Option<bool> {
        self.states[vertex]
    }

    /// The least and the most support that `vertex` can still have.
    #[inline]
    pub(super) fn support_range(&self, vertex: usize) -> (i64, i64) {
        (self.support[vertex].into(), i64::from(self.support[vertex] + self.open[vertex]))
    }

    /// How much of its open support `vertex` can do without, or put up with, in `state`.
    #[inline]
    pub(super) fn spare(&self, vertex: usize, state: bool) -> i64 {
        let (fewest, most) = self.support_range(vertex);
        self.conditions.slack(vertex, state, if state { most } else { fewest })
    }

    /// Who forced a set vertex, and when.
    pub(super) fn cause(&self, vertex: usize) -> (u32, u32) {
        self.causes[vertex]
    }

    /// Whether the condition of `vertex` still depends on vertices that are not set.
    #[inline]
    pub(super) fn is_pending(&self, vertex: usize) -> bool {
        let (fewest, most) = self.support_range(vertex);
        self.states[vertex]
            .is_none_or(|state| !self.conditions.is_content(vertex, state, if state { fewest } else { most }))
    }

    /// The vertices not yet set on which the condition of `vertex` depends, itself included.
    #[inline]
    pub(super) fn scope(&self, vertex: usize) -> impl Iterator<Item = u32> {
        self.conditions
            .watched(vertex)
            .iter()
            .copied()
            .chain([vertex as u32])
            .filter(|&other| self.states[other as usize].is_none())
    }

    #[inline]
    pub(super) fn enqueue(&mut self, vertex: u32) {
        if !std::mem::replace(&mut self.is_queued[vertex as usize], true) {
            self.queue.push_back(vertex);
        }
    }

    fn set(&mut self, vertex: u32, state: bool, cause: u32) {
        self.states[vertex as usize] = Some(state);
        self.causes[vertex as usize] = (cause, self.trail.len() as u32);
        self.trail.push(vertex);
        self.work += 1 + self.conditions.watchers(vertex as usize).len();
        self.enqueue(vertex);
        for Arc { vertex: watcher, weight, wanted } in self.conditions.outputs(vertex as usize) {
            self.open[watcher as usize] -= weight;
            self.support[watcher as usize] += weight * u32::from(state == wanted);
            self.enqueue(watcher);
        }
    }

    pub(super) fn unset(&mut self, vertex: u32) {
        let Some(state) = self.states[vertex as usize].take() else { return };
        for Arc { vertex: watcher, weight, wanted } in self.conditions.outputs(vertex as usize) {
            self.open[watcher as usize] += weight;
            self.support[watcher as usize] -= weight * u32::from(state == wanted);
        }
    }

    pub(super) fn waive(&mut self, vertex: u32) {
        self.is_waived[vertex as usize] = true;
    }

    /// Unsets everything after the first `length` of the trail.
    pub(super) fn rewind(&mut self, length: usize) {
        while self.trail.len() > length {
            let vertex = self.trail.pop().expect("the trail is longer than `length`");
            self.unset(vertex);
        }
    }

    /// Works through the queue, and stops at a conflict with the rest still queued.
    pub(super) fn resume(&mut self) -> Result<(), Conflict> {
        while let Some(vertex) = self.queue.pop_front() {
            self.is_queued[vertex as usize] = false;
            if !self.is_waived[vertex as usize] {
                self.examine(vertex as usize)?;
            }
        }
        Ok(())
    }

    /// Empties the queue.
    pub(super) fn abandon(&mut self) {
        self.queue.drain(..).for_each(|vertex| self.is_queued[vertex as usize] = false);
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        self.resume().inspect_err(|_| self.abandon())
    }

    /// Sets all that the conditions of `vertices` force.
    pub(super) fn start(&mut self, vertices: impl Iterator<Item = usize>) -> Result<(), Conflict> {
        vertices.for_each(|vertex| self.enqueue(vertex as u32));
        self.propagate()
    }

    /// Sets a vertex, and all that follows from it.
    pub(super) fn choose(&mut self, vertex: u32, state: bool) -> Result<(), Conflict> {
        self.set(vertex, state, CHOSEN);
        self.propagate()
    }

    fn examine(&mut self, vertex: usize) -> Result<(), Conflict> {
        let spare = [self.spare(vertex, false), self.spare(vertex, true)];
        match self.states[vertex] {
            None if spare[0] < 0 && spare[1] < 0 => return Err(Conflict(vertex)),
            None if spare[0] < 0 || spare[1] < 0 => self.set(vertex as u32, spare[0] < 0, vertex as u32),
            Some(state) if spare[usize::from(state)] < 0 => return Err(Conflict(vertex)),
            Some(state) if spare[usize::from(state)] < self.open[vertex].into() => {
                let is_decisive = |arc: &Arc| i64::from(arc.weight) > spare[usize::from(state)];
                for arc in self.conditions.inputs(vertex).take_while(is_decisive) {
                    if self.states[arc.vertex as usize].is_none() {
                        self.set(arc.vertex, arc.wanted == state, vertex as u32);
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}
