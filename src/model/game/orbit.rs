//! Where one run ends up: its transient and its period, in memory that does not grow with them.

use std::collections::BTreeSet;
use std::sync::Mutex;

use num_bigint::BigUint;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::Game;
use crate::base::error;
use crate::base::interrupt::Interrupt;
use crate::base::parallel::locked;

/// How the vertices take turns in one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Update<'a> {
    /// All at once.
    Synchronous,
    /// One after another, in this order.
    Sequential(&'a [u32]),
}

/// The shape of a run x0, x1, …
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orbit {
    /// The index of the first configuration on the limit cycle.
    pub transient: u64,
    /// The length of that cycle. Under [`Plan::long_cycles`](crate::Plan::long_cycles) it can pass `u64::MAX`, which
    /// then stands here, while [`exact_period`](Self::exact_period) has every digit.
    pub period: u64,
    long_period: Option<&'static BigUint>,
}

impl Orbit {
    /// An orbit with this transient and period.
    pub fn new(transient: u64, period: u64) -> Self {
        Self { transient, period, long_period: None }
    }

    /// The same with a period of any size.
    ///
    /// So that an orbit can be copied, each distinct period past `u64::MAX` is stored once, until the process ends.
    #[doc(hidden)]
    pub fn with_exact_period(transient: u64, period: BigUint) -> Self {
        static STORED: Mutex<BTreeSet<&'static BigUint>> = Mutex::new(BTreeSet::new());
        if let Ok(period) = u64::try_from(&period) {
            return Self::new(transient, period);
        }
        let mut stored = locked(&STORED);
        let long_period = stored.get(&period).copied().unwrap_or_else(|| Box::leak(Box::new(period)));
        stored.insert(long_period);
        Self { transient, period: u64::MAX, long_period: Some(long_period) }
    }

    /// That of a run whose parts go round on their own, with these periods.
    pub(crate) fn of_parts(transient: u64, mut periods: Vec<u64>) -> Self {
        periods.sort_unstable();
        periods.dedup();
        let multiple = periods.into_iter().fold(BigUint::from(1u8), |multiple, period| {
            let (mut divisor, mut rest) = (period, u64::try_from(&multiple % period).expect("it is below the period"));
            while rest > 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            multiple * (period / divisor)
        });
        Self::with_exact_period(transient, multiple)
    }

    /// The configurations seen, the start and the first repeat included; or `u64::MAX` if there are more.
    pub fn steps(self) -> u64 {
        self.period.saturating_add(self.transient).saturating_add(1)
    }

    /// The period, however large.
    pub fn exact_period(self) -> BigUint {
        self.long_period.map_or_else(|| self.period.into(), BigUint::clone)
    }

    /// The steps, however many.
    pub fn exact_steps(self) -> BigUint {
        self.exact_period() + self.transient + 1u8
    }

    /// The nearest float, which may be infinite.
    pub(crate) fn rounded_steps(self) -> f64 {
        match self.steps() {
            u64::MAX => self.exact_steps().to_string().parse().expect("digits make a float"),
            steps => steps as f64,
        }
    }

    pub(crate) fn log10_period(self) -> f64 {
        let Some(period) = self.long_period else { return libm::log10(self.period as f64) };
        let shift = period.bits() - 64;
        let leading = u64::try_from(period >> shift).expect("these are 64 bits");
        libm::log10(leading as f64) + shift as f64 * std::f64::consts::LOG10_2
    }
}

/// A period past `u64::MAX` is a string of its digits.
impl Serialize for Orbit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Orbit", 2)?;
        fields.serialize_field("transient", &self.transient)?;
        match self.long_period {
            Some(period) => fields.serialize_field("period", &period.to_string())?,
            None => fields.serialize_field("period", &self.period)?,
        }
        fields.end()
    }
}

/// When Brent's method takes its next snapshot, after one at time `taken`.
///
/// An orbit of at most `max_steps` steps is on its cycle by time `max_steps` − 2 and has a period
/// below `max_steps`, so the snapshot at that time is the last. `None` means that it has been taken.
pub(crate) fn next_snapshot(taken: u64, max_steps: u64) -> Option<u64> {
    let last = max_steps.saturating_sub(2);
    (taken < last).then(|| (2 * taken + 1).min(last))
}

impl Game<'_> {
    /// The configuration after one step of either kind.
    pub fn advance(&self, configuration: &[bool], update: Update<'_>) -> Vec<bool> {
        match update {
            Update::Synchronous => self.step(configuration),
            Update::Sequential(order) => self.sweep(configuration, order),
        }
    }

    /// The exact orbit of `start`, or `None` if it has more than `max_steps` [steps](Orbit::steps).
    ///
    /// ```
    /// use anticoord::{Game, Graph, Mode, Orbit, Update};
    ///
    /// // Each vertex of a directed 5-cycle negates the one before it.
    /// let ring = Graph::generate("cycle:n=5", true)?;
    /// let game = Game::new(&ring, Mode::Sn, vec![1; 5])?;
    /// let start = [true, false, false, false, false];
    /// assert_eq!(game.orbit(&start, Update::Synchronous, 100), Some(Orbit::new(0, 10)));
    /// assert_eq!(game.orbit(&start, Update::Synchronous, 10), None);
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn orbit(&self, start: &[bool], update: Update<'_>, max_steps: u64) -> Option<Orbit> {
        find(start, max_steps, |configuration| Some(self.advance(configuration, update)))
    }

    /// The synchronous orbit of `start` and its first configuration on the cycle, in a game whose runs all end with
    /// period 1 or 2.
    ///
    /// A vertex does as it did two steps before unless one of its inputs has not, so only such vertices are asked.
    pub(crate) fn play_to_cycle(&self, start: &[bool], interrupt: &Interrupt) -> error::Result<(Orbit, Vec<bool>)> {
        let (mut now, mut next, mut transient) = (start.to_vec(), self.step(start), 0);
        let (mut asked, mut is_asked) = (Vec::from_iter(0..start.len() as u32), vec![false; start.len()]);
        loop {
            interrupt.check()?;
            asked.retain(|&vertex| self.best_response(vertex as usize, &next) != now[vertex as usize]);
            if asked.is_empty() {
                return Ok((Orbit::new(transient, if now == next { 1 } else { 2 }), now));
            }
            asked.iter().for_each(|&vertex| now[vertex as usize] ^= true);
            let near = asked.iter().flat_map(|vertex| self.graph.watchers(*vertex as usize).iter().chain([vertex]));
            asked = near.copied().filter(|&vertex| !std::mem::replace(&mut is_asked[vertex as usize], true)).collect();
            asked.iter().for_each(|&vertex| is_asked[vertex as usize] = false);
            (now, next, transient) = (next, now, transient + 1);
        }
    }
}

/// Brent's method on whole configurations. It gives up as soon as `advance` does.
pub(crate) fn find(start: &[bool], max_steps: u64, advance: impl Fn(&[bool]) -> Option<Vec<bool>>) -> Option<Orbit> {
    let within = |orbit: Orbit| (orbit.steps() <= max_steps).then_some(orbit);
    let (mut before, mut current) = (None, start.to_vec());
    let (mut snapshot, mut taken, mut time) = (start.to_vec(), 0, 0);
    let period = loop {
        let next = advance(&current)?;
        // The first repeat of one of the last two configurations shows the transient directly.
        if next == current {
            return within(Orbit::new(time, 1));
        } else if before.as_ref() == Some(&next) {
            return within(Orbit::new(time - 1, 2));
        }
        before = Some(std::mem::replace(&mut current, next));
        time += 1;
        if current == snapshot {
            break time - taken;
        }
        match next_snapshot(taken, max_steps) {
            Some(due) if due == time => (snapshot, taken) = (current.clone(), time),
            None if time - taken >= max_steps => return None,
            _ => {}
        }
    };
    let mut ahead = (0..period).try_fold(start.to_vec(), |configuration, _| advance(&configuration))?;
    let (mut behind, mut transient) = (start.to_vec(), 0);
    while ahead != behind {
        (ahead, behind) = (advance(&ahead)?, advance(&behind)?);
        transient += 1;
    }
    within(Orbit::new(transient, period))
}
