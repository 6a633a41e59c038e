//! Splits the vertices that propagation left open into groups that share no pending condition.

use super::propagate::Propagator;

pub(super) struct Splitter {
    /// The last search that reached each vertex, and each vertex's condition.
    reached: Vec<[u64; 2]>,
    search: u64,
    /// The open vertices of the last group found, in breadth-first order.
    pub(super) vertices: Vec<u32>,
    /// Where each breadth-first level of `vertices` ends.
    pub(super) level_ends: Vec<usize>,
    /// The vertices whose pending conditions tie that group together.
    pub(super) conditions: Vec<u32>,
}

impl Splitter {
    pub(super) fn new(vertices: usize) -> Self {
        Self {
            reached: vec![[0; 2]; vertices],
            search: 0,
            vertices: Vec::new(),
            level_ends: Vec::new(),
            conditions: Vec::new(),
        }
    }

    /// Forgets which groups have been found.
    pub(super) fn reset(&mut self) {
        self.search += 1;
    }

    /// Finds the group of `seed`. False if it is set, or its group was found since `reset`.
    pub(super) fn find(&mut self, propagator: &Propagator, seed: u32) -> bool {
        if propagator.state(seed as usize).is_some() || !self.reach(seed, 0) {
            return false;
        }
        self.vertices.clear();
        self.level_ends.clear();
        self.conditions.clear();
        self.vertices.push(seed);
        let mut next = 0;
        while let Some(&vertex) = self.vertices.get(next) {
            if self.level_ends.last().is_none_or(|&end| end == next) {
                self.level_ends.push(self.vertices.len());
            }
            next += 1;
            for condition in propagator.conditions.watchers(vertex as usize).iter().copied().chain([vertex]) {
                if self.reach(condition, 1) && propagator.is_pending(condition as usize) {
                    self.conditions.push(condition);
                    for other in propagator.scope(condition as usize) {
                        if self.reach(other, 0) {
                            self.vertices.push(other);
                        }
                    }
                }
            }
        }
        true
    }

    #[inline]
    fn reach(&mut self, vertex: u32, role: usize) -> bool {
        std::mem::replace(&mut self.reached[vertex as usize][role], self.search) != self.search
    }
}
