//! Decides which two columns of an edge list hold the ends of an edge.

use super::edge_heading::{note_guesses, take_heading};
use super::edge_weights::{self, WeightPlace};
use crate::error::Error;
use crate::number::{is_number, natural};
use crate::options::Options;
use crate::sheet::{Heading, Row, Sheet};

/// Fewer rows than this count 0, 1, 2 by chance too often to suggest row numbers.
const FEWEST_INDEXED_ROWS: usize = 5;

pub(super) struct EdgeColumns {
    pub(super) ends: [usize; 2],
    /// Present if weights are wanted.
    pub(super) weights: Option<WeightPlace>,
    pub(super) names: Option<Row>,
    /// The number of cells in a row, unless the user chose the columns.
    pub(super) width: Option<usize>,
    /// Both ends are numbers in nearly all sampled rows.
    pub(super) numeric: bool,
}

/// Takes the heading off `sheet` and finds the ends.
pub(super) fn find(sheet: &mut Sheet, options: &Options) -> Result<EdgeColumns, Error> {
    // SNAP names its columns in a comment, so its first row is an edge whatever it says.
    let is_snap = sheet.preamble.iter().any(|(_, comment)| comment.starts_with("# FromNodeId"));
    let options = &Options { header: options.header.or(is_snap.then_some(false)), ..options.clone() };
    let heading = take_heading(sheet, options);
    let ends = match sheet.chosen_columns(&options.columns, &heading)?[..] {
        [] => guess_ends(sheet, &heading)?,
        [from, to] if from != to => [from, to],
        _ => return Err(sheet.input.error("--columns takes two different columns, such as 1,2")),
    };
    let numeric_columns = sheet.numeric_columns();
    let numeric = ends.iter().all(|end| numeric_columns.contains(end));
    note_guesses(sheet, &heading, options, ends, numeric);
    let width = options.columns.is_empty().then(|| sheet.usual_width().max(2));
    let weights = options.wants_weights().then(|| edge_weights::find(sheet, &heading, ends, options)).transpose()?;
    Ok(EdgeColumns { ends, weights, names: heading.names, width, numeric })
}

fn guess_ends(sheet: &Sheet, heading: &Heading) -> Result<[usize; 2], Error> {
    let (first, second, third) = match heading.filled[..] {
        [first, second] => return Ok(heading.names.as_ref().and_then(Row::named_ends).unwrap_or([first, second])),
        [first, second, third, ..] => (first, second, third),
        _ => return Ok([0, 1]),
    };
    let every = |column: usize, holds: &dyn Fn(&str) -> bool| sheet.sample.iter().all(|row| holds(row.cell(column)));
    let (is_whole, is_text) =
        (|column| every(column, &|cell| natural(cell).is_some()), |column| every(column, &|cell| !is_number(cell)));
    let is_constant = |column| every(column, &|cell| cell == sheet.sample[0].cell(column));
    let refuse = |cause: &str, [from, to]: [usize; 2]| {
        let remedy =
            format!("choose the ends with --columns {},{} or --columns {},{}", first + 1, second + 1, from + 1, to + 1);
        Err(sheet.error(&sheet.sample[0], format!("{cause}; {remedy}")))
    };
    if is_matrix(sheet) {
        let cause =
            "this looks like an adjacency matrix; save it as an edge list or Matrix Market, or pass --columns 1,2";
        return Err(sheet.error(&sheet.sample[0], cause));
    }
    if let Some(names) = &heading.names {
        // R's write.table leaves out the name of its row numbers; others leave out that of the weights.
        let is_short = names.len() + 1 == sheet.usual_width() && is_whole(first);
        let shift = usize::from(is_short && (is_text(second) || (sheet.sample[0].starts_quoted && is_whole(third))));
        let rises = sheet.sample.iter().map(|row| natural(row.cell(first))).is_sorted_by(|a, b| a < b);
        if is_short && shift == 0 && rises && is_whole(third) {
            return refuse("the header is one name short, so the first column could be row numbers", [second, third]);
        }
        if let Some(ends) = names.named_ends().or(names.paired_ends()).or(names.lettered_ends()) {
            return Ok(ends.map(|end| end + shift));
        } else if shift == 1 || names.names_index(first) {
            return Ok([second, third]);
        }
    }
    let are_alike = (is_whole(second) && is_whole(third)) || (is_text(second) && is_text(third));
    let is_relation = (sheet.sample.len() > 1 && is_constant(second)) || sheet.input.name().ends_with(".sif");
    if every(second, &|cell| ["->", "--", "<->", "=>", "→"].contains(&cell)) {
        Ok([first, third])
    } else if is_relation && is_text(second) && (is_text(third) == is_text(first)) && !is_constant(third) {
        refuse("the second column could be vertices or the kind of relation", [first, third])
    } else if sheet.sample.len() >= FEWEST_INDEXED_ROWS && sheet.counts_rows(first) && are_alike && !is_constant(third)
    {
        refuse("the first column could be vertices or row numbers", [second, third])
    } else {
        Ok([first, second])
    }
}

/// Whether the rows are a square of numbers with zeros down its diagonal, perhaps after their labels,
/// or too wide for edges and their attributes.
fn is_matrix(sheet: &Sheet) -> bool {
    const WIDEST_EDGE_ROW: usize = 100;
    let (width, rows) = (sheet.usual_width(), sheet.sample.len());
    let has_zero_diagonal = |labels: usize| {
        sheet.sample.iter().enumerate().all(|(place, row)| natural(row.cell(labels + place)) == Some(0))
    };
    let is_square = width
        .checked_sub(rows)
        .is_some_and(|labels| labels <= 1 && rows >= 3 && (rows > 6 || has_zero_diagonal(labels)));
    (is_square || width > WIDEST_EDGE_ROW) && sheet.sample.iter().all(|row| row.cells().skip(1).all(is_number))
}
