//! The structs that the shaders read. Each matches its namesake in `shaders/shared.wgsl`.

use bytemuck::{Pod, Zeroable};

use crate::engine::batch::{Batch, lane_mask};

pub(super) const QUAD_LANES: usize = 128;
pub(super) const QUAD_BYTES: u64 = 16;
/// A row's flags have a bit for each quad.
pub(super) const MOST_QUADS: u32 = 32;

pub(super) const SETTLES: u32 = 1;
pub(super) const FRESH: u32 = 2;
pub(super) const PAIRED: u32 = 4;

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
    pub(super) unused: [u32; 3],
    pub(super) mask: [u32; 4 * MOST_QUADS as usize],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Item {
    pub(super) first: u32,
    pub(super) width: u32,
    pub(super) first_plane: u32,
    pub(super) vertex: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Dealt {
    start_key: [[u32; 4]; 2],
    odds: [u32; 4],
    threshold_key: [[u32; 4]; 2],
    slot: [u32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct QuadRuns {
    with_first: [u32; 4],
    ends: [[u32; 2]; 2],
    whole: [u32; 4],
    dealt: [Dealt; 32],
}

impl QuadRuns {
    pub(super) fn all(batch: &Batch) -> Vec<Self> {
        let mut quads: Vec<Self> = (0..batch.lanes.len() / QUAD_LANES).map(|quad| Self::new(batch, quad)).collect();
        let mut wholes = std::collections::BTreeMap::new();
        for (index, quad) in quads.iter().enumerate().filter(|(_, quad)| quad.with_first == [u32::MAX; 4]) {
            *wholes.entry(quad.ends[0]).or_insert(0) |= 1 << index;
        }
        quads.iter_mut().zip(wholes).for_each(|(quad, ([low, high], mask))| quad.whole = [low, high, mask, 0]);
        quads
    }

    fn new(batch: &Batch, quad: usize) -> Self {
        let lanes = &batch.lanes[quad * QUAD_LANES..][..QUAD_LANES];
        let mut runs = Self::zeroed();
        runs.with_first.copy_from_slice(&lane_mask(QUAD_LANES, |lane| lanes[lane].slot == lanes[0].slot));
        let end =
            |index: usize| batch.threshold_key(quad * QUAD_LANES + index).map_or([lanes[index].slot; 2], |key| key.0);
        runs.ends = [0, QUAD_LANES - 1].map(end);
        for (index, lane) in lanes.iter().enumerate() {
            let (dealt, component) = (&mut runs.dealt[index % 32], index / 32);
            let threshold_key = batch.threshold_key(quad * QUAD_LANES + index).map_or([0; 2], |key| key.0);
            [dealt.start_key[0][component], dealt.start_key[1][component]] = lane.key.0;
            [dealt.threshold_key[0][component], dealt.threshold_key[1][component]] = threshold_key;
            (dealt.odds[component], dealt.slot[component]) = (lane.odds, lane.slot);
        }
        runs
    }
}
