//! Adjacency and two-mode matrices as tables, with or without labels. The entry in row i and column j
//! is the arc i → j, unless it is 0 or empty.

use std::collections::HashSet;

use super::matrix_frame::{Frame, unmangled};
use super::{note_attributes, refuse_weight_column};
use crate::builder::{Builder, Link, Vertex};
use crate::caps;
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::number::{Mark, Marks, decimal, is_missing, is_number, is_total};
use crate::options::{LabelRule, Options};
use crate::sheet::{Row, Shape, Sheet};

pub(super) struct Matrix;

impl Loader for Matrix {
    fn name(&self) -> &str {
        "matrix"
    }

    /// The edge list's reader passes on the tables that it finds to be matrices.
    fn recognise(&self, _: &Probe<'_>) -> Recognition {
        Recognition::No
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        let sheet = Sheet::open(input, options, Shape::Cells)?;
        let frame = Frame::of(&sheet, options.header).ok_or_else(|| sheet.input.error("the matrix has no rows"))?;
        read(sheet, &frame, options, network)
    }
}

/// The entries that are not 0, row by row.
#[derive(Default)]
struct Entries {
    places: Vec<[u32; 2]>,
    values: Vec<f64>,
    /// For each row, its line and any label.
    rows: Vec<(u64, Option<String>)>,
    /// The first line with `NA` or the like on the diagonal, which only a vertex's own entry may be.
    missing_at: Option<u64>,
}

pub(super) fn read(mut sheet: Sheet, frame: &Frame, options: &Options, network: &mut Builder) -> Result<(), Error> {
    refuse_weight_column(sheet.input, options)?;
    let header_line = sheet.sample.drain(..frame.rows_above).next_back().map_or(1, |row| row.line);
    let (mut entries, mut row, mut are_full) = (Entries::default(), Row::default(), true);
    let mut marks = Marks::default();
    while sheet.next(&mut row)? {
        if options.wants_weights() {
            let marked = frame.value_cells(&row).try_for_each(|cell| marks.add(Mark::of(cell), row.line));
            marked.map_err(|(line, cause)| sheet.input.error_at(line, cause))?;
        }
        let width = frame.columns + usize::from(frame.has_row_labels);
        // Empty cells at the end of a row leave no trace, but blanks cannot make any.
        if row.len() > width || (row.len() < width && (sheet.separator() == ' ' || (are_full && !row.terminated))) {
            return Err(
                sheet.error(&row, format!("this row of the matrix has {} cells, and the others {width}", row.len()))
            );
        }
        are_full &= row.len() == width;
        entries.push(frame, &row).map_err(|cause| sheet.error(&row, cause))?;
    }
    let input = sheet.input;
    let (is_one_mode, prefixes) = sides(frame, &entries).map_err(|cause| input.error_at(input.lines_read(), cause))?;
    let is_asked_for = options.format.as_deref().is_some_and(|format| format.eq_ignore_ascii_case("matrix"));
    let is_labelled = frame.has_row_labels && frame.column_labels.is_some();
    if !is_one_mode && !is_asked_for && !is_labelled {
        let shape = format!("{} rows and {} columns", entries.rows.len(), frame.columns);
        return Err(input.error_at(
            input.lines_read(),
            format!("the matrix has {shape}, so it may be truncated; --format matrix reads it as two-mode"),
        ));
    }
    if let Some((line, label)) = totals(frame, &entries, header_line).filter(|_| options.labels != LabelRule::Text) {
        let cause = format!(
            "{} seems to head the matrix's totals; remove them, or pass --labels text if it is a label",
            quoted(label)
        );
        return Err(input.error_at(line, cause));
    }
    let label_of = |place: usize, own: Option<&String>, other: Option<&String>| {
        own.or(other.filter(|_| is_one_mode)).cloned().unwrap_or_else(|| (place + 1).to_string())
    };
    let (column_label, row_label) =
        (|place| frame.column_labels.as_ref()?.get(place), |place: usize| entries.rows.get(place)?.1.as_ref());
    let rows = (0..entries.rows.len())
        .map(|place| (label_of(place, row_label(place), column_label(place)), entries.rows[place].0));
    let rows = keep(prefixes[0], rows, input, network)?;
    let is_by_position = is_one_mode && has_rows_in_column_order(frame, &entries);
    if let Some(line) = entries.missing_at.filter(|_| !is_by_position) {
        return Err(input.error_at(line, "an entry of the matrix is missing; write 0 where there is no edge"));
    }
    let columns = (0..frame.columns).map(|place| (label_of(place, column_label(place), row_label(place)), header_line));
    let columns = if is_by_position { rows.clone() } else { keep(prefixes[1], columns, input, network)? };
    let is_symmetric = is_by_position && is_symmetric(&entries.places, Some(&entries.values));
    let link = if is_one_mode && !is_symmetric { Link::Directed } else { Link::Undirected };
    for (&[row, column], &value) in
        entries.places.iter().zip(&entries.values).filter(|([row, column], _)| !is_symmetric || row <= column)
    {
        let line = entries.rows[row as usize].0;
        network
            .weighted_edge(rows[row as usize], columns[column as usize], link, value, Some(line))
            .map_err(|cause| input.error_at(line, cause))?;
    }
    if !is_one_mode {
        let labelled = if prefixes[0].is_empty() { "" } else { ", labelled L… and R…" };
        input.note(format!("the matrix is two-mode: its rows and its columns are different vertices{labelled}"));
    } else if rows.iter().collect::<HashSet<_>>() != columns.iter().collect() {
        input.note("the matrix's rows and columns share only some labels; each of the others is a vertex too");
    }
    if entries.values.iter().any(|&value| value != 1.0) {
        note_attributes(input, options);
    }
    Ok(())
}

impl Entries {
    fn push(&mut self, frame: &Frame, row: &Row) -> Result<(), String> {
        let place = self.rows.len();
        for (column, cell) in frame.value_cells(row).take(row.len()).enumerate() {
            if cell.is_empty() || cell == "0" {
                continue;
            } else if column == place && is_missing(cell) {
                self.missing_at.get_or_insert(row.line);
                continue;
            }
            let value =
                decimal(cell).map_err(|cause| format!("the matrix's entry {cause}; write 0 where there is no edge"))?;
            if value != 0.0 {
                self.places.push([place as u32, column as u32]);
                self.values.push(value);
            }
        }
        self.rows.push((row.line, frame.has_row_labels.then(|| row.cell(0).to_owned())));
        let is_too_large = self.places.len() as u64 > caps::EDGES || place as u64 >= caps::VERTICES;
        if is_too_large { Err("the matrix has more rows or entries than the limits".into()) } else { Ok(()) }
    }
}

/// Whether a square matrix is its own transpose, and so lists each undirected edge twice. `places` must be sorted.
/// Without `values` only the pattern counts.
pub(crate) fn is_symmetric(places: &[[u32; 2]], values: Option<&[f64]>) -> bool {
    places.iter().enumerate().all(|(entry, &[row, column])| {
        let mirror = places.binary_search(&[column, row]);
        mirror.is_ok_and(|mirror| values.is_none_or(|values| values[mirror] == values[entry]))
    })
}

fn has_rows_in_column_order(frame: &Frame, entries: &Entries) -> bool {
    let is_alike = |(name, (_, label)): (&String, &(u64, Option<String>))| {
        // Rows `a`, `b` and columns `A`, `B` are a common way to write two sides.
        let differs_in_case = |label: &str| label.len() > 2 && label.to_lowercase() == name.to_lowercase();
        // R calls unnamed columns `V1`, `V2` and so on.
        let is_unnamed = |label: &str| is_number(label) && name.strip_prefix('V') == Some(label);
        label
            .as_ref()
            .is_none_or(|label| unmangled(label) == unmangled(name) || differs_in_case(label) || is_unnamed(label))
    };
    entries.rows.len() == frame.columns && frame.column_labels.iter().flatten().zip(&entries.rows).all(is_alike)
}

/// The line and the label of a last row or column that is named as a sum.
fn totals<'a>(frame: &'a Frame, entries: &'a Entries, header_line: u64) -> Option<(u64, &'a String)> {
    let last_row = entries.rows.last().and_then(|(line, label)| Some((*line, label.as_ref()?)));
    let last_column = frame.column_labels.iter().flatten().last().map(|label| (header_line, label));
    last_row.into_iter().chain(last_column).find(|(_, label)| is_total(label))
}

/// Whether rows and columns are the same vertices, and what must go before the labels of each.
fn sides(frame: &Frame, entries: &Entries) -> Result<(bool, [&'static str; 2]), String> {
    let labels: Vec<&String> = entries.rows.iter().filter_map(|(_, label)| label.as_ref()).collect();
    let names = frame.column_labels.as_deref().unwrap_or_default();
    if has_rows_in_column_order(frame, entries) {
        return Ok((true, ["", ""]));
    } else if labels.is_empty() || names.is_empty() {
        return Ok((false, ["L", "R"]));
    }
    let known: HashSet<&String> = names.iter().collect();
    let shared: Vec<&&String> = labels.iter().filter(|label| known.contains(**label)).collect();
    let is_shared_text = shared.iter().any(|label| !is_number(label));
    if is_shared_text && labels.len() < names.len() && labels.iter().copied().eq(&names[..labels.len()]) {
        return Err(format!(
            "the matrix has {} columns, but its rows end after {}; it may be truncated",
            names.len(),
            labels.len()
        ));
    }
    let is_one_mode = is_shared_text || (shared.len() == labels.len() && labels.len() == names.len());
    Ok((is_one_mode, if is_one_mode || shared.is_empty() { ["", ""] } else { ["L", "R"] }))
}

/// The vertex of each label, which comes with its line.
fn keep(
    prefix: &str,
    labels: impl Iterator<Item = (String, u64)>,
    input: &Input,
    network: &mut Builder,
) -> Result<Vec<Vertex>, Error> {
    let mut seen = HashSet::new();
    let vertex = |(label, line): (String, u64)| {
        let kept = if label.is_empty() {
            Err("a row or a column of the matrix has no label".into())
        } else {
            network.keep_labelled(&format!("{prefix}{label}"))
        };
        let once = |vertex| {
            if seen.insert(vertex) {
                Ok(vertex)
            } else {
                Err(format!("the matrix has the label {} twice", quoted(&label)))
            }
        };
        kept.and_then(once).map_err(|cause| input.error_at(line, cause))
    };
    labels.map(vertex).collect()
}
