//! Counts by search: choose a vertex, propagate, split what is left into independent groups, and
//! remember each group's count.
//!
//! The stack is explicit, so that the search can pause. Every group is a range of one array that the
//! splits permute, so memory outside the cache stays linear.

use std::ops::Range;

use super::cache::{Cache, Slot};
use super::guide::Guide;
use super::ways::Ways;
use crate::equilibria::clock::{Clock, Timed};
use crate::equilibria::narrow::Summand;
use crate::equilibria::propagate::Propagator;

/// Flags for the vertices that the current split has not visited yet. An open vertex is also pending.
const PENDING: u8 = 1;
const OPEN: u8 = 3;

/// A group that the cache does not know.
struct Group {
    range: Range<usize>,
    /// Its count is the sum over the two states of this.
    vertex: u32,
    slot: Option<Slot>,
}

struct Frame {
    group: Group,
    trail: usize,
    tried: u8,
    sum: Ways,
    /// Of the current branch: the product of the counts known, and where its other groups begin in `waiting`.
    product: Ways,
    first_waiting: usize,
}

pub(super) struct Search<'a> {
    pub(super) propagator: Propagator<'a>,
    clock: &'a Clock,
    /// The binary places by which each vertex in state 1 shifts a count.
    shift: u64,
    guide: Guide,
    pub(super) cache: Cache,
    /// The vertices whose conditions are pending.
    order: Vec<u32>,
    stack: Vec<Frame>,
    waiting: Vec<Group>,
    unreached: Vec<u8>,
    queue: Vec<u32>,
    weights: Vec<f32>,
    work: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(propagator: Propagator<'a>, shift: u64, memory: u64, clock: &'a Clock) -> Self {
        let vertices = propagator.conditions.len();
        Self {
            propagator,
            clock,
            shift,
            guide: Guide::new(vertices),
            cache: Cache::new(vertices, memory),
            order: Vec::new(),
            stack: Vec::new(),
            waiting: Vec::new(),
            unreached: vec![0; vertices],
            queue: vec![0; vertices + 1],
            weights: vec![0.0; vertices],
            work: 0,
        }
    }

    /// Takes the time to learn where a group is best cut. No count may be under way.
    pub(super) fn study(&mut self, conditions: &[u32]) -> Timed<()> {
        self.guide.study(&mut self.propagator, conditions, self.clock)
    }

    /// Drops the count under way.
    pub(super) fn stop(&mut self) {
        self.stack.drain(..).take(1).for_each(|root| self.propagator.rewind(root.trail));
        self.waiting.clear();
    }

    /// Sets out to count a group, given the vertices of its conditions.
    pub(super) fn begin(&mut self, conditions: &[u32]) {
        self.order = conditions.to_vec();
        let (group, trail) = (Group { range: 0..0, vertex: 0, slot: None }, self.propagator.trail.len());
        let product = self.split(0..self.order.len());
        self.stack.push(Frame { group, trail, tried: 2, sum: Ways::NONE, product, first_waiting: 0 });
    }

    /// Goes on for about so much work. Returns the count once it is known.
    pub(super) fn advance(&mut self, work: usize) -> Timed<Option<Ways>> {
        self.clock.check()?;
        let end = self.work + self.propagator.work + work;
        while self.work + self.propagator.work < end {
            let frame = self.stack.last_mut().expect("a count is under way");
            if matches!(frame.product, Ways::Few(0)) {
                self.waiting.truncate(frame.first_waiting);
            }
            if self.waiting.len() > frame.first_waiting {
                let (group, trail) = (self.waiting.pop().expect("one is waiting"), self.propagator.trail.len());
                let first_waiting = self.waiting.len();
                self.stack.push(Frame { group, trail, tried: 0, sum: Ways::NONE, product: Ways::NONE, first_waiting });
                continue;
            }
            frame.sum.absorb(std::mem::replace(&mut frame.product, Ways::NONE));
            self.propagator.rewind(frame.trail);
            if frame.tried < 2 {
                self.branch();
                continue;
            }
            let Frame { group, sum, .. } = self.stack.pop().expect("a count is under way");
            let Some((outer, slot)) = self.stack.last_mut().zip(group.slot) else { return Ok(Some(sum)) };
            self.cache.fill(slot, &sum);
            outer.product = outer.product.times(&sum);
        }
        Ok(None)
    }

    /// Tries the next state of the innermost group's vertex.
    fn branch(&mut self) {
        let top = self.stack.len() - 1;
        self.stack[top].tried += 1;
        let Frame { group: Group { ref range, vertex, .. }, trail, tried, .. } = self.stack[top];
        let range = range.clone();
        if self.propagator.choose(vertex, tried == 2).is_ok() {
            let is_one = |&&vertex: &&u32| self.propagator.state(vertex as usize) == Some(true);
            let ones = self.propagator.trail[trail..].iter().filter(is_one).count() as u64;
            self.stack[top].product = self.split(range).shifted(ones * self.shift);
        }
    }

    /// The share of the search that is over, if every branch were as long as its sibling.
    pub(super) fn share_done(&self) -> f64 {
        let choices = self.stack.iter().skip(1).take(40).zip(1..);
        choices.filter(|(frame, _)| frame.tried == 2).map(|(_, depth)| 0.5f64.powi(depth)).sum()
    }

    /// Gathers each group within `range`. Returns the product of the counts in the cache, and has the others wait.
    fn split(&mut self, range: Range<usize>) -> Ways {
        let (propagator, members) = (&self.propagator, &mut self.order[range.clone()]);
        let (queue, unreached) = (&mut self.queue[..], &mut self.unreached[..]);
        self.work += members.len();
        // Vertices that are no longer pending go to the back of `queue`. `gather` fills it from the front, and may
        // write one place too far, so one place is left free between them.
        let mut back = members.len();
        for &vertex in members.iter() {
            let is_open = propagator.state(vertex as usize).is_none();
            let is_pending = propagator.is_pending(vertex as usize);
            unreached[vertex as usize] = if is_open { OPEN } else { PENDING * u8::from(is_pending) };
            queue[back] = vertex;
            back -= usize::from(!is_pending);
        }
        let (mut product, mut end, first_waiting) = (Ways::ONE, 0, self.waiting.len());
        for &seed in members.iter() {
            if unreached[seed as usize] == 0 {
                continue;
            }
            let first = end;
            end += gather(propagator, seed, unreached, &mut queue[first..]);
            match self.cache.look_up(propagator, &queue[first..end]) {
                Ok(ways) => product = product.times(ways),
                Err(slot) => {
                    let vertex = pick(propagator, &queue[first..end], &self.guide, &mut self.weights);
                    self.waiting.push(Group {
                        range: range.start + first..range.start + end,
                        vertex,
                        slot: Some(slot),
                    });
                }
            }
        }
        members[..end].copy_from_slice(&queue[..end]);
        members[end..].copy_from_slice(&queue[end + 1..range.len() + 1]);
        self.waiting[first_waiting..].sort_unstable_by_key(|group| std::cmp::Reverse(group.range.len()));
        product
    }
}

/// Writes the group of `seed` to the front of `queue`, and returns its size.
///
/// This is the search's innermost loop, so unlike `Splitter` it allocates nothing and never branches on a neighbour.
/// It visits them in another order, which is why `solve` cannot use it: that order decides the equilibrium found.
fn gather(propagator: &Propagator, seed: u32, unreached: &mut [u8], queue: &mut [u32]) -> usize {
    let (conditions, mut next, mut end) = (propagator.conditions, 0, 1);
    (queue[0], unreached[seed as usize]) = (seed, 0);
    while next < end {
        let vertex = queue[next] as usize;
        let is_open = propagator.state(vertex).is_none();
        let mut reach = |others: &[u32], wanted: u8| {
            for &other in others {
                let is_new = unreached[other as usize] & wanted == wanted;
                unreached[other as usize] &= u8::from(is_new).wrapping_sub(1);
                queue[end] = other;
                end += usize::from(is_new);
            }
        };
        if conditions.is_directed() {
            reach(conditions.watched(vertex), OPEN);
            reach(if is_open { conditions.watchers(vertex) } else { &[] }, PENDING);
        } else {
            reach(conditions.watched(vertex), if is_open { PENDING } else { OPEN });
        }
        next += 1;
    }
    end
}

/// The vertex of a group to choose next: high in the guide, and in many conditions, those closest to forcing
/// something counting most.
fn pick(propagator: &Propagator, group: &[u32], guide: &Guide, weights: &mut [f32]) -> u32 {
    /// What the top of the guide is worth, in conditions.
    const HEIGHT: f32 = 12.0;
    for &condition in group {
        let Some(state) = propagator.state(condition as usize) else {
            let open = propagator.scope(condition as usize).count();
            weights[guide.leaders[condition as usize] as usize] += open.saturating_sub(2) as f32;
            continue;
        };
        let weight = if propagator.spare(condition as usize, state) == 1 { 2.0 } else { 1.0 };
        propagator
            .scope(condition as usize)
            .for_each(|input| weights[guide.leaders[input as usize] as usize] += weight);
    }
    let mut best = (f32::MIN, 0);
    for &vertex in group.iter().filter(|&&vertex| propagator.state(vertex as usize).is_none()) {
        let leader = guide.leaders[vertex as usize] as usize;
        let score = std::mem::take(&mut weights[leader]) + HEIGHT * guide.heights[leader];
        if score > best.0 || (score == best.0 && vertex < best.1) {
            best = (score, vertex);
        }
    }
    best.1
}
