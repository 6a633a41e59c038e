//! Decides where the rows of an edge list hold their weights.

use super::weight_attribute;
use crate::error::{Error, quoted};
use crate::members::bare_name;
use crate::number::{is_number, natural};
use crate::options::Options;
use crate::sheet::{Heading, Row, Sheet};

/// How the names of columns start that hold numbers, but no weights.
const OTHER_NAMES: [&str; 8] = ["time", "date", "year", "id", "edgeid", "key", "label", "type"];

pub(crate) enum WeightPlace {
    Column(usize),
    /// A key of the dictionary that NetworkX writes after the ends.
    Attribute(String),
    /// A column of RACIPE's codes for activation and inhibition.
    Regulation(usize),
}

impl WeightPlace {
    pub(super) fn of<'r>(&self, row: &'r Row) -> Result<Option<&'r str>, String> {
        Ok(match self {
            Self::Column(column) => Some(row.cell(*column)),
            Self::Attribute(name) => attributes(row).find(|(key, _)| key == name).map(|(_, value)| value),
            Self::Regulation(column) => match (row.cell(*column), natural(row.cell(*column))) {
                (_, Some(1)) => Some("1"),
                (_, Some(2)) | ("-1", _) => Some("-1"),
                (other, _) => {
                    return Err(format!(
                        "the type {} is neither activation (1) nor inhibition (2); --format edgelist --weight-column {} reads plain weights",
                        quoted(other),
                        column + 1
                    ));
                }
            },
        })
    }
}

/// The chosen column, or the one named as weights, or the only other one that holds numbers.
pub(crate) fn find(
    sheet: &mut Sheet,
    heading: &Heading,
    ends: [usize; 2],
    options: &Options,
) -> Result<WeightPlace, Error> {
    if let Some(row) = sheet.sample.iter().find(|row| !row.attributes.is_empty()) {
        let keys: Vec<&str> = attributes(row).map(|(key, _)| key).collect();
        return weight_attribute(options, &keys).map(WeightPlace::Attribute).map_err(|cause| sheet.error(row, cause));
    }
    if let Some(column) = regulation_column(sheet, heading, options)? {
        sheet.input.note("as in RACIPE, type 1 is activation and weighs 1, and type 2 is inhibition and weighs -1");
        return Ok(WeightPlace::Regulation(column));
    }
    // R's write.table leaves out the name of its row numbers, so the other names are one place early.
    let is_short = heading.names.as_ref().is_some_and(|names| names.len() + 1 == sheet.usual_width());
    let shift = usize::from(is_short && !ends.contains(&0));
    if let Some(choice) = &options.weight_column {
        let column = sheet.chosen_columns(std::slice::from_ref(choice), heading)?[0];
        return match column + if is_number(choice) { 0 } else { shift } {
            column if ends.contains(&column) => {
                Err(sheet.input.error("--weight-column names a column that holds an edge's ends"))
            }
            column => Ok(WeightPlace::Column(column)),
        };
    }
    let is_named = |column: usize, stems: &[&str]| {
        heading
            .names
            .as_ref()
            .zip(column.checked_sub(shift))
            .is_some_and(|(names, column)| names.is_named(column, stems))
    };
    let is_index =
        |column: usize| column == 0 && (shift == 1 || heading.names.as_ref().is_some_and(|names| names.names_index(0)));
    let others = || heading.filled.iter().copied().filter(|&column| !ends.contains(&column) && !is_index(column));
    let named: Vec<usize> = others().filter(|&column| is_named(column, &["weight"])).collect();
    let is_exact = |&column: &usize| {
        heading.names.as_ref().is_some_and(|names| names.cell(column - shift).eq_ignore_ascii_case("weight"))
    };
    // `weight` goes before `weight_scaled` and the like.
    let named = if named.iter().any(is_exact) { named.into_iter().filter(is_exact).collect() } else { named };
    let numeric: Vec<usize> =
        others().filter(|&column| sheet.sample.iter().any(|row| is_number(row.cell(column)))).collect();
    let cause = match (&named[..], &numeric[..]) {
        (&[column], _) => return Ok(WeightPlace::Column(column)),
        ([], &[column]) if !is_named(column, &OTHER_NAMES) => {
            if heading.names.is_some() || column != 2 {
                sheet
                    .input
                    .note(format!("the weights are read from column {}; --weight-column chooses another", column + 1));
            }
            return Ok(WeightPlace::Column(column));
        }
        // The first row then says what it has in place of a weight.
        ([], []) => return Ok(WeightPlace::Column(others().next().unwrap_or(usize::MAX))),
        ([], [column]) => {
            format!("column {0} is not named like weights; if it holds them, pass --weight-column {0}", column + 1)
        }
        _ => {
            let columns: Vec<String> =
                if named.is_empty() { numeric } else { named }.iter().map(|column| (column + 1).to_string()).collect();
            format!("the weights could be in column {}; choose with --weight-column", columns.join(" or "))
        }
    };
    Err(sheet.error(&sheet.sample[0], cause))
}

/// The column of RACIPE's codes, if the file is a `.topo` by its name or by the user's word.
fn regulation_column(sheet: &mut Sheet, heading: &Heading, options: &Options) -> Result<Option<usize>, Error> {
    const COLUMN: usize = 2;
    let chosen = sheet.chosen_columns(options.weight_column.as_slice(), heading)?;
    if chosen.iter().any(|&column| column != COLUMN) {
        return Ok(None);
    } else if let Some(format) = &options.format {
        return Ok(format.eq_ignore_ascii_case("topo").then_some(COLUMN));
    }
    let has_codes = sheet.sample.iter().all(|row| matches!(natural(row.cell(COLUMN)), Some(1 | 2)));
    let is_type = heading.names.as_ref().map(|names| names.is_named(COLUMN, &["type"]));
    if bare_name(sheet.input.name()).ends_with(".topo") {
        return Ok(is_type.unwrap_or(has_codes).then_some(COLUMN));
    } else if let Some(row) = sheet.sample.front().filter(|_| has_codes && is_type == Some(true)) {
        let doubt = "the types 1 and 2 could be RACIPE's activation and inhibition; --format topo reads 2 as -1";
        if chosen.is_empty() && heading.filled.len() == 3 {
            return Err(sheet.error(row, format!("{doubt}, and --weight-column 3 as 2")));
        } else if !chosen.is_empty() {
            sheet.input.note(doubt);
        }
    }
    Ok(None)
}

/// The keys and values at the top level of a row's dictionary, such as `{'weight': np.float64(0.5)}`.
fn attributes(row: &Row) -> impl Iterator<Item = (&str, &str)> {
    let (mut depth, mut quote) = (0, None);
    let is_between_entries = move |c: char| {
        match (quote, c) {
            (Some(open), _) => quote = Some(open).filter(|&open| open != c),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    let unquoted = |text| str::trim(text).trim_matches(['\'', '"']);
    row.attributes.split(is_between_entries).filter_map(move |entry| {
        let (key, value) = entry.split_once(':')?;
        let inside_numpy = value.trim().strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
        Some((unquoted(key), unquoted(inside_numpy.unwrap_or(value))))
    })
}
