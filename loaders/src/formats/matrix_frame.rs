//! Where a table of numbers has its labels, and whether it is a matrix and no edge list.

use std::collections::HashSet;

use crate::number::{decimal, is_missing, is_number, natural};
use crate::sheet::{Row, Sheet, is_label_name};

/// The error for [`Likeness::Perhaps`], and the note for [`Likeness::Certain`].
pub(crate) const COULD_BE_MATRIX: &str =
    "this could be a matrix; --format matrix reads it so, and --format edgelist as a list of edges";
pub(crate) const READ_AS_MATRIX: &str = "it is read as a matrix; --format edgelist reads its rows as edges";

/// Wider than edges with their attributes ever are.
const WIDEST_EDGE_ROW: usize = 100;

/// The rows and the column round a matrix's values.
pub(crate) struct Frame {
    /// The rows above the values: titles, and last any header.
    pub(super) rows_above: usize,
    pub(super) column_labels: Option<Vec<String>>,
    pub(super) has_row_labels: bool,
    pub(super) columns: usize,
    /// The header leaves the cell above the row labels empty, or out.
    has_blank_corner: bool,
    pub(super) names_ends: bool,
}

#[derive(PartialEq)]
pub(crate) enum Likeness {
    No,
    Perhaps,
    Certain,
}

fn is_text(cell: &str) -> bool {
    !cell.is_empty() && !is_number(spelled_entry(cell)) && !is_missing(cell)
}

/// An entry in digits, even if pandas, R or Excel wrote it as a truth value.
pub(super) fn spelled_entry(cell: &str) -> &str {
    match cell {
        "True" | "TRUE" | "true" => "1",
        "False" | "FALSE" | "false" => "0",
        _ => cell,
    }
}

/// A label without what R changes when it makes it a column's name.
pub(super) fn unmangled(label: &str) -> String {
    let plain: String = label.chars().filter(|c| c.is_alphanumeric()).collect();
    plain.strip_prefix('X').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())).unwrap_or(&plain).to_owned()
}

impl Frame {
    /// `header` overrides the guess. `None` if there are no rows.
    pub(crate) fn of(sheet: &Sheet, header: Option<bool>) -> Option<Self> {
        let widest = sheet.sample.iter().map(Row::len).max()?;
        let is_title = |row: &&Row| row.len() <= 2 && row.len() + 3 <= widest && row.cells().all(is_text);
        let titles = sheet.sample.iter().take_while(is_title).count();
        let (first, body) = (sheet.sample.get(titles)?, || sheet.sample.iter().skip(titles + 1));
        let (corner, names) = (first.cell(0), || first.cells().skip(1));
        let is_short =
            body().map(Row::len).max() == Some(first.len() + 1) && (first.starts_quoted || first.cells().all(is_text));
        let names_rise = first.len() >= 4 && names().map(natural).is_sorted_by(|a, b| a.is_some() && a < b);
        let is_named_corner =
            is_text(corner) && !names().any(is_text) && (names_rise || !body().any(|row| is_text(row.cell(0))));
        let has_blank_corner = corner.is_empty() || is_short;
        // pandas numbers unnamed columns from 0, which leaves one row too many for a square.
        let is_numbered = first.len() >= 4
            && first.cells().map(natural).eq((0..first.len() as u64).map(Some))
            && body().count() == first.len();
        let has_header = header.unwrap_or(has_blank_corner || is_named_corner || is_numbered || names().any(is_text));
        let rows_above = titles + usize::from(has_header);
        let has_row_labels = sheet.sample.iter().skip(rows_above).any(|row| is_text(row.cell(0)))
            || (has_header && (has_blank_corner || is_named_corner || is_label_name(corner)));
        let column_labels: Option<Vec<String>> = has_header
            .then(|| first.cells().skip(usize::from(has_row_labels && !is_short)).map(str::to_owned).collect());
        // `V1` and `V2` are no pair if the series goes on.
        let is_pair = |&[from, _]: &[usize; 2]| {
            let third = first.cell(from).replace('1', "3");
            third == first.cell(from) || first.cells().all(|name| name != third)
        };
        Some(Self {
            rows_above,
            columns: column_labels.as_ref().map_or(widest - usize::from(has_row_labels), Vec::len),
            column_labels,
            has_row_labels,
            has_blank_corner: has_header && has_blank_corner,
            names_ends: has_header && first.named_ends().or(first.paired_ends().filter(is_pair)).is_some(),
        })
    }

    pub(super) fn value_cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> + use<'r> {
        let first = usize::from(self.has_row_labels);
        (first..first + self.columns).map(|column| spelled_entry(row.cell(column)))
    }

    /// The sampled values, with 0 for an empty or missing one; `None` if any is text, or out of the frame.
    fn values(&self, sheet: &Sheet) -> Option<Vec<Vec<f64>>> {
        let width = self.columns + usize::from(self.has_row_labels);
        let value = |cell: &str| if cell.is_empty() || is_missing(cell) { Some(0.0) } else { decimal(cell).ok() };
        let values_of = |row: &Row| {
            let fits =
                row.len() == width || (row.len() < width && sheet.separator() != ' ' && self.column_labels.is_some());
            self.value_cells(row).map(value).collect::<Option<Vec<f64>>>().filter(|_| fits)
        };
        // A few wide rows among very many short ones would take memory out of all proportion.
        let cells: usize = sheet.sample.iter().map(Row::len).sum();
        sheet
            .sample
            .iter()
            .skip(self.rows_above)
            .map(|row| values_of(row).filter(|_| self.columns * sheet.sample.len() <= 1000 * cells))
            .collect()
    }

    /// What the sample says of the table being a matrix.
    pub(crate) fn likeness(&self, sheet: &Sheet) -> Likeness {
        let Some(values) = self.values(sheet).filter(|values| values.len() >= 2 && self.columns >= 2) else {
            return Likeness::No;
        };
        let labels: Vec<&str> =
            sheet.sample.iter().skip(self.rows_above).filter(|_| self.has_row_labels).map(|row| row.cell(0)).collect();
        if labels.iter().collect::<HashSet<_>>().len() < labels.len() {
            return Likeness::No;
        }
        let (size, cells) = (self.columns, || values.iter().flatten());
        let is_square = sheet.is_whole && values.len() == size;
        let is_binary = cells().all(|&value| value == 0.0 || value == 1.0);
        let is_hollow = is_square && (0..size).all(|place| values[place][place] == 0.0);
        let is_symmetric =
            is_square && (0..size).all(|row| (0..row).all(|column| values[row][column] == values[column][row]));
        let has_text_labels = labels.iter().any(|label| is_text(label));
        if let Some(names) = self.column_labels.as_ref().filter(|_| self.has_row_labels) {
            let names: HashSet<String> = names.iter().map(|name| unmangled(name)).collect();
            let are_shared = labels.iter().all(|label| names.contains(&unmangled(label)));
            if are_shared && (has_text_labels || size > 4 || (is_square && (is_binary || is_hollow || is_symmetric))) {
                return Likeness::Certain;
            }
        }
        let zeros_in =
            |column: usize| values.iter().filter(|row| row[column] == 0.0).count() as f64 / values.len() as f64;
        let zeros = (0..size).map(zeros_in).sum::<f64>() / size as f64;
        let is_framed = has_text_labels && self.column_labels.is_some();
        // Three numbers a row is also the commonest shape of an edge list.
        let is_wide = size + usize::from(self.has_row_labels) > 3;
        let has_square_signs = is_square && size >= 3 && (is_binary || is_hollow || is_symmetric);
        let has_fractions_as_ends =
            !self.has_row_labels && values.iter().any(|row| row[..2].iter().any(|value| value.fract() != 0.0));
        if self.names_ends {
            Likeness::No
        } else if (has_square_signs && (is_wide || (is_binary && is_symmetric && is_hollow)))
            || (is_framed && is_binary && (is_wide || self.has_blank_corner))
            || (is_framed && self.has_blank_corner && is_wide && zeros >= 0.25)
            || (size > WIDEST_EDGE_ROW && zeros >= 0.5)
        {
            Likeness::Certain
        } else if (has_square_signs && (is_hollow || is_binary))
            || (is_square && (size > 6 || (size >= 3 && has_fractions_as_ends)))
            || (is_framed && self.has_blank_corner)
            || (is_wide && is_binary && values.len() >= 3)
            || (size >= 5 && zeros.min(zeros_in(0)).min(zeros_in(1)) >= 0.4)
            || size > WIDEST_EDGE_ROW
        {
            Likeness::Perhaps
        } else {
            Likeness::No
        }
    }
}
