//! Finds the title lines and the column names above a table's data.

use super::{Row, Sheet, UNCALCULATED};
use crate::error::{Error, quoted};
use crate::number::{is_number, natural};

/// The most rows above the data.
const HEADING_ROWS: usize = 12;

const LABEL_NAMES: [&str; 10] =
    ["node", "nodes", "nodeid", "vertex", "vertices", "vertexid", "id", "label", "name", "agent"];
const SOURCE_NAMES: [&str; 6] = ["source", "from", "src", "start", "tail", "sender"];
const TARGET_NAMES: [&str; 8] = ["target", "to", "dst", "dest", "destination", "end", "receiver", "recipient"];
const ATTRIBUTE_NAMES: [&str; 20] = [
    "label",
    "name",
    "title",
    "class",
    "community",
    "cluster",
    "club",
    "type",
    "category",
    "gender",
    "sex",
    "degree",
    "weight",
    "size",
    "thresh",
    "tau",
    "state",
    "lat",
    "lon",
    "color",
];

/// What stands above a table's data.
pub(crate) struct Heading {
    pub(crate) names: Option<Row>,
    /// The columns that hold anything, in the sample.
    pub(crate) filled: Vec<usize>,
}

/// A column name in lower case, without blanks and punctuation.
fn plain_name(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_one_of(name: &str, stems: &[&str]) -> bool {
    let name = plain_name(name);
    stems.iter().any(|stem| {
        name.strip_prefix(stem)
            .is_some_and(|rest| ["", "id", "node", "nodeid", "vertex", "name", "label"].contains(&rest))
    })
}

pub(crate) fn is_label_name(name: &str) -> bool {
    LABEL_NAMES.contains(&plain_name(name).as_str())
}

pub(super) fn is_known_name(name: &str) -> bool {
    is_label_name(name) || is_one_of(name, &SOURCE_NAMES) || is_one_of(name, &TARGET_NAMES)
}

impl Row {
    /// The columns named as source and as target.
    pub(crate) fn named_ends(&self) -> Option<[usize; 2]> {
        let find = |stems: &[&str]| self.cells().position(|name| is_one_of(name, stems));
        let first_named = [find(&SOURCE_NAMES)?, find(&TARGET_NAMES)?];
        // `from` and `to`, and above all `start` and `end`, can also be the times of an edge.
        let other_pair = || self.paired_ends().or(self.exactly_named(["u", "v"]));
        let are_times = first_named.map(|end| plain_name(self.cell(end))) == ["start", "end"];
        self.exactly_named(["source", "target"]).or(other_pair().filter(|_| are_times)).or(Some(first_named))
    }

    pub(crate) fn exactly_named(&self, names: [&str; 2]) -> Option<[usize; 2]> {
        let [from, to] = names.map(|name| self.cells().position(|cell| cell.eq_ignore_ascii_case(name)));
        Some([from?, to?])
    }

    /// Whether the `numbers` by which the user chose columns are their names, as where pandas numbers them from 0.
    ///
    /// They are positions from 1 unless all are names and one cannot be a position.
    pub(crate) fn has_numbers_as_names(&self, numbers: &[i64]) -> bool {
        numbers.iter().all(|number| self.cells().any(|name| name == number.to_string()))
            && numbers.iter().any(|number| !(1..=self.len() as i64).contains(number))
    }

    /// The columns named as a pair, such as `node_1` and `node_2`.
    pub(crate) fn paired_ends(&self) -> Option<[usize; 2]> {
        let find = |name: String| self.cells().position(|cell| plain_name(cell) == name);
        ["node", "vertex", "id", "nodeid", "user", "protein", "gene", "v"]
            .iter()
            .find_map(|stem| {
                [("1", "2"), ("a", "b")].iter().find_map(|(first, second)| {
                    Some([find(format!("{stem}{first}"))?, find(format!("{stem}{second}"))?])
                })
            })
            .or_else(|| {
                // BioGRID and MITAB have several such pairs, which name the same ends.
                let first = self.cells().position(|name| plain_name(name).ends_with("interactora"))?;
                Some([first, find(format!("{}b", plain_name(self.cell(first)).strip_suffix('a')?))?])
            })
    }

    /// The first two columns of a series after the first column, such as `friend1` and `friend2`.
    pub(crate) fn series(&self) -> Option<[usize; 2]> {
        let starts_series = |&column: &usize| {
            let stem = self.cell(column).strip_suffix('1').filter(|stem| stem.starts_with(char::is_alphabetic));
            stem.is_some_and(|stem| self.cell(column + 1) == format!("{stem}2") && !self.cell(0).starts_with(stem))
        };
        (1..self.len()).find(starts_series).map(|column| [column, column + 1])
    }

    /// The columns named by a pair of letters, such as `u` and `v`.
    pub(crate) fn lettered_ends(&self) -> Option<[usize; 2]> {
        [["u", "v"], ["i", "j"], ["a", "b"]].into_iter().find_map(|names| self.exactly_named(names))
    }

    /// Whether the name of `column` starts with one of `stems`.
    pub(crate) fn is_named(&self, column: usize, stems: &[&str]) -> bool {
        let name = plain_name(self.cell(column));
        stems.iter().any(|stem| name.starts_with(stem))
    }

    /// Whether the columns are named as a vertex and one of its attributes.
    pub(crate) fn names_vertex_table(&self, [vertex, attribute]: [usize; 2]) -> bool {
        is_label_name(self.cell(vertex)) && self.is_named(attribute, &ATTRIBUTE_NAMES)
    }

    /// Whether `column` is named as pandas and R name their row numbers.
    pub(crate) fn names_index(&self, column: usize) -> bool {
        ["", "unnamed0", "index"].contains(&plain_name(self.cell(column)).as_str())
    }
}

impl Sheet<'_> {
    /// Takes the rows above the first one that `is_data` out of the sample. The last of them, if
    /// it is as wide as the data, names the columns.
    ///
    /// `header` overrides the guess.
    pub(crate) fn take_heading(&mut self, header: Option<bool>, is_data: impl Fn(&Row) -> bool) -> Heading {
        let width = self.usual_width();
        let above = match header {
            Some(false) => 0,
            _ => self
                .sample
                .iter()
                .take(HEADING_ROWS)
                .position(|row| is_data(row) || row.cell(0) == UNCALCULATED)
                .unwrap_or_else(|| self.sample.front().is_some_and(|row| row.cells().any(is_known_name)).into()),
        };
        let mut rows: Vec<Row> = self.sample.drain(..above).collect();
        let is_wide = |row: &Row| row.len() + 1 >= width && (row.len() >= 2 || width < 2);
        let named = rows.iter().rposition(|row| is_wide(row) && row.cells().any(is_known_name));
        let mut names = named
            .or_else(|| rows.iter().rposition(|row| is_wide(row) && row.len() <= width + 1))
            .map(|at| rows.remove(at));
        if header == Some(true) && names.is_none() {
            names = self.sample.pop_front();
        }
        if let Some(title) = rows.first() {
            let more =
                if rows.len() > 1 { format!(" and {} more above the data", rows.len() - 1) } else { String::new() };
            self.input.note(format!("skipped the title on line {} ({}){more}", title.line, title.shown()));
        }
        let widest = self.sample.iter().map(Row::len).max().unwrap_or(0);
        let mut filled = vec![false; widest];
        for row in &self.sample {
            row.cells().enumerate().for_each(|(column, cell)| filled[column] |= !cell.is_empty());
        }
        let filled = (0..widest).filter(|&column| filled[column]).collect();
        if let Some(names) = names.as_mut().filter(|names| names.len() + 1 == width && self.has_row_names(names)) {
            names.prepend_empty_cell();
        }
        Heading { names: names.or_else(|| self.commented_names(width)), filled }
    }

    /// Whether the name missing from `names` is that of the quoted row numbers, which R's write.table leaves out.
    fn has_row_names(&self, names: &Row) -> bool {
        let mut seen = std::collections::HashSet::new();
        let is_row_number =
            |row: &Row| row.starts_quoted && natural(row.cell(0)).is_some_and(|number| seen.insert(number));
        // Others leave out the name of the weights.
        let is_weight = |row: &Row| is_number(row.cell(2)) && natural(row.cell(2)).is_none();
        self.sample.iter().all(is_row_number) && !(names.named_ends().is_some() && self.sample.iter().any(is_weight))
    }

    /// Column names in the last comment above the data, where NumPy, SNAP and STRING put them.
    fn commented_names(&self, width: usize) -> Option<Row> {
        let (line, comment) = self.preamble.iter().rfind(|(_, comment)| !comment.trim().is_empty())?;
        let mut names = Row::default();
        let fits = names.split(comment.trim_start_matches(['#', '%', ' ']), self.separator()) && names.len() == width;
        names.line = *line;
        let names_values = (0..width).any(|column| names.is_named(column, &["thresh", "tau", "state"]));
        let names_ends = names.named_ends().or(names.paired_ends()).is_some();
        // Every list of vertices from Netzschleuder has their positions.
        let lists_vertices = names.cells().any(|name| is_label_name(name) || name == "_pos");
        let names_labels = lists_vertices && (names_values || names.names_index(0));
        (fits && (names_ends || names_labels)).then_some(names)
    }

    /// The commonest number of cells in a row; the later rows settle a tie.
    pub(crate) fn usual_width(&self) -> usize {
        let mut counts = std::collections::HashMap::new();
        self.sample.iter().for_each(|row| *counts.entry(row.len()).or_insert(0) += 1);
        self.sample.iter().map(Row::len).max_by_key(|width| counts[width]).unwrap_or(0)
    }

    /// The columns that hold a number in nearly all of the sample's later half.
    pub(crate) fn numeric_columns(&self) -> Vec<usize> {
        let later = || self.sample.iter().skip(self.sample.len() / 2);
        let is_numeric =
            |&column: &usize| later().filter(|row| is_number(row.cell(column))).count() * 4 >= later().count() * 3;
        (0..self.usual_width()).filter(is_numeric).collect()
    }

    /// Whether `column` numbers the sampled rows, from 0 or 1.
    pub(crate) fn counts_rows(&self, column: usize) -> bool {
        let first = self.sample.front().and_then(|row| natural(row.cell(column))).filter(|&first| first <= 1);
        first.is_some_and(|first| {
            self.sample.iter().zip(first..).all(|(row, count)| natural(row.cell(column)) == Some(count))
        })
    }

    /// The positions of the columns that the user chose, by name or by position from 1.
    pub(crate) fn chosen_columns(&self, chosen: &[String], heading: &Heading) -> Result<Vec<usize>, Error> {
        let numbers = Vec::from_iter(chosen.iter().filter_map(|choice| choice.parse().ok()));
        let are_names = heading.names.as_ref().is_some_and(|names| names.has_numbers_as_names(&numbers));
        let find = |choice: &String| {
            let by_name =
                || heading.names.as_ref()?.cells().position(|name| name.to_lowercase() == choice.trim().to_lowercase());
            let by_position = choice.parse::<usize>().ok().and_then(|position| position.checked_sub(1));
            by_position.filter(|_| !are_names).or_else(by_name).ok_or_else(|| {
                let known = heading
                    .names
                    .as_ref()
                    .map_or("there is no header".into(), |names| format!("the header is {}", names.shown()));
                self.input.error(format!("no column is called {}: {known}, and positions count from 1", quoted(choice)))
            })
        };
        chosen.iter().map(find).collect()
    }
}
