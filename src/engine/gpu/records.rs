//! The structs that the shaders read. Each matches its namesake in `shaders/shared.wgsl`.

use bytemuck::{Pod, Zeroable};

use crate::engine::batch::{Batch, lane_mask};

pub(super) const QUAD_LANES: usize = 128;
pub(super) const QUAD_BYTES: u64 = 16;
/// A row's flags have a bit for each quad.
pub(super) const MOST_QUADS: u32 = 32;

pub(super) const SETTLES: u32 = 1;
pub(super) const SKIPS: u32 = 2;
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
    pub(super) unused: u32,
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
    dealt: [Dealt; 32],
}

impl QuadRuns {
    pub(super) fn new(batch: &Batch, quad: usize) -> Self {
        let lanes = &batch.lanes[quad * QUAD_LANES..][..QUAD_LANES];
        let mut runs = Self::zeroed();
        runs.with_first.copy_from_slice(&lane_mask(QUAD_LANES, |lane| lanes[lane].slot == lanes[0].slot));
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
