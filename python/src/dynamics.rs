//! `simulate` and `trace`.

use anticoord::{
    Error, Event, Interrupt, Mode, Orbit, Order, Others, Plan, Run, RunId, Scheme, Settings, Shard, Simulation,
    Summary, figures,
};
use bytemuck::{Pod, Zeroable};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::{interruptibly, raise, state_bytes, states, to_json, words};
use crate::graph::Graph;
use crate::rules::{Choice, RuleArguments};

/// Matches `Plan` in `anticoord/_arguments.py`.
#[derive(FromPyObject)]
pub(crate) struct PlanArguments {
    modes: Vec<String>,
    scheme: String,
    order: Option<Choice<PyBackedBytes>>,
    noise: Option<String>,
    rules: RuleArguments,
    assignments: Option<u64>,
    precision: Option<f64>,
    p_zero: Vec<f64>,
    starts: Option<u64>,
    initial: Option<Vec<PyBackedBytes>>,
    /// The vertices that `initial` leaves out, and their state unless it is random.
    others: Option<(PyBackedBytes, Option<bool>)>,
    max_steps: Option<u64>,
    ones: bool,
    changes: bool,
}

impl PlanArguments {
    pub(crate) fn plan(&self) -> anticoord::Result<Plan> {
        let mut plan = self.rules.plan()?;
        plan.modes = self.modes.iter().map(|mode| mode.parse()).collect::<Result<_, _>>()?;
        plan.scheme = match &self.order {
            None => self.scheme.parse()?,
            Some(Choice::Rule(rule)) => {
                Scheme::Sequential(if rule == "random" { Order::Random } else { Order::Sorted })
            }
            Some(Choice::Given(order)) => Scheme::Sequential(Order::Given(words(order))),
        };
        plan.initial = self.initial.as_ref().map(|columns| columns.iter().map(|column| states(column)).collect());
        plan.others = self.others.as_ref().map(|(vertices, state)| Others::new(words(vertices), *state));
        (plan.assignments, plan.p_zero, plan.starts) = (self.assignments, self.p_zero.clone(), self.starts);
        (plan.max_steps, plan.measures.ones, plan.measures.changes) = (self.max_steps, self.ones, self.changes);
        (plan.precision, plan.noise) = (self.precision, self.noise.as_deref().map(str::parse).transpose()?);
        Ok(plan)
    }
}

/// Matches `Machinery` in `anticoord/_arguments.py`.
#[derive(FromPyObject)]
pub(crate) struct Machinery {
    backend: String,
    adapters: Vec<usize>,
    threads: Option<usize>,
    memory: Option<u64>,
    check: u64,
}

impl Machinery {
    pub(crate) fn settings(&self, shard: (u64, u64), interrupt: &Interrupt) -> anticoord::Result<Settings> {
        let mut settings = Settings::default();
        (settings.backend, settings.threads, settings.check) = (self.backend.parse()?, self.threads, self.check);
        settings.adapters.clone_from(&self.adapters);
        settings.memory = self.memory.unwrap_or(settings.memory);
        (settings.shard, settings.interrupt) = (Shard::new(shard.0, shard.1)?, interrupt.clone());
        Ok(settings)
    }
}

/// Matches `RECORD` in `anticoord/_simulate.py`. What is missing is −1, or NaN.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Record {
    is_sn: i64,
    assignment: i64,
    p_zero: f64,
    start: i64,
    transient: i64,
    period: i64,
    ones: i64,
    changes: f64,
}

impl Record {
    fn new(run: &Run) -> Self {
        let signed = |value: Option<u64>| value.map_or(-1, |value| value as i64);
        Self {
            is_sn: (run.id.mode == Mode::Sn).into(),
            assignment: run.id.assignment as i64,
            p_zero: run.id.p_zero.unwrap_or(f64::NAN),
            start: run.id.start as i64,
            transient: signed(run.orbit.map(|orbit| orbit.transient)),
            period: signed(run.orbit.map(|orbit| orbit.period)),
            ones: signed(run.ones),
            changes: run.changes.unwrap_or(f64::NAN),
        }
    }

    fn run(self) -> Run {
        let present = |value: f64| (!value.is_nan()).then_some(value);
        let id = RunId::new(
            if self.is_sn == 1 { Mode::Sn } else { Mode::Se },
            self.assignment as u64,
            present(self.p_zero),
            self.start as u64,
        );
        let mut run = Run::new(id, (self.period > 0).then(|| Orbit::new(self.transient as u64, self.period as u64)));
        (run.ones, run.changes) = (self.ones.try_into().ok(), present(self.changes));
        run
    }
}

#[pyfunction]
pub(crate) fn driver_variable() -> Option<(&'static str, &'static str)> {
    anticoord::driver_variable()
}

#[pyfunction]
pub(crate) fn run_count(graph: &Graph, plan: PlanArguments) -> PyResult<u64> {
    plan.plan().and_then(|plan| plan.run_count(&graph.0)).map_err(raise)
}

/// The assignments and the starts of the round that follows `records`.
#[pyfunction]
pub(crate) fn next_round(graph: &Graph, plan: PlanArguments, records: PyBackedBytes) -> PyResult<Option<(u64, u64)>> {
    let round = plan.plan().and_then(|plan| plan.next_round(&graph.0, &summary_of(&records))).map_err(raise)?;
    Ok(round.and_then(|round| round.assignments.zip(round.starts)))
}

/// The records, the backend, any warnings, and any final states back to back: −1 in a run that is unfinished.
type Part = (Vec<u8>, String, Vec<String>, Vec<u8>);

#[pyfunction]
pub(crate) fn simulate(
    py: Python<'_>,
    graph: &Graph,
    plan: PlanArguments,
    machinery: Machinery,
    shard: (u64, u64),
    keeps_states: bool,
) -> PyResult<Part> {
    interruptibly(py, |interrupt| {
        let (plan, settings) = (plan.plan()?, machinery.settings(shard, interrupt)?);
        let mut simulation = Simulation::new(&graph.0, &plan, &settings)?;
        let (mut records, mut warnings, mut ends, mut outcome) = (Vec::new(), Vec::new(), Vec::new(), Ok(()));
        let kept = if keeps_states { graph.0.vertex_count() } else { 0 };
        make_room(&mut records, simulation.remaining(), size_of::<Record>())?;
        make_room(&mut ends, simulation.remaining(), kept)?;
        let mut take = |event: Event, states: Vec<Vec<bool>>| {
            match event {
                Event::Runs(runs) => runs.iter().for_each(|run| records.extend(bytemuck::bytes_of(&Record::new(run)))),
                Event::Warning(warning) => warnings.push(warning.to_owned()),
                Event::Round { runs, .. } => {
                    make_room(&mut records, runs, size_of::<Record>()).and(make_room(&mut ends, runs, kept))?
                }
                _ => {}
            }
            states.iter().for_each(|states| {
                ends.extend(if states.is_empty() { vec![u8::MAX; kept] } else { state_bytes(states) })
            });
            Ok(())
        };
        let played = match keeps_states {
            true => simulation.run_with_states(take),
            false => simulation.run(|event| {
                if outcome.is_ok() {
                    outcome = take(event, Vec::new()).inspect_err(|_| interrupt.trigger());
                }
            }),
        };
        outcome.and(played)?;
        Ok((records, simulation.backend().to_string(), warnings, ends))
    })
}

fn make_room(bytes: &mut Vec<u8>, runs: u64, each: usize) -> anticoord::Result<()> {
    bytes.try_reserve_exact((runs as usize).saturating_mul(each)).map_err(|_| {
        Error::Invalid(format!(
            "the records of {runs} runs do not fit in memory; the command line streams them to a file"
        ))
    })
}

fn summary_of(records: &[u8]) -> Summary {
    let mut summary = Summary::default();
    for record in records.chunks_exact(size_of::<Record>()) {
        summary.add(&[bytemuck::pod_read_unaligned::<Record>(record).run()]);
    }
    summary
}

/// The groups of some records and their figure, each as JSON.
#[pyfunction]
pub(crate) fn summarise(py: Python<'_>, records: PyBackedBytes) -> PyResult<(String, String)> {
    interruptibly(py, |_| {
        let groups = summary_of(&records).groups();
        Ok((to_json(&groups)?, to_json(&figures::simulation("the network", &groups))?))
    })
}

/// Returns the trace and its figure as JSON and, if they are kept, the configurations back to back.
#[pyfunction]
pub(crate) fn trace(
    py: Python<'_>,
    graph: &Graph,
    plan: PlanArguments,
    assignment: u64,
    start: u64,
    keeps_configurations: bool,
) -> PyResult<(String, String, Vec<u8>)> {
    interruptibly(py, |interrupt| {
        let (plan, mut configurations) = (plan.plan()?, Vec::new());
        let id = RunId::new(plan.modes[0], assignment, plan.draws_starts().then(|| plan.p_zero[0]), start);
        let keep = |states: &[bool]| {
            configurations.extend(if keeps_configurations { state_bytes(states) } else { Vec::new() })
        };
        let trace = anticoord::trace(&graph.0, &plan, id, interrupt, keep)?;
        let fields = serde_json::json!({ "orbit": trace.orbit, "bound": trace.bound, "steps": trace.steps, "oscillating": trace.oscillating });
        Ok((fields.to_string(), to_json(&figures::trace(format!("The run {id}"), &trace))?, configurations))
    })
}
