//! Aligned arrays of words, on huge pages where the system grants them.
//!
//! On ordinary pages, gathers from a large array miss the TLB constantly.

use std::io;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// Zeroed words, and after them one more that stays zero.
pub(crate) enum Words<W> {
    /// Mapping memory costs more than a tiny job, and holds up the other threads.
    Small(Vec<W>),
    Large(MmapMut, Range<usize>),
}

impl<W: Pod> Words<W> {
    pub(crate) fn new(count: usize) -> io::Result<Self> {
        let length = (count + 1) * size_of::<W>();
        if length < HUGE_PAGE / 8 {
            return Ok(Self::Small(vec![W::zeroed(); count + 1]));
        }
        let mapped = length.next_multiple_of(HUGE_PAGE) + HUGE_PAGE;
        let memory = MmapMut::map_anon(mapped)?;
        let start = memory.as_ptr().align_offset(HUGE_PAGE);
        // Only advice: the array works the same without it.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Self::Large(memory, start..start + length))
    }

    /// With the spare word, which the padding of a layout reads.
    #[inline(always)]
    pub(crate) fn padded(&self) -> &[W] {
        match self {
            Self::Small(words) => words,
            Self::Large(memory, bytes) => bytemuck::cast_slice(&memory[bytes.clone()]),
        }
    }

    #[inline(always)]
    pub(crate) fn padded_mut(&mut self) -> &mut [W] {
        match self {
            Self::Small(words) => words,
            Self::Large(memory, bytes) => bytemuck::cast_slice_mut(&mut memory[bytes.clone()]),
        }
    }
}

impl<W: Pod> Deref for Words<W> {
    type Target = [W];

    #[inline(always)]
    fn deref(&self) -> &[W] {
        self.padded().split_last().expect("there is a spare word").1
    }
}

impl<W: Pod> DerefMut for Words<W> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [W] {
        self.padded_mut().split_last_mut().expect("there is a spare word").1
    }
}
