//! What to simulate.

use super::measures::{Measures, Observable};
use crate::base::error::{Error, Result, ensure};
use crate::model::game::agents::Agents;
use crate::model::game::mode::Mode;
use crate::model::game::noise::Noise;
use crate::model::game::pins::Pins;
use crate::model::game::rules::{Rules, Ties};
use crate::model::game::thresholds::Thresholds;
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;

/// The probabilities of state 0 that the paper starts from.
pub(crate) const PAPER_P_ZERO: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];

/// How the vertices take turns.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Scheme {
    /// All at once.
    #[default]
    Synchronous,
    /// One after another.
    Sequential(Order),
    /// As many updates as there are vertices, each of one drawn at random. The draws belong to the assignment.
    Asynchronous,
    /// All at once, but each only with this probability, which is above 0.
    Partial(f64),
}

/// A valid scheme holds no NaN.
impl Eq for Scheme {}

impl Scheme {
    /// Whether an update sees those before it in the same step.
    pub(crate) fn is_in_turn(&self) -> bool {
        matches!(self, Self::Sequential(_) | Self::Asynchronous)
    }

    /// Whether each assignment draws the order of its updates.
    pub(crate) fn has_own_orders(&self) -> bool {
        matches!(self, Self::Sequential(Order::Random) | Self::Asynchronous)
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if let Self::Partial(share) = *self {
            ensure!(share > 0.0 && share <= 1.0, "the A of partial:A is above 0 and at most 1, unlike {share}");
        }
        Ok(())
    }
}

impl std::fmt::Display for Scheme {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Synchronous => f.pad("sync"),
            Self::Sequential(_) => f.pad("sequential"),
            Self::Asynchronous => f.pad("async"),
            Self::Partial(share) => f.pad(&format!("partial:{share}")),
        }
    }
}

/// Reads `sync`, `sequential` (in sorted order), `async` or `partial:A`.
impl std::str::FromStr for Scheme {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let scheme = match (text, text.strip_prefix("partial:").map(str::parse)) {
            ("sync" | "synchronous", _) => Self::Synchronous,
            ("sequential", _) => Self::Sequential(Order::Sorted),
            ("async" | "asynchronous", _) => Self::Asynchronous,
            (_, Some(Ok(share))) => Self::Partial(share),
            _ => {
                let schemes = "sync, sequential, async or partial:A, such as partial:0.5";
                return Err(Error::Invalid(format!("the scheme is {schemes}, not `{text}`")));
            }
        };
        scheme.validate().map(|()| scheme)
    }
}

/// The order of the updates in a sequential step.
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

/// The vertices that given starts leave out, and what they start in.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Others {
    /// The vertices.
    pub vertices: Vec<u32>,
    /// Their state, or `None` for the one that they have in the run's random start.
    pub state: Option<bool>,
}

impl Others {
    /// These vertices, in this state or at random.
    pub fn new(vertices: Vec<u32>, state: Option<bool>) -> Self {
        Self { vertices, state }
    }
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
    /// Thresholds for vertices in state 1, in place of `thresholds`. None by default, and not with `ties`.
    pub stay_thresholds: Option<Thresholds>,
    /// By default a vertex at a tie does as its threshold says.
    pub ties: Option<Ties>,
    /// None by default. With it, as with random ties, runs have no end, and can only be [observed](crate::observe).
    pub noise: Option<Noise>,
    /// Anti-coordinating by default.
    pub agents: Agents,
    /// For each vertex, any state that it starts in and never leaves. Empty by default.
    pub pin: Vec<Option<bool>>,
    /// Further vertices that are pinned to 1. A random set is drawn for each assignment. None by default.
    pub pin_ones: Option<VertexSet>,
    /// The same for 0.
    pub pin_zeros: Option<VertexSet>,
    /// By default all the given ones; or 20 if thresholds, agents, pins or orders are random; or else 1.
    pub assignments: Option<u64>,
    /// Plays assignments until the 95% interval of each mode's pooled mean steps, or mean `y`, reaches at most this far to
    /// either side. `assignments` is then an upper limit, and `starts` is 1 by default. None by default.
    pub precision: Option<f64>,
    /// The probabilities of state 0 in a random start. By default 0.1, 0.3, 0.5, 0.7 and 0.9.
    pub p_zero: Vec<f64>,
    /// Starts for each assignment and p. By default all of `initial`, or else 100. With random
    /// `others`, noise, random ties or a partial scheme they take turns through `initial`, and by default
    /// make whole rounds of at least 100. If `start_ones` makes all runs of an assignment alike, there is just one.
    pub starts: Option<u64>,
    /// Starts to use in place of random ones; `p_zero` is then ignored, unless `others` are random.
    pub initial: Option<Vec<Vec<bool>>>,
    /// In place of `initial`: the vertices that start in 1. A random set is drawn for each run. The rest start in 0,
    /// or in the state of `others`; `p_zero` is ignored unless that is random. None by default.
    pub start_ones: Option<VertexSet>,
    /// The vertices for which `initial` does not speak. Beside `start_ones`, only its state counts. None by default.
    pub others: Option<Others>,
    /// 0 by default.
    pub seed: u64,
    /// A run of more [steps](crate::Orbit::steps) is unfinished. By default there is no limit
    /// for games with a [proven bound](crate::Game::transient_bound), and 10,000 for the rest.
    pub max_steps: Option<u64>,
    /// Whether runs past `max_steps` are settled by proof. That limit is then only on how long any part of the
    /// network is played, a period can have [any size](crate::Orbit::exact_period), and a `precision` aims at the mean
    /// transient. The steps must involve no chance. Each distinct period past `u64::MAX` stays in memory until the
    /// process ends. False by default.
    pub long_cycles: bool,
    /// None by default.
    pub measures: Measures,
    /// What a `precision` aims at, in place of the steps. If it is a measure, runs record that. None by default.
    pub y: Option<Observable>,
    /// Records whether a run has this share of the vertices in state 1, averaged over its cycle. None by default.
    pub reach: Option<f64>,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            modes: vec![Mode::Se, Mode::Sn],
            scheme: Scheme::default(),
            thresholds: Thresholds::default(),
            stay_thresholds: None,
            ties: None,
            noise: None,
            agents: Agents::default(),
            pin: Vec::new(),
            pin_ones: None,
            pin_zeros: None,
            assignments: None,
            precision: None,
            p_zero: PAPER_P_ZERO.to_vec(),
            starts: None,
            initial: None,
            start_ones: None,
            others: None,
            seed: 0,
            max_steps: None,
            long_cycles: false,
            measures: Measures::default(),
            y: None,
            reach: None,
        }
    }
}

impl Plan {
    /// Whether results that releases up to 0.2.0 stored for it could be of another game, since they rounded every
    /// fraction. With no `graph`, that is on any graph.
    pub(crate) fn needs_exact_fractions(&self, graph: Option<&Graph>) -> bool {
        // With noise, as with ties, a score exactly at the level matters.
        let has_ties = self.ties.is_some() || self.noise.is_some();
        let mut rules = [&self.thresholds].into_iter().chain(&self.stay_thresholds);
        rules.any(|rule| rule.needs_exact_fractions(graph, self.possible_modes(), has_ties))
    }

    /// Its modes, or both if a command chooses the mode apart from the plan.
    pub(crate) fn possible_modes(&self) -> &[Mode] {
        if self.modes.is_empty() { &[Mode::Se, Mode::Sn] } else { &self.modes }
    }

    pub(crate) fn rules(&self, graph: &Graph) -> Result<Rules<'_>> {
        Ok(Rules {
            thresholds: &self.thresholds,
            stay_thresholds: self.stay_thresholds.as_ref(),
            ties: self.ties,
            has_levels: self.ties.is_some() || matches!(self.noise, Some(Noise::Logit(_))),
            has_random_steps: matches!(self.scheme, Scheme::Asynchronous | Scheme::Partial(_))
                || self.noise.is_some()
                || self.ties == Some(Ties::Random),
            agents: &self.agents,
            pins: Pins::new(graph, &self.pin, [self.pin_ones.as_ref(), self.pin_zeros.as_ref()])?,
        })
    }

    /// Whether its starts are drawn, in whole or in part, so that its runs have a `p_zero`.
    #[doc(hidden)]
    pub fn draws_starts(&self) -> bool {
        (self.initial.is_none() && self.start_ones.is_none())
            || self.others.as_ref().is_some_and(|others| others.state.is_none())
    }
}
