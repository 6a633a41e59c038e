//! Figures, which cross as JSON until they are shown or saved.

use std::path::PathBuf;

use anticoord::{Figure, figures};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::{from_json, interruptibly, numbers, to_json};
use crate::equilibria::GameArguments;
use crate::graph::Graph;

#[pyfunction]
pub(crate) fn style_figure(py: Python<'_>, figure: String, wishes: String) -> PyResult<String> {
    interruptibly(py, |_| to_json(&from_json::<Figure>(&figure)?.styled(&from_json(&wishes)?)))
}

#[pyfunction]
pub(crate) fn figure_svg(py: Python<'_>, figure: String) -> PyResult<String> {
    interruptibly(py, |_| Ok(from_json::<Figure>(&figure)?.to_svg()))
}

#[pyfunction]
pub(crate) fn save_figure(py: Python<'_>, figure: String, path: PathBuf) -> PyResult<()> {
    interruptibly(py, |_| from_json::<Figure>(&figure)?.save(&path))
}

#[pyfunction]
pub(crate) fn draw_states(
    py: Python<'_>,
    graph: &Graph,
    game: GameArguments,
    assignment: u64,
    state: PyBackedBytes,
) -> PyResult<String> {
    interruptibly(py, |_| to_json(&figures::states(String::new(), &game.game(graph, assignment)?, &numbers(&state))?))
}
