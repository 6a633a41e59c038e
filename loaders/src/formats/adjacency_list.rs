//! Adjacency lists: each row is a vertex and then its neighbours. In NetworkX's multiline form a row
//! `VERTEX COUNT` is followed by one for each neighbour, with the edge's dictionary.

use std::collections::HashSet;

use super::edge_weights::WeightPlace;
use super::{miscounted, note_attributes};
use crate::builder::{Builder, Link};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::members::bare_name;
use crate::number::{is_missing, is_number, plain};
use crate::options::{LabelRule, Options};
use crate::sheet::{Heading, Row, Shape, Sheet, has_networkx_heading, is_label_name};
use crate::weights::Weight;

pub(super) struct AdjacencyList;

/// If the text is in the multiline form, what follows a label there: `' '` stands for any blank.
fn multiline_separator(probe: &str) -> Option<char> {
    let lines = || probe.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let (place, neighbour) = lines().enumerate().find(|(_, line)| line.ends_with('}'))?;
    let label = neighbour.split('{').next()?;
    let separator = label.trim_end_matches(' ').chars().last().filter(|c| [',', ';', '|', '\t'].contains(c));
    let separator = separator.unwrap_or(' ');
    let count = |line: &str| plain(split_count(line, separator)?.1);
    let mut above = lines().take(place).map(count);
    let is_counted = above.find(|&count| count != Some(0)).flatten().is_some() && above.next().is_none();
    (is_counted && !label.trim_end().trim_end_matches(separator).contains(separates(separator))).then_some(separator)
}

fn separates(separator: char) -> impl Fn(char) -> bool {
    move |c| c == separator || (separator == ' ' && c.is_whitespace())
}

/// The label and the number of neighbours.
fn split_count(line: &str, separator: char) -> Option<(&str, &str)> {
    line.rsplit_once(separates(separator)).map(|(label, count)| (label, count.trim()))
}

/// Whether the first row is text above numbers, or starts like `id` and has labels that no other row has.
fn has_header(sheet: &Sheet) -> bool {
    let Some(first) = sheet.sample.front().filter(|_| sheet.sample.len() > 1) else { return false };
    let names: HashSet<&str> = first.cells().filter(|name| !name.is_empty()).collect();
    let body = || sheet.sample.iter().skip(1).flat_map(Row::cells).filter(|cell| !cell.is_empty());
    let is_above_numbers = !first.cells().any(is_number) && body().all(is_number);
    is_above_numbers || (is_label_name(first.cell(0)) && !body().any(|cell| names.contains(cell)))
}

impl Loader for AdjacencyList {
    fn name(&self) -> &str {
        "adjlist"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        if multiline_separator(probe.text).is_some() {
            Recognition::ByContent
        } else if has_networkx_heading(probe.text.lines())
            || (probe.has_extension(&["adjlist"]) && !super::has_snap_heading(probe))
        {
            Recognition::ByName
        } else {
            Recognition::No
        }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        if let Some(separator) = multiline_separator(input.head().1) {
            return read_multiline(input, separator, options, network);
        }
        let is_from_networkx = has_networkx_heading(input.head().1.lines());
        if is_from_networkx && options.format.is_none() && !bare_name(input.name()).ends_with(".adjlist") {
            input.note("it has the heading of NetworkX's adjacency lists; --format edgelist reads its rows as edges");
        }
        let (mut sheet, mut row) = (Sheet::open(input, options, Shape::Lists)?, Row::default());
        let names_choice = options.columns.iter().any(|choice| !is_number(choice));
        let has_names = options.header.unwrap_or_else(|| names_choice || (!is_from_networkx && has_header(&sheet)));
        let names = if has_names { sheet.sample.pop_front() } else { None };
        if let Some(names) = names.as_ref().filter(|_| options.header.is_none() && !names_choice) {
            let (line, shown) = (names.line, names.shown());
            sheet.input.note(format!("line {line} ({shown}) is read as a header; --no-header makes it a row"));
        }
        let chosen = sheet.chosen_columns(&options.columns, &Heading { names, filled: Vec::new() })?;
        let choose = |row: &mut Row| *row = Row::of(chosen.iter().map(|&column| row.cell(column)), row.line);
        // In a survey, a number such as 0 may stand for nobody.
        network.is_doubtful = !chosen.is_empty();
        // `1: 2 3` and `1 -> 2 3` are common ways to write them by hand.
        let has_colons = sheet.sample.iter().all(|row| row.cell(0).ends_with(':'));
        // R pads the shorter rows of a table with `NA`.
        let first = chosen.first().copied().unwrap_or(0);
        let is_numbered =
            options.labels != LabelRule::Text && sheet.sample.iter().all(|row| is_number(row.cell(first)));
        while sheet.next(&mut row)? {
            if !chosen.is_empty() {
                choose(&mut row);
            }
            let mut add = || {
                if row.has_dictionary {
                    return Err("a dictionary ends this row, as in an edge list; --format edgelist reads one".into());
                }
                let is_unsplit = |cell: &&str| {
                    // A tuple is one of NetworkX's labels, but written by hand it may be a neighbour with a weight.
                    !(is_from_networkx && cell.starts_with('('))
                        && (cell.contains([',', '[', ']']) || cell.contains(": "))
                };
                if let Some(cell) = row.cells().find(is_unsplit).filter(|_| options.labels != LabelRule::Text) {
                    return Err(format!(
                        "{} seems to be more than a label; put one separator between all labels, or pass --labels text if it is one",
                        quoted(cell)
                    ));
                }
                let vertex = network
                    .keep_labelled(row.cell(0).strip_suffix(':').filter(|_| has_colons).unwrap_or(row.cell(0)))?;
                let skipped = 1 + usize::from([":", "->"].contains(&row.cell(1)));
                let before_comment = row.cells().skip(skipped).take_while(|&cell| cell != "#");
                before_comment.filter(|cell| !cell.is_empty()).try_for_each(|label| {
                    if is_numbered && is_missing(label) {
                        return Ok(());
                    }
                    let neighbour = network.vertex(label)?;
                    network.edge(vertex, neighbour, Link::Listed)
                })
            };
            add().map_err(|cause| sheet.error(&row, cause))?;
        }
        Ok(())
    }
}

fn read_multiline(input: &mut Input, separator: char, options: &Options, network: &mut Builder) -> Result<(), Error> {
    let place = WeightPlace::Attribute(options.weight_column.clone().unwrap_or("weight".into()));
    // The vertex whose neighbours are being read, its line, and how many it has and still lacks.
    let (mut open, mut row, mut has_attributes) = (None, Row::default(), false);
    while let Some(line) = input.next_line()? {
        let text = line.text.trim();
        if text.is_empty() || text.starts_with('#') {
            continue;
        }
        match open {
            Some((vertex, first, count, lacking @ 1..)) => {
                let (label, dictionary) =
                    text.strip_suffix('}').and_then(|text| text.split_once('{')).unwrap_or((text, ""));
                dictionary.clone_into(&mut row.attributes);
                has_attributes |= !dictionary.is_empty();
                let mut add = || {
                    if !text.ends_with('}') {
                        return Err(format!(
                            "the adjacency list of line {first} lacks a neighbour with its dictionary"
                        ));
                    }
                    let neighbour = network.vertex(label.trim_end().trim_end_matches(separator))?;
                    network.add(vertex, neighbour, Link::Listed, Weight::read(options, place.of(&row)?, line.number)?)
                };
                add().map_err(|cause| line.error(cause))?;
                open = Some((vertex, first, count, lacking - 1));
            }
            _ => {
                let (label, count) = split_count(text, separator).unzip();
                let count = line.natural(count, "the number of neighbours")?;
                let vertex = network.keep_labelled(label.unwrap_or(text));
                open = Some((vertex.map_err(|cause| line.error(cause))?, line.number, count, count));
            }
        }
    }
    if let Some((_, line, count, lacking @ 1..)) = open {
        return Err(input.error_at(line, miscounted("neighbours", count, count - lacking)));
    } else if has_attributes {
        note_attributes(input, options);
    }
    Ok(())
}
