//! Bernoulli sampling from fair bits (Knuth and Yao, "The complexity of nonuniform random number generation", 1976).
//! This file draws a whole word of biased bits at once.
//!
//! Each round draws a fair bit for every result that is still open. If that bit is 1 in round r, the result is binary
//! digit r of the probability. So a round decides half of the open results, and few rounds decide a whole word.

use std::ops::Range;

use super::DIGITS;
use crate::Bits;
use crate::word::Word;

/// The rounds to play between two tests for open lanes.
const MORE_ROUNDS: usize = 2;

/// A word of biased bits that is being drawn. Each element follows `Key::states` for one block.
#[derive(Clone, Copy)]
pub(crate) struct Block<W> {
    /// For each bit, the digit of the last round that found it open.
    digit: W,
    open: W,
}

impl<W: Word> Block<W> {
    #[inline(always)]
    pub(crate) fn new(open: W) -> Self {
        Self { digit: W::zeroed(), open }
    }

    #[inline(always)]
    fn after(mut self, rounds: Range<usize>, digit: impl Fn(usize) -> W, word: impl Fn(usize) -> W) -> Self {
        for round in rounds {
            self.digit = self.open.select(digit(round), self.digit);
            self.open = word(round).and_not(self.open);
        }
        self
    }

    #[inline(always)]
    fn is_open(self) -> bool {
        !self.open.is_zero()
    }

    /// The bits that were decided by a digit 1, and those that are `certain`.
    #[inline(always)]
    pub(crate) fn happenings(self, certain: W) -> W {
        self.open.and_not(self.digit) | certain
    }
}

/// The round after the last digit 1 of `odds`. From there on, no round can make anything happen.
pub(crate) fn end_of_rounds(odds: u32) -> usize {
    1 + DIGITS.saturating_sub(odds.trailing_zeros()) as usize
}

/// Draws up to 32 blocks. All play the rounds below `usual_end`, and those still open go on to the rounds below `end`.
///
/// `digit` and both word functions take a block and a round. `usual_word` serves the first phase, and `any_word` the
/// second. `meanwhile` is called once for each block, so that the caller can interleave prefetches.
#[inline(always)]
pub(crate) fn play_rounds<W: Word>(
    blocks: &mut [Block<W>],
    open: W,
    [usual_end, end]: [usize; 2],
    digit: impl Fn(usize, usize) -> W,
    (usual_word, any_word): (impl Fn(usize, usize) -> W, impl Fn(usize, usize) -> W),
    meanwhile: impl Fn(usize),
) {
    for (index, block) in blocks.iter_mut().enumerate() {
        meanwhile(index);
        *block = Block::new(open).after(
            1..usual_end.min(end),
            #[inline(always)]
            |round| digit(index, round),
            #[inline(always)]
            |round| usual_word(index, round),
        );
    }
    // The open blocks are kept as a bit mask, since a branch on each block would often be mispredicted.
    let mut undecided = u32::MAX >> (32 - blocks.len());
    for round in (usual_end..end).step_by(MORE_ROUNDS) {
        for index in Bits(undecided) {
            undecided ^= u32::from(!blocks[index].is_open()) << index;
        }
        if undecided == 0 {
            break;
        }
        for index in Bits(undecided) {
            let rounds = round..end.min(round + MORE_ROUNDS);
            blocks[index] = blocks[index].after(
                rounds,
                #[inline(always)]
                |round| digit(index, round),
                #[inline(always)]
                |round| any_word(index, round),
            );
        }
    }
}
