//! Graphs, and the files that have a row for each vertex.

use std::path::PathBuf;

use anticoord::loaders::{self, Builder, LabelRule, Link, Options, Quantity, Source};
use anticoord::{Error, OpenOptions};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::{raise, word_bytes, words};

#[pyclass(frozen, module = "anticoord._core")]
pub(crate) struct Graph(pub(crate) anticoord::Graph);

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
}

/// `None` if two labels turn out to be the same vertex.
fn build(
    labels: &[String],
    edges: &[u32],
    options: &Options,
    link: Link,
) -> anticoord::Result<Option<anticoord::Graph>> {
    let mut builder = Builder::new(options);
    let mut fill = || {
        let vertices = labels.iter().map(|label| builder.vertex(label)).collect::<Result<Vec<_>, _>>()?;
        vertices.iter().try_for_each(|&vertex| builder.keep(vertex))?;
        let vertex = |end: u32| vertices.get(end as usize).copied().ok_or("an edge ends at no vertex");
        edges.as_chunks().0.iter().try_for_each(|&[from, to]| builder.edge(vertex(from)?, vertex(to)?, link))
    };
    fill().map_err(Error::Invalid)?;
    let mut network = builder.finish("the graph")?;
    // They speak of files and flags.
    network.notes.clear();
    (network.labels.len() == labels.len()).then(|| anticoord::Graph::from_network(network)).transpose()
}

#[pymethods]
impl Graph {
    #[new]
    fn new(
        py: Python<'_>,
        labels: Vec<String>,
        edges: PyBackedBytes,
        directed: bool,
        both_ways: bool,
        verbatim: bool,
    ) -> PyResult<Self> {
        let (mut options, link) = (Options::default(), if both_ways { Link::Undirected } else { Link::Listed });
        options.directed = directed;
        let mut with_rule = |rule| {
            options.labels = rule;
            build(&labels, &words(&edges), &options, link)
        };
        // A file's rule where it keeps the labels apart, so that the order is the command line's.
        let graph = py.detach(|| match (!verbatim).then(|| with_rule(LabelRule::Auto)) {
            Some(Ok(Some(graph))) => Ok(Some(graph)),
            _ => with_rule(LabelRule::Text),
        });
        graph
            .and_then(|graph| graph.ok_or_else(|| Error::Invalid("two vertices have the same label as text".into())))
            .map(Self)
            .map_err(raise)
    }

    #[staticmethod]
    fn open(py: Python<'_>, name: PathBuf, reading: Reading) -> PyResult<Self> {
        let mut options = OpenOptions::default();
        let loader = &mut options.loader;
        (loader.directed, loader.format, loader.header, loader.columns) =
            (reading.directed, reading.format, reading.header, reading.columns);
        (loader.separator, loader.comments, loader.member, options.vertices) =
            (reading.separator, reading.comments, reading.member, reading.vertices);
        options.loader.labels = reading.labels.parse().map_err(Error::Invalid).map_err(raise)?;
        py.detach(|| anticoord::Graph::open(name, &options)).map(Self).map_err(raise)
    }

    fn __getnewargs__(&self) -> (Vec<String>, Vec<u8>, bool, bool, bool) {
        (self.labels(), word_bytes(&self.0.edges().flatten().collect::<Vec<_>>()), self.0.is_directed(), false, true)
    }

    fn largest_component(&self, py: Python<'_>) -> Self {
        Self(py.detach(|| self.0.largest_component()))
    }

    fn labels(&self) -> Vec<String> {
        (0..self.0.vertex_count()).map(|vertex| self.0.labels().get(vertex).to_string()).collect()
    }

    fn find(&self, labels: Vec<String>) -> Vec<Option<usize>> {
        labels.iter().map(|label| self.0.labels().find(label.trim())).collect()
    }

    fn edge_count(&self) -> usize {
        self.0.edge_count()
    }

    fn is_directed(&self) -> bool {
        self.0.is_directed()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn read_values(&self, py: Python<'_>, path: PathBuf, are_states: bool) -> PyResult<(Vec<Vec<u8>>, Vec<String>)> {
        let quantity = if are_states { Quantity::State } else { Quantity::Threshold };
        let values =
            py.detach(|| loaders::read_values(Source::path(path), self.0.labels(), quantity, &Options::default()));
        values
            .map(|values| (values.columns.iter().map(|column| word_bytes(column)).collect(), values.notes))
            .map_err(|e| raise(e.into()))
    }

    fn read_order(&self, py: Python<'_>, path: PathBuf) -> PyResult<(Vec<u8>, Vec<String>)> {
        let order = py.detach(|| loaders::read_order(Source::path(path), self.0.labels()));
        order.map(|order| (word_bytes(&order.vertices), order.notes)).map_err(|e| raise(e.into()))
    }
}
