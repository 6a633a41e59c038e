//! Statistics of the runs, for each mode and p, gathered as they stream past.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::interval::{Clusters, Spread};
use super::measured::{MeasureTally, Measured};
use crate::model::game::mode::Mode;
use crate::model::game::orbit::Orbit;
use crate::model::job::grid::RunId;
use crate::model::job::measures::Observable;
use crate::studies::ensemble::run::{Outcome, Run};

/// The statistics of one mode, for one p or for all of them pooled.
///
/// Unfinished runs count in `runs` and `unfinished` alone. A statistic is `None` where too few runs
/// finished to define it. Under [`Plan::long_cycles`](crate::Plan::long_cycles) it is also `None` where its type cannot hold it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The mode.
    pub mode: Mode,
    /// The probability of state 0; `None` for all runs of the mode pooled.
    pub p_zero: Option<f64>,
    /// The number of runs.
    pub runs: u64,
    /// The assignments that have a finished run.
    pub assignments: u64,
    /// The mean of the steps.
    pub mean_steps: Option<f64>,
    /// The 95% interval of that mean, over assignments; with only one, over its starts.
    pub ci95_steps: Option<[f64; 2]>,
    /// Their sample standard deviation.
    pub sd_steps: Option<f64>,
    /// Their minimum.
    pub min_steps: Option<u64>,
    /// The fewest steps within which half of the runs finish.
    pub median_steps: Option<u64>,
    /// The same for 90% of the runs.
    pub q90_steps: Option<u64>,
    /// The same for 99% of the runs.
    pub q99_steps: Option<u64>,
    /// Their maximum.
    pub max_steps: Option<u64>,
    /// The first run that takes that many.
    pub slowest: Option<RunId>,
    /// Runs of period 1.
    pub fixed_points: u64,
    /// Runs of period 2.
    pub two_cycles: u64,
    /// Runs of a longer period.
    pub longer_cycles: u64,
    /// Runs past the limit on steps.
    pub unfinished: u64,
    /// The mean of the `ones` measure.
    pub mean_ones: Option<f64>,
    /// The mean of the `changes` measure.
    pub mean_changes: Option<f64>,
    /// Each number of steps that occurs, with its number of runs. Those from `u64::MAX` on are left out.
    pub histogram: Vec<(u64, u64)>,
    /// The mean of the transients.
    pub mean_transient: Option<f64>,
    /// Its 95% interval, as for the steps.
    pub ci95_transient: Option<[f64; 2]>,
    /// The decimal logarithm of the shortest period that half of the runs do not pass.
    pub median_log10_period: Option<f64>,
    /// The 95% interval of `mean_ones`.
    pub ci95_ones: Option<[f64; 2]>,
    /// That of `mean_changes`.
    pub ci95_changes: Option<[f64; 2]>,
    /// The mean of the `cycle_ones` measure.
    pub mean_cycle_ones: Option<f64>,
    /// Its 95% interval.
    pub ci95_cycle_ones: Option<[f64; 2]>,
    /// The mean of the `cycle_disagreeing` measure.
    pub mean_cycle_disagreeing: Option<f64>,
    /// Its 95% interval.
    pub ci95_cycle_disagreeing: Option<[f64; 2]>,
    /// The share of the finished runs that [reach](crate::Plan::reach) what was asked.
    pub share_reaching: Option<f64>,
    /// Its 95% interval.
    pub ci95_share_reaching: Option<[f64; 2]>,
    /// The mean steps of those runs.
    pub mean_steps_reaching: Option<f64>,
    /// Its 95% interval.
    pub ci95_steps_reaching: Option<[f64; 2]>,
    /// Left out, since formats such as bincode need to know the fields in advance. [`fields_of`] adds it.
    #[serde(skip)]
    pub(crate) measured: Measured,
    /// The greatest [`Run::unsettled_island`].
    pub largest_unsettled_island: Option<u64>,
    /// The first run with the longest transient.
    #[serde(skip)]
    pub(crate) latest: Option<(Orbit, RunId)>,
    /// Histograms for figures.
    #[serde(skip)]
    pub(crate) transients: Vec<(u64, u64)>,
    #[serde(skip)]
    pub(crate) log10_periods: Vec<(f64, u64)>,
}

/// The groups as the front ends show them: with the deviation and the quantiles of each measure.
pub fn fields_of(groups: &[Group]) -> serde_json::Value {
    #[derive(Serialize)]
    struct Whole<'a> {
        #[serde(flatten)]
        group: &'a Group,
        #[serde(flatten)]
        measured: &'a Measured,
    }
    serde_json::json!(Vec::from_iter(groups.iter().map(|group| Whole { group, measured: &group.measured })))
}

/// What a summary leads with unless it is told. Where cycles are long, the steps say more about a least common multiple
/// than about how fast runs settle.
pub(crate) fn usual_lead(groups: &[Group]) -> Observable {
    let is_long =
        |group: &Group| has_long_cycles(group.mean_steps.unwrap_or(f64::NAN), group.mean_transient.unwrap_or(f64::NAN));
    if groups.iter().any(is_long) { Observable::Transient } else { Observable::Steps }
}

/// Whether the periods outweigh the transients in a group with these means. One that is missing is NaN.
fn has_long_cycles(steps: f64, transient: f64) -> bool {
    const LONGEST_SHORT_PERIOD: f64 = 10.0;
    !transient.is_nan() && (steps.is_nan() || steps - transient - 1.0 > transient.max(LONGEST_SHORT_PERIOD))
}

impl Group {
    /// The mean of any number that its runs have.
    pub fn mean(&self, of: Observable) -> Option<f64> {
        match of {
            Observable::Steps => self.mean_steps,
            Observable::Transient => self.mean_transient,
            measure => self.measured.0.get(&measure)?.mean,
        }
    }

    /// The 95% interval of that mean.
    pub fn ci95(&self, of: Observable) -> Option<[f64; 2]> {
        match of {
            Observable::Steps => self.ci95_steps,
            Observable::Transient => self.ci95_transient,
            measure => self.measured.0.get(&measure)?.ci95,
        }
    }

    /// The least value that so many `percent` of the finished runs do not pass, to three decimal places.
    pub fn percentile(&self, of: Observable, percent: u64) -> Option<f64> {
        percentile(&self.distribution(of), self.runs - self.unfinished, percent)
    }

    /// Each value that occurs, with its number of runs.
    pub(crate) fn distribution(&self, of: Observable) -> Vec<(f64, u64)> {
        let whole = |histogram: &[(u64, u64)]| histogram.iter().map(|&(value, runs)| (value as f64, runs)).collect();
        match of {
            Observable::Steps => whole(&self.histogram),
            Observable::Transient => whole(&self.transients),
            measure => self.measured.0.get(&measure).map(|own| own.histogram.clone()).unwrap_or_default(),
        }
    }

    pub(crate) fn half_width(&self, of: Observable) -> Option<f64> {
        self.ci95(of).map(|[low, high]| (high - low) / 2.0)
    }
}

/// Gathers [`Group`]s in memory that grows with the number of distinct results, and not with that of the runs.
#[derive(Debug, Clone, Default)]
pub struct Summary {
    /// By mode and then by the bits of p, which order as p does; pooled comes last.
    tallies: BTreeMap<(Mode, u64), Tally>,
}

const POOLED: u64 = u64::MAX;
/// Up to this period a run costs one entry, which matters on tiny graphs. Past it, there would be too many pairs.
const LONGEST_LISTED: u64 = 64;

impl Summary {
    /// Takes in more runs. Those of one assignment must be adjacent, as in the run table.
    pub fn add(&mut self, runs: &[Run]) {
        for alike in runs.chunk_by(|a, b| (a.id.mode, a.id.p_zero) == (b.id.mode, b.id.p_zero)) {
            for p_zero in alike[0].id.p_zero.map(f64::to_bits).into_iter().chain([POOLED]) {
                let tally = self.tallies.entry((alike[0].id.mode, p_zero)).or_default();
                alike.iter().for_each(|run| tally.add(run));
            }
        }
    }

    /// How many runs it has taken in.
    pub fn runs(&self) -> u64 {
        let pooled = self.tallies.iter().filter(|((_, bits), _)| *bits == POOLED);
        pooled.flat_map(|(_, tally)| tally.outcomes).sum()
    }

    /// For each mode, a group for each p and then the pooled one.
    pub fn groups(&self) -> Vec<Group> {
        let p_zero = |bits: u64| (bits != POOLED).then(|| f64::from_bits(bits));
        self.tallies.iter().map(|(&(mode, bits), tally)| tally.clone().into_group(mode, p_zero(bits))).collect()
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tally {
    /// The runs by their transient and their period, with 0 for any past [`LONGEST_LISTED`].
    orbits: FxHashMap<(u64, u64), u64>,
    /// Those of a longer period: by their steps, and by the bits of the period's logarithm. From `u64::MAX` steps on,
    /// by the bits of the nearest float.
    long_steps: BTreeMap<u64, u64>,
    long_periods: BTreeMap<u64, u64>,
    rounded_steps: BTreeMap<u64, u64>,
    /// By [`Outcome`].
    outcomes: [u64; 4],
    slowest: Option<(Orbit, RunId)>,
    latest: Option<(Orbit, RunId)>,
    largest_unsettled_island: Option<u64>,
    measures: Option<Box<MeasureTally>>,
    /// The assignment being read.
    assignment: u64,
    steps: Clusters,
    transients: Clusters,
}

impl Tally {
    pub(super) fn add(&mut self, run: &Run) {
        self.outcomes[Outcome::of(run.orbit) as usize] += 1;
        self.largest_unsettled_island = self.largest_unsettled_island.max(run.unsettled_island);
        let Some(orbit) = run.orbit else { return };
        if std::mem::replace(&mut self.assignment, run.id.assignment) != run.id.assignment {
            self.close_assignment();
        }
        let (steps, is_long) = (orbit.steps(), orbit.period > LONGEST_LISTED);
        *self.orbits.entry((orbit.transient, if is_long { 0 } else { orbit.period })).or_default() += 1;
        self.transients.add(orbit.transient);
        if is_long {
            *self.long_periods.entry(orbit.log10_period().to_bits()).or_default() += 1;
        }
        if steps == u64::MAX {
            let rounded = orbit.rounded_steps();
            *self.rounded_steps.entry(rounded.to_bits()).or_default() += 1;
            self.steps.add_rounded(rounded);
        } else {
            self.steps.add(steps);
            if is_long {
                *self.long_steps.entry(steps).or_default() += 1;
            }
        }
        let is_slower =
            |most: Orbit| steps > most.steps() || (steps == u64::MAX && orbit.exact_steps() > most.exact_steps());
        if self.slowest.is_none_or(|(most, _)| is_slower(most)) {
            self.slowest = Some((orbit, run.id));
        }
        if self.latest.is_none_or(|(longest, _)| orbit.transient > longest.transient) {
            self.latest = Some((orbit, run.id));
        }
        if Observable::MEASURES.iter().any(|&measure| run.measure(measure).is_some()) {
            self.measures.get_or_insert_default().add(run);
        }
    }

    fn close_assignment(&mut self) {
        self.steps.close_assignment();
        self.transients.close_assignment();
        self.measures.iter_mut().for_each(|measures| measures.close_assignment());
    }

    pub(super) fn into_group(mut self, mode: Mode, p_zero: Option<f64>) -> Group {
        self.close_assignment();
        let [fixed_points, two_cycles, longer_cycles, unfinished] = self.outcomes;
        let finished = fixed_points + two_cycles + longer_cycles;
        let (mut histogram, mut transients) = (self.long_steps, BTreeMap::new());
        for ((transient, period), runs) in self.orbits {
            *transients.entry(transient).or_default() += runs;
            if period > 0 {
                let orbit = Orbit::new(transient, period);
                *histogram.entry(orbit.steps()).or_default() += runs;
                *self.long_periods.entry(orbit.log10_period().to_bits()).or_default() += runs;
            }
        }
        let (histogram, transients) = (Vec::from_iter(histogram), Vec::from_iter(transients));
        let (of_whole, of_bits) =
            (|&(value, runs): &(u64, u64)| (value as f64, runs), |(&bits, &runs)| (f64::from_bits(bits), runs));
        let log10_periods = Vec::from_iter(self.long_periods.iter().map(of_bits));
        let steps = Spread::of(histogram.iter().map(of_whole).chain(self.rounded_steps.iter().map(of_bits)));
        let transient = Spread::of(transients.iter().map(of_whole));
        let (measured, [reaching, steps_reaching]) = self.measures.map(|tally| tally.statistics()).unwrap_or_default();
        let [ones, changes, cycle_ones, cycle_disagreeing] = Observable::MEASURES
            .map(|measure| measured.0.get(&measure).map_or((None, None), |own| (own.mean, own.ci95)));
        Group {
            mode,
            p_zero,
            runs: finished + unfinished,
            assignments: self.steps.assignments,
            mean_steps: steps.mean,
            ci95_steps: self.steps.interval(steps),
            sd_steps: steps.sd,
            min_steps: percentile(&histogram, finished, 0),
            median_steps: percentile(&histogram, finished, 50),
            q90_steps: percentile(&histogram, finished, 90),
            q99_steps: percentile(&histogram, finished, 99),
            max_steps: percentile(&histogram, finished, 100),
            slowest: self.slowest.map(|(_, id)| id),
            fixed_points,
            two_cycles,
            longer_cycles,
            unfinished,
            mean_ones: ones.0,
            mean_changes: changes.0,
            histogram,
            mean_transient: transient.mean,
            ci95_transient: self.transients.interval(transient),
            median_log10_period: percentile(&log10_periods, finished, 50),
            ci95_ones: ones.1,
            ci95_changes: changes.1,
            mean_cycle_ones: cycle_ones.0,
            ci95_cycle_ones: cycle_ones.1,
            mean_cycle_disagreeing: cycle_disagreeing.0,
            ci95_cycle_disagreeing: cycle_disagreeing.1,
            share_reaching: reaching.mean,
            ci95_share_reaching: reaching.ci95.map(|ends| ends.map(|end| end.clamp(0.0, 1.0))),
            mean_steps_reaching: steps_reaching.mean,
            ci95_steps_reaching: steps_reaching.ci95,
            measured,
            largest_unsettled_island: self.largest_unsettled_island,
            latest: self.latest,
            transients,
            log10_periods,
        }
    }
}

/// The least value that so many `percent` of all `runs` do not pass. The histogram may leave out the largest values.
pub(crate) fn percentile<T: Copy>(histogram: &[(T, u64)], runs: u64, percent: u64) -> Option<T> {
    let mut seen = 0;
    histogram.iter().find_map(|&(value, count)| {
        seen += count;
        (seen * 100 >= runs * percent).then_some(value)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pooled(assignments: &[&[u64]]) -> Group {
        let mut summary = Summary::default();
        for (steps, assignment) in assignments.iter().zip(0..) {
            for (&steps, start) in steps.iter().zip(0..) {
                let orbit = (steps > 0).then(|| Orbit::new(steps - 2, 1));
                summary.add(&[Run::new(RunId::new(Mode::Sn, assignment, Some(0.5), start), orbit)]);
            }
        }
        summary.groups().pop().unwrap()
    }

    #[test]
    fn the_interval_is_that_of_the_assignment_means() {
        // The means 3, 5 and 10 have a standard error of sqrt(13 / 3).
        let group = pooled(&[&[2, 4], &[5, 5], &[8, 12]]);
        assert_eq!(group.mean_steps, Some(6.0));
        assert!((group.ci95_steps.unwrap()[1] - 6.0 - 4.302_653 * (13.0f64 / 3.0).sqrt()).abs() < 1e-9);
        assert!((group.sd_steps.unwrap() - (62.0f64 / 5.0).sqrt()).abs() < 1e-12);
        assert_eq!([group.min_steps, group.median_steps, group.q90_steps], [Some(2), Some(5), Some(12)]);
        assert_eq!(group.slowest, Some(RunId::new(Mode::Sn, 2, Some(0.5), 1)));
    }

    #[test]
    fn unfinished_runs_stay_out_of_the_means() {
        let group = pooled(&[&[0, 4, 6], &[0, 0, 0]]);
        assert_eq!((group.runs, group.unfinished, group.assignments, group.mean_steps), (6, 4, 1, Some(5.0)));
        let group = pooled(&[&[0]]);
        assert_eq!((group.mean_steps, group.ci95_steps, group.max_steps), (None, None, None));
    }
}
