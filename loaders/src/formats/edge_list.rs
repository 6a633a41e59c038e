//! One edge a row: SNAP, Network Repository, NetworkX, Gset, CSV, TSV and Excel.
//!
//! This reader gets whatever no other claims, so it weighs the evidence first: `matrix_frame` asks
//! whether the table is a matrix, `count_line` whether its first row is a count, `edge_evidence`
//! whether its first columns are the ends, and `edge_leftovers` whether edges would explain all of it.

use std::cell::Cell;

use super::count_line::CountLine;
use super::edge_ends::{self, EdgeColumns};
use super::edge_leftovers::{ON_ITS_SIDE, is_on_its_side};
use super::matrix_frame::{COULD_BE_MATRIX, Frame, Likeness, READ_AS_MATRIX};
use super::{matrix, miscounted, note_attributes};
use crate::builder::{Builder, Link};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::number::{is_missing, is_number, is_total, plain};
use crate::options::{LabelRule, Options};
use crate::sheet::{Row, Shape, Sheet, UNCALCULATED, is_spreadsheet_error};
use crate::weights::Weight;

#[derive(PartialEq)]
pub(super) enum EdgeList {
    Plain,
    /// Under a line that counts the vertices and the edges.
    Gset,
    Workbook,
    /// RACIPE's, whose third column has 1 for activation and 2 for inhibition.
    Topo,
}

impl Loader for EdgeList {
    fn name(&self) -> &str {
        match self {
            Self::Plain => "edgelist",
            Self::Gset => "gset",
            Self::Workbook => "xlsx",
            Self::Topo => "topo",
        }
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let start: String = probe.text.trim_start().chars().take(64).filter(|c| !c.is_whitespace()).collect();
        let is_markup = ["<?xml", "<!", "<html", "<gexf", "<graph", "{\"", "[{", "[[", "```"]
            .iter()
            .any(|mark| start.to_lowercase().starts_with(mark));
        // A block of Markdown could hold any format, unless its fence names a table.
        let is_table = start.starts_with("```csv") || start.starts_with("```tsv");
        if (is_markup && !is_table) || *self != Self::Plain { Recognition::No } else { Recognition::Fallback }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        if *self == Self::Workbook && !input.unpacking.is_workbook {
            return Err(input.error("it is no Excel workbook; leave out --format"));
        }
        let mut sheet = Sheet::open(input, options, Shape::Cells)?;
        let guesses = *self != Self::Gset && !edge_ends::is_told(options);
        if let Some(frame) = Frame::of(&sheet, options.header).filter(|_| guesses) {
            let likeness = frame.likeness(&sheet);
            if is_on_its_side(&sheet, &frame, likeness == Likeness::Certain) {
                return Err(sheet.error(&sheet.sample[0], ON_ITS_SIDE));
            }
            match likeness {
                Likeness::No => {}
                Likeness::Perhaps => return Err(sheet.error(&sheet.sample[0], COULD_BE_MATRIX)),
                Likeness::Certain => {
                    sheet.input.note(READ_AS_MATRIX);
                    network.format = "matrix";
                    return matrix::read(sheet, &frame, options, network);
                }
            }
        }
        let may_count = *self == Self::Gset || (guesses && options.header.is_none());
        let count = if may_count { CountLine::take(&mut sheet, *self == Self::Gset)? } else { None };
        let first_two = Options { columns: vec!["1".into(), "2".into()], header: Some(false), ..options.clone() };
        let is_counted = count.as_ref().is_some_and(|count| count.is_above_ends);
        let reader = Reader::new(&mut sheet, if is_counted { &first_two } else { options })?;
        network.is_doubtful = reader.columns.is_doubtful;
        let mut edges = reader.read_all(&mut sheet, network)?;
        if let Some(count) = count {
            match count.confirm(edges, network).map_err(|cause| sheet.error(&count.row, cause))? {
                None => {
                    let others = network.edge_count();
                    reader.add(&count.row, &mut sheet, network)?;
                    network.move_to_front(others);
                    network.is_doubtful |= count.stands_out;
                    edges += 1;
                }
                Some(_) if *self == Self::Gset => {}
                Some(counted) => {
                    sheet.input.note(count.note(counted));
                    network.format = "gset";
                }
            }
        }
        check_snap_count(&mut sheet, edges)
    }
}

struct Reader<'a> {
    options: &'a Options,
    columns: EdgeColumns,
    link: Link,
    /// The column in which Gephi says of each edge whether it is directed.
    kinds: Option<usize>,
    has_attributes: Cell<bool>,
}

impl<'a> Reader<'a> {
    fn new(sheet: &mut Sheet, options: &'a Options) -> Result<Self, Error> {
        let columns = edge_ends::find(sheet, options)?;
        let says = |start: &str| sheet.preamble.iter().any(|(_, comment)| comment.starts_with(start));
        let link = if says("# Directed graph") {
            Link::Directed
        } else if says("# Undirected graph") {
            Link::Undirected
        } else {
            Link::Listed
        };
        let kinds =
            columns.names.as_ref().and_then(|names| names.cells().position(|name| name.eq_ignore_ascii_case("type")));
        Ok(Self { options, columns, link, kinds, has_attributes: false.into() })
    }

    /// Returns the number of edges.
    fn read_all(&self, sheet: &mut Sheet, network: &mut Builder) -> Result<u64, Error> {
        let columns = &self.columns;
        let is_plain =
            columns.ends == [0, 1] && columns.width == Some(2) && columns.numeric && columns.weights.is_none();
        let (mut row, mut edges) = (Row::default(), 0);
        loop {
            if is_plain && sheet.sample.is_empty() {
                let separator = sheet.separator();
                edges += read_plain_pairs(sheet.input, separator, self.link, network)?;
            }
            if !sheet.next(&mut row)? {
                return Ok(edges);
            } else if self.options.header != Some(false)
                && columns.names.as_ref().is_some_and(|names| names.cells().eq(row.cells()))
            {
                sheet.input.note("the header is repeated further down, and skipped there too");
            } else {
                self.add(&row, sheet, network)?;
                edges += 1;
            }
        }
    }

    fn add(&self, row: &Row, sheet: &mut Sheet, network: &mut Builder) -> Result<(), Error> {
        let Self { options, columns, .. } = self;
        let ends = columns.ends.map(|end| row.cell(end));
        let weight =
            || Weight::read(options, columns.weights.as_ref().map_or(Ok(None), |place| place.of(row))?, row.line);
        let link = match self.kinds.map(|column| row.cell(column).to_lowercase()).as_deref() {
            Some("undirected") => Link::Undirected,
            Some("directed") => Link::Directed,
            _ => self.link,
        };
        check_row(row, columns, options, sheet.separator())
            .and_then(|()| network.add_labelled(ends, link, weight()?))
            .map_err(|cause| sheet.error(row, cause))?;
        let has_more = !row.attributes.is_empty() || row.len() > columns.ends[0].max(columns.ends[1]) + 1;
        if has_more && !self.has_attributes.replace(true) {
            note_attributes(sheet.input, options);
        }
        Ok(())
    }
}

/// Refuses rows that would otherwise pass for an edge they do not mean.
fn check_row(row: &Row, columns: &EdgeColumns, options: &Options, separator: char) -> Result<(), String> {
    for end in columns.ends {
        let label = row.cell(end);
        if label.is_empty() {
            return Err(format!(
                "an edge needs two labels, but column {} of {} is empty; lone vertices go in a file for --vertices, and lists of neighbours need --format adjlist",
                end + 1,
                row.shown()
            ));
        } else if is_spreadsheet_error(label) && label != UNCALCULATED && options.labels != LabelRule::Text {
            return Err(format!(
                "{} is a spreadsheet's error or date; mend the cell, or pass --labels text if it is a label",
                quoted(label)
            ));
        } else if columns.numeric && options.labels != LabelRule::Text && !is_number(label) {
            let is_remark = is_total(label) || label.contains(char::is_whitespace);
            if is_missing(label) || is_remark {
                return Err(format!(
                    "{} stands where a vertex number should; mend the row, or pass --labels text if it is a label",
                    quoted(label)
                ));
            }
        }
    }
    let Some(width) = columns.width.filter(|&width| width != row.len()) else { return Ok(()) };
    let named_width = columns.names.as_ref().map_or(0, Row::len);
    let (shorter, longer) = (row.len().min(width), row.len().max(width));
    let is_optional_weight = (shorter, longer) == (2, 3)
        && (row.len() == 2 || is_number(row.cell(2)))
        && (columns.numeric || separator != ' ');
    let has_empty_cells = separator != ' ' && (row.len() < width || row.len() <= named_width);
    if row.len() < width && !row.terminated && !has_empty_cells {
        Err("the last line is shorter than the others; the file may be truncated".into())
    } else if is_optional_weight || has_empty_cells {
        Ok(())
    } else {
        Err(format!(
            "{} has {} columns where most rows have {width}; quote labels that hold blanks, name the format with --format, such as adjlist, or choose the ends with --columns",
            row.shown(),
            row.len()
        ))
    }
}

/// The fast path: consumes lines of exactly two plain numbers, and stops at any other.
fn read_plain_pairs(input: &mut Input, separator: char, link: Link, network: &mut Builder) -> Result<u64, Error> {
    let separators = if separator.is_whitespace() { [b' ', b'\t'] } else { [u8::try_from(separator).unwrap_or(0); 2] };
    let text = input.buffered()?;
    let (mut position, mut pairs, mut outcome) = (0, 0, Ok(()));
    while let Some((from, middle)) = plain_number(text, position).filter(|&(_, end)| separators.contains(&text[end])) {
        let Some((to, end)) = plain_number(text, middle + 1).filter(|&(_, end)| text[end] == b'\n') else { break };
        outcome =
            network.numbered(from).and_then(|from| network.numbered(to).and_then(|to| network.edge(from, to, link)));
        if outcome.is_err() {
            break;
        }
        position = end + 1;
        pairs += 1;
    }
    input.consume(position);
    outcome.map(|()| pairs).map_err(|cause| input.error_at(input.lines_read() + 1, cause))
}

/// A number of up to 19 digits with no leading zero, and the position of the byte after it.
#[inline]
fn plain_number(text: &[u8], start: usize) -> Option<(u64, usize)> {
    let mut value = 0;
    for (length, byte) in text.get(start..)?.iter().take(20).enumerate() {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return (length == 1 || (length > 1 && text[start] != b'0')).then_some((value, start + length));
        }
        value = u64::wrapping_mul(value, 10).wrapping_add(u64::from(digit));
    }
    None
}

/// Compares SNAP's `# Nodes: N Edges: M` with the lines read. Some of its files list each edge twice.
fn check_snap_count(sheet: &mut Sheet, edges: u64) -> Result<(), Error> {
    let declared = sheet.preamble.iter().find_map(|(line, comment)| {
        let (_, count) = comment.strip_prefix("# Nodes:")?.split_once("Edges:")?;
        Some((*line, plain(count.trim())?))
    });
    match declared {
        Some((line, declared)) if edges < declared => {
            let cause = miscounted("edges", declared, edges) + " (if it was cut on purpose, delete this line)";
            return Err(sheet.input.error_at(line, cause));
        }
        Some((line, declared)) if edges != declared && edges / 2 != declared => {
            sheet.input.note(format!("line {line}: {}", miscounted("edges", declared, edges)));
        }
        _ => {}
    }
    Ok(())
}
