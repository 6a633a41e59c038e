//! A first row `VERTICES EDGES` above an edge list, as in the Gset graphs. Only the whole body can
//! confirm that it is a count and no edge, so it is held back until then.

use super::miscounted;
use crate::builder::Builder;
use crate::error::Error;
use crate::number::natural;
use crate::sheet::{Row, Sheet};

/// From this many edges on, the count is not a label by chance.
const CONVINCING_EDGES: u64 = 30;

pub(super) struct CountLine {
    pub(super) row: Row,
    vertices: u64,
    edges: u64,
    /// It has another number of cells than the sampled edges.
    stands_out: bool,
    /// The user has said that it is a count.
    is_declared: bool,
}

impl CountLine {
    /// Takes the first row off the sample if it may be a count. It is an error if it must be and cannot.
    pub(super) fn take(sheet: &mut Sheet, is_declared: bool) -> Result<Option<Self>, Error> {
        let Some(row) = sheet.sample.front() else { return Ok(None) };
        let (vertices, edges) = match row.cells().map(natural).collect::<Option<Vec<u64>>>().as_deref() {
            Some(&[vertices, edges]) => (vertices, edges),
            // Matrix Market's size line, without its banner.
            Some(&[rows, columns, entries]) if rows == columns => (rows, entries),
            _ if is_declared => return Err(sheet.error(row, format!("expected `VERTICES EDGES`, not {}", row.shown()))),
            _ => return Ok(None),
        };
        let body = || sheet.sample.iter().skip(1);
        let is_within =
            |row: &Row| (0..2).all(|end| natural(row.cell(end)).is_some_and(|label| label <= vertices.max(edges)));
        if !is_declared && (body().count() < 2 || !body().all(is_within)) {
            return Ok(None);
        }
        let stands_out = body().all(|edge| edge.len() != row.len());
        Ok(sheet.sample.pop_front().map(|row| Self { row, vertices, edges, stands_out, is_declared }))
    }

    /// Whether its shape or the user's word sets it apart from the edges.
    pub(super) fn is_no_edge(&self) -> bool {
        self.is_declared || self.stands_out
    }

    /// Whether the `rows` below, which are in `network`, confirm the count. If so it keeps all the
    /// vertices. An error says that the row is no plain edge either.
    pub(super) fn confirm(&self, rows: u64, network: &mut Builder) -> Result<bool, String> {
        let (vertices, edges, shown) = (self.vertices, self.edges, self.row.shown());
        let (first, last) = match network.number_range() {
            Some(range) => (u64::from(*range.start() > 0), *range.end()),
            None if rows == 0 => (1, 0),
            None => (1, u64::MAX),
        };
        let has_room = last.saturating_add(1 - first) <= vertices;
        let is_sure = self.is_no_edge() || (edges >= CONVINCING_EDGES && edges > vertices);
        if has_room && rows == edges && is_sure {
            network.keep_declared("", first..=(first + vertices).saturating_sub(1))?;
            return Ok(true);
        }
        let is_near = |count: u64| last <= count && count <= last.saturating_mul(2) + 10;
        let is_unlike_a_label = |count: u64| count > last && rows >= 5;
        let counts_otherwise = (rows == edges.saturating_mul(2) && is_near(vertices) && is_unlike_a_label(edges))
            || (rows == vertices && is_near(edges) && is_unlike_a_label(vertices));
        let is_cut_short =
            rows < edges && is_near(vertices) && rows >= CONVINCING_EDGES && edges > vertices.saturating_mul(2);
        let as_edge = "--format edgelist reads it as an edge";
        if self.is_declared && rows == edges {
            Err(format!("the header declares {vertices} vertices, but the edges have labels that do not number so few"))
        } else if self.is_declared {
            Err(miscounted("edges", edges, rows))
        } else if rows == edges && rows >= 3 && is_near(vertices) && has_room {
            Err(format!(
                "{shown} could count the vertices and the edges below it; --format gset reads it so, and {as_edge}"
            ))
        } else if (rows == edges && rows >= 3 && is_near(vertices) && edges > last) || counts_otherwise {
            Err(format!("{shown} seems to count what is below it; --header skips it, and {as_edge}"))
        } else if is_cut_short || (self.stands_out && rows >= 3 && last <= vertices) {
            Err(format!(
                "{shown} looks like a count, but {}; --header skips it, and {as_edge}",
                miscounted("edges", edges, rows)
            ))
        } else {
            Ok(false)
        }
    }
}
