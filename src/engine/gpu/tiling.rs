//! Fits a task to a device: how many runs a batch holds, and how the rows split into tiles.
//!
//! A register must fit one binding, so a large graph gets fewer runs to a batch. Everything else
//! that grows with the graph is split by rows.

use std::ops::Range;

use super::device::Bounds;
use super::records::{COMPLEMENT, ENDS_COLUMN, IGNORED, Item, MOST_QUADS, QUAD_BYTES, QUAD_LANES, QuadRuns};
use crate::engine::form::Form;
use crate::engine::layout::{Layout, PIECE, Size, WIDEST_PLAIN};
use crate::engine::machine::registers;
use crate::engine::{Task, watch};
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
    pub(super) form: Form,
    pub(super) rows: u32,
    pub(super) quads: u32,
    pub(super) workers: usize,
    pub(super) is_drawn: bool,
    pub(super) is_shared: bool,
    pub(super) folds: bool,
    /// The recipes in the table for each row; none where the paper's thresholds are drawn.
    pub(super) slots: u32,
    pub(super) recipe_words: usize,
    /// What the chance of a row costs, in gathers.
    chance_cost: u32,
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

fn marked_terms(layout: &Layout, row: u32) -> Vec<u32> {
    let first = layout.terms().offsets[row as usize] as usize;
    let mark = |(index, &term): (usize, &u32)| match layout.complements().get(first + index) {
        // The device has no spare row, and the row itself is sure to be in the cache.
        _ if term == layout.padding() => row | IGNORED,
        complement => term | complement.map_or(0, |complement| complement & COMPLEMENT),
    };
    layout.terms().row(row as usize).iter().enumerate().map(mark).collect()
}

impl Tile {
    pub(super) fn row_count(&self) -> u32 {
        self.rows.end - self.rows.start
    }

    fn with_row(&self, form: Form, size: Size) -> Self {
        Self {
            rows: self.rows.start..self.rows.end + 1,
            pieces: self.pieces + size.pieces,
            arcs: self.arcs + size.terms.next_multiple_of(4),
            planes: self.planes + form.stored_planes(size.width),
            flags: self.flags,
        }
    }

    /// Its items, which are its rows and then the pieces of those that are hubs, and their terms.
    pub(super) fn contents(&self, layout: &Layout) -> (Vec<Item>, Vec<[u32; 4]>) {
        let (mut items, mut pieces, mut fours, mut first_plane) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for row in self.rows.clone() {
            let marked = marked_terms(layout, row);
            let (mut terms, width) = (&marked[..], layout.span(row as usize).width);
            let (count, vertex, first_piece) = (terms.len() as u32, layout.vertices[row as usize], pieces.len() as u32);
            let item = Item { first: fours.len() as u32, count, width, first_plane, vertex };
            let columns = if layout.form.has_places { layout.columns(row as usize) } else { &[count] };
            for (place, &size) in (0..).zip(columns) {
                let column = terms.split_off(..size as usize).expect("the columns hold the row's terms");
                for piece in column.chunks(if self.pieces > 0 { PIECE } else { WIDEST_PLAIN } as usize) {
                    let piece_item =
                        Item { first: fours.len() as u32, count: piece.len() as u32, first_plane: place, ..item };
                    pieces.extend((self.pieces > 0).then_some(piece_item));
                    // The shader takes a pair from the front of the first four, and an odd term from its back.
                    let (odd, whole) = piece.as_rchunks::<4>();
                    fours.extend(odd.last().map(|&last| [odd[0], *odd.get(1).unwrap_or(&last), last, last]));
                    fours.extend(whole);
                }
                if let Some(four) = fours.last_mut().filter(|_| layout.form.has_places) {
                    four[0] |= ENDS_COLUMN;
                }
            }
            let hub = Item { first: first_piece, count: pieces.len() as u32 - first_piece, ..item };
            items.push(if self.pieces > 0 { hub } else { item });
            first_plane += layout.form.stored_planes(width);
        }
        ([items, pieces].concat(), fours)
    }
}

impl Shape {
    /// The most runs to a batch that the task can use and the device and `memory` can hold.
    ///
    /// `vertices` has the vertex of each row.
    pub(super) fn fit(task: &Task, vertices: &[u32], bounds: Bounds, memory: u64) -> Result<Self> {
        Layout::bytes(task)?;
        let sizes: Vec<Size> = vertices.iter().map(|&vertex| Size::new(task, vertex as usize)).collect();
        let refuse = |cause: String| Error::Device(format!("{cause}; try --backend cpu"));
        if sizes.iter().any(|size| size.terms > WIDEST_HUB) {
            return Err(refuse(format!(
                "the GPU engine takes vertices of up to {WIDEST_HUB} neighbours, or binary digits of weight"
            )));
        }
        let useful = task.lanes_for(task.runs).div_ceil(QUAD_LANES as u64).min(MOST_QUADS.into()) as u32;
        let mut least = None;
        for quads in (0..=useful.next_power_of_two().ilog2()).rev().map(|exponent| 1 << exponent) {
            let Some(mut shape) = Self::with_quads(task, &sizes, bounds, quads) else { continue };
            let (shared, each) = shape.bytes(task);
            let workers = WORKERS.min(task.lanes_for(task.runs).div_ceil(shape.lanes() as u64));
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

    fn with_quads(task: &Task, sizes: &[Size], bounds: Bounds, quads: u32) -> Option<Self> {
        let (rules, grid, form, rows) = (task.job.rules, &task.job.grid, task.form, sizes.len() as u32);
        let (lanes, each) = (u64::from(quads) * QUAD_LANES as u64, task.lanes_for(grid.runs_per_assignment()));
        let is_drawn = *rules.thresholds == Thresholds::Uniform && !form.is_general;
        let assignments = if rules.vary() { grid.assignments.min((lanes - 1).div_ceil(each) + 1) } else { 1 };
        let is_shared = assignments <= 2 || each >= QUAD_LANES as u64;
        // With fewer quads, foreseeing a row would read nearly as much as counting it.
        let folds = is_shared && quads >= 4 && task.job.settles(task.mode) && !form.is_general;
        let slots = if rules.columns() > 1 { assignments as u32 } else { (!is_drawn).into() };
        let chance = &task.job.chance;
        let mut shape = Self {
            form,
            rows,
            quads,
            workers: 1,
            is_drawn,
            is_shared,
            folds,
            classes: 0,
            slots,
            recipe_words: 1 + 2 * usize::from(form.is_general) + 4 * usize::from(chance.logit.is_some()),
            chance_cost: if chance.logit.is_some() { 256 } else { 16 * u32::from(chance.is_drawn()) },
            tiles: Vec::new(),
            log: 0..0,
        };
        let fits =
            |bytes: &[u64]| bytes.iter().all(|&bytes| bytes.next_multiple_of(QUAD_BYTES) <= bounds.binding_bytes);
        if !fits(&[shape.register_bytes()]) {
            return None;
        }
        let (mut tiles, mut open) = (Vec::new(), Tile { flags: rows + 1, ..Tile::default() });
        for &size in sizes {
            let grown = open.with_row(form, size);
            let is_alike = (open.pieces > 0) == (size.pieces > 0);
            let is_short = shape.gathers(&grown) <= MOST_GATHERS;
            if open.rows.is_empty() || (is_alike && is_short && fits(&shape.tile_bytes(&grown))) {
                open = grown;
            } else {
                let next = Tile {
                    rows: open.rows.end..open.rows.end,
                    flags: open.flags + 2 * (open.row_count() + open.pieces),
                    ..Tile::default()
                };
                tiles.push(std::mem::replace(&mut open, next.with_row(form, size)));
            }
        }
        shape.classes = open.flags + 2 * (open.row_count() + open.pieces);
        let log = shape.classes + if folds { 4 * rows } else { 0 };
        let counts = match task.job.plan.measures {
            _ if task.job.watch.is_some() => watch::COUNTS * STRIDE,
            measures if measures.changes => STRIDE,
            measures => measures.ones.into(),
        };
        shape.log = log..log + (STRIDE * lanes / 32 + counts * lanes + 1) as u32;
        tiles.push(open);
        let all_fit =
            tiles.iter().all(|tile| fits(&shape.tile_bytes(tile))) && fits(&[shape.signal_bytes(), shape.run_bytes()]);
        all_fit.then_some(Self { tiles, ..shape })
    }

    pub(super) fn lanes(&self) -> usize {
        self.quads as usize * QUAD_LANES
    }

    /// The work of a step on `tile`, in quads gathered.
    pub(super) fn gathers(&self, tile: &Tile) -> u64 {
        (u64::from(tile.arcs) + u64::from(tile.row_count()) * u64::from(self.chance_cost)) * u64::from(self.quads)
    }

    fn row_bytes(&self) -> u64 {
        u64::from(self.quads) * QUAD_BYTES
    }

    pub(super) fn register_bytes(&self) -> u64 {
        u64::from(self.rows) * self.row_bytes()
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
        let table = 4 * rows * u64::from(self.slots) * self.recipe_words as u64;
        [
            (rows + pieces) * size_of::<Item>() as u64,
            4 * u64::from(tile.arcs),
            self.plane_bytes(tile) + table,
            2 * 8 * pieces * self.row_bytes(),
        ]
    }

    /// The device memory that the workers share, and that of each.
    fn bytes(&self, task: &Task) -> (u64, u64) {
        let total = |parts: Range<usize>| {
            self.tiles.iter().map(|tile| self.tile_bytes(tile)[parts.clone()].iter().sum::<u64>()).sum::<u64>()
        };
        let registers = registers(task) as u64 * self.register_bytes();
        let edges = task.job.watch.map_or(0, |_| 8 * task.job.graph.edge_count() as u64);
        (
            total(0..2) + 4 * u64::from(self.rows) + edges,
            total(2..4) + registers + self.signal_bytes() + self.run_bytes(),
        )
    }
}
