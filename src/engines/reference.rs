//! The scalar engine: one run at a time, by the rule in `model::game`.

use std::ops::Range;

use super::islands::{self, Steps};
use super::{Engine, Finding, Task, Worker};
use crate::base::error::Result;
use crate::engines::sums::{Sizes, Sums, Totals};
use crate::engines::{CycleMeans, Ends};
use crate::model::game::orbit::Orbit;
use crate::model::game::trace::{Replay, distance, ones};
use crate::model::job::RunKind;
use crate::model::job::measures::Measures;
use crate::model::job::watch::Watch;

pub(crate) struct Reference<'a> {
    pub(crate) task: Task<'a>,
    pub(crate) threads: usize,
}

impl Engine for Reference<'_> {
    fn batch_size(&self, _: u64) -> u64 {
        1
    }

    fn workers(&self) -> usize {
        self.threads
    }

    fn worker(&self, _: usize) -> Result<Box<dyn Worker + '_>> {
        Ok(Box::new(self.task))
    }
}

impl Worker for Task<'_> {
    fn run(&mut self, runs: Range<u64>) -> Result<Vec<Finding>> {
        runs.map(|run| play(self, run)).collect()
    }
}

pub(crate) fn play(task: &Task, run: u64) -> Result<Finding> {
    let id = task.job.grid.id(run);
    let replay = task.job.replay(id, task.interrupt)?;
    if let Some(how_long) = task.job.watch {
        return watch(&replay, how_long, task.keep.ends);
    }
    let mut finding = Finding { orbit: replay.orbit()?, ..Finding::default() };
    let is_proven = finding.orbit.is_none() && islands::are_required(task);
    let proven = is_proven.then(|| islands::settle(*task, id, |start| steps(&replay, start))).transpose()?;
    if let Some(proven) = &proven {
        (finding.orbit, finding.unsettled_island) =
            (proven.orbit, proven.orbit.is_none().then(|| proven.islands[0].size));
    }
    let measures = task.job.plan.measured();
    let wants_more = measures != Measures::default() || task.keep.configurations || task.keep.ends;
    let Some(orbit) = finding.orbit.filter(|_| wants_more) else { return Ok(finding) };
    let goes_round = !is_proven && (task.keep.ends || measures.go_round_cycle());
    let mut totals = [0; 2];
    replay.walk(orbit.transient + if goes_round { orbit.period } else { 1 }, |step, [now, next, after]| {
        if step < orbit.transient {
            finding.changes += if measures.changes { distance(now, after) } else { 0 };
            return;
        } else if step == orbit.transient {
            finding.ones = if measures.ones { ones(now) } else { 0 };
            finding.configuration = if task.keep.configurations { now.to_vec() } else { Vec::new() };
            let states = now.iter().filter(|_| task.keep.ends);
            finding.ends = states.map(|&state| Ends { ones: state.into(), ..Ends::default() }).collect();
        }
        for (ends, (now, next)) in finding.ends.iter_mut().zip(now.iter().zip(next)) {
            ends.oscillating |= u64::from(now != next);
        }
        totals[0] += if measures.cycle_ones { ones(now) } else { 0 };
        totals[1] += if measures.cycle_disagreeing { disagreeing(&replay, now) } else { 0 };
    })?;
    finding.cycle = proven.as_ref().map_or(CycleMeans::of_totals(totals, orbit.period), |proven| proven.means);
    for (ends, &oscillates) in finding.ends.iter_mut().zip(proven.iter().flat_map(|proven| &proven.oscillates)) {
        ends.oscillating = oscillates.into();
    }
    if task.measures_settling() {
        let settled = proven.map_or_else(|| settling(&replay, orbit), |proven| Ok(proven.arrivals))?;
        finding.ends.iter_mut().zip(settled).for_each(|(ends, step)| ends.settled_at = step);
    }
    Ok(finding)
}

/// The measures over the cycle of a run, unless it is unfinished.
///
/// A cascade can take thousands of steps. So where a theorem gives period 1 or 2, the rule is asked only near changes.
pub(crate) fn cycle_means(task: &Task, run: u64) -> Result<Option<CycleMeans>> {
    if task.kind() != RunKind::Converging || task.job.is_in_turn() {
        return play(task, run).map(|finding| finding.orbit.map(|_| finding.cycle));
    }
    let (replay, measures) = (task.job.replay(task.job.grid.id(run), task.interrupt)?, task.job.plan.measured());
    let (orbit, end) = replay.game.play_to_cycle(&replay.start, task.interrupt)?;
    let next = replay.game.step(&end);
    let totals = [
        if measures.cycle_ones { ones(&end) + ones(&next) } else { 0 },
        if measures.cycle_disagreeing { disagreeing(&replay, &end) + disagreeing(&replay, &next) } else { 0 },
    ];
    Ok((orbit.steps() <= replay.max_steps).then(|| CycleMeans::of_totals(totals, 2)))
}

fn disagreeing(replay: &Replay, states: &[bool]) -> u64 {
    replay.game.graph().edges().filter(|&[from, to]| states[from as usize] != states[to as usize]).count() as u64
}

/// For each vertex, the step from which it is always as it is one period later.
fn settling(replay: &Replay, orbit: Orbit) -> Result<Vec<u64>> {
    let (mut now, mut settled) = (replay.start.clone(), vec![0; replay.start.len()]);
    let mut later = (0..orbit.period).try_fold(now.clone(), |states, time| replay.advance(&states, time))?;
    for time in 0..orbit.transient {
        (0..now.len()).filter(|&vertex| now[vertex] != later[vertex]).for_each(|vertex| settled[vertex] = time + 1);
        (now, later) = (replay.advance(&now, time)?, replay.advance(&later, time + orbit.period)?);
    }
    Ok(settled)
}

/// The game of `replay`, which must have no chance, from another `start`.
pub(super) fn steps<'r>(replay: &'r Replay, start: &[bool]) -> Steps<'r> {
    let mut now = start.to_vec();
    Box::new(move || {
        let next = replay.advance(&now, 0)?;
        let flips = (0..now.len() as u32).filter(|&vertex| now[vertex as usize] != next[vertex as usize]).collect();
        now = next;
        Ok(flips)
    })
}

fn watch(replay: &Replay, watch: Watch, keeps_ends: bool) -> Result<Finding> {
    let (graph, mut now) = (replay.game.graph(), replay.start.clone());
    let (sizes, mut sums, mut series) = (Sizes::new(graph, watch), Sums::default(), Vec::new());
    let mut ends = vec![Ends::default(); if keeps_ends { now.len() } else { 0 }];
    for time in 0..=watch.steps {
        let counts = Totals::new(sizes, ones(&now), replay.game.unhappy(&now).len() as u64, disagreeing(replay, &now));
        sums.add(sizes, time, counts);
        series.extend(watch.keeps_series.then_some(counts));
        let next = replay.advance(&now, time)?;
        let is_counted = (watch.burn_in..watch.steps).contains(&time);
        for (ends, (&now, &next)) in ends.iter_mut().zip(now.iter().zip(&next)).filter(|_| is_counted) {
            (ends.ones, ends.oscillating) = (ends.ones + u64::from(next), ends.oscillating + u64::from(now != next));
        }
        now = next;
    }
    Ok(Finding { sums: Some(sums.into()), series, ends, ..Finding::default() })
}
