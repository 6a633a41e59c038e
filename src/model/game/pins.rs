//! The vertices that start in a state and never leave it.

use std::sync::Arc;

use crate::base::error::{Error, Result, ensure};
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;
use crate::model::stream::Choices;

/// For each vertex, the state that it is pinned to. It is empty if none is pinned.
pub(crate) type PinnedStates = Arc<[Option<bool>]>;

/// All options that pin vertices, taken together.
#[derive(Clone, Default)]
pub(crate) struct Pins<'a> {
    /// What every assignment has.
    pub(crate) fixed: PinnedStates,
    /// The sets that each assignment draws besides, with their states.
    drawn: Vec<(&'a VertexSet, bool)>,
    /// How many vertices every assignment leaves free.
    pub(crate) free: u64,
}

impl<'a> Pins<'a> {
    /// `given` is empty or has an entry for each vertex. `sets` are those pinned to 1 and to 0. A removed vertex is
    /// pinned to 0, whatever they say.
    pub(crate) fn new(graph: &Graph, given: &[Option<bool>], sets: [Option<&'a VertexSet>; 2]) -> Result<Self> {
        let vertices = graph.vertex_count();
        ensure!([0, vertices].contains(&given.len()), "there are {} pins for {vertices} vertices", given.len());
        let named = sets.into_iter().zip([("--pin-ones", true), ("--pin-zeros", false)]);
        let mut sets = Vec::from_iter(named.filter_map(|(set, (option, state))| Some((set?, option, state))));
        // degree:K and random sets skip vertices that are pinned already. So lists go first, and random sets last.
        sets.sort_by_key(|(set, ..)| (set.is_random(), !matches!(set, VertexSet::Listed(_))));
        let (mut fixed, mut drawn) = (given.to_vec(), Vec::new());
        if !graph.removed().is_empty() || sets.iter().any(|(set, ..)| !set.is_random()) {
            fixed.resize(vertices, None);
        }
        graph.removed().iter().for_each(|&vertex| fixed[vertex as usize] = Some(false));
        let mut free = (vertices - fixed.iter().flatten().count()) as u64;
        for (set, option, state) in sets {
            set.validate(option, graph, free)?;
            if set.is_random() {
                free = free.saturating_sub(set.largest_size(graph));
                drawn.push((set, state));
                continue;
            }
            if let VertexSet::Listed(listed) = set
                && let Some(&vertex) =
                    listed.iter().find(|&&v| fixed[v as usize] == Some(!state) && !graph.is_removed(v))
            {
                let label = graph.labels().get(vertex as usize);
                let other = u8::from(!state);
                return Err(Error::Invalid(format!(
                    "{option} lists vertex `{label}`, which another option pins to {other}"
                )));
            }
            let chosen = set.choose(graph, Choices::unused(), |vertex| fixed[vertex as usize].is_none());
            chosen.iter().for_each(|&vertex| fixed[vertex as usize] = Some(state));
            free -= chosen.len() as u64;
        }
        Ok(Self { fixed: fixed.into(), drawn, free })
    }

    pub(crate) fn are_drawn(&self) -> bool {
        !self.drawn.is_empty()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.fixed.is_empty() && self.drawn.is_empty()
    }

    /// Those of one assignment, if they are drawn.
    pub(crate) fn draw(&self, graph: &Graph, seed: u64, assignment: u64) -> Option<PinnedStates> {
        let mut states = self.are_drawn().then(|| self.fixed.to_vec())?;
        states.resize(graph.vertex_count(), None);
        for &(set, state) in &self.drawn {
            let chosen = set.choose(graph, Choices::of_pins(seed, assignment, state), |v| states[v as usize].is_none());
            chosen.into_iter().for_each(|vertex| states[vertex as usize] = Some(state));
        }
        Some(states.into())
    }
}
