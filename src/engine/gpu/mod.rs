//! The bit-sliced GPU engine: the WGSL in `shaders/`, run through wgpu. Synchronous and partial schemes only.
//!
//! Thresholds and starts are drawn on the device, and convergence is detected there. The host reads
//! back one bit for each run and step, eight steps at a time.

mod commands;
mod device;
mod kernels;
mod machine;
mod records;
mod tiling;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(crate) use device::Device;
pub use device::{Adapter, driver_variable};

use super::layout::Layout;
use super::sliced::Sliced;
use super::{Engine, Finding, Task, Worker};
use crate::error::Result;
use crate::game::mode::Mode;
use kernels::Kernels;
use machine::GpuMachine;
use records::start_entry;
use tiling::{MOST_GATHERS, Shape};

/// Small blocks spread the wide rows over a dispatch, which so has no long tail.
const BLOCK: usize = 1 << 9;

pub(crate) struct Gpu<'a> {
    task: Task<'a>,
    device: &'a Device,
    layout: Layout,
    shape: Shape,
    kernels: Kernels,
    /// The items and the arcs of each tile.
    tile_buffers: Vec<[wgpu::Buffer; 2]>,
    vertex_rows: wgpu::Buffer,
    /// The edges of the layout in parts, each with their number.
    edges: Vec<(wgpu::Buffer, u32)>,
    dispatches: AtomicU64,
    readbacks: AtomicU64,
}

/// What an engine has asked of its device so far. None of it depends on the hardware's speed.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Activity {
    pub(crate) mode: Mode,
    pub(crate) batches: u64,
    pub(crate) runs_per_batch: u64,
    pub(crate) tiles: usize,
    pub(crate) dispatches: u64,
    pub(crate) readbacks: u64,
}

impl<'a> Gpu<'a> {
    pub(crate) fn new(task: Task<'a>, device: &'a Device, memory: u64) -> Result<Self> {
        let vertices = Layout::order(&task, BLOCK);
        let shape = Shape::fit(&task, &vertices, device.bounds, memory)?;
        let layout = Layout::new(&task, vertices);
        let starts: Vec<u32> =
            (0..).zip(&layout.rows).map(|(vertex, &row)| start_entry(row, task.job.origin(vertex))).collect();
        device.guard(|| {
            let upload = |tile: &tiling::Tile| {
                let (items, fours) = tile.contents(&layout);
                [device.upload(&items), device.upload(&fours)]
            };
            let (tile_buffers, vertex_rows) = (shape.tiles.iter().map(upload).collect(), device.upload(&starts));
            let most_edges = (device.bounds.binding_bytes / 16 * 2).min(MOST_GATHERS / 2 / u64::from(shape.quads));
            let edges =
                layout.edges.chunks(most_edges as usize).map(|part| (device.upload(part), part.len() as u32)).collect();
            let kernels = Kernels::new(device, &shape, &task.job.chance);
            Ok(Self {
                task,
                device,
                layout,
                shape,
                kernels,
                tile_buffers,
                vertex_rows,
                edges,
                dispatches: 0.into(),
                readbacks: 0.into(),
            })
        })
    }

    /// Fails if the task cannot fit the device.
    pub(crate) fn check_fit(task: &Task, device: &Device, memory: u64) -> Result<()> {
        Shape::fit(task, &Layout::order(task, BLOCK), device.bounds, memory).map(drop)
    }

    pub(crate) fn activity(&self) -> Activity {
        let (dispatches, readbacks) = (self.dispatches.load(Relaxed), self.readbacks.load(Relaxed));
        let (mode, runs_per_batch) = (self.task.mode, self.shape.lanes() as u64);
        Activity {
            mode,
            batches: self.task.runs.div_ceil(runs_per_batch),
            runs_per_batch,
            tiles: self.shape.tiles.len(),
            dispatches,
            readbacks,
        }
    }
}

impl Engine for Gpu<'_> {
    fn batch_size(&self, first: u64) -> u64 {
        self.task.runs_in(first, self.shape.lanes() as u64)
    }

    fn workers(&self) -> usize {
        self.shape.workers
    }

    fn worker(&self) -> Result<Box<dyn Worker + '_>> {
        let machine = self.device.guard(|| Ok(GpuMachine::new(self)))?;
        Ok(Box::new(Guarded { device: self.device, worker: Sliced { task: self.task, machine } }))
    }
}

/// Withholds the findings of a batch during which the device reported any failure.
struct Guarded<'a> {
    device: &'a Device,
    worker: Sliced<'a, GpuMachine<'a>>,
}

impl Worker for Guarded<'_> {
    fn run(&mut self, runs: Range<u64>) -> Result<Vec<Finding>> {
        self.device.guard(|| self.worker.run(runs))
    }
}
