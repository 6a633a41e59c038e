//! The seeded stream of `ensemble::stream`, drawn for all lanes at once.
//!
//! Random words come out one to a run, and the engine wants one bit to a run. So the lanes are
//! dealt into 32 words, element e of word i standing for lane 32e + i, and each 32 × 32 tile of
//! bits is transposed.

use super::word::Word;
use crate::engine::batch::Batch;
use crate::engine::layout::Layout;
use crate::ensemble::stream::{DIGITS, KEYED_MIX, Key, scramble};

/// Words drawn side by side, to hide the latency of the multiplications.
const TOGETHER: usize = 2;

#[inline(always)]
pub(super) fn deal<W: Word>(value: impl Fn(usize) -> u32) -> [W; 32] {
    std::array::from_fn(|word| W::from_elements(|element| value(32 * element + word)))
}

/// The keys of all lanes, dealt.
pub(super) struct Keys<W>([[W; 32]; 2]);

impl<W: Word> Keys<W> {
    #[inline(always)]
    pub(super) fn new(key: impl Fn(usize) -> Key) -> Self {
        Self([deal(|lane| key(lane).0[0]), deal(|lane| key(lane).0[1])])
    }

    #[inline(always)]
    pub(super) fn unused() -> Self {
        Self([[W::zero(); 32]; 2])
    }

    /// `Key::word` for the lanes dealt to word `index`.
    #[inline(always)]
    pub(super) fn word(&self, index: usize, scrambled: W) -> W {
        let x = (self.0[0][index] ^ scrambled).wrapping_mul(W::splat(KEYED_MIX[0]));
        let x = (x ^ x.shift_right(16)).wrapping_add(self.0[1][index]).wrapping_mul(W::splat(KEYED_MIX[1]));
        x ^ x.shift_right(16)
    }
}

/// Transposes each `N` × `N` tile of bits in every element, by swapping ever smaller quarters.
#[inline(always)]
pub(super) fn transpose<W: Word, const N: usize>(tile: &mut [W; N]) {
    swap_quarters::<W, N, 16>(tile, 0x0000_ffff);
    swap_quarters::<W, N, 8>(tile, 0x00ff_00ff);
    swap_quarters::<W, N, 4>(tile, 0x0f0f_0f0f);
    swap_quarters::<W, N, 2>(tile, 0x3333_3333);
    swap_quarters::<W, N, 1>(tile, 0x5555_5555);
}

#[inline(always)]
fn swap_quarters<W: Word, const N: usize, const HALF: usize>(tile: &mut [W; N], mask: u32) {
    for square in tile.chunks_exact_mut(2 * HALF) {
        for row in 0..HALF {
            let moved = (square[row].shift_right(HALF as u32) ^ square[row + HALF]) & W::splat(mask);
            square[row] = square[row] ^ moved.shift_left(HALF as u32);
            square[row + HALF] = square[row + HALF] ^ moved;
        }
    }
}

/// `Key::configuration` for every lane.
#[inline(always)]
pub(super) fn starts<W: Word>(batch: &Batch, layout: &Layout, state: &mut [W]) {
    let keys = Keys::<W>::new(|lane| batch.lanes[lane].key);
    // Past the last digit 1 of any lane, no round can make a vertex 0.
    let rounds = DIGITS.saturating_sub(batch.lanes.iter().fold(0, |any, lane| any | lane.odds).trailing_zeros());
    let odds = deal::<W>(|lane| batch.lanes[lane].odds);
    let mut digits = Vec::with_capacity(32);
    for round in 0..=rounds {
        let mut masks = odds;
        for mask in &mut masks {
            *mask = W::zero().wrapping_sub(mask.shift_right(DIGITS - round) & W::splat(1));
        }
        digits.push(masks);
    }
    for (block, rows) in layout.rows.chunks(32).enumerate() {
        let mut counters = [0; 32];
        for (round, counter) in counters.iter_mut().enumerate() {
            *counter = scramble((32 * block + round) as u32);
        }
        let mut tile = [W::zero(); 32];
        for first in (0..32).step_by(TOGETHER) {
            let (mut zeros, mut open) = ([W::zero(); TOGETHER], [W::splat(u32::MAX); TOGETHER]);
            for (digit, &counter) in digits.iter().zip(&counters).skip(1) {
                let mut any_open = W::zero();
                for index in 0..TOGETHER {
                    let settled = open[index] & keys.word(first + index, W::splat(counter));
                    zeros[index] = zeros[index] | (settled & digit[first + index]);
                    open[index] = open[index] ^ settled;
                    any_open = any_open | open[index];
                }
                if any_open.is_zero() {
                    break;
                }
            }
            for index in 0..TOGETHER {
                tile[first + index] = (zeros[index] | digits[0][first + index]) ^ W::splat(u32::MAX);
            }
        }
        transpose(&mut tile);
        for (&row, &states) in rows.iter().zip(&tile) {
            state[row as usize] = states;
        }
    }
}
