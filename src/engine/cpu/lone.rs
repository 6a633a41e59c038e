//! One run at a time, for an assignment with an order of its own and too few runs to repay slicing.
//!
//! Each row keeps its count, which a flip brings up to date, so an update that changes nothing reads no
//! input. The dice of a step are drawn beforehand, for many updates at once.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Range;

use super::word::Word;
use crate::engine::Task;
use crate::engine::batch::{Batch, seats_in_order};
use crate::engine::form::Cutoff;
use crate::engine::layout::Layout;
use crate::engine::machine::{Machine, Register, registers};
use crate::ensemble::chance::Chooser;
use crate::ensemble::grid::RunId;
use crate::ensemble::plan::Scheme;
use crate::ensemble::stream::{self, DIGITS, Event, Key, scramble};
use crate::error::Result;
use crate::game::mode::Span;
use crate::game::noise::Logit;
use crate::game::trace::{distance, ones};

/// A machine has at least this many lanes. Here all of them hold the one run.
const WIDTH: usize = 32;
/// The updates whose dice are drawn together.
const TOGETHER: usize = 32;
/// The updates between two stages of prefetching.
const AHEAD: usize = 8;

#[derive(Clone, Copy, Default)]
struct Row {
    count: u32,
    cutoffs: [u32; 2],
    flips: bool,
    is_pinned: bool,
}

/// Invariant: `rows` has the counts of `states`, the last configuration started or stepped to. Only that one can be
/// stepped or responded to, which is all that runs with chance ask for.
pub(super) struct LoneMachine<'a, W> {
    task: Task<'a>,
    layout: &'a Layout,
    id: RunId,
    rows: Vec<Row>,
    states: Vec<bool>,
    registers: Vec<Vec<bool>>,
    /// Under logit noise: `Job::gap_factors` for each row, and the factors of the small distances.
    gaps: Vec<[[u32; 2]; 2]>,
    powers: Vec<u32>,
    /// The rows in the order of their updates.
    order: Vec<u32>,
    /// For each update, the round that settles its coin and its mistake; 0 for none.
    rounds: [Vec<u8>; 2],
    time: u64,
    log: Vec<u32>,
    /// Whose instructions draw the dice.
    word: PhantomData<W>,
}

impl<'a, W: Word> LoneMachine<'a, W> {
    pub(super) fn new(task: Task<'a>, layout: &'a Layout) -> Self {
        let logit = task.job.chance.logit.iter();
        Self {
            task,
            layout,
            id: task.job.grid.id(0),
            rows: Vec::new(),
            states: vec![false; layout.len()],
            registers: vec![vec![false; layout.len()]; registers(&task)],
            gaps: Vec::new(),
            powers: logit.flat_map(|logit| (0..256).map(|distance| logit.power(distance))).collect(),
            order: Vec::new(),
            rounds: [(); 2].map(|()| vec![0; layout.len().next_multiple_of(TOGETHER)]),
            time: 0,
            log: Vec::new(),
            word: PhantomData,
        }
    }

    /// Fetches what the update of `near` reads, and what says where that is for `far`.
    #[inline(always)]
    fn prefetch(&self, near: usize, far: usize) {
        let outputs = self.layout.outputs();
        W::prefetch_entry(&outputs.offsets, far);
        W::prefetch_entry(&self.rows, far);
        W::prefetch_entry(&self.gaps, far);
        W::prefetch_entry(&outputs.entries, outputs.offsets[near] as usize);
        W::prefetch_entry(self.layout.output_weights(near), 0);
    }

    #[inline(always)]
    fn flip(&mut self, row: usize) {
        self.states[row] ^= true;
        let sign = if self.states[row] { 1 } else { -1 };
        for (&output, &weight) in self.layout.outputs().row(row).iter().zip(self.layout.output_weights(row)) {
            let count = &mut self.rows[output as usize].count;
            *count = count.wrapping_add_signed(sign * weight);
        }
    }

    fn draw(&mut self) {
        let (job, start) = (self.task.job, self.id.start);
        let wanted = [
            (job.chance.chooser == Chooser::Coin).then_some((Event::Heads, 1)),
            job.plan.noise.map(|_| (Event::Mistake, DIGITS)),
        ];
        for (rounds, wanted) in self.rounds.iter_mut().zip(wanted) {
            let Some((event, last)) = wanted else { continue };
            let key = job.chance_key(self.id).for_event(event, self.time);
            W::accelerated(
                #[inline(always)]
                || settling_rounds(key, start as u32 % 32, last, rounds),
            );
        }
    }

    /// The state in which an update of `row` ends.
    #[inline(always)]
    fn update(&self, row: usize, update: usize) -> bool {
        let (chance, Row { count, cutoffs, flips, is_pinned }) = (&self.task.job.chance, self.rows[row]);
        let state = match chance.chooser {
            Chooser::OwnState => self.states[row],
            Chooser::Coin => self.rounds[0][update] == 1,
            Chooser::Neither => false,
        };
        let cutoff = cutoffs[usize::from(state)];
        let choice = (count < cutoff) ^ flips;
        let odds = chance.logit.as_ref().map_or(chance.flip.unwrap_or(0), |logit| {
            let distance = count.abs_diff(cutoff) - u32::from(count < cutoff);
            let power = self.powers.get(distance as usize).copied().unwrap_or_else(|| logit.power(distance));
            Logit::odds(self.gaps[row][usize::from(state)][usize::from(choice)], power)
        });
        let errs = (odds >> (DIGITS - u32::from(self.rounds[1][update])) | odds >> DIGITS) & 1 == 1;
        choice ^ (errs & !is_pinned)
    }

    fn log_count(&mut self, count: usize) {
        self.log.extend([count as u32; WIDTH]);
    }
}

/// For each update, the first round up to `last` whose word has `bit` set, as in `Key::happens`.
#[inline(always)]
fn settling_rounds(key: Key, bit: u32, last: u32, rounds: &mut [u8]) {
    for (first, rounds) in (0..).step_by(TOGETHER).zip(rounds.as_chunks_mut::<TOGETHER>().0) {
        let mut found = [0; TOGETHER];
        for round in 1..=last {
            let mut any_open = 0;
            for (index, found) in found.iter_mut().enumerate() {
                let word = key.word(scramble(32 * (first + index as u32) + round));
                *found = if *found == 0 && word >> bit & 1 == 1 { round } else { *found };
                any_open |= u32::from(*found == 0);
            }
            if any_open == 0 {
                break;
            }
        }
        for (round, found) in rounds.iter_mut().zip(found) {
            *round = found as u8;
        }
    }
}

impl<W: Word> Machine for LoneMachine<'_, W> {
    fn width(&self) -> usize {
        WIDTH
    }

    fn seats(&self, runs: Range<u64>) -> Vec<u64> {
        seats_in_order(self.task.job, runs, WIDTH)
    }

    fn stride(&self) -> u64 {
        1
    }

    fn load(&mut self, batch: &Batch) {
        let (job, layout) = (self.task.job, self.layout);
        let last = std::mem::replace(&mut self.id, job.grid.id(batch.runs.start));
        if last.assignment == self.id.assignment && !self.rows.is_empty() {
            return;
        }
        let rows = || layout.vertices.iter().enumerate().map(|(row, &vertex)| (vertex, layout.span(row)));
        let row = |(vertex, span): (u32, Span)| {
            let Cutoff { by_state, flips } = Cutoff::new(batch.assignments[0].agent(vertex, span), span.width);
            Row { count: 0, cutoffs: by_state, flips, is_pinned: job.rules.pin(vertex as usize).is_some() }
        };
        self.rows = rows().map(row).collect();
        if let Some(logit) = job.chance.logit.as_ref().filter(|_| self.gaps.is_empty() || job.rules.columns() > 1) {
            self.gaps = rows().map(|(vertex, span)| job.gap_factors(logit, self.id.assignment, vertex, span)).collect();
        }
        let of_vertices = |order: Cow<[u32]>| order.iter().map(|&vertex| layout.rows[vertex as usize]).collect();
        self.order = job.order(self.id.assignment).map_or_else(|| vec![0; layout.len()], of_vertices);
    }

    fn start(&mut self, _: &Batch, to: Register) {
        let start = self.task.job.start(self.id).expect("the run is one of the job's");
        self.states.fill(false);
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.count = self.layout.span(index).low.unsigned_abs() as u32;
        }
        for (&row, _) in self.layout.rows.iter().zip(start).filter(|&(_, state)| state) {
            self.flip(row as usize);
        }
        self.registers[to].clone_from(&self.states);
        self.time = 0;
    }

    fn step(&mut self, _: Register, to: Register) {
        let (plan, layout, mut order) = (self.task.job.plan, self.layout, std::mem::take(&mut self.order));
        let is_asynchronous = plan.scheme == Scheme::Asynchronous;
        if is_asynchronous {
            let turns = stream::turns(plan.seed, self.id.assignment, self.time, layout.len());
            order.iter_mut().zip(turns).for_each(|(row, vertex)| *row = layout.rows[vertex as usize]);
        }
        self.draw();
        for (turn, &row) in order.iter().enumerate() {
            if let Some(ahead) = order[turn..].first_chunk::<{ 2 * AHEAD }>() {
                self.prefetch(ahead[AHEAD] as usize, ahead[2 * AHEAD - 1] as usize);
            }
            let update = if is_asynchronous { turn } else { layout.vertices[row as usize] as usize };
            if self.update(row as usize, update) != self.states[row as usize] {
                self.flip(row as usize);
            }
        }
        self.registers[to].clone_from(&self.states);
        (self.order, self.time) = (order, self.time + 1);
    }

    fn respond(&mut self, _: Register, to: Register) {
        for ((next, row), &state) in self.registers[to].iter_mut().zip(&self.rows).zip(&self.states) {
            *next = (row.count < row.cutoffs[usize::from(state)]) ^ row.flips;
        }
    }

    fn settle(&mut self, _: Register, _: Register) {
        unreachable!("no theorem covers a run with chance");
    }

    fn copy(&mut self, from: Register, to: Register, mask: &[u32]) {
        if mask[0] != 0 {
            self.registers[to] = self.registers[from].clone();
        }
    }

    fn compare(&mut self, a: Register, b: Register) {
        self.log.push(if self.registers[a] == self.registers[b] { 0 } else { u32::MAX });
    }

    fn count(&mut self, register: Register, other: Option<Register>) {
        let states = &self.registers[register];
        self.log_count(other.map_or_else(|| ones(states), |other| distance(states, &self.registers[other])) as usize);
    }

    fn count_disagreeing(&mut self, register: Register) {
        let states = &self.registers[register];
        self.log_count(self.layout.edges.iter().filter(|&&[a, b]| states[a as usize] != states[b as usize]).count());
    }

    fn drain(&mut self) -> Result<Vec<u32>> {
        Ok(std::mem::take(&mut self.log))
    }

    fn read(&mut self, register: Register) -> Result<Vec<u32>> {
        Ok(self
            .layout
            .rows
            .iter()
            .map(|&row| if self.registers[register][row as usize] { u32::MAX } else { 0 })
            .collect())
    }
}
