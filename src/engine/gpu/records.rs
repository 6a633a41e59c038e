//! The structs that the shaders read. Each matches its namesake in `shaders/shared.wgsl`.

use bytemuck::{Pod, Zeroable};

use crate::engine::batch::{Batch, lane_mask};
use crate::ensemble::assignment::Assignment;
use crate::ensemble::job::{Job, Origin};
use crate::ensemble::stream::{self, Key};
use crate::game::mode::Span;
use crate::game::rules::Source;

pub(super) const QUAD_LANES: usize = 128;
pub(super) const QUAD_BYTES: u64 = 16;
/// A row's flags have a bit for each quad.
pub(super) const MOST_QUADS: u32 = 32;

pub(super) const SETTLES: u32 = 1;
pub(super) const FRESH: u32 = 2;
pub(super) const PAIRED: u32 = 4;
pub(super) const ROLLS: u32 = 8;
pub(super) const EDGES: u32 = 16;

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
    let (recipe, width) = (assignment.recipe(vertex, span), span.width);
    let [up, stay] = recipe.thresholds.map(|source| match source {
        Source::Fixed(threshold) => threshold.min(width + 1),
        Source::Drawn => u32::MAX,
        Source::DrawnToStay => u32::MAX - 1,
    });
    let odds = if job.rules.pin(vertex as usize).is_some() { u32::MAX } else { stream::odds(recipe.coordinating) };
    let gaps = job
        .chance
        .logit
        .as_ref()
        .map(|logit| job.gap_factors(logit, assignment.index, vertex, span))
        .unwrap_or_default();
    [up, stay, odds, gaps[0][0], gaps[0][1], gaps[1][0], gaps[1][1]]
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Call {
    pub(super) first: u32,
    pub(super) end: u32,
    pub(super) rows: u32,
    pub(super) tile_row: u32,
    pub(super) tile_rows: u32,
    pub(super) tile_flags: u32,
    pub(super) table: u32,
    pub(super) slots: u32,
    pub(super) log: u32,
    pub(super) partial: u32,
    pub(super) options: u32,
    pub(super) classes: u32,
    pub(super) side: u32,
    pub(super) time: u32,
    pub(super) turn_odds: u32,
    pub(super) flip_odds: u32,
    pub(super) mask: [u32; 4 * MOST_QUADS as usize],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Item {
    pub(super) first: u32,
    pub(super) count: u32,
    pub(super) width: u32,
    pub(super) first_plane: u32,
    pub(super) vertex: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Draws {
    threshold_key: [[u32; 4]; 2],
    stay_key: [[u32; 4]; 2],
    agent_key: [[u32; 4]; 2],
    slot: [u32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Dealt {
    start_key: [[u32; 4]; 2],
    odds: [u32; 4],
    draws: Draws,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct QuadRuns {
    with_first: [u32; 4],
    ends: Draws,
    whole: [u32; 4],
    chance_key: [[u32; 4]; 2],
    dealt: [Dealt; 32],
}

fn halves(keys: [Key; 4]) -> [[u32; 4]; 2] {
    [0, 1].map(|half| keys.map(|key| key.0[half]))
}

impl Draws {
    fn new(batch: &Batch, lanes: [usize; 4]) -> Self {
        let keys = lanes.map(|lane| batch.keys(lane));
        Self {
            threshold_key: halves(keys.map(|keys| keys.thresholds)),
            stay_key: halves(keys.map(|keys| keys.stay_thresholds)),
            agent_key: halves(keys.map(|keys| keys.agents)),
            slot: lanes.map(|lane| batch.lanes[lane].slot),
        }
    }
}

impl QuadRuns {
    pub(super) fn all(batch: &Batch) -> Vec<Self> {
        let mut quads: Vec<Self> = (0..batch.lanes.len() / QUAD_LANES).map(|quad| Self::new(batch, quad)).collect();
        let mut wholes = std::collections::BTreeMap::new();
        for (index, quad) in quads.iter().enumerate().filter(|(_, quad)| quad.with_first == [u32::MAX; 4]) {
            *wholes.entry(quad.ends.slot[0]).or_insert(0) |= 1 << index;
        }
        for (quad, (slot, mask)) in quads.iter_mut().zip(wholes) {
            let Key([low, high]) = batch.assignments[slot as usize].keys.thresholds;
            quad.whole = [low, high, mask, slot];
        }
        quads
    }

    fn new(batch: &Batch, quad: usize) -> Self {
        let (first, last) = (quad * QUAD_LANES, (quad + 1) * QUAD_LANES - 1);
        let mut runs = Self { ends: Draws::new(batch, [first, last, first, last]), ..Self::zeroed() };
        runs.with_first
            .copy_from_slice(&lane_mask(QUAD_LANES, |lane| batch.lanes[first + lane].slot == batch.lanes[first].slot));
        if let Some(&keys) = batch.chance_keys.as_chunks().0.get(quad) {
            runs.chance_key = halves(keys);
        }
        for (member, dealt) in runs.dealt.iter_mut().enumerate() {
            let lanes = [0, 1, 2, 3].map(|component| first + 32 * component + member);
            *dealt = Dealt {
                start_key: halves(lanes.map(|lane| batch.lanes[lane].key)),
                odds: lanes.map(|lane| batch.lanes[lane].odds),
                draws: Draws::new(batch, lanes),
            };
        }
        runs
    }
}
