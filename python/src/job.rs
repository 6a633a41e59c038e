//! What to play, and on what.

use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use anticoord::bindings::{self, description};
use anticoord::equilibria::Limits;
use anticoord::{Error, Game, Interrupt, Mode, NamedGame, Plan, Settings, Shard, Watch};
use pyo3::prelude::*;

use crate::calls::call;
use crate::convert::Serde;
use crate::graph::Graph;
use crate::tables::ValueTable;

/// The core's description of a job. It is pickled as its serde form.
#[pyclass(frozen, module = "anticoord._core")]
pub(crate) struct Description(pub(crate) description::Description);

#[pymethods]
impl Description {
    #[new]
    fn new(groups: &Bound<PyAny>) -> PyResult<Self> {
        // Extracted here, so that an error does not name `groups`, which the user has not passed.
        groups.extract().map(|Serde(description)| Self(description))
    }

    /// Its options by group and name.
    fn groups(&self) -> Serde<description::Description> {
        Serde(self.0.clone())
    }

    fn __getnewargs__(&self) -> (Serde<description::Description>,) {
        (self.groups(),)
    }

    fn files(&self) -> Vec<(&'static str, OsString)> {
        self.0.files().into_iter().map(|(option, path)| (option, path.into())).collect()
    }

    /// The same with its files read, and with `tables` in place of those of their options.
    fn resolved(&self, py: Python<'_>, graph: &Graph, tables: Vec<ValueTable>) -> PyResult<Self> {
        call(py, |tell| {
            let mut description = self.0.clone();
            for ValueTable(table) in tables {
                description.read_table(&table.name.clone(), table, &graph.0, tell)?;
            }
            description.resolve(&graph.0, tell).map(|_| Self(description))
        })
    }

    /// The graph to play on, if that is not `graph` itself.
    fn altered(&self, py: Python<'_>, graph: &Graph) -> PyResult<Option<Graph>> {
        call(py, |_| Ok(self.0.altered(&graph.0, self.0.rules.seed)?.map(|altered| Graph(altered.into()))))
    }
}

/// The options that a named game sets beside those `given`. A switch has no value.
#[pyfunction]
pub(crate) fn game_defaults(game: Serde<NamedGame>, given: Vec<String>) -> Vec<(&'static str, Option<&'static str>)> {
    game.0.defaults(|option| given.iter().any(|own| own == option))
}

#[pyfunction]
pub(crate) fn is_generator(text: &str) -> bool {
    bindings::is_generator(text)
}

#[pyfunction]
pub(crate) fn vertex_options() -> Vec<&'static str> {
    description::Description::vertex_option_names()
}

/// Matches `Job` in `anticoord/_arguments.py`.
#[derive(FromPyObject)]
pub(crate) struct Job {
    graph: Py<Graph>,
    description: Py<Description>,
}

impl Job {
    pub(crate) fn graph(&self) -> &Arc<anticoord::Graph> {
        &self.graph.get().0
    }

    pub(crate) fn description(&self) -> &description::Description {
        &self.description.get().0
    }

    pub(crate) fn plan(&self) -> anticoord::Result<Plan> {
        self.description().plan(self.graph())
    }

    /// The plan of a function that plays one mode, and that mode.
    pub(crate) fn plan_in_one_mode(&self) -> anticoord::Result<(Plan, Mode)> {
        let plan = self.plan()?;
        let [mode] = plan.modes[..] else { return Err(Error::Invalid("give one mode, se or sn".into())) };
        Ok((plan, mode))
    }

    pub(crate) fn game(&self, assignment: u64) -> anticoord::Result<Game<'_>> {
        let (plan, mode) = self.plan_in_one_mode()?;
        plan.game(self.graph(), mode, assignment)
    }
}

/// The steps of an observed run, its burn-in, and whether the series is kept.
pub(crate) type Length = (u64, Option<u64>, bool);

pub(crate) fn watch((steps, burn_in, keeps_series): Length) -> Watch {
    Watch::described(steps, burn_in, keeps_series)
}

/// Warns of, or refuses, all that is known before the runs of a job are played, or with a `length` observed.
#[pyfunction]
pub(crate) fn check_runs(py: Python<'_>, job: Job, length: Option<Length>) -> PyResult<()> {
    call(py, |tell| {
        /// What a row of the series takes at the peak, on its way into a frame.
        const MOMENT_BYTES: u64 = 200;
        bindings::check_runs(job.graph(), &job.plan()?, length.map(watch), MOMENT_BYTES)?.into_iter().for_each(tell);
        Ok(())
    })
}

/// Matches `Machinery` in `anticoord/_arguments.py`.
#[derive(FromPyObject)]
pub(crate) struct Machinery {
    backend: String,
    adapters: Vec<usize>,
    pub(crate) threads: Option<usize>,
    simd: Option<String>,
    pub(crate) memory: Option<u64>,
    pub(crate) time_limit: Option<f64>,
    check: u64,
    shard: (u64, u64),
}

impl Machinery {
    pub(crate) fn settings(&self, interrupt: &Interrupt) -> anticoord::Result<Settings> {
        let mut settings = Settings::default();
        (settings.backend, settings.threads, settings.check) = (self.backend.parse()?, self.threads, self.check);
        settings.adapters.clone_from(&self.adapters);
        settings.simd = self.simd.as_deref().map(str::parse).transpose()?;
        settings.memory = self.memory.unwrap_or(settings.memory);
        (settings.shard, settings.interrupt) = (Shard::new(self.shard.0, self.shard.1)?, interrupt.clone());
        Ok(settings)
    }

    pub(crate) fn limits(&self, interrupt: &Interrupt) -> anticoord::Result<Limits> {
        let mut limits = Limits::default();
        (limits.time, limits.memory, limits.interrupt) = (self.time()?, self.memory, interrupt.clone());
        Ok(limits)
    }

    pub(crate) fn time(&self) -> anticoord::Result<Option<Duration>> {
        let time = self.time_limit.map(Duration::try_from_secs_f64).transpose();
        time.map_err(|_| Error::Invalid("time_limit is a number of seconds, 0 or more".into()))
    }
}
