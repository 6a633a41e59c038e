//! The rule of the game, stated once and plainly. Every fast path is tested against this file.

pub(crate) mod orbit;
mod potential;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod thresholds;
pub(crate) mod trace;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, ensure};
use crate::graph::Graph;

/// Whether a vertex counts its own state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// Self essential: it counts itself among the vertices it watches.
    Se,
    /// Self non-essential: it does not.
    Sn,
}

impl Mode {
    /// How many states `vertex` counts.
    #[inline]
    pub(crate) fn width(self, graph: &Graph, vertex: usize) -> u32 {
        graph.watched(vertex).len() as u32 + u32::from(self == Self::Se)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Se { "se" } else { "sn" })
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "se" => Ok(Self::Se),
            "sn" => Ok(Self::Sn),
            _ => Err(Error::Invalid(format!("the mode is se or sn, not `{text}`"))),
        }
    }
}

/// A graph, a mode and a threshold for each vertex.
///
/// A vertex picks 1 when at least its threshold of the states it counts are 0. A configuration is a
/// `bool` for each vertex, `true` for 1; methods panic on one of another length.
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
    thresholds: Vec<u32>,
}

impl<'g> Game<'g> {
    /// A threshold of 0, or one above the number of states counted, makes a vertex constant.
    pub fn new(graph: &'g Graph, mode: Mode, thresholds: Vec<u32>) -> Result<Self> {
        let (given, vertices) = (thresholds.len(), graph.vertex_count());
        ensure!(given == vertices, "there are {given} thresholds for {vertices} vertices");
        Ok(Self { graph, mode, thresholds })
    }

    /// The graph it is played on.
    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    /// Its mode.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The threshold of each vertex.
    pub fn thresholds(&self) -> &[u32] {
        &self.thresholds
    }

    pub(crate) fn width(&self, vertex: usize) -> u32 {
        self.mode.width(self.graph, vertex)
    }

    /// The zeros among the states that `vertex` counts.
    pub(crate) fn zeros(&self, vertex: usize, configuration: &[bool]) -> u32 {
        let watched = self.graph.watched(vertex).iter().filter(|&&other| !configuration[other as usize]).count();
        watched as u32 + u32::from(self.mode == Mode::Se && !configuration[vertex])
    }

    fn best_response(&self, vertex: usize, configuration: &[bool]) -> bool {
        self.zeros(vertex, configuration) >= self.thresholds[vertex]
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
