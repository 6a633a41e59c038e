//! `trace`, and the page that plays it.

use std::path::PathBuf;

use anticoord::bindings::{Player, caveat_of_trace, figures};
use anticoord::{Island, Plan, RunId};
use pyo3::prelude::*;
use serde_json::json;

use crate::calls::interruptibly;
use crate::convert::{Fields, Serde, state_bytes, to_json};
use crate::job::Job;

/// The plan of a job with one mode and one p, and one of its runs.
fn run_of(job: &Job, assignment: u64, start: u64) -> anticoord::Result<(Plan, RunId)> {
    let (plan, mode) = job.plan_in_one_mode()?;
    let id = RunId::new(mode, assignment, plan.draws_starts().then(|| plan.p_zero[0]), start);
    Ok((plan, id))
}

/// Returns the trace and its figure and, if they are kept, the configurations back to back.
#[pyfunction]
pub(crate) fn trace(
    py: Python<'_>,
    job: Job,
    assignment: u64,
    start: u64,
    keeps_configurations: bool,
) -> PyResult<(Fields, String, Vec<u8>)> {
    interruptibly(py, |interrupt, tell| {
        let ((plan, id), mut configurations) = (run_of(&job, assignment, start)?, Vec::new());
        let keep = |states: &[bool]| {
            configurations.extend(if keeps_configurations { state_bytes(states) } else { Vec::new() })
        };
        let trace = anticoord::trace(job.graph(), &plan, id, interrupt, keep)?;
        caveat_of_trace(job.graph(), &plan, id.mode, &trace)?.into_iter().for_each(tell);
        // Python reads hexadecimal digits however many there are, unlike decimal ones.
        let orbit = trace.orbit.map(|orbit| (orbit.transient, format!("{:x}", orbit.exact_period())));
        let described = |island: &Island| (island.size, island.period, island.transient, island.vertices.clone());
        let islands = trace.islands.as_ref().map(|islands| Vec::from_iter(islands.iter().map(described)));
        let fields = json!({
            "orbit": orbit, "bound": trace.bound, "steps": trace.steps, "oscillating": trace.oscillating,
            "islands": islands, "frozen": trace.frozen, "unsettled_island": trace.unsettled_island(),
        });
        Ok((Serde(fields), to_json(&figures::trace(format!("The run {id}"), &trace))?, configurations))
    })
}

#[pyfunction]
pub(crate) fn is_page(path: PathBuf) -> bool {
    Player::is_page(&path)
}

/// Plays the run again, into a page.
#[pyfunction]
pub(crate) fn save_page(
    py: Python<'_>,
    job: Job,
    assignment: u64,
    start: u64,
    path: PathBuf,
    title: Option<String>,
) -> PyResult<()> {
    interruptibly(py, |interrupt, _| {
        let ((plan, id), game) = (run_of(&job, assignment, start)?, job.game(assignment)?);
        let mut player = Player::new(&game)?;
        let trace = anticoord::trace(job.graph(), &plan, id, interrupt, |states| player.add(states))?;
        player.save(&path, &title.unwrap_or_else(|| format!("The run {id}")), &trace)
    })
}
