//! The bit-sliced GPU engine: the WGSL in `shaders/`, run through wgpu. Synchronous and partial schemes only.
//!
//! Thresholds and starts are drawn on the device, and convergence is detected there. The host reads
//! back one bit for each run and step, eight steps at a time.

mod adapter;
mod allocation;
mod buffers;
mod commands;
mod device;
mod kernels;
mod machine;
mod module;
mod probe;
mod records;
mod runs;
mod shape;
mod stopwatch;
#[cfg(test)]
mod tests;
mod tile;

use std::ops::Range;
use std::sync::Mutex;

use anticoord_kernels::WordKind;

pub use adapter::{Adapter, driver_variable};
pub(crate) use adapter::{Pick, REMEDY};
pub(crate) use device::Device;
pub(crate) use probe::Bandwidths;

use super::cpu::{self, Cpu};
use super::layout::{self, Layout};
use super::sliced::Sliced;
use super::{Engine, Finding, Task, Worker, run_batches};
use crate::base::error::Result;
use crate::base::parallel::locked;
use crate::model::game::mode::Mode;
use buffers::{BatchBuffers, GraphBuffers};
use commands::Counts;
use device::NoRoom;
use kernels::Kernel;
use machine::GpuMachine;
use shape::{Demand, Shape, refusal};

/// Rows are sorted by width within blocks of this size. Small blocks spread the wide rows over a dispatch, so that they
/// do not all come last and leave the device half idle.
const BLOCK: usize = 1 << 9;
/// The CPU replays so many runs at the start, in the middle and at the end of the first batch.
const CONFIRMED_RUNS: u64 = 32;

pub(crate) struct Gpu<'a> {
    task: Task<'a>,
    device: &'a Device,
    layout: Layout,
    shape: Shape,
    /// For each worker.
    buffers: Vec<BatchBuffers>,
    /// Whether to read the device's clock.
    is_timed: bool,
    is_confirmed: Mutex<bool>,
    counts: Mutex<Counts>,
}

/// What an engine has asked of its device so far.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Activity {
    pub(crate) adapter: usize,
    pub(crate) mode: Mode,
    pub(crate) runs_per_batch: u64,
    /// The invocations of one step.
    pub(crate) invocations: u64,
    pub(crate) tiles: usize,
    #[serde(flatten)]
    pub(crate) counts: Counts,
}

impl<'a> Gpu<'a> {
    /// Takes what other jobs on the card have left of `memory`, but at least the smallest batch. Where the card itself
    /// has less room, the batch is halved.
    pub(crate) fn new(task: Task<'a>, device: &'a Device, memory: u64, is_timed: bool) -> Result<Self> {
        let vertices = layout::row_order(&task, BLOCK, None, layout::Hubs::Last);
        let demand = Demand::new(task, &vertices, device.bounds)?;
        demand.fit(memory)?;
        let (layout, mut taken) = (layout::arrange(&task, vertices), locked(&device.taken));
        let allocate = |shape: &Shape| -> std::result::Result<Vec<BatchBuffers>, NoRoom> {
            let graph = GraphBuffers::new(&task, device, &layout, shape)?;
            (0..shape.workers).map(|_| BatchBuffers::new(&task, device, &graph, shape)).collect()
        };
        let mut shapes = demand.shapes().peekable();
        while let Some(mut shape) = shapes.next() {
            if *taken + shape.bytes() > memory && shapes.peek().is_some() {
                continue;
            }
            shape.add_islands(&task, memory.saturating_sub(*taken));
            if let Ok(buffers) = device.guard(|| Ok(allocate(&shape)))? {
                *taken += shape.bytes();
                let (is_confirmed, counts) = Default::default();
                return Ok(Self { task, device, layout, shape, buffers, is_timed, is_confirmed, counts });
            }
            device.free_dropped();
        }
        Err(refusal(format!("{} has no room for even the smallest batch", device.adapter.name)))
    }

    /// Fails if the task cannot fit the device. Returns the memory that would fill it, if `memory` is far from that.
    pub(crate) fn check_fit(task: Task, device: &Device, memory: u64) -> Result<Option<u64>> {
        Demand::new(task, &layout::row_order(&task, BLOCK, None, layout::Hubs::Last), device.bounds)?
            .wanted_memory(memory)
    }

    pub(crate) fn activity(&self) -> Activity {
        Activity {
            adapter: self.device.adapter.index,
            mode: self.task.mode,
            runs_per_batch: self.shape.lanes() as u64,
            invocations: self.shape.invocations(),
            tiles: self.shape.tiles.len(),
            counts: *locked(&self.counts),
        }
    }

    #[cfg(test)]
    pub(super) fn folds(&self) -> bool {
        self.shape.variant.folds
    }

    /// Replays some runs of a batch on the CPU, and compares. No result is accepted before that has passed once. Using
    /// a real batch tests the job's own pipelines and buffers.
    fn confirm(&self, runs: Range<u64>, findings: &[Finding]) -> Result<()> {
        let mut is_confirmed = locked(&self.is_confirmed);
        if *is_confirmed {
            return Ok(());
        }
        let cpu = Cpu::new(self.task, cpu::Shape::plain(WordKind::Narrow, 1));
        let (mut worker, last) = (cpu.worker(0)?, runs.end.saturating_sub(CONFIRMED_RUNS).max(runs.start));
        let mut firsts = vec![runs.start, runs.start.midpoint(last), last];
        firsts.dedup();
        for first in firsts {
            let expected = run_batches(&cpu, worker.as_mut(), first..runs.end.min(first + CONFIRMED_RUNS))?;
            let found = &findings[(first - runs.start) as usize..];
            if !expected.iter().zip(found).all(|(expected, found)| expected.is_of_same_run(found)) {
                return Err(self.device.fail("it disagrees with the CPU; update its driver, or use --backend cpu"));
            }
        }
        *is_confirmed = true;
        Ok(())
    }
}

impl Drop for Gpu<'_> {
    fn drop(&mut self) {
        self.buffers.clear();
        self.device.free_dropped();
        *locked(&self.device.taken) -= self.shape.bytes();
    }
}

impl Engine for Gpu<'_> {
    fn batch_size(&self, first: u64) -> u64 {
        let (job, fitting) = (self.task.job, self.task.runs_in(first, self.shape.lanes() as u64));
        let each = job.grid.runs_per_assignment();
        if job.has_pins_by_batch() { fitting.min(each - first % each) } else { fitting }
    }

    fn workers(&self) -> usize {
        self.shape.workers
    }

    fn worker(&self, index: usize) -> Result<Box<dyn Worker + '_>> {
        let machine = self.device.guard(|| {
            // These two kernels can take seconds to compile, so no batch should wait for them. The others are small.
            for kernel in [Kernel::PrepareStep, Kernel::StepRows] {
                self.device.kernels.pipeline(kernel, self.shape.variant);
            }
            Ok(GpuMachine::new(self, &self.buffers[index]))
        })?;
        Ok(Box::new(Guarded { gpu: self, worker: Sliced::new(self.task, machine, self.shape.islands) }))
    }
}

/// Withholds the findings of a batch until the device is confirmed, and once it has failed in any way.
struct Guarded<'a> {
    gpu: &'a Gpu<'a>,
    worker: Sliced<'a, GpuMachine<'a>>,
}

impl Worker for Guarded<'_> {
    fn run(&mut self, runs: Range<u64>) -> Result<Vec<Finding>> {
        self.gpu.device.guard(|| {
            let findings = self.worker.run(runs.clone())?;
            locked(&self.gpu.counts).add(std::mem::take(&mut self.worker.machine.commands.counts));
            self.gpu.confirm(runs, &findings).map(|()| findings)
        })
    }
}
