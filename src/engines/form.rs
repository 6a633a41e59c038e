//! Translates a game into the one form in which the sliced engines see it, that of [`anticoord_kernels::form`].

pub(crate) use anticoord_kernels::form::{Cutoff, Form, plane_count};

use crate::model::game::mode::{Mode, Span};
use crate::model::job::Job;
use crate::model::job::assignment::Agent;

pub(super) fn form_of(job: &Job, mode: Mode) -> Form {
    let graph = job.graph;
    let weights = || (0..graph.vertex_count()).flat_map(|vertex| mode.inputs(graph, vertex)).map(|(_, weight)| weight);
    Form {
        is_general: !job.rules.are_papers(graph) || job.has_chance(),
        has_inertia: job.rules.have_inertia(),
        has_signs: graph.is_weighted() && weights().any(|weight| weight < 0),
        has_places: graph.is_weighted() && weights().any(|weight| weight.abs() > 1),
    }
}

/// The count of a vertex while all are in the state `background`.
#[inline(always)]
pub(super) fn count_in_background(span: Span, background: bool) -> u32 {
    (if background { i64::from(span.width) + span.low } else { -span.low }) as u32
}

/// `width` is the largest count of the agent's vertex.
#[inline(always)]
pub(super) fn cutoff_of(agent: Agent, width: u32) -> Cutoff {
    let cutoff = |threshold: u32| match agent.is_coordinating {
        true => threshold.min(width + 1),
        false => (width + 1).saturating_sub(threshold),
    };
    Cutoff { by_state: [cutoff(agent.thresholds[0]), cutoff(agent.thresholds[1])], flips: agent.is_coordinating }
}
