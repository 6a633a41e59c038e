//! The thresholds of a batch, as the bit planes of each row's cutoff.

use std::ops::Range;

use super::draw::{Keys, transpose};
use super::rows::Rows;
use super::word::Word;
use crate::engine::batch::{Batch, lane_mask};
use crate::engine::layout::{Layout, plane_count};
use crate::ensemble::stream::scramble;
use crate::error::Result;

/// Gives the planes of a row's cutoff, by place.
pub(super) trait Planes<W>: Copy {
    fn of(self, row: usize) -> impl Fn(usize) -> W;
}

/// For at most two assignments, each plane is one of four words, and two bits name it.
#[derive(Clone, Copy)]
pub(super) struct SharedPlanes<'a, W> {
    codes: &'a [u64],
    palette: &'a [W; 4],
}

impl<W: Word> Planes<W> for SharedPlanes<'_, W> {
    #[inline(always)]
    fn of(self, row: usize) -> impl Fn(usize) -> W {
        let code = self.codes[row];
        #[inline(always)]
        move |place| self.palette[(code >> (2 * place)) as usize & 3]
    }
}

/// For any number of assignments, the planes are stored.
#[derive(Clone, Copy)]
pub(super) struct StoredPlanes<'a, W> {
    offsets: &'a [u32],
    planes: &'a [W],
}

impl<W: Word> Planes<W> for StoredPlanes<'_, W> {
    #[inline(always)]
    fn of(self, row: usize) -> impl Fn(usize) -> W {
        let planes = &self.planes[self.offsets[row] as usize..];
        #[inline(always)]
        move |place| planes[place]
    }
}

pub(super) struct Cutoffs<W> {
    /// The cutoffs under the first assignment.
    pub(super) first: Vec<u32>,
    codes: Vec<u64>,
    /// The assignments that `codes` stands for.
    coded: Range<u64>,
    palette: [W; 4],
    offsets: Vec<u32>,
    planes: Rows<W>,
    pub(super) are_shared: bool,
}

impl<W: Word> Cutoffs<W> {
    /// `stores_planes` must be set if a batch can have more than two assignments.
    pub(super) fn new(layout: &Layout, stores_planes: bool) -> Result<Self> {
        let mut offsets = vec![0];
        for row in (0..layout.len()).filter(|_| stores_planes) {
            offsets.push(offsets[row] + plane_count(layout.width(row)));
        }
        let planes = Rows::new(offsets[offsets.len() - 1] as usize)?;
        Ok(Self {
            first: Vec::new(),
            codes: Vec::new(),
            coded: 0..0,
            palette: [W::zeroed(); 4],
            offsets,
            planes,
            are_shared: true,
        })
    }

    #[inline(always)]
    pub(super) fn shared(&self) -> SharedPlanes<'_, W> {
        SharedPlanes { codes: &self.codes, palette: &self.palette }
    }

    #[inline(always)]
    pub(super) fn stored(&self) -> StoredPlanes<'_, W> {
        StoredPlanes { offsets: &self.offsets, planes: &self.planes }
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
        self.codes.clear();
        self.codes.resize(layout.len(), 0);
        self.first.resize(layout.len(), 0);
        for (slot, assignment) in batch.assignments.iter().enumerate().rev() {
            let widths = layout.inputs().offsets.windows(2).map(|pair| pair[1] - pair[0]);
            for ((cutoff, &vertex), width) in self.first.iter_mut().zip(&layout.vertices).zip(widths) {
                *cutoff = assignment.cutoff(vertex, width);
            }
            self.codes.iter_mut().zip(&self.first).for_each(|(code, &cutoff)| *code |= spread(cutoff) << slot);
        }
    }

    #[inline(always)]
    fn load_stored(&mut self, batch: &Batch, layout: &Layout) {
        let keys =
            batch.threshold_key(0).map(|first| Keys::<W>::new(|lane| batch.threshold_key(lane).unwrap_or(first)));
        let (mut cutoffs, stored) = ([W::zero(); 32], &mut *self.planes);
        for (row, &vertex) in layout.vertices.iter().enumerate() {
            let width = layout.width(row);
            if let Some(keys) = &keys {
                let counter = W::splat(scramble(vertex));
                for (index, cutoff) in cutoffs.iter_mut().enumerate() {
                    *cutoff = W::splat(width).wrapping_sub(keys.word(index, counter).mul_high(width));
                }
            } else {
                cutoffs =
                    super::draw::deal(|lane| batch.assignments[batch.lanes[lane].slot as usize].cutoff(vertex, width));
            }
            let planes = &mut stored[self.offsets[row] as usize..self.offsets[row + 1] as usize];
            if planes.len() <= 8 {
                write_planes::<W, 8>(&cutoffs, planes);
            } else {
                write_planes::<W, 32>(&cutoffs, planes);
            }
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
