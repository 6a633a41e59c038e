//! One thread of the CPU engine. It plays runs by events for as long as that is cheaper than slicing them.

use std::ops::Range;

use anticoord_kernels::WordKind;

use super::Cpu;
use super::machine::CpuMachine;
use super::shape::EventUse;
use crate::base::error::Result;
use crate::engines::events::{Effort, Events};
use crate::engines::sliced::{IslandUse, Sliced};
use crate::engines::{Finding, Worker, islands};
use crate::model::job::RunKind;

/// From an arbitrary start, events are quicker only for so few runs.
const MOST_DENSE_RUNS: u64 = 2;
/// The share of a sliced batch's cost that the first runs may take before they must show a gain.
const TRIAL_SHARE: f64 = 0.1;
/// By about this step, islands have settled most batches that they can.
const STEPS_BEFORE_ISLANDS: f64 = 128.0;

pub(in crate::engines) struct CpuWorker<'a> {
    cpu: &'a Cpu<'a>,
    /// Each is set up when it is first needed.
    events: Option<Events<'a>>,
    pub(in crate::engines) sliced: Option<Sliced<'a, CpuMachine<'a>>>,
    /// Backing off after events have proved slower: the batches to slice before trying again, and the next such wait.
    waiting: u64,
    next_wait: u64,
    /// No result shows this, so the tests ask for it.
    pub(in crate::engines) runs_by_events: u64,
}

impl<'a> CpuWorker<'a> {
    pub(in crate::engines) fn new(cpu: &'a Cpu<'a>) -> Self {
        Self { cpu, events: None, sliced: None, waiting: 0, next_wait: 1, runs_by_events: 0 }
    }

    /// About what a sliced batch of so many steps costs, as in [`Effort`].
    fn sliced_work(cpu: &Cpu, steps: u64) -> f64 {
        let (graph, steps) = (cpu.task.job.graph, steps as f64);
        let vertices = graph.vertex_count() as f64;
        let dense_step =
            (graph.arc_count() as f64 + 4.0 * vertices) * if cpu.shape.word == WordKind::Narrow { 1.0 } else { 2.0 };
        match cpu.task.kind() {
            // Its later steps skip nearly all rows, but still look through their flags.
            RunKind::Converging => dense_step * (6.0 + steps.min(8.0)) + steps * vertices / 8.0,
            _ if cpu.shape.islands == IslandUse::Never && !islands::are_required(&cpu.task) => {
                dense_step * (6.0 + 3.0 * steps)
            }
            _ => dense_step * (6.0 + 3.0 * steps.min(STEPS_BEFORE_ISLANDS)),
        }
    }

    /// Plays the first few of `runs` by events, perhaps none or all, and returns their findings.
    fn play_events(&mut self, runs: Range<u64>) -> Result<Vec<Finding>> {
        let (cpu, count) = (self.cpu, runs.end - runs.start);
        let Cpu { task, shape, starts, .. } = cpu;
        let is_sparse = |run: u64| starts.is_sparse(task, task.job.grid.id(run));
        let is_tried = match shape.events {
            EventUse::Never => false,
            EventUse::WhenTheyPay if self.waiting > 0 => {
                self.waiting -= 1;
                false
            }
            EventUse::WhenTheyPay => task.runs <= MOST_DENSE_RUNS || (is_sparse(runs.start) && is_sparse(runs.end - 1)),
            #[cfg(test)]
            EventUse::Until(_) => true,
        };
        if !is_tried {
            return Ok(Vec::new());
        }
        let is_worthwhile = |effort: Effort| match shape.events {
            #[cfg(test)]
            EventUse::Until(work) => effort.work <= work,
            _ => {
                let share = TRIAL_SHARE + (effort.runs + 1) as f64 / count as f64;
                effort.work as f64 <= share * Self::sliced_work(cpu, effort.longest)
            }
        };
        let findings = self.events.get_or_insert_with(|| Events::new(*task, starts)).play(runs, is_worthwhile)?;
        self.runs_by_events += findings.len() as u64;
        (self.waiting, self.next_wait) =
            if findings.len() as u64 == count { (0, 1) } else { (self.next_wait, 4 * self.next_wait) };
        Ok(findings)
    }
}

impl Worker for CpuWorker<'_> {
    fn run(&mut self, runs: Range<u64>) -> Result<Vec<Finding>> {
        let mut findings = self.play_events(runs.clone())?;
        let rest = runs.start + findings.len() as u64..runs.end;
        if rest.is_empty() {
            return Ok(findings);
        }
        let sliced = match &mut self.sliced {
            Some(sliced) => sliced,
            none => none.insert(Sliced::new(self.cpu.task, self.cpu.machine()?, self.cpu.shape.islands)),
        };
        if findings.is_empty() {
            return sliced.run(rest);
        }
        findings.extend(sliced.run(rest)?);
        Ok(findings)
    }
}
