//! Matrix Market coordinate files. The entry in row i and column j is the arc i → j.

use super::{miscounted, note_attributes, refuse_weight_column};
use crate::builder::{Builder, Link};
use crate::error::Error;
use crate::input::{Input, Line};
use crate::loader::{Loader, Probe, Recognition};
use crate::options::{LabelRule, Options};
use crate::weights::Weight;

pub(super) struct MatrixMarket;

/// Starts the comments in which `anticoord convert` keeps a row's label.
const LABEL_COMMENT: &str = "%anticoord-label ";

/// The banner's words. Network Repository writes it with one `%` where the standard has two.
fn banner(line: &str) -> Option<String> {
    let line = line.trim().to_lowercase();
    Some(line.strip_prefix('%')?.trim_start_matches(['%', ' ']).strip_prefix("matrixmarket")?.to_owned())
}

#[derive(Clone, Copy)]
struct Size {
    line: u64,
    rows: u64,
    columns: u64,
    entries: u64,
}

impl Size {
    fn read(line: &Line) -> Result<Self, Error> {
        let mut fields = line.text.trim_start_matches('%').split_whitespace();
        Ok(Self {
            line: line.number,
            rows: line.natural(fields.next(), "the number of rows")?,
            columns: line.natural(fields.next(), "the number of columns")?,
            entries: line.natural(fields.next(), "the number of entries")?,
        })
    }

    /// A rectangular matrix is a bipartite graph of rows and columns.
    fn sides(self) -> [&'static str; 2] {
        if self.rows == self.columns { ["", ""] } else { ["L", "R"] }
    }
}

impl Loader for MatrixMarket {
    fn name(&self) -> &str {
        "mtx"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        if probe.lines(&[]).next().and_then(banner).is_some() {
            Recognition::ByContent
        } else if probe.has_extension(&["mtx"]) {
            Recognition::ByName
        } else {
            Recognition::No
        }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        refuse_weight_column(input, options)?;
        let (mut link, mut needs_value, mut is_skew) = (Link::Listed, false, false);
        let (mut labels, mut commented, mut first_entry) = (Vec::new(), None, None);
        let size = loop {
            let Some(line) = input.next_line()? else {
                return Err(input.error("the line with the matrix size is missing"));
            };
            if let Some(words) = banner(line.text) {
                if !words.contains("coordinate") {
                    return Err(line.error("only coordinate (sparse) matrices are read"));
                }
                link = if words.contains("symmetric") || words.contains("hermitian") {
                    Link::Undirected
                } else {
                    Link::Directed
                };
                (needs_value, is_skew) = (!words.contains("pattern"), words.contains("skew"));
                if options.wants_weights() && (!needs_value || words.contains("complex")) {
                    return Err(line.error("a pattern or complex matrix has no weights; leave out --weights"));
                } else if options.wants_weights() && is_skew && !options.directed {
                    return Err(line.error("a skew-symmetric matrix weighs the two directions apart; pass --directed"));
                }
            } else if let Some(entry) =
                line.text.strip_prefix(LABEL_COMMENT).filter(|_| options.labels != LabelRule::Ids)
            {
                let (index, label) = entry.split_once(' ').unwrap_or((entry, ""));
                if line.natural(Some(index), "the row of a label")? != labels.len() as u64 + 1 {
                    return Err(line.error("the labels are out of order"));
                }
                let kept = network.keep_labelled(label);
                labels.push(kept.map_err(|cause| line.error(cause))?);
            } else if is_skipped(&line) {
                commented = Size::read(&line).ok().filter(|size| size.rows == size.columns);
            } else {
                // Network Repository comments out the size line of some files.
                match (Size::read(&line), commented) {
                    (Ok(size), Some(other))
                        if size.rows == size.columns || size.rows.max(size.columns) > other.rows =>
                    {
                        break size;
                    }
                    (size, None) => break size?,
                    (_, Some(size)) => {
                        first_entry = Some((line.number, line.text.to_owned()));
                        break size;
                    }
                }
            }
        };
        if !labels.is_empty() && [size.rows, size.columns] != [labels.len() as u64; 2] {
            return Err(input.error_at(size.line, format!("the {} labels above do not match this size", labels.len())));
        }
        let sides = size.sides();
        first_entry.into_iter().for_each(|(number, text)| input.unread(number, &text));
        let (mut entries, mut has_values, mut has_zeros) = (0, false, false);
        while let Some(line) = input.next_line()? {
            if is_skipped(&line) {
                continue;
            }
            let mut fields = line.text.split_whitespace();
            let (row, column) = (line.index(fields.next(), size.rows)?, line.index(fields.next(), size.columns)?);
            let value = fields.next();
            match value {
                None if needs_value && has_values => {
                    return Err(line.error("the entry has no value; the file may be truncated"));
                }
                None => {}
                Some(value) => (has_values, has_zeros) = (true, has_zeros || value.parse() == Ok(0.0)),
            }
            let mut vertex = |side: usize, index: u64| {
                labels
                    .get(index as usize - 1)
                    .map_or_else(|| network.prefixed(sides[side], index), |&vertex| Ok(vertex))
            };
            let ends = vertex(0, row).and_then(|from| Ok((from, vertex(1, column)?)));
            let added = ends.and_then(|(from, to)| match Weight::read(options, value, line.number)? {
                Some(weight) if is_skew => {
                    network.add(from, to, Link::Directed, Some(weight))?;
                    network.add(to, from, Link::Directed, Some(weight.negated()))
                }
                weight => network.add(from, to, link, weight),
            });
            added.map_err(|cause| line.error(cause))?;
            entries += 1;
        }
        if entries != size.entries {
            return Err(input.error_at(size.line, miscounted("entries", size.entries, entries)));
        }
        let unlabelled = labels.len() as u64 + 1..=size.rows;
        network.keep_declared(sides[0], unlabelled).map_err(|cause| input.error_at(size.line, cause))?;
        if size.rows != size.columns {
            network.keep_declared(sides[1], 1..=size.columns).map_err(|cause| input.error_at(size.line, cause))?;
            input.note("the matrix is not square: its rows are labelled L1, L2, … and its columns R1, R2, …");
        }
        if has_values {
            note_attributes(input, options);
        }
        if has_zeros {
            input.note("entries stored with the value 0 count as edges");
        }
        Ok(())
    }
}

fn is_skipped(line: &Line) -> bool {
    line.text.trim_start().chars().next().is_none_or(|first| first == '%')
}
