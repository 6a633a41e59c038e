//! [`Registers`] for each word. This file chooses the kernel for each operation, and so decides which are compiled.

use std::hint::black_box;
use std::io;

use super::{PACKED, Register, Registers, Setup, Shortcuts};
use crate::chance::step::ChanceStepper;
use crate::chance::{Chance, Updates};
use crate::cutoffs::planes::{AnyStore, General, Plain, with_store};
use crate::cutoffs::{Assignments, Cutoffs};
use crate::form::Form;
use crate::layout::Layout;
use crate::random::starts::starts;
use crate::random::{Key, Lane};
use crate::step::count::count;
use crate::step::fold::Fold;
use crate::step::frontier::Frontier;
use crate::step::{Rule, gather};
use crate::tail::{self, LaneTail, Switch, Tail, TailLimits};
use crate::word::{WithWord, Word, Words, transpose};

/// After every so many rows, a comparison stops if all lanes differ.
const COMPARED: usize = 64;

/// Evaluates `$work` with the [`Rule`] for a machine's form and cutoffs. A list limits the pairs of `has_signs` and
/// `has_places` that are compiled.
macro_rules! with_rule {
    ($machine:ident, $([$($forms:tt)*],)? |$rule:ident| $work:expr) => {
        if $machine.layout.form.is_general {
            with_general_rule!($machine, $([$($forms)*],)? |$rule| $work)
        } else {
            with_store!($machine.cutoffs.store(), |store| {
                let $rule = Rule::<W, _, false, false>::new($machine.layout, Plain(store));
                $work
            })
        }
    };
}

macro_rules! with_general_rule {
    ($machine:ident, |$rule:ident| $work:expr) => {
        with_general_rule!($machine, [(false, false) (true, false) (false, true) (true, true)], |$rule| $work)
    };
    ($machine:ident, [$(($signed:literal, $places:literal))*], |$rule:ident| $work:expr) => {{
        let form = $machine.layout.form;
        let planes = General { store: $machine.cutoffs.store(), has_inertia: form.has_inertia };
        match (form.has_signs, form.has_places) {
            $(($signed, $places) => {
                let $rule = Rule::<W, _, $signed, $places>::new($machine.layout, planes);
                $work
            })*
            #[allow(unreachable_patterns)]
            _ => unreachable!("this kernel is not used for such a form"),
        }
    }};
}

struct SimdRegisters<'a, W> {
    layout: &'a Layout,
    chance: &'a Chance,
    registers: Vec<Words<W>>,
    cutoffs: Cutoffs<W>,
    frontier: Frontier,
    fold: Fold,
    tail: Option<Tail<'a, W>>,
    may_fold: bool,
    /// Whether this batch folds; `None` until its first step shows whether that pays.
    is_folding: Option<bool>,
    /// The rows in the order of a sequential step.
    order: Option<Vec<u32>>,
    chance_stepper: Option<ChanceStepper<'a, W>>,
    shortcuts: Shortcuts,
}

impl<'a> WithWord for Setup<'a> {
    type Output = io::Result<Box<dyn Registers + 'a>>;

    fn with<W: Word>(self) -> Self::Output {
        let Self { layout, chance, registers, storage, has_own_recipes, switch } = self;
        Ok(Box::new(SimdRegisters::<W> {
            layout,
            chance,
            registers: (0..registers).map(|_| Words::new(layout.len())).collect::<io::Result<_>>()?,
            cutoffs: Cutoffs::new(layout, storage, has_own_recipes)?,
            frontier: Frontier::new(layout.len()),
            fold: Fold::new(layout.len()),
            tail: (switch != Switch::Never && tail::suits(layout.form, W::LANES)).then(|| Tail::new(layout, switch)),
            may_fold: false,
            is_folding: None,
            order: None,
            chance_stepper: None,
            shortcuts: Shortcuts::default(),
        }))
    }
}

impl<W: Word> SimdRegisters<'_, W> {
    fn folds(&mut self, from: Register) -> bool {
        let (layout, cutoffs, words) = (self.layout, &self.cutoffs.first, &*self.registers[from]);
        *self.is_folding.get_or_insert_with(|| {
            W::accelerated(
                #[inline(always)]
                || self.fold.begin(layout, cutoffs, from, words),
            )
        })
    }

    fn advance_folded(&mut self, from: Register, to: Register) -> W {
        W::accelerated(
            #[inline(always)]
            || self.fold.prune_frontier([from, to], self.layout.len(), &mut self.frontier),
        );
        let lanes = self.advance(from, to);
        let (cutoffs, words, changed) = (&self.cutoffs.first, &mut self.registers[to], &mut self.frontier.changed);
        W::accelerated(
            #[inline(always)]
            || {
                lanes
                    | self.fold.finish_step(
                        self.layout,
                        cutoffs,
                        [from, to],
                        words,
                        changed,
                        &mut self.shortcuts.folded_rows,
                    )
            },
        )
    }

    /// Steps the frontier, all at once or in order, and returns the lanes that changed.
    fn advance(&mut self, from: Register, to: Register) -> W {
        let Some(order) = &self.order else { return self.step_frontier(from, to) };
        let (state, frontier) = (copied(&mut self.registers, from, to), &mut self.frontier);
        with_rule!(self, |rule| W::accelerated(
            #[inline(always)]
            || rule.step_in_order(order, state, frontier)
        ))
    }

    /// If it is time for that, steps all rows and stores their margins. Returns the lanes that changed.
    fn step_with_margins(&mut self, from: Register, to: Register) -> Option<W> {
        if const { !tail::suits(Form::PAPERS, W::LANES) } {
            return None;
        }
        let mut writer = self.tail.as_mut()?.before_step(to, &self.registers[to])?;
        let (from, to) = pair(&mut self.registers, from, to);
        let lanes = with_rule!(self, [(false, false)(true, false)], |rule| rule.step_with_margins(
            from.padded(),
            to,
            &mut writer
        ));
        writer.finish();
        Some(lanes)
    }

    fn step_frontier(&mut self, from: Register, to: Register) -> W {
        if !self.frontier.is_everything {
            W::accelerated(
                #[inline(always)]
                || self.frontier.marks.take(),
            );
            self.shortcuts.skipped_rows += (self.layout.len() - self.frontier.marks.taken().len()) as u64;
        }
        let (from, to) = pair(&mut self.registers, from, to);
        with_rule!(self, |rule| rule.step(from.padded(), to, &mut self.frontier))
    }
}

/// Register `to` with its spare word, holding what `from` does.
fn copied<W: Word>(registers: &mut [Words<W>], from: Register, to: Register) -> &mut [W] {
    if let Ok([from, to]) = registers.get_disjoint_mut([from, to]) {
        to.copy_from_slice(from);
    }
    registers[to].padded_mut()
}

fn pair<W: Word>(registers: &mut [Words<W>], from: Register, to: Register) -> (&Words<W>, &mut Words<W>) {
    let [from, to] = registers.get_disjoint_mut([from, to]).expect("two different registers");
    (from, to)
}

impl<W: Word> Registers for SimdRegisters<'_, W> {
    fn load(&mut self, batch: &Assignments, may_fold: bool) {
        let is_new = self.cutoffs.coded != batch.identity;
        W::accelerated(
            #[inline(always)]
            || self.cutoffs.load(batch, self.layout),
        );
        self.may_fold = may_fold;
        if is_new && may_fold {
            self.fold.load(self.layout, &self.cutoffs.first);
        }
        self.shortcuts.bundled_batches += u64::from(self.cutoffs.are_bundled());
    }

    fn set_order(&mut self, rows: Vec<u32>) {
        self.order = Some(rows);
    }

    fn load_chance(&mut self, keys: &[Key], live: &[u32]) {
        self.chance_stepper = Some(ChanceStepper::new(self.chance, self.layout, keys, live));
    }

    fn restart(&mut self) {
        self.frontier.reset();
        self.tail.iter_mut().for_each(Tail::restart);
        self.is_folding = (!self.may_fold).then_some(false);
    }

    fn draw_starts(&mut self, lanes: &[Lane], to: Register) {
        W::accelerated(
            #[inline(always)]
            || starts(lanes, self.layout, &mut self.registers[to]),
        );
    }

    fn words(&mut self, register: Register) -> &mut [u32] {
        bytemuck::cast_slice_mut(&mut self.registers[register])
    }

    fn step(&mut self, from: Register, to: Register) {
        self.frontier.is_everything = true;
        self.advance(from, to);
    }

    fn step_with_chance(&mut self, updates: &Updates, from: Register, to: Register) {
        let stepper = self.chance_stepper.as_mut().expect("the chance of the batch is loaded");
        let (before, state) = if updates.are_in_turn {
            (None, copied(&mut self.registers, from, to))
        } else {
            let (from, to) = pair(&mut self.registers, from, to);
            (Some(from.padded()), to.padded_mut())
        };
        with_general_rule!(self, |rule| stepper.step(rule, updates, before, state));
    }

    fn step_packed(&mut self, rows: &[usize], configurations: &mut [u32; PACKED]) {
        let transposed = |tile: &mut [W; 32]| {
            W::accelerated(
                #[inline(always)]
                || transpose(tile),
            )
        };
        for chunk in configurations.chunks_exact_mut(W::LANES) {
            let mut tile: [W; 32] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(chunk));
            transposed(&mut tile);
            let before = &mut *self.registers[0];
            rows.iter().zip(&tile).for_each(|(&row, word)| before[row] = *word);
            self.step(0, 1);
            let after = &*self.registers[1];
            rows.iter().zip(&mut tile).for_each(|(&row, word)| *word = after[row]);
            transposed(&mut tile);
            chunk.copy_from_slice(bytemuck::cast_slice(&tile));
        }
    }

    fn respond(&mut self, from: Register, to: Register) {
        self.frontier.is_everything = true;
        self.step_frontier(from, to);
    }

    fn step_changed(&mut self, from: Register, to: Register, log: &mut Vec<u32>) {
        let is_folding = self.folds(from);
        if !is_folding && let Some(lanes) = self.step_with_margins(from, to) {
            return log.extend(lanes.elements());
        }
        let lanes = if is_folding { self.advance_folded(from, to) } else { self.advance(from, to) };
        log.extend(lanes.elements());
        if let Some(tail) = self.tail.as_mut().filter(|_| !is_folding) {
            tail.after_step(&self.registers[to]);
        }
        // Once a sequential step visits marked rows only, it also makes the marks for the next.
        if self.order.is_none() || self.frontier.is_everything {
            W::accelerated(
                #[inline(always)]
                || {
                    if !is_folding {
                        self.frontier.changed.take();
                    }
                    self.frontier.follow_changes(self.layout, is_folding)
                },
            );
        }
    }

    fn play_tail(&mut self, limits: TailLimits) -> Option<Vec<LaneTail>> {
        let lanes = self.tail.as_mut()?.play(&mut self.registers, limits)?;
        self.shortcuts.tail_steps += lanes.iter().map(|lane| lane.steps).sum::<u64>();
        Some(lanes)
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

    fn compare(&self, a: Register, b: Register, log: &mut Vec<u32>) {
        let (a, b) = (&*self.registers[a], &*self.registers[b]);
        let lanes = W::accelerated(
            #[inline(always)]
            || {
                let mut lanes = W::zero();
                for (a, b) in a.chunks(COMPARED).zip(b.chunks(COMPARED)) {
                    for (&a, &b) in a.iter().zip(b) {
                        lanes = lanes | (a ^ b);
                    }
                    if (lanes ^ W::splat(u32::MAX)).is_zero() {
                        break;
                    }
                }
                lanes
            },
        );
        log.extend(lanes.elements());
    }

    fn count(&self, register: Register, other: Option<Register>, log: &mut Vec<u32>) {
        let (words, other) = (&*self.registers[register], other.map(|other| &*self.registers[other]));
        log.extend(W::accelerated(
            #[inline(always)]
            || {
                count(
                    words.len(),
                    #[inline(always)]
                    |row| if let Some(other) = other { words[row] ^ other[row] } else { words[row] },
                )
            },
        ));
    }

    fn count_disagreeing(&self, register: Register, log: &mut Vec<u32>) {
        let (words, edges) = (&*self.registers[register], &self.layout.edges[..]);
        log.extend(W::accelerated(
            #[inline(always)]
            || {
                count(
                    edges.len(),
                    #[inline(always)]
                    |edge| words[edges[edge][0] as usize] ^ words[edges[edge][1] as usize],
                )
            },
        ));
    }

    fn read_terms(&self, register: Register) {
        black_box(W::accelerated(
            #[inline(always)]
            || gather::read_all(self.layout, self.registers[register].padded()),
        ));
    }

    fn shortcuts(&self) -> Shortcuts {
        self.shortcuts
    }
}
