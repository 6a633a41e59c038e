//! The one form in which the solvers see every game.
//!
//! Each input of a vertex has a positive weight and a wanted state, and the vertex's support is the
//! weight of the inputs that are as it wants. It is content in state 1 with enough support, and in
//! state 0 with little enough. In the paper's game the support is the number of watched zeros.
//!
//! A vertex's own state and the states of pinned vertices are known whenever its condition is
//! tested, so they are part of those two bounds, and are no inputs.

use std::borrow::Cow;

use crate::model::game::Game;
use crate::model::graph::Csr;
use crate::model::graph::structure;

/// An arc from the side of either end.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    /// The other end.
    pub(crate) vertex: u32,
    pub(crate) weight: u32,
    /// The state of the watched end that supports the watcher.
    pub(crate) wanted: bool,
}

impl Arc {
    /// What the watcher's support gains when the watched end flips to `state`.
    #[inline(always)]
    pub(crate) fn change_to(self, state: bool) -> i64 {
        if state == self.wanted { self.weight.into() } else { -i64::from(self.weight) }
    }
}

struct Arcs<'g> {
    lists: Cow<'g, Csr>,
    /// In step with `lists`, and negative where state 1 is wanted. Empty if all are 1.
    weights: Vec<i32>,
}

impl Arcs<'_> {
    #[inline(always)]
    fn of(&self, vertex: usize) -> impl Iterator<Item = Arc> + Clone {
        let first = self.lists.offsets[vertex] as usize;
        self.lists.row(vertex).iter().enumerate().map(move |(index, &vertex)| {
            let weight = if self.weights.is_empty() { 1 } else { self.weights[first + index] };
            Arc { vertex, weight: weight.unsigned_abs(), wanted: weight < 0 }
        })
    }

    fn transposed(&self) -> Self {
        let places = Csr::group(self.lists.rows(), self.lists.entries.iter().copied().zip(0..)).entries;
        Self {
            lists: Cow::Owned(self.lists.transposed()),
            weights: places.iter().map(|&place| self.weights[place as usize]).collect(),
        }
    }
}

pub(crate) struct Conditions<'g> {
    pub(crate) game: &'g Game<'g>,
    /// Each vertex's, the heaviest first.
    inputs: Arcs<'g>,
    outputs: Arcs<'g>,
    /// For each vertex, the most support that contents it in state 0, and the least in state 1.
    bounds: Vec<[i64; 2]>,
}

impl<'g> Conditions<'g> {
    pub(crate) fn new(game: &'g Game<'g>) -> Self {
        let graph = game.graph();
        if game.is_papers() {
            let own = i64::from(game.mode().own_weight(graph));
            let bounds =
                game.thresholds().iter().map(|&threshold| [i64::from(threshold) - 1 - own, threshold.into()]).collect();
            let [inputs, outputs] = [graph.watched_lists(), graph.watcher_lists()]
                .map(|lists| Arcs { lists: Cow::Borrowed(lists), weights: Vec::new() });
            return Self { game, inputs, outputs, bounds };
        }
        let (mut lists, mut weights) = (Csr::with_capacity(graph.vertex_count(), graph.arc_count()), Vec::new());
        let (mut bounds, mut arcs) = (Vec::new(), Vec::new());
        for vertex in 0..graph.vertex_count() {
            bounds.push(reduce(game, vertex, &mut arcs));
            arcs.sort_by_key(|&(_, weight): &(u32, i32)| std::cmp::Reverse(weight.abs()));
            for (input, weight) in arcs.drain(..) {
                lists.entries.push(input);
                weights.push(weight);
            }
            lists.end_row();
        }
        let inputs = Arcs { lists: Cow::Owned(lists), weights };
        Self { game, outputs: inputs.transposed(), inputs, bounds }
    }

    pub(crate) fn len(&self) -> usize {
        self.bounds.len()
    }

    /// Whether the graph is directed.
    pub(crate) fn is_directed(&self) -> bool {
        self.game.graph().is_directed()
    }

    pub(crate) fn components(&self) -> Csr {
        structure::components(&self.inputs.lists, self.is_directed())
    }

    /// The arcs into `vertex`, the heaviest first.
    #[inline(always)]
    pub(crate) fn inputs(&self, vertex: usize) -> impl Iterator<Item = Arc> + Clone {
        self.inputs.of(vertex)
    }

    /// The arcs out of `vertex`.
    #[inline(always)]
    pub(crate) fn outputs(&self, vertex: usize) -> impl Iterator<Item = Arc> + Clone {
        self.outputs.of(vertex)
    }

    /// The vertices of [`inputs`](Self::inputs).
    #[inline]
    pub(crate) fn watched(&self, vertex: usize) -> &[u32] {
        self.inputs.lists.row(vertex)
    }

    /// The vertices of [`outputs`](Self::outputs).
    #[inline]
    pub(crate) fn watchers(&self, vertex: usize) -> &[u32] {
        self.outputs.lists.row(vertex)
    }

    /// The most support that `vertex` can have.
    #[inline]
    pub(crate) fn total(&self, vertex: usize) -> u32 {
        if self.inputs.weights.is_empty() {
            self.watched(vertex).len() as u32
        } else {
            self.inputs(vertex).map(|arc| arc.weight).sum()
        }
    }

    /// The least support with which `vertex` is content in state 1.
    #[inline]
    pub(crate) fn fewest(&self, vertex: usize) -> i64 {
        self.bounds[vertex][1]
    }

    /// The most support with which it is content in state 0; negative if it never is.
    #[inline]
    pub(crate) fn most(&self, vertex: usize) -> i64 {
        self.bounds[vertex][0]
    }

    /// How far its support can move the wrong way before `vertex` is unhappy; negative if it is.
    #[inline]
    pub(crate) fn slack(&self, vertex: usize, state: bool, support: i64) -> i64 {
        if state { support - self.fewest(vertex) } else { self.most(vertex) - support }
    }

    #[inline]
    pub(crate) fn is_content(&self, vertex: usize, state: bool, support: i64) -> bool {
        self.slack(vertex, state, support) >= 0
    }

    pub(crate) fn support(&self, vertex: usize, configuration: &[bool]) -> i64 {
        self.inputs(vertex)
            .map(|arc| i64::from(arc.weight) * i64::from(configuration[arc.vertex as usize] == arc.wanted))
            .sum()
    }
}

/// Lists the inputs of `vertex` with their signed weights, and returns its bounds.
fn reduce(game: &Game, vertex: usize, arcs: &mut Vec<(u32, i32)>) -> [i64; 2] {
    if let Some(state) = game.pin(vertex) {
        return if state { [-1, 0] } else { [0, 1] };
    }
    let looked_for = game.is_coordinating(vertex);
    // The score with no support, by the vertex's own state.
    let mut base = [0; 2];
    for (input, weight) in game.mode().inputs(game.graph(), vertex).filter(|&(_, weight)| weight != 0) {
        let points = |state: bool| i64::from(weight) * i64::from(state == looked_for);
        let added = match game.pin(input as usize) {
            _ if input as usize == vertex => [points(false), points(true)],
            Some(state) => [points(state); 2],
            None => {
                arcs.push((input, if looked_for { -weight } else { weight }));
                [weight.min(0).into(); 2]
            }
        };
        base = [base[0] + added[0], base[1] + added[1]];
    }
    [game.needed(vertex, false) - 1 - base[0], game.needed(vertex, true) - base[1]]
}
