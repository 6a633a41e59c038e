//! Seeded random graphs and games, for the tests of every module.

use crate::graph::Graph;
use crate::support::random::Random;

/// A graph of up to `most` vertices, from empty to dense, with isolated vertices and hubs.
pub(crate) fn random_graph(random: &mut Random, most: usize, directed: bool) -> Graph {
    let vertices = 1 + random.below(most);
    let (count, is_skewed) = (vertices * [1, 2, 4, 12][random.below(4)] / 2, random.below(2) == 0);
    let mut end = |is_skewed| {
        let bound = if is_skewed { 1 + random.below(vertices) } else { vertices };
        random.below(bound) as u32
    };
    let edges: Vec<[u32; 2]> = (0..count).map(|_| [end(false), end(is_skewed)]).collect();
    Graph::numbered(vertices, &edges, directed).unwrap()
}

/// Thresholds from 1 to the degree plus one, with about one in ten 0 or far too high.
pub(crate) fn random_thresholds(random: &mut Random, graph: &Graph) -> Vec<u32> {
    let threshold = |vertex| match random.below(20) {
        0 => 0,
        1 => [graph.watched(vertex).len() as u32 + 2, u32::MAX][random.below(2)],
        _ => 1 + random.below(graph.watched(vertex).len() + 1) as u32,
    };
    (0..graph.vertex_count()).map(threshold).collect()
}

pub(crate) fn random_configuration(random: &mut Random, graph: &Graph) -> Vec<bool> {
    (0..graph.vertex_count()).map(|_| random.below(2) == 1).collect()
}
