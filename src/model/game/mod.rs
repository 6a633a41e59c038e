//! The rule of the game, stated once and plainly. Every fast path is tested against this file.

pub(crate) mod agents;
mod mixed;
pub(crate) mod mode;
pub(crate) mod noise;
mod normal;
pub(crate) mod orbit;
pub(crate) mod pins;
pub(crate) mod potential;
pub(crate) mod rules;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod thresholds;
pub(crate) mod trace;

use crate::base::error::{Result, ensure};
use crate::model::graph::Graph;
use mode::Mode;

/// A graph, a mode, and what each vertex makes of its inputs.
///
/// The score of a vertex is the weight of its inputs that are in the state it looks for: 0, or 1 if
/// it is coordinating. It picks 1 when the score reaches its threshold, which may depend on its own
/// state. [`Plan::game`](crate::Plan::game) makes a game with any of the options.
///
/// A configuration is a `bool` for each vertex, `true` for 1; methods panic on one of another length.
///
/// ```
/// use anticoord::{Game, Graph, Mode};
///
/// let edge = Graph::undirected(2, &[[0, 1]])?;
/// let game = Game::new(&edge, Mode::Sn, vec![1, 1])?;
/// assert_eq!(game.step(&[false, false]), [true, true]);
/// assert_eq!(game.sweep(&[false, false], &[0, 1]), [true, false]);
/// assert!(game.unhappy(&[true, false]).is_empty());
/// # Ok::<(), anticoord::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Game<'g> {
    graph: &'g Graph,
    mode: Mode,
    /// In whole units above the vertex's lowest score.
    thresholds: Vec<u32>,
    departures: Departures,
}

/// What sets vertices apart from the paper's. Each list is empty, or has an entry for every vertex.
#[derive(Debug, Clone, Default)]
pub(crate) struct Departures {
    /// For a vertex in state 1, in place of its threshold.
    pub(crate) stay_thresholds: Vec<u32>,
    pub(crate) coordinating: Vec<bool>,
    /// A pinned vertex also has the thresholds that make it constant.
    pub(crate) pins: Vec<Option<bool>>,
}

impl<'g> Game<'g> {
    /// An anti-coordination game. A threshold that every score reaches, or none, makes a vertex constant.
    pub fn new(graph: &'g Graph, mode: Mode, mut thresholds: Vec<u32>) -> Result<Self> {
        let (given, vertices) = (thresholds.len(), graph.vertex_count());
        ensure!(given == vertices, "there are {given} thresholds for {vertices} vertices");
        for (vertex, threshold) in thresholds.iter_mut().enumerate() {
            let span = mode.span(graph, vertex);
            *threshold = (i64::from(*threshold) * i64::from(span.scale) - span.low).try_into().unwrap_or(u32::MAX);
        }
        let pins = pins::Pins::new(graph, &[], [None, None])?.fixed.to_vec();
        for &vertex in graph.removed() {
            thresholds[vertex as usize] = mode.width(graph, vertex as usize) + 1;
        }
        Ok(Self::from_parts(graph, mode, thresholds, Departures { pins, ..Departures::default() }))
    }

    pub(crate) fn from_parts(graph: &'g Graph, mode: Mode, thresholds: Vec<u32>, departures: Departures) -> Self {
        Self { graph, mode, thresholds, departures }
    }

    /// The same game with other thresholds, in whole units above each vertex's lowest score.
    pub(crate) fn with_thresholds(&self, thresholds: Vec<u32>) -> Self {
        Self { thresholds, departures: self.departures.clone(), ..*self }
    }

    /// The graph it is played on.
    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    /// Its mode.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The threshold of each vertex in state 0. Under weights these count whole units up from the
    /// vertex's lowest score, and [`threshold`](Self::threshold) is the plainer figure.
    pub fn thresholds(&self) -> &[u32] {
        &self.thresholds
    }

    /// A score that makes `vertex` pick 1 when it is in `state`, while any lower one does not.
    pub fn threshold(&self, vertex: usize, state: bool) -> f64 {
        self.graph.in_decimal(self.needed(vertex, state))
    }

    /// Whether `vertex` looks for state 1, and not for state 0.
    #[inline]
    pub fn is_coordinating(&self, vertex: usize) -> bool {
        self.departures.coordinating.get(vertex) == Some(&true)
    }

    pub(crate) fn pin(&self, vertex: usize) -> Option<bool> {
        self.departures.pins.get(vertex).copied().flatten()
    }

    pub(crate) fn has_inertia(&self) -> bool {
        !self.departures.stay_thresholds.is_empty()
    }

    pub(crate) fn has_coordinating(&self) -> bool {
        !self.departures.coordinating.is_empty()
    }

    /// Whether it has no weights, and no vertex that is coordinating, pinned or slow to switch.
    pub(crate) fn is_papers(&self) -> bool {
        !self.graph.is_weighted() && !self.has_inertia() && !self.has_coordinating() && self.departures.pins.is_empty()
    }

    /// [`threshold`](Self::threshold) in whole units.
    #[inline]
    pub(crate) fn needed(&self, vertex: usize, state: bool) -> i64 {
        let stay = self.departures.stay_thresholds.get(vertex).filter(|_| state);
        self.mode.span(self.graph, vertex).low + i64::from(*stay.unwrap_or(&self.thresholds[vertex]))
    }

    /// The score of `vertex`, in whole units.
    pub(crate) fn score(&self, vertex: usize, configuration: &[bool]) -> i64 {
        let looked_for = self.is_coordinating(vertex);
        let points =
            |(input, weight): (u32, i32)| i64::from(weight) * i64::from(configuration[input as usize] == looked_for);
        self.mode.inputs(self.graph, vertex).map(points).sum()
    }

    fn best_response(&self, vertex: usize, configuration: &[bool]) -> bool {
        self.score(vertex, configuration) >= self.needed(vertex, configuration[vertex])
    }

    pub(crate) fn vertices(&self, configuration: &[bool]) -> std::ops::Range<usize> {
        assert_eq!(configuration.len(), self.thresholds.len(), "a configuration has a state for each vertex");
        0..configuration.len()
    }

    /// One synchronous step: all vertices update at once.
    pub fn step(&self, configuration: &[bool]) -> Vec<bool> {
        self.vertices(configuration).map(|vertex| self.best_response(vertex, configuration)).collect()
    }

    /// One sequential step: the vertices of `order` update in turn, each seeing the latest states.
    pub fn sweep(&self, configuration: &[bool], order: &[u32]) -> Vec<bool> {
        let mut next = configuration[self.vertices(configuration)].to_vec();
        for &vertex in order {
            next[vertex as usize] = self.best_response(vertex as usize, &next);
        }
        next
    }

    /// The vertices that would change their state. There are none exactly in an equilibrium.
    pub fn unhappy(&self, configuration: &[bool]) -> Vec<u32> {
        let is_unhappy = |&vertex: &usize| self.best_response(vertex, configuration) != configuration[vertex];
        self.vertices(configuration).filter(is_unhappy).map(|vertex| vertex as u32).collect()
    }
}
