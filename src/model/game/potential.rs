//! The potentials that make undirected games of one kind of agent settle, and the bounds they prove.
//!
//! All are in whole units of weight. docs/model.md gives the formulas and derives the bounds.

use super::Game;
use super::orbit::Update;

/// Whether a vertex is no more ready to pick 1 from state 0 than from state 1. `inertia` is its
/// threshold in state 0 less that in state 1, and `loop_weight` what it gives its own state.
pub(crate) fn is_steady(inertia: i64, loop_weight: i64, coordinating: bool) -> bool {
    inertia + if coordinating { loop_weight } else { -loop_weight } >= 0
}

/// The inputs of a vertex other than itself, and the score from them that takes it out of state 0.
struct Others {
    low: i64,
    high: i64,
    needed: i64,
}

/// [`Game::synchronous_potential`] at x(t).
pub(crate) struct SynchronousPotential {
    coordinating: bool,
    doubled: i128,
}

impl SynchronousPotential {
    pub(crate) fn value(&self) -> f64 {
        (self.doubled * if self.coordinating { -1 } else { 1 }) as f64 / 2.0
    }

    /// Call this for each vertex whose `state` in x(t + 2) differs from that in x(t), to move on to `next`, x(t + 1).
    ///
    /// The potential is symmetric in two consecutive configurations, so no other vertex matters.
    pub(crate) fn change(&mut self, game: &Game, next: &[bool], vertex: usize, state: bool) {
        let [factor, _] = game.potential_factors(self.coordinating, next, vertex);
        self.doubled += i128::from(if state { factor } else { -factor });
    }
}

impl Game<'_> {
    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.graph().vertex_count()).filter(|&vertex| self.pin(vertex).is_none())
    }

    /// Whether the agents are coordinating; `None` if they are mixed, or the graph is directed.
    /// A pinned vertex passes for either kind.
    fn symmetric_kind(&self) -> Option<bool> {
        let all_are = |&kind: &bool| self.free().all(|vertex| self.is_coordinating(vertex) == kind);
        [false, true].into_iter().find(all_are).filter(|_| !self.graph().is_directed())
    }

    /// As `symmetric_kind`, for games in which every flip lowers the sequential potential.
    fn steady_kind(&self) -> Option<bool> {
        self.symmetric_kind().filter(|&kind| {
            self.free().all(|vertex| {
                let inertia = self.needed(vertex, false) - self.needed(vertex, true);
                is_steady(inertia, self.mode().loop_weight(self.graph(), vertex), kind)
            })
        })
    }

    /// The potential under synchronous steps, an exact multiple of ½; `None` for a directed graph
    /// or mixed agents.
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
        self.moving_potential(configuration).map(|potential| potential.value())
    }

    /// The same, to be kept up to date as the run goes on.
    pub(crate) fn moving_potential(&self, configuration: &[bool]) -> Option<SynchronousPotential> {
        let (coordinating, next) = (self.symmetric_kind()?, self.step(configuration));
        let doubled = self.vertices(configuration).map(|vertex| {
            let [of_next, of_now] = self.potential_factors(coordinating, configuration, vertex);
            i128::from(i64::from(next[vertex]) * of_next + i64::from(configuration[vertex]) * of_now)
        });
        Some(SynchronousPotential { coordinating, doubled: doubled.sum() })
    }

    /// What the next state of `vertex` and its present one are multiplied by, in twice the synchronous potential.
    fn potential_factors(&self, coordinating: bool, configuration: &[bool], vertex: usize) -> [i64; 2] {
        let inputs = || self.mode().inputs(self.graph(), vertex);
        let ones: i64 =
            inputs().filter(|&(input, _)| configuration[input as usize]).map(|(_, weight)| i64::from(weight)).sum();
        let all: i64 = inputs().map(|(_, weight)| i64::from(weight)).sum();
        // The weight of inputs in state 1 at which the vertex's choice changes, for each of its own states.
        let turning = [false, true]
            .map(|state| self.needed(vertex, state))
            .map(|needed| if coordinating { needed } else { all + 1 - needed });
        let of_now = 1 - 2 * turning[0];
        [2 * (ones + i64::from(configuration[vertex]) * (turning[0] - turning[1])) + of_now, of_now]
    }

    fn others(&self, vertex: usize) -> Others {
        let weights = || {
            self.graph()
                .arcs_into(vertex)
                .filter(|&(input, _)| input as usize != vertex)
                .map(|(_, weight)| i64::from(weight))
        };
        let (low, high) = (weights().filter(|&weight| weight < 0).sum(), weights().filter(|&weight| weight > 0).sum());
        let needed = match self.pin(vertex) {
            Some(state) => {
                if state {
                    low
                } else {
                    high + 1
                }
            }
            None if self.is_coordinating(vertex) => self.needed(vertex, false),
            None => self.needed(vertex, false) - self.mode().loop_weight(self.graph(), vertex),
        };
        Others { low, high, needed }
    }

    /// The potential under sequential updates. It is `None` unless the graph is undirected, the agents
    /// are of one kind, and none is more ready to pick 1 from state 0 than from state 1, as in SN mode.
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
        let coordinating = self.steady_kind()?;
        let own = |vertex: usize| {
            let Others { low, high, needed } = self.others(vertex);
            if configuration[vertex] { needed } else { low + high + 1 - needed }
        };
        let is_unwelcome =
            |[a, b]: [u32; 2]| a != b && (configuration[a as usize] == configuration[b as usize]) != coordinating;
        let edges = self.graph().weighed_edges().filter(|&(ends, _)| is_unwelcome(ends));
        Some(
            self.vertices(configuration).map(own).sum::<i64>()
                + edges.map(|(_, weight)| i64::from(weight)).sum::<i64>(),
        )
    }

    /// The proven bound on the transient of every run, where there is one.
    pub fn transient_bound(&self, update: Update<'_>) -> Option<u64> {
        let vertices = 0..self.graph().vertex_count();
        let bound = match update {
            Update::Synchronous => {
                self.symmetric_kind()?;
                vertices.map(|vertex| 2 * self.synchronous_range(vertex)).sum::<i64>()
            }
            Update::Sequential(_) => {
                self.steady_kind()?;
                vertices.map(|vertex| self.doubled_sequential_range(vertex)).sum::<i64>() / 2
            }
        };
        Some(bound as u64)
    }

    /// How far the term of `vertex` in the synchronous potential can move.
    fn synchronous_range(&self, vertex: usize) -> i64 {
        let span = self.mode().span(self.graph(), vertex);
        let width = i64::from(span.width);
        let [up, stay] = [false, true].map(|state| (self.needed(vertex, state) - span.low).min(width + 1));
        let is_constant = up == stay && !(1..=width).contains(&up);
        2 * (width + (up - stay).abs()) - 1 + 2 * i64::from(is_constant)
    }

    /// The same for the sequential potential, with half of each of its edges.
    fn doubled_sequential_range(&self, vertex: usize) -> i64 {
        let Others { low, high, needed } = self.others(vertex);
        let is_constant = !(low + 1..=high).contains(&needed);
        3 * (high - low) - 2 + 4 * i64::from(is_constant)
    }
}
