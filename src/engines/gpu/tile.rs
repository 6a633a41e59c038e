//! Consecutive rows whose buffers each fit one binding, and what the shaders read of them.

use std::ops::Range;

use super::records::{COMPLEMENT, ENDS_COLUMN, IGNORED, Item};
use crate::engines::form::{Form, plane_count};
use crate::engines::layout::{Layout, Size, WIDEST_PLAIN};

/// The terms of a hub that are counted together: the largest multiple of four that a plain row can have.
const PIECE: u32 = 252;
/// Each column can add one shorter piece to these, so a hub has at most 127 pieces. Adding one plane of each to the
/// carries from the place below then fits a byte.
const MOST_WHOLE_PIECES: u32 = 96;

#[derive(Debug, Clone, Default)]
pub(super) struct Tile {
    pub(super) rows: Range<u32>,
    /// The rows that are not hubs. They come first.
    pub(super) plain_rows: u32,
    /// At least as many as its hubs have; those left over are empty.
    pub(super) pieces: u32,
    /// With each row filled up to a multiple of four.
    pub(super) arcs: u32,
    /// The planes of the rows' cutoffs, and an upper bound on those of the pieces' counts.
    pub(super) planes: u32,
    pub(super) piece_planes: u32,
}

/// How many terms each piece of a hub has, but for the last of a column.
fn piece_length(terms: u32) -> u32 {
    PIECE * terms.div_ceil(PIECE * MOST_WHOLE_PIECES)
}

fn marked_terms(layout: &Layout, row: u32) -> Vec<u32> {
    let first = layout.terms().offsets[row as usize] as usize;
    let mark = |(index, &term): (usize, &u32)| match layout.complements().get(first + index) {
        // The device has no spare row, and the row itself is sure to be in the cache.
        _ if term == layout.padding() => row | IGNORED,
        complement => term | complement.map_or(0, |complement| complement & COMPLEMENT),
    };
    layout.terms().row(row as usize).iter().enumerate().map(mark).collect()
}

/// Packs terms in fours. The 1 to 3 that are left over go first: a pair in places 0 and 1, and an odd one in place 3.
fn push_fours(fours: &mut Vec<[u32; 4]>, terms: &[u32]) {
    let (few, whole) = terms.as_rchunks::<4>();
    fours.extend(few.last().map(|&last| [few[0], *few.get(1).unwrap_or(&last), last, last]));
    fours.extend(whole);
}

impl Tile {
    /// The empty tile that starts where this one ends.
    pub(super) fn next(&self) -> Self {
        Self { rows: self.rows.end..self.rows.end, ..Self::default() }
    }

    pub(super) fn row_count(&self) -> u32 {
        self.rows.end - self.rows.start
    }

    pub(super) fn with_row(&self, form: Form, size: Size) -> Self {
        let (is_hub, length) = (size.terms > WIDEST_PLAIN, piece_length(size.terms));
        let pieces = if is_hub { size.terms.div_ceil(length) + size.columns - 1 } else { 0 };
        Self {
            rows: self.rows.start..self.rows.end + 1,
            plain_rows: self.plain_rows + u32::from(!is_hub),
            pieces: self.pieces + pieces,
            arcs: self.arcs + size.terms.next_multiple_of(4),
            planes: self.planes + form.stored_planes(size.width),
            piece_planes: self.piece_planes + pieces * plane_count(length),
        }
    }

    /// Its items, which are its rows and then the pieces of those that are hubs, and their terms.
    pub(super) fn contents(&self, layout: &Layout) -> (Vec<Item>, Vec<[u32; 4]>) {
        let (mut items, mut pieces, mut fours) = (Vec::new(), Vec::new(), Vec::new());
        let (mut planes, mut piece_planes) = (0, 0);
        for row in self.rows.clone() {
            let marked = marked_terms(layout, row);
            let (mut terms, count, width) = (&marked[..], marked.len() as u32, layout.width(row as usize));
            let (vertex, first_piece) = (layout.vertices[row as usize], pieces.len() as u32);
            let mut item = Item { first: fours.len() as u32, count, width, first_plane: planes, vertex };
            let columns = if layout.form.has_places { layout.columns(row as usize) } else { &[count] };
            for (place, &size) in (0..).zip(columns) {
                let column = terms.split_off(..size as usize).expect("the columns hold the row's terms");
                if count > WIDEST_PLAIN {
                    for piece in column.chunks(piece_length(count) as usize) {
                        let (first, count) = (fours.len() as u32, piece.len() as u32);
                        pieces.push(Item { first, count, width: place, first_plane: piece_planes, vertex });
                        piece_planes += plane_count(count);
                        push_fours(&mut fours, piece);
                    }
                    (item.first, item.count) = (first_piece, pieces.len() as u32 - first_piece);
                } else {
                    push_fours(&mut fours, column);
                }
                if let Some(four) = fours.last_mut().filter(|_| layout.form.has_places) {
                    four[0] |= ENDS_COLUMN;
                }
            }
            items.push(item);
            planes += layout.form.stored_planes(width);
        }
        pieces.resize(self.pieces as usize, Item::default());
        ([items, pieces].concat(), fours)
    }
}
