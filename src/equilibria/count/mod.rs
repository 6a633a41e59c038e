//! Exact counts: the product over the components, each by a closed form, by dynamic programming,
//! or by search.

mod cactus;
mod search;

use num_bigint::BigUint;

use super::Limits;
use super::classes::{complete, dag};
use super::clock::{Clock, Timed};
use super::conditions::Conditions;
use super::part::Parts;
use super::solve::Solver;
use crate::error::{Result, ensure};
use crate::game::Game;
use crate::support::parallel;
use search::Search;

/// Games go to a thread in parcels of about this many vertices in all.
const PARCEL_VERTICES: usize = 256;

/// The number of equilibria; `None` if the time ran out.
pub fn count(game: &Game<'_>, limits: &Limits) -> Result<Option<BigUint>> {
    let clock = Clock::start(limits);
    clock.conclude(count_parts(&Conditions::new(game), &clock))
}

/// Counts the equilibria of `game(0)`, `game(1)` and so on below `games`, in parallel, and shows
/// `receive` each index and count in order. The time limit holds for each game on its own.
///
/// ```
/// use anticoord::equilibria::{self, Limits};
/// use anticoord::{Graph, Mode, Thresholds};
///
/// let graph = Graph::generate("gnp:n=20,degree=4,seed=1", false)?;
/// let game = |assignment| Thresholds::Uniform.game(&graph, Mode::Sn, 0, assignment);
/// let mut counts = Vec::new();
/// equilibria::count_ensemble(100, game, None, &Limits::default(), |_, count| counts.extend(count))?;
/// assert_eq!(counts.len(), 100);
/// # Ok::<(), anticoord::Error>(())
/// ```
pub fn count_ensemble<'g>(
    games: u64,
    game: impl Fn(u64) -> Result<Game<'g>> + Sync,
    threads: Option<usize>,
    limits: &Limits,
    mut receive: impl FnMut(u64, Option<BigUint>),
) -> Result<()> {
    ensure!(games > 0, "an ensemble needs at least one assignment");
    let limits = Limits { time: limits.time, interrupt: limits.interrupt.inner() };
    let size = PARCEL_VERTICES.div_ceil(game(0)?.graph().vertex_count());
    let parcels = (0..games).step_by(size).map(|first| first..games.min(first + size as u64));
    let work = |parcel: std::ops::Range<u64>| {
        parcel.map(|index| Ok((index, count(&game(index)?, &limits)?))).collect::<Result<Vec<_>>>()
    };
    parallel::in_order(
        parallel::thread_count(threads)?,
        parcels,
        &limits.interrupt,
        || Ok(&work),
        |counts| {
            counts.into_iter().for_each(|(index, count)| receive(index, count));
            Ok(())
        },
    )
}

fn count_parts(conditions: &Conditions, clock: &Clock) -> Timed<BigUint> {
    let mut search = Search::new(conditions, clock);
    if search.propagator.start(0..conditions.len()).is_err() {
        return Ok(BigUint::ZERO);
    }
    let (parts, mut factors, mut hard) = (Parts::new(conditions), Vec::new(), Vec::new());
    let mut scratch = vec![false; conditions.len()];
    for part in parts.iter().filter(|part| part.vertices().any(|vertex| search.propagator.state(vertex).is_none())) {
        let closed = complete::count(part).or_else(|| dag::solve(part, &mut scratch).map(BigUint::from));
        match closed.map(Ok).or_else(|| cactus::count(part, clock)).transpose()? {
            Some(count) if count == BigUint::ZERO => return Ok(count),
            Some(count) => factors.push(count),
            None => hard.push(part),
        }
    }
    let is_refuted = || {
        let mut solver = Solver::new(conditions, clock.clone(), None);
        hard.iter().try_fold(false, |is_refuted, &part| Ok(is_refuted || !solver.decide(part)?))
    };
    factors.push(search.count(hard.iter().flat_map(|part| part.members).copied().collect(), is_refuted)?);
    Ok(product(factors))
}

/// Multiplies in pairs, so that very many factors do not take quadratic time.
fn product(mut factors: Vec<BigUint>) -> BigUint {
    while factors.len() > 1 {
        factors = factors.chunks(2).map(|pair| pair.iter().product()).collect();
    }
    factors.pop().unwrap_or(1u8.into())
}
