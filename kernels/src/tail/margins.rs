//! The margins in memory, in two's complement without the sign.
//!
//! They are laid out by group of lanes, then by row, and then by plane. So a group is played in memory of its own, and
//! the four lowest planes of a row are one word, a record. A row with more has further records after all the first.
//! A record holds its highest plane first, where the carry out of it is quickest to read.

use std::io;

use super::propagate::Change;
use super::{GROUPS, any};
use crate::Bits;
use crate::layout::Layout;
use crate::word::{Word, Words, end_streaming, inlined};

/// Margins of more bytes than this would only push everything else out of the caches, so they bypass those.
const MOST_CACHED: usize = 1 << 20;
/// The changes of so many consecutive rows are sorted into their groups at a time. A bit for each fills a `u32`.
const STAGED: usize = 32;

/// The margins of a row of this width go from −`width` − 1 to `width`.
#[inline(always)]
pub(super) fn records_of(width: u32) -> u32 {
    1 + (width | 1).ilog2() / 4
}

/// Which records make up each row.
pub(super) struct Records {
    /// For each record, the one that takes its carries; or for the last of a row, [`LAST`](Self::LAST) plus that row.
    pub(super) next: Vec<u32>,
    rows: usize,
}

impl Records {
    pub(super) const LAST: u32 = 1 << 31;

    pub(super) fn new(layout: &Layout) -> Self {
        let mut next = vec![0; layout.len()];
        for row in 0..layout.len() {
            let mut record = row;
            for _ in 1..records_of(layout.width(row)) {
                (next[record], record) = (next.len() as u32, next.len());
                next.push(0);
            }
            next[record] = Self::LAST + row as u32;
        }
        Self { next, rows: layout.len() }
    }
}

/// The records of all groups.
pub(super) struct Margins<W> {
    records: Words<W>,
    each_group: usize,
}

impl<W: Word> Margins<W> {
    pub(super) fn new(records: &Records) -> io::Result<Self> {
        Ok(Self { records: Words::new(GROUPS * records.next.len())?, each_group: records.next.len() })
    }

    pub(super) fn of_group(&mut self, group: usize) -> &mut [W] {
        &mut self.records[group * self.each_group..][..self.each_group]
    }
}

/// Takes the margins of all rows, in order, from a dense step.
pub(crate) struct Writer<'a, W> {
    records: &'a mut [W],
    each_group: usize,
    is_streamed: bool,
    /// The next record that is not the first of its row.
    further: usize,
    /// For each group, if the changes are wanted.
    changes: &'a mut [Vec<Change>],
    /// For the rows from `first_staged` on: the lanes that changed and their new states, and a bit if there are any.
    staged: Box<[[W; 2]; STAGED]>,
    first_staged: usize,
    changed_rows: u32,
}

impl<'a, W: Word> Writer<'a, W> {
    pub(super) fn new(records: &Records, margins: &'a mut Margins<W>, changes: &'a mut [Vec<Change>]) -> Self {
        let (each_group, is_streamed) = (margins.each_group, size_of_val(&*margins.records) > MOST_CACHED);
        let staged = Box::new([[W::zeroed(); 2]; _]);
        Self {
            records: &mut margins.records,
            each_group,
            is_streamed,
            further: records.rows,
            changes,
            staged,
            first_staged: 0,
            changed_rows: 0,
        }
    }

    #[inline(always)]
    fn write(&mut self, record: usize, planes: [W; 4]) {
        for (group, planes) in W::transpose_groups(planes).iter().enumerate() {
            let place = &mut self.records[group * self.each_group + record];
            if self.is_streamed { planes.stream(place) } else { *place = *planes }
        }
    }

    /// The margin of `row` has these `planes`, and is negative in the lanes `below`.
    #[inline(always)]
    pub(crate) fn push_margin(&mut self, row: usize, width: u32, planes: &[W], below: W) {
        let plane = inlined(
            #[inline(always)]
            |place: usize| if place < planes.len() { planes[place] } else { below },
        );
        self.write(row, [plane(3), plane(2), plane(1), plane(0)]);
        for first in (1..records_of(width) as usize).map(|record| 4 * record) {
            self.write(self.further, [plane(first + 3), plane(first + 2), plane(first + 1), plane(first)]);
            self.further += 1;
        }
    }

    /// `row` now has the state `next`, which differs from that of two steps before in the lanes `changed`.
    #[inline(always)]
    pub(crate) fn push_change(&mut self, row: usize, changed: W, next: W) {
        if self.changes.is_empty() {
            return;
        }
        self.staged[row % STAGED] = [changed, next];
        self.changed_rows |= u32::from(!changed.is_zero()) << (row % STAGED);
        if row % STAGED == STAGED - 1 {
            self.sort_changes();
        }
    }

    #[inline(never)]
    fn sort_changes(&mut self) {
        let mut by_group = [0; GROUPS];
        for index in Bits(std::mem::take(&mut self.changed_rows)) {
            for (rows, &lanes) in by_group.iter_mut().zip(self.staged[index][0].groups()) {
                *rows |= u32::from(any(lanes)) << index;
            }
        }
        for (group, (changes, rows)) in self.changes.iter_mut().zip(by_group).enumerate() {
            changes.extend(Bits(rows).map(|index| {
                let (row, [changed, next]) = ((self.first_staged + index) as u32, &self.staged[index]);
                Change { row, lanes: changed.groups()[group], falling: !next.groups()[group] }
            }));
        }
        self.first_staged += STAGED;
    }

    pub(crate) fn finish(mut self) {
        self.sort_changes();
        end_streaming();
    }
}
