//! Graphs, from files and from what Python has listed.

use std::path::PathBuf;
use std::sync::Arc;

use anticoord::loaders::tables::{Listed, Origin};
use anticoord::loaders::{LabelRule, Options, Registry, Source};
use anticoord::{Error, OpenOptions, VertexSet};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::call;
use crate::convert::{Fields, Serde, number_bytes, numbers, word_bytes, words};

#[pyclass(frozen, module = "anticoord._core")]
pub(crate) struct Graph(pub(crate) Arc<anticoord::Graph>);

/// The options of `anticoord.Graph` that apply to files.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Reading {
    directed: bool,
    format: Option<String>,
    header: Option<bool>,
    columns: Vec<String>,
    separator: Option<char>,
    comments: Option<String>,
    member: Option<String>,
    labels: String,
    vertices: Option<PathBuf>,
    weights: bool,
    weight_column: Option<String>,
    duplicates: String,
}

/// A weight for each edge, or none if the repeats stand in for them; and the rule for duplicates.
type Weighing<Bytes> = Option<(Bytes, String)>;

/// The arguments of `Graph::new` that give a graph again.
type Pickled = (Vec<String>, Vec<u8>, bool, bool, bool, Weighing<Vec<u8>>, Option<Vec<u8>>, Vec<u32>, u32);

impl Reading {
    fn options(self) -> anticoord::Result<OpenOptions> {
        let mut options = OpenOptions::default();
        let loader = &mut options.loader;
        (loader.directed, loader.format, loader.header) = (self.directed, self.format, self.header);
        (loader.columns, loader.separator, loader.comments) = (self.columns, self.separator, self.comments);
        (loader.member, loader.weights, loader.weight_column) = (self.member, self.weights, self.weight_column);
        loader.duplicates = self.duplicates.parse().map_err(Error::Invalid)?;
        loader.labels = self.labels.parse().map_err(Error::Invalid)?;
        options.vertices = self.vertices;
        Ok(options)
    }
}

#[pymethods]
impl Graph {
    /// `matrix` says that the edges are the entries of one, and has their values. Pickles of earlier releases call
    /// this too, so its arguments can only be added to.
    #[new]
    #[pyo3(signature = (labels, edges, directed, both_ways, verbatim, weighing = None, matrix = None, removed = Vec::new(), scale = 1))]
    #[expect(clippy::too_many_arguments, reason = "pickles fix them")]
    fn new(
        py: Python<'_>,
        labels: Vec<String>,
        edges: PyBackedBytes,
        directed: Option<bool>,
        both_ways: bool,
        verbatim: bool,
        weighing: Weighing<PyBackedBytes>,
        matrix: Option<PyBackedBytes>,
        removed: Vec<u32>,
        scale: u32,
    ) -> PyResult<Self> {
        call(py, |_| {
            let mut options = Options::default();
            (options.directed, options.weights) = (directed == Some(true), weighing.is_some());
            options.labels = if verbatim { LabelRule::Text } else { LabelRule::Auto };
            if let Some((_, duplicates)) = &weighing {
                options.duplicates = duplicates.parse().map_err(Error::Invalid)?;
            }
            let origin = match matrix {
                Some(_) => Origin::Matrix { is_direction_chosen: directed.is_some() },
                None if both_ways => Origin::Undirected,
                None => Origin::Edges,
            };
            let (ends, weights) =
                (words(&edges), weighing.map(|weighing| weighing.0).or(matrix).as_deref().map(numbers));
            let weights = weights.filter(|weights| !weights.is_empty());
            let listed = Listed { labels: &labels, edges: ends.as_chunks().0, weights: weights.as_deref(), origin };
            let mut network = listed.network(&options)?;
            // Thresholds are drawn in units, and a graph keeps its unit when the edge with the finest weight is removed.
            if let Some(weights) = network.weights.as_mut().filter(|weights| weights.scale < scale) {
                let factor = (scale / std::mem::replace(&mut weights.scale, scale)) as i32;
                weights.units.iter_mut().for_each(|units| *units *= factor);
            }
            let graph = anticoord::Graph::from_network(network)?;
            Ok(Self(if removed.is_empty() { graph } else { graph.remove(&VertexSet::Listed(removed), 0)? }.into()))
        })
    }

    #[staticmethod]
    fn open(py: Python<'_>, name: PathBuf, reading: Reading) -> PyResult<Self> {
        call(py, |_| Ok(Self(anticoord::Graph::open(name, &reading.options()?)?.into())))
    }

    /// Reads a table that Python has written as text.
    #[staticmethod]
    fn parse(py: Python<'_>, text: String, reading: Reading) -> PyResult<Self> {
        call(py, |_| {
            let network = Registry::new().load(Source::bytes("the table", text), &reading.options()?.loader)?;
            Ok(Self(anticoord::Graph::from_network(network)?.into()))
        })
    }

    /// Warns of what was assumed or dropped when it was read from `name`.
    fn warn_of_reading(&self, py: Python<'_>, name: &str, duplicates: &str) -> PyResult<()> {
        call(py, |tell| {
            self.0.reading_notes(name, duplicates.parse().map_err(Error::Invalid)?).for_each(tell);
            Ok(())
        })
    }

    fn __getnewargs__(&self) -> Pickled {
        let graph = &self.0;
        let weights = || graph.edges().filter_map(|[from, to]| graph.weight(from, to)).collect::<Vec<f64>>();
        let weighing = graph.is_weighted().then(|| (number_bytes(&weights()), "refuse".into()));
        (
            self.labels(),
            word_bytes(&graph.edges().flatten().collect::<Vec<_>>()),
            graph.is_directed(),
            false,
            true,
            weighing,
            None,
            graph.removed().into(),
            graph.scale(),
        )
    }

    fn largest_component(&self, py: Python<'_>) -> Self {
        Self(py.detach(|| self.0.largest_component().into()))
    }

    fn labels(&self) -> Vec<String> {
        (0..self.0.vertex_count()).map(|vertex| self.0.labels().get(vertex).to_string()).collect()
    }

    fn find(&self, labels: Vec<String>) -> Vec<Option<usize>> {
        labels.iter().map(|label| self.0.labels().find(label.trim())).collect()
    }

    fn has_own_order(&self) -> bool {
        self.0.declarations().has_own_order
    }

    /// The attributes that its file gives the vertices.
    fn attribute_names(&self) -> Vec<&str> {
        self.0.declarations().attributes.iter().map(|own| &*own.name).collect()
    }

    /// Each vertex that has one of these, and its text.
    fn attribute(&self, name: &str) -> Option<Vec<(u32, &str)>> {
        let attribute = self.0.declarations().attributes.iter().rfind(|own| own.name == name)?;
        Some(attribute.values.iter().map(|value| (value.vertex, &*value.text)).collect())
    }

    fn facts(&self, py: Python<'_>) -> Fields {
        Serde(py.detach(|| anticoord::bindings::facts(&self.0)))
    }

    fn edge_count(&self) -> usize {
        self.0.edge_count()
    }

    fn is_directed(&self) -> bool {
        self.0.is_directed()
    }

    fn is_weighted(&self) -> bool {
        self.0.is_weighted()
    }
}
