//! `solve`, `count` and `verify`.

use std::time::Duration;

use anticoord::equilibria::{self, Limits, SolveOptions};
use anticoord::{Error, Game, Interrupt};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::json;

use crate::calls::{interruptibly, state_bytes, states};
use crate::graph::Graph;
use crate::rules::RuleArguments;

/// Matches `Game` in `anticoord/_equilibria.py`.
#[derive(FromPyObject)]
pub(crate) struct GameArguments {
    mode: String,
    rules: RuleArguments,
}

impl GameArguments {
    fn game<'g>(&self, graph: &'g Graph, assignment: u64) -> anticoord::Result<Game<'g>> {
        self.rules.plan()?.game(&graph.0, self.mode.parse()?, assignment)
    }
}

fn limits(seconds: Option<f64>, interrupt: &Interrupt) -> anticoord::Result<Limits> {
    let mut limits = Limits::default();
    let time = seconds.map(Duration::try_from_secs_f64).transpose();
    limits.time = time.map_err(|_| Error::Invalid("time_limit is a number of seconds, 0 or more".into()))?;
    limits.interrupt = interrupt.clone();
    Ok(limits)
}

/// The fields of an answer as JSON, and its configuration.
type Answer = (String, Option<Vec<u8>>);

#[pyfunction]
pub(crate) fn solve(
    py: Python<'_>,
    graph: &Graph,
    game: GameArguments,
    assignment: u64,
    method: Option<String>,
    seconds: Option<f64>,
) -> PyResult<Answer> {
    interruptibly(py, |interrupt| {
        let mut options = SolveOptions::default();
        (options.method, options.limits) =
            (method.map(|method| method.parse()).transpose()?, limits(seconds, interrupt)?);
        let solution = equilibria::solve(&game.game(graph, assignment)?, &options)?;
        let refutation = solution.refutation.map(|refutation| (refutation.vertex, refutation.reason));
        let fields =
            json!({ "status": solution.status, "method": solution.method.to_string(), "refutation": refutation });
        Ok((fields.to_string(), solution.equilibrium.as_deref().map(state_bytes)))
    })
}

#[pyfunction]
pub(crate) fn approximate(
    py: Python<'_>,
    graph: &Graph,
    game: GameArguments,
    assignment: u64,
    seconds: Option<f64>,
) -> PyResult<Answer> {
    interruptibly(py, |interrupt| {
        let plan = game.rules.plan()?;
        let found = equilibria::approximate(
            &plan.game(&graph.0, game.mode.parse()?, assignment)?,
            plan.seed,
            &limits(seconds, interrupt)?,
        )?;
        let fields = json!({ "status": found.status(), "method": "local-search", "unhappy": found.unhappy, "lower_bound": found.lower_bound });
        Ok((fields.to_string(), Some(state_bytes(&found.configuration))))
    })
}

/// The counts of a range of assignments, each as little-endian bytes.
#[pyfunction]
pub(crate) fn count(
    py: Python<'_>,
    graph: &Graph,
    game: GameArguments,
    assignments: (u64, u64),
    threads: Option<usize>,
    seconds: Option<f64>,
) -> PyResult<Vec<Option<Vec<u8>>>> {
    interruptibly(py, |interrupt| {
        let (plan, mode, (first, end), mut counts) = (game.rules.plan()?, game.mode.parse()?, assignments, Vec::new());
        let game = |index| plan.game(&graph.0, mode, first + index);
        let keep = |_, count: Option<equilibria::BigUint>| counts.push(count.map(|count| count.to_bytes_le()));
        equilibria::count_ensemble(end.saturating_sub(first), game, threads, &limits(seconds, interrupt)?, keep)?;
        Ok(counts)
    })
}

#[pyfunction]
pub(crate) fn unhappy(
    py: Python<'_>,
    graph: &Graph,
    game: GameArguments,
    assignment: u64,
    state: PyBackedBytes,
) -> PyResult<Vec<u32>> {
    interruptibly(py, |_| Ok(game.game(graph, assignment)?.unhappy(&states(&state))))
}
