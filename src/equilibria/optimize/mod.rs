//! The best equilibrium by some measure, as nearly as can be found and proven.
//!
//! Each group that propagation leaves is optimised apart: exactly if it is narrow. For the others, annealing gives an
//! equilibrium and a relaxation gives a bound, and on a small one CaDiCaL then tries to close the gap.

mod anneal;
mod bound;
mod cut;
mod exact;
mod goal;
mod walk;

use super::clock::{Clock, Limits};
use super::conditions::Conditions;
use super::propagate::Propagator;
use super::residue::Residue;
use super::sat::Sat;
use super::split::Splitter;
use super::{SolveOptions, Status, solve};
use crate::error::{Error, Result};
use crate::game::Game;
use crate::support::parallel;
use crate::support::random::Random;
use anneal::Length;
pub use goal::Goal;

/// What bounds the first round. It is work and not time, so that results repeat.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Of dynamic programming, for each group.
    pub(super) rows: usize,
    /// Of each chain of annealing, as far as [`MOST_WORK`] allows.
    pub(super) sweeps: usize,
    /// Of each call of CaDiCaL.
    pub(super) conflicts: i32,
}

const CHAINS: usize = 4;
const MOST_WORK: usize = 200_000_000;
const LARGEST_FOR_SAT: usize = 2500;
/// With a time limit, the rest of the time goes to so many further rounds. A few long ones do best.
const TIMED_ROUNDS: u32 = 4;

/// How to optimise.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// Of the search. 0 by default.
    pub seed: u64,
    /// By default, one for each core.
    pub threads: Option<usize>,
    /// Without a time limit, the work is fixed and the seed settles the result. With one, the search goes on until
    /// the best is proven or the time is up.
    pub limits: Limits,
}

/// The answer of [`optimize`]. The last three fields are `None` unless an equilibrium is found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// Whether the game has an equilibrium.
    pub status: Status,
    /// The best one found, verified.
    pub equilibrium: Option<Vec<bool>>,
    /// Its vertices in state 1, or the weight of its disagreeing edges.
    pub value: Option<f64>,
    /// No equilibrium has a better value than this.
    pub bound: Option<f64>,
}

impl Optimum {
    /// Whether the bound proves the equilibrium the best.
    pub fn is_optimal(&self) -> bool {
        self.value.is_some() && self.value == self.bound
    }
}

/// A group, its best equilibrium so far with what that gains, and the most that any can.
struct Gap {
    residue: Residue,
    states: Vec<bool>,
    gain: i64,
    bound: i64,
}

impl Gap {
    fn is_open(&self) -> bool {
        self.gain < self.bound
    }

    fn offer(&mut self, states: Vec<bool>) {
        let gain = self.residue.gain(&states);
        if gain > self.gain {
            (self.states, self.gain) = (states, gain);
        }
    }

    /// Asks CaDiCaL for better equilibria, until there is none or it gives up.
    fn close(&mut self, propagator: &Propagator, scratch: &mut [bool], conflicts: Option<i32>, clock: &Clock) {
        while self.is_open() && self.residue.size() <= LARGEST_FOR_SAT && clock.check().is_ok() {
            let mut sat = Sat::gaining(self.gain + 1, &self.residue, propagator, clock);
            match sat.solve(conflicts, scratch) {
                Ok(true) => self.offer(states_of(&self.residue, scratch)),
                Ok(false) => self.bound = self.gain,
                Err(_) => return,
            }
        }
    }
}

fn states_of(residue: &Residue, configuration: &[bool]) -> Vec<bool> {
    residue.nodes.iter().map(|node| configuration[node.vertex as usize]).collect()
}

/// Searches for the equilibrium that is best for `goal`.
///
/// ```
/// use anticoord::equilibria::{self, Goal, OptimizeOptions};
/// use anticoord::{Graph, Mode, Thresholds};
///
/// // The smallest maximal independent set of a chessboard's squares.
/// let board = Graph::generate("grid:rows=8,cols=8", false)?;
/// let game = Thresholds::Fraction(1.0).game(&board, Mode::Sn, 0, 0)?;
/// let best = equilibria::optimize(&game, Goal::FewestOnes, &OptimizeOptions::default())?;
/// assert!(best.value == Some(16.0) && best.is_optimal());
/// # Ok::<(), anticoord::Error>(())
/// ```
pub fn optimize(game: &Game<'_>, goal: Goal, options: &OptimizeOptions) -> Result<Optimum> {
    optimize_within(game, goal, options, Effort { rows: 20_000_000, sweeps: 10_000, conflicts: 20_000 })
}

pub(super) fn optimize_within(game: &Game, goal: Goal, options: &OptimizeOptions, effort: Effort) -> Result<Optimum> {
    let (limits, threads) = (&options.limits, parallel::thread_count(options.threads)?);
    let (clock, conditions) = (Clock::start(limits), Conditions::new(game));
    let first = solve(game, &SolveOptions { method: None, limits: limits.clone() })?;
    let Some(mut configuration) = first.equilibrium else {
        return Ok(Optimum { status: first.status, equilibrium: None, value: None, bound: None });
    };
    let mut propagator = Propagator::new(&conditions);
    propagator.start(0..conditions.len()).expect("an equilibrium meets all conditions");
    let (mut gaps, proving) = (Vec::new(), clock.share(0.25));
    for mut group in Splitter::new(conditions.len()).groups(&propagator, 0..conditions.len() as u32) {
        group.conditions.sort_unstable();
        let residue = Residue::new(&propagator, &group.conditions, goal.objective());
        let best = exact::best(&residue, effort.rows, limits.bytes(), &proving);
        let bound = best.as_ref().map_or_else(|| bound::most_gain(&residue, &proving), |best| residue.gain(best));
        let states = best.unwrap_or_else(|| states_of(&residue, &configuration));
        gaps.push(Gap { gain: residue.gain(&states), residue, states, bound });
    }
    let mut search =
        Search { gaps, propagator, scratch: configuration.clone(), random: Random::new(options.seed), threads, limits };
    search.round(Some(effort), &clock.share(0.25))?;
    for left in (1..=TIMED_ROUNDS).rev().filter(|_| clock.has_deadline()) {
        search.round(None, &clock.share(1.0 / f64::from(left)))?;
    }
    clock.conclude(Ok(()))?;
    for gap in &search.gaps {
        let open = gap.residue.nodes.iter().zip(&gap.states).filter(|(node, _)| node.is_open());
        open.for_each(|(node, &state)| configuration[node.vertex as usize] = state);
    }
    game.confirm(&configuration, 0)?;
    let missed: i64 = search.gaps.iter().map(|gap| gap.bound - gap.gain).sum();
    if missed < 0 {
        return Err(Error::Mismatch("an equilibrium is better than the proven bound".into()));
    }
    let [value, bound] = [0, missed].map(|better| Some(goal.value(game, &configuration, better)));
    Ok(Optimum { status: Status::Found, equilibrium: Some(configuration), value, bound })
}

struct Search<'a> {
    gaps: Vec<Gap>,
    propagator: Propagator<'a>,
    /// An equilibrium, for CaDiCaL to write into.
    scratch: Vec<bool>,
    random: Random,
    threads: usize,
    limits: &'a Limits,
}

impl Search<'_> {
    /// Anneals each open gap, and then tries to close it. Without an `effort`, each fills its share of the time.
    fn round(&mut self, effort: Option<Effort>, clock: &Clock) -> Result<()> {
        let total: usize = self.gaps.iter().filter(|gap| gap.is_open()).map(|gap| gap.residue.size()).sum();
        let mut left = total;
        for gap in self.gaps.iter_mut().filter(|gap| gap.is_open()).take_while(|_| clock.check().is_ok()) {
            let size = gap.residue.size();
            let own = clock.share(size as f64 / left as f64);
            let annealing = own.share(if size <= LARGEST_FOR_SAT { 0.5 } else { 1.0 });
            let work = effort.map(|effort| size * effort.sweeps.min(MOST_WORK / total + 10));
            let length = Length { work, clock: &annealing };
            let seeds: Vec<u64> =
                (0..effort.map_or(self.threads, |_| CHAINS)).map(|_| self.random.below(1 << 31) as u64).collect();
            let chain = |seed| Ok(anneal::improve(&gap.residue, &gap.states, length, &mut Random::new(seed)));
            let found = parallel::map(self.threads, seeds.into_iter(), &self.limits.interrupt.inner(), chain)?;
            found.into_iter().for_each(|states| gap.offer(states));
            gap.close(&self.propagator, &mut self.scratch, effort.map(|effort| effort.conflicts), &own);
            left -= size;
        }
        Ok(())
    }
}
