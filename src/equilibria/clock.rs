//! When a search gives up.

use std::time::{Duration, Instant};

use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::progress::Gauge;
use crate::model::game::Game;

const DEFAULT_MEMORY: u64 = 1 << 30;

/// Bounds on a search. By default only its memory is bounded.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Limits {
    /// After this long, the answer is "unknown".
    pub time: Option<Duration>,
    /// Stops the search with an error.
    pub interrupt: Interrupt,
    /// The bytes that a search may take. By default its tables and caches get 1 GiB for each game under way, and the
    /// SAT solver all that the system has. Where that solver needs more, the answer is "unknown".
    pub memory: Option<u64>,
    #[doc(hidden)]
    pub gauge: Gauge,
    /// Is triggered when the SAT solver gives up for lack of memory.
    pub(crate) shortage: Interrupt,
}

impl Limits {
    /// Whether a search under these limits, or under a clone of them, has given up for lack of memory.
    #[doc(hidden)]
    pub fn ran_out_of_memory(&self) -> bool {
        self.shortage.is_triggered()
    }

    /// The limit that an answer "unknown" is due to, if any.
    #[doc(hidden)]
    pub fn reason(&self) -> Option<&'static str> {
        if self.ran_out_of_memory() { Some("memory") } else { self.time.map(|_| "time") }
    }

    /// Why the answer is unknown, and which limit to raise.
    #[doc(hidden)]
    pub fn why_unknown(&self) -> &'static str {
        match (self.ran_out_of_memory(), self.memory) {
            (false, _) => "the time ran out; raise --time-limit",
            (true, Some(_)) => "the SAT solver needs more memory than it may take; raise --memory",
            (true, None) => "the SAT solver needs more memory than this process can get",
        }
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.memory.unwrap_or(DEFAULT_MEMORY)
    }

    /// The same, with what is left of the time since `began`.
    pub(crate) fn since(&self, began: Instant) -> Self {
        Self { time: self.time.map(|time| time.saturating_sub(began.elapsed())), ..self.clone() }
    }
}

/// Limits whose clock is running.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    began: Instant,
    /// The caller's interrupt, and one that also goes off when the time is up.
    interrupt: Interrupt,
    timer: Interrupt,
    /// For the SAT solver.
    pub(super) memory: Option<u64>,
    pub(super) shortage: Interrupt,
}

/// A search was cut short, by its time or by its memory.
#[derive(Debug)]
pub(crate) struct Expired;

pub(crate) type Timed<T> = std::result::Result<T, Expired>;

impl Clock {
    pub(crate) fn start(limits: &Limits) -> Self {
        let Limits { interrupt, time, memory, shortage, .. } = limits.clone();
        Self { began: Instant::now(), timer: interrupt.or_after(time), interrupt, memory, shortage }
    }

    /// The same clock, stopping after what `shorten` makes of the time left.
    fn shortened(&self, shorten: impl FnOnce(Duration) -> Duration) -> Self {
        Self { began: Instant::now(), timer: self.interrupt.or_after(self.left().map(shorten)), ..self.clone() }
    }

    fn left(&self) -> Option<Duration> {
        self.timer.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn check(&self) -> Timed<()> {
        if self.timer.is_triggered() { Err(Expired) } else { Ok(()) }
    }

    /// Fails unless there is time for a pass over so many nodes and links, which cannot be interrupted.
    pub(crate) fn afford(&self, size: usize) -> Timed<()> {
        /// On the slow side, for work that misses the caches.
        const TIME_FOR_EACH: Duration = Duration::from_nanos(100);
        if self.timer.is_due_within(TIME_FOR_EACH.mul_f64(size as f64)) { Err(Expired) } else { self.check() }
    }

    /// The same clock, stopping after a share of the time left.
    pub(crate) fn share(&self, share: f64) -> Self {
        self.shortened(|left| left.mul_f64(share))
    }

    /// The same clock, stopping early enough to verify a configuration of `game` and to free the memory.
    pub(crate) fn before_verifying(&self, game: &Game) -> Self {
        const TIME_FOR_EACH: Duration = Duration::from_nanos(20);
        let size = game.graph().vertex_count() + game.graph().arc_count();
        self.shortened(|left| left.saturating_sub(TIME_FOR_EACH.mul_f64(size as f64)))
    }

    /// The share of its time that has passed, if it has a deadline.
    pub(crate) fn spent(&self) -> Option<f64> {
        let whole = self.timer.deadline()?.duration_since(self.began);
        Some(if whole.is_zero() { 1.0 } else { self.began.elapsed().div_duration_f64(whole) })
    }

    pub(crate) fn has_deadline(&self) -> bool {
        self.timer.deadline().is_some()
    }

    /// `None` for a search that ran out of time, and an error for one that was interrupted.
    pub(crate) fn conclude<T>(&self, outcome: Timed<T>) -> Result<Option<T>> {
        self.interrupt.check().map(|()| outcome.ok())
    }
}
