//! Incremental, event-driven evaluation on bit-sliced counters. This module plays the tail of a batch: the many last
//! steps, in which a few changes in each lane still touch nearly every row.
//!
//! A row's margin is its count less its cutoff. Two dense steps store the margins, one set for each parity of time.
//! From then on only the differences between x(t) and x(t − 2) are passed on, as ±1 to the margins of their outputs. A
//! margin that changes its sign is the next such difference. No row is counted again.
//!
//! Weights above one unit and inertia would move a margin by more than 1, so those forms have no tail.

mod margins;
mod propagate;
mod switch;

use std::io;

pub(crate) use margins::Writer;
use margins::{Margins, Records, records_of};
use propagate::{Change, Propagator};
use switch::Forecast;
pub use switch::Switch;

use crate::form::Form;
use crate::layout::Layout;
use crate::word::{Group, Word, Words};
use crate::{Bits, Register};

/// A word of 512 lanes is played a [`Group`] at a time, whose four lowest planes fill a cache line.
const GROUPS: usize = 4;
const GROUP_LANES: usize = 128;

/// Whether games of this form can be played on margins, in words of so many `lanes`.
pub const fn suits(form: Form, lanes: usize) -> bool {
    !form.has_places && !form.has_inertia && lanes == GROUPS * GROUP_LANES
}

/// The memory that the tail takes for a row of this width.
pub fn row_bytes(width: u32) -> u64 {
    let (records, record_bytes) = (records_of(width) as usize, 4 * size_of::<Group>());
    (GROUPS * (2 * records * record_bytes + size_of::<Change>()) + 4 * records + propagate::ROW_BYTES) as u64
}

/// What one lane did in the tail.
#[derive(Debug, Clone, Copy, Default)]
pub struct LaneTail {
    /// The steps in which it still changed.
    pub steps: u64,
    /// The rows that changed, summed over those steps, if they were counted.
    pub changes: u64,
}

/// How far to play a tail.
pub struct TailLimits<'a> {
    pub steps: u64,
    pub counts_changes: bool,
    /// Is told now and then how many steps have been played, and may say to stop.
    pub goes_on: &'a mut dyn FnMut(u64) -> bool,
}

/// The tail of one thread's batches.
pub(crate) struct Tail<'a, W> {
    layout: &'a Layout,
    forecast: Forecast,
    /// Allocated for the first batch that needs them.
    store: Option<Store<W>>,
    /// How many steps of this batch have stored their margins, and the register that the last of them wrote.
    stored: (usize, Register),
}

struct Store<W> {
    records: Records,
    /// By the register that they decide.
    margins: [Margins<W>; 2],
    /// For each group, what the last dense step changed.
    changes: [Vec<Change>; GROUPS],
    propagator: Propagator,
}

impl<W: Word> Store<W> {
    fn new(layout: &Layout) -> io::Result<Self> {
        let records = Records::new(layout);
        let margins = [Margins::new(&records)?, Margins::new(&records)?];
        Ok(Self { records, margins, changes: Default::default(), propagator: Propagator::new(layout.len()) })
    }
}

impl<'a, W: Word> Tail<'a, W> {
    pub(crate) fn new(layout: &'a Layout, switch: Switch) -> Self {
        Self { layout, forecast: Forecast::new(layout, switch), store: None, stored: (0, 0) }
    }

    pub(crate) fn restart(&mut self) {
        self.stored.0 = 0;
        self.forecast.restart();
    }

    /// Call this before each step that overwrites `to`. If that step is to store its margins, it returns their writer.
    pub(crate) fn before_step(&mut self, to: Register, words: &[W]) -> Option<Writer<'_, W>> {
        if self.stored.0 == 0 && !self.forecast.is_time_to_switch::<W>() {
            self.forecast.before_step(words);
            return None;
        }
        if self.store.is_none() {
            // Without the memory, dense steps give the same result.
            self.store = Store::new(self.layout).ok();
        }
        let Store { records, margins, changes, .. } = self.store.as_mut()?;
        self.stored = (self.stored.0 + 1, to);
        changes.iter_mut().for_each(Vec::clear);
        Some(Writer::new(records, &mut margins[to], if self.stored.0 > 1 { changes } else { &mut [] }))
    }

    /// Call this after each step that stored no margins.
    pub(crate) fn after_step(&mut self, words: &[W]) {
        self.forecast.after_step(words);
    }

    /// Plays on in registers 0 and 1, once the margins of both are stored.
    pub(crate) fn play(&mut self, registers: &mut [Words<W>], limits: TailLimits) -> Option<Vec<LaneTail>> {
        let Store { records, margins, changes, propagator } = self.store.as_mut().filter(|_| self.stored.0 >= 2)?;
        let mut lanes = vec![LaneTail::default(); W::LANES];
        'groups: for (group, (lanes, changes)) in lanes.chunks_mut(GROUP_LANES).zip(changes).enumerate() {
            let mut to = self.stored.1;
            for step in 1..=limits.steps {
                if changes.is_empty() {
                    break;
                } else if step.is_multiple_of(64) && !(limits.goes_on)(step) {
                    break 'groups;
                }
                to = 1 - to;
                propagator.step(
                    self.layout,
                    records,
                    margins[to].of_group(group),
                    (&mut registers[to], group),
                    changes,
                );
                let changed = changes.iter().fold(Group::ZERO, |any, change| any | change.lanes);
                bits(changed).for_each(|lane| lanes[lane].steps = step);
                if limits.counts_changes {
                    changes.iter().flat_map(|change| bits(change.lanes)).for_each(|lane| lanes[lane].changes += 1);
                }
            }
        }
        Some(lanes)
    }
}

/// The places of the bits that are 1.
fn bits(lanes: Group) -> impl Iterator<Item = usize> {
    Bits(lanes.to_array().iter().rev().fold(0, |word, &element| word << 32 | u128::from(element)))
}

#[inline(always)]
fn any(lanes: Group) -> bool {
    lanes != Group::ZERO
}
