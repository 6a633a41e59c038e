//! A graph with the same vertices and other edges: rewired as a null model, or with some vertices removed.

use anticoord_kernels::prefetch;

use super::Graph;
use super::edge_set::EdgeSet;
use super::sets::VertexSet;
use crate::base::error::{Result, ensure};
use crate::model::stream::Choices;

/// The swaps that are tried for each edge. Ray, Pinar and Seshadhri (2012) find that 5 to 30 are enough.
const SWAPS_AN_EDGE: usize = 10;
/// Swaps reach all over memory, so the edges of this many are prefetched together.
const SWAPS_AT_ONCE: usize = 16;
/// The loaders' limit on the summed sizes of one vertex's weights, in whole units.
const LARGEST_TOTAL: u64 = 2_000_000_000;

/// What has been done to a graph since it was read.
#[derive(Debug, Clone, Default)]
pub(super) struct Alterations {
    is_rewired: bool,
    /// In increasing order.
    removed: Vec<u32>,
}

impl Graph {
    /// A random graph in which each vertex has the same degree, in and out, by double edge swaps (Maslov and Sneppen,
    /// 2002). Self-loops stay. A weight stays with one end of its edge: in a directed graph, with the watcher.
    pub fn rewire(&self, seed: u64) -> Result<Self> {
        let (is_directed, mut choices) = (self.is_directed(), Choices::of_rewiring(seed));
        let (loops, mut edges): (Vec<_>, Vec<_>) = self.weighed_edges().partition(|([from, to], _)| from == to);
        let mut present = EdgeSet::new(edges.iter().map(|&(ends, _)| ends), is_directed);
        let proposed = |edges: &[([u32; 2], i32)], (one, other): (usize, usize)| {
            let ([a, b], [c, d]) = (edges[one].0, edges[other / 2].0);
            let [c, d] = if other % 2 == 1 && !is_directed { [d, c] } else { [c, d] };
            [[a, b], [c, d], [c, b], [a, d]]
        };
        let (count, mut swaps) = (edges.len(), Vec::new());
        for first in (0..SWAPS_AN_EDGE * count).step_by(SWAPS_AT_ONCE) {
            swaps.clear();
            let numbers = first..(first + SWAPS_AT_ONCE).min(SWAPS_AN_EDGE * count);
            swaps.extend(numbers.map(|_| (choices.below(count), choices.below(2 * count))));
            swaps.iter().flat_map(|&(one, other)| [one, other / 2]).for_each(|edge| prefetch(&edges, edge));
            swaps.iter().flat_map(|&swap| proposed(&edges, swap)).for_each(|ends| present.prefetch(ends));
            for &(one, other) in &swaps {
                let [first_old, second_old, new @ ..] = proposed(&edges, (one, other));
                if new.iter().all(|&ends| ends[0] != ends[1] && !present.contains(ends)) {
                    [first_old, second_old].into_iter().for_each(|ends| present.remove(ends));
                    new.into_iter().for_each(|ends| present.insert(ends));
                    [edges[one].0, edges[other / 2].0] = new;
                }
            }
        }
        edges.extend(loops);
        self.with_edges(edges, Alterations { is_rewired: true, ..self.alterations.clone() })
    }

    /// The graph in which the vertices of `set` have lost their edges. They keep their numbers, so that all draws for
    /// the others stay. Every game on it pins them to 0, and no share counts them.
    pub fn remove(&self, set: &VertexSet, seed: u64) -> Result<Self> {
        set.validate("--remove", self, self.present_count() as u64)?;
        let mut removed = set.choose(self, Choices::of_removal(seed), |vertex| !self.is_removed(vertex));
        removed.extend(self.removed());
        removed.sort_unstable();
        ensure!(removed.len() < self.vertex_count(), "--remove leaves no vertex");
        let stays = |(ends, _): &([u32; 2], i32)| ends.iter().all(|end| removed.binary_search(end).is_err());
        let edges = self.weighed_edges().filter(stays).collect();
        self.with_edges(edges, Alterations { removed, ..self.alterations.clone() })
    }

    fn with_edges(&self, edges: Vec<([u32; 2], i32)>, alterations: Alterations) -> Result<Self> {
        let (labels, (ends, units)): (_, (Vec<_>, Vec<_>)) = (self.labels.clone(), edges.iter().copied().unzip());
        let graph = if self.is_weighted() {
            let mut totals = vec![0; labels.len()];
            for ([from, to], weight) in edges {
                totals[to as usize] += u64::from(weight.unsigned_abs());
                totals[from as usize] +=
                    u64::from(weight.unsigned_abs()) * u64::from(from != to && !self.is_directed());
            }
            ensure!(
                totals.iter().all(|&total| total <= LARGEST_TOTAL),
                "after --rewire the weights at one vertex add up to more than 2 billion of their smallest step; round them"
            );
            Self::build_weighted(labels, &ends, &units, self.scale(), self.is_directed())
        } else {
            Self::build(labels, &ends, self.is_directed())
        }?;
        Ok(Self { alterations, format: self.format.clone(), declarations: self.declarations.clone(), ..graph })
    }

    /// The vertices that have been [removed](Self::remove), in increasing order.
    pub fn removed(&self) -> &[u32] {
        &self.alterations.removed
    }

    pub(crate) fn is_removed(&self, vertex: u32) -> bool {
        self.removed().binary_search(&vertex).is_ok()
    }

    pub(crate) fn is_rewired(&self) -> bool {
        self.alterations.is_rewired
    }

    /// How many vertices have not been removed.
    pub(crate) fn present_count(&self) -> usize {
        self.vertex_count() - self.removed().len()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::base::random::Random;
    use crate::model::game::tests::samples::{perhaps_weighted, random_graph};

    #[test]
    fn rewiring_keeps_every_degree_and_weight() {
        for seed in 0..100 {
            let mut random = Random::new(seed);
            let graph = random_graph(&mut random, 40, seed % 2 == 1);
            let graph = perhaps_weighted(&mut random, graph);
            let facts = |graph: &Graph| {
                let degrees = (0..graph.vertex_count()).map(|v| (graph.watched(v).len(), graph.watchers(v).len()));
                let totals = (0..graph.vertex_count()).filter(|_| graph.is_directed()).map(|v| graph.totals(v));
                let mut weights = Vec::from_iter(graph.weighed_edges().map(|([a, b], weight)| (a == b, weight)));
                weights.sort_unstable();
                (Vec::from_iter(degrees), Vec::from_iter(totals), weights)
            };
            assert_eq!(facts(&graph.rewire(seed).unwrap()), facts(&graph), "seed {seed}");
        }
    }

    #[test]
    fn every_graph_with_those_degrees_is_as_likely() {
        // Six vertices of degree 2 make one of 60 hexagons, or one of 10 pairs of triangles.
        let (ring, mut counts) = (Graph::generate("cycle:n=6", false).unwrap(), BTreeMap::new());
        for seed in 0..14_000 {
            *counts.entry(Vec::from_iter(ring.rewire(seed).unwrap().edges())).or_insert(0) += 1;
        }
        assert!(counts.len() == 70 && counts.values().all(|count| (145..=255).contains(count)), "{counts:?}");
    }

    #[test]
    fn a_removed_vertex_keeps_its_number_and_loses_its_edges() {
        let graph = Graph::undirected(5, &[[0, 1], [1, 2], [1, 3], [3, 4]]).unwrap();
        let without = graph.remove(&VertexSet::Degree(1), 0).unwrap();
        assert_eq!((without.removed(), without.vertex_count(), without.present_count()), (&[1][..], 5, 4));
        assert_eq!(Vec::from_iter(without.edges()), [[3, 4]]);
        assert!(graph.remove(&VertexSet::Random(5), 0).is_err());
    }
}
