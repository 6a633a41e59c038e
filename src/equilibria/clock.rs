//! When a search gives up.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::support::interrupt::Interrupt;

/// Bounds on a search. There are none by default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Limits {
    /// After this long, the answer is "unknown".
    pub time: Option<Duration>,
    /// Stops the search with an error.
    pub interrupt: Interrupt,
}

/// Limits whose clock is running.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    deadline: Option<Instant>,
    interrupt: Interrupt,
}

/// A search was cut short.
#[derive(Debug)]
pub(crate) struct Expired;

pub(crate) type Timed<T> = std::result::Result<T, Expired>;

impl Clock {
    pub(crate) fn start(limits: &Limits) -> Self {
        Self {
            deadline: limits.time.and_then(|time| Instant::now().checked_add(time)),
            interrupt: limits.interrupt.clone(),
        }
    }

    pub(crate) fn check(&self) -> Timed<()> {
        let is_over = self.interrupt.is_triggered() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_over { Err(Expired) } else { Ok(()) }
    }

    /// The same clock, stopping after a share of the time left.
    pub(crate) fn share(&self, share: f64) -> Self {
        let now = Instant::now();
        let deadline = self.deadline.map(|deadline| now + deadline.saturating_duration_since(now).mul_f64(share));
        Self { deadline, interrupt: self.interrupt.clone() }
    }

    pub(crate) fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// `None` for a search that ran out of time, and an error for one that was interrupted.
    pub(crate) fn conclude<T>(&self, outcome: Timed<T>) -> Result<Option<T>> {
        self.interrupt.check().map(|()| outcome.ok())
    }
}
