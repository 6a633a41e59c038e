//! The chance of `ensemble::chance`, drawn for all lanes at once.
//!
//! Each element of a word holds 32 runs that share their keys, so a random word serves all its lanes as it comes. An
//! event takes rounds: each settles half of the lanes still open, with the next binary digit of their odds.

use super::draw::Keys;
use super::kernels::inlined;
use super::word::Word;
use crate::engine::batch::Batch;
use crate::ensemble::stream::{DIGITS, Event, scramble};
use crate::game::noise::Logit;

/// Up to this many distances from the level are gone through one by one, each for all its lanes.
const MOST_DISTANCES: usize = 64;

/// More than the sure rounds of any word.
const EARLY: usize = 16;

/// For four binary digits, each as all ones or all zeros, the highest first.
static DIGIT_MASKS: [[u32; 4]; 16] = {
    let (mut masks, mut index) = ([[0; 4]; 16], 0);
    while index < 64 {
        masks[index / 4][index % 4] = 0u32.wrapping_sub((index / 4) as u32 >> (3 - index % 4) & 1);
        index += 1;
    }
    masks
};

/// Fixed odds, as the digit of each round.
pub(super) struct Odds {
    /// All ones or all zeros.
    digits: [u32; 32],
    /// Past its last digit 1, no round can make the event happen.
    rounds: usize,
}

impl Odds {
    pub(super) fn new(odds: u32) -> Self {
        let digits = std::array::from_fn(|round| 0u32.wrapping_sub(odds >> (DIGITS - round as u32) & 1));
        Self { digits, rounds: DIGITS.saturating_sub(odds.trailing_zeros()) as usize }
    }
}

/// The scrambled counters of one update.
pub(super) struct Counters {
    first: u32,
    /// Those of the early rounds, which a wide word works out together.
    early: [u32; EARLY],
}

impl Counters {
    #[inline(always)]
    pub(super) fn new<W: Word>(update: u32) -> Self {
        let mut counters = Self { first: 32 * update, early: [0; EARLY] };
        for (round, counter) in (0..).zip(&mut counters.early).filter(|_| W::LANES > 32) {
            *counter = scramble(32 * update + round);
        }
        counters
    }

    #[inline(always)]
    fn early<W: Word>(&self, round: usize) -> u32 {
        if W::LANES > 32 { self.early[round] } else { scramble(self.first + round as u32) }
    }
}

/// The dice of one batch.
pub(super) struct Dice<W> {
    run_keys: Keys<W, 1>,
    /// By [`Event`], for the step under way.
    keys: [Keys<W, 1>; 3],
    live: W,
    live_count: usize,
    /// The rounds that nearly every event needs, and that are so played without a test.
    sure_rounds: usize,
}

impl<W: Word> Dice<W> {
    pub(super) fn new(batch: &Batch) -> Self {
        let (live, live_count) = (batch.live(), batch.lane_of_run.len());
        Self {
            run_keys: Keys::new(|element| batch.chance_keys.get(element).copied().unwrap_or_default()),
            keys: Event::ALL.map(|_| Keys::unused()),
            live: W::from_elements(|element| live[element]),
            live_count,
            sure_rounds: live_count.next_power_of_two().ilog2() as usize + 2,
        }
    }

    /// Turns to the step from x(`time`).
    #[inline(always)]
    pub(super) fn begin_step(&mut self, time: u64) {
        for event in Event::ALL {
            self.keys[event as usize] = self.run_keys.for_event(event, time);
        }
    }

    /// Plays up to `rounds`, and shows `each` the lanes that each finds open and its word. Returns those left open.
    #[inline(always)]
    fn play(&self, event: Event, counters: &Counters, rounds: usize, mut each: impl FnMut(usize, W, W)) -> W {
        let (keys, mut open) = (&self.keys[event as usize], self.live);
        let mut play = inlined(
            #[inline(always)]
            |round: usize, counter: u32| {
                let word = keys.word(0, W::splat(counter));
                each(round, open, word);
                open = word.and_not(open);
                open
            },
        );
        let (end, mut left) = (1 + rounds.min(DIGITS as usize), self.live);
        let sure_end = end.min(1 + self.sure_rounds).min(EARLY);
        for round in 1..sure_end {
            left = play(round, counters.early::<W>(round));
        }
        for round in sure_end..end {
            if left.is_zero() {
                break;
            }
            left = play(round, scramble(counters.first + round as u32));
        }
        left
    }

    #[inline(always)]
    pub(super) fn coins(&self, counters: &Counters) -> W {
        self.keys[Event::Heads as usize].word(0, W::splat(counters.early::<W>(1)))
    }

    /// `Key::happens` for every live lane.
    #[inline(always)]
    pub(super) fn happens(&self, event: Event, counters: &Counters, odds: &Odds) -> W {
        let mut digit = W::zero();
        let open = self.play(
            event,
            counters,
            odds.rounds,
            #[inline(always)]
            |round, open, _| digit = open.select(W::splat(odds.digits[round]), digit),
        );
        open.and_not(digit) | W::splat(odds.digits[0])
    }
}

/// Logit mistakes, whose odds differ from lane to lane.
pub(super) struct Mistakes<'a, W> {
    logit: &'a Logit,
    /// The factors of the small distances, as far as they are not 0.
    powers: Vec<u32>,
    /// For each round from the first, the lanes that it settled; and then zeros up to a whole four.
    settled: [W; 36],
    rounds: usize,
}

/// Where the lanes of one row stand.
pub(super) struct Standing<'a, W> {
    /// The planes of each lane's distance, which is at most `width`.
    pub(super) distance: &'a [W],
    pub(super) width: u32,
    /// Sets of lanes that hold each one once, with the factor of their gap.
    pub(super) sides: &'a [(W, u32)],
}

impl<'a, W: Word> Mistakes<'a, W> {
    pub(super) fn new(logit: &'a Logit) -> Self {
        let mut powers: Vec<u32> = (0..=MOST_DISTANCES as u32).map(|distance| logit.power(distance)).collect();
        // From a digit whose factor is 0 on, every distance has such a digit.
        let first_zero = logit.digit_factors.iter().position(|&factor| factor == 0);
        powers.truncate(first_zero.map_or(usize::MAX, |place| 1 << place));
        Self { logit, powers, settled: [W::zeroed(); 36], rounds: 0 }
    }

    #[inline(always)]
    pub(super) fn draw(&mut self, dice: &Dice<W>, counters: &Counters, standing: Standing<W>) -> W {
        dice.play(
            Event::Mistake,
            counters,
            usize::MAX,
            #[inline(always)]
            |round, open, word| (self.settled[round - 1], self.rounds) = (open & word, round),
        );
        self.settled[self.rounds..][..3].fill(W::zero());
        let distances = self.powers.len().min(standing.width as usize + 1);
        if distances <= MOST_DISTANCES.min(dice.live_count) {
            self.by_distance(dice.live, distances, standing)
        } else {
            self.by_lane(dice.live, standing)
        }
    }

    #[inline(always)]
    fn by_distance(&self, mut left: W, distances: usize, standing: Standing<W>) -> W {
        let mut mistakes = W::zero();
        for (distance, &power) in (0u32..).zip(&self.powers[..distances]) {
            let mut elsewhere = W::zero();
            for (place, &plane) in standing.distance.iter().enumerate() {
                elsewhere = elsewhere | (plane ^ W::splat(0u32.wrapping_sub(distance >> place & 1)));
            }
            for &(side, gap) in standing.sides {
                let (mut digits, mut happening) = (Logit::odds(gap, power) << 1, W::zero());
                for four in &self.settled.as_chunks::<4>().0[..self.rounds.div_ceil(4)] {
                    for (&settled, &digit) in four.iter().zip(&DIGIT_MASKS[digits as usize >> 28]) {
                        happening = happening | (settled & W::splat(digit));
                    }
                    digits <<= 4;
                }
                mistakes = mistakes | elsewhere.and_not(side & happening);
            }
            left = left & elsewhere;
            if left.is_zero() {
                break;
            }
        }
        mistakes
    }

    #[inline(always)]
    fn by_lane(&self, live: W, standing: Standing<W>) -> W {
        W::from_elements(|element| {
            let (mut left, mut mistakes) = (live.elements()[element], 0);
            while left != 0 {
                let bit = left.trailing_zeros();
                let has = |word: &W| word.elements()[element] >> bit & 1;
                let distance = standing.distance.iter().rev().fold(0, |higher, plane| 2 * higher + has(plane));
                let gap = standing.sides.iter().map(|(side, gap)| has(side) * gap).sum();
                let power = self.powers.get(distance as usize).copied().unwrap_or_else(|| self.logit.power(distance));
                let round = (1..=self.rounds).find(|&round| has(&self.settled[round - 1]) == 1);
                mistakes |= round.map_or(0, |round| Logit::odds(gap, power) >> (DIGITS as usize - round) & 1) << bit;
                left &= left - 1;
            }
            mistakes
        })
    }
}
