//! What to simulate, and the numbering of its runs.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::ensure;
use crate::sample::{self, Key};
use crate::{Game, Graph, Mode, Result, Thresholds};

/// The limit on a run's steps where no theorem gives one and the plan does not either.
pub(crate) const DEFAULT_MAX_STEPS: u64 = 10_000;
pub(crate) const PAPER_P_ZERO: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
const DEFAULT_ASSIGNMENTS: u64 = 20;
const DEFAULT_STARTS: u64 = 100;
/// Counts stay exact in JSON and in floating point.
const MOST_RUNS: u64 = 1 << 53;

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

/// The coordinates of one run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RunId {
    /// The mode.
    pub mode: Mode,
    /// The threshold assignment, from 0.
    pub assignment: u64,
    /// The probability of state 0; `None` for a given start.
    pub p_zero: Option<f64>,
    /// The start, from 0.
    pub start: u64,
}

impl RunId {
    /// The run with these coordinates.
    pub fn new(mode: Mode, assignment: u64, p_zero: Option<f64>, start: u64) -> Self {
        Self { mode, assignment, p_zero, start }
    }
}

impl std::fmt::Display for RunId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}, assignment {}, ", self.mode, self.assignment)?;
        self.p_zero.map_or(Ok(()), |p| write!(f, "p_zero {p}, "))?;
        write!(f, "start {}", self.start)
    }
}

/// The coordinates of all runs, numbered in the order of the run table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Grid {
    pub(crate) modes: Vec<Mode>,
    pub(crate) assignments: u64,
    /// Empty for given starts.
    pub(crate) p_zero: Vec<f64>,
    pub(crate) starts: u64,
}

impl Grid {
    pub(crate) fn validate(&self) -> Result<()> {
        ensure!(!self.modes.is_empty(), "a plan needs at least one mode");
        ensure!(self.assignments > 0 && self.starts > 0, "a plan needs at least one assignment and one start");
        let factors = [self.modes.len() as u64, self.assignments, self.p_zero.len().max(1) as u64, self.starts];
        ensure!(factors.into_iter().fold(1, u64::saturating_mul) <= MOST_RUNS, "a plan has at most 2^53 runs");
        Ok(())
    }

    pub(crate) fn runs_per_assignment(&self) -> u64 {
        self.p_zero.len().max(1) as u64 * self.starts
    }

    pub(crate) fn runs_per_mode(&self) -> u64 {
        self.assignments * self.runs_per_assignment()
    }

    pub(crate) fn runs(&self) -> u64 {
        self.modes.len() as u64 * self.runs_per_mode()
    }

    pub(crate) fn id(&self, run: u64) -> RunId {
        RunId {
            mode: self.modes[(run / self.runs_per_mode()) as usize],
            assignment: run % self.runs_per_mode() / self.runs_per_assignment(),
            p_zero: self.p_zero.get((run % self.runs_per_assignment() / self.starts) as usize).copied(),
            start: run % self.starts,
        }
    }
}

/// One of `count` consecutive parts of a plan's runs, as equal as they can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Default for Shard {
    /// The whole plan.
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

impl Shard {
    /// Part `index` of `count`, from 0.
    pub fn new(index: u64, count: u64) -> Result<Self> {
        ensure!(index < count, "shards count from 0, so there is no shard {index}/{count}");
        Ok(Self { index, count })
    }

    pub(crate) fn parts(self) -> (u64, u64) {
        (self.index, self.count)
    }

    pub(crate) fn of(self, runs: u64) -> Range<u64> {
        let boundary = |index: u64| (u128::from(runs) * u128::from(index) / u128::from(self.count)) as u64;
        boundary(self.index)..boundary(self.index + 1)
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// A plan checked against its graph, with its defaults filled in.
pub(crate) struct Job<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) plan: &'a Plan,
    pub(crate) grid: Grid,
}

impl<'a> Job<'a> {
    pub(crate) fn new(graph: &'a Graph, plan: &'a Plan) -> Result<Self> {
        let vertices = graph.vertex_count();
        plan.thresholds.validate(graph)?;
        ensure!(
            plan.max_steps.is_none_or(|steps| steps >= 2),
            "every run has at least 2 steps, so the limit cannot be lower"
        );
        if let Scheme::Sequential(Order::Given(order)) = &plan.scheme {
            let mut sorted = order.clone();
            sorted.sort_unstable();
            ensure!(sorted.into_iter().eq(0..vertices as u32), "an order lists each of the {vertices} vertices once");
        }
        let mut p_zero = Vec::new();
        if let Some(initial) = &plan.initial {
            ensure!(
                initial.iter().all(|start| start.len() == vertices),
                "each given start needs a state for each of the {vertices} vertices"
            );
        } else {
            ensure!(!plan.p_zero.is_empty(), "a plan needs at least one probability of state 0");
            for &p in &plan.p_zero {
                ensure!((0.0..=1.0).contains(&p), "the probability of state 0 lies between 0 and 1, unlike {p}");
                p_zero.push(p.abs());
            }
            p_zero.sort_by(f64::total_cmp);
            p_zero.dedup();
        }
        let mut modes = plan.modes.clone();
        modes.sort();
        modes.dedup();
        let is_random = plan.thresholds == Thresholds::Uniform || plan.scheme == Scheme::Sequential(Order::Random);
        let default_assignments = if is_random { DEFAULT_ASSIGNMENTS } else { 1 };
        let assignments = count("assignments", plan.assignments, plan.thresholds.given_count(), default_assignments)?;
        let starts =
            count("starts", plan.starts, plan.initial.as_ref().map(|initial| initial.len() as u64), DEFAULT_STARTS)?;
        let grid = Grid { modes, assignments, p_zero, starts };
        grid.validate()?;
        Ok(Self { graph, plan, grid })
    }

    pub(crate) fn is_sequential(&self) -> bool {
        self.plan.scheme != Scheme::Synchronous
    }

    /// Whether a theorem promises a cycle of period 1 or 2.
    pub(crate) fn settles(&self, mode: Mode) -> bool {
        !self.graph.is_directed() && (!self.is_sequential() || mode == Mode::Sn)
    }

    pub(crate) fn max_steps(&self, mode: Mode) -> u64 {
        self.plan.max_steps.unwrap_or(if self.settles(mode) { u64::MAX } else { DEFAULT_MAX_STEPS })
    }

    pub(crate) fn game(&self, mode: Mode, assignment: u64) -> Result<Game<'a>> {
        self.plan.thresholds.game(self.graph, mode, self.plan.seed, assignment)
    }

    /// The order of a sweep; `None` in the synchronous scheme.
    pub(crate) fn order(&self, assignment: u64) -> Option<Cow<'a, [u32]>> {
        let Scheme::Sequential(order) = &self.plan.scheme else { return None };
        Some(match order {
            Order::Sorted => (0..self.graph.vertex_count() as u32).collect(),
            Order::Random => sample::order(self.plan.seed, assignment, self.graph.vertex_count()).into(),
            Order::Given(order) => order.into(),
        })
    }

    /// The key and the odds of a random start.
    pub(crate) fn start_key(&self, id: RunId) -> (Key, u32) {
        let odds = sample::odds(id.p_zero.unwrap_or(0.0));
        (Key::for_start(self.plan.seed, id.mode, id.assignment, odds, id.start), odds)
    }

    pub(crate) fn start(&self, id: RunId) -> Result<Vec<bool>> {
        let Some(initial) = &self.plan.initial else {
            ensure!(
                id.p_zero.is_some_and(|p| (0.0..=1.0).contains(&p)),
                "a random start needs a probability between 0 and 1"
            );
            let (key, odds) = self.start_key(id);
            return Ok(key.configuration(self.graph.vertex_count(), odds));
        };
        ensure!(
            id.start < initial.len() as u64,
            "there is no start {}: {} are given, counted from 0",
            id.start,
            initial.len()
        );
        Ok(initial[id.start as usize].clone())
    }
}

impl Plan {
    /// How many runs it has on `graph`, over all modes.
    pub fn run_count(&self, graph: &Graph) -> Result<u64> {
        Ok(Job::new(graph, self)?.grid.runs())
    }

    /// The configuration that a run starts from.
    pub fn start(&self, graph: &Graph, id: RunId) -> Result<Vec<bool>> {
        Job::new(graph, self)?.start(id)
    }
}

pub(crate) fn count(what: &str, asked: Option<u64>, given: Option<u64>, default: u64) -> Result<u64> {
    if let (Some(asked), Some(given)) = (asked, given) {
        ensure!(asked <= given, "{asked} {what} are asked for, but only {given} given (one for each value column)");
    }
    Ok(asked.or(given).unwrap_or(default))
}
