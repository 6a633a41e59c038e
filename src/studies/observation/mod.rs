//! Averages over time, for runs that need not end.

mod averages;
mod series;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result, ensure};
use crate::base::notes::Note;
use crate::engines::sums::{Sizes, Sums};
use crate::model::graph::Graph;
use crate::model::job::Job;
use crate::model::job::grid::{Grid, Shard};
use crate::model::job::plan::Plan;
use crate::model::job::watch::Watch;
use crate::studies::ensemble::caveats;
use crate::studies::ensemble::ends::VertexMeans;
use crate::studies::ensemble::settings::{Backend, Settings};
use crate::studies::ensemble::simulation::{Event, Simulation};
pub use averages::Averages;
use averages::Tally;
use series::SeriesTotals;
pub use series::{Moment, Series};

/// What [`observe`] finds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Observation {
    /// For each mode, those of each p and then of all pooled.
    pub groups: Vec<Averages>,
    /// By mode, p and step, if the [`Watch`] keeps it.
    pub series: Vec<Moment>,
    /// By mode and vertex, with [`Settings::by_vertex`].
    pub by_vertex: Vec<VertexMeans>,
    /// The engine that played the last runs.
    pub backend: Backend,
    /// What went wrong and was made good, such as a GPU failing.
    pub warnings: Vec<String>,
}

impl Observation {
    /// Warnings about the averages that are still drifting.
    #[doc(hidden)]
    pub fn caveats(&self) -> impl Iterator<Item = Note> {
        drift_warning(&self.groups).into_iter().map(Note::warning)
    }
}

fn drift_warning(groups: &[Averages]) -> Option<String> {
    let fields = BTreeSet::from_iter(groups.iter().flat_map(|group| &group.drifting).copied());
    let drifting = groups.iter().filter(|group| !group.drifting.is_empty());
    let name =
        |group: &Averages| format!("{} at {}", group.mode, group.p_zero.map_or("all p".into(), |p| format!("p {p}")));
    (!fields.is_empty()).then(|| {
        let (fields, places) = (Vec::from_iter(fields).join(", "), Vec::from_iter(drifting.map(name)).join(", "));
        format!("still drifting after the burn-in: {fields} ({places}); raise --steps and --burn-in")
    })
}

/// Plays each run of `plan` for a fixed number of steps, and averages over time and over runs.
///
/// ```
/// use anticoord::{Agents, Graph, Mode, Noise, Plan, Scheme, Settings, Thresholds, Watch};
///
/// // The Ising model at temperature 2, begun near its ordered state.
/// let (torus, mut plan) = (Graph::generate("torus:rows=16,cols=16", false)?, Plan::default());
/// (plan.modes, plan.agents, plan.thresholds) = (vec![Mode::Sn], Agents::Coordinating, Thresholds::Majority);
/// (plan.scheme, plan.noise, plan.p_zero) = (Scheme::Asynchronous, Some(Noise::Logit(2.0)), vec![0.05]);
/// plan.assignments = Some(2);
/// let found = anticoord::observe(&torus, &plan, Watch::new(200, 50), &Settings::default())?;
/// assert!((found.groups[0].magnetisation - 0.911).abs() < 0.01);
/// # Ok::<(), anticoord::Error>(())
/// ```
pub fn observe(graph: &Graph, plan: &Plan, watch: Watch, settings: &Settings) -> Result<Observation> {
    Observer::new(graph, plan, watch, settings)?.run(|_| {})
}

/// For a front end that takes `moment_bytes` for each row of a series: refuses what is bound to fail, and returns what is
/// known before any run of `plan` is played, or with a `watch` observed.
pub fn check_runs(graph: &Graph, plan: &Plan, watch: Option<Watch>, moment_bytes: u64) -> Result<Vec<Note>> {
    let job = Job::with_watch(graph, plan, watch)?;
    series::check_room(&job, moment_bytes).map(|()| caveats::of_job(&job))
}

/// A watched plan, checked and ready to run.
pub struct Observer<'a> {
    /// Its runs.
    pub simulation: Simulation<'a>,
    watch: Watch,
}

impl<'a> Observer<'a> {
    /// Checks the plan, and chooses the engine.
    pub fn new(graph: &'a Graph, plan: &'a Plan, watch: Watch, settings: &Settings) -> Result<Self> {
        Self::sharing_memory(graph, plan, watch, settings, 1)
    }

    /// One of so many jobs that run at once, and share the memory of `settings`.
    pub(crate) fn sharing_memory(
        graph: &'a Graph,
        plan: &'a Plan,
        watch: Watch,
        settings: &Settings,
        jobs_at_once: u64,
    ) -> Result<Self> {
        let job = Job::watched(graph, plan, watch)?;
        Ok(Self { simulation: Simulation::of_job(job, settings, jobs_at_once)?, watch })
    }

    /// Shows `tell` the progress. The runs of its events have no orbits.
    pub fn run(&mut self, tell: impl FnMut(Event<'_>)) -> Result<Observation> {
        series::check_room(&self.simulation.job, size_of::<Moment>() as u64)?;
        let (found, series) = self.run_with_series(tell)?;
        Ok(Observation {
            series: series.moments().collect(),
            by_vertex: self.simulation.by_vertex().collect(),
            ..found
        })
    }

    /// The same with the series apart, and without the means by vertex.
    #[doc(hidden)]
    pub fn run_with_series(&mut self, tell: impl FnMut(Event<'_>)) -> Result<(Observation, Series)> {
        ensure!(self.simulation.settings.shard == Shard::default(), "averages are not taken in shards");
        let mut gatherer = Gatherer::new(&self.simulation.job, self.watch);
        let part = self.play(tell, |sums| gatherer.add(&sums))?;
        Ok(gatherer.finish(part))
    }

    /// Shows `receive` the sums of each run in order, and leaves them out of the result.
    fn play(&mut self, mut tell: impl FnMut(Event<'_>), mut receive: impl FnMut(Sums)) -> Result<Part> {
        let (grid, mut run) = (self.simulation.job.grid.clone(), self.simulation.remaining.start);
        let (mut series, mut warnings) = (SeriesTotals::default(), Vec::new());
        self.simulation.run_with_findings(&mut |event, findings| {
            for finding in findings {
                series.add(&grid, run, finding.series);
                receive(*finding.sums.expect("a watched run has sums"));
                run += 1;
            }
            if let Event::Warning(warning) = event {
                warnings.push(warning.to_owned());
            }
            tell(event);
            Ok(())
        })?;
        Ok(Part { sums: Vec::new(), series, backend: self.simulation.backend(), warnings })
    }
}

/// Takes in the sums of all runs in order, in memory that does not grow with their number.
struct Gatherer {
    grid: Grid,
    sizes: Sizes,
    run: u64,
    /// For each mode, one for each p and then the pooled one.
    tallies: Vec<Vec<Tally>>,
}

impl Gatherer {
    fn new(job: &Job, watch: Watch) -> Self {
        let grid = job.grid.clone();
        let tally = |runs_an_assignment| Tally::new(if grid.assignments > 1 { runs_an_assignment } else { 1 });
        let mut of_mode = vec![tally(grid.starts); grid.p_zero.len()];
        of_mode.push(tally(grid.runs_per_assignment()));
        Self { tallies: vec![of_mode; grid.modes.len()], grid, sizes: Sizes::new(job.graph, watch), run: 0 }
    }

    fn add(&mut self, sums: &Sums) {
        let (grid, means) = (&self.grid, sums.means(self.sizes));
        let (pooled, by_p) =
            self.tallies[(self.run / grid.runs_per_mode()) as usize].split_last_mut().expect("one is pooled");
        pooled.add(&means);
        by_p.get_mut(grid.place_of_p(self.run)).into_iter().for_each(|tally| tally.add(&means));
        self.run += 1;
    }

    fn finish(self, part: Part) -> (Observation, Series) {
        let (grid, sizes, mut groups) = (&self.grid, self.sizes, Vec::new());
        for (&mode, tallies) in grid.modes.iter().zip(&self.tallies) {
            let averages = |(place, tally): (usize, &Tally)| {
                tally.averages(mode, grid.p_zero.get(place).copied(), grid.assignments, sizes)
            };
            groups.extend(tallies.iter().enumerate().map(averages));
        }
        let found = Observation {
            groups,
            series: Vec::new(),
            by_vertex: Vec::new(),
            backend: part.backend,
            warnings: part.warnings,
        };
        (found, Series { totals: part.series, grid: self.grid, sizes })
    }
}

/// What one shard of an observation hands on.
#[derive(Serialize, Deserialize)]
pub struct Part {
    sums: Vec<Sums>,
    series: SeriesTotals,
    backend: Backend,
    warnings: Vec<String>,
}

impl Part {
    /// Plays the shard of `settings`.
    pub fn play(graph: &Graph, plan: &Plan, watch: Watch, settings: &Settings) -> Result<Self> {
        let mut sums = Vec::new();
        let part = Observer::new(graph, plan, watch, settings)?.play(|_| {}, |more| sums.push(more))?;
        Ok(Self { sums, ..part })
    }

    /// What [`Observer::run_with_series`] gives, from all shards in order.
    pub fn join(graph: &Graph, plan: &Plan, watch: Watch, parts: Vec<Self>) -> Result<(Observation, Series)> {
        let mut gatherer = Gatherer::new(&Job::watched(graph, plan, watch)?, watch);
        let runs: usize = parts.iter().map(|part| part.sums.len()).sum();
        ensure!(runs as u64 == gatherer.grid.runs(), "the parts hold {runs} of {} runs", gatherer.grid.runs());
        parts.iter().flat_map(|part| &part.sums).for_each(|sums| gatherer.add(sums));
        let whole = parts.into_iter().reduce(|mut whole, part| {
            whole.series.absorb(part.series);
            whole.warnings.extend(part.warnings);
            whole
        });
        Ok(gatherer.finish(whole.ok_or_else(|| Error::Invalid("there is no part".into()))?))
    }
}
