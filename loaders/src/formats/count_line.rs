//! A count above an edge list: `VERTICES EDGES` as in the Gset graphs, those two on a line each, or one of them alone.
//! Only the whole body can confirm that it is a count and no edge, so it is held back until then.

use std::collections::HashSet;

use super::miscounted;
use crate::builder::Builder;
use crate::error::Error;
use crate::number::natural;
use crate::sheet::{Row, Sheet};

/// From this many edges on, the count is not a label by chance.
const CONVINCING_EDGES: u64 = 30;
const AS_EDGE: &str = "--format edgelist reads it as an edge";

pub(super) struct CountLine {
    pub(super) row: Row,
    vertices: u64,
    edges: Option<u64>,
    /// It has another number of cells than the sampled edges.
    pub(super) stands_out: bool,
    /// The user has said that it is a count.
    is_declared: bool,
    /// The ends come first below it, however much the numbers look like something else.
    pub(super) is_above_ends: bool,
}

/// What a count turns out to count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Vertices,
    Edges,
    Both,
}

/// The edges under a count.
struct Body {
    rows: u64,
    /// Whether their labels count from 0 or from 1.
    first: u64,
    /// Their largest label; `u64::MAX` if any is no number.
    last: u64,
}

impl Body {
    fn fits_in(&self, vertices: u64) -> bool {
        self.last.saturating_add(1 - self.first) <= vertices
    }

    /// Whether the labels come close to `count`, and do not pass it.
    fn is_near(&self, count: u64) -> bool {
        self.last <= count && count <= self.last.saturating_mul(2) + 10
    }

    fn is_unlike_a_label(&self, count: u64) -> bool {
        count > self.last && self.rows >= 5
    }
}

impl CountLine {
    /// Takes the count off the sample if there may be one. It is an error if there must be and is none.
    pub(super) fn take(sheet: &mut Sheet, is_declared: bool) -> Result<Option<Self>, Error> {
        let Some(row) = sheet.sample.front() else { return Ok(None) };
        let numbers = |row: &Row| row.cells().map(natural).collect::<Option<Vec<u64>>>();
        let (vertices, edges, lines) = match numbers(row).as_deref() {
            Some(&[vertices]) => match sheet.sample.get(1).and_then(numbers).as_deref() {
                Some(&[edges]) => (vertices, Some(edges), 2),
                _ => (vertices, None, 1),
            },
            Some(&[vertices, edges]) => (vertices, Some(edges), 1),
            // Matrix Market's size line, without its banner.
            Some(&[rows, columns, entries]) if rows == columns => (rows, Some(entries), 1),
            _ if is_declared => return Err(sheet.error(row, format!("expected `VERTICES EDGES`, not {}", row.shown()))),
            _ => return Ok(None),
        };
        let body = || sheet.sample.iter().skip(lines);
        let (rows, largest) = (body().count() as u64, vertices.max(edges.unwrap_or(0)));
        let is_within =
            body().all(|row| (0..2).all(|end| natural(row.cell(end)).is_some_and(|label| label <= largest)));
        // Over sparse ids or names, only the numbers of rows and of ends can give it away.
        let may_count_rows = edges.is_none_or(|edges| {
            if sheet.is_whole {
                rows == edges || (rows / 2 == edges && edges >= CONVINCING_EDGES)
            } else {
                rows <= edges
            }
        });
        let has_few_ends = || {
            let ends: HashSet<&str> = body().flat_map(|row| row.cells().take(2)).collect();
            edges.is_none() || ends.len() as u64 <= vertices
        };
        let stands_out = body().all(|edge| edge.len() != row.len());
        let is_possible =
            rows >= 2 && (stands_out || row.len() > 1) && (is_within || (may_count_rows && has_few_ends()));
        if !is_declared && !is_possible {
            return Ok(None);
        }
        let row = row.clone();
        sheet.sample.drain(..lines);
        let is_above_ends = is_declared || (stands_out && is_within);
        Ok(Some(Self { row, vertices, edges, stands_out, is_declared, is_above_ends }))
    }

    /// What it counts, if the `rows` below, which are in `network`, confirm that. It then keeps all the vertices whose
    /// labels it knows. An error says that the row is no plain edge either.
    pub(super) fn confirm(&self, rows: u64, network: &mut Builder) -> Result<Option<Counted>, String> {
        let (first, last) = match network.number_range() {
            Some(range) => (u64::from(*range.start() > 0), *range.end()),
            None if rows == 0 => (1, 0),
            None => (1, u64::MAX),
        };
        let body = Body { rows, first, last };
        let counted = match self.edges {
            Some(edges) => self.confirm_both(edges, &body, network)?.then_some(Counted::Both),
            None => Some(self.confirm_alone(&body, network)?),
        };
        if counted.is_some_and(|what| what != Counted::Edges) && body.fits_in(self.vertices) {
            network.keep_declared("", first..=(first + self.vertices).saturating_sub(1))?;
        }
        Ok(counted)
    }

    /// Tells the user how it was read, and how to read it otherwise.
    pub(super) fn note(&self, counted: Counted) -> String {
        let what = match counted {
            Counted::Vertices => "the vertices",
            Counted::Edges => "the edges",
            Counted::Both => "the vertices and the edges",
        };
        let other = if self.row.len() > 1 { AS_EDGE } else { "--header skips it" };
        format!("line {} ({}) counts {what}; {other}", self.row.line, self.row.shown())
    }

    fn confirm_alone(&self, body: &Body, network: &Builder) -> Result<Counted, String> {
        let (count, shown) = (self.vertices, self.row.shown());
        let has_room = body.fits_in(count);
        if network.distinct_ends() == count || (has_room && self.is_declared) {
            Ok(Counted::Vertices)
        } else if body.rows == count && !has_room {
            Ok(Counted::Edges)
        } else if body.rows != count && has_room && body.is_near(count) {
            Ok(Counted::Vertices)
        } else if has_room {
            Err(format!("{shown} may or may not count the vertices; --format gset reads it so, and --header skips it"))
        } else {
            Err(format!(
                "an edge needs two labels, and {shown} counts neither the vertices nor the edges; --header skips it"
            ))
        }
    }

    fn confirm_both(&self, edges: u64, body: &Body, network: &Builder) -> Result<bool, String> {
        let (vertices, rows, shown) = (self.vertices, body.rows, self.row.shown());
        let is_listed_twice = rows == edges.saturating_mul(2);
        let ends = if rows == edges || is_listed_twice { network.distinct_ends() } else { 0 };
        let (has_room, has_as_many) = (body.fits_in(vertices), ends == vertices);
        let is_beyond_chance = (edges >= CONVINCING_EDGES && (edges > vertices || has_as_many))
            || (has_as_many && has_room && body.is_unlike_a_label(edges.saturating_sub(2)));
        if rows == edges && (has_room || has_as_many) && (self.is_declared || self.stands_out || is_beyond_chance) {
            return Ok(true);
        }
        let counts_otherwise = match rows == edges {
            true => {
                (rows >= 3 && body.is_near(vertices) && edges > body.last)
                    || (!has_room
                        && (ends..=2 * ends).contains(&vertices)
                        && (self.stands_out || rows >= CONVINCING_EDGES))
            }
            false => {
                (is_listed_twice && body.is_near(vertices) && body.is_unlike_a_label(edges))
                    || (is_listed_twice && has_as_many && edges >= CONVINCING_EDGES)
                    || (rows == vertices && body.is_near(edges) && body.is_unlike_a_label(vertices))
            }
        };
        let is_cut_short =
            rows < edges && body.is_near(vertices) && rows >= CONVINCING_EDGES && edges > vertices.saturating_mul(2);
        if self.is_declared && rows == edges {
            Err(format!("the header declares {vertices} vertices, but the edges have labels that do not number so few"))
        } else if self.is_declared {
            Err(miscounted("edges", edges, rows))
        } else if rows == edges && rows >= 3 && (if has_room { body.is_near(vertices) } else { has_as_many }) {
            Err(format!(
                "{shown} could count the vertices and the edges below it; --format gset reads it so, and {AS_EDGE}"
            ))
        } else if counts_otherwise {
            Err(format!("{shown} seems to count what is below it; --header skips it, and {AS_EDGE}"))
        } else if is_cut_short || (self.stands_out && rows >= 3 && body.last <= vertices) || self.row.len() == 1 {
            Err(format!(
                "{shown} looks like a count, but {}; --header skips it, and {AS_EDGE}",
                miscounted("edges", edges, rows)
            ))
        } else {
            Ok(false)
        }
    }
}
