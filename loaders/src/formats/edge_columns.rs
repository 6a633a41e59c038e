//! Decides which two columns of an edge list hold the ends of an edge.

use crate::error::Error;
use crate::number::{is_number, natural};
use crate::options::Options;
use crate::table::{Heading, Row, Table};

/// Fewer rows than this count 0, 1, 2 by chance too often to suggest row numbers.
const FEWEST_INDEXED_ROWS: usize = 5;

pub(super) struct EdgeColumns {
    pub(super) ends: [usize; 2],
    pub(super) names: Option<Row>,
    /// The number of cells in a row, unless the user chose the columns.
    pub(super) width: Option<usize>,
    /// Both ends are numbers in nearly all sampled rows.
    pub(super) numeric: bool,
}

/// Takes the heading off `table` and finds the ends.
pub(super) fn find(table: &mut Table, options: &Options) -> Result<EdgeColumns, Error> {
    // SNAP names its columns in a comment, so its first row is an edge whatever it says.
    let is_snap = table.preamble.iter().any(|(_, comment)| comment.starts_with("# FromNodeId"));
    let options = &Options { header: options.header.or(is_snap.then_some(false)), ..options.clone() };
    let heading = take_heading(table, options);
    let ends = match table.chosen_columns(&options.columns, &heading)?[..] {
        [] => guess_ends(table, &heading)?,
        [from, to] if from != to => [from, to],
        _ => return Err(table.input.error("--columns takes two different columns, such as 1,2")),
    };
    let numeric_columns = table.numeric_columns();
    let numeric = ends.iter().all(|end| numeric_columns.contains(end));
    match (&heading.names, options.header, table.sample.front()) {
        (Some(names), None, _) if names.named_ends().or(names.paired_ends()).is_none() => {
            table.input.note(format!(
                "line {} ({}) is read as a header; --no-header makes it an edge",
                names.line,
                names.shown()
            ));
        }
        (None, None, Some(first)) if !numeric && !recurs(table, ends) => {
            let note = format!(
                "line {} ({}) is read as an edge; --header makes it the column names",
                first.line,
                first.shown()
            );
            table.input.note(note);
        }
        _ => {}
    }
    let width = options.columns.is_empty().then(|| table.usual_width().max(2));
    Ok(EdgeColumns { ends, names: heading.names, width, numeric })
}

fn take_heading(table: &mut Table, options: &Options) -> Heading {
    let numeric = table.numeric_columns();
    let first_filled = table.sample.back().and_then(|row| row.cells().position(|cell| !cell.is_empty())).unwrap_or(0);
    let names_choice = |row: &Row| {
        options
            .columns
            .iter()
            .any(|choice| !is_number(choice) && row.cells().any(|cell| cell.eq_ignore_ascii_case(choice)))
    };
    // Labels such as `v1` and `node_a` come up again further down; column names do not.
    let is_unique = |row: &Row, ends: [usize; 2]| {
        !table.sample.iter().any(|other| {
            other.line > row.line
                && other.cells().any(|cell| !cell.is_empty() && ends.iter().any(|&end| row.cell(end) == cell))
        })
    };
    let names_ends = |row: &&Row| {
        row.named_ends().is_some() || row.paired_ends().is_some_and(|ends| is_unique(row, ends)) || names_choice(row)
    };
    let named = table
        .sample
        .iter()
        .take(8)
        .take_while(|row| !is_number(row.cell(first_filled)) || row.len() != table.usual_width())
        .find(names_ends)
        .map(|row| row.line);
    let recurring = table
        .sample
        .iter()
        .take(8)
        .filter(|row| row.len() == table.usual_width() && !is_unique(row, [first_filled, first_filled + 1]));
    let recurring: Vec<u64> = recurring
        .filter(|row| !table.sample.iter().any(|other| other.line > row.line && other.cells().eq(row.cells())))
        .map(|row| row.line)
        .collect();
    let (width, blanks) = (table.usual_width(), table.separator() == ' ');
    table.take_heading(options.header, |row| {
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
            numeric.iter().any(|&column| is_number(row.cell(column)) || (row.cell(column).is_empty() && row.len() >= 2))
        }
    })
}

fn guess_ends(table: &mut Table, heading: &Heading) -> Result<[usize; 2], Error> {
    let (first, second, third) = match heading.filled[..] {
        [first, second] => (first, second, None),
        [first, second, third, ..] => (first, second, Some(third)),
        _ => (0, 1, None),
    };
    let indexed = third.filter(|_| table.counts_rows(first));
    if let Some(names) = &heading.names {
        // R's write.table leaves the name of the row numbers out.
        let shift = usize::from(indexed.is_some() && names.len() + 1 == table.usual_width());
        if let Some(ends) = names.named_ends().or(names.paired_ends()) {
            return Ok(ends.map(|end| end + shift));
        } else if let Some(third) = third.filter(|_| shift == 1 || names.names_index(first)) {
            table.input.note("the first column is read as row numbers; --columns chooses the two ends");
            return Ok([second, third]);
        }
    }
    if let Some(third) = indexed.filter(|_| table.sample.len() >= FEWEST_INDEXED_ROWS) {
        let is_whole = |column| table.sample.iter().all(|row| natural(row.cell(column)).is_some());
        let is_text = |column| table.sample.iter().all(|row| !is_number(row.cell(column)));
        let varies = table.sample.iter().any(|row| row.cell(third) != table.sample[0].cell(third));
        if varies && ((is_whole(second) && is_whole(third)) || (is_text(second) && is_text(third))) {
            let remedy = format!(
                "choose the ends with --columns {},{} or --columns {},{}",
                first + 1,
                second + 1,
                second + 1,
                third + 1
            );
            return Err(
                table.error(&table.sample[0], format!("the first column could be vertices or row numbers; {remedy}"))
            );
        }
    }
    Ok([first, second])
}

/// Whether a label of the first row comes up again, which a column name would not.
fn recurs(table: &Table, ends: [usize; 2]) -> bool {
    let is_in_first = |label: &str| ends.iter().any(|&end| table.sample[0].cell(end) == label);
    table.sample.iter().skip(1).any(|row| ends.iter().any(|&end| is_in_first(row.cell(end))))
}
