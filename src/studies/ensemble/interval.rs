//! The mean of a number that each finished run has, with its 95% interval.
//!
//! Runs that share thresholds are correlated, so the interval treats assignments as the independent unit. With a sum of
//! s(a) over the n(a) finished runs of assignment a, out of A, the mean is μ = Σs / Σn and its variance is
//! A / (A − 1) · Σ(s − μn)² / (Σn)².

/// Up to this sum, an assignment's moments are kept exactly.
const LARGEST_EXACT: u128 = 1 << 48;

/// Gathers that variance as the runs stream past.
#[derive(Debug, Clone, Default)]
pub(crate) struct Clusters {
    /// The assignment being read: its s in a whole part and a rounded one, and its n.
    open: (u128, f64, u128),
    pub(super) assignments: u64,
    /// Σs², Σsn and Σn² over the assignments before it, in the same two parts.
    exact: [u128; 3],
    rounded: [f64; 3],
}

impl Clusters {
    pub(super) fn add(&mut self, value: u64) {
        self.open = (self.open.0 + u128::from(value), self.open.1, self.open.2 + 1);
    }

    pub(super) fn add_rounded(&mut self, value: f64) {
        self.open = (self.open.0, self.open.1 + value, self.open.2 + 1);
    }

    pub(super) fn close_assignment(&mut self) {
        let (sum, more, runs) = std::mem::take(&mut self.open);
        self.assignments += u64::from(runs > 0);
        if more == 0.0 && sum <= LARGEST_EXACT {
            self.exact.iter_mut().zip([sum * sum, sum * runs, runs * runs]).for_each(|(moment, term)| *moment += term);
        } else {
            let (sum, runs) = (sum as f64 + more, runs as f64);
            self.rounded
                .iter_mut()
                .zip([sum * sum, sum * runs, runs * runs])
                .for_each(|(moment, term)| *moment += term);
        }
    }

    /// Once the last assignment is closed. With only one, it is over the single runs.
    pub(crate) fn interval(&self, spread: Spread) -> Option<[f64; 2]> {
        let (mean, count) = (spread.mean?, spread.count as f64);
        let reach = if self.assignments > 1 {
            let moments = std::array::from_fn(|moment| self.exact[moment] as f64 + self.rounded[moment]);
            half_width(moments, self.assignments, mean, count)?
        } else {
            let sd = spread.sd?;
            student(spread.count - 1) * sd / count.sqrt()
        };
        finite(reach).map(|reach| [mean - reach, mean + reach])
    }
}

/// Half of the interval of a `mean` over `count` runs, given Σs², Σsn and Σn² over two or more `units`.
pub(crate) fn half_width([ss, sn, nn]: [f64; 3], units: u64, mean: f64, count: f64) -> Option<f64> {
    let squares = finite(ss - 2.0 * mean * sn + mean * mean * nn)?.max(0.0);
    Some(student(units - 1) * (squares * units as f64 / (units as f64 - 1.0)).sqrt() / count)
}

/// Of the single runs. What is undefined, or too large for a float, is `None`.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    count: u64,
    pub(super) mean: Option<f64>,
    pub(super) sd: Option<f64>,
}

impl Spread {
    /// Each value comes with its number of runs.
    pub(crate) fn of(values: impl Iterator<Item = (f64, u64)> + Clone) -> Self {
        let count: u64 = values.clone().map(|(_, runs)| runs).sum();
        let total =
            |term: &dyn Fn(f64) -> f64| values.clone().map(|(value, runs)| term(value) * runs as f64).sum::<f64>();
        let mean = total(&|value| value) / count as f64;
        Self::new(count, mean, total(&|value| (value - mean) * (value - mean)))
    }

    /// `squares` is the sum of the squared distances from the `mean`.
    pub(super) fn new(count: u64, mean: f64, squares: f64) -> Self {
        let sd = (squares / (count as f64 - 1.0)).sqrt();
        Self { count, mean: finite(mean), sd: finite(sd).filter(|_| count > 1) }
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// The 97.5% point of Student's t: a table, then Fisher's expansion (Abramowitz and Stegun 26.7.5).
pub(crate) fn student(freedom: u64) -> f64 {
    const FEW: [f64; 7] = [12.706_205, 4.302_653, 3.182_446, 2.776_445, 2.570_582, 2.446_912, 2.364_624];
    const Z: f64 = 1.959_963_984_540_054;
    if let Some(&point) = FEW.get(freedom as usize - 1) {
        return point;
    }
    let square = Z * Z;
    let terms = [
        (square + 1.0) / 4.0,
        ((5.0 * square + 16.0) * square + 3.0) / 96.0,
        (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0,
        ((((79.0 * square + 776.0) * square + 1482.0) * square - 1920.0) * square - 945.0) / 92_160.0,
    ];
    Z * (1.0 + terms.iter().rev().fold(0.0, |sum, term| (sum + term) / freedom as f64))
}

#[test]
fn students_points_match_the_tables() {
    for (freedom, point) in [(1, 12.7062), (8, 2.3060), (19, 2.0930), (199, 1.9720), (1 << 40, 1.9600)] {
        assert!((student(freedom) - point).abs() < 1e-4, "{freedom}: {}", student(freedom));
    }
}
