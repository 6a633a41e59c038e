//! Reads the terms of a row, without a bounds check for each.
//!
//! Invariant: a [`Gather`] and its [`Terms`] pair the terms of a [`Layout`] with a slice of words one
//! longer than the layout. Less their marks the terms are at most its length, and they have marks
//! only if `GENERAL`, in which case the marks are taken off.
#![allow(unsafe_code)]

use super::word::Word;
use crate::engine::layout::{COMPLEMENT, Layout};

/// A register, seen through a layout.
#[derive(Clone, Copy)]
pub(super) struct Gather<'a, W, const GENERAL: bool> {
    offsets: &'a [u32],
    all: Terms<'a, W, GENERAL>,
}

/// The terms of one row that have not been read yet.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a, W, const GENERAL: bool> {
    terms: &'a [u32],
    words: &'a [W],
}

#[inline(always)]
fn row_of<const GENERAL: bool>(term: u32) -> usize {
    (if GENERAL { term & !COMPLEMENT } else { term }) as usize
}

impl<'a, W: Word, const GENERAL: bool> Gather<'a, W, GENERAL> {
    /// `words` is a register with its spare word.
    #[inline(always)]
    pub(super) fn new(layout: &'a Layout, words: &'a [W]) -> Self {
        assert!(words.len() == layout.len() + 1 && (GENERAL || !layout.form.is_general));
        Self { offsets: &layout.terms().offsets[..words.len()], all: Terms { terms: &layout.terms().entries, words } }
    }

    #[inline(always)]
    pub(super) fn row(self, row: usize) -> Terms<'a, W, GENERAL> {
        assert!(row < self.all.words.len() - 1);
        Terms { terms: &self.all.terms[self.offsets[row] as usize..self.offsets[row + 1] as usize], ..self.all }
    }

    /// The terms of all rows, back to back.
    #[inline(always)]
    pub(super) fn all(self) -> Terms<'a, W, GENERAL> {
        self.all
    }

    /// Starts fetching the terms of a row.
    #[inline(always)]
    pub(super) fn prefetch(self, row: usize) {
        for &term in self.row(row).terms {
            W::prefetch(self.all.words.as_ptr().wrapping_add(row_of::<GENERAL>(term)));
        }
    }
}

impl<'a, W: Word, const GENERAL: bool> Terms<'a, W, GENERAL> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    /// The next `N` terms. Panics if fewer are left.
    #[inline(always)]
    pub(super) fn take<const N: usize>(&mut self) -> impl Fn(usize) -> W + use<'a, N, W, GENERAL> {
        let (terms, rest) = self.terms.split_first_chunk::<N>().expect("enough terms are left");
        self.terms = rest;
        let words = self.words;
        #[inline(always)]
        move |index| {
            let word = unsafe { *words.get_unchecked(row_of::<GENERAL>(terms[index])) };
            if GENERAL { word ^ W::splat((terms[index] as i32 >> 31) as u32) } else { word }
        }
    }
}
