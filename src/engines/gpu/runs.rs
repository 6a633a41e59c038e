//! What the lanes of a batch play, in the fields that `shaders/runs.wgsl` names.
//!
//! Each field is given for all quads in turn, so that adjacent invocations read adjacent words.

use std::collections::BTreeMap;

use super::records::QUAD_LANES;
use super::shape::STRIDE;
use crate::engines::batch::{Batch, lane_mask};
use crate::model::stream::Key;

/// Matches `DRAWS` in `shaders/runs.wgsl`.
const DRAWS: u32 = 107;
/// The first field for the masks of one submission's copies. It leaves room for the draws of 32 assignments a word.
pub(super) const FIRST_MASK: u32 = DRAWS + 8 * 32;
pub(super) const FIELDS: u32 = FIRST_MASK + STRIDE as u32;

/// Each field has a value for every word of the batch.
pub(super) struct Fields<'a> {
    batch: &'a Batch<'a>,
    pub(super) values: Vec<u32>,
    /// The most assignments in any word.
    pub(super) draws: u32,
}

impl<'a> Fields<'a> {
    /// `quads` is the number of quads in a band.
    pub(super) fn new(batch: &'a Batch<'a>, quads: usize) -> Self {
        let lanes = &batch.lanes;
        let with_first = lane_mask(lanes.len(), |lane| lanes[lane].slot == lanes[lane - lane % QUAD_LANES].slot);
        let mut fields = Self { batch, values: with_first, draws: 0 };
        (0..lanes.len()).step_by(quads * QUAD_LANES).for_each(|first| fields.push_wholes(first, quads));
        fields.push_keys(|word| batch.chance_keys.get(word).copied().unwrap_or_default());
        fields.push_draws(|word| word / 4 * QUAD_LANES + word % 2 * (QUAD_LANES - 1));
        for member in 0..32 {
            fields.push_keys(|word| lanes[32 * word + member].key);
            fields.push(|word| lanes[32 * word + member].odds);
        }
        debug_assert_eq!(fields.values.len(), DRAWS as usize * lanes.len() / 32);
        fields.push_assignments();
        fields
    }

    fn push(&mut self, of_word: impl Fn(usize) -> u32) {
        self.values.extend((0..self.batch.lanes.len() / 32).map(of_word));
    }

    fn push_keys(&mut self, of_word: impl Fn(usize) -> Key) {
        (0..2).for_each(|half| self.push(|word| of_word(word).0[half]));
    }

    fn push_draws(&mut self, lane_of_word: impl Fn(usize) -> usize) {
        let batch = self.batch;
        self.push_keys(|word| batch.keys(lane_of_word(word)).thresholds);
        self.push_keys(|word| batch.keys(lane_of_word(word)).stay_thresholds);
        self.push_keys(|word| batch.keys(lane_of_word(word)).agents);
        self.push(|word| batch.lanes[lane_of_word(word)].slot);
    }

    /// Lists each assignment that fills whole quads of the band from lane `first` on: its key, those quads and its slot.
    fn push_wholes(&mut self, first: usize, quads: usize) {
        let (mut wholes, end) = (BTreeMap::new(), self.values.len() + 4 * quads);
        for (quad, lanes) in self.batch.lanes[first..].chunks(QUAD_LANES).take(quads).enumerate() {
            if lanes[0].slot == lanes[QUAD_LANES - 1].slot {
                *wholes.entry(lanes[0].slot).or_insert(0) |= 1 << quad;
            }
        }
        for (slot, mask) in wholes {
            let Key([low, high]) = self.batch.assignments[slot as usize].keys.thresholds;
            self.values.extend([low, high, mask, slot]);
        }
        self.values.resize(end, 0);
    }

    /// The lanes and the draws of each word's first assignment, then those of its second, and so on.
    fn push_assignments(&mut self) {
        let lanes = &self.batch.lanes;
        let mut left = vec![u32::MAX; lanes.len() / 32];
        while left.iter().any(|&members| members != 0) {
            let first = |word: usize| 32 * word + left[word].trailing_zeros() as usize % 32;
            let alike = lane_mask(lanes.len(), |lane| lanes[lane].slot == lanes[first(lane / 32)].slot);
            self.push(|word| alike[word] & left[word]);
            self.push_draws(first);
            left.iter_mut().zip(alike).for_each(|(left, alike)| *left &= !alike);
            self.draws += 1;
        }
    }
}
