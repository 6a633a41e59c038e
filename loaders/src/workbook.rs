//! One sheet of an Excel workbook as text: a line for each row, with tabs between the cells.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, Write};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use crate::error::quoted;
use crate::members::{self, Purpose, Taken};
use crate::sheet::UNCALCULATED;
use crate::stream::Stream;

/// Excel's own limits.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;
/// Excel keeps 15 digits. Written with an exponent, a longer id is refused as rounded.
const EXACT_BELOW: f64 = 1e15;

type Workbook = Xlsx<BufReader<File>>;

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the workbook is damaged ({})", cause.to_string().replace(char::is_control, " "))
}

/// `settings` is the content of `xl/workbook.xml`. `limit` bounds the bytes of the text.
pub(crate) fn take_sheet(
    mut file: BufReader<File>,
    settings: &[u8],
    purpose: Purpose,
    wanted: Option<&str>,
    limit: u64,
) -> Result<Taken, String> {
    file.rewind().map_err(damaged)?;
    let words = match purpose {
        Purpose::Plugin => {
            return Ok(Taken {
                name: String::new(),
                content: Box::new(file),
                note: None,
                is_workbook: true,
                vertex_list: None,
            });
        }
        Purpose::Network => &["edge", "link"],
        Purpose::Values(words) => words,
    };
    let mut workbook = Workbook::new(file).map_err(damaged)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut filled = Vec::from_iter(worksheets.cloned());
    filled.retain(|sheet| !is_blank(&mut workbook, &sheet.name));
    let (visible, hidden): (Vec<_>, Vec<_>) = filled.iter().partition(|sheet| sheet.visible == SheetVisible::Visible);
    let skips_hidden = wanted.is_none() && !visible.is_empty() && !hidden.is_empty();
    let candidates = if skips_hidden { visible } else { filled.iter().collect() };
    let names = Vec::from_iter(candidates.iter().map(|sheet| sheet.name.clone()));
    let likeness = |name: &str| match words.iter().any(|word| name.to_lowercase().contains(word)) {
        true => 3,
        false
            if members::is_side_file(&name.to_lowercase().replace(' ', "")) && matches!(purpose, Purpose::Network) =>
        {
            1
        }
        false if members::is_vertex_list(name) == matches!(purpose, Purpose::Values(_)) => 2,
        false => 1,
    };
    let sheets: Vec<(String, &str)> = names.iter().map(|name| (name.clone(), name.as_str())).collect();
    let best = names.iter().map(|name| likeness(name)).max().ok_or("the workbook has no sheet with anything in it")?;
    if matches!(purpose, Purpose::Values(_))
        && wanted.is_none()
        && names.iter().filter(|name| likeness(name) == best).count() > 1
    {
        return Err(format!(
            "it is unclear which sheet to read; put {} in the name of that one alone",
            quoted(words[0])
        ));
    }
    // Programs that cannot calculate ask Excel to, and XlsxWriter stores 0 for each formula until then.
    let has_dummy_zeros = memchr::memmem::find(settings, b"fullCalcOnLoad=\"1\"").is_some();
    let taken = members::take(&sheets, wanted, likeness, |name| as_text(&mut workbook, name, has_dummy_zeros, limit))?;
    let note = match skips_hidden {
        true => Some(format!("read the sheet {}, and not the hidden {}", quoted(&taken.name), quoted(&hidden[0].name))),
        false => taken.note.as_ref().map(|_| format!("read the sheet {} of several", quoted(&taken.name))),
    };
    Ok(Taken { is_workbook: true, note, ..taken })
}

/// A sheet that cannot be read is not blank, so that choosing it gives the error.
fn is_blank(workbook: &mut Workbook, name: &str) -> bool {
    workbook.worksheet_cells_reader(name).is_ok_and(|mut cells| {
        loop {
            match cells.next_cell_with_formula_metadata() {
                Ok(Some(cell)) if cell.value == DataRef::Empty && cell.formula.is_none() => {}
                next => break matches!(next, Ok(None)),
            }
        }
    })
}

fn as_text(workbook: &mut Workbook, name: &str, has_dummy_zeros: bool, limit: u64) -> Result<Stream, String> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut text = BufWriter::new(tempfile::tempfile().map_err(|e| e.to_string())?);
    let (mut at, mut last, mut bytes) = ((0, 0), None, 0);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        let is_dummy = cell.value == DataRef::Empty || (has_dummy_zeros && cell.value == DataRef::Float(0.0));
        let value = if cell.formula.is_some() && is_dummy { Some(UNCALCULATED.into()) } else { spelled(&cell.value) };
        let (Some(value), (row, column)) = (value, cell.pos) else { continue };
        if last.replace((row, column)) >= Some((row, column)) || row >= MOST_ROWS || column >= MOST_COLUMNS {
            return Err(damaged(format!("a cell of row {} is out of place", u64::from(row) + 1)));
        }
        let tabs = column - if row == at.0 { at.1 } else { 0 };
        let piece = "\n".repeat((row - at.0) as usize) + &"\t".repeat(tabs as usize) + &value;
        (at, bytes) = ((row, column), bytes + piece.len() as u64);
        if bytes > limit {
            return Err(format!(
                "the sheet has more than {} MiB of text, the limit for its size; save it as CSV",
                limit >> 20
            ));
        }
        text.write_all(piece.as_bytes()).map_err(|e| e.to_string())?;
    }
    let finished = text.write_all(b"\n").and_then(|()| text.into_inner().map_err(|e| e.into_error()));
    finished.and_then(|mut file| file.rewind().map(|()| Box::new(file) as Stream)).map_err(|e| e.to_string())
}

fn spelled(value: &DataRef) -> Option<String> {
    let text = |text: &str| match text.contains(['\t', '\n', '\r', '"']) || text.starts_with(['{', '(', '[', '\'']) {
        true => format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " ")),
        false => text.to_owned(),
    };
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.abs() >= EXACT_BELOW => format!("{number:e}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::String(string) => text(string),
        DataRef::SharedString(string) => text(string),
        // Excel makes dates of labels such as SEPT2, so one is as unusable as a failed formula.
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "#DATE!".into(),
        DataRef::Error(_) => "#VALUE!".into(),
    })
}
