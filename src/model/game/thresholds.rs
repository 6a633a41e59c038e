//! The ways to give every vertex a threshold.

use std::fmt;
use std::str::FromStr;

use super::mode::{Mode, Span};
use super::normal;
use crate::base::error::{Error, Result, ensure};
use crate::model::graph::Graph;

/// Fractions are kept to nine decimal places, so that 0.1 of 30 is exactly 3.
const FRACTION_UNITS: i64 = 1_000_000_000;
/// A fraction is taken for k of w within this distance, which allows for the 15 digits that R and Excel write.
const DOUBLE_ERROR: f64 = 1e-15;
/// Up to this w, a single-precision float tells k of w from its neighbours with digits to spare.
const WIDEST_FOR_SINGLES: u32 = 1 << 16;
/// Decimal thresholds keep six places, as weights do.
const DECIMAL_UNITS: i64 = 1_000_000;
/// A fraction further from 0 counts as this far. Only logit noise can tell.
const LARGEST_FRACTION: f64 = 4.0;
/// No score comes near this.
const LARGEST_DECIMAL: f64 = 1e12;

/// A rule or a table of thresholds. Below, the scores of a vertex range from low to low + w. Without
/// weights low is 0, and w is its degree, plus one in SE mode.
///
/// A table has one vector for each assignment, in canonical vertex order.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Thresholds {
    /// Drawn from low + 1 to low + w for each assignment; low + 1 where w is 0.
    #[default]
    Uniform,
    /// More than half: low + ⌊w/2⌋ + 1.
    Majority,
    /// The same for every vertex.
    Constant(u32),
    /// low + ⌈F·w⌉ for F from 0 to 1; above low unless F is 0. F keeps nine decimal places, but the float nearest to
    /// k/w is exactly that.
    Fraction(f64),
    /// A table.
    Given(Vec<Vec<u32>>),
    /// As `Fraction`, with F exactly a numerator over a denominator.
    Ratio(u32, u32),
    /// As `Fraction`, with a table of F. Below 0 the vertex always picks 1, and above 1 never.
    Fractions(Vec<Vec<f64>>),
    /// As `Constant`, for a weighted graph: any number, kept to six decimal places.
    ConstantDecimal(f64),
    /// As `Given`, for a weighted graph: any numbers, kept to six decimal places.
    GivenDecimal(Vec<Vec<f64>>),
    /// As `Fractions`, with F drawn for each vertex and assignment from the normal distribution of this mean and
    /// standard deviation.
    Normal(f64, f64),
    /// Drawn evenly from above 0 to this, for each vertex and assignment, whatever its w.
    UniformUpTo(f64),
}

/// Where a vertex is torn between the states, counted from its lowest score. It need not be whole.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    /// The least whole score that is above it, and the least that reaches it. They differ by a tie.
    pub(crate) above: i64,
    pub(crate) reaching: i64,
    /// The score from which the vertex picks 1 where ties get no rule of their own.
    pub(crate) threshold: i64,
    /// The level itself.
    pub(crate) value: f64,
}

impl Level {
    #[inline(always)]
    fn at(numerator: i64, denominator: i64, low: i64) -> Self {
        let reaching = -(-numerator).div_euclid(denominator) - low;
        let value = numerator as f64 / denominator as f64 - low as f64;
        Self { above: numerator.div_euclid(denominator) + 1 - low, reaching, threshold: reaching, value }
    }

    #[inline(always)]
    fn share(numerator: i64, denominator: i64, span: Span) -> Self {
        let of = |width: u32| Self::at(numerator * i64::from(width), denominator, 0);
        Self { threshold: of(span.width.max(1)).reaching, ..of(span.width) }
    }

    #[inline(always)]
    fn fraction(fraction: f64, span: Span) -> Self {
        let fraction = fraction.clamp(-LARGEST_FRACTION, LARGEST_FRACTION);
        if span.width == 0 && !(0.0..=1.0).contains(&fraction) {
            return Self::at(if fraction < 0.0 { -1 } else { 1 }, 1, 0);
        }
        let (units, width) = ((fraction * FRACTION_UNITS as f64).round(), f64::from(span.width));
        if units / FRACTION_UNITS as f64 != fraction && span.width > 0 {
            let count = (fraction * width).round();
            let is_single = span.width <= WIDEST_FOR_SINGLES && f64::from((count / width) as f32) == fraction;
            if is_single || (count / width - fraction).abs() <= DOUBLE_ERROR {
                return Self::at(count as i64, 1, 0);
            }
        }
        Self::share(units as i64, FRACTION_UNITS, span)
    }
}

fn as_whole(value: f64) -> Option<u32> {
    Some(value as u32).filter(|&whole| f64::from(whole) == value)
}

/// A single column serves every assignment.
#[inline(always)]
fn column<T>(columns: &[Vec<T>], assignment: u64) -> &[T] {
    &columns[if columns.len() == 1 { 0 } else { assignment as usize }]
}

impl Thresholds {
    /// A table of any numbers: `Given` if all are whole and fit it, and otherwise `GivenDecimal`.
    pub fn from_numbers(columns: Vec<Vec<f64>>) -> Self {
        let whole = columns.iter().map(|column| column.iter().copied().map(as_whole).collect()).collect::<Option<_>>();
        whole.map_or(Self::GivenDecimal(columns), Self::Given)
    }

    /// Whether each assignment draws its levels as real numbers.
    pub(crate) fn draws_levels(&self) -> bool {
        matches!(self, Self::Normal(..) | Self::UniformUpTo(_))
    }

    /// The level of `vertex`; `None` if the engines draw its threshold, which then never ties. A level that is drawn
    /// rises with the random `word`.
    #[inline(always)]
    pub(crate) fn level(&self, assignment: u64, vertex: usize, span: Span, word: u32) -> Option<Level> {
        let whole = |threshold: u32| Level::at(i64::from(threshold) * i64::from(span.scale), 1, span.low);
        let decimal = |threshold: f64| {
            let units = (threshold.clamp(-LARGEST_DECIMAL, LARGEST_DECIMAL) * DECIMAL_UNITS as f64).round() as i64;
            Level::at(units, DECIMAL_UNITS / i64::from(span.scale), span.low)
        };
        Some(match self {
            Self::Uniform => return None,
            Self::Majority => {
                let half = Level::share(1, 2, span);
                Level { threshold: half.above, ..half }
            }
            Self::Constant(threshold) => whole(*threshold),
            Self::Given(columns) => whole(column(columns, assignment)[vertex]),
            Self::ConstantDecimal(threshold) => decimal(*threshold),
            Self::GivenDecimal(columns) => decimal(column(columns, assignment)[vertex]),
            Self::Fraction(share) => Level::fraction(*share, span),
            Self::Fractions(columns) => Level::fraction(column(columns, assignment)[vertex], span),
            Self::Normal(mean, deviation) => Level::fraction(mean + deviation * normal::of_word(word), span),
            Self::UniformUpTo(most) => {
                let most = (most * DECIMAL_UNITS as f64).round() as u64;
                let units = ((u128::from(word) + 1) * u128::from(most)).div_ceil(1 << 32) as i64;
                let level = Level::at(units, DECIMAL_UNITS / i64::from(span.scale), span.low);
                Level { above: level.reaching, ..level }
            }
            Self::Ratio(numerator, denominator) => Level::share((*numerator).into(), (*denominator).into(), span),
        })
    }

    /// Checks all that one assignment uses.
    pub(crate) fn validate(&self, graph: &Graph, assignment: u64) -> Result<()> {
        let vertices = graph.vertex_count();
        let check_length = |length: usize| {
            ensure!(length == vertices, "each given assignment needs a threshold for each of the {vertices} vertices");
            Ok(())
        };
        let check_fraction = |fraction: &f64| {
            ensure!((0.0..=1.0).contains(fraction), "a threshold fraction lies between 0 and 1, unlike {fraction}");
            Ok(())
        };
        let check_decimal = |&threshold: &f64| {
            ensure!(threshold.is_finite(), "a threshold is a finite number, unlike {threshold}");
            ensure!(
                graph.is_weighted() || as_whole(threshold).is_some(),
                "without --weights a threshold is a whole number from 0 to {}, unlike {threshold}",
                u32::MAX
            );
            Ok(())
        };
        match self {
            _ if self.given_count() == Some(0) => check_length(0),
            Self::Uniform | Self::Majority | Self::Constant(_) => Ok(()),
            Self::Fraction(fraction) => check_fraction(fraction),
            Self::Ratio(numerator, denominator) => check_fraction(&(f64::from(*numerator) / f64::from(*denominator))),
            Self::ConstantDecimal(threshold) => check_decimal(threshold),
            Self::Given(columns) => check_length(column(columns, assignment).len()),
            Self::Fractions(columns) => {
                check_length(column(columns, assignment).len())?;
                ensure!(column(columns, assignment).iter().all(|own| own.is_finite()), "a fraction is a finite number");
                Ok(())
            }
            Self::Normal(mean, deviation) => {
                ensure!(
                    mean.is_finite() && (0.0..=LARGEST_DECIMAL).contains(deviation),
                    "{self}: the mean is a finite number, and the standard deviation is 0 or more"
                );
                Ok(())
            }
            Self::UniformUpTo(most) => {
                ensure!(
                    (1e-6..=LARGEST_DECIMAL).contains(most),
                    "{self}: the W of uniform:W lies between 1e-6 and 1e12"
                );
                Ok(())
            }
            Self::GivenDecimal(columns) => {
                check_length(column(columns, assignment).len())?;
                column(columns, assignment).iter().try_for_each(check_decimal)
            }
        }
    }

    /// The number of columns, if it is a table.
    pub(crate) fn given_count(&self) -> Option<u64> {
        match self {
            Self::Given(columns) => Some(columns.len() as u64),
            Self::Fractions(columns) | Self::GivenDecimal(columns) => Some(columns.len() as u64),
            _ => None,
        }
    }

    /// How many of its fractions lie outside 0 to 1.
    pub(crate) fn outlying_fractions(&self) -> usize {
        let Self::Fractions(columns) = self else { return 0 };
        columns.iter().flatten().filter(|fraction| !(0.0..=1.0).contains(*fraction)).count()
    }

    /// Whether it is a constant with more decimal places than are kept.
    pub(crate) fn is_rounded(&self) -> bool {
        let units = DECIMAL_UNITS as f64;
        matches!(*self, Self::ConstantDecimal(threshold) if (threshold * units).round() / units != threshold)
    }

    /// Whether rounding all its fractions to nine places, as releases up to 0.2.0 did, could give another game. With no
    /// `graph`, that is on any graph.
    pub(crate) fn needs_exact_fractions(&self, graph: Option<&Graph>, modes: &[Mode], has_ties: bool) -> bool {
        let rounded = |fraction: f64| (fraction * FRACTION_UNITS as f64).round() / FRACTION_UNITS as f64;
        let differs = |fraction: f64, mut vertices: std::ops::Range<usize>| {
            let differs_over = |span: Span| {
                let [new, old] = [fraction, rounded(fraction)].map(|fraction| Level::fraction(fraction, span));
                new.threshold != old.threshold || (has_ties && new.above != old.above)
            };
            rounded(fraction) != fraction
                && graph.is_none_or(|graph| {
                    vertices.any(|vertex| modes.iter().any(|mode| differs_over(mode.span(graph, vertex))))
                })
        };
        match self {
            Self::Fraction(fraction) => differs(*fraction, 0..graph.map_or(0, Graph::vertex_count)),
            Self::Fractions(columns) => {
                let mut fractions = columns.iter().flat_map(|column| column.iter().enumerate());
                fractions.any(|(vertex, &fraction)| differs(fraction, vertex..vertex + 1))
            }
            _ => false,
        }
    }

    /// A fraction that looks like a rounded k/w and yet takes k + 1 at some vertex, with that k and w.
    pub(crate) fn just_above_a_ratio(&self, graph: &Graph, modes: &[Mode]) -> Option<(f64, i64, u32)> {
        /// The largest error from rounding k/w to six decimal places.
        const NEAR: f64 = 5e-7;
        const WIDEST: u32 = 30;
        let test = |fraction: f64, vertex: usize| {
            modes.iter().map(|mode| mode.span(graph, vertex)).filter(|span| span.width <= WIDEST).find_map(|span| {
                let count = Level::fraction(fraction, span).reaching - 1;
                let is_near = count > 0 && fraction <= 1.0 && fraction - count as f64 / f64::from(span.width) <= NEAR;
                is_near.then_some((fraction, count, span.width))
            })
        };
        match self {
            Self::Fraction(fraction) => (0..graph.vertex_count()).find_map(|vertex| test(*fraction, vertex)),
            // It takes over 0.1% of the vertices, since a few random fractions are that near by chance.
            Self::Fractions(columns) => {
                let mut near = columns.first()?.iter().enumerate().filter_map(|(vertex, &own)| test(own, vertex));
                near.nth(graph.vertex_count() / 1000)
            }
            _ => None,
        }
    }

    /// Whether `text` is meant as a rule, well formed or not, and so not as the name of a file.
    pub(crate) fn is_rule(text: &str) -> bool {
        ["uniform", "majority", "constant", "fraction"].contains(&text.split(':').next().unwrap_or(""))
            || text.starts_with("normal:")
    }
}

/// Reads `uniform`, `majority`, `constant:K`, `fraction:F`, `fraction:A/B`, `normal:M,S` or `uniform:W`.
impl FromStr for Thresholds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let constant = |value: &str| {
            let number = value.parse().ok().filter(|number: &f64| number.is_finite())?;
            Some(as_whole(number).map_or(Self::ConstantDecimal(number), Self::Constant))
        };
        let fraction = |value: &str| match value.split_once('/') {
            None => value.parse().ok().filter(|f| (0.0..=1.0).contains(f)).map(Self::Fraction),
            Some((numerator, denominator)) => {
                let (numerator, denominator) = (numerator.parse().ok()?, denominator.parse().ok()?);
                (numerator <= denominator && denominator > 0).then_some(Self::Ratio(numerator, denominator))
            }
        };
        let rule = match text.split_once(':') {
            None if text == "uniform" => Some(Self::Uniform),
            None if text == "majority" => Some(Self::Majority),
            Some(("constant", value)) => constant(value),
            Some(("fraction", value)) => fraction(value),
            Some(("normal", both)) => {
                both.split_once(',').and_then(|(mean, sd)| Some(Self::Normal(mean.parse().ok()?, sd.parse().ok()?)))
            }
            Some(("uniform", most)) => most.parse().ok().map(Self::UniformUpTo),
            _ => None,
        };
        let forms = "uniform, uniform:W, normal:M,S, majority, constant:K, or fraction:F with F from 0 to 1, such as 0.25 or 1/3";
        rule.ok_or_else(|| Error::Invalid(format!("`{text}` is not a threshold rule; write {forms}")))
    }
}

impl fmt::Display for Thresholds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uniform => f.write_str("uniform"),
            Self::Majority => f.write_str("majority"),
            Self::Constant(threshold) => write!(f, "constant:{threshold}"),
            Self::ConstantDecimal(threshold) => write!(f, "constant:{threshold}"),
            Self::Fraction(fraction) => write!(f, "fraction:{fraction}"),
            Self::Ratio(numerator, denominator) => write!(f, "fraction:{numerator}/{denominator}"),
            Self::Given(_) | Self::GivenDecimal(_) => f.write_str("given"),
            Self::Fractions(_) => f.write_str("fractions"),
            Self::Normal(mean, deviation) => write!(f, "normal:{mean},{deviation}"),
            Self::UniformUpTo(most) => write!(f, "uniform:{most}"),
        }
    }
}
