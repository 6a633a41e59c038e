//! A job in which something is done to some vertices. Every random draw stays as it is without that.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::chance::chance_of;
use super::grid::RunId;
use super::{Job, Origin, RunKind};
use crate::base::error::Result;
use crate::base::names::named_variants;
use crate::model::game::pins::PinnedStates;
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;

/// What is done to a chosen vertex.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum By {
    /// It starts in a given state, and then plays like any other.
    #[default]
    Start,
    /// It starts in that state and never leaves it.
    Pin,
    /// It loses its edges and leaves the measures.
    Remove,
}

named_variants!(By, "a way to steer", { Start: "start", Pin: "pin", Remove: "remove" });

#[derive(Debug, Clone, Copy)]
pub(crate) struct Intervention {
    pub(crate) by: By,
    /// The state that a chosen vertex starts in; 0 if it is removed.
    pub(crate) to: bool,
}

impl Intervention {
    /// The graph that is left of `graph`.
    pub(crate) fn graph<'g>(self, graph: &'g Graph, chosen: &[u32]) -> Result<Cow<'g, Graph>> {
        if self.by != By::Remove || chosen.is_empty() {
            return Ok(Cow::Borrowed(graph));
        }
        graph.remove(&VertexSet::Listed(chosen.into()), 0).map(Cow::Owned)
    }
}

/// The job without the intervention, which still draws the random sets.
pub(super) struct Steered<'a> {
    plain: &'a Job<'a>,
    /// In increasing order.
    chosen: Vec<u32>,
}

impl Steered<'_> {
    pub(super) fn drawn_ones(&self, id: RunId) -> Vec<u32> {
        let mut ones = self.plain.drawn_ones(id, &self.plain.assignment(id.mode, id.assignment));
        ones.retain(|vertex| self.chosen.binary_search(vertex).is_err());
        ones
    }
}

impl<'a> Job<'a> {
    /// The same job with the `chosen` vertices treated, on the [graph](Intervention::graph) that this leaves. Only a
    /// removal may choose a vertex that all assignments pin. A random pin overrides a chosen start, but gives way to
    /// a chosen pin or removal.
    pub(crate) fn steered(&'a self, graph: &'a Graph, how: Intervention, chosen: &[u32]) -> Self {
        let (vertices, plan, mut rules) = (graph.vertex_count(), self.plan, self.rules.clone());
        let mut origins = Vec::from_iter((0..vertices as u32).map(|vertex| self.origin(vertex)));
        chosen.iter().for_each(|&vertex| origins[vertex as usize] = Origin::Fixed(how.to));
        if how.by != By::Start && !chosen.is_empty() {
            let mut pins = Vec::from_iter((0..vertices).map(|vertex| rules.pin(vertex)));
            chosen.iter().for_each(|&vertex| pins[vertex as usize] = Some(how.to));
            rules.pins.fixed = pins.into();
        }
        let (chance, mut chosen) = (chance_of(plan, graph), chosen.to_vec());
        chosen.sort_unstable();
        let kinds = RunKind::of_modes(graph, plan, &rules, &chance, self.watch);
        let steered = Some(Steered { plain: self, chosen });
        Self { graph, plan, rules, grid: self.grid.clone(), chance, watch: self.watch, origins, kinds, steered }
    }

    /// All pins of an assignment, if any of them are drawn.
    pub(super) fn drawn_pins(&self, assignment: u64) -> Option<PinnedStates> {
        let Some(steered) = &self.steered else { return self.rules.pins.draw(self.graph, self.plan.seed, assignment) };
        let drawn = steered.plain.drawn_pins(assignment)?;
        Some(drawn.iter().enumerate().map(|(vertex, &pin)| self.rules.pin(vertex).or(pin)).collect())
    }
}
