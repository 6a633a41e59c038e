//! The passes over all rows.

use super::adder::{HighPlanes, LowPlanes, respond, ripple};
use super::cutoffs::Planes;
use super::draw::transpose;
use super::frontier::Frontier;
use super::gather::Gather;
use super::word::Word;
use crate::engine::layout::{Layout, plane_count};

/// How many rows ahead to prefetch.
const AHEAD: usize = 8;

/// Whether a register is too large for the near caches, so that prefetching repays its instructions.
#[inline(always)]
fn is_far<W>(register: &[W]) -> bool {
    size_of_val(register) > 4 << 20
}

/// One synchronous step over the rows of `frontier`. Adds to `lanes` those that changed in `to`,
/// and to `rows` the number of rows, which it lists in `frontier`.
#[inline(always)]
pub(super) fn step<W: Word>(
    layout: &Layout,
    planes: impl Planes<W>,
    from: &[W],
    to: &mut [W],
    frontier: &mut Frontier,
    (mut lanes, mut rows): (W, usize),
) -> (W, usize) {
    let mut high: HighPlanes<W> = [W::zero(); _];
    let (everything, visits, changed) = (frontier.is_everything, &frontier.visits[..], &mut frontier.changed[..]);
    let (gather, to) = (Gather::new(layout, from), &mut to[..from.len()]);
    let count = if everything { layout.len() } else { visits.len() };
    for visit in 0..count {
        let row = if everything { visit } else { visits[visit] as usize };
        if is_far(from) && visit + AHEAD < count {
            let later = if everything { visit + AHEAD } else { visits[visit + AHEAD] as usize };
            gather.prefetch(later);
            W::prefetch(to.as_ptr().wrapping_add(later));
        }
        let next = respond(gather.row(row), planes.of(row), &mut high);
        let difference = std::mem::replace(&mut to[row], next) ^ next;
        lanes = lanes | difference;
        changed[rows] = row as u32;
        rows += usize::from(!difference.is_zero());
    }
    (lanes, rows)
}

/// One sweep in place, with the same results as [`step`]. Unless the frontier is everything, it
/// visits only marked rows, and marks the outputs of each row that changes.
#[inline(always)]
pub(super) fn sweep<W: Word>(
    layout: &Layout,
    planes: impl Planes<W>,
    order: &[u32],
    state: &mut [W],
    frontier: &mut Frontier,
) -> (W, usize) {
    let mut high: HighPlanes<W> = [W::zero(); _];
    let (mut lanes, mut rows) = (W::zero(), 0);
    let (is_marking, marks, changed) = (!frontier.is_everything, &mut frontier.marks[..], &mut frontier.changed[..]);
    for (visit, &row) in order.iter().enumerate() {
        if let Some(&later) = order.get(visit + AHEAD).filter(|_| is_far(state) && !is_marking) {
            Gather::new(layout, state).prefetch(later as usize);
        }
        if is_marking && std::mem::take(&mut marks[row as usize]) == 0 {
            continue;
        }
        let next = respond(Gather::new(layout, state).row(row as usize), planes.of(row as usize), &mut high);
        let difference = std::mem::replace(&mut state[row as usize], next) ^ next;
        lanes = lanes | difference;
        changed[rows] = row;
        rows += usize::from(!difference.is_zero());
        if is_marking && !difference.is_zero() {
            layout.outputs().row(row as usize).iter().for_each(|&output| marks[output as usize] = 1);
        }
    }
    (lanes, rows)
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
