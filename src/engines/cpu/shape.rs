//! Fits a task to words, threads and memory.

use anticoord_kernels::WordKind;
use anticoord_kernels::cutoffs::{Storage, bundles};
use anticoord_kernels::tail::{self, Switch};

use super::BLOCK;
use super::simd::Simd;
use crate::base::error::Result;
use crate::base::memory::{check_budget, has_room};
use crate::engines::machine::registers;
use crate::engines::sliced::{IslandUse, island_bytes};
use crate::engines::sums::Totals;
use crate::engines::{Task, events, islands, layout};
use crate::model::graph::locality;
use crate::model::job::RunKind;

/// How the engine will run a task.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) word: WordKind,
    pub(crate) threads: usize,
    /// The shortcuts that take memory of their own.
    pub(crate) events: EventUse,
    pub(crate) switch: Switch,
    pub(crate) islands: IslandUse,
    /// Whether the rows are ordered by locality.
    pub(crate) is_reordered: bool,
}

/// Whether runs are played by events.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum EventUse {
    Never,
    WhenTheyPay,
    /// Until they have cost this much in a batch.
    #[cfg(test)]
    Until(u64),
}

/// Margins and an order of the rows each take about as long to set up as a batch, and then save a part of every batch.
/// So each thread must have this many batches ahead of it, in one mode and in all.
const BATCHES_FOR_MARGINS: u64 = 5;
const BATCHES_FOR_ORDER: u64 = 16;
/// A smaller register stays in the caches in any order.
const BYTES_FOR_ORDER: u64 = 4 << 20;
/// With fewer arcs, dense steps run in the nearest caches and always win.
const ARCS_FOR_MARGINS: usize = 1 << 17;

impl Shape {
    /// With dense steps alone.
    pub(crate) fn plain(word: WordKind, threads: usize) -> Self {
        Self {
            word,
            threads,
            events: EventUse::Never,
            switch: Switch::Never,
            islands: IslandUse::Never,
            is_reordered: false,
        }
    }

    /// As [`fit_plain`](Self::fit_plain), with the shortcuts that there is room for.
    pub(crate) fn fit(task: &Task, simd: Simd, threads: usize, memory: u64) -> Result<Self> {
        let plain = Self::fit_plain(task, simd, threads, memory)?;
        if plays_singly(task) { Ok(plain) } else { plain.with_shortcuts(task, memory) }
    }

    /// The widest word, and then the most threads, that the task can use and `memory` can hold.
    pub(crate) fn fit_plain(task: &Task, simd: Simd, threads: usize, memory: u64) -> Result<Self> {
        check_budget(Self::least_bytes(task)?, memory)?;
        let (together, room) = (lanes_together(task), memory - shared_bytes(task)?);
        let is_filled = plays_singly(task) || together > WordKind::Narrow.lanes();
        let word =
            if is_filled && worker_bytes(task, simd.word().lanes()) <= room { simd.word() } else { WordKind::Narrow };
        let batches = if plays_singly(task) { task.runs } else { batch_count(task, word.lanes()) };
        Ok(Self::plain(word, threads.min((room / worker_bytes(task, word.lanes())).min(batches) as usize)))
    }

    /// What one thread needs, in the narrowest word.
    pub(crate) fn least_bytes(task: &Task) -> Result<u64> {
        Ok(shared_bytes(task)? + worker_bytes(task, WordKind::Narrow.lanes()))
    }

    /// Adds each shortcut that may pay over a thread's batches, as far as `memory` and the system have room.
    fn with_shortcuts(mut self, task: &Task, memory: u64) -> Result<Self> {
        let (job, lanes) = (task.job, self.word.lanes());
        let (graph, is_far) = (job.graph, job.graph.vertex_count() as u64 * lanes / 8 >= BYTES_FOR_ORDER);
        let has_tail = can_fold(task) && tail::suits(task.form, lanes as usize);
        let batches = batch_count(task, lanes) / self.threads as u64;
        // Most batches that fold gain nothing by margins or by an order.
        let batches = if folds_batches(task, lanes) { batches / 5 } else { batches };
        let is_long = batches * job.grid.modes.len() as u64 >= BATCHES_FOR_ORDER;
        let fitting = |larger: Self, smaller: Self| {
            larger.bytes(task).map(|bytes| if bytes <= memory && has_room(bytes) { larger } else { smaller })
        };
        if task.kind() == RunKind::Cycling && !islands::are_required(task) {
            self = fitting(Self { islands: IslandUse::WhenTheyPay, ..self }, self)?;
        }
        if events::suits(job) {
            self = fitting(Self { events: EventUse::WhenTheyPay, ..self }, self)?;
        }
        if has_tail && batches >= BATCHES_FOR_MARGINS && graph.arc_count() >= ARCS_FOR_MARGINS {
            self = fitting(Self { switch: Switch::WhenItPays, ..self }, self)?;
        }
        if is_far && is_long && !job.has_chance() && !job.is_in_turn() && !graph.is_local(BLOCK as u32 / 2) {
            self = fitting(Self { is_reordered: true, ..self }, self)?;
        }
        Ok(self)
    }

    /// The memory that the engine takes besides the graph.
    pub(crate) fn bytes(self, task: &Task) -> Result<u64> {
        let (graph, vertices) = (task.job.graph, 0..task.job.graph.vertex_count());
        let by_events = if self.events == EventUse::Never { 0 } else { events::VERTEX_BYTES * vertices.len() as u64 };
        let mut each = worker_bytes(task, self.word.lanes());
        if self.islands != IslandUse::Never {
            each += island_bytes(task, self.word.lanes());
        }
        if self.switch != Switch::Never {
            each += vertices.map(|vertex| tail::row_bytes(task.mode.width(graph, vertex))).sum::<u64>();
        }
        // The order is found before any worker needs memory for its words.
        let ordering = if self.is_reordered { locality::bytes(graph) } else { 0 };
        Ok(shared_bytes(task)? + self.threads as u64 * by_events + ordering.max(self.threads as u64 * each))
    }
}

/// The lanes of the most runs that may share a batch.
fn lanes_together(task: &Task) -> u64 {
    task.lanes_for(task.runs.min(if has_own_batches(task) { task.job.grid.runs_per_assignment() } else { u64::MAX }))
}

/// About how many batches the task takes, in words of so many `lanes`.
fn batch_count(task: &Task, lanes: u64) -> u64 {
    task.lanes_for(task.runs).div_ceil(lanes_together(task).min(lanes))
}

/// The memory that all workers share.
fn shared_bytes(task: &Task) -> Result<u64> {
    let for_series = task.job.grid.modes.len() as u64 * series_bytes(task, task.job.grid.runs_per_assignment());
    Ok(for_series + if plays_singly(task) { 0 } else { layout::bytes(task)? })
}

/// For the series of so many consecutive `runs`, which have totals for each of their p at each step.
fn series_bytes(task: &Task, runs: u64) -> u64 {
    let (grid, steps) =
        (&task.job.grid, task.job.watch.filter(|watch| watch.keeps_series).map_or(0, |watch| watch.steps));
    (grid.p_zero.len().max(1) as u64).min(runs) * steps * size_of::<Totals>() as u64
}

/// Whether each assignment needs batches of its own, for its order, its logit levels, or the pins of its steps with chance.
fn has_own_batches(task: &Task) -> bool {
    let job = task.job;
    job.plan.scheme.has_own_orders()
        || (job.chance.logit.is_some() && job.rules.have_own_recipes())
        || job.has_pins_by_batch()
}

/// Whether a batch of one assignment can fold.
pub(super) fn can_fold(task: &Task) -> bool {
    task.kind() == RunKind::Converging && !task.job.is_in_turn()
}

/// Whether each batch gets runs of one assignment and one p. Those fold well, which is worth some idle lanes.
pub(super) fn folds_batches(task: &Task, lanes: u64) -> bool {
    let starts = task.job.grid.starts;
    can_fold(task) && starts * 2 > starts.next_multiple_of(lanes)
}

/// Whether a word would hold so few runs that they are quicker one at a time.
pub(super) fn plays_singly(task: &Task) -> bool {
    const MOST_RUNS: u64 = 3;
    task.job.has_chance() && task.job.plan.scheme.has_own_orders() && task.job.grid.runs_per_assignment() <= MOST_RUNS
}

/// How many assignments a batch may span. A nearly full batch of two beats a full one of three,
/// whose planes would have to be stored.
pub(super) fn most_assignments(task: &Task, lanes: u64) -> u64 {
    if has_own_batches(task) {
        1
    } else if task.job.rules.differ_by_assignment()
        && task.lanes_for(task.job.grid.runs_per_assignment()) * 4 >= lanes * 3
    {
        2
    } else {
        lanes
    }
}

pub(super) fn storage(task: &Task, lanes: u64) -> Storage {
    if !task.job.rules.differ_by_assignment() || most_assignments(task, lanes).min(task.job.grid.assignments) <= 2 {
        Storage::Nothing
    } else if lanes == bundles::LANES
        && !task.job.chance.is_drawn()
        && task.job.grid.runs_per_assignment().is_multiple_of(bundles::RUNS)
    {
        Storage::Bundles
    } else {
        Storage::Lanes
    }
}

fn worker_bytes(task: &Task, lanes: u64) -> u64 {
    /// The bytes for each row in the frontier, the fold, the cutoffs and the order. With chance, gaps replace the fold.
    const BOOKKEEPING: u64 = 100;
    let (graph, vertices) = (task.job.graph, task.job.graph.vertex_count());
    if plays_singly(task) {
        let edges = if task.job.counts_edges() { size_of::<[u32; 2]>() * graph.edge_count() } else { 0 };
        return BOOKKEEPING * vertices as u64 + edges as u64 + series_bytes(task, 1);
    }
    let planes = |vertex| u64::from(task.form.stored_planes(task.mode.width(graph, vertex)));
    let stored = match storage(task, lanes).quarters() as u64 {
        0 => 0,
        quarters => quarters * (0..vertices).map(planes).sum::<u64>().div_ceil(4),
    };
    let for_pins = u64::from(task.job.rules.pins.are_drawn()) * task.assignments_in(lanes) * vertices as u64;
    let for_islands = if islands::are_required(task) { island_bytes(task, lanes) } else { 0 };
    (stored + (registers(task) * vertices) as u64) * lanes / 8
        + BOOKKEEPING * vertices as u64
        + for_pins
        + for_islands
        + series_bytes(task, lanes)
}
