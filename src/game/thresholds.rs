//! The ways to give every vertex a threshold.

use std::fmt;
use std::str::FromStr;

use super::{Game, Mode};
use crate::ensemble::stream::Key;
use crate::error::{Error, Result, ensure};
use crate::graph::Graph;

/// Fractions are kept to nine decimal places, so that 0.1 of 30 is exactly 3.
const FRACTION_UNITS: u64 = 1_000_000_000;

/// A rule or a table of thresholds. Below, w is the number of states that a vertex counts: its
/// degree, plus one in SE mode.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Thresholds {
    /// Drawn from 1 to w for each assignment; 1 where w is 0.
    #[default]
    Uniform,
    /// More than half: ⌊w/2⌋ + 1.
    Majority,
    /// The same for every vertex.
    Constant(u32),
    /// ⌈F·w⌉ for F from 0 to 1; at least 1 unless F is 0.
    Fraction(f64),
    /// One vector for each assignment, in canonical vertex order.
    Given(Vec<Vec<u32>>),
}

/// The thresholds of one assignment, to be read a vertex at a time.
#[derive(Clone, Copy)]
pub(crate) enum Assignment<'a> {
    Drawn(Key),
    Majority,
    Constant(u32),
    Fraction(u64),
    Given(&'a [u32]),
}

impl Assignment<'_> {
    #[inline(always)]
    pub(crate) fn threshold(self, vertex: u32, width: u32) -> u32 {
        match self {
            Self::Drawn(key) => key.threshold(vertex, width),
            Self::Majority => width / 2 + 1,
            Self::Constant(threshold) => threshold,
            Self::Fraction(units) => (units * u64::from(width.max(1))).div_ceil(FRACTION_UNITS) as u32,
            Self::Given(thresholds) => thresholds[vertex as usize],
        }
    }

    /// The engines' form: a vertex picks 1 when it counts fewer ones than this, in `0..=width + 1`.
    #[inline(always)]
    pub(crate) fn cutoff(self, vertex: u32, width: u32) -> u32 {
        (width + 1).saturating_sub(self.threshold(vertex, width))
    }
}

impl Thresholds {
    /// The game of one assignment: the same one that a simulation with this seed plays.
    ///
    /// ```
    /// use anticoord::{Graph, Mode, Thresholds};
    ///
    /// let star = Graph::generate("star:n=5", false)?;
    /// assert_eq!(Thresholds::Majority.game(&star, Mode::Sn, 0, 0)?.thresholds(), [3, 1, 1, 1, 1]);
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn game<'g>(&self, graph: &'g Graph, mode: Mode, seed: u64, assignment: u64) -> Result<Game<'g>> {
        self.validate(graph)?;
        if let Some(count) = self.given_count() {
            ensure!(
                assignment < count,
                "there is no assignment {assignment}: the given thresholds hold {count}, counted from 0"
            );
        }
        let assignment = self.assignment(seed, mode, assignment);
        let threshold = |vertex: usize| assignment.threshold(vertex as u32, mode.width(graph, vertex));
        Game::new(graph, mode, (0..graph.vertex_count()).map(threshold).collect())
    }

    pub(crate) fn validate(&self, graph: &Graph) -> Result<()> {
        match self {
            Self::Fraction(fraction) => {
                ensure!((0.0..=1.0).contains(fraction), "a threshold fraction lies between 0 and 1, unlike {fraction}");
            }
            Self::Given(columns) => {
                let vertices = graph.vertex_count();
                let fits = !columns.is_empty() && columns.iter().all(|column| column.len() == vertices);
                ensure!(fits, "each given assignment needs a threshold for each of the {vertices} vertices");
            }
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn given_count(&self) -> Option<u64> {
        if let Self::Given(columns) = self { Some(columns.len() as u64) } else { None }
    }

    /// Whether assignments can differ from each other.
    pub(crate) fn vary(&self) -> bool {
        *self == Self::Uniform || self.given_count().is_some_and(|count| count > 1)
    }

    pub(crate) fn assignment(&self, seed: u64, mode: Mode, index: u64) -> Assignment<'_> {
        match self {
            Self::Uniform => Assignment::Drawn(Key::for_thresholds(seed, mode, index)),
            Self::Majority => Assignment::Majority,
            Self::Constant(threshold) => Assignment::Constant(*threshold),
            Self::Fraction(fraction) => Assignment::Fraction((fraction * FRACTION_UNITS as f64).round() as u64),
            Self::Given(columns) => Assignment::Given(&columns[index as usize]),
        }
    }

    /// Whether `text` is meant as a rule, well formed or not, and so not as the name of a file.
    pub(crate) fn is_rule(text: &str) -> bool {
        ["uniform", "majority", "constant", "fraction"].contains(&text.split(':').next().unwrap_or(""))
    }
}

/// Reads `uniform`, `majority`, `constant:K` or `fraction:F`.
impl FromStr for Thresholds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let rule = match text.split_once(':') {
            None if text == "uniform" => Some(Self::Uniform),
            None if text == "majority" => Some(Self::Majority),
            Some(("constant", value)) => value.parse().ok().map(Self::Constant),
            Some(("fraction", value)) => value.parse().ok().filter(|f| (0.0..=1.0).contains(f)).map(Self::Fraction),
            _ => None,
        };
        let forms = "uniform, majority, constant:K with a whole K, or fraction:F with F from 0 to 1";
        rule.ok_or_else(|| Error::Invalid(format!("`{text}` is not a threshold rule; write {forms}")))
    }
}

impl fmt::Display for Thresholds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uniform => f.write_str("uniform"),
            Self::Majority => f.write_str("majority"),
            Self::Constant(threshold) => write!(f, "constant:{threshold}"),
            Self::Fraction(fraction) => write!(f, "fraction:{fraction}"),
            Self::Given(_) => f.write_str("given"),
        }
    }
}
