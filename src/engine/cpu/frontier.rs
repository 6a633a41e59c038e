//! Which rows the next step has to visit.
//!
//! A row can change only if one of its inputs just has. Marking those rows costs a store for each
//! arc, so it pays only once few rows change; until then every row is visited.

use crate::engine::layout::Layout;

/// Marking starts when the changed rows have less than one arc in this many.
const SPARSE_BELOW: usize = 6;

pub(super) struct Frontier {
    /// Room for every row; the step fills the front with those that changed.
    pub(super) changed: Vec<u32>,
    /// The rows to visit, in order, unless `is_everything`.
    pub(super) visits: Vec<u32>,
    pub(super) is_everything: bool,
    /// One byte for each row, rounded up to whole words.
    pub(super) marks: Vec<u8>,
}

impl Frontier {
    pub(super) fn new(rows: usize) -> Self {
        Self {
            changed: vec![0; rows + 1],
            visits: Vec::new(),
            is_everything: true,
            marks: vec![0; rows.next_multiple_of(8)],
        }
    }

    /// The rows to visit, spelled out even if they are all `rows`.
    pub(super) fn list(&mut self, rows: usize) -> &mut Vec<u32> {
        if std::mem::take(&mut self.is_everything) {
            self.visits.clear();
            self.visits.extend(0..rows as u32);
        }
        &mut self.visits
    }

    /// Whether marking the outputs of the first `changed` rows is worth it.
    pub(super) fn is_sparse(&self, layout: &Layout, changed: usize) -> bool {
        let (offsets, arcs) = (&layout.outputs().offsets, layout.outputs().entries.len());
        let degree = |&row: &u32| (offsets[row as usize + 1] - offsets[row as usize]) as usize;
        changed < layout.len() / 2 && self.changed[..changed].iter().map(degree).sum::<usize>() * SPARSE_BELOW <= arcs
    }

    /// Marks the outputs of the first `changed` rows.
    pub(super) fn begin_marking(&mut self, layout: &Layout, changed: usize) {
        self.is_everything = false;
        let marks = &mut self.marks[..];
        for &row in &self.changed[..changed] {
            layout.outputs().row(row as usize).iter().for_each(|&output| marks[output as usize] = 1);
        }
    }

    /// Prepares the synchronous step after one in which `changed` rows changed.
    pub(super) fn advance(&mut self, layout: &Layout, changed: usize) {
        self.is_everything = true;
        if !self.is_sparse(layout, changed) {
            return;
        }
        self.begin_marking(layout, changed);
        let marks = &mut self.marks[..];
        self.visits.resize(marks.len() + 1, 0);
        let mut count = 0;
        for (first, group) in (0..).step_by(8).zip(marks.as_chunks_mut::<8>().0) {
            if *group != [0; 8] {
                for (row, mark) in (first..).zip(std::mem::take(group)) {
                    self.visits[count] = row;
                    count += usize::from(mark);
                }
            }
        }
        self.visits.truncate(count);
    }
}
