//! An axis: the range that it shows, and round numbers to mark on it.

const MOST_TICKS: f64 = 7.0;

pub(super) struct Axis {
    low: f64,
    high: f64,
    pub(super) ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Shows all `values` with a margin, and from 0 exactly if `from_zero`.
    pub(super) fn linear(values: impl Iterator<Item = f64>, from_zero: bool, whole_ticks: bool) -> Self {
        let (mut low, mut high) =
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        if low > high {
            (low, high) = (0.0, 1.0);
        }
        low = if from_zero { low.min(0.0) } else { low };
        let margin = if high > low {
            (high - low) * 0.05
        } else {
            (low.abs() * 0.1).max(if whole_ticks || low == 0.0 { 1.0 } else { 0.0 })
        };
        (low, high) = (if from_zero && low == 0.0 { low } else { low - margin }, high + margin);
        let rough = ((high - low) / MOST_TICKS).max(if whole_ticks { 1.0 } else { 1e-12 });
        let power = 10f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|&step| step >= rough).unwrap_or(10.0 * power);
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let ticks = ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|multiple| multiple as f64 * step);
        Self { low, high, ticks: ticks.map(|tick| (tick, label(tick, decimals))).collect() }
    }

    /// One place for each name, at 0, 1, 2 and so on.
    pub(super) fn named(names: &[String]) -> Self {
        Self {
            low: -0.5,
            high: names.len() as f64 - 0.5,
            ticks: (0..).map(f64::from).zip(names.iter().cloned()).collect(),
        }
    }

    /// Where `value` lies, from 0 at the low end to 1 at the high end.
    pub(super) fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

fn label(value: f64, decimals: usize) -> String {
    let digits = if value.abs() >= 1000.0 && decimals == 0 {
        super::grouped(value.abs() as u128)
    } else {
        format!("{:.decimals$}", value.abs())
    };
    if value < 0.0 { format!("−{digits}") } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_lies_inside_between_distinct_ticks() {
        for values in [&[][..], &[0.0], &[5.0], &[0.1, 0.9], &[-2.5e6, -2.4e6], &[13.001, 13.002], &[0.0, 1e12]] {
            for (from_zero, whole) in [(false, false), (true, false), (true, true)] {
                let axis = Axis::linear(values.iter().copied(), from_zero, whole);
                assert!(values.iter().all(|&value| (0.0..=1.0).contains(&axis.share(value))), "{values:?}");
                assert!((1..=8).contains(&axis.ticks.len()), "{values:?}");
                assert!(axis.ticks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{values:?}");
            }
        }
    }
}
