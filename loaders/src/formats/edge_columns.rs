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
    note_guesses(table, &heading, options, ends, numeric);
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
    // Labels such as `start` and `v1` come up in other rows; column names only in a repeated header.
    let recurs = |row: &Row, ends: [usize; 2]| {
        let is_in = |end: usize, rows: &dyn Fn(&Row) -> bool| {
            let mut others = table.sample.iter().filter(|other| rows(other) && !other.cells().eq(row.cells()));
            !row.cell(end).is_empty() && others.any(|other| other.cells().any(|cell| cell == row.cell(end)))
        };
        ends.iter().any(|&end| is_in(end, &|other| other.line > row.line))
            || ends.iter().all(|&end| is_in(end, &|other| other.line < row.line))
    };
    let names_ends =
        |row: &&Row| row.named_ends().or(row.paired_ends()).is_some_and(|ends| !recurs(row, ends)) || names_choice(row);
    let top = || table.sample.iter().take(8);
    let is_plain_header = |row: &&Row| {
        row.line == table.sample[0].line && row.cells().take(2).map(str::to_lowercase).eq(["source", "target"])
    };
    let mut above_numbers =
        top().take_while(|row| !is_number(row.cell(first_filled)) || row.len() != table.usual_width());
    let named = above_numbers.find(|row| is_plain_header(row) || names_ends(row)).map(|row| row.line);
    let recurring =
        top().filter(|row| row.len() == table.usual_width() && recurs(row, [first_filled, first_filled + 1]));
    let recurring: Vec<u64> = recurring.map(|row| row.line).collect();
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

fn note_guesses(table: &mut Table, heading: &Heading, options: &Options, ends: [usize; 2], numeric: bool) {
    let mut notes = Vec::new();
    // Unnamed columns are 0 and 1 to pandas.
    let could_be_names =
        |row: &Row| !numeric || (table.separator() == ',' && ends.map(|end| row.cell(end)) == ["0", "1"]);
    match (&heading.names, table.sample.front()) {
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
        (None, Some(first)) if options.header.is_none() && could_be_names(first) && !recurs(table, ends) => {
            notes.push(format!(
                "line {} ({}) is read as an edge; --header makes it the column names",
                first.line,
                first.shown()
            ));
        }
        _ => {}
    }
    notes.into_iter().for_each(|note| table.input.note(note));
}

fn guess_ends(table: &Table, heading: &Heading) -> Result<[usize; 2], Error> {
    let (first, second, third) = match heading.filled[..] {
        [first, second] => return Ok(heading.names.as_ref().and_then(Row::named_ends).unwrap_or([first, second])),
        [first, second, third, ..] => (first, second, third),
        _ => return Ok([0, 1]),
    };
    let every = |column: usize, holds: &dyn Fn(&str) -> bool| table.sample.iter().all(|row| holds(row.cell(column)));
    let (is_whole, is_text) =
        (|column| every(column, &|cell| natural(cell).is_some()), |column| every(column, &|cell| !is_number(cell)));
    let is_constant = |column| every(column, &|cell| cell == table.sample[0].cell(column));
    let refuse = |cause: &str, [from, to]: [usize; 2]| {
        let remedy =
            format!("choose the ends with --columns {},{} or --columns {},{}", first + 1, second + 1, from + 1, to + 1);
        Err(table.error(&table.sample[0], format!("{cause}; {remedy}")))
    };
    if let Some(names) = heading.names.as_ref().filter(|_| !is_matrix(table)) {
        // R's write.table leaves out the name of its row numbers; others leave out that of the weights.
        let is_short = names.len() + 1 == table.usual_width() && is_whole(first);
        let shift = usize::from(is_short && (is_text(second) || (table.sample[0].starts_quoted && is_whole(third))));
        let rises = table.sample.iter().map(|row| natural(row.cell(first))).is_sorted_by(|a, b| a < b);
        if is_short && shift == 0 && rises && is_whole(third) {
            return refuse("the header is one name short, so the first column could be row numbers", [second, third]);
        }
        let find = |name: &str| names.cells().position(|cell| cell.eq_ignore_ascii_case(name));
        let letters =
            || [("u", "v"), ("i", "j"), ("a", "b")].into_iter().find_map(|(from, to)| Some([find(from)?, find(to)?]));
        if let Some(ends) = names.named_ends().or(names.paired_ends()).or_else(letters) {
            return Ok(ends.map(|end| end + shift));
        } else if shift == 1 || names.names_index(first) {
            return Ok([second, third]);
        }
    }
    let are_alike = (is_whole(second) && is_whole(third)) || (is_text(second) && is_text(third));
    let is_relation = (table.sample.len() > 1 && is_constant(second)) || table.input.name().ends_with(".sif");
    if is_matrix(table) {
        Err(table.error(
            &table.sample[0],
            "this looks like an adjacency matrix; save it as an edge list or Matrix Market, or pass --columns 1,2",
        ))
    } else if every(second, &|cell| ["->", "--", "<->", "=>", "→"].contains(&cell)) {
        Ok([first, third])
    } else if is_relation && is_text(second) && (is_text(third) == is_text(first)) && !is_constant(third) {
        refuse("the second column could be vertices or the kind of relation", [first, third])
    } else if table.sample.len() >= FEWEST_INDEXED_ROWS && table.counts_rows(first) && are_alike && !is_constant(third)
    {
        refuse("the first column could be vertices or row numbers", [second, third])
    } else {
        Ok([first, second])
    }
}

/// Whether the rows are a square of numbers with zeros down its diagonal, perhaps after their labels,
/// or too wide for edges and their attributes.
fn is_matrix(table: &Table) -> bool {
    const WIDEST_EDGE_ROW: usize = 100;
    let (width, rows) = (table.usual_width(), table.sample.len());
    let has_zero_diagonal = |labels: usize| {
        table.sample.iter().enumerate().all(|(place, row)| natural(row.cell(labels + place)) == Some(0))
    };
    let is_square = width
        .checked_sub(rows)
        .is_some_and(|labels| labels <= 1 && rows >= 3 && (rows > 6 || has_zero_diagonal(labels)));
    (is_square || width > WIDEST_EDGE_ROW) && table.sample.iter().all(|row| row.cells().skip(1).all(is_number))
}

/// Whether a label of the first row comes up again, which a column name would not.
fn recurs(table: &Table, ends: [usize; 2]) -> bool {
    let is_in_first = |label: &str| ends.iter().any(|&end| table.sample[0].cell(end) == label);
    table.sample.iter().skip(1).any(|row| ends.iter().any(|&end| is_in_first(row.cell(end))))
}
