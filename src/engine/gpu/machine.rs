//! One batch's buffers on the device, and the operations that `sliced` asks of them.

use std::ops::Range;

use bytemuck::Zeroable;

use super::Gpu;
use super::commands::Commands;
use super::kernels::{Group, Kernel};
use super::records::{Call, EDGES, FRESH, PAIRED, QUAD_BYTES, QuadRuns, ROLLS, SETTLES, recipe_words};
use super::tiling::{STRIDE, Tile};
use crate::engine::batch::{Batch, seats_in_order};
use crate::engine::machine::{Machine, Register, registers};
use crate::error::Result;

/// Matches `COUNTED_ROWS` in `shaders/registers.wgsl`.
const COUNTED_ROWS: u32 = 255;
/// Matches `ROWS_EACH` in `shaders/step.wgsl`.
const ROWS_EACH: u32 = 4;

pub(super) struct GpuMachine<'a> {
    gpu: &'a Gpu<'a>,
    commands: Commands<'a>,
    runs: wgpu::Buffer,
    signals: wgpu::Buffer,
    registers: Vec<wgpu::Buffer>,
    thresholds: Vec<wgpu::Buffer>,
    batch_group: wgpu::BindGroup,
    /// By source and then destination. With itself, a register is paired with a stand-in source.
    register_groups: Vec<Vec<wgpu::BindGroup>>,
    tile_groups: Vec<wgpu::BindGroup>,
    /// Has the row of each canonical vertex in place of a tile's arcs.
    whole_graph_group: wgpu::BindGroup,
    /// The same with each part of the edges.
    edge_groups: Vec<wgpu::BindGroup>,
    /// The steps since the start.
    time: u32,
    /// The assignments whose recipes are in the tables.
    loaded: Range<u64>,
    logged: u32,
    ticket: u32,
    /// Whether the signals say which rows changed in the last step.
    has_changes: bool,
}

impl<'a> GpuMachine<'a> {
    pub(super) fn new(gpu: &'a Gpu<'a>) -> Self {
        let (device, shape) = (gpu.device, &gpu.shape);
        let bind = |group, buffers: &[&wgpu::Buffer]| gpu.kernels.bind(device, group, buffers);
        let commands = Commands::new(gpu);
        let (runs, signals) = (device.storage(shape.run_bytes()), device.storage(shape.signal_bytes()));
        let registers: Vec<_> = (0..registers(&gpu.task)).map(|_| device.storage(shape.register_bytes())).collect();
        let thresholds: Vec<_> = shape.tiles.iter().map(|tile| device.storage(shape.tile_bytes(tile)[2])).collect();
        let spare = [(); 3].map(|()| device.storage(0));
        let register_group = |from, to| bind(Group::Registers, &[if from == to { &spare[0] } else { from }, to]);
        let tile_group = |(index, tile)| {
            let [items, arcs]: &[wgpu::Buffer; 2] = &gpu.tile_buffers[index];
            bind(Group::Tile, &[items, arcs, &thresholds[index], &device.storage(shape.tile_bytes(tile)[3])])
        };
        Self {
            batch_group: bind(Group::Batch, &[&commands.call_buffer, &runs, &signals]),
            register_groups: registers
                .iter()
                .map(|from| registers.iter().map(|to| register_group(from, to)).collect())
                .collect(),
            tile_groups: shape.tiles.iter().enumerate().map(tile_group).collect(),
            whole_graph_group: bind(Group::Tile, &[&spare[0], &gpu.vertex_rows, &spare[1], &spare[2]]),
            edge_groups: gpu
                .edges
                .iter()
                .map(|(edges, _)| bind(Group::Tile, &[&spare[0], edges, &spare[1], &spare[2]]))
                .collect(),
            time: 0,
            gpu,
            commands,
            runs,
            signals,
            registers,
            thresholds,
            loaded: 0..0,
            logged: 0,
            ticket: 0,
            has_changes: false,
        }
    }

    fn rows(&self) -> u32 {
        self.gpu.layout.len() as u32
    }

    /// A call on `count` rows, or items, in every quad.
    fn call(&self, count: u32) -> Call {
        Call { end: count * self.gpu.shape.quads, rows: self.rows(), classes: self.gpu.shape.classes, ..Call::zeroed() }
    }

    fn tile_call(&self, tile: &Tile, count: u32) -> Call {
        let (table, slots) = ((self.gpu.shape.plane_bytes(tile) / QUAD_BYTES) as u32, self.gpu.shape.slots);
        Call {
            tile_row: tile.rows.start,
            tile_rows: tile.row_count(),
            tile_flags: tile.flags,
            table,
            slots,
            ..self.call(count)
        }
    }

    fn dispatch(&mut self, kernel: Kernel, [from, to]: [Register; 2], tile: Option<usize>, call: Call) {
        let (shape, call) = (&self.gpu.shape, Call { side: from as u32 % 2, ..call });
        let tile_group = tile.map_or(&self.whole_graph_group, |tile| &self.tile_groups[tile]);
        let gathers =
            tile.map_or(u64::from(self.rows()) * u64::from(shape.quads), |tile| shape.gathers(&shape.tiles[tile]));
        self.commands.dispatch(kernel, [&self.batch_group, &self.register_groups[from][to], tile_group], call, gathers);
    }

    /// Reserves zeroed words in the log.
    fn log(&mut self, words: usize) -> u32 {
        let log = &self.gpu.shape.log;
        if self.logged == 0 {
            self.commands.encoder().clear_buffer(&self.signals, 4 * u64::from(log.start), None);
        }
        let place = log.start + self.logged;
        self.logged += words as u32;
        assert!(log.start + self.logged <= log.end, "the log holds one stride");
        place
    }

    fn step_tiles(&mut self, registers: [Register; 2], options: u32, log: u32) {
        let (chance, time, mut mask) = (&self.gpu.task.job.chance, self.time, Call::zeroed().mask);
        let [turn_odds, flip_odds] = [chance.turn, chance.flip].map(Option::unwrap_or_default);
        chance.logit.iter().for_each(|logit| mask[..32].copy_from_slice(&logit.digit_factors));
        for (index, tile) in self.gpu.shape.tiles.iter().enumerate() {
            let partial = registers[0] as u32 % 2 * 8 * tile.pieces * self.gpu.shape.quads;
            let [plain, pieces, hubs] =
                [tile.row_count().div_ceil(ROWS_EACH), tile.pieces, tile.row_count()].map(|count| Call {
                    options,
                    log,
                    partial,
                    time,
                    turn_odds,
                    flip_odds,
                    mask,
                    ..self.tile_call(tile, count)
                });
            if tile.pieces == 0 {
                self.dispatch(Kernel::StepRows, registers, Some(index), plain);
            } else {
                self.dispatch(Kernel::CountPieces, registers, Some(index), pieces);
                self.dispatch(Kernel::StepHubs, registers, Some(index), hubs);
            }
        }
    }

    fn upload_recipes(&mut self, batch: &Batch, index: usize) {
        let (shape, layout) = (&self.gpu.shape, &self.gpu.layout);
        let tile = &shape.tiles[index];
        let (words, slots) = (shape.recipe_words, shape.slots as usize);
        let mut table = vec![0; tile.row_count() as usize * slots * words];
        for (row, entries) in (tile.rows.start as usize..).zip(table.chunks_mut(slots * words)) {
            let span = layout.span(row);
            for (entry, assignment) in entries.chunks_mut(words).zip(&batch.assignments) {
                entry
                    .copy_from_slice(&recipe_words(self.gpu.task.job, assignment, layout.vertices[row], span)[..words]);
            }
        }
        self.commands.write(&self.thresholds[index], shape.plane_bytes(tile), &table);
    }
}

impl Machine for GpuMachine<'_> {
    fn width(&self) -> usize {
        self.gpu.shape.lanes()
    }

    fn seats(&self, runs: Range<u64>) -> Vec<u64> {
        seats_in_order(self.gpu.task.job, runs, self.width())
    }

    fn stride(&self) -> u64 {
        STRIDE
    }

    fn load(&mut self, batch: &Batch) {
        let shape = &self.gpu.shape;
        self.commands.write(&self.runs, 0, &QuadRuns::all(batch));
        let is_stale =
            self.loaded.is_empty() || (self.loaded != batch.identity && self.gpu.task.job.rules.columns() > 1);
        if !shape.is_drawn && is_stale {
            (0..shape.tiles.len()).for_each(|index| self.upload_recipes(batch, index));
            self.loaded = batch.identity.clone();
        }
        for (index, tile) in shape.tiles.iter().enumerate().filter(|_| !shape.is_shared) {
            self.dispatch(Kernel::DrawPlanes, [0, 0], Some(index), self.tile_call(tile, tile.row_count()));
        }
    }

    fn start(&mut self, batch: &Batch, to: Register) {
        (self.has_changes, self.time) = (false, 0);
        let plan = self.gpu.task.job.plan;
        if plan.initial.is_some() {
            let mut rows = vec![0; self.gpu.layout.len() * self.width() / 32];
            batch.write_known_starts(&self.gpu.layout.vertices, &mut rows);
            self.commands.write(&self.registers[to], 0, &rows);
        }
        if plan.draws_starts() {
            self.dispatch(Kernel::DrawStarts, [to, to], None, self.call(self.rows().next_multiple_of(32)));
        }
    }

    fn step(&mut self, from: Register, to: Register) {
        self.step_tiles([from, to], ROLLS, 0);
        self.time = self.time.wrapping_add(1);
    }

    fn respond(&mut self, from: Register, to: Register) {
        self.step_tiles([from, to], 0, 0);
    }

    fn settle(&mut self, from: Register, to: Register) {
        let (shape, is_fresh) = (&self.gpu.shape, !std::mem::replace(&mut self.has_changes, true));
        if is_fresh && shape.folds {
            let class_bytes = 4 * u64::from(shape.log.start - shape.classes);
            self.commands.encoder().clear_buffer(&self.signals, 4 * u64::from(shape.classes), Some(class_bytes));
            [[from, to], [to, from]]
                .into_iter()
                .for_each(|registers| self.dispatch(Kernel::Classify, registers, None, self.call(self.rows())));
        }
        for (index, tile) in shape.tiles.iter().enumerate() {
            let (first, options) =
                (if tile.pieces == 0 { 0 } else { tile.row_count() }, if is_fresh { FRESH } else { 0 });
            let call = Call { first, end: tile.row_count() + tile.pieces, options, ..self.tile_call(tile, 0) };
            self.dispatch(Kernel::PlanVisits, [from, to], Some(index), call);
        }
        let change_bytes = 4 * u64::from(self.rows() + 1);
        self.commands.encoder().clear_buffer(&self.signals, 0, Some(change_bytes));
        let log = self.log(self.width() / 32);
        self.step_tiles([from, to], SETTLES, log);
    }

    fn copy(&mut self, from: Register, to: Register, mask: &[u32]) {
        let mut call = self.call(self.rows());
        call.mask[..mask.len()].copy_from_slice(mask);
        self.dispatch(Kernel::CopyLanes, [from, to], None, call);
    }

    fn compare(&mut self, a: Register, b: Register) {
        let call = Call { log: self.log(self.width() / 32), ..self.call(self.rows()) };
        self.dispatch(Kernel::CompareLanes, [a, b], None, call);
    }

    fn count(&mut self, register: Register, other: Option<Register>) {
        let options = if other.is_some() { PAIRED } else { 0 };
        let call = Call { log: self.log(self.width()), options, ..self.call(self.rows().div_ceil(COUNTED_ROWS)) };
        self.dispatch(Kernel::CountLanes, [register, other.unwrap_or(usize::from(register == 0))], None, call);
    }

    fn count_disagreeing(&mut self, register: Register) {
        let (log, quads) = (self.log(self.width()), self.gpu.shape.quads);
        for (group, &(_, edges)) in self.edge_groups.iter().zip(&self.gpu.edges) {
            let call = Call { log, options: EDGES, rows: edges, ..self.call(edges.div_ceil(COUNTED_ROWS)) };
            let groups = [&self.batch_group, &self.register_groups[register][usize::from(register == 0)], group];
            self.commands.dispatch(Kernel::CountLanes, groups, call, 2 * u64::from(edges) * u64::from(quads));
        }
    }

    fn drain(&mut self) -> Result<Vec<u32>> {
        self.ticket = self.ticket % u32::MAX + 1;
        let call = Call { end: 1, log: self.log(1), options: self.ticket, ..Call::zeroed() };
        self.dispatch(Kernel::SignOff, [0, 0], None, call);
        let mut log = self.commands.read(
            &self.signals,
            self.gpu.shape.log.start.into(),
            std::mem::take(&mut self.logged).into(),
        )?;
        if log.pop() == Some(self.ticket) { Ok(log) } else { Err(self.gpu.device.error("it did not finish its work")) }
    }

    fn read(&mut self, register: Register) -> Result<Vec<u32>> {
        let (layout, words) = (&self.gpu.layout, self.width() / 32);
        let rows = self.commands.read(&self.registers[register], 0, (layout.len() * words) as u64)?;
        Ok(layout.rows.iter().flat_map(|&row| &rows[row as usize * words..][..words]).copied().collect())
    }
}
