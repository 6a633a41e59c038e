//! The assignments of a batch, as the bit planes of each row's cutoffs.

use std::ops::Range;

use super::draw::{Keys, deal, transpose};
use super::planes::{GeneralPlanes, SharedPlanes, StoredPlanes};
use super::rows::Rows;
use super::word::Word;
use crate::engine::batch::{Batch, lane_mask};
use crate::engine::form::{Cutoff, Form, plane_count};
use crate::engine::layout::Layout;
use crate::ensemble::stream::{self, scramble};
use crate::error::Result;
use crate::game::rules::{Recipe, Source};

pub(super) struct Cutoffs<W> {
    /// Those of the first assignment, if the batch shares them.
    pub(super) first: Vec<Cutoff>,
    codes: [Vec<u64>; 2],
    flips: Vec<u8>,
    /// The assignments that the codes stand for.
    coded: Range<u64>,
    palette: [W; 4],
    offsets: Vec<usize>,
    planes: Rows<W>,
    pub(super) are_shared: bool,
    /// Whether assignments have recipes of their own, and not only draws.
    have_own_recipes: bool,
}

impl<W: Word> Cutoffs<W> {
    /// `stores_planes` must be set if a batch can have more than two assignments.
    pub(super) fn new(layout: &Layout, stores_planes: bool, have_own_recipes: bool) -> Result<Self> {
        let mut offsets = vec![0];
        for row in (0..layout.len()).filter(|_| stores_planes) {
            offsets.push(offsets[row] + layout.form.stored_planes(layout.span(row).width) as usize);
        }
        Ok(Self {
            first: Vec::new(),
            codes: Default::default(),
            flips: Vec::new(),
            coded: 0..0,
            palette: [W::zeroed(); 4],
            planes: Rows::new(offsets[offsets.len() - 1])?,
            offsets,
            are_shared: true,
            have_own_recipes,
        })
    }

    #[inline(always)]
    pub(super) fn shared(&self) -> SharedPlanes<'_, W> {
        SharedPlanes { codes: [&self.codes[0], &self.codes[1]], flips: &self.flips, palette: &self.palette }
    }

    #[inline(always)]
    pub(super) fn stored(&self) -> StoredPlanes<'_, W> {
        StoredPlanes { offsets: &self.offsets, planes: &self.planes }
    }

    #[inline(always)]
    pub(super) fn general(&self, form: Form) -> GeneralPlanes<'_, W> {
        let shared = self.are_shared.then_some(self.shared());
        GeneralPlanes { shared, stored: self.stored(), has_inertia: form.has_inertia, spelled: [W::zeroed(); 32] }
    }

    #[inline(always)]
    pub(super) fn load(&mut self, batch: &Batch, layout: &Layout) {
        self.are_shared = batch.assignments.len() <= 2;
        if self.are_shared {
            self.load_shared(batch, layout);
        } else {
            self.load_stored(batch, layout);
        }
    }

    #[inline(always)]
    fn load_shared(&mut self, batch: &Batch, layout: &Layout) {
        let first = lane_mask(W::LANES, |lane| batch.lanes[lane].slot == 0);
        let (first, all) = (W::from_elements(|element| first[element]), W::splat(u32::MAX));
        self.palette = [W::zero(), first, first ^ all, all];
        if self.coded == batch.identity {
            return;
        }
        self.coded = batch.identity.clone();
        let codes = &mut self.codes[..layout.form.cutoffs() as usize];
        codes.iter_mut().for_each(|codes| refill(codes, layout.len()));
        refill(&mut self.flips, if layout.form.is_general { layout.len() } else { 0 });
        self.first.resize(layout.len(), Cutoff::default());
        for (slot, assignment) in batch.assignments.iter().enumerate().rev() {
            for (row, (cutoff, &vertex)) in self.first.iter_mut().zip(&layout.vertices).enumerate() {
                let span = layout.span(row);
                *cutoff = Cutoff::new(assignment.agent(vertex, span), span.width);
            }
            for (state, codes) in codes.iter_mut().enumerate() {
                codes
                    .iter_mut()
                    .zip(&self.first)
                    .for_each(|(code, cutoff)| *code |= spread(cutoff.by_state[state]) << slot);
            }
            self.flips.iter_mut().zip(&self.first).for_each(|(code, cutoff)| *code |= u8::from(cutoff.flips) << slot);
        }
    }

    #[inline(always)]
    fn load_stored(&mut self, batch: &Batch, layout: &Layout) {
        let (draws, mut dealt, mut by_slot) = (Draws::<W>::new(batch, layout.form), Dealt::<W>::new(), Vec::new());
        for (row, &vertex) in layout.vertices.iter().enumerate() {
            let span = layout.span(row);
            if self.have_own_recipes {
                by_slot.clear();
                by_slot.extend(
                    batch.assignments.iter().map(|assignment| Cutoff::new(assignment.agent(vertex, span), span.width)),
                );
                dealt.copy(layout.form, |lane| by_slot[batch.lanes[lane].slot as usize]);
            } else {
                dealt.draw(layout.form, &draws, batch.assignments[0].recipe(vertex, span), vertex, span.width);
            }
            let planes = &mut self.planes[self.offsets[row]..self.offsets[row + 1]];
            dealt.store(layout.form, plane_count(span.width) as usize, planes);
        }
    }
}

fn refill<T: Copy + Default>(values: &mut Vec<T>, length: usize) {
    values.clear();
    values.resize(length, T::default());
}

/// The keys of all lanes' assignments.
struct Draws<W> {
    thresholds: Keys<W>,
    stay_thresholds: Keys<W>,
    agents: Keys<W>,
}

impl<W: Word> Draws<W> {
    #[inline(always)]
    fn new(batch: &Batch, form: Form) -> Self {
        Self {
            thresholds: Keys::new(|lane| batch.keys(lane).thresholds),
            stay_thresholds: if form.has_inertia {
                Keys::new(|lane| batch.keys(lane).stay_thresholds)
            } else {
                Keys::unused()
            },
            agents: if form.is_general { Keys::new(|lane| batch.keys(lane).agents) } else { Keys::unused() },
        }
    }
}

/// The [`Cutoff`] of one row in every lane, dealt as in `draw`.
struct Dealt<W> {
    by_state: [[W; 32]; 2],
    /// All ones or all zeros.
    flips: [W; 32],
}

impl<W: Word> Dealt<W> {
    #[inline(always)]
    fn new() -> Self {
        Self { by_state: [[W::zero(); 32]; 2], flips: [W::zero(); 32] }
    }

    #[inline(always)]
    fn copy(&mut self, form: Form, cutoff: impl Fn(usize) -> Cutoff) {
        for state in 0..form.cutoffs() as usize {
            self.by_state[state] = deal(|lane| cutoff(lane).by_state[state]);
        }
        if form.is_general {
            self.flips = deal(|lane| if cutoff(lane).flips { u32::MAX } else { 0 });
        }
    }

    /// `Assignment::agent` and `Cutoff::new` for every lane.
    #[inline(always)]
    fn draw(&mut self, form: Form, draws: &Draws<W>, recipe: Recipe, vertex: u32, width: u32) {
        let counter = W::splat(scramble(vertex));
        let cutoffs = &mut self.by_state[..form.cutoffs() as usize];
        for (cutoffs, source) in cutoffs.iter_mut().zip(recipe.thresholds) {
            let keys = match source {
                Source::Drawn => &draws.thresholds,
                Source::DrawnToStay => &draws.stay_thresholds,
                Source::Fixed(threshold) => {
                    cutoffs.fill(W::splat((width + 1).saturating_sub(threshold)));
                    continue;
                }
            };
            for (index, cutoff) in cutoffs.iter_mut().enumerate() {
                *cutoff = W::splat(width).wrapping_sub(keys.word(index, counter).mul_high(width));
            }
        }
        if !form.is_general {
            return;
        }
        let odds = stream::odds(recipe.coordinating);
        for (index, flips) in self.flips.iter_mut().enumerate() {
            let is_sure = odds.is_multiple_of(1 << stream::DIGITS);
            let word = if is_sure { W::zero() } else { draws.agents.word(index, counter).shift_right(1) };
            // Both are at most 2^31, so the top bit of their difference says which is less.
            *flips = W::zero().wrapping_sub(word.wrapping_sub(W::splat(odds)).shift_right(31));
            for cutoffs in cutoffs.iter_mut() {
                cutoffs[index] = flips.select(W::splat(width + 1).wrapping_sub(cutoffs[index]), cutoffs[index]);
            }
        }
    }

    #[inline(always)]
    fn store(&self, form: Form, places: usize, planes: &mut [W]) {
        for (cutoffs, planes) in self.by_state[..form.cutoffs() as usize].iter().zip(planes.chunks_mut(places)) {
            if places <= 8 {
                write_planes::<W, 8>(cutoffs, planes);
            } else {
                write_planes::<W, 32>(cutoffs, planes);
            }
        }
        if form.is_general {
            let mut lanes = W::zero();
            for (index, &flips) in self.flips.iter().enumerate() {
                lanes = lanes | (flips & W::splat(1 << index));
            }
            planes[planes.len() - 1] = lanes;
        }
    }
}

/// Turns dealt cutoffs of at most `BITS` bits into planes. Narrow ones share their elements first.
#[inline(always)]
fn write_planes<W: Word, const BITS: usize>(cutoffs: &[W; 32], planes: &mut [W]) {
    let mut tile = [W::zero(); BITS];
    for (index, cutoff) in cutoffs.iter().enumerate() {
        tile[index % BITS] = tile[index % BITS] | cutoff.shift_left((index / BITS * BITS) as u32);
    }
    transpose(&mut tile);
    for (place, &plane) in tile.iter().enumerate() {
        if let Some(stored) = planes.get_mut(place) {
            *stored = plane;
        }
    }
}

/// Moves bit i to bit 2i.
#[inline(always)]
fn spread(bits: u32) -> u64 {
    let mut x = u64::from(bits);
    x = (x | x << 16) & 0x0000_ffff_0000_ffff;
    x = (x | x << 8) & 0x00ff_00ff_00ff_00ff;
    x = (x | x << 4) & 0x0f0f_0f0f_0f0f_0f0f;
    x = (x | x << 2) & 0x3333_3333_3333_3333;
    (x | x << 1) & 0x5555_5555_5555_5555
}
