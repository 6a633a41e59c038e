//! The tests that two columns must pass before they are taken for the ends of edges without being
//! named so. Each looks at the sample, and gives the cause and the remedy if it speaks against them.

use std::collections::{HashMap, HashSet};

use crate::error::quoted;
use crate::number::{is_missing, is_number, natural};
use crate::sheet::{Heading, Row, Sheet};

/// Fewer rows than this count 0, 1, 2 by chance too often to suggest row numbers.
const FEWEST_INDEXED_ROWS: usize = 5;
/// In a wider table of records, the ends could be anywhere.
pub(super) const WIDEST_UNNAMED_ROW: usize = 10;
/// Two columns that share less than this of their labels do not draw on one set.
const LEAST_SHARED: f64 = 0.15;

/// How the labels of two columns relate.
struct Pair {
    /// The share of the smaller set of labels that is in the other.
    contained: f64,
    /// The share of all their labels that both have.
    common: f64,
    /// Whether their largest numbers are within a factor of two, if they are numbers.
    are_of_one_size: bool,
    /// The rows in which both are equal, and how many chance would give.
    loops: f64,
    loops_by_chance: f64,
}

impl Pair {
    fn new(sheet: &Sheet, columns: [usize; 2]) -> Self {
        let [one, other] = columns.map(|column| {
            let mut counts = HashMap::new();
            sheet.sample.iter().for_each(|row| *counts.entry(row.cell(column)).or_insert(0.0) += 1.0);
            counts.remove("");
            counts
        });
        let shared: Vec<f64> = one.iter().filter_map(|(label, count)| Some(count * other.get(label)?)).collect();
        let [largest, other_largest] =
            [&one, &other].map(|labels| labels.keys().filter_map(|label| natural(label)).max().unwrap_or(0));
        Self {
            are_of_one_size: largest.min(other_largest) >= largest.max(other_largest) / 2,
            contained: shared.len() as f64 / one.len().min(other.len()).max(1) as f64,
            common: shared.len() as f64 / (one.len() + other.len() - shared.len()).max(1) as f64,
            loops: sheet.sample.iter().filter(|row| row.cell(columns[0]) == row.cell(columns[1])).count() as f64,
            loops_by_chance: shared.iter().sum::<f64>() / sheet.sample.len() as f64,
        }
    }

    /// Ends draw on one set of labels, and yet avoid each other.
    fn is_like_ends(&self) -> bool {
        self.common >= LEAST_SHARED && self.are_of_one_size && 4.0 * self.loops <= self.loops_by_chance
    }

    fn fits_far_worse_than(&self, other: &Self) -> bool {
        let meets_by_chance =
            self.loops >= 3.0 && 2.0 * self.loops >= self.loops_by_chance && other.loops_by_chance >= 10.0;
        other.is_like_ends() && (self.contained < LEAST_SHARED || meets_by_chance)
    }
}

pub(crate) struct Evidence<'s, 'i> {
    pub(crate) sheet: &'s Sheet<'i>,
    pub(crate) heading: &'s Heading,
}

impl Evidence<'_, '_> {
    pub(super) fn every(&self, column: usize, holds: impl Fn(&str) -> bool) -> bool {
        self.sheet.sample.iter().all(|row| holds(row.cell(column)))
    }

    pub(super) fn is_whole(&self, column: usize) -> bool {
        self.every(column, |cell| natural(cell).is_some())
    }

    pub(super) fn is_text(&self, column: usize) -> bool {
        self.every(column, |cell| !is_number(cell))
    }

    fn is_constant(&self, column: usize) -> bool {
        self.every(column, |cell| cell == self.sheet.sample[0].cell(column))
    }

    fn is_distinct(&self, column: usize) -> bool {
        self.sheet.sample.iter().map(|row| row.cell(column)).collect::<HashSet<_>>().len() == self.sheet.sample.len()
    }

    fn is_sorted(&self, column: usize) -> bool {
        self.sheet
            .sample
            .iter()
            .map(|row| row.cell(column).parse::<f64>().ok())
            .is_sorted_by(|a, b| a.is_some() && a <= b)
    }

    /// Whether it is named as a time, or holds dates, times of day, or rising seconds since 1970.
    fn is_time(&self, column: usize) -> bool {
        let is_date = |cell: &str| {
            let parts: Vec<&str> = cell.split([' ', 'T']).next().unwrap_or("").split(['-', '/', ':']).collect();
            parts.len() == 3 && parts.iter().all(|part| part.len() <= 4 && part.parse::<u16>().is_ok())
        };
        let is_epoch = |cell: &str| {
            cell.parse().is_ok_and(|time: f64| [1.0, 1e3].iter().any(|unit| (6e8..2e9).contains(&(time / unit))))
        };
        let is_named = |names: &Row| {
            let mut words = names.cell(column).split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase);
            words.any(|word| ["time", "timestamp", "date", "datetime", "onset", "terminus"].contains(&word.as_str()))
        };
        self.heading.names.as_ref().is_some_and(is_named)
            || self.every(column, is_date)
            || (self.every(column, is_epoch)
                && self.is_sorted(column)
                && !self.sheet.sample.iter().any(|row| is_epoch(row.cell(column + 1))))
    }

    /// Why the first two of at least three columns may not be the ends, and the pair that may be.
    pub(super) fn better_pair(&self, [first, second, third]: [usize; 3]) -> Option<(&'static str, [usize; 2])> {
        let (sheet, rows) = (self.sheet, self.sheet.sample.len());
        let usual = Pair::new(sheet, [first, second]);
        let is_better = |columns| usual.fits_far_worse_than(&Pair::new(sheet, columns));
        let is_alike = |a, b| (self.is_whole(a) && self.is_whole(b)) || (self.is_text(a) && self.is_text(b));
        let mut after_times = self.heading.filled.iter().copied().skip_while(|&column| self.is_time(column));
        let is_relation = rows > 1 && self.is_constant(second) && self.is_text(second) && !self.is_constant(third);
        // Ratings and the ids of a few items look alike, so small numbers have to show it over more rows.
        let may_be_weights =
            rows < 20 && self.every(third, |cell| cell.parse().is_ok_and(|weight: f64| weight.abs() <= 10.0));
        if let (true, Some(from), Some(to)) = (self.is_time(first), after_times.next(), after_times.next()) {
            Some(("the first column could be vertices or times", [from, to]))
        } else if (is_relation && self.is_text(third) == self.is_text(first))
            || ((self.is_text(second) || self.is_text(third)) && is_alike(first, third) && is_better([first, third]))
        {
            Some(("the second column could be vertices or the kind of relation", [first, third]))
        } else if rows >= FEWEST_INDEXED_ROWS
            && sheet.counts_rows(first)
            && is_alike(second, third)
            && !self.is_constant(third)
        {
            Some(("the first column could be vertices or row numbers", [second, third]))
        } else if rows >= 3
            && (self.is_sorted(first) || self.is_distinct(first) || self.is_text(third))
            && !may_be_weights
            && !sheet.counts_rows(third)
            && is_better([second, third])
        {
            Some((
                "the second and third columns share their labels, as ends do, and the first does not",
                [second, third],
            ))
        } else {
            None
        }
    }

    /// Why the table is something else than a list of edges.
    pub(crate) fn other_table(&self) -> Option<&'static str> {
        let (sheet, &[first, second, ..]) = (self.sheet, &self.heading.filled[..]) else { return None };
        if sheet.sample.len() < 2 || !self.is_distinct(first) {
            return None;
        }
        let are_apart = || Pair::new(sheet, [first, second]).contained < LEAST_SHARED;
        let describes_vertices = self.heading.names.as_ref().is_some_and(|names| {
            let other = names.cell(second).to_lowercase();
            let is_reference = other.contains("parent") || other.ends_with("id");
            names.names_vertex_table([first, second])
                || (names.cell(first).eq_ignore_ascii_case("id") && !is_reference && are_apart())
        });
        let heads: HashSet<&str> = sheet.sample.iter().map(|row| row.cell(first)).collect();
        let lists_heads = |row: &Row| {
            let mut seen = HashSet::new();
            let mut listed = row.cells().filter(|cell| !cell.is_empty() && !is_missing(cell));
            listed.all(|cell| heads.contains(cell) && seen.insert(cell))
        };
        if describes_vertices {
            Some(
                "this looks like a table of vertices; give the table of edges as the graph and this one as --vertices, or pass --columns 1,2 if its rows are edges",
            )
        } else if self.heading.filled.len() > 2
            && sheet.sample.len() >= 4
            && sheet.is_whole
            && sheet.sample.iter().all(lists_heads)
        {
            Some(
                "each row seems to list the neighbours of a vertex; --format adjlist reads it so, and --format edgelist as an edge with attributes",
            )
        } else if self.heading.filled.len() > WIDEST_UNNAMED_ROW
            && sheet.sample.len() >= FEWEST_INDEXED_ROWS
            && are_apart()
        {
            Some("the first column of this wide table seems to identify its rows; choose the ends with --columns")
        } else {
            None
        }
    }

    /// Whether the `ends` seem to be entries of a matrix that other columns, or text among its
    /// entries, kept from being recognised.
    pub(super) fn are_entries(&self, ends: [usize; 2]) -> bool {
        let (rows, filled) = (&self.sheet.sample, &self.heading.filled);
        let is_binary =
            |column: usize| self.every(column, |cell| ["0", "1", "０", "１"].contains(&cell.trim_end_matches(".0")));
        let names_rows = |names: &Row| {
            let names: HashSet<&str> = names.cells().filter(|name| !name.is_empty() && !is_number(name)).collect();
            let is_named = |column: usize| self.every(column, |cell| names.contains(cell)) && self.is_distinct(column);
            filled.iter().any(|&column| is_named(column))
        };
        filled.len() > 2
            && rows.len() >= 4
            && (ends.into_iter().all(is_binary) || self.heading.names.as_ref().is_some_and(names_rows))
    }

    /// Why the cells of the `ends` are not the labels as they stand.
    pub(super) fn broken_labels(&self, ends: [usize; 2]) -> Option<String> {
        let sheet = self.sheet;
        let is_all_words =
            sheet.usual_width() == 4 && self.heading.names.is_none() && (0..4).all(|column| self.is_text(column));
        let has_two_words = is_all_words && Pair::new(sheet, [0, 1]).fits_far_worse_than(&Pair::new(sheet, [0, 2]));
        if sheet.separator() == ' '
            && (has_two_words || sheet.sample.iter().any(|row| row.has_dictionary && row.len() > 2))
        {
            return Some("the labels seem to hold blanks, which also separate the columns; write the file with tabs or commas between them".into());
        }
        let is_dictionary = |cell: &str| cell == "{}" || cell.starts_with("{'") && cell.contains("':");
        if sheet.sample.iter().any(|row| ends.iter().any(|&end| is_dictionary(row.cell(end)))) {
            return Some("a dictionary stands where a label should, as in a multiline adjacency list; --format adjlist reads one".into());
        }
        let has_mark =
            |column: usize, mark: char| self.every(column, |cell| cell.ends_with(mark) || cell.starts_with(mark));
        let marks = [';', ',', ':', '(', ')', '[', ']'].into_iter().flat_map(|mark| [(0, mark), (1, mark)]);
        let mut stray = marks.filter(|&(end, mark)| {
            sheet.sample.len() >= 2 && has_mark(ends[end], mark) && !has_mark(ends[1 - end], mark)
        });
        stray.next().map(|(end, mark)| {
            let (column, mark) = (ends[end] + 1, quoted(&mark.to_string()));
            format!("every label in column {column} has a {mark} that those of the other end lack; remove it, or pass --columns {},{} if it belongs", ends[0] + 1, ends[1] + 1)
        })
    }
}
