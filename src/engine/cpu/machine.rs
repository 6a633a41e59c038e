//! One thread's registers, and the operations that `sliced` asks of them.

use super::cutoffs::Cutoffs;
use super::draw;
use super::fold::Fold;
use super::frontier::Frontier;
use super::kernels::{self, Changes};
use super::rows::Rows;
use super::schedule::schedule;
use super::word::Word;
use crate::engine::Task;
use crate::engine::batch::Batch;
use crate::engine::layout::Layout;
use crate::engine::sliced::{self, Machine, Register};
use crate::ensemble::plan::{Order, Scheme};
use crate::error::Result;

pub(super) struct CpuMachine<'a, W> {
    task: Task<'a>,
    layout: &'a Layout,
    registers: Vec<Rows<W>>,
    cutoffs: Cutoffs<W>,
    frontier: Frontier,
    fold: Fold,
    /// Whether this batch folds; `None` while that is still to be seen.
    is_folding: Option<bool>,
    /// The rows in the order of a sweep, and the assignment that it was made for.
    order: Option<(Vec<u32>, u64)>,
    log: Vec<u32>,
}

impl<'a, W: Word> CpuMachine<'a, W> {
    pub(super) fn new(task: Task<'a>, layout: &'a Layout, stores_planes: bool) -> Result<Self> {
        Ok(Self {
            task,
            layout,
            registers: (0..sliced::registers(&task)).map(|_| Rows::new(layout.len())).collect::<Result<_>>()?,
            cutoffs: Cutoffs::new(layout, stores_planes, task.job.rules.columns() > 1)?,
            frontier: Frontier::new(layout.len()),
            fold: Fold::default(),
            is_folding: None,
            order: None,
            log: Vec::new(),
        })
    }

    fn folds(&mut self, from: Register) -> bool {
        let (layout, cutoffs, words) = (self.layout, &self.cutoffs.first, &*self.registers[from]);
        *self.is_folding.get_or_insert_with(|| {
            W::accelerated(
                #[inline(always)]
                || self.fold.begin(layout, cutoffs, from, words, &mut self.frontier),
            )
        })
    }

    fn advance_folded(&mut self, from: Register, to: Register) -> Changes<W> {
        let flipping = if self.layout.form.is_general { &self.cutoffs.first[..] } else { &[] };
        let foreseen = W::accelerated(
            #[inline(always)]
            || self.fold.settle_foreseen(flipping, [from, to], &mut self.registers[to], &mut self.frontier),
        );
        let changes = self.advance(from, to, foreseen);
        let changed = &self.frontier.changed[..changes.rows];
        W::accelerated(
            #[inline(always)]
            || self.fold.update(self.layout, &self.cutoffs.first, to, &self.registers[to], changed),
        );
        changes
    }

    /// Steps or sweeps the frontier.
    fn advance(&mut self, from: Register, to: Register, so_far: Changes<W>) -> Changes<W> {
        let (layout, form, cutoffs, frontier) = (self.layout, self.layout.form, &self.cutoffs, &mut self.frontier);
        // Each kernel gets a function of its own, so that none crowds another out of registers.
        macro_rules! with_planes {
            ($kernel:ident $arguments:tt) => {
                match (form.is_general, form.has_signs, form.has_places) {
                    (false, ..) if cutoffs.are_shared => with_planes!($kernel $arguments, false, false, cutoffs.shared()),
                    (false, ..) => with_planes!($kernel $arguments, false, false, cutoffs.stored()),
                    (true, false, false) => with_planes!($kernel $arguments, false, false, cutoffs.general(form)),
                    (true, true, false) => with_planes!($kernel $arguments, true, false, cutoffs.general(form)),
                    (true, false, true) => with_planes!($kernel $arguments, false, true, cutoffs.general(form)),
                    (true, true, true) => with_planes!($kernel $arguments, true, true, cutoffs.general(form)),
                }
            };
            ($kernel:ident($($argument:expr),*), $signed:literal, $places:literal, $planes:expr) => {
                W::accelerated(#[inline(always)] || kernels::$kernel::<W, $signed, $places>(layout, $planes, $($argument),*))
            };
        }
        if let Some((order, _)) = &self.order {
            if let Ok([from, to]) = self.registers.get_disjoint_mut([from, to]) {
                to.copy_from_slice(from);
            }
            let state = self.registers[to].padded_mut();
            with_planes!(sweep(order, state, frontier))
        } else {
            let (from, to) = pair(&mut self.registers, from, to);
            with_planes!(step(from.padded(), to, frontier, so_far))
        }
    }
}

fn pair<W: Word>(registers: &mut [Rows<W>], from: Register, to: Register) -> (&Rows<W>, &mut [W]) {
    let [from, to] = registers.get_disjoint_mut([from, to]).expect("two different registers");
    (from, to)
}

impl<W: Word> Machine for CpuMachine<'_, W> {
    fn width(&self) -> usize {
        W::LANES
    }

    fn stride(&self) -> u64 {
        1
    }

    fn load(&mut self, batch: &Batch) {
        W::accelerated(
            #[inline(always)]
            || self.cutoffs.load(batch, self.layout),
        );
        let assignment =
            if self.task.job.plan.scheme == Scheme::Sequential(Order::Random) { batch.first_assignment } else { 0 };
        if self.order.as_ref().is_none_or(|(_, made_for)| *made_for != assignment) {
            self.order = self.task.job.order(assignment).map(|order| (schedule(self.layout, &order), assignment));
        }
    }

    fn start(&mut self, batch: &Batch, to: Register) {
        self.frontier.is_everything = true;
        self.is_folding = (batch.assignments.len() > 1 || self.order.is_some()).then_some(false);
        let state = &mut *self.registers[to];
        if self.task.job.plan.draws_starts() {
            W::accelerated(
                #[inline(always)]
                || draw::starts(batch, self.layout, state),
            );
        }
        if self.task.job.overrides_starts() {
            batch.write_known_starts(&self.layout.vertices, bytemuck::cast_slice_mut(state));
        }
    }

    fn step(&mut self, from: Register, to: Register) {
        self.frontier.is_everything = true;
        self.advance(from, to, Changes::none());
    }

    fn settle(&mut self, from: Register, to: Register) {
        let Changes { lanes, rows } =
            if self.folds(from) { self.advance_folded(from, to) } else { self.advance(from, to, Changes::none()) };
        self.log.extend(lanes.elements());
        if self.order.is_none() {
            self.frontier.advance(self.layout, rows);
        } else if self.frontier.is_everything && self.frontier.is_sparse(self.layout, rows) {
            self.frontier.begin_marking(self.layout, rows);
        }
    }

    fn copy(&mut self, from: Register, to: Register, mask: &[u32]) {
        let (from, to) = pair(&mut self.registers, from, to);
        W::accelerated(
            #[inline(always)]
            || {
                let mask = W::from_elements(|element| mask[element]);
                for (to, &from) in to.iter_mut().zip(from.iter()) {
                    *to = mask.select(from, *to);
                }
            },
        );
    }

    fn compare(&mut self, a: Register, b: Register) {
        let (a, b) = (&*self.registers[a], &*self.registers[b]);
        let lanes = W::accelerated(
            #[inline(always)]
            || {
                let mut lanes = W::zero();
                for (&a, &b) in a.iter().zip(b) {
                    lanes = lanes | (a ^ b);
                }
                lanes
            },
        );
        self.log.extend(lanes.elements());
    }

    fn count(&mut self, register: Register, other: Option<Register>) {
        let (words, other) = (&*self.registers[register], other.map(|other| &*self.registers[other]));
        self.log.extend(W::accelerated(
            #[inline(always)]
            || {
                kernels::count(
                    words.len(),
                    #[inline(always)]
                    |row| if let Some(other) = other { words[row] ^ other[row] } else { words[row] },
                )
            },
        ));
    }

    fn drain(&mut self) -> Result<Vec<u32>> {
        Ok(std::mem::take(&mut self.log))
    }

    fn read(&mut self, register: Register) -> Result<Vec<u32>> {
        let words = &*self.registers[register];
        Ok(self.layout.rows.iter().flat_map(|&row| words[row as usize].elements()).copied().collect())
    }
}
