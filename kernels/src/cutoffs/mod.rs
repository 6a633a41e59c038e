//! The cutoffs of a batch in bit-sliced form: plane i of a row holds binary digit i of its cutoff in every lane.

pub mod bundles;
mod draw;
pub(crate) mod planes;

use std::io;
use std::ops::Range;

use draw::{Draws, QuarterCutoffs};
use planes::{AnyStore, Shared, Stored};

use crate::form::{Cutoff, Form, plane_count};
use crate::layout::{Layout, Stretch};
use crate::random::{AssignmentKeys, Key, Lane, Recipe};
use crate::word::{Word, Words};

/// Recipes and cutoffs are asked for in blocks of so many rows, so that no call interrupts the SIMD code of a row.
const ROWS_A_CALL: usize = 32;

/// The assignments of one batch. Each has a slot, counted from 0.
pub struct Assignments<'a> {
    /// Equal for two batches exactly when their assignments are.
    pub identity: Range<u64>,
    pub lanes: &'a [Lane],
    /// For each slot.
    pub keys: &'a [AssignmentKeys],
    pub rules: &'a dyn RowRules,
    /// Whether every row is the paper's: anti-coordinating, with a drawn threshold. The `rules` then need not be asked.
    pub are_plain_draws: bool,
}

/// How the kernels ask the caller for the cutoffs or recipes of the rows from `first_row` on.
pub trait RowRules {
    /// Writes the cutoffs of the assignment in `slot`.
    fn cutoffs(&self, slot: usize, first_row: usize, cutoffs: &mut [Cutoff]);
    /// Writes the recipes, from which every slot draws its own cutoffs.
    fn recipes(&self, first_row: usize, recipes: &mut [Recipe]);
}

/// What a batch of more than two assignments stores of each plane.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    /// There is no such batch.
    Nothing,
    /// The first quarter, which is all that [`bundles`] need.
    Bundles,
    Lanes,
}

impl Storage {
    /// How many quarters of each plane are stored.
    pub fn quarters(self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Bundles => 1,
            Self::Lanes => 4,
        }
    }
}

pub(crate) struct Cutoffs<W> {
    /// For folding: the cutoffs of a batch that has one assignment. After any other batch they are stale.
    pub(crate) first: Vec<Cutoff>,
    codes: [Vec<u64>; 2],
    flips: Vec<u8>,
    /// The assignments that the codes stand for.
    pub(crate) coded: Range<u64>,
    palette: [W; 4],
    offsets: Vec<usize>,
    planes: Words<W>,
    pub(crate) storage: Storage,
    are_shared: bool,
    /// Whether assignments have recipes of their own, and not only draws.
    have_own_recipes: bool,
}

impl<W: Word> Cutoffs<W> {
    pub(crate) fn new(layout: &Layout, storage: Storage, have_own_recipes: bool) -> io::Result<Self> {
        let mut offsets = vec![0];
        for row in (0..layout.len()).filter(|_| storage != Storage::Nothing) {
            offsets.push(offsets[row] + layout.form.stored_planes(layout.width(row)) as usize);
        }
        Ok(Self {
            first: Vec::new(),
            codes: Default::default(),
            flips: Vec::new(),
            coded: 0..0,
            palette: [W::zeroed(); 4],
            planes: Words::new((offsets[offsets.len() - 1] * storage.quarters()).div_ceil(4))?,
            offsets,
            storage,
            are_shared: true,
            have_own_recipes,
        })
    }

    #[inline(always)]
    pub(crate) fn store(&self) -> AnyStore<'_, W> {
        let offsets = &self.offsets;
        if self.are_shared {
            let codes = [&self.codes[0][..], &self.codes[1]];
            AnyStore::Shared(Shared { codes, flips: &self.flips, palette: &self.palette })
        } else if self.storage == Storage::Bundles {
            AnyStore::Bundles(Stored { offsets, planes: bytemuck::cast_slice(&self.planes) })
        } else {
            AnyStore::Lanes(Stored { offsets, planes: &self.planes })
        }
    }

    /// Whether the batch that is loaded reads its planes in bundles.
    pub(crate) fn are_bundled(&self) -> bool {
        matches!(self.store(), AnyStore::Bundles(_))
    }

    #[inline(always)]
    pub(crate) fn load(&mut self, batch: &Assignments, layout: &Layout) {
        self.are_shared = batch.keys.len() <= 2;
        if self.are_shared {
            self.load_shared(batch, layout);
        } else if layout.form.is_general {
            self.load_stored(batch, layout, layout.form);
        } else {
            self.load_stored(batch, layout, Form::PAPERS);
        }
    }

    #[inline(always)]
    fn load_shared(&mut self, batch: &Assignments, layout: &Layout) {
        let in_first_slot = |lane: usize| u32::from(batch.lanes[lane].slot == 0) << (lane % 32);
        let first = W::from_elements(|element| (32 * element..32 * (element + 1)).map(in_first_slot).sum());
        let all = W::splat(u32::MAX);
        self.palette = [W::zero(), first, first ^ all, all];
        if self.coded == batch.identity {
            return;
        }
        self.coded = batch.identity.clone();
        if let ([first, second], true) = (batch.keys, batch.are_plain_draws) {
            return draw_codes([first.thresholds, second.thresholds], layout, &mut self.codes[0]);
        }
        let codes = &mut self.codes[..layout.form.cutoffs() as usize];
        codes.iter_mut().for_each(|codes| refill(codes, layout.len()));
        refill(&mut self.flips, if layout.form.is_general { layout.len() } else { 0 });
        self.first.resize(layout.len(), Cutoff::default());
        for slot in (0..batch.keys.len()).rev() {
            batch.rules.cutoffs(slot, 0, &mut self.first);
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
    fn load_stored(&mut self, batch: &Assignments, layout: &Layout, form: Form) {
        let (quarters, lanes) = (self.storage.quarters(), W::LANES / 4);
        let draws = Vec::from_iter((0..quarters).map(|quarter| Draws::<W>::new(batch, form, quarter * lanes)));
        let (mut in_quarter, mut recipes) = (QuarterCutoffs::<W>::new(), [Recipe::default(); ROWS_A_CALL]);
        let slots = if self.have_own_recipes { batch.keys.len() } else { 0 };
        let mut by_slot = vec![[Cutoff::default(); ROWS_A_CALL]; slots];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.planes);
        for (first, vertices) in (0..).step_by(ROWS_A_CALL).zip(layout.vertices.chunks(ROWS_A_CALL)) {
            batch.rules.recipes(first, &mut recipes[..vertices.len()]);
            for (slot, cutoffs) in by_slot.iter_mut().enumerate() {
                batch.rules.cutoffs(slot, first, &mut cutoffs[..vertices.len()]);
            }
            for (index, (&vertex, &recipe)) in vertices.iter().zip(&recipes).enumerate() {
                let width = layout.width(first + index);
                let planes = &mut bytes[self.offsets[first + index] * quarters * lanes / 8..];
                for (quarter, draws) in draws.iter().enumerate() {
                    if self.have_own_recipes {
                        in_quarter.copy(form, |lane| by_slot[batch.lanes[quarter * lanes + lane].slot as usize][index]);
                    } else {
                        in_quarter.draw(form, draws, recipe, vertex, width);
                    }
                    in_quarter.store(form, plane_count(width) as usize, planes, [quarter, quarters]);
                }
            }
        }
        // Lanes are numbered from the low byte of each element.
        for element in bytemuck::cast_slice_mut::<u8, u32>(bytes) {
            *element = u32::from_le(*element);
        }
    }
}

/// The codes of two assignments of the paper's game, in a loop that the compiler turns into SIMD.
#[inline(always)]
fn draw_codes(keys: [Key; 2], layout: &Layout, codes: &mut Vec<u64>) {
    codes.resize(layout.len(), 0);
    for Stretch { rows, terms } in layout.stretches() {
        let width = *terms as u32;
        for (code, &vertex) in codes[rows.clone()].iter_mut().zip(&layout.vertices[rows.clone()]) {
            let (first, second) = (keys[0].threshold(vertex, width), keys[1].threshold(vertex, width));
            *code = spread(width + 1 - first) | spread(width + 1 - second) << 1;
        }
    }
}

fn refill<T: Copy + Default>(values: &mut Vec<T>, length: usize) {
    values.clear();
    values.resize(length, T::default());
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
