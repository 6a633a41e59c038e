//! The bit-sliced CPU engine. A vertex's state is one cache line of 512 runs, which `anticoord_kernels` steps.

mod gaps;
mod machine;
mod probe;
mod schedule;
mod shape;
mod simd;
mod single_run;
mod stepper;
mod worker;

use std::sync::OnceLock;

use machine::CpuMachine;
pub(crate) use probe::Rates;
#[cfg(test)]
pub(super) use shape::EventUse;
pub(crate) use shape::Shape;
use shape::{folds_batches, most_assignments, plays_singly};
pub use simd::Simd;
use single_run::SingleRuns;
pub(crate) use stepper::AT_ONCE;
pub(super) use worker::CpuWorker;

use super::events::Starts;
use super::layout::{self, Hubs, Layout};
use super::{Engine, Task, Worker};
use crate::base::error::Result;

/// Large blocks give long stretches of equal widths.
const BLOCK: usize = 1 << 14;

/// The CPU engine that suits `task`: [`Cpu`], unless its words would be nearly empty.
pub(crate) fn engine<'a>(task: Task<'a>, shape: Shape) -> Box<dyn Engine + 'a> {
    if plays_singly(&task) { Box::new(SingleRuns { task, shape }) } else { Box::new(Cpu::new(task, shape)) }
}

pub(crate) struct Cpu<'a> {
    task: Task<'a>,
    shape: Shape,
    /// Made when the first run is sliced.
    layout: OnceLock<Layout>,
    starts: Starts,
}

impl<'a> Cpu<'a> {
    pub(crate) fn new(task: Task<'a>, shape: Shape) -> Self {
        Self { task, shape, layout: OnceLock::new(), starts: Starts::new(task.job) }
    }

    fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| {
            let order = self.shape.is_reordered.then(|| self.task.job.graph.local_order());
            layout::arrange(&self.task, layout::row_order(&self.task, BLOCK, order, Hubs::InTheirBlocks))
        })
    }

    pub(super) fn machine(&self) -> Result<CpuMachine<'_>> {
        CpuMachine::new(self.task, self.layout(), self.shape)
    }
}

impl Engine for Cpu<'_> {
    fn batch_size(&self, first: u64) -> u64 {
        let (lanes, each) = (self.shape.word.lanes(), self.task.job.grid.runs_per_assignment());
        let starts = self.task.job.grid.starts;
        self.task.runs_in(first, lanes).min(if folds_batches(&self.task, lanes) {
            starts - first % starts
        } else {
            most_assignments(&self.task, lanes) * each - first % each
        })
    }

    fn workers(&self) -> usize {
        self.shape.threads
    }

    fn worker(&self, _: usize) -> Result<Box<dyn Worker + '_>> {
        Ok(Box::new(CpuWorker::new(self)))
    }
}
