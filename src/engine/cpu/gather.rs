//! Reads the words that a row counts, without a bounds check for each.
//!
//! Invariant: a [`Gather`] and its [`Inputs`] pair the entries of a [`Layout`], which are all below
//! its length, with a slice of words of exactly that length.
#![allow(unsafe_code)]

use super::word::Word;
use crate::engine::layout::Layout;

/// A register, seen through a layout.
#[derive(Clone, Copy)]
pub(super) struct Gather<'a, W> {
    offsets: &'a [u32],
    all: Inputs<'a, W>,
}

/// The inputs of one row that have not been read yet.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a, W> {
    rows: &'a [u32],
    words: &'a [W],
}

impl<'a, W: Word> Gather<'a, W> {
    #[inline(always)]
    pub(super) fn new(layout: &'a Layout, words: &'a [W]) -> Self {
        assert!(words.len() == layout.len());
        Self {
            offsets: &layout.inputs().offsets[..=words.len()],
            all: Inputs { rows: &layout.inputs().entries, words },
        }
    }

    #[inline(always)]
    pub(super) fn row(self, row: usize) -> Inputs<'a, W> {
        assert!(row < self.all.words.len());
        Inputs { rows: &self.all.rows[self.offsets[row] as usize..self.offsets[row + 1] as usize], ..self.all }
    }

    /// The inputs of all rows, back to back.
    #[inline(always)]
    pub(super) fn all(self) -> Inputs<'a, W> {
        self.all
    }

    /// Starts fetching the inputs of a row.
    #[inline(always)]
    pub(super) fn prefetch(self, row: usize) {
        for &input in self.row(row).rows {
            W::prefetch(self.all.words.as_ptr().wrapping_add(input as usize));
        }
    }
}

impl<'a, W: Word> Inputs<'a, W> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// The next `N` words. Panics if fewer are left.
    #[inline(always)]
    pub(super) fn take<const N: usize>(&mut self) -> impl Fn(usize) -> W + use<'a, N, W> {
        let (rows, rest) = self.rows.split_first_chunk::<N>().expect("enough inputs are left");
        self.rows = rest;
        let words = self.words;
        #[inline(always)]
        move |index| unsafe { *words.get_unchecked(rows[index] as usize) }
    }
}
