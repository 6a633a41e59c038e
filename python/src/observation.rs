//! `observe`, whole or in parts. Results cross as JSON.

use anticoord::{Error, ObservedPart, Watch};
use pyo3::prelude::*;

use crate::calls::interruptibly;
use crate::dynamics::{Machinery, PlanArguments};
use crate::graph::Graph;

/// The steps, the burn-in, and whether the series is kept.
type Length = (u64, u64, bool);

fn watch((steps, burn_in, keeps_series): Length) -> Watch {
    let mut watch = Watch::new(steps, burn_in);
    watch.keeps_series = keeps_series;
    watch
}

fn passed_on<T>(outcome: serde_json::Result<T>) -> anticoord::Result<T> {
    outcome.map_err(|cause| Error::Invalid(format!("an observation cannot be passed on: {cause}")))
}

#[pyfunction]
pub(crate) fn observe(
    py: Python<'_>,
    graph: &Graph,
    plan: PlanArguments,
    length: Length,
    machinery: Machinery,
) -> PyResult<String> {
    interruptibly(py, |interrupt| {
        let settings = machinery.settings((0, 1), interrupt)?;
        passed_on(serde_json::to_string(&anticoord::observe(&graph.0, &plan.plan()?, watch(length), &settings)?))
    })
}

#[pyfunction]
pub(crate) fn observe_part(
    py: Python<'_>,
    graph: &Graph,
    plan: PlanArguments,
    length: Length,
    machinery: Machinery,
    shard: (u64, u64),
) -> PyResult<String> {
    interruptibly(py, |interrupt| {
        let settings = machinery.settings(shard, interrupt)?;
        passed_on(serde_json::to_string(&ObservedPart::play(&graph.0, &plan.plan()?, watch(length), &settings)?))
    })
}

#[pyfunction]
pub(crate) fn join_parts(
    py: Python<'_>,
    graph: &Graph,
    plan: PlanArguments,
    length: Length,
    parts: Vec<String>,
) -> PyResult<String> {
    interruptibly(py, |_| {
        let parts = passed_on(parts.iter().map(|part| serde_json::from_str(part)).collect())?;
        passed_on(serde_json::to_string(&ObservedPart::join(&graph.0, &plan.plan()?, watch(length), parts)?))
    })
}
