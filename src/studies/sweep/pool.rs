//! The mean of a point's repeats. Each has a graph and runs of its own, so they are the independent unit.

use serde::{Deserialize, Serialize};

use super::study::Reading;
use crate::model::game::mode::Mode;
use crate::studies::ensemble::interval::student;

/// A mean over the repeats that have a value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Mean {
    pub(crate) value: f64,
    /// Student's over the repeats; or if those do not differ, that of one of them.
    pub(crate) ci95: Option<[f64; 2]>,
}

/// The means of one point, for one mode and p or with no p for all pooled.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub(crate) mode: Mode,
    pub(crate) p_zero: Option<f64>,
    pub(crate) means: Vec<(String, Option<Mean>)>,
    /// Whether most repeats were still drifting. It takes a majority, since one can seem to drift by chance.
    pub(crate) is_drifting: bool,
}

impl Row {
    pub(crate) fn mean(&self, field: &str) -> Option<Mean> {
        self.means.iter().find(|(name, _)| name == field)?.1
    }

    /// Whether it has the steps without the transient, and they could be mostly periods.
    pub(super) fn hides_long_cycles(&self) -> bool {
        const FEW_STEPS: f64 = 12.0;
        let value = |field| self.mean(field).map_or(0.0, |mean| mean.value);
        let others = ["share_fixed_points", "share_two_cycles", "share_unfinished"];
        self.mean("mean_transient").is_none()
            && value("mean_steps") > FEW_STEPS
            && others.into_iter().map(value).sum::<f64>() < 0.5
    }
}

/// What follows `ci95_` in the name of the interval of a field, as in the commands' own results.
pub fn interval_name(field: &str) -> &str {
    field.strip_prefix("mean_").unwrap_or(field)
}

fn mean(values: Vec<f64>) -> Option<Mean> {
    let count = values.len() as f64;
    let value = Some(values.iter().sum::<f64>() / count).filter(|value| value.is_finite())?;
    let squares: f64 = values.iter().map(|own| (own - value) * (own - value)).sum();
    let reach = (values.len() > 1).then(|| student(values.len() as u64 - 1) * (squares / count / (count - 1.0)).sqrt());
    Some(Mean { value, ci95: reach.filter(|reach| reach.is_finite()).map(|reach| [value - reach, value + reach]) })
}

/// The rows of one point, from the readings of each of its repeats.
pub(super) fn pool(repeats: &[Vec<Reading>]) -> Vec<Row> {
    let row = |(place, first): (usize, &Reading)| {
        let readings = || repeats.iter().filter_map(|readings| readings.get(place));
        let of_field = |field: usize, name: &str| {
            let values = Vec::from_iter(readings().filter_map(|reading| reading.means.get(field)?.1));
            // Repeats that are all alike are one measurement, whose own assignments say how sure it is.
            let are_alike = values.iter().all(|value| *value == values[0]);
            let own = readings().map(|reading| &reading.intervals).find(|intervals| are_alike && !intervals.is_empty());
            let own = own.map(|intervals| intervals.iter().find(|(own, _)| own == name).map(|&(_, ci95)| ci95));
            mean(values).map(|mean| Mean { ci95: own.unwrap_or(mean.ci95), ..mean })
        };
        let means = Vec::from_iter(
            first.means.iter().enumerate().map(|(field, (name, _))| (name.clone(), of_field(field, name))),
        );
        let is_drifting = 2 * readings().filter(|reading| reading.is_drifting).count() > repeats.len();
        Row { mode: first.mode, p_zero: first.p_zero, means, is_drifting }
    };
    repeats.first().into_iter().flatten().enumerate().map(row).collect()
}
