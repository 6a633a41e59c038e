//! Finds the orbits of many bit-sliced runs at once, on any machine with a few whole-graph registers.
//!
//! Where a theorem promises period 1 or 2, x(t + 2) overwrites x(t), and a lane's transient is the first t at which that
//! changes nothing. With chance there is no cycle to find, and a lane ends once no vertex is unhappy. All other runs
//! need `cycles`.
//!
//! The order of operations never depends on a result that has not been read yet, so a machine may queue several steps
//! before it answers.

mod cycles;
mod handover;
mod measures;
mod pace;

use std::ops::Range;

use handover::Handover;
pub(super) use handover::bytes as island_bytes;
pub(crate) use pace::IslandUse;
use pace::Pace;

use anticoord_kernels::Bits;

use super::batch::{Batch, has_lane, lane_mask};
use super::machine::{Machine, Register, TailLimits};
use super::watch::watch;
use super::{Finding, Task, Worker};
use crate::base::error::Result;
use crate::model::game::orbit::Orbit;
use crate::model::job::RunKind;

pub(super) struct Sliced<'a, M> {
    task: Task<'a>,
    pub(super) machine: M,
    handover: Handover,
    pace: Pace,
    /// No result shows this, so the tests ask for it.
    pub(super) runs_by_islands: u64,
}

impl<'a, M> Sliced<'a, M> {
    /// Under `--long-cycles` it uses islands whatever `islands` says.
    pub(super) fn new(task: Task<'a>, machine: M, islands: IslandUse) -> Self {
        let usage = if super::islands::are_required(&task) { IslandUse::Required } else { islands };
        let pace = Pace::new(usage, task.job.max_steps(task.mode));
        Self { task, machine, handover: Handover::default(), pace, runs_by_islands: 0 }
    }
}

impl<M: Machine> Worker for Sliced<'_, M> {
    fn run(&mut self, runs: Range<u64>) -> Result<Vec<Finding>> {
        let (task, width) = (self.task, self.machine.width());
        let batch = Batch::new(&task, runs.clone(), &self.machine.runs_of_lanes(runs));
        self.machine.load(&batch);
        let (findings, max_steps) = (vec![Finding::default(); width], task.job.max_steps(task.mode));
        let Self { machine, handover, pace, .. } = self;
        handover.begin_batch(width);
        let mut search = Search { task, machine, handover, pace, batch, findings, width, max_steps, played: 0 };
        match task.kind() {
            RunKind::Observed(how_long) => return watch(&task, search.machine, &search.batch, how_long),
            RunKind::Converging => search.converge()?,
            RunKind::Absorbing => search.find_equilibria()?,
            RunKind::Cycling => search.find_cycles()?,
        }
        search.measure()?;
        self.runs_by_islands += search.handover.proven.iter().flatten().count() as u64;
        Ok(search.batch.lane_of_run.iter().map(|&lane| std::mem::take(&mut search.findings[lane])).collect())
    }
}

struct Search<'a, M> {
    task: Task<'a>,
    machine: &'a mut M,
    handover: &'a mut Handover,
    pace: &'a mut Pace,
    batch: Batch<'a>,
    /// For each lane.
    findings: Vec<Finding>,
    width: usize,
    max_steps: u64,
    /// The steps so far, in all passes.
    played: u64,
}

/// For each lane, the first time at which a comparison showed no difference.
struct FirstMatches {
    times: Vec<Option<u64>>,
    open: Vec<u32>,
}

impl FirstMatches {
    fn new(open: Vec<u32>) -> Self {
        Self { times: vec![None; 32 * open.len()], open }
    }

    fn observe(&mut self, time: u64, differing: &[u32]) {
        for (word, (open, differing)) in self.open.iter_mut().zip(differing).enumerate() {
            Bits(*open & !differing).for_each(|place| self.times[32 * word + place] = Some(time));
            *open &= differing;
        }
    }

    fn is_done(&self) -> bool {
        self.open.iter().all(|&word| word == 0)
    }
}

impl<M: Machine> Search<'_, M> {
    fn drain(&mut self) -> Result<Vec<u32>> {
        self.played += self.machine.stride();
        self.task.report(&self.batch.runs, self.played)?;
        self.machine.drain()
    }

    /// The times from `first` on that one readback covers, all below `end`.
    fn window(&self, first: u64, end: u64) -> Range<u64> {
        first..end.min(first.saturating_add(self.machine.stride()))
    }

    fn all_lanes(&self) -> Vec<u32> {
        vec![u32::MAX; self.width / 32]
    }

    fn lanes_where(&self, holds: impl Fn(Orbit) -> bool) -> Vec<u32> {
        lane_mask(self.width, |lane| self.findings[lane].orbit.is_some_and(&holds))
    }

    fn record(&mut self, orbit_of: impl Fn(usize) -> Option<Orbit>) {
        for (lane, finding) in self.findings.iter_mut().enumerate() {
            finding.orbit = orbit_of(lane).filter(|orbit| orbit.steps() <= self.max_steps);
            if finding.orbit.is_none() {
                finding.changes = 0;
            }
        }
    }

    /// Leaves the even configurations of each cycle in register 0 and the odd ones in register 1.
    fn converge(&mut self) -> Result<()> {
        const BEFORE: Register = 2;
        let (in_place, words, all) = (self.task.job.is_in_turn(), self.width / 32, self.all_lanes());
        let counts_changes = self.task.job.plan.measured().changes && !in_place;
        self.machine.start(&self.batch, 0)?;
        if !in_place {
            self.machine.step(0, 1);
        }
        let (mut transients, mut time) = (FirstMatches::new(all.clone()), 0);
        while !transients.is_done() && time < self.max_steps - 1 {
            let window = self.window(time, self.max_steps - 1);
            for time in window.clone() {
                let (from, to) = if in_place { (0, 0) } else { (1 - time as usize % 2, time as usize % 2) };
                if counts_changes {
                    self.machine.copy(to, BEFORE, &all);
                }
                self.machine.step_changed(from, to);
                if counts_changes {
                    self.machine.count(to, Some(BEFORE));
                }
            }
            time = window.end;
            let log = self.drain()?;
            for (time, entry) in window.zip(log.chunks(words + usize::from(counts_changes) * self.width)) {
                transients.observe(time, &entry[..words]);
                self.findings
                    .iter_mut()
                    .zip(&entry[words..])
                    .for_each(|(finding, &count)| finding.changes += u64::from(count));
            }
            let goes_on = &mut |steps| self.task.report(&self.batch.runs, time + steps).is_ok();
            let limits = TailLimits { steps: self.max_steps - 1 - time, counts_changes, goes_on };
            if let Some(tails) = self.machine.play_tail(limits) {
                for ((finding, transient), tail) in self.findings.iter_mut().zip(&mut transients.times).zip(tails) {
                    transient.get_or_insert(time + tail.steps);
                    finding.changes += tail.changes;
                }
                break;
            }
        }
        self.machine.compare(0, usize::from(!in_place));
        let oscillating = self.drain()?;
        self.record(|lane| Some(Orbit::new(transients.times[lane]?, 1 + u64::from(has_lane(&oscillating, lane)))));
        Ok(())
    }

    /// With chance, a run ends in its first equilibrium.
    fn find_equilibria(&mut self) -> Result<()> {
        self.machine.start(&self.batch, 0)?;
        let (mut transients, mut time) = (FirstMatches::new(self.batch.live()), 0);
        while !transients.is_done() && time < self.max_steps - 1 {
            let window = self.window(time, self.max_steps - 1);
            for side in window.clone().map(|time| time as usize % 2) {
                self.machine.respond(side, 1 - side);
                self.machine.compare(side, 1 - side);
                self.machine.step(side, 1 - side);
            }
            time = window.end;
            window
                .zip(self.drain()?.chunks(self.width / 32))
                .for_each(|(time, unhappy)| transients.observe(time, unhappy));
        }
        self.record(|lane| Some(Orbit::new(transients.times[lane]?, 1)));
        Ok(())
    }
}
