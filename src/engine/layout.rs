//! The graph renumbered for the sliced engines.
//!
//! Within blocks of consecutive vertices, which keep whatever locality the labels have, vertices
//! are sorted by the number of states they count. Neighbouring rows then take the same branches on
//! a CPU and the same trips round a loop on a GPU. In SE mode a vertex is simply its own neighbour.

use crate::game::Mode;
use crate::graph::{Csr, Graph};

/// The most inputs whose count and cutoff fit eight bit planes. Wider vertices, hubs, come last.
pub(super) const WIDEST_PLAIN: u32 = 254;

pub(super) struct Layout {
    /// The canonical vertex of each row.
    pub(super) vertices: Vec<u32>,
    /// The row of each canonical vertex.
    pub(super) rows: Vec<u32>,
    /// The rows that each row counts. Invariant: every entry is below the number of rows.
    inputs: Csr,
    /// The reverse of `inputs`, where that differs.
    outputs: Option<Csr>,
}

/// The bit planes of a cutoff, which is at most `width` + 1.
#[inline(always)]
pub(super) const fn plane_count(width: u32) -> u32 {
    (width + 1).ilog2() + 1
}

impl Layout {
    pub(super) fn new(graph: &Graph, mode: Mode, block: usize) -> Self {
        const CLASSES: usize = WIDEST_PLAIN as usize + 1;
        let count = graph.vertex_count();
        let hub_class = count.div_ceil(block) * CLASSES;
        let class = |vertex: usize| match mode.width(graph, vertex) {
            width @ ..=WIDEST_PLAIN => vertex / block * CLASSES + width as usize,
            _ => hub_class,
        };
        let vertices =
            Csr::group(hub_class + 1, (0..count).map(|vertex| (class(vertex) as u32, vertex as u32))).entries;
        let mut rows = vec![0; count];
        vertices.iter().zip(0..).for_each(|(&vertex, row)| rows[vertex as usize] = row);
        let mut inputs =
            Csr { offsets: Vec::with_capacity(count + 1), entries: Vec::with_capacity(graph.arc_count() + count) };
        inputs.offsets.push(0);
        for (&vertex, row) in vertices.iter().zip(0..) {
            inputs.entries.extend(graph.watched(vertex as usize).iter().map(|&other| rows[other as usize]));
            inputs.entries.extend((mode == Mode::Se).then_some(row));
            inputs.offsets.push(inputs.entries.len() as u32);
        }
        Self { vertices, rows, outputs: graph.is_directed().then(|| inputs.transposed()), inputs }
    }

    /// The memory that `new` takes.
    pub(super) fn bytes(graph: &Graph) -> u64 {
        4 * (graph.arc_count() + 4 * graph.vertex_count()) as u64 * if graph.is_directed() { 2 } else { 1 }
    }

    pub(super) fn len(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub(super) fn inputs(&self) -> &Csr {
        &self.inputs
    }

    /// The rows that count each row.
    #[inline(always)]
    pub(super) fn outputs(&self) -> &Csr {
        self.outputs.as_ref().unwrap_or(&self.inputs)
    }

    #[inline(always)]
    pub(super) fn width(&self, row: usize) -> u32 {
        self.inputs.offsets[row + 1] - self.inputs.offsets[row]
    }
}
