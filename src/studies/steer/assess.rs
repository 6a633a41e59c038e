//! The value of a choice, on the engines of `simulate` and on runs of their own.

use std::time::{Duration, Instant};

use super::Steering;
use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;
use crate::engines::{Task, reference};
use crate::model::job::Job;
use crate::model::job::grid::Shard;
use crate::model::job::intervention::By;
use crate::model::job::plan::Plan;
use crate::model::stream::{self, Choices, Steering as Purpose};
use crate::studies::ensemble::settings::Settings;
use crate::studies::ensemble::simulation::{Event, Simulation};

/// A graph of this size gets one run replayed on the reference, and ten sets by chance. Smaller ones get more.
const LARGE_GRAPH: u64 = 1 << 19;
const MOST_POINTS: usize = 16;
/// The curves take about this share of a time limit, on top of it.
const TIME_FOR_CURVES: f64 = 0.25;

pub(super) struct Estimate {
    pub(super) mean: Option<f64>,
    pub(super) ci95: Option<[f64; 2]>,
    pub(super) runs: u64,
    pub(super) unfinished: u64,
}

/// The value against the number of vertices chosen.
pub struct Curves {
    pub(crate) measure: &'static str,
    pub(crate) counts: Vec<usize>,
    /// For the first so many of the choice, with its interval.
    pub(crate) chosen: Vec<(Option<f64>, Option<[f64; 2]>)>,
    pub(crate) by_degree: Vec<Option<f64>>,
    pub(crate) by_chance: Vec<Option<f64>>,
}

/// The goal's measure in one run of a job by the scalar rule, unless that run is unfinished.
pub(super) fn scalar_value(job: &Job, run: u64, interrupt: &Interrupt) -> Result<Option<f64>> {
    let means = reference::cycle_means(&Task::new(job, job.grid.modes[0], 1, interrupt), run)?;
    // The one that is not measured is 0.
    Ok(means.map(|means| means.ones + means.disagreeing))
}

/// Whether two values differ only by rounding.
pub(super) fn agree(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= 1e-9 * expected.max(1.0)
}

pub(super) struct Assessor<'a> {
    steering: &'a Steering<'a>,
    plan: Plan,
    pub(super) is_fresh: bool,
    runs: u64,
    /// How many runs the reference replays, and how many random sets make the value by chance.
    checks: u64,
    sets: u64,
    pub(super) interrupt: Interrupt,
}

impl<'a> Assessor<'a> {
    /// With as many runs as the search's `job` has, drawn anew for the `purpose` if anything in it is random.
    pub(super) fn new(steering: &'a Steering<'a>, job: &Job, purpose: Purpose) -> Self {
        let (is_fresh, graph) = (job.depends_on_seed(), steering.graph);
        let (seed, size) = (job.plan.seed, (graph.arc_count() + graph.vertex_count()) as u64);
        let plan =
            Plan { seed: if is_fresh { stream::steering_seed(seed, purpose, 0) } else { seed }, ..job.plan.clone() };
        let (checks, sets) = ((LARGE_GRAPH / size).clamp(1, 16), (10 * LARGE_GRAPH / size).clamp(4, 200));
        let interrupt = steering.settings.interrupt.clone();
        Self { steering, plan, is_fresh, runs: job.grid.runs(), checks, sets, interrupt }
    }

    /// Plays fewer runs, so that all four values take about `time` for a choice like `guess`. Returns how long they will.
    pub(super) fn fit(&mut self, guess: &[u32], time: Duration) -> Result<Duration> {
        /// The engines play so many runs in little more time than one.
        const BATCH: u64 = 64;
        let (began, batches) = (Instant::now(), self.runs.div_ceil(BATCH));
        self.play(guess, Shard::new(0, batches)?, 0)?;
        let batch = began.elapsed().as_secs_f64().max(1e-6);
        let affordable = (time.as_secs_f64() / batch / 5.0).max(1.0) as u64;
        (self.sets, self.checks) = (self.sets.min(affordable), 1);
        let grid = Job::new(self.steering.graph, &self.plan)?.grid;
        if self.is_fresh && affordable < batches {
            // The assignments go first, and the starts make up for any that must stay.
            let wanted = (grid.assignments * grid.starts * affordable).div_ceil(batches);
            let assignments = wanted.div_ceil(grid.starts).max(2).min(grid.assignments);
            if grid.assignments > 1 {
                self.plan.assignments = Some(assignments);
            }
            let starts = wanted.div_ceil(assignments).max(2);
            if starts < grid.starts && self.plan.initial.as_ref().is_none_or(|given| given.len() == 1) {
                self.plan.starts = Some(starts);
            }
            self.runs = self.plan.run_count(self.steering.graph)?;
        }
        // The reference takes about as long for one run as the engines do for a few batches.
        Ok(Duration::from_secs_f64(batch * (3 * self.runs.div_ceil(BATCH) + self.sets + 4) as f64))
    }

    /// The scalar rule replays so many of the runs as there are `checks`. That does not go with a shard.
    fn play(&self, chosen: &[u32], shard: Shard, checks: u64) -> Result<Estimate> {
        let Steering { graph, how, settings, .. } = self.steering;
        let (plain, left, measure) = (Job::new(graph, &self.plan)?, how.graph(graph, chosen)?, self.steering.measure());
        let check = if checks > 0 { settings.check } else { 0 };
        let settings = Settings { shard, check, interrupt: self.interrupt.clone(), ..settings.clone() };
        let mut simulation = Simulation::of_job(plain.steered(&left, *how, chosen), &settings, 1)?;
        let (stride, mut next, mut sampled) = (self.runs.div_ceil(checks.max(1)), 0.., Vec::new());
        let summary = simulation.summarise(|event| {
            if let (Event::Runs(runs), 1..) = (event, checks) {
                let numbered = runs.iter().zip(&mut next).filter(|(_, number)| number % stride == 0);
                sampled.extend(numbered.map(|(run, number)| (number, run.measure(measure))));
            }
        })?;
        for (run, found) in sampled {
            let expected = scalar_value(&simulation.job, run, &self.interrupt)?;
            if !found.zip(expected).map_or(found == expected, |(found, expected)| agree(found, expected)) {
                let id = simulation.job.grid.id(run);
                return Err(Error::Mismatch(format!(
                    "run ({id}) gave {found:?}, but the reference gives {expected:?}"
                )));
            }
        }
        let groups = summary.groups();
        let all = groups.last().expect("a shard of no more than the runs has one");
        let exact = all.mean(measure).filter(|_| !self.is_fresh && self.runs == 1).map(|value| [value; 2]);
        Ok(Estimate {
            mean: all.mean(measure),
            ci95: exact.or(all.ci95(measure)),
            runs: all.runs,
            unfinished: all.unfinished,
        })
    }

    pub(super) fn value(&self, chosen: &[u32]) -> Result<Estimate> {
        self.play(chosen, Shard::default(), 0)
    }

    /// The same, with some of its runs replayed on the scalar reference.
    pub(super) fn confirmed_value(&self, chosen: &[u32]) -> Result<Estimate> {
        self.play(chosen, Shard::default(), self.checks)
    }

    /// The mean share of the vertices that are in state 1.
    pub(super) fn share(&self, chosen: &[u32]) -> Result<f64> {
        Ok(self.as_share(self.value(chosen)?.mean.unwrap_or(0.0), chosen.len()))
    }

    /// So many ones as a share of the vertices that are left with `count` chosen.
    pub(super) fn as_share(&self, ones: f64, count: usize) -> f64 {
        ones / (self.steering.graph.present_count() - if self.steering.how.by == By::Remove { count } else { 0 }) as f64
    }

    pub(super) fn by_degree(&self, count: usize) -> Result<Option<f64>> {
        Ok(self.value(&self.steering.candidates[..count])?.mean)
    }

    /// Each random set gets its own slice of the runs, or all of them if they are few.
    pub(super) fn by_chance(&self, count: usize) -> Result<Option<f64>> {
        let (mut sum, mut finished) = (0.0, 0.0);
        for set in 0..self.sets {
            let (mut choices, mut drawn) = (Choices::of_chance(self.plan.seed, set), self.steering.candidates.clone());
            for place in 0..count {
                let other = place + choices.below(drawn.len() - place);
                drawn.swap(place, other);
            }
            let shard = if self.runs >= self.sets { Shard::new(set, self.sets)? } else { Shard::default() };
            let Estimate { mean, runs, unfinished, .. } = self.play(&drawn[..count], shard, 0)?;
            (sum, finished) =
                (sum + mean.unwrap_or(0.0) * (runs - unfinished) as f64, finished + (runs - unfinished) as f64);
        }
        Ok((finished > 0.0).then(|| sum / finished))
    }
}

impl Steering<'_> {
    /// Shortens the search, so that the [`curves`](Self::curves) also fit into the time limit.
    pub(crate) fn leave_time_for_curves(&mut self) {
        self.time_limit = self.time_limit.map(|limit| limit.div_f64(1.0 + TIME_FOR_CURVES));
    }

    /// The values of the first few of `chosen`, as in a [`Choice`](super::Choice), on the same fresh runs. Under a
    /// time limit it plays fewer of them.
    #[doc(hidden)]
    pub fn curves(&self, chosen: &[u32]) -> Result<Curves> {
        let (plan, steps) = (self.plan_for_choice()?, chosen.len().clamp(1, MOST_POINTS));
        let mut assessor = Assessor::new(self, &Job::new(self.graph, &plan)?, Purpose::FreshRuns);
        if let Some(limit) = self.time_limit {
            assessor.fit(chosen, limit.mul_f64(TIME_FOR_CURVES / (steps + 1) as f64))?;
        }
        let mut counts = Vec::from_iter((0..=steps).map(|step| (step * chosen.len()).div_ceil(steps)));
        counts.dedup();
        let mut curves =
            Curves { measure: self.measure_in_words(), counts, chosen: vec![], by_degree: vec![], by_chance: vec![] };
        for (done, &count) in curves.counts.iter().enumerate() {
            self.gauge.set(done as f64 / curves.counts.len() as f64);
            let Estimate { mean, ci95, .. } = assessor.value(&chosen[..count])?;
            curves.chosen.push((mean, ci95));
            curves.by_degree.push(assessor.by_degree(count)?);
            curves.by_chance.push(assessor.by_chance(count)?);
        }
        Ok(curves)
    }
}
