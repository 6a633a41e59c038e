//! Reads the words that a row counts, without a bounds check for each.
//!
//! Invariant: an [`Inputs`] pairs entries of a [`Layout`], which are all below its length, with a
//! slice of words of exactly that length.
#![allow(unsafe_code)]

use super::word::Word;
use crate::engine::layout::Layout;

/// The inputs of one row that have not been read yet.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a, W> {
    rows: &'a [u32],
    words: &'a [W],
}

impl<'a, W: Word> Inputs<'a, W> {
    #[inline(always)]
    pub(super) fn of(layout: &'a Layout, words: &'a [W], row: usize) -> Self {
        assert!(words.len() == layout.len());
        Self { rows: layout.inputs().row(row), words }
    }

    /// The inputs of all rows, back to back.
    #[inline(always)]
    pub(super) fn of_all(layout: &'a Layout, words: &'a [W]) -> Self {
        assert!(words.len() == layout.len());
        Self { rows: &layout.inputs().entries, words }
    }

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
