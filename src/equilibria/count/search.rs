//! Counts by search: choose a vertex, propagate, split what is left into independent groups, and
//! remember each group's count.
//!
//! A group is known by its open vertices and by what is left of its conditions, so the same group
//! met along another branch costs one look-up. The stack is explicit, and every group is a range of
//! one array that the splits permute, so memory outside the cache stays linear.

use std::ops::Range;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::product;
use crate::equilibria::clock::{Clock, Timed};
use crate::equilibria::conditions::Conditions;
use crate::equilibria::propagate::Propagator;
use crate::equilibria::split::Splitter;

/// The cache starts afresh when it reaches this.
const CACHE_BYTES: usize = 1 << 30;
const LONG_WORK: usize = 100_000;
const ENTRY_BYTES: usize = 96;
/// A large group with a level this narrow near its middle is cut there first.
const WIDEST_CUT: usize = 24;
const SMALLEST_CUT_GROUP: usize = 64;

/// A group whose count is the sum over the two states of `vertex`.
struct Frame {
    group: Range<usize>,
    vertex: u32,
    trail: usize,
    tried: u8,
    sum: BigUint,
    /// The groups of the current branch still to count, and the counts of the others.
    waiting: Vec<Range<usize>>,
    factors: Vec<BigUint>,
}

pub(super) struct Search<'a> {
    pub(super) propagator: Propagator<'a>,
    splitter: Splitter,
    clock: &'a Clock,
    order: Vec<u32>,
    scratch: Vec<u32>,
    cache: FxHashMap<Box<[u32]>, BigUint>,
    cache_bytes: usize,
    /// For a vertex on a cut, the size of the group that it cut. Larger goes first.
    cut: Vec<u32>,
    weights: Vec<u64>,
}

impl<'a> Search<'a> {
    pub(super) fn new(conditions: &'a Conditions<'a>, clock: &'a Clock) -> Self {
        let vertices = conditions.len();
        Self {
            propagator: Propagator::new(conditions),
            splitter: Splitter::new(vertices),
            clock,
            order: Vec::new(),
            scratch: Vec::new(),
            cache: FxHashMap::default(),
            cache_bytes: 0,
            cut: vec![0; vertices],
            weights: vec![0; vertices],
        }
    }

    /// The ways to set the open ones among `vertices`, which must be whole components.
    ///
    /// This search learns nothing from its conflicts. So once it proves long, `is_refuted` is asked
    /// whether there is anything to count.
    pub(super) fn count(&mut self, vertices: Vec<u32>, is_refuted: impl FnOnce() -> Timed<bool>) -> Timed<BigUint> {
        let (mut is_refuted, patience) = (Some(is_refuted), self.propagator.work + LONG_WORK);
        self.order = vertices;
        let waiting = self.split(0..self.order.len());
        let mut frame = Frame {
            group: 0..0,
            vertex: 0,
            trail: self.propagator.trail.len(),
            tried: 2,
            sum: BigUint::ZERO,
            waiting,
            factors: Vec::new(),
        };
        let mut stack = Vec::new();
        loop {
            if frame.factors.last() == Some(&BigUint::ZERO) {
                frame.waiting.clear();
            }
            if let Some(group) = frame.waiting.pop() {
                self.clock.check()?;
                if is_refuted.take_if(|_| self.propagator.work > patience).map_or(Ok(false), |ask| ask())? {
                    return Ok(BigUint::ZERO);
                }
                self.describe(&group);
                match self.cache.get(&self.scratch[..]) {
                    Some(count) => frame.factors.push(count.clone()),
                    None => {
                        let (vertex, trail) = (self.pick(), self.propagator.trail.len());
                        let inner = Frame {
                            group,
                            vertex,
                            trail,
                            tried: 0,
                            sum: BigUint::ZERO,
                            waiting: Vec::new(),
                            factors: vec![BigUint::ZERO],
                        };
                        stack.push(std::mem::replace(&mut frame, inner));
                    }
                }
                continue;
            }
            frame.sum += product(std::mem::take(&mut frame.factors));
            self.propagator.rewind(frame.trail);
            if frame.tried < 2 {
                frame.tried += 1;
                match self.propagator.choose(frame.vertex, frame.tried == 2) {
                    Ok(()) => frame.waiting = self.split(frame.group.clone()),
                    Err(_) => frame.factors.push(BigUint::ZERO),
                }
                continue;
            }
            let Some(outer) = stack.pop() else { return Ok(frame.sum) };
            let Frame { group, sum, .. } = std::mem::replace(&mut frame, outer);
            self.remember(&group, &sum);
            frame.factors.push(sum);
        }
    }

    /// Gathers each group within `range` at its front, and returns them, the smallest last.
    fn split(&mut self, range: Range<usize>) -> Vec<Range<usize>> {
        let mut groups = Vec::new();
        self.scratch.clear();
        self.splitter.reset();
        for &seed in &self.order[range.clone()] {
            if self.splitter.find(&self.propagator, seed) {
                let first = range.start + self.scratch.len();
                // Reversed, so that the next search starts from a far end.
                self.scratch.extend(self.splitter.vertices.iter().rev());
                groups.push(first..range.start + self.scratch.len());
            }
        }
        self.scratch.extend(
            self.order[range.clone()].iter().filter(|&&vertex| self.propagator.state(vertex as usize).is_some()),
        );
        self.order[range].copy_from_slice(&self.scratch);
        groups.sort_unstable_by_key(|group| std::cmp::Reverse(group.len()));
        groups
    }

    /// Leaves a group in the splitter, and its key in `scratch`.
    fn describe(&mut self, group: &Range<usize>) {
        self.splitter.reset();
        self.splitter.find(&self.propagator, self.order[group.start]);
        self.splitter.conditions.sort_unstable();
        self.scratch.clear();
        // An open vertex's own condition is always pending, so the conditions name the group.
        for &vertex in &self.splitter.conditions {
            let state = self.propagator.state(vertex as usize).map_or(2, u32::from);
            self.scratch.extend([vertex << 2 | state, self.propagator.support_range(vertex as usize).0 as u32]);
        }
    }

    fn remember(&mut self, group: &Range<usize>, count: &BigUint) {
        self.describe(group);
        if self.cache_bytes > CACHE_BYTES {
            (self.cache, self.cache_bytes) = Default::default();
        }
        self.cache_bytes += ENTRY_BYTES + 4 * self.scratch.len() + count.bits() as usize / 8;
        self.cache.insert(self.scratch[..].into(), count.clone());
    }

    /// The vertex of the splitter's group to choose next: one on a cut, or else the one in the most
    /// conditions, those closest to forcing something counting most.
    fn pick(&mut self) -> u32 {
        self.mark_cut();
        let (propagator, vertices) = (&self.propagator, &self.splitter.vertices);
        vertices.iter().for_each(|&vertex| self.weights[vertex as usize] = 0);
        for condition in self.splitter.conditions.iter().map(|&condition| condition as usize) {
            let weight =
                propagator.state(condition).map_or(4, |state| 64 >> (2 * propagator.spare(condition, state).min(2)));
            propagator.scope(condition).for_each(|vertex| self.weights[vertex as usize] += weight);
        }
        let rank = |&vertex: &u32| (self.cut[vertex as usize], self.weights[vertex as usize], vertex);
        vertices.iter().copied().max_by_key(rank).expect("a group has a vertex")
    }

    fn mark_cut(&mut self) {
        let (vertices, ends) = (&self.splitter.vertices, &self.splitter.level_ends);
        let size = vertices.len();
        if size < SMALLEST_CUT_GROUP || vertices.iter().any(|&vertex| self.cut[vertex as usize] as usize >= size) {
            return;
        }
        let levels = ends
            .windows(2)
            .map(|pair| pair[0]..pair[1])
            .filter(|level| level.start > size / 4 && level.end < size - size / 4);
        if let Some(level) = levels
            .min_by_key(|level| (level.len(), level.start.abs_diff(size / 2)))
            .filter(|level| level.len() <= WIDEST_CUT)
        {
            vertices[level].iter().for_each(|&vertex| self.cut[vertex as usize] = size as u32);
        }
    }
}
