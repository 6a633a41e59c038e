//! The statistics of the measures of one group's runs.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::interval::{Clusters, Spread};
use super::run::Run;
use super::summary::percentile;
use crate::model::job::measures::Observable;

/// Values are counted in steps of one over this, so that their number does not grow with the runs.
const RESOLUTION: f64 = 1000.0;

#[derive(Debug, Clone, Default)]
struct Values {
    count: u64,
    sum: f64,
    /// The sum of the squared distances from the mean, kept up to date by Welford's method.
    squares: f64,
    clusters: Clusters,
    /// By the bits of the rounded value.
    counts: FxHashMap<u64, u64>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Statistics {
    pub(crate) mean: Option<f64>,
    pub(crate) ci95: Option<[f64; 2]>,
    pub(crate) sd: Option<f64>,
    pub(crate) histogram: Vec<(f64, u64)>,
}

impl Values {
    fn add(&mut self, value: f64) {
        let before = self.count as f64;
        let mean_before = if self.count > 0 { self.sum / before } else { value };
        (self.count, self.sum) = (self.count + 1, self.sum + value);
        self.squares += (value - mean_before).powi(2) * before / (before + 1.0);
        self.clusters.add_rounded(value);
        *self.counts.entry(((value * RESOLUTION).round() / RESOLUTION).to_bits()).or_default() += 1;
    }

    fn statistics(&self) -> Statistics {
        let histogram = Vec::from_iter(
            BTreeMap::from_iter(&self.counts).into_iter().map(|(&bits, &runs)| (f64::from_bits(bits), runs)),
        );
        let spread = Spread::new(self.count, self.sum / self.count as f64, self.squares);
        Statistics { mean: spread.mean, ci95: self.clusters.interval(spread), sd: spread.sd, histogram }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct MeasureTally {
    /// In the order of [`Observable::MEASURES`].
    measures: [Values; 4],
    /// 1 for a run that reaches the share asked for and 0 for another; and the steps of the former.
    reaching: [Values; 2],
}

impl MeasureTally {
    pub(super) fn add(&mut self, run: &Run) {
        for (values, measure) in self.measures.iter_mut().zip(Observable::MEASURES) {
            run.measure(measure).into_iter().for_each(|value| values.add(value));
        }
        if let Some((reaches, orbit)) = run.reaches.zip(run.orbit) {
            self.reaching[0].add(reaches.into());
            if reaches {
                self.reaching[1].add(orbit.rounded_steps());
            }
        }
    }

    pub(super) fn close_assignment(&mut self) {
        self.measures.iter_mut().chain(&mut self.reaching).for_each(|values| values.clusters.close_assignment());
    }

    /// Those of the measures, of reaching, and of the steps of the runs that reach.
    pub(super) fn statistics(&self) -> (Measured, [Statistics; 2]) {
        let measures = Observable::MEASURES.into_iter().zip(&self.measures).filter(|(_, values)| values.count > 0);
        let measured = Measured(measures.map(|(measure, values)| (measure, values.statistics())).collect());
        (measured, self.reaching.each_ref().map(Values::statistics))
    }
}

/// The measures that some run has. It is serialised as their deviations and quantiles.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Measured(pub(crate) BTreeMap<Observable, Statistics>);

impl Statistics {
    pub(crate) fn quantile(&self, percent: u64) -> Option<f64> {
        percentile(&self.histogram, self.histogram.iter().map(|(_, runs)| runs).sum(), percent)
    }
}

impl Serialize for Measured {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        for (measure, statistics) in &self.0 {
            fields.serialize_entry(&format!("sd_{}", measure.name()), &statistics.sd)?;
            for (name, percent) in [("min", 0), ("median", 50), ("q90", 90), ("q99", 99), ("max", 100)] {
                fields.serialize_entry(&format!("{name}_{}", measure.name()), &statistics.quantile(percent))?;
            }
        }
        fields.end()
    }
}

#[test]
fn the_deviation_is_that_of_the_values_before_they_are_rounded() {
    let mut values = Values::default();
    [1.0001, 1.0002, 1.0003].into_iter().for_each(|value| values.add(value));
    let Statistics { sd, histogram, .. } = values.statistics();
    assert!(histogram == [(1.0, 3)] && (sd.unwrap() - 0.0001).abs() < 1e-12);
}
