//! Runs a plan on the chosen engine, and streams the runs in the order of the run table.

mod dispatch;
mod engines;
mod queue;
mod sample;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use crate::base::error::{Result, ensure};
use crate::base::progress::Progress;
use crate::base::{memory, parallel};
use crate::engines::cpu::{self, Simd};
use crate::engines::gpu::{Activity, Device};
use crate::engines::{Finding, Keep, Task};
use crate::model::graph::Graph;
use crate::model::job::grid::Shard;
use crate::model::job::plan::Plan;
use crate::model::job::{Job, RunKind};
use crate::studies::ensemble::caveats::FirstRuns;
use crate::studies::ensemble::choice::{Choice, Open};
use crate::studies::ensemble::ends::{EndTally, VertexMeans, VertexTable};
use crate::studies::ensemble::precision::{Rounds, check_reachable};
use crate::studies::ensemble::run::Run;
use crate::studies::ensemble::settings::{Backend, Settings};
use crate::studies::ensemble::summary::Summary;
use dispatch::Report;
use engines::Engines;
use sample::Sample;

/// Not generic, so that the threads behind it are compiled once.
type Observe<'a> = &'a mut dyn FnMut(Event<'_>, Vec<Finding>) -> Result<()>;

/// Runs a whole plan with the default settings, and summarises it.
///
/// ```
/// use anticoord::{Graph, Mode, Plan};
///
/// let graph = Graph::generate("gnp:n=500,degree=8,seed=1", false)?;
/// let mut plan = Plan::default();
/// plan.modes = vec![Mode::Sn];
/// let groups = anticoord::simulate(&graph, &plan)?.groups();
/// let pooled = groups.last().unwrap();
/// assert_eq!(pooled.fixed_points + pooled.two_cycles, 20 * 5 * 100);
/// # Ok::<(), anticoord::Error>(())
/// ```
pub fn simulate(graph: &Graph, plan: &Plan) -> Result<Summary> {
    Simulation::new(graph, plan, &Settings::default())?.summarise(|_| {})
}

/// What a running simulation reports.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The next runs.
    Runs(&'a [Run]),
    /// Something went wrong and was made good, such as a GPU failing; or the first runs show that few will finish.
    Warning(&'a str),
    /// This many runs were already in a [table](crate::table::write), and will not be reported.
    Resumed(u64),
    /// A [precision](Plan::precision) is not yet reached, and another round begins.
    #[non_exhaustive]
    Round {
        /// The assignments so far.
        played: u64,
        /// The widest half-width that they give.
        half_width: f64,
        /// The assignments after this round.
        assignments: u64,
        /// The runs that this round will report.
        runs: u64,
    },
}

/// A plan, checked and ready to run on its engine.
pub struct Simulation<'a> {
    pub(crate) job: Job<'a>,
    pub(crate) settings: Settings,
    /// The runs not yet reported. With a precision, those of one mode in one round.
    pub(crate) remaining: Range<u64>,
    pub(crate) rounds: Option<Rounds>,
    choice: Choice,
    simd: Simd,
    threads: usize,
    /// Its share of the memory on the host. Jobs that share a card divide that among themselves.
    host_memory: u64,
    /// What the CPU engine needs of that share, without the shortcuts that it can do without.
    pub(crate) host_bytes: u64,
    keep: Keep,
    #[doc(hidden)]
    pub progress: Arc<Progress>,
    checked: u64,
    first_runs: FirstRuns,
    /// Of the runs played so far, if they are kept.
    ends: EndTally,
    pub(crate) gpu_activity: Vec<Activity>,
    /// Whether that is to have the time by each card's own clock.
    pub(crate) times_cards: bool,
}

impl<'a> Simulation<'a> {
    /// Checks the plan, chooses the engine, and makes sure that the job fits it.
    pub fn new(graph: &'a Graph, plan: &'a Plan, settings: &Settings) -> Result<Self> {
        Self::of_job(Job::ending(graph, plan)?, settings, 1)
    }

    /// A simulation that shares the memory of `settings` equally with others, so many in all.
    pub(crate) fn of_job(job: Job<'a>, settings: &Settings, jobs_at_once: u64) -> Result<Self> {
        Self::with_cards(job, settings, settings.memory / jobs_at_once, &Device::shared)
    }

    fn with_cards(job: Job<'a>, settings: &Settings, host_memory: u64, open: Open) -> Result<Self> {
        let (simd, threads) = (Simd::choose(settings.simd)?, parallel::thread_count(settings.threads)?);
        let remaining = settings.shard.of(job.grid.runs());
        let runs = (remaining.end - remaining.start).max(1);
        let rounds = job.plan.precision.map(|precision| Rounds::new(precision, job.plan.aim(), &job.grid));
        ensure!(
            rounds.is_none() || settings.shard == Shard::default(),
            "a precision cannot be split into shards, since it takes all runs to tell when to stop; give --assignments instead"
        );
        ensure!(
            settings.by_vertex || !job.plan.measures.settled,
            "the measure settled is by vertex, and so needs --out-vertices"
        );
        let first_runs = rounds.as_ref().map_or(runs, Rounds::missing_runs);
        let choice = Choice::new(&job, first_runs, settings, threads, open)?;
        let mut host_bytes = 0;
        if matches!(settings.backend, Backend::Auto | Backend::Cpu) {
            for &mode in &job.grid.modes {
                let task = Task::new(&job, mode, runs, &settings.interrupt);
                host_bytes = host_bytes.max(cpu::Shape::fit_plain(&task, simd, threads, host_memory)?.bytes(&task)?);
            }
            memory::check_room(host_bytes, || "unless --memory is lowered, the engine".into())?;
        }
        Ok(Self {
            job,
            settings: settings.clone(),
            remaining,
            rounds,
            choice,
            simd,
            threads,
            host_memory,
            host_bytes,
            keep: Keep { ends: settings.by_vertex, ..Keep::default() },
            progress: Arc::default(),
            checked: 0,
            first_runs: FirstRuns::default(),
            ends: EndTally::default(),
            gpu_activity: Vec::new(),
            times_cards: false,
        })
    }

    /// The engine in use, never [`Backend::Auto`]. It is the GPU while any takes part, though the CPU may do so too.
    pub fn backend(&self) -> Backend {
        match self.settings.backend {
            Backend::Auto if self.choice.cards.is_empty() => Backend::Cpu,
            Backend::Auto => Backend::Gpu,
            asked => asked,
        }
    }

    /// The engines in words, with the reason for an automatic choice.
    pub fn description(&self) -> String {
        let threads = format!("{} thread{}", self.cpu_threads(), if self.cpu_threads() == 1 { "" } else { "s" });
        let mut engines = Vec::from_iter(self.choice.cards.iter().map(|card| format!("gpu ({})", card.adapter)));
        match self.settings.backend {
            Backend::Gpu if self.job.grid.modes.iter().any(|&mode| self.job.kind(mode) == RunKind::Cycling) => {
                engines.push("cpu (for the islands of long cycles)".into());
            }
            Backend::Gpu => {}
            Backend::Reference => engines.push(format!("reference ({threads})")),
            Backend::Auto | Backend::Cpu => engines.push(format!("cpu ({}, {threads})", self.simd)),
        }
        let colon = if self.choice.remarks.is_empty() { "" } else { ": " };
        format!("{}{colon}{}", engines.join(" and "), self.choice.remarks.join("; "))
    }

    /// Each card keeps about a core busy with its batches.
    fn cpu_threads(&self) -> usize {
        self.settings.threads.unwrap_or(self.threads.saturating_sub(self.choice.cards.len()).max(1))
    }

    /// How many runs are still to come. With a precision, in this round.
    pub fn remaining(&self) -> u64 {
        self.rounds.as_ref().map_or(self.remaining.end - self.remaining.start, Rounds::missing_runs)
    }

    /// How many runs the reference has confirmed, for [`Settings::check`].
    pub fn checked(&self) -> u64 {
        self.checked
    }

    /// Plays the remaining runs, and shows them to `observe` in order. With a precision they come in rounds, each of
    /// which has some assignments of every mode.
    pub fn run(&mut self, mut observe: impl FnMut(Event<'_>)) -> Result<()> {
        self.try_run(|event| {
            observe(event);
            Ok(())
        })
    }

    /// As [`run`](Self::run), and summarises the runs.
    pub(crate) fn summarise(&mut self, mut observe: impl FnMut(Event<'_>)) -> Result<Summary> {
        let mut summary = Summary::default();
        self.run(|event| {
            if let Event::Runs(runs) = event {
                summary.add(runs);
            }
            observe(event);
        })?;
        Ok(summary)
    }

    /// With [`Settings::by_vertex`], what the runs that it has played so far show of each vertex, in each mode.
    ///
    /// ```
    /// use anticoord::{Graph, NamedGame, Settings, Simulation, Thresholds, VertexSet};
    ///
    /// // A cascade moves along a path by one vertex a step.
    /// let (path, mut plan) = (Graph::generate("path:n=4", false)?, NamedGame::Cascade.plan());
    /// (plan.thresholds, plan.start_ones) = (Thresholds::Constant(1), Some(VertexSet::Listed(vec![0])));
    /// let mut settings = Settings::default();
    /// (plan.measures.settled, settings.by_vertex) = (true, true);
    /// let mut simulation = Simulation::new(&path, &plan, &settings)?;
    /// simulation.run(|_| {})?;
    /// let steps = Vec::from_iter(simulation.by_vertex().flat_map(|means| means.mean_settled_at));
    /// assert_eq!(steps, [0.0, 1.0, 2.0, 3.0]);
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn by_vertex(&self) -> impl Iterator<Item = VertexMeans> {
        self.vertex_table().means()
    }

    /// The same as columns.
    #[doc(hidden)]
    pub fn vertex_table(&self) -> VertexTable<'_> {
        VertexTable { job: &self.job, tally: &self.ends }
    }

    /// As [`run`](Self::run), and [`Event::Runs`] comes with the first configuration on the cycle of each run. That of
    /// an unfinished one is empty. An error from `observe` stops the simulation.
    #[doc(hidden)]
    pub fn run_with_states(&mut self, mut observe: impl FnMut(Event<'_>, Vec<Vec<bool>>) -> Result<()>) -> Result<()> {
        self.keep.configurations = true;
        self.run_with_findings(&mut |event, findings| {
            observe(event, findings.into_iter().map(|finding| finding.configuration).collect())
        })
    }

    pub(crate) fn try_run(&mut self, mut observe: impl FnMut(Event<'_>) -> Result<()>) -> Result<()> {
        self.run_with_findings(&mut |event, _| observe(event))
    }

    /// As `try_run`, and [`Event::Runs`] comes with the finding of each.
    pub(crate) fn run_with_findings(&mut self, observe: Observe) -> Result<()> {
        if self.rounds.is_none() {
            return self.run_remaining(self.settings.check, observe);
        }
        loop {
            self.run_round(observe)?;
            let Some(rounds) = &mut self.rounds else { return Ok(()) };
            let played = rounds.assignments;
            let Some(half_width) = rounds.go_on() else { return Ok(()) };
            check_reachable(&self.job, played, half_width)?;
            observe(
                Event::Round { played, half_width, assignments: rounds.assignments, runs: rounds.missing_runs() },
                Vec::new(),
            )?;
        }
    }

    fn run_round(&mut self, observe: Observe) -> Result<()> {
        if self.choice.is_provisional {
            self.choice = Choice::new(&self.job, self.remaining(), &self.settings, self.threads, &Device::shared)?;
        }
        let missing = self.rounds.as_ref().map(Rounds::missing).unwrap_or_default();
        for (runs, modes_left) in missing.iter().zip((1..=missing.len() as u64).rev()) {
            self.remaining = runs.clone();
            // Any round may be the last, so the checks are made as early as they can be.
            self.run_remaining((self.settings.check - self.checked).div_ceil(modes_left), observe)?;
        }
        Ok(())
    }

    fn run_remaining(&mut self, checks: u64, observe: Observe) -> Result<()> {
        let mut sample = Sample::new(self.remaining.clone(), checks, self.job.plan.seed);
        while !self.remaining.is_empty() {
            self.run_mode(&mut sample, observe)?;
        }
        Ok(())
    }

    /// Plays the remaining runs of one mode, or some of them if it loses a card.
    fn run_mode(&mut self, sample: &mut Sample, observe: Observe) -> Result<()> {
        let (job, first, threads) = (&self.job, self.remaining.start, self.cpu_threads());
        let runs = first..self.remaining.end.min((first + 1).next_multiple_of(job.grid.runs_per_mode()));
        let (task, progress) =
            (Task::new(job, job.grid.id(first).mode, runs.end - first, &self.settings.interrupt), &*self.progress);
        let task = Task { keep: self.keep, progress: Some(progress), ..task };
        let (end, measures) = (runs.end, job.plan.measured());
        let reach = job.plan.reach.map(|share| share * job.graph.present_count() as f64);
        progress.await_run(first);
        let mut receive = |findings: Vec<Finding>, observe: Observe| {
            let first = self.remaining.start;
            self.checked += sample.check(&task, first, &findings)?;
            let record = |(finding, run)| Run::from_finding(job.grid.id(run), finding, measures, reach);
            let played: Vec<Run> = findings.iter().zip(first..).map(record).collect();
            if task.keep.ends {
                played.iter().zip(&findings).for_each(|(run, finding)| self.ends.add(run, finding));
            }
            observe(Event::Runs(&played), findings)?;
            if let Some(warning) = self.first_runs.warning(job, &played, first + played.len() as u64 == end) {
                observe(Event::Warning(&warning), Vec::new())?;
            }
            if let Some(rounds) = &mut self.rounds {
                played.iter().for_each(|run| rounds.add(run));
            }
            self.remaining.start += played.len() as u64;
            progress.await_run(self.remaining.start);
            Ok(())
        };
        let engines = Engines {
            settings: &self.settings,
            simd: self.simd,
            threads,
            host_memory: self.host_memory,
            times_cards: self.times_cards,
        };
        let activity = engines.play(task, runs, &mut self.choice.cards, |report| match report {
            Report::Findings(findings) => receive(findings, observe),
            Report::Warning(warning) => observe(Event::Warning(&warning), Vec::new()),
        })?;
        self.gpu_activity.extend(activity);
        Ok(())
    }
}
