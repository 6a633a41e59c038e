//! The pieces of a sweep that must give the command line's numbers. Python spreads the work.

use anticoord::sweep::{self, Parameter, Reading, Study};
use pyo3::prelude::*;

use crate::calls::{duration, from_json, interruptibly, raise, to_json};
use crate::dynamics::{Machinery, PlanArguments};
use crate::graph::Graph;
use crate::observation::{Length, watch};

/// Matches `_Study` in `anticoord/_sweep.py`.
#[derive(FromPyObject)]
pub(crate) struct StudyArguments {
    plan: PlanArguments,
    machinery: Machinery,
    length: Option<Length>,
    is_count: bool,
    seconds: Option<f64>,
}

/// Checks a name and its values.
#[pyfunction]
pub(crate) fn check_parameter(name: &str, values: Vec<String>) -> PyResult<()> {
    Parameter::new(name, values).map(drop).map_err(raise)
}

#[pyfunction]
pub(crate) fn repeat_graph(graph: &str, seed: u64, repeat: u64) -> Option<String> {
    sweep::repeat_graph(graph, seed, repeat)
}

/// The readings of a repeat as JSON. Without one it only checks the arguments.
#[pyfunction]
pub(crate) fn read_repeat(
    py: Python<'_>,
    graph: &Graph,
    arguments: StudyArguments,
    repeat: Option<u64>,
) -> PyResult<String> {
    interruptibly(py, |interrupt| {
        let (mut plan, settings) = (arguments.plan.plan()?, arguments.machinery.settings((0, 1), interrupt)?);
        let study = match arguments.length {
            Some(length) => Study::Observe(watch(length)),
            None if arguments.is_count => Study::Count(duration(arguments.seconds)?),
            None => Study::Simulate,
        };
        let Some(repeat) = repeat else { return study.check(&graph.0, &plan, &settings).map(|()| String::new()) };
        plan.seed = sweep::repeat_seed(plan.seed, repeat);
        to_json(&study.read(&graph.0, &plan, &settings)?)
    })
}

/// The rows of a point as JSON, from the readings of its repeats.
#[pyfunction]
pub(crate) fn pool(repeats: Vec<String>) -> PyResult<String> {
    let repeats: anticoord::Result<Vec<Vec<Reading>>> = repeats.iter().map(|readings| from_json(readings)).collect();
    repeats.and_then(|repeats| to_json(&sweep::pool(&repeats))).map_err(raise)
}
