//! Simple graphs in canonical vertex order.

mod convert;
mod csr;
pub(crate) mod datasets;
pub(crate) mod generate;
pub(crate) mod open;
mod structure;

use std::path::Path;

use anticoord_loaders::{Labels, Network, Options, Registry, Source};
use sha2::{Digest, Sha256};

pub(crate) use csr::Csr;

use crate::error::{Result, ensure};

/// The loaders' limits, which keep every arc position within 32 bits.
pub(crate) const MOST_VERTICES: u64 = 250_000_000;
pub(crate) const MOST_EDGES: u64 = 1_000_000_000;

/// A simple graph, undirected or directed. The arc u → v means that v watches u.
///
/// Vertices are numbered from 0 in the order of their labels, so nothing depends on the order of
/// the lines in a file.
///
/// ```
/// let path = anticoord::Graph::undirected(3, &[[0, 1], [2, 1], [1, 0]])?;
/// assert_eq!((path.edge_count(), path.duplicates_dropped()), (2, 1));
/// assert_eq!(path.watched(1), [0, 2]);
/// # Ok::<(), anticoord::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Graph {
    labels: Labels,
    watched: Csr,
    /// For a directed graph, the reverse of `watched`.
    watchers: Option<Csr>,
    self_loops_dropped: usize,
    duplicates_dropped: usize,
    format: Option<String>,
    notes: Vec<String>,
}

impl Graph {
    /// Reads a file in any built-in format as an undirected graph.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_network(Registry::new().load(Source::path(path), &Options::default())?)
    }

    /// The graph of what a [`Registry`] has read, without self-loops and repeated edges.
    pub fn from_network(network: Network) -> Result<Self> {
        let mut graph = Self::build(network.labels, &network.edges, network.directed)?;
        graph.format = Some(network.format);
        graph.notes = network.notes;
        Ok(graph)
    }

    /// An undirected graph on the vertices 0 to `vertices` − 1.
    pub fn undirected(vertices: usize, edges: &[[u32; 2]]) -> Result<Self> {
        Self::numbered(vertices, edges, false)
    }

    /// A directed graph on the vertices 0 to `vertices` − 1; `[u, v]` makes v watch u.
    pub fn directed(vertices: usize, arcs: &[[u32; 2]]) -> Result<Self> {
        Self::numbered(vertices, arcs, true)
    }

    pub(crate) fn numbered(vertices: usize, edges: &[[u32; 2]], directed: bool) -> Result<Self> {
        ensure!(vertices as u64 <= MOST_VERTICES, "a graph has at most {MOST_VERTICES} vertices");
        Self::build(Labels::numbered(vertices), edges, directed)
    }

    fn build(labels: Labels, edges: &[[u32; 2]], directed: bool) -> Result<Self> {
        let vertices = labels.len();
        ensure!(vertices > 0, "a graph needs at least one vertex");
        ensure!(edges.len() as u64 <= MOST_EDGES, "a graph has at most {MOST_EDGES} edges");
        let largest = edges.as_flattened().iter().copied().max().unwrap_or(0);
        ensure!((largest as usize) < vertices, "an edge ends at vertex {largest}, but there are {vertices} vertices");
        let proper = edges.iter().filter(|[from, to]| from != to);
        let watched = match directed {
            true => Csr::group(vertices, proper.clone().map(|&[from, to]| (to, from))),
            false => Csr::group(vertices, proper.clone().flat_map(|&[from, to]| [(to, from), (from, to)])),
        }
        .into_sets();
        let (listed, kept) = (proper.count(), watched.entries.len() / if directed { 1 } else { 2 });
        Ok(Self {
            labels,
            watchers: directed.then(|| watched.transposed()),
            watched,
            self_loops_dropped: edges.len() - listed,
            duplicates_dropped: listed - kept,
            format: None,
            notes: Vec::new(),
        })
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.labels.len()
    }

    /// The number of edges, or of arcs in a directed graph.
    pub fn edge_count(&self) -> usize {
        self.arc_count() / if self.is_directed() { 1 } else { 2 }
    }

    /// The total length of the `watched` lists.
    pub(crate) fn arc_count(&self) -> usize {
        self.watched.entries.len()
    }

    /// Whether it was built as a directed graph.
    pub fn is_directed(&self) -> bool {
        self.watchers.is_some()
    }

    /// The label of each vertex.
    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    /// The vertices that `vertex` watches, in increasing order.
    #[inline]
    pub fn watched(&self, vertex: usize) -> &[u32] {
        self.watched.row(vertex)
    }

    /// The vertices that watch `vertex`, in increasing order.
    #[inline]
    pub fn watchers(&self, vertex: usize) -> &[u32] {
        self.watchers.as_ref().unwrap_or(&self.watched).row(vertex)
    }

    /// Every edge once, lower end first; or every arc, source first.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        let arcs = self.watchers.as_ref().unwrap_or(&self.watched).pairs();
        arcs.filter(|(from, to)| self.is_directed() || from < to).map(|(from, to)| [from, to])
    }

    /// How many edges of the input joined a vertex to itself.
    pub fn self_loops_dropped(&self) -> usize {
        self.self_loops_dropped
    }

    /// How many edges of the input repeated an earlier one.
    pub fn duplicates_dropped(&self) -> usize {
        self.duplicates_dropped
    }

    /// What the loader dropped or assumed.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn format(&self) -> Option<&str> {
        self.format.as_deref()
    }

    /// SHA-256 of the direction, the labels and the edges; docs/formats.md gives the bytes.
    pub(crate) fn digest(&self) -> String {
        let mut hash = Sha256::new();
        hash.update([u8::from(self.is_directed())]);
        let mut record = Vec::new();
        for vertex in 0..self.vertex_count() {
            use std::io::Write;
            record.clear();
            writeln!(record, "{}", self.labels.get(vertex)).expect("a vector takes any bytes");
            record.extend((self.watched(vertex).len() as u32).to_le_bytes());
            record.extend(self.watched(vertex).iter().flat_map(|other| other.to_le_bytes()));
            hash.update(&record);
        }
        hex(&hash.finalize())
    }
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
