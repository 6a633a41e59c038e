//! Forced states. Every vertex contributes one condition, on its own state and those it watches:
//!
//! - if it cannot see enough zeros for state 1, it is 0, and if it sees too many for 0, it is 1;
//! - if its state is set and it has no zero, or no one, to spare, the rest it watches are forced.
//!
//! Invariant: `zeros` and `open` count the watched vertices set to 0 and not yet set, and every
//! condition that can force something is in the queue.

use std::collections::VecDeque;

use crate::game::Game;

/// The cause of a state that was chosen and not forced.
const CHOSEN: u32 = u32::MAX;

/// The vertex whose condition cannot be met.
#[derive(Debug, Clone, Copy)]
pub(super) struct Conflict(pub(super) usize);

pub(super) struct Propagator<'a> {
    pub(super) game: &'a Game<'a>,
    states: Vec<Option<bool>>,
    zeros: Vec<u32>,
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
    pub(super) fn new(game: &'a Game<'a>) -> Self {
        let count = game.graph().vertex_count();
        Self {
            game,
            states: vec![None; count],
            zeros: vec![0; count],
            open: (0..count).map(|vertex| game.graph().watched(vertex).len() as u32).collect(),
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

    /// The fewest and the most zeros that `vertex` can still see.
    #[inline]
    pub(super) fn zero_range(&self, vertex: usize) -> (i64, i64) {
        (self.zeros[vertex].into(), i64::from(self.zeros[vertex] + self.open[vertex]))
    }

    /// Who forced a set vertex, and when.
    pub(super) fn cause(&self, vertex: usize) -> (u32, u32) {
        self.causes[vertex]
    }

    /// Whether the condition of `vertex` still depends on vertices that are not set.
    #[inline]
    pub(super) fn is_pending(&self, vertex: usize) -> bool {
        let (fewest, most) = self.zero_range(vertex);
        self.states[vertex].is_none_or(|state| !self.game.is_content(vertex, state, if state { fewest } else { most }))
    }

    /// The vertices not yet set on which the condition of `vertex` depends, itself included.
    #[inline]
    pub(super) fn scope(&self, vertex: usize) -> impl Iterator<Item = u32> {
        self.game
            .graph()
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
        self.work += 1 + self.game.graph().watchers(vertex as usize).len();
        self.enqueue(vertex);
        for &watcher in self.game.graph().watchers(vertex as usize) {
            self.open[watcher as usize] -= 1;
            self.zeros[watcher as usize] += u32::from(!state);
            self.enqueue(watcher);
        }
    }

    pub(super) fn unset(&mut self, vertex: u32) {
        let Some(state) = self.states[vertex as usize].take() else { return };
        for &watcher in self.game.graph().watchers(vertex as usize) {
            self.open[watcher as usize] += 1;
            self.zeros[watcher as usize] -= u32::from(!state);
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

    fn settle(&mut self) -> Result<(), Conflict> {
        self.resume().inspect_err(|_| self.abandon())
    }

    /// Sets all that the conditions of `vertices` force.
    pub(super) fn start(&mut self, vertices: impl Iterator<Item = usize>) -> Result<(), Conflict> {
        vertices.for_each(|vertex| self.enqueue(vertex as u32));
        self.settle()
    }

    /// Sets a vertex, and all that follows from it.
    pub(super) fn choose(&mut self, vertex: u32, state: bool) -> Result<(), Conflict> {
        self.set(vertex, state, CHOSEN);
        self.settle()
    }

    fn examine(&mut self, vertex: usize) -> Result<(), Conflict> {
        let (game, (fewest, most)) = (self.game, self.zero_range(vertex));
        let spare = [game.most_zeros(vertex) - fewest, most - game.fewest_zeros(vertex)];
        match self.states[vertex] {
            None if spare[0] < 0 && spare[1] < 0 => return Err(Conflict(vertex)),
            None if spare[0] < 0 || spare[1] < 0 => self.set(vertex as u32, spare[0] < 0, vertex as u32),
            Some(state) if spare[usize::from(state)] < 0 => return Err(Conflict(vertex)),
            Some(state) if spare[usize::from(state)] == 0 && fewest < most => {
                for &other in game.graph().watched(vertex) {
                    if self.states[other as usize].is_none() {
                        self.set(other, !state, vertex as u32);
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Why a conflict arose, in words.
    pub(super) fn explain(&self, Conflict(vertex): Conflict) -> String {
        let (game, (fewest, most)) = (self.game, self.zero_range(vertex));
        let watched = game.graph().watched(vertex).len() as i64;
        let against_one = format!("state 1 needs at least {}", game.fewest_zeros(vertex));
        let against_zero = match game.most_zeros(vertex) {
            ..0 => "in state 0 it would always switch to 1".to_owned(),
            allowed => format!("state 0 allows at most {allowed}"),
        };
        let (cause, _) = self.causes[vertex];
        let reason = match self.states[vertex] {
            Some(state) if cause as usize != vertex => {
                let against = if state { against_one } else { against_zero };
                format!(
                    "vertex {} needs it in state {}, but {against}",
                    game.graph().labels().get(cause as usize),
                    u8::from(state)
                )
            }
            _ => format!("{against_one}, and {against_zero}"),
        };
        let zeros = if fewest == most { fewest.to_string() } else { format!("{fewest} to {most}") };
        let threshold = game.thresholds()[vertex];
        format!(
            "with threshold {threshold} and degree {watched}, forced states put the zeros that it watches at {zeros}; {reason}"
        )
    }
}
