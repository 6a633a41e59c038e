//! The passes over all rows.

use super::adder::{self, HighPlanes, LowPlanes, ripple};
use super::columns;
use super::draw::transpose;
use super::frontier::Frontier;
use super::gather::{Gather, Terms};
use super::planes::Planes;
use super::word::Word;
use crate::engine::form::plane_count;
use crate::engine::layout::Layout;

/// How many rows ahead to prefetch.
const AHEAD: usize = 8;

/// Whether a register is too large for the near caches, so that prefetching repays its instructions.
#[inline(always)]
fn is_far<W>(register: &[W]) -> bool {
    size_of_val(register) > 4 << 20
}

/// What a step has changed so far.
#[derive(Clone, Copy)]
pub(super) struct Changes<W> {
    pub(super) lanes: W,
    /// How many rows. The frontier lists them.
    pub(super) rows: usize,
}

impl<W: Word> Changes<W> {
    #[inline(always)]
    pub(super) fn none() -> Self {
        Self { lanes: W::zeroed(), rows: 0 }
    }

    /// Sets `word`, which belongs to `row`. Returns whether that changed it.
    #[inline(always)]
    pub(super) fn write(&mut self, listed: &mut [u32], row: u32, word: &mut W, next: W) -> bool {
        let difference = std::mem::replace(word, next) ^ next;
        self.lanes = self.lanes | difference;
        listed[self.rows] = row;
        self.rows += usize::from(!difference.is_zero());
        !difference.is_zero()
    }
}

/// The next state of `row`, by the rule of `engine::form`.
#[inline(always)]
fn respond<W: Word, const SIGNED: bool, const PLACES: bool>(
    layout: &Layout,
    planes: &mut impl Planes<W>,
    from: &[W],
    terms: Terms<W, SIGNED>,
    row: usize,
    high: &mut HighPlanes<W>,
) -> W {
    let places = plane_count(if PLACES { layout.span(row).width } else { terms.len() as u32 }) as usize;
    let cutoff = planes.of(row, from, places);
    let below = if PLACES {
        columns::is_below(terms, layout.columns(row), places, cutoff)
    } else {
        adder::is_below(terms, cutoff, high)
    };
    planes.flipped(row, below)
}

/// One synchronous step over the rows of `frontier`, from a register with its spare word.
#[inline(always)]
pub(super) fn step<W: Word, const SIGNED: bool, const PLACES: bool>(
    layout: &Layout,
    mut planes: impl Planes<W>,
    from: &[W],
    to: &mut [W],
    frontier: &mut Frontier,
    mut changes: Changes<W>,
) -> Changes<W> {
    let mut high: HighPlanes<W> = [W::zero(); _];
    let (everything, visits, changed) = (frontier.is_everything, &frontier.visits[..], &mut frontier.changed[..]);
    let (gather, to) = (Gather::<W, SIGNED>::new(layout, from), &mut to[..from.len() - 1]);
    let count = if everything { layout.len() } else { visits.len() };
    for visit in 0..count {
        let row = if everything { visit } else { visits[visit] as usize };
        if is_far(from) && visit + AHEAD < count {
            let later = if everything { visit + AHEAD } else { visits[visit + AHEAD] as usize };
            gather.prefetch(later);
            W::prefetch(to.as_ptr().wrapping_add(later));
        }
        let next = respond::<W, SIGNED, PLACES>(layout, &mut planes, from, gather.row(row), row, &mut high);
        changes.write(changed, row as u32, &mut to[row], next);
    }
    changes
}

/// One sweep in place, with the same results as [`step`]. Unless the frontier is everything, it
/// visits only marked rows, and marks the outputs of each row that changes.
#[inline(always)]
pub(super) fn sweep<W: Word, const SIGNED: bool, const PLACES: bool>(
    layout: &Layout,
    mut planes: impl Planes<W>,
    order: &[u32],
    state: &mut [W],
    frontier: &mut Frontier,
) -> Changes<W> {
    let mut high: HighPlanes<W> = [W::zero(); _];
    let mut changes = Changes::none();
    let (is_marking, marks, changed) = (!frontier.is_everything, &mut frontier.marks[..], &mut frontier.changed[..]);
    for (visit, &row) in order.iter().enumerate() {
        if let Some(&later) = order.get(visit + AHEAD).filter(|_| is_far(state) && !is_marking) {
            Gather::<W, SIGNED>::new(layout, state).prefetch(later as usize);
        }
        if is_marking && std::mem::take(&mut marks[row as usize]) == 0 {
            continue;
        }
        let terms = Gather::<W, SIGNED>::new(layout, state).row(row as usize);
        let next = respond::<W, SIGNED, PLACES>(layout, &mut planes, state, terms, row as usize, &mut high);
        if changes.write(changed, row, &mut state[row as usize], next) && is_marking {
            layout.outputs().row(row as usize).iter().for_each(|&output| marks[output as usize] = 1);
        }
    }
    changes
}

/// For each lane, how many of `rows` words have its bit set.
#[inline(always)]
pub(super) fn count<W: Word>(rows: usize, word: impl Fn(usize) -> W) -> Vec<u32> {
    let (mut low, mut planes) = (LowPlanes([W::zero(); 4]), [W::zero(); 32]);
    let places = plane_count(rows as u32).max(4) as usize;
    for first in (0..rows).step_by(16) {
        let carry = low.add_16(
            #[inline(always)]
            |index| if first + index < rows { word(first + index) } else { W::zero() },
        );
        ripple(&mut planes[4..places], carry);
    }
    planes[..4].copy_from_slice(&low.0);
    transpose(&mut planes);
    (0..W::LANES).map(|lane| planes[lane % 32].elements()[lane / 32]).collect()
}
