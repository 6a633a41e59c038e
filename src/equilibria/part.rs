//! The connected components of a game, which are solved apart.

use crate::game::Game;
use crate::graph::Csr;

pub(crate) struct Parts<'a> {
    game: &'a Game<'a>,
    members: Csr,
    places: Vec<u32>,
}

/// One component.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) game: &'a Game<'a>,
    /// In increasing order.
    pub(crate) members: &'a [u32],
    places: &'a [u32],
}

impl<'a> Parts<'a> {
    pub(crate) fn new(game: &'a Game<'a>) -> Self {
        let members = game.graph().components();
        let mut places = vec![0; game.graph().vertex_count()];
        for row in 0..members.rows() {
            members.row(row).iter().zip(0..).for_each(|(&vertex, place)| places[vertex as usize] = place);
        }
        Self { game, members, places }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Part<'_>> {
        (0..self.members.rows()).map(|row| Part {
            game: self.game,
            members: self.members.row(row),
            places: &self.places,
        })
    }
}

impl<'a> Part<'a> {
    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = usize> + Clone + use<'a> {
        self.members.iter().map(|&vertex| vertex as usize)
    }

    /// Where a vertex stands in `members`.
    #[inline]
    pub(crate) fn place(&self, vertex: u32) -> usize {
        self.places[vertex as usize] as usize
    }

    pub(crate) fn arcs(&self) -> usize {
        self.vertices().map(|vertex| self.game.graph().watched(vertex).len()).sum()
    }

    /// How many of its vertices are not content, by the solvers' own rule.
    pub(crate) fn discontent(&self, states: &[bool]) -> usize {
        self.vertices()
            .filter(|&vertex| !self.game.is_content(vertex, states[vertex], self.game.watched_zeros(vertex, states)))
            .count()
    }
}
