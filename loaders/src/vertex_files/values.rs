//! Files of `label value…` rows.

use std::collections::HashSet;

use super::quantity::Quantity;
use super::{Checklist, attributes, with_hashtags};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::labels::Labels;
use crate::members::Purpose;
use crate::number::{self, Mark, Marks, is_number};
use crate::options::Options;
use crate::sheet::{Heading, Row, Shape, Sheet, is_label_name};
use crate::source::Source;

/// In fewer rows, a column of values can look like labels by chance.
pub(crate) const FEWEST_TELLING_ROWS: usize = 5;

/// The content of a `label value…` file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VertexValues {
    /// Each value column, with an entry for every vertex in canonical order.
    pub columns: Vec<Vec<u32>>,
    /// What was dropped or assumed.
    pub notes: Vec<String>,
}

/// The content of a `label value…` file whose values need not be whole, nor all there.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VertexNumbers {
    /// Each value column, with an entry for every vertex in canonical order; NaN if it is not listed.
    pub columns: Vec<Vec<f64>>,
    /// What was dropped or assumed.
    pub notes: Vec<String>,
    /// Whether the names of the columns ruled some out.
    #[doc(hidden)]
    pub has_other_columns: bool,
}

/// Reads whole values for exactly the vertices in `labels`.
///
/// The file is a table, or a network whose vertices have the values as attributes. Of `options`, only `columns` (the
/// label's, then the values'), `header`, `separator`, `comments`, `member` and `labels` apply.
pub fn read_values(
    source: Source,
    labels: &Labels,
    quantity: Quantity,
    options: &Options,
) -> Result<VertexValues, Error> {
    let input = source.open_for(Purpose::Values(quantity.names()), options.member.as_deref())?;
    let unfit = input.error("it must give every vertex a 32-bit whole number");
    let VertexNumbers { columns, notes, .. } = read(input, labels, quantity, options)?;
    let whole = |value: f64| Some(value as u32).filter(|&whole| f64::from(whole) == value);
    let columns: Option<_> =
        columns.into_iter().map(|column| column.into_iter().map(whole).collect::<Option<_>>()).collect();
    Ok(VertexValues { columns: columns.ok_or(unfit)?, notes })
}

/// As [`read_values`], for any quantity. Of `options`, `weights` applies too.
pub fn read_numbers(
    source: Source,
    labels: &Labels,
    quantity: Quantity,
    options: &Options,
) -> Result<VertexNumbers, Error> {
    read(source.open_for(Purpose::Values(quantity.names()), options.member.as_deref())?, labels, quantity, options)
}

fn read(mut input: Input, labels: &Labels, quantity: Quantity, options: &Options) -> Result<VertexNumbers, Error> {
    if let Some(loader) = attributes::loader(&input) {
        return attributes::read(loader, input, labels, quantity, options);
    }
    let mut sheet = Sheet::open(&mut input, &with_hashtags(options, labels), Shape::Cells)?;
    let heading = take_value_heading(&mut sheet, options.header, labels, quantity);
    let (chosen, has_other_columns) = match options.columns.is_empty() {
        true => value_columns(&mut sheet, &heading, labels, quantity)?,
        false => (sheet.chosen_columns(&options.columns, &heading)?, false),
    };
    let [label_column, ref value_columns @ ..] = chosen[..] else { return Err(sheet.input.error("it has no rows")) };
    if value_columns.is_empty() {
        return Err(sheet
            .input
            .error_at(sheet.sample.front().map_or(1, |row| row.line), "each row needs a label and then a value"));
    }
    let width = if options.columns.is_empty() { heading.filled.last().map_or(0, |last| last + 1) } else { usize::MAX };
    let (mut checklist, mut row, mut values) = (Checklist::new(labels, quoted), Row::default(), Vec::new());
    let mut marks = Marks::default();
    while sheet.next(&mut row)? {
        checklist.tick(row.cell(label_column), row.line).map_err(|cause| sheet.error(&row, cause))?;
        if row.len() > width {
            return Err(sheet.error(&row, "this row has more values than those above it"));
        }
        for &column in value_columns {
            let cell = row.cell(column);
            if cell.is_empty() {
                return Err(sheet.error(&row, format!("the value in column {} is missing", column + 1)));
            }
            marks.add(Mark::of(cell), row.line).map_err(|(line, cause)| sheet.input.error_at(line, cause))?;
            values.push(quantity.read(cell, options.wants_weights()).map_err(|cause| sheet.error(&row, cause))?);
        }
    }
    rounding_note(quantity, &values).into_iter().for_each(|note| input.note(note));
    let vertices = if quantity.is_partial() {
        checklist.vertices
    } else {
        checklist.finish().map_err(|cause| input.error(cause))?
    };
    let mut columns = vec![vec![f64::NAN; labels.len()]; value_columns.len()];
    for (&vertex, row) in vertices.iter().zip(values.chunks(value_columns.len())) {
        columns.iter_mut().zip(row).for_each(|(column, &value)| column[vertex as usize] = value);
    }
    Ok(VertexNumbers { columns, notes: input.finish()?, has_other_columns })
}

/// A row with a value in it is data, unless column names stand below it. So a first row that
/// invents a vertex is an error, and not a header.
fn take_value_heading(sheet: &mut Sheet, header: Option<bool>, labels: &Labels, quantity: Quantity) -> Heading {
    let first = |row: &Row| row.cells().position(|cell| !cell.is_empty()).unwrap_or(0);
    // Nothing would show that a partial list has lost its first row.
    let could_be_lost =
        |row: &Row| quantity.is_partial() && row.cells().last().is_some_and(|cell| quantity.read(cell, false).is_ok());
    let is_vertex = |row: &Row| {
        labels.find(row.cell(first(row))).is_some() && (!is_label_name(row.cell(first(row))) || could_be_lost(row))
    };
    let has_value = |row: &Row| row.cells().any(|cell| is_number(cell) || quantity.non_decimal(cell).is_some());
    let is_pandas_header = |row: &Row| {
        row.cell(0).is_empty() && row.cells().skip(1).zip(0..).all(|(name, count)| number::plain(name) == Some(count))
    };
    let is_header = |row: &Row| {
        is_pandas_header(row) || (!is_vertex(row) && (!has_value(row) || is_label_name(row.cell(first(row)))))
    };
    let above = sheet.sample.iter().take_while(|row| is_header(row) || !is_vertex(row)).filter(|row| row.len() >= 2);
    let last_name = above.filter(|row| is_header(row)).last().map_or(0, |row| row.line);
    let width = sheet.usual_width();
    let is_data = |row: &Row| is_vertex(row) || could_be_lost(row) || (has_value(row) && row.len() == width);
    sheet.take_heading(header, |row| row.line > last_name && is_data(row))
}

/// The label's column, then those of the values; and whether their names ruled out others.
fn value_columns(
    sheet: &mut Sheet,
    heading: &Heading,
    labels: &Labels,
    quantity: Quantity,
) -> Result<(Vec<usize>, bool), Error> {
    let (mut columns, flag) = (heading.filled.clone(), quantity.flag());
    let lists_vertices = |column: usize| {
        let mut seen = HashSet::new();
        sheet.sample.iter().all(|row| labels.find(row.cell(column)).is_some_and(|vertex| seen.insert(vertex)))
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
    } else if columns.len() >= 3 && sheet.counts_rows(columns[0]) && lists_vertices(columns[1]) {
        let is_value = heading.names.as_ref().is_some_and(|names| names.is_named(columns[1], quantity.names()));
        if !is_value && (has_index || !lists_vertices(columns[0])) {
            columns.remove(0);
        } else if !is_value && sheet.sample.len() >= FEWEST_TELLING_ROWS {
            let cause = format!(
                "the labels could be in column 1, or in column 2 after row numbers; choose with {flag}, such as 2,3"
            );
            return Err(sheet.input.error_at(sheet.sample[0].line, cause));
        }
    }
    let before = columns.len();
    if let (Some(names), [_, values @ ..]) = (&heading.names, &columns[..]) {
        let others = other_columns(quantity, names, values);
        if let Some(&other) = others.first() {
            sheet.input.note(format!("the column {} is ignored; {flag} chooses others", quoted(names.cell(other))));
        }
        columns.retain(|column| !others.contains(column));
    }
    if columns.len() > 2 {
        sheet.input.note(format!("all {} value columns are read; {flag} chooses among them", columns.len() - 1));
    }
    let has_others = columns.len() < before;
    Ok((columns, has_others))
}

/// If some of `columns` are named for `quantity`, the others, which then hold something else.
pub(crate) fn other_columns(quantity: Quantity, names: &Row, columns: &[usize]) -> Vec<usize> {
    let named = quantity.named_among(names, columns);
    columns.iter().copied().filter(|column| !named.is_empty() && named.binary_search(column).is_err()).collect()
}

pub(crate) fn rounding_note(quantity: Quantity, values: &[f64]) -> Option<String> {
    let is_rounded = quantity.is_threshold() && values.iter().any(|&value| number::millionths(value).1);
    is_rounded.then(|| format!("thresholds are rounded to {} decimal places", number::PLACES))
}
