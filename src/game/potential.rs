//! The potentials that make undirected games settle, and the bounds they prove.
//!
//! With w(v) states counted and τ0 = w + 1 − τ, a vertex picks 0 when it counts at least τ0 ones.
//! docs/model.md gives the formulas and derives the bounds.

use super::orbit::Update;
use super::{Game, Mode};

impl Game<'_> {
    fn zero_threshold(&self, vertex: usize) -> i64 {
        i64::from(self.width(vertex)) + 1 - i64::from(self.thresholds()[vertex])
    }

    /// The potential under synchronous steps, an exact multiple of ½; `None` on a directed graph.
    ///
    /// A step lowers it by at least ½ for each vertex on which `configuration` and its second
    /// successor differ.
    ///
    /// ```
    /// use anticoord::{Game, Graph, Mode};
    ///
    /// let path = Graph::generate("path:n=3", false)?;
    /// let game = Game::new(&path, Mode::Sn, vec![1, 2, 1])?;
    /// let start = [true, false, false];
    /// assert_eq!(game.synchronous_potential(&start), Some(-1.5));
    /// assert_eq!(game.synchronous_potential(&game.step(&start)), Some(-2.0));
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn synchronous_potential(&self, configuration: &[bool]) -> Option<f64> {
        let doubled = self.vertices(configuration).map(|vertex| {
            let zeros = self.zeros(vertex, configuration);
            let (now, next) = (i64::from(configuration[vertex]), i64::from(zeros >= self.thresholds()[vertex]));
            2 * next * i64::from(self.width(vertex) - zeros) - (now + next) * (2 * self.zero_threshold(vertex) - 1)
        });
        (!self.graph().is_directed()).then(|| doubled.sum::<i64>() as f64 / 2.0)
    }

    /// The potential of an undirected SN game under sequential updates; `None` for any other game.
    ///
    /// Each flip lowers it by at least 1.
    ///
    /// ```
    /// use anticoord::{Game, Graph, Mode};
    ///
    /// let edge = Graph::undirected(2, &[[0, 1]])?;
    /// let game = Game::new(&edge, Mode::Sn, vec![1, 1])?;
    /// assert_eq!(game.sequential_potential(&[false, false]), Some(3));
    /// assert_eq!(game.sequential_potential(&[true, false]), Some(2));
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn sequential_potential(&self, configuration: &[bool]) -> Option<i64> {
        if self.graph().is_directed() || self.mode() == Mode::Se {
            return None;
        }
        let own = |vertex: usize| {
            if configuration[vertex] { self.thresholds()[vertex].into() } else { self.zero_threshold(vertex) }
        };
        let agreeing = self.graph().edges().filter(|&[a, b]| configuration[a as usize] == configuration[b as usize]);
        Some(self.vertices(configuration).map(own).sum::<i64>() + agreeing.count() as i64)
    }

    /// The proven bound on the transient of every run, where there is one.
    pub fn transient_bound(&self, update: Update<'_>) -> Option<u64> {
        let (n, m) = (self.graph().vertex_count() as u64, self.graph().edge_count() as u64);
        let is_constant = |&vertex: &usize| !(1..=self.width(vertex)).contains(&self.thresholds()[vertex]);
        let constants = (0..n as usize).filter(is_constant).count() as u64;
        match (self.graph().is_directed(), update, self.mode()) {
            (true, ..) | (_, Update::Sequential(_), Mode::Se) => None,
            (_, Update::Synchronous, Mode::Sn) => Some(8 * m + 4 * constants - 2 * n),
            (_, Update::Synchronous, Mode::Se) => Some(8 * m + 4 * constants + 2 * n),
            (_, Update::Sequential(_), Mode::Sn) => Some(3 * m + 2 * constants - n),
        }
    }
}
