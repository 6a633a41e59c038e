//! Bernoulli sampling from fair bits (Knuth and Yao, 1976), with a probability for each lane. This file draws the
//! mistakes of logit noise.
//!
//! Lanes on the same side of the level and at the same distance from it have the same odds. Where there are few such
//! sets, each is sampled as a whole, like an event with fixed odds. Otherwise the lanes are taken one by one. With one
//! start, only the lowest lane of each element counts. The element then has room for that run's odds as a number, and
//! which of their digits decides the mistake can be drawn before they are known.

use super::Logit;
use super::events::{BURST, RandomWords, UPDATES};
use super::gaps::{Gaps, MOST_DISTANCES};
use crate::Bits;
use crate::random::bernoulli::Block;
use crate::random::{DIGITS, Event};
use crate::word::Word;

/// For each value of a burst's binary digits, those digits as masks of all ones or all zeros, the highest first.
static DIGIT_MASKS: [[u32; 8]; 1 << BURST] = {
    let (mut masks, mut index) = ([[0; 8]; 1 << BURST], 0);
    while index < BURST << BURST {
        let (digits, place) = (index / BURST, index % BURST);
        masks[digits][place] = 0u32.wrapping_sub(digits as u32 >> (BURST - 1 - place) & 1);
        index += 1;
    }
    masks
};

pub(crate) struct Mistakes<'a, W> {
    logit: &'a Logit,
    /// [`Logit::reach`].
    reach: usize,
    /// For the current row: the lanes of each set, and the digits of its odds that have not been used yet.
    sets: Vec<W>,
    digits: [u32; 4 * MOST_DISTANCES],
    /// If only lowest lanes count: for each of the updates under way, a mask of the digit that decides in each element.
    pub(crate) deciding: Option<Box<[Block<W>; UPDATES]>>,
}

/// How far each lane of one row is from its level, and on which side.
pub(crate) struct Margins<'a, W> {
    pub(crate) row: usize,
    /// The planes of each lane's distance, which is at most `width`.
    pub(crate) distance: &'a [W],
    pub(crate) width: u32,
    /// The lanes that have chosen the threshold of state 1, unless none can, and those whose best response is 1.
    pub(crate) chosen: Option<W>,
    pub(crate) choice: W,
}

impl<'a, W: Word> Mistakes<'a, W> {
    pub(crate) fn new(logit: &'a Logit, live: &[u32]) -> Self {
        let sets = vec![W::zeroed(); 4 * MOST_DISTANCES];
        // The masks are some of 1, followed by any of 0.
        let are_lowest_lanes = live[0] == 1 && live.is_sorted_by(|a, b| a >= b);
        let deciding = are_lowest_lanes.then(|| Box::new([Block::new(W::zeroed()); _]));
        Self { logit, reach: logit.reach(), sets, digits: [0; _], deciding }
    }

    /// The lanes that err in one of the updates under way.
    #[inline(always)]
    pub(crate) fn draw(&mut self, random: &RandomWords<W>, update: usize, gaps: &Gaps, margins: &Margins<W>) -> W {
        let (odds, distances) = (gaps.of(self.logit, margins.row), self.reach.min(margins.width as usize + 1));
        if let Some(deciding) = &self.deciding {
            return by_element(deciding[update % UPDATES].happenings(W::zero()), random.live_count, margins, odds);
        } else if distances > MOST_DISTANCES.min(random.live_count) {
            return by_lane(random, update, margins, odds);
        }
        let count = self.sort_into_sets(random.live, distances, margins, odds);
        let (mut open, mut mistakes) = (random.live, W::zero());
        for burst in 0..(DIGITS as usize).div_ceil(BURST) {
            let (words, mut happening) = (random.burst(Event::Mistake, update, burst), W::zero());
            for (&lanes, digits) in self.sets[..count].iter().zip(&mut self.digits) {
                // In reverse, so that the earliest round that decides a lane overwrites the later ones.
                let mut digit = W::zero();
                for (word, &mask) in words.iter().zip(&DIGIT_MASKS[*digits as usize >> (32 - BURST)]).rev() {
                    digit = word.select(W::splat(mask), digit);
                }
                (happening, *digits) = (happening | (lanes & digit), *digits << BURST);
            }
            mistakes = mistakes | (open & happening);
            for word in words {
                open = word.and_not(open);
            }
            if open.is_zero() {
                break;
            }
        }
        mistakes
    }

    /// Groups the lanes in `left` by distance and side, and returns the number of sets.
    #[inline(always)]
    fn sort_into_sets(
        &mut self,
        mut left: W,
        distances: usize,
        margins: &Margins<W>,
        odds: impl Fn(u32, usize) -> u32,
    ) -> usize {
        let (chosen, choice, mut count) = (margins.chosen.unwrap_or(W::zero()), margins.choice, 0);
        let sides =
            [(chosen | choice) ^ W::splat(u32::MAX), chosen.and_not(choice), choice.and_not(chosen), chosen & choice];
        let sides = &sides[..if margins.chosen.is_some() { 4 } else { 2 }];
        for distance in 0..distances as u32 {
            let mut elsewhere = W::zero();
            for (place, &plane) in margins.distance.iter().enumerate() {
                elsewhere = elsewhere | (plane ^ W::splat(0u32.wrapping_sub(distance >> place & 1)));
            }
            for (side, &lanes) in sides.iter().enumerate() {
                self.sets[count] = elsewhere.and_not(lanes);
                self.digits[count] = odds(distance, side) << 1;
                count += 1;
            }
            left = left & elsewhere;
            if left.is_zero() {
                break;
            }
        }
        count
    }
}

/// For the lowest lane of the first `count` elements, given a mask of the digit that is `deciding` in each.
#[inline(always)]
fn by_element<W: Word>(deciding: W, count: usize, margins: &Margins<W>, odds: impl Fn(u32, usize) -> u32) -> W {
    let (one, mut distances) = (W::splat(1), W::zero());
    for &plane in margins.distance.iter().rev() {
        distances = distances.shift_left(1) | (plane & one);
    }
    let sides = (margins.chosen.unwrap_or(W::zero()) & one).shift_left(1) | (margins.choice & one);
    let mut erring = 0;
    for element in (0..count.min(W::LANES / 32)).rev() {
        let odds = odds(distances.elements()[element], sides.elements()[element] as usize);
        erring = 2 * erring + u32::from(odds & deciding.elements()[element] != 0);
    }
    // Negating an element that is not 0 sets its top bit.
    W::zero().wrapping_sub(W::splat(erring) & W::from_elements(|element| 1 << element)).shift_right(31)
}

#[inline(always)]
fn by_lane<W: Word>(
    random: &RandomWords<W>,
    update: usize,
    margins: &Margins<W>,
    odds: impl Fn(u32, usize) -> u32,
) -> W {
    let (chosen, mut open, mut mistakes) = (margins.chosen.unwrap_or(W::zero()), random.live, [0; 16]);
    for round in 1..=DIGITS {
        let word = random.word(Event::Mistake, update, round as usize);
        for (element, &decided) in (open & word).elements().iter().enumerate() {
            for bit in Bits(decided) {
                let has = |word: &W| word.elements()[element] >> bit & 1;
                let distance = margins.distance.iter().rev().fold(0, |higher, plane| 2 * higher + has(plane));
                let side = 2 * has(&chosen) + has(&margins.choice);
                mistakes[element] |= (odds(distance, side as usize) >> (DIGITS - round) & 1) << bit;
            }
        }
        open = word.and_not(open);
        if open.is_zero() {
            break;
        }
    }
    W::from_elements(|element| mistakes[element])
}
