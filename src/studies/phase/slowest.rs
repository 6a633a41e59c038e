//! The longest transient: exactly where all configurations can be played, and otherwise by search.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Space;
use super::exhaust::MOST_FREE;
use crate::base::error::{Error, Result, ensure};
use crate::base::random::Random;
use crate::base::{memory, parallel};
use crate::model::game::Game;
use crate::model::game::orbit::{self, Orbit};
use crate::studies::ensemble::settings::Settings;

/// Free thresholds are gone through one by one up to so many games, and so many starts in all.
const MOST_GAMES: u64 = 30_000;
const MOST_STARTS: u64 = 1 << 30;
const GAMES_A_CHUNK: u64 = 64;
/// The number of searches without a time limit. It is fixed, so that the result does not depend on the threads.
const SEARCHES: usize = 4;

/// What [`Space::slowest`] may change, and for how long.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Hunt {
    /// Whether to choose the thresholds too, each from the range that uniform ones are drawn from. Not by default.
    pub free_thresholds: bool,
    /// How long to search. By default the work is fixed, and the seed determines the result.
    pub time: Option<Duration>,
}

/// The slowest run found, confirmed by the scalar rule.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Slowest<'g> {
    /// Its game, with any thresholds that were chosen.
    pub game: Game<'g>,
    /// Its start.
    pub start: Vec<bool>,
    /// Its transient and period.
    pub orbit: Orbit,
    /// The proven bound on the transients of that game, where there is one.
    pub bound: Option<u64>,
    is_optimal: bool,
}

impl Slowest<'_> {
    /// Whether no run is slower.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }
}

/// A run, as a search claims it. Its mutants share what they do not change.
#[derive(Clone)]
pub(super) struct Witness {
    /// In whole units above each vertex's lowest score.
    pub(super) thresholds: Arc<[u32]>,
    pub(super) start: Arc<[bool]>,
    pub(super) transient: u64,
}

/// The first of the slowest.
fn slowest_of(witnesses: impl IntoIterator<Item = Option<Witness>>) -> Option<Witness> {
    witnesses.into_iter().flatten().reduce(|best, other| if other.transient > best.transient { other } else { best })
}

impl<'g> Space<'g> {
    /// Searches for the run with the longest transient; `None` if no run finished within the limits.
    pub fn slowest(&self, hunt: &Hunt, settings: &Settings) -> Result<Option<Slowest<'g>>> {
        ensure!(
            !(hunt.free_thresholds && self.game.has_inertia()),
            "free thresholds are one for each vertex, so they do not go with ties or stay thresholds"
        );
        let (began, threads) = (Instant::now(), parallel::thread_count(settings.threads)?);
        let within =
            |time: Option<Duration>| Settings { interrupt: settings.interrupt.or_after(time), ..settings.clone() };
        let exact = self.exactly(hunt, &within(hunt.time.map(|time| time.mul_f64(0.75))), threads);
        let searched = if exact.is_some() {
            None
        } else {
            let least = self.least_bytes(hunt, settings)?;
            memory::check_budget(least, settings.memory)?;
            let threads = threads.min((settings.memory / least) as usize);
            let hunt = Hunt {
                time: hunt.time.map(|time| time.saturating_sub(began.elapsed() + self.time_to_confirm(time))),
                ..*hunt
            };
            let searches = hunt.time.map_or(SEARCHES, |_| threads);
            memory::check_room(least * searches.min(threads) as u64, || {
                "unless --memory is lowered, the search".into()
            })?;
            let settings = Settings { memory: settings.memory / searches.min(threads) as u64, ..within(hunt.time) };
            let mut random = Random::new(self.seed);
            let seeds = (0..searches).map(|_| random.below(1 << 31) as u64);
            self.gauge.set(0.0);
            let search = |seed| self.search(&hunt, &settings, &mut Random::new(seed));
            slowest_of(parallel::map(threads, seeds, &Default::default(), search)?)
        };
        settings.interrupt.check()?;
        let is_exact = exact.is_some();
        let Some(Witness { thresholds, start, transient }) = exact.or(searched) else { return Ok(None) };
        let (game, start) = (self.game.with_thresholds(thresholds.to_vec()), start.to_vec());
        let bound = game.transient_bound(self.update());
        let advance = |states: &[bool]| settings.interrupt.check().ok().map(|()| game.advance(states, self.update()));
        let orbit = match bound.filter(|_| self.order.is_none()) {
            Some(_) => game.play_to_cycle(&start, &settings.interrupt)?.0,
            None => orbit::find(&start, u64::MAX, advance).ok_or(Error::Interrupted)?,
        };
        if orbit.transient != transient {
            return Err(Error::Mismatch(format!(
                "a search claimed a transient of {transient}, but the reference gives {}",
                orbit.transient
            )));
        }
        let is_optimal = is_exact || (bound == Some(transient) && !hunt.free_thresholds);
        Ok(Some(Slowest { game, start, orbit, bound, is_optimal }))
    }

    /// What a search leaves of its `limit`, to wind down and have its result confirmed.
    fn time_to_confirm(&self, limit: Duration) -> Duration {
        const TIME_AN_ARC: Duration = Duration::from_nanos(200);
        TIME_AN_ARC.mul_f64(self.game.graph().arc_count() as f64).clamp(limit / 20, limit / 2)
    }

    /// The thresholds that a vertex may have if they are free.
    pub(super) fn range_of(&self, vertex: usize) -> RangeInclusive<u32> {
        let own = self.game.thresholds()[vertex];
        self.game.pin(vertex).map_or(1..=self.game.mode().width(self.game.graph(), vertex).max(1), |_| own..=own)
    }

    /// `None` if that takes too much work, memory or time.
    fn exactly(&self, hunt: &Hunt, settings: &Settings, threads: usize) -> Option<Witness> {
        let free = Some(self.free().len()).filter(|&free| free <= MOST_FREE)?;
        let witness = |space: &Self, settings: &Settings| {
            let basins = space.basins(settings)?;
            let (thresholds, transient) = (space.game.thresholds().into(), basins.longest_transient().unwrap_or(0));
            Ok(basins.slowest_start.map(|start| Witness { thresholds, start: start.into(), transient }))
        };
        if !hunt.free_thresholds {
            return witness(self, settings).ok()?;
        }
        let ranges = Vec::from_iter((0..self.game.graph().vertex_count()).map(|vertex| self.range_of(vertex)));
        let choices = |range: &RangeInclusive<u32>| u64::from(range.end() - range.start()) + 1;
        let games = Some(ranges.iter().map(choices).fold(1, u64::saturating_mul))
            .filter(|&games| games <= MOST_GAMES.min(MOST_STARTS >> free))?;
        let threads = threads.min(games.div_ceil(GAMES_A_CHUNK) as usize);
        let each = Settings { threads: Some(1), memory: settings.memory / threads as u64, ..settings.clone() };
        let of_game = |mut number: u64| {
            let digit = |range: &RangeInclusive<u32>| {
                let threshold = range.start() + (number % choices(range)) as u32;
                number /= choices(range);
                threshold
            };
            witness(&self.with_thresholds(ranges.iter().map(digit).collect()), &each)
        };
        let chunk = |first: u64| {
            self.gauge.set(first as f64 / games as f64);
            (first..games.min(first + GAMES_A_CHUNK)).map(of_game).collect::<Result<Vec<_>>>().map(slowest_of)
        };
        slowest_of(
            parallel::map(threads, (0..games).step_by(GAMES_A_CHUNK as usize), &settings.interrupt.inner(), chunk)
                .ok()?,
        )
    }

    /// One thread's search.
    ///
    /// From a nearly uniform start a signal passes nearly every vertex once, and no mutation improves on that. From a
    /// mixed start it reaches fewer, but mutations can bring it back to them.
    fn search(&self, hunt: &Hunt, settings: &Settings, random: &mut Random) -> Result<Option<Witness>> {
        let mut signal = |sources| {
            let interrupt = settings.interrupt.or_after(hunt.time.map(|time| time / 4));
            self.send_signal(sources, hunt.time.is_some(), &Settings { interrupt, ..settings.clone() }, random)
        };
        let (began, uniform) = (Instant::now(), hunt.free_thresholds.then(|| signal(1)).flatten());
        let has_time = !settings.interrupt.is_due_within(began.elapsed());
        let mixed =
            (hunt.free_thresholds && has_time).then(|| signal(2 * self.game.graph().vertex_count() / 3)).flatten();
        Ok(slowest_of([uniform, self.evolve(mixed, hunt, settings, random)?]))
    }
}
