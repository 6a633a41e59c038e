//! Frames, arrays and lists, handed to the core's reader of tables.

use std::path::PathBuf;

use anticoord::bindings::Note;
use anticoord::bindings::description::Given;
use anticoord::loaders::tables::{self, Cells, Choice, Container, EdgeTable, Index, Reading};
use anticoord::loaders::{Options, Quantity};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::call;
use crate::convert::numbers;
use crate::graph::Graph;

#[derive(FromPyObject)]
enum Column {
    Numbers(PyBackedBytes),
    Texts(Vec<String>),
}

impl From<Column> for Cells {
    fn from(column: Column) -> Self {
        match column {
            Column::Numbers(bytes) => Self::Numbers(numbers(&bytes)),
            Column::Texts(texts) => Self::Texts(texts),
        }
    }
}

/// Matches `Table` in `anticoord/_values.py`.
#[derive(FromPyObject)]
struct Values {
    name: String,
    columns: Vec<Column>,
    rows: String,
    labels: Option<Column>,
    names: Vec<String>,
    is_canonical: bool,
}

pub(crate) struct ValueTable(pub(crate) tables::ValueTable);

impl FromPyObject<'_, '_> for ValueTable {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let Values { name, columns, rows, labels, names, is_canonical } = object.extract()?;
        let index = match labels.map(Cells::from) {
            None => Index::Bare { is_pairs: rows == "pairs", is_canonical },
            Some(cells) if rows == "labels" => Index::Labels(cells),
            Some(cells) => Index::Unnamed { cells, is_range: rows == "range" },
        };
        Ok(Self(tables::ValueTable { name, index, names, columns: columns.into_iter().map(Cells::from).collect() }))
    }
}

#[derive(FromPyObject)]
pub(crate) enum State {
    File(PathBuf),
    Table(ValueTable),
}

/// One configuration, as the probability of state 1 for each vertex.
#[pyfunction]
pub(crate) fn read_state(py: Python<'_>, graph: &Graph, state: State, columns: Vec<String>) -> PyResult<Vec<u8>> {
    call(py, |tell| {
        let given = match state {
            State::File(path) => Given::from_file(&path, Quantity::Strategy, &columns, &graph.0, tell),
            State::Table(table) => Given::from_table(table.0, Quantity::Strategy, &graph.0, tell),
        };
        Ok(given?.only_column("configurations", "--state-columns")?.bytes())
    })
}

#[derive(FromPyObject)]
enum Chosen {
    Name(String),
    Number(i64),
}

impl From<Chosen> for Choice {
    fn from(chosen: Chosen) -> Self {
        match chosen {
            Chosen::Name(name) => Self::Name(name),
            Chosen::Number(number) => Self::Number(number),
        }
    }
}

/// Matches `Sample` in `anticoord/_adapters.py`.
#[derive(FromPyObject)]
pub(crate) struct Sample {
    container: String,
    names: Option<Vec<String>>,
    has_default_names: bool,
    index: Option<Vec<String>>,
    rows: Vec<Vec<String>>,
    size: [usize; 2],
}

/// Matches `Wanted` in `anticoord/_adapters.py`.
#[derive(FromPyObject)]
pub(crate) struct Wanted {
    weights: bool,
    weight_column: Option<Chosen>,
    columns: Vec<Chosen>,
    format: Option<String>,
    duplicates: String,
}

/// Returns `edges` with the columns of the ends and any weights, `square` or `other`. The last two are matrices.
#[pyfunction]
pub(crate) fn decide_table(py: Python<'_>, sample: Sample, wanted: Wanted) -> PyResult<(&'static str, Vec<usize>)> {
    let Sample { container, names, has_default_names, index, rows, size } = sample;
    let container = match container.as_str() {
        "lists" => Container::Lists,
        "tuples" => Container::Tuples,
        _ => Container::Array,
    };
    let (ends, weights) =
        (wanted.columns.into_iter().map(Choice::from).collect(), wanted.weight_column.map(Choice::from));
    let table = EdgeTable { container, names, has_default_names, index, sample: rows, size, ends, weights };
    let mut options = Options::default();
    (options.weights, options.format) = (wanted.weights, wanted.format);
    call(py, |tell| {
        options.duplicates = wanted.duplicates.parse().map_err(anticoord::Error::Invalid)?;
        let (reading, notes) = table.decide(&options)?;
        notes.into_iter().map(Note::remark).for_each(tell);
        Ok(match reading {
            Reading::Edges { ends, weights } => ("edges", ends.into_iter().chain(weights).collect()),
            Reading::SquareMatrix => ("square", Vec::new()),
            Reading::OtherMatrix => ("other", Vec::new()),
        })
    })
}
