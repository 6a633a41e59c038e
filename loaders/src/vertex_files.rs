//! Files with one row for each vertex: values, an order, or just the labels.

use std::collections::HashSet;

use crate::builder::Builder;
use crate::error::{Error, quoted};
use crate::labels::Labels;
use crate::number::{self, is_number};
use crate::options::Options;
use crate::source::Source;
use crate::table::{Heading, Row, Shape, Table, is_label_name};

/// The content of a `label value…` file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VertexValues {
    /// Each value column, with an entry for every vertex in canonical order.
    pub columns: Vec<Vec<u32>>,
    /// What was dropped or assumed.
    pub notes: Vec<String>,
}

/// The content of a file that lists every vertex once.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VertexOrder {
    /// The vertices as listed.
    pub vertices: Vec<u32>,
    /// What was dropped or assumed.
    pub notes: Vec<String>,
}

/// Reads whole numbers up to `largest` for exactly the vertices in `labels`.
///
/// Of `options`, only `columns` (the label's, then the values'), `header`, `separator`, `comments`
/// and `member` apply.
pub fn read_values(source: Source, labels: &Labels, largest: u32, options: &Options) -> Result<VertexValues, Error> {
    let mut input = source.open(options.member.as_deref())?;
    let mut table = Table::open(&mut input, &with_hashtags(options, labels), Shape::Cells)?;
    let heading = take_value_heading(&mut table, options.header, labels);
    let chosen = match options.columns.is_empty() {
        true => value_columns(&mut table, &heading, labels)?,
        false => table.chosen_columns(&options.columns, &heading)?,
    };
    let [label_column, ref value_columns @ ..] = chosen[..] else { return Err(table.input.error("it has no rows")) };
    if value_columns.is_empty() {
        return Err(table
            .input
            .error_at(table.sample.front().map_or(1, |row| row.line), "each row needs a label and then a value"));
    }
    let width = if options.columns.is_empty() { heading.filled.last().map_or(0, |last| last + 1) } else { usize::MAX };
    let (mut roll, mut row, mut values) = (Roll::new(labels), Row::default(), Vec::new());
    while table.next(&mut row)? {
        roll.call(row.cell(label_column), row.line).map_err(|cause| table.error(&row, cause))?;
        if row.len() > width {
            return Err(table.error(&row, "this row has more values than those above it"));
        }
        for &column in value_columns {
            let cell = row.cell(column);
            match value(cell).filter(|&value| value <= u64::from(largest)) {
                Some(value) => values.push(value as u32),
                None if cell.is_empty() => {
                    return Err(table.error(&row, format!("the value in column {} is missing", column + 1)));
                }
                None => {
                    return Err(
                        table.error(&row, format!("{} is not a whole number from 0 to {largest}", quoted(cell)))
                    );
                }
            }
        }
    }
    let vertices = roll.finish().map_err(|cause| input.error(cause))?;
    let mut columns = vec![vec![0; labels.len()]; value_columns.len()];
    for (&vertex, row) in vertices.iter().zip(values.chunks(value_columns.len())) {
        columns.iter_mut().zip(row).for_each(|(column, &value)| column[vertex as usize] = value);
    }
    Ok(VertexValues { columns, notes: input.finish()? })
}

/// Reads every label of `labels`, once each, one a line.
pub fn read_order(source: Source, labels: &Labels) -> Result<VertexOrder, Error> {
    let mut input = source.open(None)?;
    let mut options = with_hashtags(&Options::default(), labels);
    // A label such as `Smith, Jo` must not be taken for two cells.
    let last_line = input.head().1.lines().rev().filter(|line| !line.trim().is_empty()).take(2).last();
    if last_line.is_some_and(|line| !is_number(line.trim()) && labels.find(line.trim()).is_some()) {
        options.separator = Some('\t');
    }
    let mut table = Table::open(&mut input, &options, Shape::Labels)?;
    let heading = table.take_heading(None, |row| {
        !(row.len() == 2 && row.cell(0).is_empty() && row.cell(1) == "0")
            && row.cells().any(|cell| is_number(cell) || labels.find(cell).is_some())
    });
    let column = label_column(&mut table, &heading)?;
    let (mut roll, mut row) = (Roll::new(labels), Row::default());
    while table.next(&mut row)? {
        roll.call(row.cell(column), row.line).map_err(|cause| table.error(&row, cause))?;
    }
    let vertices = roll.finish().map_err(|cause| input.error(cause))?;
    Ok(VertexOrder { vertices, notes: input.finish()? })
}

impl Builder {
    /// Keeps the vertices that a file lists, one label a line. Returns what was dropped or assumed.
    pub fn add_vertices(&mut self, source: Source) -> Result<Vec<String>, Error> {
        let mut input = source.open(None)?;
        let mut table = Table::open(&mut input, &Options::default(), Shape::Labels)?;
        let numeric = table.numeric_columns();
        let named = table.sample.iter().take(4).find(|row| row.cells().any(is_label_name)).map(|row| row.line);
        let heading = table.take_heading(None, |row| match named {
            Some(line) => row.line > line,
            None => numeric.iter().all(|&column| is_number(row.cell(column))),
        });
        let column = label_column(&mut table, &heading)?;
        let mut row = Row::default();
        while table.next(&mut row)? {
            self.vertex(row.cell(column))
                .and_then(|vertex| self.keep(vertex))
                .map_err(|cause| table.error(&row, cause))?;
        }
        input.finish()
    }
}

/// A row with a value in it is data, unless column names stand below it. So a first row that
/// invents a vertex is an error, and not a header.
fn take_value_heading(table: &mut Table, header: Option<bool>, labels: &Labels) -> Heading {
    let first = |row: &Row| row.cells().position(|cell| !cell.is_empty()).unwrap_or(0);
    let is_vertex = |row: &Row| !is_label_name(row.cell(first(row))) && labels.find(row.cell(first(row))).is_some();
    let has_value = |row: &Row| row.cells().any(|cell| is_number(cell) || value(cell).is_some());
    let is_pandas_header = |row: &Row| {
        row.cell(0).is_empty() && row.cells().skip(1).zip(0..).all(|(name, count)| number::plain(name) == Some(count))
    };
    let is_header = |row: &Row| {
        is_pandas_header(row) || (!is_vertex(row) && (!has_value(row) || is_label_name(row.cell(first(row)))))
    };
    let above = table.sample.iter().take_while(|row| is_header(row) || !is_vertex(row)).filter(|row| row.len() >= 2);
    let last_name = above.filter(|row| is_header(row)).last().map_or(0, |row| row.line);
    let width = table.usual_width();
    table.take_heading(header, |row| row.line > last_name && (is_vertex(row) || (has_value(row) && row.len() == width)))
}

fn value(cell: &str) -> Option<u64> {
    number::natural(cell)
        .or_else(|| ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)).map(|value| value as u64))
}

/// With the labels known, a leading `#` is no longer ambiguous.
fn with_hashtags(options: &Options, labels: &Labels) -> Options {
    let starts_no_label = |marker: &char| (0..labels.len()).all(|vertex| !labels.get(vertex).starts_with(*marker));
    let mut options = options.clone();
    options.comments.get_or_insert_with(|| ['#', '%'].into_iter().filter(starts_no_label).collect());
    options
}

fn label_column(table: &mut Table, heading: &Heading) -> Result<usize, Error> {
    if let Some(names) = heading.names.as_ref().filter(|names| !names.cells().any(is_label_name)) {
        table.input.note(format!("line {} ({}) is read as a header", names.line, names.shown()));
    }
    let &[first, ref others @ ..] = &heading.filled[..] else { return Err(table.input.error("it has no rows")) };
    match &heading.names {
        Some(names) if names.names_index(first) && !others.is_empty() && table.counts_rows(first) => {
            Ok(names.cells().position(is_label_name).unwrap_or(others[0]))
        }
        Some(names) => Ok(names.cells().position(is_label_name).unwrap_or(first)),
        None if others.is_empty() => Ok(first),
        None => {
            let line = table.sample.iter().find(|row| row.len() > first + 1).map_or(1, |row| row.line);
            Err(table.input.error_at(
                line,
                "expected one label a line; quote a label that holds a separator, or head the labels' column `label`",
            ))
        }
    }
}

/// The label's column, then those of the values.
fn value_columns(table: &mut Table, heading: &Heading, labels: &Labels) -> Result<Vec<usize>, Error> {
    const FEWEST_TELLING_ROWS: usize = 5;
    let mut columns = heading.filled.clone();
    let lists_vertices = |column: usize| {
        let mut seen = HashSet::new();
        table.sample.iter().all(|row| labels.find(row.cell(column)).is_some_and(|vertex| seen.insert(vertex)))
    };
    let named = heading
        .names
        .as_ref()
        .and_then(|names| names.cells().position(is_label_name))
        .filter(|column| columns.contains(column));
    let has_index =
        heading.names.as_ref().is_some_and(|names| columns.first().is_some_and(|&first| names.names_index(first)));
    if let Some(named) = named {
        let index = columns.first().copied().filter(|_| has_index);
        columns.retain(|&column| column != named && Some(column) != index);
        columns.insert(0, named);
    } else if columns.len() >= 3 && table.counts_rows(columns[0]) && lists_vertices(columns[1]) {
        let is_value = heading.names.as_ref().is_some_and(|names| names.names_value(columns[1]));
        if !is_value && (has_index || !lists_vertices(columns[0])) {
            columns.remove(0);
        } else if !is_value && table.sample.len() >= FEWEST_TELLING_ROWS {
            let cause = "the labels could be in column 1, or in column 2 after row numbers; choose with --value-columns, such as 2,3";
            return Err(table.input.error_at(table.sample[0].line, cause));
        }
    }
    if let Some(names) =
        heading.names.as_ref().filter(|names| columns.iter().skip(1).any(|&column| names.names_value(column)))
    {
        let others: Vec<usize> = columns.extract_if(1.., |column| !names.names_value(*column)).collect();
        if let Some(&other) = others.first() {
            table
                .input
                .note(format!("the column {} is ignored; --value-columns chooses others", quoted(names.cell(other))));
        }
    }
    if columns.len() > 2 {
        table
            .input
            .note(format!("all {} value columns are read; --value-columns chooses among them", columns.len() - 1));
    }
    Ok(columns)
}

/// Checks that every vertex is named exactly once.
struct Roll<'a> {
    labels: &'a Labels,
    /// The line that names each vertex; 0 for none yet.
    lines: Vec<u64>,
    vertices: Vec<u32>,
}

impl<'a> Roll<'a> {
    fn new(labels: &'a Labels) -> Self {
        Self { labels, lines: vec![0; labels.len()], vertices: Vec::new() }
    }

    fn call(&mut self, label: &str, line: u64) -> Result<(), String> {
        let vertex = self.labels.find(label).ok_or_else(|| format!("the graph has no vertex {}", quoted(label)))?;
        match std::mem::replace(&mut self.lines[vertex], line) {
            0 => self.vertices.push(vertex as u32),
            earlier => return Err(format!("vertex {} was already given on line {earlier}", quoted(label))),
        }
        Ok(())
    }

    fn finish(self) -> Result<Vec<u32>, String> {
        let Some(missing) = self.lines.iter().position(|&line| line == 0) else { return Ok(self.vertices) };
        let (label, total) = (quoted(&self.labels.get(missing).to_string()), self.labels.len());
        Err(format!("vertex {label} is missing: the file has {} of the graph's {total} vertices", self.vertices.len()))
    }
}
