//! The core's driver of sweeps, with Python's points.

use std::sync::Arc;

use anticoord::bindings::is_stream;
use anticoord::bindings::sweep::journal::{Journal, Repeat};
use anticoord::bindings::sweep::{self, CheckedPoint, GraphSource, Parameter, Row, Study, Task};
use anticoord::{Error, Interrupt, OpenOptions};
use pyo3::prelude::*;

use crate::calls::{call, interruptibly};
use crate::convert::{Serde, from_json, to_json};
use crate::graph::Graph;
use crate::job::{Description, Length, Machinery, watch};
use crate::journal_keys;
use crate::notes::raise;
use crate::progress::Gauge;
use crate::simulation::Table;

#[derive(FromPyObject)]
enum Source {
    Loaded(Py<Graph>),
    /// A random generator, and whether its graphs are directed.
    Generated(String, bool),
}

/// Matches `Point` in `anticoord/_points.py`.
#[derive(FromPyObject)]
pub(crate) struct Point {
    name: String,
    graph: Source,
    description: Py<Description>,
    machinery: Machinery,
    length: Option<Length>,
    is_count: bool,
}

impl Point {
    fn core(&self, interrupt: &Interrupt) -> anticoord::Result<sweep::Point> {
        let graph = match &self.graph {
            Source::Loaded(graph) => GraphSource::Loaded(graph.get().0.clone()),
            Source::Generated(generator, directed) => {
                let mut options = OpenOptions::default();
                options.loader.directed = *directed;
                GraphSource::Generated(generator.clone(), options)
            }
        };
        let study = match self.length {
            Some(length) => Study::Observe(watch(length)),
            None if self.is_count => Study::Count(self.machinery.time()?),
            None => Study::Simulate { with_orbits: false },
        };
        let (description, settings) = (self.description.get().0.clone(), self.machinery.settings(interrupt)?);
        Ok(sweep::Point { name: self.name.clone(), study, graph, description, settings })
    }
}

/// For each point of the grid, the place of its value in each of the `varied` names.
#[pyfunction]
pub(crate) fn combinations(varied: Vec<(String, Vec<String>)>, arguments: Vec<String>) -> PyResult<Vec<Vec<usize>>> {
    let parameters = varied.into_iter().map(|(name, values)| Parameter::new(&name, values));
    parameters.collect::<Result<Vec<_>, _>>().and_then(|own| sweep::combinations(&own, &arguments)).map_err(raise)
}

#[pyfunction]
pub(crate) fn repeat_graph(graph: &str, seed: u64, repeat: u64) -> Option<String> {
    sweep::repeat_graph(graph, seed, repeat)
}

#[pyfunction]
pub(crate) fn repeat_seed(seed: u64, repeat: u64) -> u64 {
    sweep::repeat_seed(seed, repeat)
}

/// `y` as a study takes it, if it is the name of a mean.
#[pyfunction]
pub(crate) fn observable_of(y: &str) -> Option<String> {
    sweep::observable_of(y).map(|observable| observable.to_string())
}

/// Plays one repeat on a worker of a cluster, for [`Sweep::record`].
#[pyfunction]
pub(crate) fn read_repeat(py: Python<'_>, point: Point, repeat: u64) -> PyResult<String> {
    interruptibly(py, |interrupt, _| {
        let point = point.core(interrupt)?;
        to_json(&point.read(repeat, &point.settings, 1)?)
    })
}

/// Points are added to it, and then it is started, played and finished.
#[pyclass(module = "anticoord._core")]
#[derive(Default)]
pub(crate) struct Sweep {
    points: Vec<CheckedPoint>,
    /// What a journal calls the job and the inputs of each point, if there will be a journal. The graph is the first.
    names: Option<Vec<(String, Vec<String>)>>,
    started: Option<sweep::Sweep>,
}

fn not_started() -> Error {
    Error::Invalid("the sweep is not under way".into())
}

#[pymethods]
impl Sweep {
    #[new]
    fn new(has_journal: bool) -> Self {
        Self { names: has_journal.then(Vec::new), ..Self::default() }
    }

    /// `first` is the graph of its first repeat. `made_from` has the values that any functions among its arguments get.
    fn add(&mut self, py: Python<'_>, point: Point, first: &Graph, made_from: Vec<String>) -> PyResult<()> {
        // The notes of its description have been shown when that was resolved.
        call(py, |_| {
            let checked = point.core(&Interrupt::default())?.check(&first.0, &mut drop)?;
            if let Some(names) = &mut self.names {
                let graph = match (&checked.point.graph, self.points.last().map(|last| &last.point.graph), names.last())
                {
                    (GraphSource::Generated(generator, _), ..) => generator.clone(),
                    (GraphSource::Loaded(own), Some(GraphSource::Loaded(last)), Some((_, inputs)))
                        if Arc::ptr_eq(own, last) =>
                    {
                        inputs[0].clone()
                    }
                    (GraphSource::Loaded(own), ..) => own.digest(),
                };
                let job = journal_keys::job(&checked.point, &first.0, point.machinery.time_limit)?;
                names.push((job, [graph].into_iter().chain(made_from).collect()));
            }
            self.points.push(checked);
            Ok(())
        })
    }

    fn start(&mut self, py: Python<'_>, repeats: u64, table: Option<Table>) -> PyResult<()> {
        call(py, |tell| {
            let sweep = self.started.insert(sweep::Sweep::new(std::mem::take(&mut self.points).into(), repeats));
            let Some((table, names)) = table.filter(|table| !is_stream(&table.path)).zip(self.names.take()) else {
                return Ok(());
            };
            let mut journal = Journal::open(&Journal::path_beside(&table.path, table.existing())?, table.existing())?;
            journal.rename(journal_keys::normalised);
            let naming = move |_: &CheckedPoint, (place, repeat): Task| {
                let (job, inputs) = &names[place];
                Repeat { command: journal_keys::repeat(job, repeat), inputs: inputs.clone() }
            };
            sweep.keep_in(journal, Box::new(naming), tell);
            Ok(())
        })
    }

    fn play(&mut self, py: Python<'_>, gauge: &Gauge) -> PyResult<()> {
        interruptibly(py, |interrupt, _| {
            let sweep = self.started.as_mut().ok_or_else(not_started)?;
            let (all, mut done) = (sweep.missing_count() as f64, 0.0);
            sweep.play(interrupt, || {
                done += 1.0;
                gauge.set(done / all);
            })
        })
    }

    fn missing(&self) -> Vec<Task> {
        self.started.iter().flat_map(sweep::Sweep::missing).collect()
    }

    fn record(&mut self, task: Task, readings: &str) -> PyResult<()> {
        self.started
            .as_mut()
            .ok_or_else(not_started)
            .and_then(|sweep| sweep.record(task, from_json(readings)?))
            .map_err(raise)
    }

    /// The rows of each point.
    fn finish(&mut self, py: Python<'_>) -> PyResult<Serde<Vec<Vec<Row>>>> {
        call(py, |tell| self.started.take().ok_or_else(not_started)?.finish(tell).map(Serde))
    }

    /// Lets another sweep write its journal.
    fn close(&mut self) {
        self.started = None;
    }
}
