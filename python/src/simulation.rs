//! `simulate` and `merge`.

use std::path::{Path, PathBuf};

use anticoord::bindings::{Aims, Note, caveats_of_groups, figures, group_fields, is_stream, optional_columns};
use anticoord::table::{self, Existing};
use anticoord::{Error, Event, Interrupt, Simulation, Summary};
use pyo3::prelude::*;

use crate::calls::interruptibly;
use crate::convert::{Fields, Serde, state_bytes, to_json};
use crate::job::{Job, Machinery};
use crate::notes::{self, raise};
use crate::progress::Gauge;
use crate::records::{self, Records};

/// Matches `Table` in `anticoord/_outputs.py`.
#[derive(FromPyObject)]
pub(crate) struct Table {
    pub(crate) path: PathBuf,
    resume: bool,
    force: bool,
}

impl Table {
    fn path(&self) -> anticoord::Result<&Path> {
        let stream = || Error::Invalid(format!("{}: out must name a file", self.path.display()));
        if is_stream(&self.path) { Err(stream()) } else { Ok(&self.path) }
    }

    pub(crate) fn existing(&self) -> Existing {
        Existing::from_options(self.resume, self.force)
    }
}

/// Matches `_Keeping` in `anticoord/_simulate.py`.
#[derive(FromPyObject)]
pub(crate) struct Keeping {
    runs: bool,
    states: bool,
    vertices: bool,
    table: Option<Table>,
}

/// Matches `Played` in `anticoord/_ensemble.py`.
#[derive(Default, IntoPyObject)]
pub(crate) struct Played {
    records: Records,
    summary: Summarised,
    backend: String,
    warnings: Vec<String>,
    /// Back to back; −1 in a run that is unfinished.
    states: Vec<u8>,
    /// The shares of each vertex.
    vertices: Option<Fields>,
    /// The run table's optional columns, such as `ones`.
    columns: Vec<&'static str>,
}

impl Played {
    /// Plays the runs, and keeps `kept` states of each.
    fn play(
        &mut self,
        simulation: &mut Simulation,
        keeps_runs: bool,
        kept: usize,
        interrupt: &Interrupt,
        mut observe: impl FnMut(Event<'_>),
    ) -> anticoord::Result<Summary> {
        let mut summary = Summary::default();
        self.make_room(simulation.remaining(), keeps_runs, kept)?;
        let mut take = |event: Event, configurations: Vec<Vec<bool>>| {
            observe(event);
            match event {
                Event::Runs(runs) => {
                    summary.add(runs);
                    runs.iter().filter(|_| keeps_runs).for_each(|run| self.records.push(run));
                }
                Event::Round { runs, .. } => self.make_room(runs, keeps_runs, kept)?,
                _ => {}
            }
            for states in configurations {
                self.states.extend(if states.is_empty() { vec![u8::MAX; kept] } else { state_bytes(&states) });
            }
            Ok(())
        };
        if kept > 0 {
            simulation.run_with_states(take)?;
        } else {
            let mut outcome = Ok(());
            let played = simulation.run(|event| {
                if outcome.is_ok() {
                    outcome = take(event, Vec::new()).inspect_err(|_| interrupt.trigger());
                }
            });
            outcome.and(played)?;
        }
        Ok(summary)
    }

    fn make_room(&mut self, runs: u64, keeps_runs: bool, kept: usize) -> anticoord::Result<()> {
        self.records.reserve(if keeps_runs { runs } else { 0 })?;
        records::make_room(&mut self.states, runs, kept)
    }

    /// Reads finished tables of `runs` runs in all.
    fn read(&mut self, tables: &[impl AsRef<Path>], runs: u64) -> anticoord::Result<()> {
        self.records.reserve(runs)?;
        tables.iter().try_for_each(|table| table::read_runs(table.as_ref(), |run| self.records.push(run)))
    }
}

/// The names of the values, and the rows. `by_vertex_of` in `anticoord/_ensemble.py` reads them.
pub(crate) fn by_vertex(simulation: &Simulation) -> Fields {
    let table = simulation.vertex_table();
    Serde(serde_json::json!((table.columns(), Vec::from_iter(table.rows()))))
}

/// Matches `Summarised` in `anticoord/_ensemble.py`: the groups, what they lead with, their figure, and their caveats.
type Summarised = (Fields, String, String, Vec<String>);

fn summarised(summary: &Summary, aims: Aims) -> anticoord::Result<Summarised> {
    let groups = summary.groups();
    let (lead, caveats) = (aims.lead(&groups), caveats_of_groups(&groups, aims));
    let figure = to_json(&figures::simulation("the network", &groups, lead))?;
    Ok((Serde(group_fields(&groups)), lead.to_string(), figure, notes::warnings(caveats)))
}

#[pyfunction]
pub(crate) fn simulate(
    py: Python<'_>,
    job: Job,
    machinery: Machinery,
    keeping: Keeping,
    gauge: &Gauge,
) -> PyResult<Played> {
    interruptibly(py, |interrupt, _| {
        let (plan, mut settings, vertices) = (job.plan()?, machinery.settings(interrupt)?, job.graph().vertex_count());
        settings.by_vertex = keeping.vertices;
        let mut simulation = Simulation::new(job.graph(), &plan, &settings)?;
        let (mut played, mut warnings) = (Played::default(), Vec::new());
        let mut follow = gauge.following(&simulation);
        let observe = |event: Event| {
            follow(event);
            if let Event::Warning(warning) = event {
                warnings.push(Note::warning(warning));
            }
        };
        let summary = match &keeping.table {
            Some(out) => table::write(&mut simulation, out.path()?, out.existing(), observe)?,
            None => {
                let kept = if keeping.states { vertices } else { 0 };
                played.play(&mut simulation, keeping.runs, kept, interrupt, observe)?
            }
        };
        // Some of its runs may be an earlier call's.
        if let Some(out) = keeping.table.as_ref().filter(|_| keeping.runs) {
            played.read(&[&out.path], summary.runs())?;
        }
        let vertices = keeping.vertices.then(|| by_vertex(&simulation));
        let backend = simulation.backend().to_string();
        Ok(Played {
            summary: summarised(&summary, Aims::of_plan(job.graph(), &plan)?)?,
            backend,
            warnings: notes::warnings(warnings),
            vertices,
            columns: optional_columns(&plan),
            ..played
        })
    })
}

/// A run table that takes the parts of a cluster as they come.
#[pyclass(unsendable, module = "anticoord._core")]
pub(crate) struct TableWriter(Option<table::Writer>);

#[pymethods]
impl TableWriter {
    #[new]
    fn new(py: Python<'_>, job: Job, out: Table) -> PyResult<Self> {
        let mut notes = Vec::new();
        let tell = &mut |note| notes.push(note);
        let writer =
            job.plan().and_then(|plan| table::Writer::open(job.graph(), &plan, out.path()?, out.existing(), tell));
        notes::warn(py, notes).and(writer.map_err(raise)).map(|writer| Self(Some(writer)))
    }

    fn runs(&self) -> u64 {
        self.0.as_ref().map_or(0, table::Writer::runs)
    }

    fn append(&mut self, first: u64, records: Records) -> PyResult<()> {
        self.0.iter_mut().try_for_each(|writer| writer.append(first, &Vec::from_iter(records.runs()))).map_err(raise)
    }

    /// Lets go of the file, and gives it its name if it `is_whole`.
    fn close(&mut self, is_whole: bool) -> PyResult<()> {
        self.0.take().filter(|_| is_whole).map_or(Ok(()), table::Writer::finish).map_err(raise)
    }
}

/// Also returns the seed. With the `job` of the tables, the summary leads with what that asks for.
#[pyfunction]
#[pyo3(signature = (tables, out, keeps_runs, job=None))]
pub(crate) fn merge(
    py: Python<'_>,
    tables: Vec<PathBuf>,
    out: Option<Table>,
    keeps_runs: bool,
    job: Option<Job>,
) -> PyResult<(Played, u64)> {
    interruptibly(py, |_, _| {
        let (path, existing) = (out.as_ref().map(Table::path).transpose()?, out.as_ref().map(Table::existing));
        let merged = table::merge(&tables, path, existing.unwrap_or_default())?;
        let aims = job.map_or(Ok(Aims::default()), |job| Aims::of_plan(job.graph(), &job.plan()?))?;
        let mut played = Played { summary: summarised(&merged.summary, aims)?, ..Played::default() };
        if keeps_runs {
            played.read(&merged.shards, merged.summary.runs())?;
        }
        Ok((Played { columns: merged.columns, ..played }, merged.seed))
    })
}

#[pyfunction]
pub(crate) fn summarise(py: Python<'_>, job: Job, records: Records) -> PyResult<Summarised> {
    interruptibly(py, |_, _| summarised(&records.summary(), Aims::of_plan(job.graph(), &job.plan()?)?))
}

#[pyfunction]
pub(crate) fn run_count(job: Job) -> PyResult<u64> {
    job.plan().and_then(|plan| plan.run_count(job.graph())).map_err(raise)
}

/// The assignments and the starts of the round that follows `records`.
#[pyfunction]
pub(crate) fn next_round(job: Job, records: Records) -> PyResult<Option<(u64, u64)>> {
    let round = job.plan().and_then(|plan| plan.next_round(job.graph(), &records.summary())).map_err(raise)?;
    Ok(round.and_then(|round| round.assignments.zip(round.starts)))
}
