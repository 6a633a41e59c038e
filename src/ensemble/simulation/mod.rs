//! Runs a plan on the chosen engine, and streams the runs in the order of the run table.

mod sample;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::choice::{self, Choice};
use super::ends::EndTally;
use super::grid::Shard;
use super::job::Job;
use super::plan::Plan;
use super::precision::Rounds;
use super::run::Run;
use super::settings::{Backend, Settings};
use super::summary::Summary;
use crate::engine::cpu::{self, Cpu, Simd};
use crate::engine::gpu::{Activity, Device, Gpu};
use crate::engine::reference::{self, Reference};
use crate::engine::{Engine, Finding, Task, run_batches};
use crate::error::{Error, Result, ensure};
use crate::graph::Graph;
use crate::support::interrupt::Interrupt;
use crate::support::{memory, parallel};
use sample::Sample;

/// Batches go to a thread in parcels of about this many arcs in all, so that small graphs do not
/// spend their time on handing over.
const PARCEL_ARCS: usize = 1 << 17;
const MOST_PARCEL_RUNS: u64 = 1 << 13;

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
    let mut summary = Summary::default();
    Simulation::new(graph, plan, &Settings::default())?.run(|event| {
        if let Event::Runs(runs) = event {
            summary.add(runs);
        }
    })?;
    Ok(summary)
}

/// What a running simulation reports.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The next runs.
    Runs(&'a [Run]),
    /// Something went wrong and was made good, such as a GPU failing.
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
    reason: Option<String>,
    simd: Simd,
    threads: usize,
    checked: u64,
    /// Of the runs played so far, if the job tallies them.
    pub(crate) ends: EndTally,
    pub(crate) gpu_activity: Vec<Activity>,
}

impl<'a> Simulation<'a> {
    /// Checks the plan, chooses the engine, and makes sure that the job fits it.
    pub fn new(graph: &'a Graph, plan: &'a Plan, settings: &Settings) -> Result<Self> {
        Self::of_job(Job::ending(graph, plan)?, settings, Device::open)
    }

    pub(super) fn of_job(
        job: Job<'a>,
        settings: &Settings,
        open: impl FnOnce(bool) -> Result<Option<Device>>,
    ) -> Result<Self> {
        let (simd, threads) = (Simd::choose(settings.simd)?, parallel::thread_count(settings.threads)?);
        let remaining = settings.shard.of(job.grid.runs());
        let runs = (remaining.end - remaining.start).max(1);
        let rounds = job.plan.precision.map(|precision| Rounds::new(precision, &job.grid));
        ensure!(
            rounds.is_none() || settings.shard == Shard::default(),
            "a precision cannot be split into shards, since it takes all runs to tell when to stop; give --assignments instead"
        );
        let first_runs = rounds.as_ref().map_or(runs, Rounds::missing_runs);
        let (choice, reason) = choice::choose(&job, first_runs, settings, threads, open)?;
        if matches!(settings.backend, Backend::Auto | Backend::Cpu) {
            for &mode in &job.grid.modes {
                let task = Task::new(&job, mode, runs, &settings.interrupt);
                let bytes = cpu::Shape::fit(&task, simd, threads, settings.memory)?.bytes(&task)?;
                memory::check_room(bytes, || "unless --memory is lowered, the engine".into())?;
            }
        }
        Ok(Self {
            job,
            settings: settings.clone(),
            remaining,
            rounds,
            choice,
            reason,
            simd,
            threads,
            checked: 0,
            ends: EndTally::default(),
            gpu_activity: Vec::new(),
        })
    }

    /// The engine in use, never [`Backend::Auto`]. It becomes the CPU if a GPU fails.
    pub fn backend(&self) -> Backend {
        match self.choice {
            Choice::Reference => Backend::Reference,
            Choice::Cpu | Choice::CpuWhileSmall => Backend::Cpu,
            Choice::Gpu(_) => Backend::Gpu,
        }
    }

    /// The engine in words, with the reason for an automatic choice.
    pub fn description(&self) -> String {
        let threads = format!("{} thread{}", self.threads, if self.threads == 1 { "" } else { "s" });
        let details = match &self.choice {
            Choice::Reference => threads,
            Choice::Cpu | Choice::CpuWhileSmall => format!("{}, {threads}", self.simd),
            Choice::Gpu(Device { adapter, .. }) => format!("{}, {}, {}", adapter.name, adapter.kind, adapter.api),
        };
        let reason = self.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
        format!("{} ({details}){reason}", self.backend())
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

    /// As [`run`](Self::run), and [`Event::Runs`] comes with the first configuration on the cycle of each run. That of
    /// an unfinished one is empty. An error from `observe` stops the simulation.
    pub fn run_with_states(&mut self, mut observe: impl FnMut(Event<'_>, Vec<Vec<bool>>) -> Result<()>) -> Result<()> {
        self.job.keeps_states = true;
        self.run_with_findings(|event, findings| {
            observe(event, findings.into_iter().map(|finding| finding.configuration).collect())
        })
    }

    pub(crate) fn try_run(&mut self, mut observe: impl FnMut(Event<'_>) -> Result<()>) -> Result<()> {
        self.run_with_findings(|event, _| observe(event))
    }

    /// As `try_run`, and [`Event::Runs`] comes with the finding of each.
    pub(super) fn run_with_findings(
        &mut self,
        mut observe: impl FnMut(Event<'_>, Vec<Finding>) -> Result<()>,
    ) -> Result<()> {
        if self.rounds.is_none() {
            return self.run_remaining(self.settings.check, &mut observe);
        }
        loop {
            self.run_round(&mut observe)?;
            let Some(rounds) = &mut self.rounds else { return Ok(()) };
            let played = rounds.assignments;
            let Some(half_width) = rounds.go_on() else { return Ok(()) };
            observe(
                Event::Round { played, half_width, assignments: rounds.assignments, runs: rounds.missing_runs() },
                Vec::new(),
            )?;
        }
    }

    fn run_round(&mut self, observe: &mut impl FnMut(Event<'_>, Vec<Finding>) -> Result<()>) -> Result<()> {
        if matches!(self.choice, Choice::CpuWhileSmall) {
            (self.choice, self.reason) =
                choice::choose(&self.job, self.remaining(), &self.settings, self.threads, Device::open)?;
        }
        let missing = self.rounds.as_ref().map(Rounds::missing).unwrap_or_default();
        for (runs, modes_left) in missing.iter().zip((1..=missing.len() as u64).rev()) {
            self.remaining = runs.clone();
            // Any round may be the last, so the checks are made as early as they can be.
            self.run_remaining((self.settings.check - self.checked).div_ceil(modes_left), observe)?;
        }
        Ok(())
    }

    fn run_remaining(
        &mut self,
        checks: u64,
        observe: &mut impl FnMut(Event<'_>, Vec<Finding>) -> Result<()>,
    ) -> Result<()> {
        let mut sample = Sample::new(self.remaining.clone(), checks, self.job.plan.seed);
        while !self.remaining.is_empty() {
            let outcome = self.run_mode(&mut sample, observe);
            let can_fall_back = self.settings.backend == Backend::Auto && self.backend() == Backend::Gpu;
            match outcome {
                Err(Error::Device(cause)) if can_fall_back => {
                    (self.choice, self.reason) = (Choice::Cpu, Some("the GPU failed".into()));
                    let warning = format!("{cause}; the remaining {} runs go to the CPU", self.remaining());
                    observe(Event::Warning(&warning), Vec::new())?;
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// Plays the remaining runs of one mode.
    fn run_mode(
        &mut self,
        sample: &mut Sample,
        observe: &mut impl FnMut(Event<'_>, Vec<Finding>) -> Result<()>,
    ) -> Result<()> {
        let (job, memory, abandon) = (&self.job, self.settings.memory, self.settings.interrupt.inner());
        let first = self.remaining.start;
        let runs = first..self.remaining.end.min((first + 1).next_multiple_of(job.grid.runs_per_mode()));
        let task = Task::new(job, job.grid.id(first).mode, runs.end - first, &abandon);
        job.progress.await_run(first);
        let receive = |findings: Vec<Finding>| {
            let first = self.remaining.start;
            while let Some(run) = sample.take_below(first + findings.len() as u64) {
                let (found, expected) = (&findings[(run - first) as usize], reference::play(&task, run)?);
                if !found.is_of_same_run(&expected) {
                    return Err(Error::Mismatch(format!(
                        "run ({}) gave {found:?}, but the reference gives {expected:?}",
                        job.grid.id(run)
                    )));
                }
                self.checked += 1;
            }
            let record = |(finding, run)| Run::from_finding(job.grid.id(run), finding, job.plan.measures);
            let played: Vec<Run> = findings.iter().zip(first..).map(record).collect();
            if job.tallies_ends {
                played.iter().zip(&findings).for_each(|(run, finding)| self.ends.add(run, finding));
            }
            observe(Event::Runs(&played), findings)?;
            if let Some(rounds) = &mut self.rounds {
                played.iter().for_each(|run| rounds.add(run));
            }
            self.remaining.start += played.len() as u64;
            job.progress.await_run(self.remaining.start);
            Ok(())
        };
        match &self.choice {
            Choice::Reference => drive(&Reference { task, threads: self.threads }, job, runs, &abandon, receive),
            Choice::Cpu | Choice::CpuWhileSmall => drive(
                &Cpu::new(task, cpu::Shape::fit(&task, self.simd, self.threads, memory)?),
                job,
                runs,
                &abandon,
                receive,
            ),
            Choice::Gpu(device) => {
                let gpu = Gpu::new(task, device, memory)?;
                drive(&gpu, job, runs, &abandon, receive).map(|()| self.gpu_activity.push(gpu.activity()))
            }
        }
    }
}

fn drive(
    engine: &dyn Engine,
    job: &Job,
    mut runs: Range<u64>,
    abandon: &Interrupt,
    receive: impl FnMut(Vec<Finding>) -> Result<()>,
) -> Result<()> {
    // Runs that may not settle take hundreds of times as many steps.
    let settles = job.settles(job.grid.id(runs.start).mode);
    let batches = if settles { PARCEL_ARCS / (job.graph.arc_count() + job.graph.vertex_count()) } else { 0 };
    let parcels = std::iter::from_fn(|| {
        let first = runs.start;
        for _ in 0..=batches {
            if runs.start - first < MOST_PARCEL_RUNS {
                runs.start = runs.end.min(runs.start + engine.batch_size(runs.start));
            }
        }
        Some(first..runs.start).filter(|parcel| !parcel.is_empty())
    });
    let worker = || engine.worker().map(|mut worker| move |parcel| run_batches(engine, worker.as_mut(), parcel));
    parallel::in_order(engine.workers(), parcels, abandon, worker, receive)
}
