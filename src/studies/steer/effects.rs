//! Compares variants of a choice on the same runs, so that most of the noise cancels.
//!
//! The runs of a pass are cut into parts that depend on the job alone, and the parts are added up in order. So threads
//! and clusters give the same totals to the last bit.

use std::cell::Cell;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::Steering;
use super::assess::{agree, scalar_value};
use crate::base::error::{Error, Result, ensure};
use crate::base::interrupt::Interrupt;
use crate::base::{memory, parallel};
use crate::engines::Task;
use crate::engines::concurrent::{self, Baseline};
use crate::model::job::Job;
use crate::studies::ensemble::interval::half_width;

const MOST_PARTS: u64 = 64;
/// Less work than this is not worth sending to a cluster as a part of its own.
const WORK_A_PART: u64 = 1 << 25;
/// The runs that are tried to find one that finishes, and the variants whose cost is sampled on it.
const PROBED_RUNS: u64 = 16;
const PROBED_VARIANTS: usize = 64;
/// What it takes to list a run in a pass.
const RUN_BYTES: u64 = 32;
/// For each variant: a thread's own totals, and those of its finished tasks that wait to be added.
const VARIANT_BYTES: u64 = 6 * size_of::<Totals>() as u64;

/// Some runs, a choice, and the variants of it to compare on them.
#[derive(Serialize, Deserialize)]
pub struct Pass {
    /// Whether the runs are those for a choice, and not for a ranking.
    is_for_choice: bool,
    /// The runs of each part, in increasing order.
    parts: Vec<Vec<u64>>,
    chosen: Vec<u32>,
    /// Each lists the vertices that it toggles.
    variants: Vec<Vec<u32>>,
}

impl Pass {
    /// How many parts it has.
    pub fn parts(&self) -> usize {
        self.parts.len()
    }
}

/// Plays the parts of a pass elsewhere, by [`Steering::play_part`].
pub trait Cluster: Sync {
    /// Hands their totals to `receive` in order.
    fn play(&self, pass: &Pass, interrupt: &Interrupt, receive: &mut dyn FnMut(Vec<Totals>)) -> Result<()>;
}

/// Sums over the runs in which a variant finishes: of its gains, or for the choice itself of its values.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Totals {
    sum: f64,
    pub(super) runs: u64,
    pub(super) changed: u64,
    /// The independent units among the runs, and their moments, as in `ensemble::interval`.
    units: u64,
    moments: [f64; 3],
    work: u64,
}

impl Totals {
    pub(super) fn add(&mut self, more: &Self) {
        (self.sum, self.runs, self.changed) = (self.sum + more.sum, self.runs + more.runs, self.changed + more.changed);
        (self.units, self.work) = (self.units + more.units, self.work + more.work);
        self.moments = std::array::from_fn(|moment| self.moments[moment] + more.moments[moment]);
    }

    pub(super) fn mean(&self) -> Option<f64> {
        (self.runs > 0).then(|| self.sum / self.runs as f64)
    }

    pub(super) fn interval(&self) -> Option<[f64; 2]> {
        let mean = self.mean().filter(|_| self.units > 1)?;
        half_width(self.moments, self.units, mean, self.runs as f64).map(|reach| [mean - reach, mean + reach])
    }

    /// Adds a unit with this sum over so many runs.
    fn add_unit(&mut self, (sum, runs): (f64, u64)) {
        let moments = [sum * sum, sum * runs as f64, (runs as f64).powi(2)];
        self.add(&Self { sum, runs, units: u64::from(runs > 0), moments, ..Self::default() });
    }
}

/// The work of playing a run, and of one variant on it. It is counted, so every machine makes the same decisions by it.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) run: u64,
    pub(super) variant: u64,
}

impl Cost {
    pub(super) fn of(self, runs: u64, variants: usize) -> u64 {
        self.variant.saturating_mul(variants as u64).saturating_add(self.run).saturating_mul(runs)
    }
}

/// The totals of a pass, or of as many of its parts as there was time for.
pub(super) struct Compared {
    pub(super) runs: u64,
    pub(super) own: Totals,
    pub(super) variants: Vec<Totals>,
    is_interrupted: bool,
}

pub(super) struct Effects<'a> {
    steering: &'a Steering<'a>,
    pub(super) job: &'a Job<'a>,
    is_for_choice: bool,
    pub(super) interrupt: Interrupt,
    /// As of the last pass.
    pub(super) cost: Cell<Cost>,
    /// For the gauge.
    work_done: Cell<u64>,
    work_expected: Cell<u64>,
}

impl<'a> Effects<'a> {
    pub(super) fn new(steering: &'a Steering<'a>, job: &'a Job<'a>, is_for_choice: bool, interrupt: Interrupt) -> Self {
        let (cost, [work_done, work_expected]) = (Cell::new(Cost { run: 1, variant: 1 }), [0, 1].map(Cell::new));
        Self { steering, job, is_for_choice, interrupt, cost, work_done, work_expected }
    }

    /// Starts the gauge afresh, for about this much work.
    pub(super) fn expect(&self, work: u64) {
        self.work_done.set(0);
        self.work_expected.set(work.max(1));
    }

    /// How much a variant helps the goal. One that never finishes is the worst.
    pub(super) fn merit(&self, totals: &Totals) -> f64 {
        // Adding 0.0 turns −0.0 into 0.0, so that `total_cmp` sees a tie.
        totals.mean().map_or(f64::NEG_INFINITY, |mean| mean * self.steering.goal.sign() as f64 + 0.0)
    }

    /// Some `places` in an order of all runs, any stretch of which is spread evenly over the assignments and p.
    fn sample(&self, places: Range<u64>) -> Vec<u64> {
        let all = self.job.grid.runs();
        let is_coprime = |&stride: &u64| {
            let (mut divisor, mut rest) = (all, stride);
            while rest > 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            divisor == 1
        };
        let stride = ((all as f64 * 0.618) as u64..).find(is_coprime).expect("`all` − 1 is coprime to `all`");
        let mut runs =
            Vec::from_iter(places.map(|place| (u128::from(place) * u128::from(stride) % u128::from(all)) as u64));
        runs.sort_unstable();
        runs
    }

    fn baseline(&self, memory: u64) -> Baseline<'_> {
        self.steering.baseline(self.job, &self.interrupt, memory)
    }

    /// Finds the [cost](Self::cost) of some `variants` of choosing nothing, from a sample of them on one run.
    pub(super) fn probe(&self, variants: &[Vec<u32>]) -> Result<Cost> {
        self.steering.check_memory(concurrent::VERTEX_BYTES * self.job.graph.vertex_count() as u64)?;
        let mut baseline = self.baseline(self.steering.settings.memory);
        for run in self.sample(0..PROBED_RUNS.min(self.job.grid.runs())) {
            baseline.take_work();
            if baseline.play(self.job.grid.id(run), &[])?.is_some() {
                let (run, mut probed) =
                    (baseline.take_work(), variants.iter().step_by(variants.len().div_ceil(PROBED_VARIANTS)));
                let count = probed.len() as u64;
                probed.try_for_each(|variant| baseline.vary(variant).map(drop))?;
                self.cost.set(Cost { run, variant: baseline.take_work().div_ceil(count) });
                return Ok(self.cost.get());
            }
        }
        Err(Error::Invalid(
            "runs of this game do not finish, so there is no outcome to steer; raise --max-steps".into(),
        ))
    }

    /// The totals of each variant of `chosen`, over the runs at some [`places`](Self::sample).
    pub(super) fn compare(&self, chosen: &[u32], variants: Vec<Vec<u32>>, places: Range<u64>) -> Result<Compared> {
        let compared = self.compare_in_time(chosen, variants, places)?;
        if compared.is_interrupted { Err(Error::Interrupted) } else { Ok(compared) }
    }

    /// The same, but after an interrupt it returns what it has so far.
    pub(super) fn compare_in_time(
        &self,
        chosen: &[u32],
        variants: Vec<Vec<u32>>,
        places: Range<u64>,
    ) -> Result<Compared> {
        self.steering.check_memory(RUN_BYTES.saturating_mul(places.end - places.start))?;
        let (runs, count) = (self.sample(places), variants.len());
        let units = Vec::from_iter(runs.chunk_by(|&a, &b| is_same_unit(self.job, self.is_for_choice, a, b)));
        let parts = (self.cost.get().of(runs.len() as u64, count) / WORK_A_PART).clamp(2, MOST_PARTS) as usize;
        // The parts take units in turn, so that the first few parts are a fair sample if time runs out.
        let part = |first: usize| units[first..].iter().step_by(parts).copied().flatten().copied().collect();
        let parts = (0..parts.min(units.len())).map(part).collect();
        let pass = Pass { is_for_choice: self.is_for_choice, parts, chosen: chosen.into(), variants };

        let (mut totals, mut sizes, mut played) =
            (vec![Totals::default(); 1 + count], pass.parts.iter().map(Vec::len), 0);
        let receive = &mut |part: Vec<Totals>| {
            totals.iter_mut().zip(&part).for_each(|(totals, more)| totals.add(more));
            played += sizes.next().unwrap_or(0) as u64;
            self.work_done.update(|done| done + part.iter().map(|totals| totals.work).sum::<u64>());
            self.steering.gauge.set((self.work_done.get() as f64 / self.work_expected.get() as f64).min(0.99));
        };
        let end = match self.steering.cluster.filter(|_| pass.parts() > 1) {
            Some(cluster) => cluster.play(&pass, &self.interrupt, receive),
            None => self.steering.play_parts(self.job, &pass, 0..pass.parts(), &self.interrupt, receive),
        };
        let is_interrupted = match end {
            Err(Error::Interrupted) => true,
            end => end.map(|()| false)?,
        };
        let (own, variants) = (totals.remove(0), totals);
        if own.runs > 0 {
            let work: u64 = variants.iter().map(|totals| totals.work).sum();
            self.cost.set(Cost { run: own.work / played, variant: 1 + work / (own.runs * count.max(1) as u64) });
        }
        Ok(Compared { runs: played, own, variants, is_interrupted })
    }

    /// Fails unless the scalar reference gives `chosen` the value that comparisons do on one run, both when that
    /// is played with them and when they are a variant of it.
    pub(super) fn confirm(&self, chosen: &[u32]) -> Result<()> {
        let (Steering { graph, how, settings, .. }, id) = (self.steering, self.job.grid.id(0));
        let left = how.graph(graph, chosen)?;
        let job = self.job.steered(&left, *how, chosen);
        let Some(expected) = scalar_value(&job, 0, &settings.interrupt)? else { return Ok(()) };
        let mut baseline = self.steering.baseline(self.job, &settings.interrupt, settings.memory);
        let (whole, without) = (baseline.play(id, chosen)?, baseline.play(id, &[])?);
        let change = if without.is_some() { baseline.vary(chosen)? } else { None };
        let as_variant = without.zip(change).map(|(without, change)| without + change.value);
        let agrees = |found: f64| agree(found, expected);
        match whole.is_some_and(agrees) && as_variant.is_none_or(agrees) {
            true => Ok(()),
            false => Err(Error::Mismatch(format!("the search and the reference give run ({id}) different values"))),
        }
    }
}

/// Runs that share thresholds are correlated, so an interval takes them as one. A search needs no interval.
fn is_same_unit(job: &Job, is_for_choice: bool, run: u64, other: u64) -> bool {
    let each = job.grid.runs_per_assignment();
    !is_for_choice && job.grid.assignments > 1 && run / each == other / each
}

impl Steering<'_> {
    fn check_memory(&self, bytes: u64) -> Result<()> {
        memory::check_budget(bytes, self.settings.memory)?;
        memory::check_room(bytes, || "the search".into())
    }

    fn baseline<'j>(&self, job: &'j Job<'j>, interrupt: &'j Interrupt, memory: u64) -> Baseline<'j> {
        Baseline::new(Task::new(job, job.grid.modes[0], 1, interrupt), self.how, !self.goal.counts_ones(), memory)
    }

    /// One part of a pass, for a [`Cluster`]: the totals of the choice, and then those of each variant.
    #[doc(hidden)]
    pub fn play_part(&self, pass: &Pass, part: usize) -> Result<Vec<Totals>> {
        ensure!(part < pass.parts(), "a pass of {} parts has no part {part}", pass.parts());
        let (plan, mut totals) =
            (if pass.is_for_choice { self.plan_for_choice()? } else { self.plan.clone() }, Vec::new());
        let (job, interrupt) = (Job::new(self.graph, &plan)?, &self.settings.interrupt);
        self.play_parts(&job, pass, part..part + 1, interrupt, &mut |played| totals = played).map(|()| totals)
    }

    fn play_parts(
        &self,
        job: &Job,
        pass: &Pass,
        parts: Range<usize>,
        interrupt: &Interrupt,
        receive: &mut dyn FnMut(Vec<Totals>),
    ) -> Result<()> {
        /// For each vertex: the baseline and the history of a typical run.
        const VERTEX_BYTES: u64 = 400;
        let each_thread = VARIANT_BYTES * pass.variants.len() as u64 + VERTEX_BYTES * self.graph.vertex_count() as u64;
        let most_threads = (self.settings.memory / each_thread).max(1) as usize;
        let (mut threads, mut left) = (parallel::thread_count(self.settings.threads)?.min(most_threads), parts);
        // A run may turn out too long for its thread's share of the memory. After a refusal, fewer threads try the rest.
        loop {
            let end = self.play_on_threads(job, pass, left.clone(), threads, interrupt, &mut |totals| {
                left.start += 1;
                receive(totals);
            });
            match end {
                Err(Error::Invalid(_)) if threads > 1 => threads /= 2,
                end => return end,
            }
        }
    }

    fn play_on_threads(
        &self,
        job: &Job,
        pass: &Pass,
        parts: Range<usize>,
        threads: usize,
        interrupt: &Interrupt,
        receive: &mut dyn FnMut(Vec<Totals>),
    ) -> Result<()> {
        /// Each slice of the variants plays the runs again, so a slice should have at least so many.
        const FEWEST_IN_A_SLICE: usize = 256;
        let (count, memory) = (pass.variants.len(), self.settings.memory);
        let for_totals = VARIANT_BYTES * count as u64;
        let size = count.div_ceil(threads.div_ceil(parts.len())).max(FEWEST_IN_A_SLICE);
        let slices = || (0..count.max(1)).step_by(size).map(|first| first..count.min(first + size));
        let tasks = parts.flat_map(|part| slices().map(move |slice| (part, slice)));

        let (abandon, mut whole) = (interrupt.inner(), Vec::new());
        let worker = || {
            let mut baseline = self.baseline(job, &abandon, (memory / threads as u64).saturating_sub(for_totals));
            Ok(move |(part, slice): (usize, Range<usize>)| play_slice(&mut baseline, job, pass, part, slice))
        };
        parallel::in_order(threads, tasks, &abandon, worker, |slice: Vec<Totals>| {
            // Every slice begins with the totals of the choice itself.
            whole.extend_from_slice(&slice[usize::from(!whole.is_empty())..]);
            if whole.len() > count {
                receive(std::mem::take(&mut whole));
            }
            Ok(())
        })
    }
}

fn play_slice(
    baseline: &mut Baseline,
    job: &Job,
    pass: &Pass,
    part: usize,
    slice: Range<usize>,
) -> Result<Vec<Totals>> {
    let (mut totals, mut of_unit) = (vec![Totals::default(); 1 + slice.len()], vec![(0.0, 0); 1 + slice.len()]);
    for unit in pass.parts[part].chunk_by(|&a, &b| is_same_unit(job, pass.is_for_choice, a, b)) {
        for &run in unit {
            let value = baseline.play(job.grid.id(run), &pass.chosen)?;
            totals[0].work += baseline.take_work();
            let Some(value) = value else { continue };
            of_unit[0] = (of_unit[0].0 + value, of_unit[0].1 + 1);
            for (variant, place) in pass.variants[slice.clone()].iter().zip(1..) {
                if let Some(change) = baseline.vary(variant)? {
                    of_unit[place] = (of_unit[place].0 + change.value, of_unit[place].1 + 1);
                    totals[place].changed += change.vertices;
                }
                totals[place].work += baseline.take_work();
            }
        }
        totals.iter_mut().zip(&mut of_unit).for_each(|(totals, unit)| totals.add_unit(std::mem::take(unit)));
    }
    Ok(totals)
}

/// Each vertex as a variant of its own.
pub(super) fn singly(vertices: &[u32]) -> Vec<Vec<u32>> {
    vertices.iter().map(|&vertex| vec![vertex]).collect()
}
