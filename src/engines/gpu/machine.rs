//! The operations that `sliced` asks for, as dispatches on one worker's buffers.

use std::ops::Range;

use super::Gpu;
use super::buffers::BatchBuffers;
use super::commands::Commands;
use super::kernels::Kernel;
use super::records::{Call, DRAWS_CHANCE, EDGES, FRESH, MASKED, PAIRED, SKIPS_UNCHANGED, recipe_words};
use super::runs::{FIELDS, FIRST_MASK, Fields};
use super::shape::STRIDE;
use super::tile::Tile;
use crate::base::error::Result;
use crate::engines::batch::{Batch, runs_in_order};
use crate::engines::machine::{Machine, Register};

/// Matches `COUNTED_ROWS` in `shaders/registers.wgsl`.
const COUNTED_ROWS: u32 = 255;

pub(super) struct GpuMachine<'a> {
    gpu: &'a Gpu<'a>,
    buffers: &'a BatchBuffers,
    pub(super) commands: Commands<'a>,
    /// The steps since the start.
    time: u32,
    /// The assignments whose recipes are in the tables.
    loaded: Range<u64>,
    /// Since the last readback: the words in the log, and the field for the next mask.
    logged: u32,
    next_mask: u32,
    /// Whether the summaries say which rows changed in the last step.
    has_changes: bool,
}

impl<'a> GpuMachine<'a> {
    pub(super) fn new(gpu: &'a Gpu<'a>, buffers: &'a BatchBuffers) -> Self {
        let commands = Commands::new(gpu.device, &gpu.shape, buffers, gpu.is_timed);
        Self { gpu, buffers, commands, time: 0, loaded: 0..0, logged: 0, next_mask: FIRST_MASK, has_changes: false }
    }

    /// A call on `count` rows, or items, in every quad.
    fn call(&self, count: u32) -> Call {
        let shape = &self.gpu.shape;
        Call {
            end: count * shape.quads,
            rows: shape.rows,
            shift: shape.quads.ilog2(),
            bands: shape.bands,
            ..Call::default()
        }
    }

    fn tile_call(&self, tile: &Tile) -> Call {
        let shape = &self.gpu.shape;
        let plans = 2 * shape.count_quads(tile) as u32;
        Call {
            tile_row: tile.rows.start,
            tile_rows: tile.row_count(),
            plain_rows: tile.plain_rows,
            pieces: tile.pieces,
            planes: shape.stored_planes(tile),
            slots: shape.slots,
            band_size: plans + tile.plain_rows,
            plans,
            ..self.call(tile.row_count())
        }
    }

    /// Dispatches a kernel that reads each row once.
    fn on_rows(&mut self, kernel: Kernel, [from, to]: [Register; 2], call: Call) {
        let groups = [&self.buffers.register_groups[from][to], &self.buffers.start_group];
        self.commands.dispatch(kernel, groups, call, self.gpu.shape.invocations());
    }

    /// Reserves zeroed words in the log.
    fn log(&mut self, words: usize) -> u32 {
        let place = 1 + self.logged;
        self.logged += words as u32;
        assert!(self.logged < self.gpu.shape.signal_words, "the log holds one stride");
        place
    }

    fn step_tiles(&mut self, [from, to]: [Register; 2], options: u32, log: u32) {
        let (shape, chance, time) = (&self.gpu.shape, &self.gpu.task.job.chance, self.time);
        let [turn_odds, flip_odds] = [chance.turn, chance.flip].map(Option::unwrap_or_default);
        let factors = chance.logit.as_ref().map(|logit| logit.digit_factors).unwrap_or_default();
        let before = self.commands.counts.dispatches;
        for (tile, tile_group) in shape.tiles.iter().zip(&self.buffers.tile_groups) {
            let counts = from as u32 % 2 * shape.count_quads(tile) as u32;
            let call = Call { options, log, counts, time, turn_odds, flip_odds, factors, ..self.tile_call(tile) };
            let groups = [&self.buffers.register_groups[from][to], tile_group];
            let end = tile.pieces * shape.quads + if options & SKIPS_UNCHANGED == 0 { 0 } else { tile.plain_rows };
            self.commands.dispatch(Kernel::PrepareStep, groups, Call { end, ..call }, shape.gathers(tile));
            self.commands.dispatch(Kernel::StepRows, groups, call, 0);
        }
        let counts = &mut self.commands.counts;
        counts.steps += 1;
        counts.step_dispatches += counts.dispatches - before;
    }

    fn recipes(&self, batch: &Batch, tile: &Tile) -> Vec<u32> {
        let (shape, layout) = (&self.gpu.shape, &self.gpu.layout);
        let (words, slots) = (shape.variant.recipe_words(), shape.slots as usize);
        let mut table = vec![0; tile.row_count() as usize * slots * words];
        for (row, entries) in (tile.rows.start as usize..).zip(table.chunks_mut(slots * words)) {
            let span = self.gpu.task.mode.span(self.gpu.task.job.graph, layout.vertices[row] as usize);
            for (entry, assignment) in entries.chunks_mut(words).zip(&batch.assignments) {
                entry
                    .copy_from_slice(&recipe_words(self.gpu.task.job, assignment, layout.vertices[row], span)[..words]);
            }
        }
        table
    }

    /// Where the words of each row in each band are in a register, by row.
    fn places(&self, row: u32) -> impl Iterator<Item = Range<usize>> + use<> {
        let (words, rows) = (4 * self.gpu.shape.quads as usize, self.gpu.shape.rows as usize);
        let firsts = (0..self.gpu.shape.bands as usize).map(move |band| (band * rows + row as usize) * words);
        firsts.map(move |first| first..first + words)
    }

    /// Fills a register with one lane mask for each of `rows`.
    fn upload(&mut self, register: Register, rows: impl Iterator<Item = u32>, masks: &[u32]) {
        let mut by_band = vec![0; masks.len()];
        rows.flat_map(|row| self.places(row))
            .zip(masks.chunks(4 * self.gpu.shape.quads as usize))
            .for_each(|(place, words)| by_band[place].copy_from_slice(words));
        self.commands.write(&self.buffers.registers[register], 0, by_band);
    }

    fn read_back(&mut self, register: Option<Register>) -> Result<Vec<u32>> {
        self.next_mask = FIRST_MASK;
        let register = register.map(|register| &self.buffers.registers[register]);
        self.commands.read(std::mem::take(&mut self.logged), register)
    }
}

impl Machine for GpuMachine<'_> {
    fn width(&self) -> usize {
        self.gpu.shape.lanes()
    }

    fn runs_of_lanes(&self, runs: Range<u64>) -> Vec<u64> {
        runs_in_order(self.gpu.task.job, runs, self.width())
    }

    fn stride(&self) -> u64 {
        STRIDE
    }

    fn load(&mut self, batch: &Batch) {
        let (shape, buffers) = (&self.gpu.shape, self.buffers);
        let Fields { values, draws, .. } = Fields::new(batch, shape.quads as usize);
        self.commands.counts.batches += 1;
        self.commands.write(&buffers.runs, 0, values);
        let is_stale =
            self.loaded.is_empty() || (self.loaded != batch.identity && self.gpu.task.job.rules.have_own_recipes());
        if !shape.variant.draws_all && is_stale {
            for (tile, thresholds) in shape.tiles.iter().zip(&buffers.thresholds) {
                self.commands.write(thresholds, shape.plane_bytes(tile), self.recipes(batch, tile));
            }
            self.loaded = batch.identity.clone();
        }
        for (tile, tile_group) in shape.tiles.iter().zip(&buffers.tile_groups).filter(|_| !shape.variant.is_shared) {
            let (groups, call) = ([&buffers.register_groups[0][0], tile_group], Call { draws, ..self.tile_call(tile) });
            self.commands.dispatch(Kernel::DrawPlanes, groups, call, shape.gathers(tile));
        }
    }

    fn start(&mut self, batch: &Batch, to: Register) -> Result<()> {
        (self.has_changes, self.time) = (false, 0);
        let (plan, shape) = (self.gpu.task.job.plan, &self.gpu.shape);
        // Fixed pins need no upload, since `draw_starts` writes them. Random sets are added below.
        if plan.initial.is_some() || !plan.draws_starts() {
            let mut by_row = vec![0; shape.rows as usize * self.width() / 32];
            batch.write_known_starts(&self.gpu.layout.vertices, &mut by_row);
            self.upload(to, 0..shape.rows, &by_row);
        }
        if plan.draws_starts() {
            self.on_rows(Kernel::DrawStarts, [to, to], self.call(shape.rows.next_multiple_of(32)));
        }
        if self.gpu.task.job.draws_sets() {
            let mut masks = Vec::new();
            self.read(to, &mut masks)?;
            batch.write_drawn_sets(&mut masks, |vertex| vertex as usize);
            self.write(to, &masks);
        }
        Ok(())
    }

    fn step(&mut self, from: Register, to: Register) {
        self.step_tiles([from, to], DRAWS_CHANCE, 0);
        self.time = self.time.wrapping_add(1);
    }

    fn respond(&mut self, from: Register, to: Register) {
        self.step_tiles([from, to], 0, 0);
    }

    fn step_changed(&mut self, from: Register, to: Register) {
        let options =
            if std::mem::replace(&mut self.has_changes, true) { SKIPS_UNCHANGED } else { SKIPS_UNCHANGED | FRESH };
        let log = self.log(self.width() / 32);
        self.step_tiles([from, to], options, log);
    }

    fn copy(&mut self, from: Register, to: Register, mask: &[u32]) {
        let mut call = self.call(self.gpu.shape.rows);
        if mask.iter().any(|&lanes| lanes != u32::MAX) {
            if self.next_mask == FIELDS {
                self.commands.flush();
                self.next_mask = FIRST_MASK;
            }
            (call.options, call.mask) = (MASKED, self.next_mask);
            self.next_mask += 1;
            let offset = u64::from(call.mask) * size_of_val(mask) as u64;
            self.commands.write_unused(&self.buffers.runs, offset, mask.to_vec());
        }
        self.on_rows(Kernel::CopyLanes, [from, to], call);
    }

    fn compare(&mut self, a: Register, b: Register) {
        let call = Call { log: self.log(self.width() / 32), ..self.call(self.gpu.shape.rows) };
        self.on_rows(Kernel::CompareLanes, [a, b], call);
    }

    fn count(&mut self, register: Register, other: Option<Register>) {
        let (options, counted) = (if other.is_some() { PAIRED } else { 0 }, self.gpu.shape.rows);
        let call = Call { log: self.log(self.width()), options, counted, ..self.call(counted.div_ceil(COUNTED_ROWS)) };
        self.on_rows(Kernel::CountLanes, [register, other.unwrap_or(usize::from(register == 0))], call);
    }

    fn count_disagreeing(&mut self, register: Register) {
        let (log, shape) = (self.log(self.width()), &self.gpu.shape);
        for &(ref edges, counted) in &self.buffers.edge_groups {
            let call = Call { log, options: EDGES, counted, ..self.call(counted.div_ceil(COUNTED_ROWS)) };
            let groups = [&self.buffers.register_groups[register][usize::from(register == 0)], edges];
            let gathers = 2 * u64::from(counted) * shape.all_quads();
            self.commands.dispatch(Kernel::CountLanes, groups, call, gathers);
        }
    }

    fn drain(&mut self) -> Result<Vec<u32>> {
        self.read_back(None)
    }

    fn read(&mut self, register: Register, masks: &mut Vec<u32>) -> Result<()> {
        masks.clear();
        assert!(self.logged == 0, "the log is drained first");
        let words = self.read_back(Some(register))?;
        let places = self.gpu.layout.rows.iter().flat_map(|&row| self.places(row));
        masks.reserve_exact(words.len());
        places.for_each(|place| masks.extend_from_slice(&words[place]));
        Ok(())
    }

    fn write(&mut self, register: Register, masks: &[u32]) {
        self.upload(register, self.gpu.layout.rows.iter().copied(), masks);
    }
}
