//! What to simulate.

use serde::{Deserialize, Serialize};

use crate::game::Mode;
use crate::game::thresholds::Thresholds;

pub(crate) const PAPER_P_ZERO: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];

/// How the vertices take turns.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// All at once.
    #[default]
    Synchronous,
    /// One after another.
    Sequential(Order),
}

impl std::fmt::Display for Scheme {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Synchronous { "sync" } else { "sequential" })
    }
}

/// The order of a sequential sweep.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Canonical order.
    #[default]
    Sorted,
    /// One random order for each assignment.
    Random,
    /// Every vertex once.
    Given(Vec<u32>),
}

/// What to record for each run besides its orbit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// The vertices in state 1 at the first configuration of the cycle.
    pub ones: bool,
    /// The mean number of vertices on which x(t) and x(t + 2) differ, over the transient.
    pub changes: bool,
}

/// An ensemble of runs: for each mode, assignment and p, a number of starts.
///
/// A run depends on nothing but the graph, the seed and its own four coordinates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// Both by default.
    pub modes: Vec<Mode>,
    /// Synchronous by default.
    pub scheme: Scheme,
    /// Uniform by default.
    pub thresholds: Thresholds,
    /// By default all the given ones; or 20 if thresholds or orders are random; or else 1.
    pub assignments: Option<u64>,
    /// The probabilities of state 0 in a random start. By default 0.1, 0.3, 0.5, 0.7 and 0.9.
    pub p_zero: Vec<f64>,
    /// Starts for each assignment and p. By default all of `initial`, or else 100.
    pub starts: Option<u64>,
    /// Starts to use in place of random ones; `p_zero` is then ignored.
    pub initial: Option<Vec<Vec<bool>>>,
    /// 0 by default.
    pub seed: u64,
    /// A run of more [steps](crate::Orbit::steps) is unfinished. By default 10,000 for directed and
    /// for sequential SE games, and no limit for the others, which provably settle.
    pub max_steps: Option<u64>,
    /// None by default.
    pub measures: Measures,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            modes: vec![Mode::Se, Mode::Sn],
            scheme: Scheme::default(),
            thresholds: Thresholds::default(),
            assignments: None,
            p_zero: PAPER_P_ZERO.to_vec(),
            starts: None,
            initial: None,
            seed: 0,
            max_steps: None,
            measures: Measures::default(),
        }
    }
}
