//! Rows and cells of delimited text: edge lists, and files with a row for each vertex.
//!
//! The first thousand lines are held back as a sample, from which the dialect and then the header
//! are worked out. The rest streams.

mod cells;
mod dialect;
mod header;

use std::collections::VecDeque;

pub(crate) use cells::Row;
pub(crate) use dialect::{UNCALCULATED, has_networkx_heading, is_spreadsheet_error};
pub(crate) use header::{Heading, is_label_name};

use crate::error::{Error, quoted};
use crate::input::Input;
use crate::options::Options;
use dialect::{Dialect, LineKind};

const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 4 << 20;
/// A quoted cell may span this many lines before its quote counts as unclosed.
const QUOTED_LINES: usize = 200;

/// What a row holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    /// One label, which may hold blanks.
    Labels,
    /// At least two cells.
    Cells,
    /// Any number of labels, whatever a header says.
    Lists,
}

struct HeldLine {
    text: String,
    number: u64,
    terminated: bool,
}

pub(crate) struct Sheet<'a> {
    pub(crate) input: &'a mut Input,
    /// The first rows. Callers remove those that are not data.
    pub(crate) sample: VecDeque<Row>,
    /// The comment lines above the first row, with their numbers.
    pub(crate) preamble: Vec<(u64, String)>,
    /// Whether the sample has all the rows.
    pub(crate) is_whole: bool,
    dialect: Dialect,
    held: VecDeque<HeldLine>,
    line: String,
}

impl<'a> Sheet<'a> {
    pub(crate) fn open(input: &'a mut Input, options: &Options, shape: Shape) -> Result<Self, Error> {
        let (mut held, mut bytes, mut rows) = (VecDeque::new(), 0, 0);
        while rows < SAMPLE_LINES && bytes < SAMPLE_BYTES {
            let Some(line) = input.next_line()? else { break };
            bytes += line.text.len() + 16;
            rows += usize::from(!line.text.trim().is_empty() && !line.text.starts_with(['#', '%']));
            held.push_back(HeldLine { text: line.text.to_owned(), number: line.number, terminated: line.terminated });
        }
        let is_whole = input.buffered()?.is_empty();
        let tabs = input.unpacking.is_workbook.then_some('\t');
        let declared = held.front().and_then(|line| dialect::declared_separator(&line.text));
        // NetworkX's `#make.py` could otherwise be a row of hashtags.
        if declared.is_some() || has_networkx_heading(held.iter().map(|line| line.text.as_str())) {
            held.pop_front();
        }
        let lines: Vec<&str> = held.iter().map(|line| line.text.as_str()).collect();
        let dialect =
            Dialect::sniff(&lines, tabs.or(options.separator).or(declared), options.comments.as_deref(), shape);
        let preamble = held.iter().take_while(|line| dialect.kind(&line.text) != LineKind::Data);
        let preamble = preamble.map(|line| (line.number, line.text.clone())).collect();
        let mut sheet = Self { input, sample: VecDeque::new(), preamble, is_whole, dialect, held, line: String::new() };
        let mut row = Row::default();
        while !sheet.held.is_empty() && sheet.read_row(&mut row)? {
            sheet.sample.push_back(row.clone());
        }
        Ok(sheet)
    }

    /// The sheet of a table in memory. `input` only names it in errors, and takes the notes.
    pub(crate) fn of_rows(input: &'a mut Input, sample: VecDeque<Row>, is_whole: bool) -> Self {
        let dialect = Dialect::sniff(&[], Some('\t'), Some(""), Shape::Cells);
        Self { input, sample, preamble: Vec::new(), is_whole, dialect, held: VecDeque::new(), line: String::new() }
    }

    /// The character between cells; a space for any run of blanks.
    pub(crate) fn separator(&self) -> char {
        self.dialect.separator
    }

    /// Reads the next row that is not blank or a comment. False at the end.
    pub(crate) fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        match self.sample.pop_front() {
            Some(sampled) => {
                *row = sampled;
                Ok(true)
            }
            None => self.read_row(row),
        }
    }

    fn read_row(&mut self, row: &mut Row) -> Result<bool, Error> {
        loop {
            self.line.clear();
            let Some((number, mut terminated)) = self.append_line()? else { return Ok(false) };
            match self.dialect.kind(&self.line) {
                LineKind::Data => {}
                LineKind::Skipped => continue,
                LineKind::Unclear => {
                    let cause = format!(
                        "{} could be a comment or a row; pass --comments none if labels start like this, or --comments '#%' if comments do",
                        quoted(&self.line)
                    );
                    return Err(self.input.error_at(number, cause));
                }
            }
            let mut joined = 0;
            while !row.split(&self.line, self.dialect.separator) {
                self.line.push('\n');
                joined += 1;
                match self.append_line()? {
                    Some(next) if joined < QUOTED_LINES && self.line.len() < SAMPLE_BYTES => terminated = next.1,
                    _ => return Err(self.input.error_at(number, "a quote is opened and never closed")),
                }
            }
            (row.line, row.terminated) = (number, terminated);
            if row.len() > 0 {
                return Ok(true);
            }
        }
    }

    fn append_line(&mut self) -> Result<Option<(u64, bool)>, Error> {
        if let Some(held) = self.held.pop_front() {
            self.line.push_str(&held.text);
            return Ok(Some((held.number, held.terminated)));
        }
        Ok(self.input.next_line()?.map(|line| {
            self.line.push_str(line.text);
            (line.number, line.terminated)
        }))
    }

    pub(crate) fn error(&self, row: &Row, cause: impl std::fmt::Display) -> Error {
        self.input.error_at(row.line, cause)
    }
}
