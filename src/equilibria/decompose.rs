//! Tree decompositions, each as an order in which to eliminate the nodes of a graph.
//!
//! Eliminating a node joins its remaining neighbours, its bag, into a clique. The first of them to go is its parent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::clock::{Clock, Timed};
use crate::base::random::Random;
use crate::model::graph::Csr;

/// Above this degree, every pair of neighbours counts as fill-in, since checking them would cost more than it saves.
const MOST_COMPARED: usize = 16;

/// What to eliminate next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// The node that adds the fewest edges. It suits graphs that branch like trees.
    LeastFill,
    /// The node next to those eliminated that brings the fewest new ones to their front. It suits strips and meshes.
    Front,
    /// The lowest node, since labels often go row by row.
    Lowest,
}

pub(super) struct Decomposition {
    /// It stops short where the graph is too wide.
    pub(super) order: Vec<u32>,
    /// For each place in `order`.
    pub(super) bags: Csr,
    /// For each node, its place in `order`; the number of nodes if it has none.
    pub(super) places: Vec<u32>,
}

impl Decomposition {
    /// Eliminates until the next bag would have more than `widest` nodes. `random` breaks ties.
    pub(super) fn new(graph: &Csr, rule: Rule, widest: usize, random: &mut Random, clock: &Clock) -> Timed<Self> {
        let nodes = graph.rows();
        let neighbours = (0..nodes).map(|node| graph.row(node).iter().copied().collect()).collect();
        let mut left = Remainder { graph, rule, widest, neighbours, reached: vec![None; nodes] };
        let ties: Vec<usize> = (0..nodes).map(|_| random.below(nodes)).collect();
        let mut costs: Vec<_> = (0..nodes as u32).map(|node| left.cost(node)).collect();
        let mut queue: BinaryHeap<_> = (0..nodes).map(|node| Reverse((costs[node], ties[node], node))).collect();
        let mut found =
            Self { order: Vec::new(), bags: Csr::with_capacity(nodes, 0), places: vec![nodes as u32; nodes] };
        while let Some(Reverse((cost, _, node))) = queue.pop() {
            if cost != costs[node] || found.places[node] < nodes as u32 {
                continue;
            } else if left.neighbours[node].len() > widest {
                break;
            }
            clock.check()?;
            let bag = left.eliminate(node as u32, found.order.len());
            found.places[node] = found.order.len() as u32;
            found.order.push(node as u32);
            for &other in &bag {
                costs[other as usize] = left.cost(other);
                queue.push(Reverse((costs[other as usize], ties[other as usize], other as usize)));
            }
            found.bags.entries.extend(bag);
            found.bags.end_row();
        }
        Ok(found)
    }

    pub(super) fn is_whole(&self) -> bool {
        self.order.len() == self.places.len()
    }

    /// The place of the parent of the node at `place`; the number of nodes for a root.
    pub(super) fn parent(&self, place: usize) -> usize {
        let places = self.bags.row(place).iter().map(|&node| self.places[node as usize] as usize);
        places.min().unwrap_or(self.places.len())
    }
}

/// The graph that the eliminations so far have left.
struct Remainder<'a> {
    graph: &'a Csr,
    rule: Rule,
    widest: usize,
    neighbours: Vec<FxHashSet<u32>>,
    /// When each node was first in a bag.
    reached: Vec<Option<usize>>,
}

impl Remainder<'_> {
    fn cost(&self, node: u32) -> [usize; 2] {
        let around = &self.neighbours[node as usize];
        match (self.rule, self.reached[node as usize]) {
            (Rule::Lowest, _) => [node as usize, 0],
            _ if around.len() > self.widest => [usize::MAX, around.len()],
            (Rule::Front, None) => [usize::MAX - 1, self.graph.row(node as usize).len()],
            (Rule::Front, Some(time)) => [around.len(), time],
            (Rule::LeastFill, _) if around.len() > MOST_COMPARED => [around.len() * around.len() / 2, 0],
            (Rule::LeastFill, _) => {
                let strangers =
                    |&a: &u32| around.iter().filter(|&&b| a < b && !self.neighbours[a as usize].contains(&b)).count();
                [around.iter().map(strangers).sum(), 0]
            }
        }
    }

    /// Returns its bag.
    fn eliminate(&mut self, node: u32, time: usize) -> Vec<u32> {
        let mut bag = Vec::from_iter(std::mem::take(&mut self.neighbours[node as usize]));
        bag.sort_unstable();
        for &member in &bag {
            let around = &mut self.neighbours[member as usize];
            around.remove(&node);
            around.extend(bag.iter().filter(|&&other| other != member));
            self.reached[member as usize].get_or_insert(time);
        }
        bag
    }
}
