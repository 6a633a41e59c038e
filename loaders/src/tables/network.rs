//! A network from labels and edges that are already in memory.

use crate::builder::{Builder, Link, Network};
use crate::error::Error;
use crate::formats::WEIGHTS_IGNORED;
use crate::formats::matrix::is_symmetric;
use crate::options::{LabelRule, Options};

const NAME: &str = "the graph";

/// What listed the edges, which decides what it means if both directions of one are there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Origin {
    /// A list in which an edge is an arc if the graph is directed.
    Edges,
    /// A graph that says of itself that it is undirected.
    Undirected,
    /// The entries of a square matrix, in sorted order.
    Matrix {
        /// Whether the user has said if it is directed, so that it is no surprise if it is not symmetric.
        is_direction_chosen: bool,
    },
}

/// Vertices and edges in any order.
#[derive(Debug, Clone, Copy)]
pub struct Listed<'a> {
    /// A different one for each vertex.
    pub labels: &'a [String],
    /// Positions in `labels`.
    pub edges: &'a [[u32; 2]],
    /// One for each edge. Options that want weights need them, unless they sum the repeats.
    pub weights: Option<&'a [f64]>,
    /// What listed them.
    pub origin: Origin,
}

impl Listed<'_> {
    /// Labels are read as in a file, so that the vertices get the same order. But where that would merge two, such as
    /// `7` and `007`, they are taken letter for letter.
    pub fn network(self, options: &Options) -> Result<Network, Error> {
        let is_whole = |network: &Network| network.labels.len() == self.labels.len();
        let as_in_files =
            (options.labels != LabelRule::Text).then(|| self.build(options).ok()).flatten().filter(is_whole);
        let network =
            as_in_files.map_or_else(|| self.build(&Options { labels: LabelRule::Text, ..options.clone() }), Ok)?;
        Some(network).filter(is_whole).ok_or_else(|| Error::new(NAME, None, "two vertices have the same label as text"))
    }

    fn build(self, options: &Options) -> Result<Network, Error> {
        let is_symmetric = matches!(self.origin, Origin::Matrix { .. })
            && is_symmetric(self.edges, self.weights.filter(|_| options.wants_weights()));
        let link = if is_symmetric || self.origin == Origin::Undirected { Link::Undirected } else { Link::Listed };
        let mut builder = Builder::new(options);
        let mut fill = || {
            let vertices =
                self.labels.iter().map(|label| builder.keep_labelled(label)).collect::<Result<Vec<_>, _>>()?;
            let vertex = |end: u32| vertices.get(end as usize).copied().ok_or("an edge ends at no vertex");
            let mut edges = self.edges.iter().enumerate().filter(|(_, [from, to])| !is_symmetric || from <= to);
            edges.try_for_each(|(edge, &[from, to])| {
                let ends = [vertex(from)?, vertex(to)?];
                let Some(weights) = self.weights else { return builder.edge(ends[0], ends[1], link) };
                let [from, to] = [from, to].map(|end| &self.labels[end as usize]);
                let added = builder.weighted_edge(ends[0], ends[1], link, weights[edge], None);
                added.map_err(|cause| format!("the edge ({from}, {to}): {cause}"))
            })
        };
        fill().map_err(|cause| Error::new(NAME, None, cause))?;
        let mut network = builder.finish(NAME)?;
        // The others are about what a file declares, and how it spells its labels.
        network.notes.retain(|note| note.starts_with("weights"));
        if self.origin == (Origin::Matrix { is_direction_chosen: false }) && !is_symmetric {
            let note = "the matrix is not symmetric and is read as undirected; --directed keeps the directions";
            network.notes.push(note.into());
        }
        if !options.wants_weights() && self.weights.is_some_and(|weights| weights.iter().any(|&weight| weight != 1.0)) {
            network.notes.push(WEIGHTS_IGNORED.into());
        }
        Ok(network)
    }
}
