//! One weighted vertex in all lanes: add its terms place by place, and compare as the sum comes out.
//!
//! Once a column is added, the lowest plane of the sum is final. It goes into the comparison and the
//! others move down. So the sum stays below twice the tallest column, in few enough planes for registers.

use super::adder::{LowPlanes, ripple};
use super::gather::Terms;
use super::word::Word;

/// The lanes in which the terms that are 1 weigh less than the cutoff, which has `places` planes.
/// `columns` says how many terms stand in each place, in whole fours.
#[inline(always)]
pub(super) fn is_below<W: Word, const SIGNED: bool>(
    terms: Terms<W, SIGNED>,
    columns: &[u32],
    places: usize,
    cutoff: impl Fn(usize) -> W,
) -> W {
    match columns.iter().fold(0, |any, size| any | (size - 1)) {
        ..8 => is_below_with::<W, SIGNED, 0>(terms, columns, places, cutoff),
        8..32 => is_below_with::<W, SIGNED, 2>(terms, columns, places, cutoff),
        32..256 => is_below_with::<W, SIGNED, 5>(terms, columns, places, cutoff),
        _ => is_below_with::<W, SIGNED, 28>(terms, columns, places, cutoff),
    }
}

/// For columns of up to 8 · 2^`HIGH` terms.
#[inline(always)]
fn is_below_with<W: Word, const SIGNED: bool, const HIGH: usize>(
    mut terms: Terms<W, SIGNED>,
    columns: &[u32],
    places: usize,
    cutoff: impl Fn(usize) -> W,
) -> W {
    let (mut low, mut high, mut below) = (LowPlanes([W::zero(); 4]), [W::zero(); HIGH], W::zero());
    let used = if HIGH > 8 { (terms.len().ilog2() as usize - 3).min(HIGH) } else { HIGH };
    for place in 0..places {
        if let Some(&size) = columns.get(place) {
            let mut eights = W::zero();
            if size & 4 != 0 {
                let fours = low.add_4(&terms.take::<4>(), 0);
                eights = low.0[2].add_one(fours);
            }
            let more = if size & 8 != 0 { low.add_8(&terms.take::<8>(), 0) } else { W::zero() };
            ripple(&mut high[..used], low.0[3].add_two(eights, more));
            for _ in 0..if HIGH > 0 { size / 16 } else { 0 } {
                ripple(&mut high[..used], low.add_16(terms.take::<16>()));
            }
        }
        below = below.borrow(low.0[0], cutoff(place));
        let mut above = W::zero();
        for plane in high[..used].iter_mut().rev() {
            above = std::mem::replace(plane, above);
        }
        low.0 = [low.0[1], low.0[2], low.0[3], above];
    }
    below
}
