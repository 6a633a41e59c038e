//! One thread's [`Machine`]: it hands batches to the SIMD kernels in the form that they take.

use std::ops::Range;

use anticoord_kernels::chance::Updates;
use anticoord_kernels::cutoffs::{Assignments, RowRules, Storage, bundles};
use anticoord_kernels::random::Recipe;
use anticoord_kernels::{Registers, Setup};

use super::gaps::GapTable;
use super::schedule::schedule;
use super::shape::{Shape, can_fold, storage};
use crate::base::error::{Error, Result};
use crate::engines::Task;
use crate::engines::batch::{Batch, runs_in_order};
use crate::engines::form::{Cutoff, cutoff_of};
use crate::engines::layout::Layout;
use crate::engines::machine::{LaneTail, Machine, Register, TailLimits, registers};
use crate::model::game::mode::Span;
use crate::model::game::pins::PinnedStates;
use crate::model::job::plan::Scheme;
use crate::model::stream;

pub(in crate::engines) struct CpuMachine<'a> {
    task: Task<'a>,
    layout: &'a Layout,
    pub(in crate::engines) registers: Box<dyn Registers + 'a>,
    lanes: usize,
    storage: Storage,
    /// The assignment whose order of updates is in use; `None` until a batch is loaded.
    assignment: Option<u64>,
    /// With chance: the rows in the order of their updates, their gaps under logit noise, the pins, and the steps so far.
    order: Vec<u32>,
    gaps: GapTable,
    pins: PinnedStates,
    time: u64,
    log: Vec<u32>,
}

impl<'a> CpuMachine<'a> {
    pub(super) fn new(task: Task<'a>, layout: &'a Layout, Shape { word, switch, .. }: Shape) -> Result<Self> {
        let (job, storage) = (task.job, storage(&task, word.lanes()));
        let has_own_recipes = job.rules.have_own_recipes();
        let setup =
            Setup { layout, chance: &job.chance, registers: registers(&task), storage, has_own_recipes, switch };
        let no_memory = |cause| Error::Invalid(format!("the engine cannot get its memory ({cause}); lower --memory"));
        Ok(Self {
            task,
            layout,
            registers: setup.allocate(word).map_err(no_memory)?,
            lanes: word.lanes() as usize,
            storage,
            assignment: None,
            order: if job.has_chance() { (0..layout.padding()).collect() } else { Vec::new() },
            gaps: GapTable::default(),
            pins: PinnedStates::default(),
            time: 0,
            log: Vec::new(),
        })
    }

    fn load_order(&mut self, batch: &Batch) {
        let job = self.task.job;
        let assignment = if job.plan.scheme.has_own_orders() { batch.first_assignment } else { 0 };
        if self.assignment.replace(assignment) == Some(assignment) {
            return;
        }
        match job.order(assignment).map(|order| schedule(self.layout, &order)) {
            Some(rows) if job.has_chance() => self.order = rows,
            Some(rows) => self.registers.set_order(rows),
            None => {}
        }
    }

    fn step_with_chance(&mut self, from: Register, to: Register) {
        let (job, time) = (self.task.job, self.time);
        let are_asynchronous = job.plan.scheme == Scheme::Asynchronous;
        if let Some(assignment) = self.assignment.filter(|_| are_asynchronous) {
            let turns = stream::turns(job.plan.seed, assignment, time, self.order.len());
            self.order.iter_mut().zip(turns).for_each(|(row, vertex)| *row = self.layout.rows[vertex as usize]);
        }
        let (rows, pins, gaps) = (&self.order, &*self.pins, &self.gaps.gaps);
        let updates = Updates { time, rows, are_in_turn: job.is_in_turn(), are_asynchronous, pins, gaps };
        self.registers.step_with_chance(&updates, from, to);
        self.time += 1;
    }
}

/// The assignments of a batch, read in the order of the rows.
struct BatchRules<'a> {
    task: &'a Task<'a>,
    batch: &'a Batch<'a>,
    layout: &'a Layout,
}

impl BatchRules<'_> {
    /// Where it can, it reads the layout in order, and not the graph at random.
    #[inline(always)]
    fn span(&self, row: usize, vertex: u32) -> Span {
        match self.task.job.graph.is_weighted() {
            true => self.task.mode.span(self.task.job.graph, vertex as usize),
            false => Span { low: 0, width: self.layout.width(row), scale: 1 },
        }
    }
}

impl RowRules for BatchRules<'_> {
    fn cutoffs(&self, slot: usize, first_row: usize, cutoffs: &mut [Cutoff]) {
        let assignment = &self.batch.assignments[slot];
        for ((cutoff, &vertex), row) in cutoffs.iter_mut().zip(&self.layout.vertices[first_row..]).zip(first_row..) {
            let span = self.span(row, vertex);
            *cutoff = cutoff_of(assignment.agent(vertex, span), span.width);
        }
    }

    fn recipes(&self, first_row: usize, recipes: &mut [Recipe]) {
        let assignment = &self.batch.assignments[0];
        for ((recipe, &vertex), row) in recipes.iter_mut().zip(&self.layout.vertices[first_row..]).zip(first_row..) {
            *recipe = assignment.recipe(vertex, self.span(row, vertex));
        }
    }
}

impl Machine for CpuMachine<'_> {
    fn width(&self) -> usize {
        self.lanes
    }

    fn runs_of_lanes(&self, runs: Range<u64>) -> Vec<u64> {
        match self.storage {
            Storage::Bundles => bundles::runs_of_lanes(runs),
            Storage::Nothing | Storage::Lanes => runs_in_order(self.task.job, runs, self.lanes),
        }
    }

    fn stride(&self) -> u64 {
        1
    }

    fn load(&mut self, batch: &Batch) {
        let keys = Vec::from_iter(batch.assignments.iter().map(|assignment| assignment.keys));
        let rules = &BatchRules { task: &self.task, batch, layout: self.layout };
        let identity = batch.identity.clone();
        let are_plain_draws = batch.assignments[0].plain_draw.is_some() && !self.task.form.is_general;
        let assignments = Assignments { identity, lanes: &batch.lanes, keys: &keys, rules, are_plain_draws };
        self.registers.load(&assignments, keys.len() == 1 && can_fold(&self.task));
        self.load_order(batch);
        if self.task.job.has_chance() {
            self.gaps.load(&self.task, self.layout.vertices.iter().copied(), batch.first_assignment);
            self.pins = batch.assignments[0].pins().clone();
            self.registers.load_chance(&batch.chance_keys, &batch.live());
        }
    }

    fn start(&mut self, batch: &Batch, to: Register) -> Result<()> {
        self.time = 0;
        self.registers.restart();
        if self.task.job.plan.draws_starts() {
            self.registers.draw_starts(&batch.lanes, to);
        }
        if self.task.job.overrides_starts() {
            batch.write_known_starts(&self.layout.vertices, self.registers.words(to));
        }
        if self.task.job.draws_sets() {
            batch.write_drawn_sets(self.registers.words(to), |vertex| self.layout.rows[vertex as usize] as usize);
        }
        Ok(())
    }

    fn step(&mut self, from: Register, to: Register) {
        if self.task.job.has_chance() { self.step_with_chance(from, to) } else { self.registers.step(from, to) }
    }

    fn respond(&mut self, from: Register, to: Register) {
        self.registers.respond(from, to);
    }

    fn step_changed(&mut self, from: Register, to: Register) {
        self.registers.step_changed(from, to, &mut self.log);
    }

    fn play_tail(&mut self, limits: TailLimits) -> Option<Vec<LaneTail>> {
        self.registers.play_tail(limits)
    }

    fn copy(&mut self, from: Register, to: Register, mask: &[u32]) {
        self.registers.copy(from, to, mask);
    }

    fn compare(&mut self, a: Register, b: Register) {
        self.registers.compare(a, b, &mut self.log);
    }

    fn count(&mut self, register: Register, other: Option<Register>) {
        self.registers.count(register, other, &mut self.log);
    }

    fn count_disagreeing(&mut self, register: Register) {
        self.registers.count_disagreeing(register, &mut self.log);
    }

    fn drain(&mut self) -> Result<Vec<u32>> {
        Ok(std::mem::take(&mut self.log))
    }

    fn read(&mut self, register: Register, masks: &mut Vec<u32>) -> Result<()> {
        masks.clear();
        let (words, each) = (self.registers.words(register), self.lanes / 32);
        masks.reserve_exact(words.len());
        self.layout.rows.iter().for_each(|&row| masks.extend_from_slice(&words[row as usize * each..][..each]));
        Ok(())
    }

    fn write(&mut self, register: Register, masks: &[u32]) {
        let (words, each) = (self.registers.words(register), self.lanes / 32);
        for (&row, mask) in self.layout.rows.iter().zip(masks.chunks_exact(each)) {
            words[row as usize * each..][..each].copy_from_slice(mask);
        }
    }
}
