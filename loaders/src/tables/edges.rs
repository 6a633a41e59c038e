//! Decides whether a table in memory is a matrix or a list of edges, and which columns hold the ends and the weights.

use std::collections::{HashMap, HashSet, VecDeque};

use crate::error::{Error, quoted};
use crate::formats::edge_ends::{guess_ends, is_told, marked_ends};
use crate::formats::edge_evidence::Evidence;
use crate::formats::edge_weights::{self, WeightPlace};
use crate::formats::matrix_frame::{COULD_BE_MATRIX, Frame, Likeness, READ_AS_MATRIX};
use crate::formats::note_attributes;
use crate::input::Input;
use crate::options::Options;
use crate::sheet::{Heading, Row, Sheet};
use crate::source::Source;

/// What holds the rows of a table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Container {
    /// An array or a frame, as is usual for matrices.
    Array,
    /// A list of lists, which is as usual for a matrix as for edges.
    Lists,
    /// A list of tuples, as is usual for edges.
    Tuples,
}

/// A column as the user chose it.
#[derive(Debug, Clone)]
pub enum Choice {
    /// By name.
    Name(String),
    /// By position from 1, or by a name that is a number.
    Number(i64),
}

/// A table that holds a graph.
#[derive(Debug, Clone)]
pub struct EdgeTable {
    /// What holds its rows.
    pub container: Container,
    /// The names of its columns, if it is a frame.
    pub names: Option<Vec<String>>,
    /// Whether those only number the columns from 0, as pandas does by default.
    pub has_default_names: bool,
    /// The labels of its rows, or of as many as it has columns, unless they only number the rows from 0.
    pub index: Option<Vec<String>>,
    /// Its first rows, with an empty cell for a missing value.
    pub sample: Vec<Vec<String>>,
    /// The numbers of its rows and of its columns.
    pub size: [usize; 2],
    /// The columns of the ends, if the user chose them.
    pub ends: Vec<Choice>,
    /// The column of the weights, if the user chose it.
    pub weights: Option<Choice>,
}

/// How to read an [`EdgeTable`].
#[derive(Debug, Clone, PartialEq)]
pub enum Reading {
    /// Each row is an edge.
    Edges {
        /// The columns of its ends, from 0.
        ends: [usize; 2],
        /// The column of its weight, if weights are wanted and the repeats do not stand in for them.
        weights: Option<usize>,
    },
    /// It is an adjacency matrix, whose rows and columns have the same labels or none.
    SquareMatrix,
    /// It is another matrix, such as a two-mode one. Written as text, it is read by the format `matrix`.
    OtherMatrix,
}

impl EdgeTable {
    /// How to read it, and what was assumed. Of `options`, only `format`, `weights` and `duplicates` apply.
    pub fn decide(&self, options: &Options) -> Result<(Reading, Vec<String>), Error> {
        // A decision is about whole columns, and a table has no lines to point at.
        self.decide_as_file(options).map_err(|error| Error::new(error.file(), None, error.cause()))
    }

    fn decide_as_file(&self, options: &Options) -> Result<(Reading, Vec<String>), Error> {
        let mut input = Source::bytes("the table", "").open(None)?;
        let options = self.with_positions(options, &mut input)?;
        let reading = match self.as_matrix(&options, &mut input)? {
            Some(_) if options.weight_column.is_some() => {
                return Err(
                    input.error("a matrix's entries are its weights; pass --weights in place of --weight-column")
                );
            }
            Some(matrix) => matrix,
            None => self.as_edges(&options, &mut input)?,
        };
        Ok((reading, input.finish()?))
    }

    fn header(&self) -> Option<Row> {
        self.names.as_ref().map(|names| Row::of(names.iter().map(String::as_str), 0))
    }

    fn own_header(&self) -> Option<Row> {
        self.header().filter(|_| !self.has_default_names)
    }

    fn rows(&self) -> impl Iterator<Item = Row> {
        self.sample.iter().zip(1..).map(|(cells, line)| Row::of(cells.iter().map(String::as_str), line))
    }

    fn sheet<'a>(&self, input: &'a mut Input, rows: VecDeque<Row>) -> Sheet<'a> {
        Sheet::of_rows(input, rows, self.sample.len() == self.size[0])
    }

    /// `options` with the chosen columns as positions from 1.
    fn with_positions(&self, options: &Options, input: &mut Input) -> Result<Options, Error> {
        let (names, width) = (self.header().unwrap_or_default(), self.size[1]);
        let number = |choice: &Choice| if let Choice::Number(number) = *choice { Some(number) } else { None };
        let numbers = Vec::from_iter(self.ends.iter().chain(&self.weights).filter_map(number));
        let named = |name: &str| names.cells().position(|own| own.to_lowercase() == name.trim().to_lowercase());
        let are_names = names.has_numbers_as_names(&numbers);
        let is_other_name =
            |&number: &i64| named(&number.to_string()).is_some_and(|column| column as i64 != number - 1);
        if !are_names && !numbers.is_empty() && numbers.iter().all(is_other_name) {
            input.note("columns are chosen by position from 1; write a number as text, such as '1', to mean that name");
        }
        let position = |choice: &Choice| {
            let (found, shown) = match *choice {
                Choice::Name(ref name) => (named(name), name.clone()),
                Choice::Number(number) if !are_names && (1..=width as i64).contains(&number) => {
                    (Some(number as usize - 1), number.to_string())
                }
                Choice::Number(number) => (named(&number.to_string()), number.to_string()),
            };
            let known =
                if self.names.is_some() { format!("they are {}", names.shown()) } else { format!("it has {width}") };
            let missing =
                || input.error(format!("it has no column {}: {known}, and positions count from 1", quoted(&shown)));
            found.map(|column| (column + 1).to_string()).ok_or_else(missing)
        };
        Ok(Options {
            columns: self.ends.iter().map(position).collect::<Result<_, _>>()?,
            weight_column: self.weights.as_ref().map(position).transpose()?,
            ..options.clone()
        })
    }

    /// Whether it is square, and its rows and columns have the same labels or just their numbers.
    fn has_square_labels(&self) -> bool {
        let [height, width] = self.size;
        let numbers = Vec::from_iter((0..width).map(|number| number.to_string()));
        let [rows, columns] =
            [&self.index, &self.names].map(|labels| HashSet::<&String>::from_iter(labels.as_ref().unwrap_or(&numbers)));
        height == width && rows.len() == width && rows == columns
    }

    /// What the file reader makes of it, with or without its index as a first column.
    fn likeness(&self, input: &mut Input, with_index: bool) -> Likeness {
        let (header, mut rows) = (self.own_header(), VecDeque::from_iter(self.rows()));
        let has_header = header.is_some();
        header.into_iter().for_each(|header| rows.push_front(header));
        if let Some(index) = self.index.as_ref().filter(|_| with_index && has_header) {
            let labels = [""].into_iter().chain(index.iter().map(String::as_str));
            rows = rows
                .iter()
                .zip(labels)
                .map(|(row, label)| Row::of([label].into_iter().chain(row.cells()), row.line))
                .collect();
        }
        let sheet = self.sheet(input, rows);
        Frame::of(&sheet, Some(has_header)).map_or(Likeness::No, |frame| frame.likeness(&sheet))
    }

    /// In a table of bare pairs, the repeats may stand in for the weights.
    fn needs_weight_column(&self, options: &Options) -> bool {
        options.wants_weights() && !(self.size[1] == 2 && options.may_count_repeats())
    }

    fn as_matrix(&self, options: &Options, input: &mut Input) -> Result<Option<Reading>, Error> {
        let ([_, width], is_square) = (self.size, self.has_square_labels());
        let edge_width = if self.needs_weight_column(options) { 3 } else { 2 };
        let matrix = Some(if is_square { Reading::SquareMatrix } else { Reading::OtherMatrix });
        let names_ends = self.own_header().is_some_and(|names| {
            names.named_ends().or(names.paired_ends()).or(names.exactly_named(["u", "v"])).is_some()
        });
        let has_own_labels = self.index.is_some() && !self.has_default_names && self.names.is_some();
        match options.format.as_deref() {
            Some("matrix") => return Ok(matrix),
            None | Some("edgelist") => {}
            Some(other) => {
                return Err(input.error(format!("its --format is matrix or edgelist, not {}", quoted(other))));
            }
        }
        if is_told(options) {
            Ok(None)
        } else if is_square && (has_own_labels || (width != 3 && width != edge_width)) {
            Ok(matrix)
        } else if is_square && width == 3 {
            self.three_by_three(options, input)
        } else if names_ends || width == 2 || self.own_header().is_none() {
            Ok(None)
        } else {
            match self.likeness(input, width != edge_width) {
                Likeness::No => Ok(None),
                Likeness::Perhaps => Err(input.error(COULD_BE_MATRIX)),
                Likeness::Certain => {
                    input.note(READ_AS_MATRIX);
                    Ok(matrix)
                }
            }
        }
    }

    /// Three rows of three with no names are as much three weighted edges as a matrix.
    fn three_by_three(&self, options: &Options, input: &mut Input) -> Result<Option<Reading>, Error> {
        let entry = |row: usize, column: usize| self.sample[row][column].parse::<f64>().ok();
        let entries = || (0..3).flat_map(|row| (0..3).map(move |column| (row == column, entry(row, column))));
        let is_simple =
            entries().all(|(is_diagonal, entry)| entry == Some(0.0) || (entry == Some(1.0) && !is_diagonal));
        let looks_like_one = self.likeness(input, false) != Likeness::No;
        match self.container {
            _ if is_simple && !options.wants_weights() => Ok(Some(Reading::SquareMatrix)),
            Container::Array if entries().all(|(_, entry)| entry.is_some()) => Err(input.error(THREE_BY_THREE)),
            Container::Lists if looks_like_one => Err(input.error(THREE_BY_THREE)),
            Container::Tuples if looks_like_one => {
                input.note("the three triples are read as weighted edges; --format matrix reads them as a matrix");
                Ok(None)
            }
            _ => Ok(None),
        }
    }

    fn as_edges(&self, options: &Options, input: &mut Input) -> Result<Reading, Error> {
        let [height, width] = self.size;
        let heading = Heading { names: self.own_header(), filled: (0..width).collect() };
        let mut sheet = self.sheet(input, self.rows().collect());
        let ends = match sheet.chosen_columns(&options.columns, &heading)?[..] {
            [] if height == 0 => [0, 1],
            [] => self.find_ends(&mut sheet, &heading, options)?,
            [from, to] if from != to => [from, to],
            _ => return Err(sheet.input.error("--columns takes two different columns")),
        };
        if !options.wants_weights() || height == 0 {
            if width > 2 && options.columns.is_empty() {
                note_attributes(sheet.input, options);
            }
            return Ok(Reading::Edges { ends, weights: None });
        }
        match edge_weights::find(&mut sheet, &heading, ends, options)? {
            WeightPlace::Column(2) if options.weight_column.is_none() && self.has_edge_keys() => {
                Err(sheet.input.error(EDGE_KEYS))
            }
            WeightPlace::Column(column) if column < width => Ok(Reading::Edges { ends, weights: Some(column) }),
            _ if options.may_count_repeats() => Ok(Reading::Edges { ends, weights: None }),
            _ => Err(sheet.input.error("it has no column of weights; --weight-column must name one")),
        }
    }

    /// Whether the third value of each tuple counts the earlier ones with the same ends, as the key in a multigraph does.
    fn has_edge_keys(&self) -> bool {
        let mut counts = HashMap::new();
        let is_key = |row: &Vec<String>| {
            let count = counts.entry((row[0].clone(), row[1].clone())).and_modify(|count| *count += 1).or_insert(0);
            row[2] == count.to_string()
        };
        self.container == Container::Tuples
            && self.size[1] == 3
            && self.sample.len() > 1
            && self.sample.iter().all(is_key)
    }

    fn find_ends(&self, sheet: &mut Sheet, heading: &Heading, options: &Options) -> Result<[usize; 2], Error> {
        let ([height, width], evidence) = (self.size, Evidence { sheet, heading });
        // The columns that are left once the weights are set aside.
        let is_named_weight = |column: usize| {
            heading.names.as_ref().is_some_and(|names| names.cell(column).eq_ignore_ascii_case("weight"))
        };
        let chosen = sheet.chosen_columns(options.weight_column.as_slice(), heading)?;
        let mut rest =
            Vec::from_iter((0..width).filter(|&column| !chosen.contains(&column) && !is_named_weight(column)));
        if options.wants_weights() && rest.len() == 3 && width == 3 {
            rest.pop();
        }
        let Some(names) = &heading.names else {
            // Nothing says what further columns are. They could be the edges themselves, laid on their side.
            let (wanted, and_weight) = if self.needs_weight_column(options) { (3, " and a weight") } else { (2, "") };
            return rest.try_into().ok().filter(|_| width == wanted).ok_or_else(|| {
                sheet.input.error(format!(
                    "each edge is a pair of labels{and_weight}, so an array of edges has shape (m, {wanted}), not ({height}, {width}); \
                     a matrix is square, and --columns chooses the ends among others"
                ))
            });
        };
        let marked = if width > 2 { marked_ends(&evidence, [0, 1, 2]).ok().flatten() } else { names.named_ends() };
        let (ends, note) = match (marked, <[usize; 2]>::try_from(rest).ok().or((width == 2).then_some([0, 1]))) {
            (Some(ends), _) => (ends, None),
            // With no other columns to choose from, a doubt is only noted.
            (None, Some(ends)) => (ends, evidence.other_table().filter(|_| !is_told(options)).map(String::from)),
            (None, None) if width < 2 => return Err(sheet.input.error("an edge needs two columns")),
            (None, None) => {
                let [from, to] = guess_ends(&evidence, options).map_err(|cause| sheet.input.error(cause))?;
                let shown = [from, to].map(|end| quoted(names.cell(end))).join(" and ");
                ([from, to], Some(format!("the ends are read from the columns {shown}; --columns chooses others")))
            }
        };
        note.into_iter().for_each(|note| sheet.input.note(note));
        Ok(ends)
    }
}

const THREE_BY_THREE: &str = "3 × 3 numbers could be three weighted edges or a matrix; --format matrix or \
                              --format edgelist says which, and plain edges have shape (m, 2)";
const EDGE_KEYS: &str = "the third values look like the keys of a multigraph's edges; give the graph itself, or pass \
                         --weight-column 3 if they are weights";
