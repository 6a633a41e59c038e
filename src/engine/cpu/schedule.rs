//! Reorders a sweep without changing its result.
//!
//! Only the order of two adjacent vertices matters. So each row goes one level after its latest
//! earlier neighbour, and the rows of a level keep the order of the layout, which groups equal
//! widths and so keeps the adders' branches predictable.

use crate::engine::layout::Layout;
use crate::graph::{Csr, Graph};

/// The rows to visit for a sweep over the canonical vertices in `order`.
pub(super) fn schedule(graph: &Graph, layout: &Layout, order: &[u32]) -> Vec<u32> {
    // 0 until a vertex's turn has come.
    let mut levels = vec![0u32; layout.len()];
    for vertex in order.iter().map(|&vertex| vertex as usize) {
        let latest = |others: &[u32]| others.iter().map(|&other| levels[other as usize]).max().unwrap_or(0);
        let watchers = if graph.is_directed() { graph.watchers(vertex) } else { &[] };
        levels[vertex] = 1 + latest(graph.watched(vertex)).max(latest(watchers));
    }
    let deepest = levels.iter().copied().max().unwrap_or(0);
    Csr::group(deepest as usize + 1, layout.vertices.iter().map(|&vertex| levels[vertex as usize]).zip(0..)).entries
}
