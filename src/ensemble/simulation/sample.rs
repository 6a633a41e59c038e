//! Picks the runs that the reference replays.

use std::ops::Range;

use crate::ensemble::grid::Shard;
use crate::support::random::Random;

/// The runs to check: one at random from each of several equal stretches.
pub(super) struct Sample {
    runs: Range<u64>,
    count: u64,
    stretch: u64,
    random: Random,
    next: Option<u64>,
}

impl Sample {
    pub(super) fn new(runs: Range<u64>, count: u64, seed: u64) -> Self {
        Self { count: count.min(runs.end - runs.start), runs, stretch: 0, random: Random::new(seed), next: None }
    }

    pub(super) fn take_below(&mut self, end: u64) -> Option<u64> {
        if self.next.is_none() {
            let stretch = Shard::new(self.stretch, self.count).ok()?.of(self.runs.end - self.runs.start);
            self.next = Some(
                self.runs.start + stretch.start + self.random.below((stretch.end - stretch.start) as usize) as u64,
            );
            self.stretch += 1;
        }
        self.next.take_if(|run| *run < end)
    }
}
