//! Picks the method for a choice, keeps its time, and reports what it finds.

use std::time::Instant;

use super::assess::Assessor;
use super::effects::Effects;
use super::greedy::Greedy;
use super::reverse_reachable::LinearThresholds;
use super::target_set::TargetSets;
use super::{Choice, Method, Steering, exhaustive};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::model::job::Job;
use crate::model::stream::Steering as Purpose;

/// The work that each stage of a search aims at: some ten seconds of one core.
const EFFORT: u64 = 1 << 33;
/// With a time limit, each stage aims at so much for each second and thread.
const EFFORT_A_SECOND: f64 = 2e8;
/// The part of a time limit that may go to the final values.
const TIME_FOR_VALUES: f64 = 0.25;

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Count(usize),
    Share(f64),
}

/// The best so far. A search keeps it up to date, so that time can run out at any point.
pub(super) struct Best {
    pub(super) chosen: Vec<u32>,
    pub(super) method: Method,
    pub(super) is_optimal: bool,
    pub(super) guarantee: Option<f64>,
    /// For a share that is wanted: the one that `chosen` has.
    share: f64,
}

impl Best {
    pub(super) fn by_degree(steering: &Steering, count: usize) -> Self {
        let chosen = steering.candidates[..count].to_vec();
        Self { chosen, method: Method::Greedy, is_optimal: false, guarantee: None, share: -1.0 }
    }

    /// The sizes at which a choice that reaches the `target` would be better.
    pub(super) fn better_sizes(&self, target: &Target, steering: &Steering) -> std::ops::Range<usize> {
        0..if self.reaches(target) { self.chosen.len() } else { steering.most_chosen() + 1 }
    }

    pub(super) fn reaches(&self, target: &Target) -> bool {
        target.is_met(self.share)
    }
}

/// Tells whether a choice reaches a share. Where the game is random, it has runs of its own for that.
pub(super) struct Target<'a> {
    share: f64,
    assessor: Assessor<'a>,
}

impl Target<'_> {
    /// The allowance keeps 7 of 100 vertices from being a little less than 0.07.
    fn is_met(&self, share: f64) -> bool {
        share >= self.share * (1.0 - 1e-14)
    }

    /// Whether so many `ones` reach it, with `count` vertices chosen.
    pub(super) fn is_met_by(&self, ones: f64, count: usize) -> bool {
        self.is_met(self.assessor.as_share(ones, count))
    }

    /// Whether `chosen` reaches it. It becomes the `best` if it does with fewer vertices, or else comes nearer.
    pub(super) fn test(&self, chosen: &[u32], best: &mut Best) -> Result<bool> {
        let share = self.assessor.share(chosen)?;
        let is_better = match self.is_met(best.share) {
            true => self.is_met(share) && chosen.len() < best.chosen.len(),
            false => share > best.share,
        };
        if is_better {
            (best.chosen, best.share) = (chosen.into(), share);
        }
        Ok(self.is_met(share))
    }

    /// By bisection, how many of `order` it takes. All of them reach it, and the first `too_few` do not.
    pub(super) fn fewest_of(&self, order: &[u32], mut too_few: usize, best: &mut Best) -> Result<usize> {
        let mut enough = order.len();
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            *(if self.test(&order[..middle], best)? { &mut enough } else { &mut too_few }) = middle;
        }
        Ok(enough)
    }
}

pub(super) fn run(steering: &Steering, wanted: Wanted) -> Result<Choice> {
    let (began, plan, interrupt) = (Instant::now(), steering.plan_for_choice()?, &steering.settings.interrupt);
    let job = Job::new(steering.graph, &plan)?;
    let (mut fresh, mut tests) =
        (Assessor::new(steering, &job, Purpose::FreshRuns), Assessor::new(steering, &job, Purpose::TestRuns));
    let (count, share) = match wanted {
        Wanted::Count(count) => (count, None),
        Wanted::Share(share) => (0, Some(share)),
    };
    let mut best = Best::by_degree(steering, count);
    let target_sets = if share == Some(1.0) { TargetSets::of(steering, &job)? } else { None };
    if let Some(sets) = &target_sets {
        (best.chosen, best.method, best.share) = (sets.greedy().to_vec(), Method::TargetSet, 1.0);
    }

    let (mut effort, mut time) = (EFFORT, None);
    if let Some(limit) = steering.time_limit {
        // With no seed a cascade costs next to nothing, so the time for a share is taken with some.
        let open_share = share.filter(|_| target_sets.is_none());
        let seeds = |share: f64| &steering.candidates[..(share * steering.most_chosen() as f64 / 4.0) as usize];
        let guess = open_share.map_or(&best.chosen[..], seeds);
        let for_values = fresh.fit(guess, limit.mul_f64(TIME_FOR_VALUES))?;
        if open_share.is_some() {
            tests.fit(guess, limit.mul_f64(TIME_FOR_VALUES / 4.0))?;
        }
        let left = limit.saturating_sub(began.elapsed() + for_values.min(limit / 2));
        let threads = parallel::thread_count(steering.settings.threads)?;
        (effort, time) = (EFFORT.min((left.as_secs_f64() * threads as f64 * EFFORT_A_SECOND) as u64), Some(left));
    }
    let effects = Effects::new(steering, &job, true, interrupt.or_after(time));
    tests.interrupt = effects.interrupt.clone();
    let target = share.map(|share| Target { share, assessor: tests });
    let timed_out = match search(steering, &effects, target.as_ref(), target_sets.as_ref(), effort, &mut best) {
        Err(Error::Interrupted) => interrupt.check().map(|()| true)?,
        end => end.map(|()| false)?,
    };

    if matches!(best.method, Method::Greedy | Method::Exhaustive) && !timed_out {
        effects.confirm(&best.chosen)?;
    }
    let value = fresh.confirmed_value(&best.chosen)?;
    if let Some(sets) = &target_sets {
        sets.confirm(&job, &best.chosen)?;
    }
    let count = best.chosen.len();
    let (by_degree, sign) = (fresh.by_degree(count)?, steering.goal.sign() as f64);
    let loses = by_degree.zip(value.mean).is_some_and(|(by_degree, value)| sign * by_degree > sign * value);
    Ok(Choice {
        loses_to_degree: loses && fresh.is_fresh,
        value: value.mean,
        ci95_value: value.ci95,
        // The search can finish a run that is a little longer than the limit, and may have chosen by that.
        optimal: best.is_optimal && value.unfinished == 0,
        without: fresh.value(&[])?.mean,
        by_degree,
        by_chance: fresh.by_chance(count)?,
        method: best.method,
        guarantee: best.guarantee,
        falls_short: target.as_ref().zip(value.ci95).is_some_and(|(target, [_, high])| !target.is_met_by(high, count)),
        reached: target.map(|target| best.reaches(&target)),
        runs: value.runs,
        unfinished: value.unfinished,
        fresh: fresh.is_fresh,
        timed_out,
        chosen: best.chosen,
    })
}

/// Improves the `best`: by a heuristic that suits the game, and then by trying all choices if they are few enough.
fn search(
    steering: &Steering,
    effects: &Effects,
    target: Option<&Target>,
    target_sets: Option<&TargetSets>,
    effort: u64,
    best: &mut Best,
) -> Result<()> {
    let Some(target) = target else {
        if [0, steering.candidates.len()].contains(&best.chosen.len()) {
            (best.method, best.is_optimal) = (Method::Exhaustive, true);
            return Ok(());
        }
        match LinearThresholds::of(steering, effects.job)? {
            Some(model) => model.choose(effort, &effects.interrupt, best)?,
            None => Greedy::new(steering, effects, effort)?.choose(best)?,
        }
        return exhaustive::choose(steering, effects, effort, best);
    };
    if let Some(sets) = target_sets {
        // A short search first, in case it ends where all smaller sets can be tried.
        sets.prune(&effects.interrupt, &mut best.chosen)?;
        sets.improve(0, Some(1.0 / 64.0), &effects.interrupt, &mut best.chosen)?;
        exhaustive::reach(steering, effects, target, effort, best)?;
        let share_of_effort = steering.time_limit.is_none().then_some(1.0);
        return if best.is_optimal {
            Ok(())
        } else {
            sets.improve(1, share_of_effort, &effects.interrupt, &mut best.chosen)
        };
    }
    match LinearThresholds::of(steering, effects.job)? {
        _ if target.test(&[], best)? => {}
        Some(model) => model.reach(target, effort, &effects.interrupt, best)?,
        None => Greedy::new(steering, effects, effort)?.reach(target, best)?,
    }
    exhaustive::reach(steering, effects, target, effort, best)
}
