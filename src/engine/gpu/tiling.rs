//! Fits a task to a device: how many runs a batch holds, and how the rows split into tiles.
//!
//! A register must fit one binding, so a large graph gets fewer runs to a batch. Everything else
//! that grows with the graph is split by rows.

use std::ops::Range;

use super::device::Bounds;
use super::records::{Item, MOST_QUADS, QUAD_BYTES, QUAD_LANES, QuadRuns};
use crate::engine::layout::{Layout, WIDEST_PLAIN, plane_count};
use crate::engine::{Task, sliced};
use crate::error::{Error, Result};
use crate::game::thresholds::Thresholds;

/// Two batches are in flight, so that the device has work while the host reads one back.
const WORKERS: u64 = 2;
/// Steps between readbacks.
pub(super) const STRIDE: u64 = 8;
/// Quads gathered in one dispatch or submission: 2 GiB of reads, far below a 2 s watchdog.
pub(super) const MOST_GATHERS: u64 = 1 << 27;
/// Keeps the loop over a hub's pieces below lavapipe's 65,535 turns, and its count in 24 planes.
const WIDEST_HUB: u32 = 15_000_000;

#[derive(Debug, Clone)]
pub(super) struct Shape {
    pub(super) quads: u32,
    pub(super) workers: usize,
    pub(super) is_drawn: bool,
    pub(super) is_shared: bool,
    pub(super) folds: bool,
    /// The entries of the table of cutoffs for each row; none where they are drawn.
    pub(super) slots: u32,
    pub(super) tiles: Vec<Tile>,
    /// Where the classes start in the signals.
    pub(super) classes: u32,
    /// The words of the signals that hold the log.
    pub(super) log: Range<u32>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tile {
    pub(super) rows: Range<u32>,
    /// For a tile of hubs, their pieces; otherwise 0.
    pub(super) pieces: u32,
    /// With each row or piece filled up to a multiple of four.
    pub(super) arcs: u32,
    pub(super) planes: u32,
    /// Where its plan of visits starts in the signals.
    pub(super) flags: u32,
}

fn pieces(width: u32) -> u32 {
    if width > WIDEST_PLAIN { width.div_ceil(WIDEST_PLAIN) } else { 0 }
}

impl Tile {
    pub(super) fn row_count(&self) -> u32 {
        self.rows.end - self.rows.start
    }

    fn with_row(&self, width: u32) -> Self {
        let rows = self.rows.start..self.rows.end + 1;
        Self {
            rows,
            pieces: self.pieces + pieces(width),
            arcs: self.arcs
                + width / WIDEST_PLAIN * WIDEST_PLAIN.next_multiple_of(4)
                + (width % WIDEST_PLAIN).next_multiple_of(4),
            planes: self.planes + plane_count(width),
            flags: self.flags,
        }
    }

    /// Its items, which are its rows and then the pieces of those that are hubs, and their inputs.
    pub(super) fn contents(&self, layout: &Layout) -> (Vec<Item>, Vec<[u32; 4]>) {
        let (mut items, mut piece_items, mut fours, mut first_plane) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for row in self.rows.start as usize..self.rows.end as usize {
            let first = if self.pieces > 0 { piece_items.len() } else { fours.len() } as u32;
            let item = Item { first, width: layout.width(row), first_plane, vertex: layout.vertices[row] };
            for piece in layout.inputs().row(row).chunks(WIDEST_PLAIN as usize) {
                piece_items.extend((self.pieces > 0).then_some(Item {
                    first: fours.len() as u32,
                    width: piece.len() as u32,
                    ..item
                }));
                // The shader takes a pair from the front of the first four, and an odd input from its back.
                let (odd, whole) = piece.as_rchunks::<4>();
                fours.extend(odd.last().map(|&last| [odd[0], *odd.get(1).unwrap_or(&last), last, last]));
                fours.extend(whole);
            }
            items.push(item);
            first_plane += plane_count(item.width);
        }
        ([items, piece_items].concat(), fours)
    }
}

impl Shape {
    /// The most runs to a batch that the task can use and the device and `memory` can hold.
    pub(super) fn fit(task: &Task, layout: &Layout, bounds: Bounds, memory: u64) -> Result<Self> {
        let refuse = |cause: String| Error::Device(format!("{cause}; try --backend cpu"));
        if (0..layout.len()).any(|row| layout.width(row) > WIDEST_HUB) {
            return Err(refuse(format!("the GPU engine takes vertices of up to {WIDEST_HUB} neighbours")));
        }
        let useful = task.runs.div_ceil(QUAD_LANES as u64).min(MOST_QUADS.into()) as u32;
        let mut least = None;
        for quads in (0..=useful.next_power_of_two().ilog2()).rev().map(|exponent| 1 << exponent) {
            let Some(mut shape) = Self::with_quads(task, layout, bounds, quads) else { continue };
            let (shared, each) = shape.bytes(task, layout);
            let workers = WORKERS.min(task.runs.div_ceil(shape.lanes() as u64));
            let affordable = memory.saturating_sub(shared) / each;
            if affordable >= workers || (quads == 1 && affordable > 0) {
                shape.workers = workers.min(affordable) as usize;
                return Ok(shape);
            }
            least = Some((shared + each).div_ceil(1 << 20));
        }
        Err(refuse(match least {
            Some(least) => format!("this job needs at least {least} MiB on the GPU, more than --memory allows"),
            None => format!("the graph does not fit this GPU's buffers of {} MiB", bounds.binding_bytes >> 20),
        }))
    }

    fn with_quads(task: &Task, layout: &Layout, bounds: Bounds, quads: u32) -> Option<Self> {
        let (thresholds, grid) = (&task.job.plan.thresholds, &task.job.grid);
        let (lanes, each) = (u64::from(quads) * QUAD_LANES as u64, grid.runs_per_assignment());
        let is_drawn = *thresholds == Thresholds::Uniform;
        let assignments = if thresholds.vary() { grid.assignments.min((lanes - 1).div_ceil(each) + 1) } else { 1 };
        let is_shared = assignments <= 2 || each >= QUAD_LANES as u64;
        // With fewer quads, foreseeing a row would read nearly as much as counting it.
        let folds = is_shared && quads >= 4 && task.job.settles(task.mode);
        let slots = if is_drawn { 0 } else { assignments as u32 };
        let mut shape =
            Self { quads, workers: 1, is_drawn, is_shared, folds, classes: 0, slots, tiles: Vec::new(), log: 0..0 };
        let fits =
            |bytes: &[u64]| bytes.iter().all(|&bytes| bytes.next_multiple_of(QUAD_BYTES) <= bounds.binding_bytes);
        if !fits(&[shape.register_bytes(layout)]) {
            return None;
        }
        let (mut tiles, mut open) = (Vec::new(), Tile { flags: layout.len() as u32 + 1, ..Tile::default() });
        for width in (0..layout.len()).map(|row| layout.width(row)) {
            let grown = open.with_row(width);
            let is_alike = (open.pieces > 0) == (pieces(width) > 0);
            let is_short = u64::from(grown.arcs) * u64::from(quads) <= MOST_GATHERS;
            if open.rows.is_empty() || (is_alike && is_short && fits(&shape.tile_bytes(&grown))) {
                open = grown;
            } else {
                let next = Tile {
                    rows: open.rows.end..open.rows.end,
                    flags: open.flags + 2 * (open.row_count() + open.pieces),
                    ..Tile::default()
                };
                tiles.push(std::mem::replace(&mut open, next.with_row(width)));
            }
        }
        shape.classes = open.flags + 2 * (open.row_count() + open.pieces);
        let log = shape.classes + if folds { 4 * layout.len() as u32 } else { 0 };
        let counts = if task.job.plan.measures.changes { STRIDE } else { task.job.plan.measures.ones.into() };
        shape.log = log..log + (STRIDE * lanes / 32 + counts * lanes + 1) as u32;
        tiles.push(open);
        let all_fit =
            tiles.iter().all(|tile| fits(&shape.tile_bytes(tile))) && fits(&[shape.signal_bytes(), shape.run_bytes()]);
        all_fit.then_some(Self { tiles, ..shape })
    }

    pub(super) fn lanes(&self) -> usize {
        self.quads as usize * QUAD_LANES
    }

    fn row_bytes(&self) -> u64 {
        u64::from(self.quads) * QUAD_BYTES
    }

    pub(super) fn register_bytes(&self, layout: &Layout) -> u64 {
        layout.len() as u64 * self.row_bytes()
    }

    pub(super) fn signal_bytes(&self) -> u64 {
        4 * u64::from(self.log.end)
    }

    pub(super) fn run_bytes(&self) -> u64 {
        u64::from(self.quads) * size_of::<QuadRuns>() as u64
    }

    /// The stored planes, which the table follows.
    pub(super) fn plane_bytes(&self, tile: &Tile) -> u64 {
        if self.is_shared { 0 } else { u64::from(tile.planes) * self.row_bytes() }
    }

    /// A tile's items, arcs, thresholds and partial counts.
    pub(super) fn tile_bytes(&self, tile: &Tile) -> [u64; 4] {
        let (rows, pieces) = (u64::from(tile.row_count()), u64::from(tile.pieces));
        let table = 4 * rows * u64::from(self.slots);
        [
            (rows + pieces) * size_of::<Item>() as u64,
            4 * u64::from(tile.arcs),
            self.plane_bytes(tile) + table,
            2 * 8 * pieces * self.row_bytes(),
        ]
    }

    /// The device memory that the workers share, and that of each.
    fn bytes(&self, task: &Task, layout: &Layout) -> (u64, u64) {
        let total = |parts: Range<usize>| {
            self.tiles.iter().map(|tile| self.tile_bytes(tile)[parts.clone()].iter().sum::<u64>()).sum::<u64>()
        };
        let registers = sliced::registers(task) as u64 * self.register_bytes(layout);
        (total(0..2) + 4 * layout.len() as u64, total(2..4) + registers + self.signal_bytes() + self.run_bytes())
    }
}
