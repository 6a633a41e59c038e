//! Decides which two columns of an edge list hold the ends of an edge.

use super::edge_evidence::Evidence;
use super::edge_heading::{note_guesses, take_heading};
use super::edge_weights::{self, WeightPlace};
use crate::error::Error;
use crate::number::natural;
use crate::options::Options;
use crate::sheet::{Row, Sheet};

pub(super) struct EdgeColumns {
    pub(super) ends: [usize; 2],
    /// Present if weights are wanted.
    pub(super) weights: Option<WeightPlace>,
    pub(super) names: Option<Row>,
    /// The number of cells in a row, unless the user chose the columns.
    pub(super) width: Option<usize>,
    /// Both ends are numbers in nearly all sampled rows.
    pub(super) numeric: bool,
    /// Nothing names the ends, and the table has more in it than edges with a weight.
    pub(super) is_doubtful: bool,
}

/// Takes the heading off `sheet` and finds the ends.
pub(super) fn find(sheet: &mut Sheet, options: &Options) -> Result<EdgeColumns, Error> {
    // SNAP names its columns in a comment, so its first row is an edge whatever it says.
    let is_snap = sheet.preamble.iter().any(|(_, comment)| comment.starts_with("# FromNodeId"));
    let options = &Options { header: options.header.or(is_snap.then_some(false)), ..options.clone() };
    let heading = take_heading(sheet, options);
    let ends = match sheet.chosen_columns(&options.columns, &heading)?[..] {
        [] => guess_ends(&Evidence { sheet, heading: &heading }, options)
            .map_err(|cause| sheet.error(&sheet.sample[0], cause))?,
        [from, to] if from != to => [from, to],
        _ => return Err(sheet.input.error("--columns takes two different columns, such as 1,2")),
    };
    // Cells that list several vertices get only a note under named ends. `guess_ends` has refused them elsewhere.
    if !is_told(options)
        && heading.names.as_ref().and_then(Row::named_ends).is_some()
        && let Some(doubt) = (Evidence { sheet, heading: &heading }).listed_ends(ends)
    {
        sheet.input.note(doubt);
    }
    let numeric_columns = sheet.numeric_columns();
    let numeric = ends.iter().all(|end| numeric_columns.contains(end));
    note_guesses(sheet, &heading, options, ends, numeric);
    let width = options.columns.is_empty().then(|| sheet.usual_width().max(2));
    let weights = options.wants_weights().then(|| edge_weights::find(sheet, &heading, ends, options)).transpose()?;
    let is_named = |names: &Row| names.named_ends().or(names.paired_ends()).or(names.lettered_ends()).is_some();
    let is_doubtful =
        !is_told(options) && heading.names.as_ref().map_or(heading.filled.len() > 3, |names| !is_named(names));
    Ok(EdgeColumns { ends, weights, names: heading.names, width, numeric, is_doubtful })
}

/// Whether the user has said that the file is a list of edges, and of nothing else.
pub(crate) fn is_told(options: &Options) -> bool {
    !options.columns.is_empty()
        || options.format.as_deref().is_some_and(|format| format.eq_ignore_ascii_case("edgelist"))
}

/// The columns that the header or an arrow marks, or else the first two, if no evidence is against them.
pub(crate) fn guess_ends(evidence: &Evidence, options: &Options) -> Result<[usize; 2], String> {
    let (first, second, third) = match evidence.heading.filled[..] {
        [first, second, ref rest @ ..] => (first, second, rest.first().copied()),
        _ => return Ok([0, 1]),
    };
    let choose = |cause: &str, [from, to]: [usize; 2]| {
        format!(
            "{cause}; choose the ends with --columns {},{} or --columns {},{}",
            from + 1,
            to + 1,
            first + 1,
            second + 1
        )
    };
    let named = evidence.heading.names.as_ref().and_then(Row::named_ends);
    let marked = match third {
        None => named,
        Some(third) => marked_ends(evidence, [first, second, third]).map_err(|cause| choose(cause, [second, third]))?,
    };
    let ends = marked.unwrap_or([first, second]);
    let is_guess = !is_told(options) && named.is_none();
    if let Some(cause) = evidence.broken_labels(ends).or_else(|| is_guess.then(|| evidence.listed_ends(ends)).flatten())
    {
        return Err(cause);
    } else if is_guess && evidence.are_entries(ends) {
        return Err("this could be a matrix with something more in it; keep its labels, first, and its entries for --format matrix, or pass --format edgelist if its rows are edges".into());
    } else if marked.is_some() {
        return Ok(ends);
    }
    let other_table = || evidence.other_table().map(String::from).or_else(|| evidence.further_ends(ends));
    let better_pair = third.and_then(|third| evidence.better_pair([first, second, third]));
    match (if is_told(options) { None } else { other_table() }, better_pair) {
        (Some(cause), None) => Err(cause),
        (Some(table), Some((cause, better))) => Err(format!("{table}. Or {}", choose(cause, better))),
        (None, Some((cause, better))) => Err(choose(cause, better)),
        (None, None) => Ok(ends),
    }
}

/// The ends among at least three columns, if their names or an arrow between them say which.
pub(crate) fn marked_ends(
    evidence: &Evidence,
    [first, second, third]: [usize; 3],
) -> Result<Option<[usize; 2]>, &'static str> {
    let (sheet, heading) = (evidence.sheet, evidence.heading);
    if let Some(names) = &heading.names {
        // R's write.table leaves out the name of its row numbers; others leave out that of the weights.
        let is_short = names.len() + 1 == sheet.usual_width() && evidence.is_whole(first);
        let shift = usize::from(
            is_short && (evidence.is_text(second) || (sheet.sample[0].starts_quoted && evidence.is_whole(third))),
        );
        let rises = sheet.sample.iter().map(|row| natural(row.cell(first))).is_sorted_by(|a, b| a < b);
        if is_short && shift == 0 && rises && evidence.is_whole(third) {
            return Err("the header is one name short, so the first column could be row numbers");
        } else if let Some(ends) = names.named_ends().or(names.paired_ends()).or(names.lettered_ends()) {
            return Ok(Some(ends.map(|end| end + shift)));
        } else if shift == 1 || names.names_index(first) {
            return Ok(Some([second, third]));
        }
    }
    let is_arrow =
        |columns: &&[usize]| evidence.every(columns[1], |cell| ["->", "--", "<->", "=>", "→", "|"].contains(&cell));
    Ok(heading.filled.windows(3).find(is_arrow).map(|columns| [columns[0], columns[2]]))
}
