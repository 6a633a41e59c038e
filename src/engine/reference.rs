//! The scalar engine: one run at a time, by the rule in `game`.

use std::ops::Range;

use super::{Engine, Finding, Task, Worker};
use crate::error::Result;
use crate::game::trace::{distance, ones};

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

    fn worker(&self) -> Result<Box<dyn Worker + '_>> {
        Ok(Box::new(self.task))
    }
}

impl Worker for Task<'_> {
    fn run(&mut self, runs: Range<u64>) -> Result<Vec<Finding>> {
        runs.map(|run| play(self, run)).collect()
    }
}

pub(crate) fn play(task: &Task, run: u64) -> Result<Finding> {
    let replay = task.job.replay(task.job.grid.id(run), task.interrupt)?;
    let measures = task.job.plan.measures;
    let mut finding = Finding { orbit: replay.orbit()?, ..Finding::default() };
    let Some(orbit) = finding.orbit.filter(|_| measures.ones || measures.changes || task.keep_configurations) else {
        return Ok(finding);
    };
    replay.walk(orbit.transient + 1, |step, [now, _, after]| {
        if step < orbit.transient && measures.changes {
            finding.changes += distance(now, after);
        }
        if step == orbit.transient && measures.ones {
            finding.ones = ones(now);
        }
        if step == orbit.transient && task.keep_configurations {
            finding.configuration = now.to_vec();
        }
    })?;
    Ok(finding)
}
