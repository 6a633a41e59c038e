//! Aligned arrays of words, on huge pages where the system grants them.
//!
//! On ordinary pages, gathers from a large array miss the TLB constantly.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use super::word::Word;
use crate::error::{Error, Result};

const HUGE_PAGE: usize = 2 << 20;

/// Zeroed words, and after them one more that stays zero.
pub(super) struct Rows<W> {
    memory: MmapMut,
    bytes: std::ops::Range<usize>,
    word: PhantomData<W>,
}

impl<W: Word> Rows<W> {
    pub(super) fn new(count: usize) -> Result<Self> {
        let length = (count + 1) * size_of::<W>();
        let is_large = length >= HUGE_PAGE / 8;
        let mapped = if is_large { length.next_multiple_of(HUGE_PAGE) + HUGE_PAGE } else { length.max(1) };
        let memory = MmapMut::map_anon(mapped)
            .map_err(|e| Error::Invalid(format!("cannot get {mapped} bytes of memory ({e}); lower --memory")))?;
        let start = if is_large { memory.as_ptr().align_offset(HUGE_PAGE) } else { 0 };
        #[cfg(target_os = "linux")]
        if is_large {
            // Only advice: the array works the same without it.
            let _ = memory.advise(memmap2::Advice::HugePage);
        }
        Ok(Self { memory, bytes: start..start + length, word: PhantomData })
    }

    /// With the spare word, which the padding of a layout reads.
    #[inline(always)]
    pub(super) fn padded(&self) -> &[W] {
        bytemuck::cast_slice(&self.memory[self.bytes.clone()])
    }

    #[inline(always)]
    pub(super) fn padded_mut(&mut self) -> &mut [W] {
        bytemuck::cast_slice_mut(&mut self.memory[self.bytes.clone()])
    }
}

impl<W: Word> Deref for Rows<W> {
    type Target = [W];

    #[inline(always)]
    fn deref(&self) -> &[W] {
        self.padded().split_last().expect("there is a spare word").1
    }
}

impl<W: Word> DerefMut for Rows<W> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [W] {
        self.padded_mut().split_last_mut().expect("there is a spare word").1
    }
}
