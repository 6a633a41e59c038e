//! Weights on edges, as whole numbers of one unit. A graph without them weighs each edge 1.

use anticoord_loaders::{Builder, Labels, Link, Options};

use super::{Csr, Graph};
use crate::base::error::{Error, Result, ensure};

#[derive(Debug, Clone)]
pub(super) struct Weights {
    /// How many units make 1.
    pub(super) scale: u32,
    /// In step with the lists of watched vertices.
    pub(super) watched: Vec<i32>,
    /// In step with the lists of watchers, in a directed graph.
    watchers: Option<Vec<i32>>,
    /// For each vertex, the sum of the negative weights that it watches, and that of all their sizes.
    totals: Vec<(i32, u32)>,
}

/// Where `entry` stands in the sorted `row` of `lists`.
fn position(lists: &Csr, row: u32, entry: u32) -> Option<usize> {
    Some(lists.offsets[row as usize] as usize + lists.row(row as usize).binary_search(&entry).ok()?)
}

/// The entries of one row with their weights.
fn weighed<'a>(
    lists: &'a Csr,
    weights: Option<&'a [i32]>,
    row: usize,
) -> impl Iterator<Item = (u32, i32)> + Clone + 'a {
    let weights = weights.map(|weights| &weights[lists.offsets[row] as usize..]);
    lists.row(row).iter().enumerate().map(move |(index, &entry)| (entry, weights.map_or(1, |weights| weights[index])))
}

impl Graph {
    /// A graph on the vertices 0 to `vertices` − 1 whose edges have weights: whole, decimal or negative.
    ///
    /// They are rounded to six decimal places. Self-loops are kept, and a pair listed with two
    /// different weights is an error.
    ///
    /// ```
    /// let graph = anticoord::Graph::weighted(3, &[([0, 1], 0.5), ([2, 1], -2.0), ([2, 2], 1.0)], false)?;
    /// assert_eq!((graph.weight(1, 2), graph.weight(0, 2)), (Some(-2.0), None));
    /// assert_eq!(graph.weight(0, 99), None);
    /// assert_eq!(graph.watched(2), [1, 2]);
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn weighted(vertices: usize, edges: &[([u32; 2], f64)], directed: bool) -> Result<Self> {
        let largest = edges.iter().flat_map(|(ends, _)| *ends).max().unwrap_or(0);
        ensure!((largest as usize) < vertices, "an edge ends at vertex {largest}, but there are {vertices} vertices");
        let mut options = Options::default();
        (options.directed, options.weights) = (directed, true);
        let mut builder = Builder::new(&options);
        for vertex in 0..vertices as u64 {
            builder.numbered(vertex).and_then(|vertex| builder.keep(vertex)).map_err(Error::Invalid)?;
        }
        for &(ends, weight) in edges {
            let [from, to] = ends.map(|end| builder.numbered(end.into()));
            let added = from.and_then(|from| builder.weighted_edge(from, to?, Link::Listed, weight, None));
            added.map_err(|cause| Error::Invalid(format!("edge {ends:?}: {cause}")))?;
        }
        Self::from_network(builder.finish("the graph")?)
    }

    /// All listings of a pair must have the same weight.
    pub(super) fn build_weighted(
        labels: Labels,
        edges: &[[u32; 2]],
        units: &[i32],
        scale: u32,
        directed: bool,
    ) -> Result<Self> {
        ensure!(units.len() == edges.len(), "there are {} weights for {} edges", units.len(), edges.len());
        let listed = || edges.iter().copied().zip(units.iter().copied()).filter(|&(_, weight)| weight != 0);
        let loops: Vec<u32> = listed().filter(|([from, to], _)| from == to).map(|([from, _], _)| from).collect();
        let graph = Self::build_keeping(labels, edges, directed, &loops)?;
        let mut watched = vec![0; graph.arc_count()];
        let mut watchers = directed.then(|| watched.clone());
        for ([from, to], weight) in listed() {
            let place = |lists, row, entry| position(lists, row, entry).expect("the graph has each of its edges");
            watched[place(&graph.watched, to, from)] = weight;
            watchers.as_mut().unwrap_or(&mut watched)[place(graph.watcher_lists(), from, to)] = weight;
        }
        let total = |vertex| {
            weighed(&graph.watched, Some(&watched), vertex)
                .fold((0, 0), |(low, sizes), (_, weight)| (low + weight.min(0), sizes + weight.unsigned_abs()))
        };
        let totals = (0..graph.vertex_count()).map(total).collect();
        Ok(Self { weights: Some(Weights { scale, watched, watchers, totals }), ..graph })
    }

    /// Whether it was built with weights.
    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// The weight of the edge or arc from `from` to `to`, if there is one; 1 in a graph without weights.
    pub fn weight(&self, from: u32, to: u32) -> Option<f64> {
        if to as usize >= self.vertex_count() {
            return None;
        }
        self.units(from, to).map(|units| self.in_decimal(units.into()))
    }

    /// [`weight`](Self::weight) in whole units.
    pub(crate) fn units(&self, from: u32, to: u32) -> Option<i32> {
        position(&self.watched, to, from).map(|place| self.weights.as_ref().map_or(1, |weights| weights.watched[place]))
    }

    /// The other end and the weight of each edge at `vertex`, whatever its direction.
    #[inline]
    pub(crate) fn edges_at(&self, vertex: usize) -> impl Iterator<Item = (u32, i32)> {
        self.arcs_into(vertex).chain(self.arcs_from(vertex).filter(|_| self.is_directed()))
    }

    /// How many units make 1.
    #[inline]
    #[doc(hidden)]
    pub fn scale(&self) -> u32 {
        self.weights.as_ref().map_or(1, |weights| weights.scale)
    }

    /// A number of units as the user would write it.
    pub(crate) fn in_decimal(&self, units: i64) -> f64 {
        units as f64 / f64::from(self.scale())
    }

    /// The vertices that `vertex` watches, each with its weight in units.
    #[inline]
    pub(crate) fn arcs_into(&self, vertex: usize) -> impl Iterator<Item = (u32, i32)> + Clone {
        weighed(&self.watched, self.weights.as_ref().map(|weights| &weights.watched[..]), vertex)
    }

    /// The vertices that watch `vertex`, each with its weight in units.
    #[inline]
    pub(crate) fn arcs_from(&self, vertex: usize) -> impl Iterator<Item = (u32, i32)> + Clone {
        let weights = self.weights.as_ref().map(|weights| weights.watchers.as_deref().unwrap_or(&weights.watched));
        weighed(self.watcher_lists(), weights, vertex)
    }

    /// Over [`arcs_into`](Self::arcs_into): the sum of the negative weights, and that of all sizes.
    #[inline]
    pub(crate) fn totals(&self, vertex: usize) -> (i32, u32) {
        self.weights.as_ref().map_or_else(|| (0, self.watched(vertex).len() as u32), |weights| weights.totals[vertex])
    }

    /// [`edges`](Self::edges), each with its weight in units.
    pub(crate) fn weighed_edges(&self) -> impl Iterator<Item = ([u32; 2], i32)> {
        let arcs = (0..self.vertex_count() as u32)
            .flat_map(|from| self.arcs_from(from as usize).map(move |(to, weight)| ([from, to], weight)));
        arcs.filter(|([from, to], _)| self.is_directed() || from <= to)
    }
}
