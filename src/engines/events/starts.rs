//! A start as a few flips away from a background: all vertices in one state, which nearly all would keep in any draw.

use std::borrow::Cow;
use std::sync::OnceLock;

use anticoord_kernels::Bits;

use crate::engines::Task;
use crate::engines::form::{count_in_background, cutoff_of};
use crate::model::game::rules::{Drawn, Source};
use crate::model::graph::sets::VertexSet;
use crate::model::job::assignment::Agent;
use crate::model::job::grid::RunId;
use crate::model::job::{Job, Origin};

/// A start is beside a background if at most one vertex in this many is flipped or restless.
const SPARSE: usize = 8;

pub(super) struct Start<'s> {
    pub(super) background: bool,
    /// The vertices in the other state, each once.
    pub(super) flips: Cow<'s, [u32]>,
    /// All vertices that may leave the background with no flip among their inputs.
    pub(super) restless: Cow<'s, [u32]>,
    /// The cost of finding it, as in [`Effort`](super::Effort).
    pub(super) work: u64,
}

/// A list of vertices for each background, or `None` if it would be long. It is made when first asked for.
type ByBackground = [OnceLock<Option<Vec<u32>>>; 2];

/// What all workers on a task share.
pub(in crate::engines) struct Starts {
    restless: ByBackground,
    /// For each given start, the flips among the vertices whose state is not drawn.
    known: Vec<ByBackground>,
}

fn if_few(job: &Job, is_listed: impl Fn(u32) -> bool) -> Option<Vec<u32>> {
    let (vertices, most) = (job.graph.vertex_count() as u32, job.graph.vertex_count() / SPARSE + 1);
    Some(Vec::from_iter((0..vertices).filter(|&vertex| is_listed(vertex)).take(most + 1)))
        .filter(|few| few.len() <= most)
}

/// Whether any draw can make `vertex` leave the `background`.
fn is_restless(task: &Task, background: bool, vertex: u32) -> bool {
    let (job, span) = (task.job, task.mode.span(task.job.graph, vertex as usize));
    let words = &[0, u32::MAX][..1 + usize::from(job.rules.draw_levels())];
    (0..job.rules.columns()).flat_map(|column| words.iter().map(move |&word| (column, word))).any(|(column, word)| {
        let drawn = Drawn { pin: job.rules.pin(vertex as usize), words: [word; 2] };
        let recipe = job.rules.recipe(column, vertex as usize, span, drawn);
        let extremes = match recipe.thresholds[usize::from(background)] {
            Source::Fixed(threshold) => [threshold; 2],
            Source::Drawn | Source::DrawnToStay => [1, span.width.max(1)],
        };
        let leaves = |threshold: u32, is_coordinating: bool| {
            let cutoff = cutoff_of(Agent { thresholds: [threshold; 2], is_coordinating }, span.width);
            (count_in_background(span, background) < cutoff.by_state[0]) ^ cutoff.flips != background
        };
        let kinds = [recipe.coordinating > 0.0, recipe.coordinating >= 1.0];
        extremes.into_iter().any(|threshold| kinds.into_iter().any(|kind| leaves(threshold, kind)))
    })
}

impl Starts {
    pub(in crate::engines) fn new(job: &Job) -> Self {
        let given = job.plan.initial.as_ref().map_or(1, Vec::len);
        Self { restless: Default::default(), known: (0..given).map(|_| Default::default()).collect() }
    }

    /// Whether the run starts beside a background. Apart from the first call, that takes no time.
    pub(in crate::engines) fn is_sparse(&self, task: &Task, id: RunId) -> bool {
        self.lists(task, id).is_some()
    }

    /// The background of a run, its known flips and its restless vertices.
    fn lists(&self, task: &Task, id: RunId) -> Option<(bool, &[u32], &[u32])> {
        let (job, (column, given)) = (task.job, task.job.given_start(id.start).unwrap_or((0, &[])));
        [false, true].into_iter().find_map(|background| {
            let flip_chance = id.p_zero.map_or(0.0, |p_zero| if background { p_zero } else { 1.0 - p_zero });
            let are_few = |set: &VertexSet| {
                !background && id.p_zero.is_none() && set.size(job.graph) as usize <= job.graph.vertex_count() / SPARSE
            };
            if flip_chance * SPARSE as f64 > 1.0 || job.rules.pins.are_drawn() || !job.random_ones().is_none_or(are_few)
            {
                return None;
            }
            let is_flip = |vertex: u32| match job.origin(vertex) {
                Origin::Drawn => false,
                Origin::Given => given[vertex as usize] != background,
                Origin::Fixed(state) => state != background,
            };
            let side = usize::from(background);
            let restless =
                self.restless[side].get_or_init(|| if_few(job, |vertex| is_restless(task, background, vertex)));
            let restless = restless.as_deref()?;
            Some((background, self.known[column][side].get_or_init(|| if_few(job, is_flip)).as_deref()?, restless))
        })
    }

    pub(super) fn beside_background(&self, task: &Task, id: RunId) -> Option<Start<'_>> {
        const WORK_A_BLOCK: u64 = 20;
        let (job, (background, known, restless)) = (task.job, self.lists(task, id)?);
        let (mut flips, vertices) = (Cow::Borrowed(known), job.graph.vertex_count() as u32);
        let blocks = if id.p_zero.is_some() { vertices.div_ceil(32) } else { 0 };
        if blocks > 0 {
            let (key, odds) = job.start_key(id);
            for block in 0..blocks {
                let flipped = key.states(block, odds) ^ u32::from(background).wrapping_neg();
                for vertex in Bits(flipped).map(|place| 32 * block + place as u32) {
                    flips.to_mut().extend((vertex < vertices && job.origin(vertex) == Origin::Drawn).then_some(vertex));
                }
            }
        }
        if job.random_ones().is_some() {
            // With --others 1 they are among the known flips already.
            let ones = job.drawn_ones(id, &job.assignment(id.mode, id.assignment)).into_iter();
            flips.to_mut().extend(ones.filter(|&vertex| job.origin(vertex) != Origin::Fixed(true)));
        }
        Some(Start { background, flips, restless: restless.into(), work: WORK_A_BLOCK * u64::from(blocks) })
    }

    /// Any start, at a cost for every vertex.
    pub(super) fn anywhere(states: &[bool]) -> Start<'static> {
        let vertices = 0..states.len() as u32;
        let flips = vertices.clone().filter(|&vertex| states[vertex as usize]).collect();
        Start { background: false, flips, restless: vertices.collect(), work: 0 }
    }
}
