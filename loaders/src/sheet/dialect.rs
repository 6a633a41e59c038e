//! Works out a table's separator, and which of its lines are comments.

use super::{Row, Shape, header};
use crate::number::is_number;

/// In order of preference: a comma is likelier than the others to be part of a cell.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// Lines never hold this, so as a separator it leaves them whole.
const NO_SEPARATOR: char = '\0';
const MARKERS: [char; 2] = ['#', '%'];
/// What `workbook` writes for a formula whose value the file lacks. Errors quote it, and so explain it.
pub(crate) const UNCALCULATED: &str = "#formula with no value: open and save the file in Excel";

#[derive(PartialEq)]
pub(super) enum LineKind {
    Data,
    Skipped,
    /// Such as `#rust,#go` among text labels: an edge between hashtags, or one commented out.
    Unclear,
}

pub(super) struct Dialect {
    pub(super) separator: char,
    comments: Option<String>,
    /// The cells in a row, if labels are text and so might start with a comment marker.
    text_width: Option<usize>,
}

/// The separator in Excel's `sep=;` line.
pub(super) fn declared_separator(line: &str) -> Option<char> {
    let line = line.trim_matches('"');
    let (key, value) = line.split_once('=')?;
    let separator = if value.starts_with("\\t") { '\t' } else { value.chars().next()? };
    (key.eq_ignore_ascii_case("sep") && !separator.is_alphanumeric()).then_some(separator)
}

impl Dialect {
    pub(super) fn sniff(lines: &[&str], separator: Option<char>, comments: Option<&str>, shape: Shape) -> Self {
        let filled = lines.iter().copied().filter(|line| !line.trim().is_empty());
        let is_marked = |line: &str| line.trim_start().starts_with(|c| comments.unwrap_or("#%").contains(c));
        let mut body: Vec<&str> = filled.clone().filter(|line| !is_marked(line)).collect();
        if body.len() < 2 && !body.iter().any(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit())) {
            body.extend(filled.filter(|line| is_marked(line) && hugs_marker(line)));
        }
        let separator = separator.unwrap_or_else(|| best_separator(&body, shape));
        let mut row = Row::default();
        let is_text = body.last().is_some_and(|line| row.split(line, separator) && !is_number(row.cell(0)));
        Self { separator, comments: comments.map(str::to_owned), text_width: is_text.then_some(row.len()) }
    }

    pub(super) fn kind(&self, line: &str) -> LineKind {
        let start = line.trim_start();
        let Some(first) = start.chars().next() else { return LineKind::Skipped };
        if start.starts_with("```") {
            return LineKind::Skipped;
        } else if is_spreadsheet_error(start) {
            return LineKind::Data;
        } else if let Some(comments) = &self.comments {
            return if comments.contains(first) { LineKind::Skipped } else { LineKind::Data };
        } else if start.starts_with("// ") {
            return LineKind::Skipped;
        } else if !MARKERS.contains(&first) {
            return LineKind::Data;
        }
        let mut row = Row::default();
        let fits = hugs_marker(start) && row.split(start, self.separator) && Some(row.len()) == self.text_width;
        if fits && !header::is_known_name(row.cell(0)) && row.paired_ends().is_none() {
            LineKind::Unclear
        } else {
            LineKind::Skipped
        }
    }
}

/// Whether `text` starts with what a spreadsheet leaves in a cell whose formula failed, or what
/// `workbook` writes for a date or a formula with no value.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    const ERRORS: [&str; 10] =
        ["DATE!", "N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!", "SPILL!", "CALC!"];
    text.strip_prefix('#')
        .is_some_and(|rest| ERRORS.iter().any(|error| rest.starts_with(error)) || text.starts_with(UNCALCULATED))
}

/// Whether `lines` start as NetworkX starts an adjacency list: with the command that wrote it, and then the time.
pub(crate) fn has_networkx_heading<'a>(mut lines: impl Iterator<Item = &'a str>) -> bool {
    ["#", "# GMT "].iter().all(|start| lines.next().is_some_and(|line| line.starts_with(start)))
}

/// Whether a word follows the comment marker directly, as in a hashtag.
fn hugs_marker(line: &str) -> bool {
    line.trim_start().chars().nth(1).is_some_and(char::is_alphanumeric)
}

struct Fit {
    separator: char,
    /// Lines that it splits.
    split: usize,
    /// Lines whose first two cells are then numbers.
    numeric: usize,
    /// Whether it splits every line into as many cells.
    even: bool,
}

fn fit(lines: &[&str], separator: char) -> Fit {
    let mut fit = Fit { separator, split: 0, numeric: 0, even: true };
    let (mut row, mut words) = (Row::default(), Row::default());
    for line in lines {
        // Between blanks, a comma may belong to an attribute dictionary, a tuple or a decimal weight.
        let has_words = separator != ' ' && separator != '\t' && words.split(line, ' ') && words.len() >= 2;
        let is_inside = |(column, word): (usize, &str)| {
            !word.contains(separator)
                || (column >= 2 && is_number(word))
                || (word.starts_with('(') && word.ends_with(')'))
        };
        if has_words
            && !line.contains('"')
            && !line.contains(&format!("{separator}{{"))
            && words.cells().enumerate().all(is_inside)
            && (words.len() == 2 || is_number(words.cell(2)))
        {
            continue;
        }
        let has_closed_quotes = line.matches('"').count() % 2 == 0;
        if has_closed_quotes
            && line.contains('"')
            && !line.split('"').step_by(2).any(|outside| outside.contains(separator))
        {
            continue;
        }
        fit.even &= line.matches(separator).count() == lines[0].matches(separator).count();
        if row.split(line, separator) && row.len() >= 2 {
            fit.split += 1;
            fit.numeric += usize::from(row.cells().filter(|cell| !cell.is_empty()).take(2).all(is_number));
        }
    }
    fit.even &= fit.split == lines.len();
    fit
}

fn best_separator(lines: &[&str], shape: Shape) -> char {
    let mut fits: Vec<Fit> = SEPARATORS.iter().map(|&separator| fit(lines, separator)).collect();
    if shape == Shape::Labels {
        fits.retain(
            |fit| if fit.separator == ' ' { fit.numeric * 2 > lines.len() } else { fit.split * 2 > lines.len() },
        );
    }
    // Even tabs mark empty cells, which runs of blanks would swallow.
    if fits.first().is_some_and(|tabs| tabs.separator == '\t' && tabs.even) {
        return '\t';
    }
    let most = fits.iter().map(|fit| fit.split).max().unwrap_or(0);
    let plausible = fits.iter().filter(|fit| fit.split > 0 && fit.split * 5 >= most * 3);
    let unsplit = || {
        SEPARATORS[..4]
            .iter()
            .copied()
            .find(|&separator| lines.iter().all(|line| line.trim().is_empty() || line.ends_with(separator)))
    };
    let best = plausible.rev().max_by_key(|fit| fit.numeric).map(|fit| fit.separator);
    let of_header = best.filter(|_| shape == Shape::Cells).and_then(|best| header_separator(lines, &fits, best));
    of_header.or(best).or_else(unsplit).unwrap_or(if shape == Shape::Labels { NO_SEPARATOR } else { ' ' })
}

/// The separator of a header that lacks the `best` one. Under `source,target`, the `|` of `a,b|c` is part of a label.
fn header_separator(lines: &[&str], fits: &[Fit], best: char) -> Option<char> {
    let (header, body) = lines.split_first().filter(|(header, _)| !header.contains(best))?;
    let mut row = Row::default();
    let mut even = fits.iter().filter(|fit| fit.even && fit.separator != ' ').map(|fit| fit.separator);
    // A comma that comes later than the `best`, as in `a;b;0,5`, could be a decimal one.
    let comes_first =
        |separator| body.iter().all(|line| line.split(best).next().is_some_and(|cell| cell.contains(separator)));
    even.find(|&separator| {
        comes_first(separator) && row.split(header, separator) && row.cells().any(header::is_known_name)
    })
}
