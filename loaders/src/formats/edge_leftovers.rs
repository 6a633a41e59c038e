//! Asks whether a reading as edges explains the whole table.
//!
//! Nearly any table has two columns that could be ends. What gives the others away is the rest: a list of edges has
//! attributes there, and they have more vertices.

use std::collections::HashSet;

use super::edge_evidence::{Evidence, WIDEST_UNNAMED_ROW};
use super::matrix_frame::Frame;
use crate::error::quoted;
use crate::number::{is_missing, is_number, natural};
use crate::sheet::{Row, Sheet, is_label_name};

pub(super) const ON_ITS_SIDE: &str = "each column seems to be an edge, as in an `edge_index`; transpose it, as \
                                      numpy.loadtxt(FILE).T does, or pass --format edgelist if each row is one";

/// Whether the table is a row of sources above a row of targets, and perhaps one of weights.
pub(super) fn is_on_its_side(sheet: &Sheet, frame: &Frame, is_like_matrix: bool) -> bool {
    let mut rows = Vec::from_iter(sheet.sample.iter().skip(frame.rows_above));
    if Row::of(rows.iter().take(3).map(|row| row.cell(0)), 0).named_ends() == Some([0, 1]) && rows.len() <= 3 {
        return frame.columns > 2;
    } else if is_like_matrix && rows.iter().any(|row| !is_number(row.cell(0))) {
        return false;
    }
    // pandas numbers unnamed columns from 0.
    if rows.len() == 3 && rows[0].cells().zip(0..).all(|(name, number)| natural(name) == Some(number)) {
        let has_loop = rows[0].cells().zip(rows[1].cells()).any(|(name, source)| name == source);
        rows.drain(..usize::from(has_loop));
    }
    if frame.names_ends || frame.columns <= rows.len().max(2) || !(1..=3).contains(&rows.len()) {
        return false;
    }
    let numbers = |row: &&Row| frame.value_cells(row).map(natural).collect::<Option<Vec<u64>>>();
    let Some(ends) = rows.iter().take(2).map(numbers).collect::<Option<Vec<_>>>() else { return false };
    let labels: HashSet<u64> = ends.iter().flatten().copied().collect();
    // A few edges with their attributes can have this shape, so narrow rows must also look like a small graph.
    let is_small_graph = |sources: &[u64], targets: &[u64]| {
        let is_dense = labels.iter().all(|&label| label <= labels.len() as u64 + 1);
        labels.len() > 2
            && frame.columns > 3
            && is_dense
            && sources.iter().zip(targets).all(|(source, target)| source != target)
    };
    // A matrix has mostly zeros.
    let has_many_labels = frame.columns > WIDEST_UNNAMED_ROW && labels.len() > 3;
    has_many_labels || matches!(&ends[..], [sources, targets] if is_small_graph(sources, targets))
}

impl Evidence<'_, '_> {
    /// Why the cells of the second end seem to list several vertices, as the answers in a survey do.
    pub(super) fn listed_ends(&self, [first, second]: [usize; 2]) -> Option<String> {
        let heads: HashSet<&str> = self.sheet.sample.iter().map(|row| row.cell(first)).collect();
        let lists_heads =
            |cell: &&str| !heads.contains(cell) && cell.split([',', ';', '|']).all(|part| heads.contains(part.trim()));
        // Beside a row of zeros, `1,0` is a number with a decimal comma.
        let cells = self.sheet.sample.iter().map(|row| row.cell(second)).filter(|cell| !cell.ends_with(",0"));
        cells.filter(lists_heads).nth(1).map(|cell| {
            format!(
                "{} seems to list several vertices; give each a row of its own, or pass --columns {},{} if it is one label",
                quoted(cell),
                first + 1,
                second + 1
            )
        })
    }

    /// Why the columns beside the `ends` seem to hold more neighbours of the first, as the nominations in a survey do.
    pub(super) fn further_ends(&self, [first, second]: [usize; 2]) -> Option<String> {
        let (sheet, names) = (self.sheet, self.heading.names.as_ref());
        let heads: HashSet<&str> = sheet.sample.iter().map(|row| row.cell(first)).collect();
        let is_keyed = heads.len() == sheet.sample.len();
        let nominates = |&column: &usize| {
            let is_somebody =
                |cell: &str| !cell.is_empty() && !is_missing(cell) && (cell != "0" || heads.contains("0"));
            let rows = || sheet.sample.iter().filter(|row| is_somebody(row.cell(column)));
            let named: HashSet<&str> = rows().map(|row| row.cell(column)).collect();
            let known = named.intersection(&heads).count();
            // Beyond the sample there are further heads.
            let are_heads = if sheet.is_whole { 4 * known >= 3 * named.len() } else { known > 0 };
            // Weights and times of adoption can be among the labels too, but take few values, or hit their own row.
            let loops = rows().filter(|row| row.cell(column) == row.cell(first)).count();
            are_heads && known >= 2 && 4 * named.len() >= heads.len().min(rows().count()) && 10 * loops < rows().count()
        };
        let others = self.heading.filled.iter().copied().filter(|&column| column != first);
        let nominations = Vec::from_iter(others.filter(nominates));
        let left_out = Vec::from_iter(nominations.iter().copied().filter(|&column| column != second));
        let is_series = |names: &Row| {
            let stem = |column: usize| names.cell(column).trim_end_matches(|c: char| c.is_ascii_digit());
            nominations.windows(2).any(|pair| !stem(pair[0]).is_empty() && stem(pair[0]) == stem(pair[1]))
        };
        let is_survey = match names {
            Some(names) => is_series(names) || (is_keyed && (is_label_name(names.cell(first)) || left_out.len() >= 2)),
            None => is_keyed && left_out.len() >= 2 && heads.len() >= 5,
        };
        let all = Vec::from_iter([first].iter().chain(&nominations).map(|column| (column + 1).to_string()));
        left_out.first().filter(|_| is_survey).map(|column| {
            format!(
                "column {} seems to name vertices too, as the nominations in a survey do; --format adjlist --columns {} \
                 reads a vertex and its neighbours from those columns, and --columns {},{} one edge a row",
                column + 1,
                all.join(","),
                first + 1,
                second + 1
            )
        })
    }
}
