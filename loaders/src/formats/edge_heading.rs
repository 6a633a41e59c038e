//! Tells the titles and column names of an edge list from its first edges.

use crate::number::{is_missing, is_number};
use crate::options::Options;
use crate::sheet::{Heading, Row, Sheet};

pub(super) fn take_heading(sheet: &mut Sheet, options: &Options) -> Heading {
    let (numeric, width, blanks) = (sheet.numeric_columns(), sheet.usual_width(), sheet.separator() == ' ');
    let first_filled = sheet.sample.back().and_then(|row| row.cells().position(|cell| !cell.is_empty())).unwrap_or(0);
    let names_choice = |row: &Row| {
        options
            .columns
            .iter()
            .chain(&options.weight_column)
            .any(|choice| !is_number(choice) && row.cells().any(|cell| cell.eq_ignore_ascii_case(choice)))
    };
    let names_ends = |row: &&Row| {
        row.named_ends().or(row.paired_ends()).is_some_and(|ends| !recurs(sheet, row, ends))
            || (row.names_vertex_table([0, 1]) && !recurs(sheet, row, [0, 1]))
            || row.series().is_some_and(|series| !recurs(sheet, row, series) && !recurs(sheet, row, [0, 0]))
            || names_choice(row)
    };
    let top = || sheet.sample.iter().take(8);
    let is_plain_header = |row: &&Row| {
        row.line == sheet.sample[0].line && row.cells().take(2).map(str::to_lowercase).eq(["source", "target"])
    };
    let mut above_numbers = top().take_while(|row| !is_number(row.cell(first_filled)) || row.len() != width);
    let named = above_numbers.find(|row| is_plain_header(row) || names_ends(row)).map(|row| row.line);
    let recurring = top().filter(|row| row.len() == width && recurs(sheet, row, [first_filled, first_filled + 1]));
    let recurring: Vec<u64> = recurring.map(|row| row.line).collect();
    sheet.take_heading(options.header, |row| {
        let mut filled = row.cells().filter(|cell| !cell.is_empty());
        let starts_with_number = filled.next().is_some_and(is_number);
        let is_index_header = first_filled == 0 && row.cell(0).is_empty() && row.len() >= 3;
        if named.is_some_and(|line| row.line <= line) || is_index_header {
            false
        } else if recurring.contains(&row.line) {
            true
        } else if numeric.is_empty() {
            filled.next().is_some() && (!blanks || row.len() <= width.max(3))
        } else if numeric.contains(&first_filled) {
            starts_with_number || (row.len() == width && numeric.iter().any(|&column| is_number(row.cell(column))))
        } else {
            let is_value = |cell: &str| is_number(cell) || (row.len() >= 2 && (cell.is_empty() || is_missing(cell)));
            numeric.iter().any(|&column| is_value(row.cell(column)))
        }
    })
}

pub(super) fn note_guesses(sheet: &mut Sheet, heading: &Heading, options: &Options, ends: [usize; 2], numeric: bool) {
    let mut notes = Vec::new();
    // Unnamed columns are 0 and 1 to pandas.
    let could_be_names =
        |row: &Row| !numeric || (sheet.separator() == ',' && ends.map(|end| row.cell(end)) == ["0", "1"]);
    match (&heading.names, sheet.sample.front()) {
        (Some(names), _) if names.named_ends().is_none() && !(numeric && names.paired_ends().is_some()) => {
            if options.header.is_none() {
                notes.push(format!(
                    "line {} ({}) is read as a header; --no-header makes it an edge",
                    names.line,
                    names.shown()
                ));
            }
            if options.columns.is_empty() && heading.filled.len() > 2 {
                notes.push(format!(
                    "the ends are read from columns {} and {}; --columns chooses others",
                    ends[0] + 1,
                    ends[1] + 1
                ));
            }
        }
        (None, Some(first)) if options.header.is_none() && could_be_names(first) && !recurs(sheet, first, ends) => {
            notes.push(format!(
                "line {} ({}) is read as an edge; --header makes it the column names",
                first.line,
                first.shown()
            ));
        }
        _ => {}
    }
    notes.into_iter().for_each(|note| sheet.input.note(note));
}

/// Whether the `ends` of `row` come up in other rows, as labels such as `start` and `v1` do. Column
/// names come up only in a repeated header.
fn recurs(sheet: &Sheet, row: &Row, ends: [usize; 2]) -> bool {
    let is_in = |end: usize, rows: &dyn Fn(&Row) -> bool| {
        let mut others = sheet.sample.iter().filter(|other| rows(other) && !other.cells().eq(row.cells()));
        !row.cell(end).is_empty() && others.any(|other| other.cells().any(|cell| cell == row.cell(end)))
    };
    ends.iter().any(|&end| is_in(end, &|other| other.line > row.line))
        || ends.iter().all(|&end| is_in(end, &|other| other.line < row.line))
}
