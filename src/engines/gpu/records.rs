//! The structs that the shaders read. Each matches its namesake in `shaders/shared.wgsl`.

use bytemuck::{Pod, Zeroable};

use crate::model::game::mode::Span;
use crate::model::game::rules::Source;
use crate::model::job::assignment::Assignment;
use crate::model::job::{Job, Origin};
use crate::model::stream;

pub(super) const QUAD_LANES: usize = 128;
pub(super) const QUAD_BYTES: u64 = 16;

pub(super) const SKIPS_UNCHANGED: u32 = 1;
pub(super) const FRESH: u32 = 2;
pub(super) const PAIRED: u32 = 4;
pub(super) const DRAWS_CHANCE: u32 = 8;
pub(super) const EDGES: u32 = 16;
pub(super) const MASKED: u32 = 32;

/// The marks on a term.
pub(super) const COMPLEMENT: u32 = 1 << 31;
pub(super) const ENDS_COLUMN: u32 = 1 << 30;
pub(super) const IGNORED: u32 = 1 << 29;

/// The row of a vertex as `draw_starts` reads it, under two bits that say where its start comes from.
pub(super) fn start_entry(row: u32, origin: Origin) -> u32 {
    let code = match origin {
        Origin::Drawn => 0,
        Origin::Given => 1,
        Origin::Fixed(state) => 2 + u32::from(state),
    };
    code << 30 | row
}

/// A recipe as `shaders/cutoffs.wgsl` reads it. The paper's game has the first word alone, and only logit noise all.
pub(super) fn recipe_words(job: &Job, assignment: &Assignment, vertex: u32, span: Span) -> [u32; 7] {
    let (mut recipe, width) = (assignment.recipe(vertex, span), span.width);
    // The shaders either draw a row's threshold in every assignment, or read it in every one. Random pins mix the two,
    // so the host draws them all.
    if job.rules.pins.are_drawn() {
        recipe.thresholds = assignment.agent(vertex, span).thresholds.map(Source::Fixed);
    }
    let [up, stay] = recipe.thresholds.map(|source| match source {
        Source::Fixed(threshold) => threshold.min(width + 1),
        Source::Drawn => u32::MAX,
        Source::DrawnToStay => u32::MAX - 1,
    });
    let odds = if assignment.pin(vertex).is_some() { u32::MAX } else { stream::odds(recipe.coordinating) };
    let gaps = job.chance.logit.as_ref().map(|logit| assignment.gap_factors(logit, vertex, span)).unwrap_or_default();
    [up, stay, odds, gaps[0][0], gaps[0][1], gaps[1][0], gaps[1][1]]
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Call {
    pub(super) first: u32,
    pub(super) end: u32,
    pub(super) serial: u32,
    pub(super) options: u32,
    pub(super) rows: u32,
    pub(super) shift: u32,
    pub(super) bands: u32,
    pub(super) log: u32,
    pub(super) tile_row: u32,
    pub(super) tile_rows: u32,
    pub(super) plain_rows: u32,
    pub(super) pieces: u32,
    pub(super) planes: u32,
    pub(super) slots: u32,
    pub(super) band_size: u32,
    pub(super) counts: u32,
    pub(super) plans: u32,
    pub(super) time: u32,
    pub(super) turn_odds: u32,
    pub(super) flip_odds: u32,
    pub(super) mask: u32,
    pub(super) draws: u32,
    pub(super) counted: u32,
    pub(super) padding: u32,
    pub(super) factors: [u32; 32],
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Item {
    pub(super) first: u32,
    pub(super) count: u32,
    pub(super) width: u32,
    pub(super) first_plane: u32,
    pub(super) vertex: u32,
}
