//! How far long work has come, for a display to read.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The share of some work that is done. Its clones show the same.
#[derive(Debug, Clone, Default)]
pub struct Gauge(Arc<AtomicU64>);

impl Gauge {
    /// From 0 to 1.
    pub fn set(&self, share: f64) {
        self.0.store(share.to_bits(), Relaxed);
    }

    /// It is 0 while nothing is known.
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }
}

/// The steps of the oldest batch under way, and how many of its runs the islands have decided.
#[derive(Debug, Default)]
pub struct Progress {
    awaited: AtomicU64,
    steps: AtomicU64,
    decided: AtomicU64,
}

impl Progress {
    /// Names the first run that has not been reported.
    pub(crate) fn await_run(&self, run: u64) {
        self.awaited.store(run, Relaxed);
        self.steps.store(0, Relaxed);
        self.decided.store(0, Relaxed);
    }

    /// Says that the batch of `runs` has played so many steps.
    pub(crate) fn report(&self, runs: &Range<u64>, steps: u64) {
        if runs.contains(&self.awaited.load(Relaxed)) {
            self.steps.store(steps, Relaxed);
        }
    }

    /// Says that one more run of the batch of `runs` is decided.
    pub(crate) fn count_decided(&self, runs: &Range<u64>) {
        if runs.contains(&self.awaited.load(Relaxed)) {
            self.decided.fetch_add(1, Relaxed);
        }
    }

    /// How many runs of that batch are decided.
    pub fn decided(&self) -> u64 {
        self.decided.load(Relaxed)
    }

    pub(crate) fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }
}
