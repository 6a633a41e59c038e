//! The core's notes and errors as Python's warnings and exceptions, with options spelled as arguments.

use anticoord::Error;
use anticoord::bindings::{Level, Note, respelled};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The argument for an option, and whether that includes the `word` after it.
fn as_argument(option: &str, word: &str) -> (String, bool) {
    let name = option.replace('-', "_");
    let is_value = match option {
        "format" => ["matrix", "edgelist", "adjlist", "gset"].contains(&word),
        "labels" => ["text", "ids"].contains(&word),
        _ => ["sum", "sequential", "majority", "random", "cpu", "gpu", "reference"].contains(&word),
    };
    match option {
        "directed" | "weights" | "header" | "resume" | "force" | "long-cycles" | "rewire" => {
            (format!("{name}=True"), false)
        }
        "out-vertices" => ("by_vertex=True".into(), false),
        "no-header" => ("header=False".into(), false),
        _ if is_value => (format!("{name}='{word}'"), true),
        _ if word.parse::<u64>().is_ok() => (format!("{name}={word}"), true),
        _ if word.contains(',') && word.split(',').all(|column| column.parse::<u64>().is_ok()) => {
            (format!("{name}=({word})"), true)
        }
        "vary" if word.contains('=') => (format!("them in {name}"), true),
        _ => (name, false),
    }
}

fn spelled(message: &str) -> String {
    respelled(message, as_argument).replace("`anticoord ", "`anticoord.")
}

/// The notes that Python shows, which are all but those that only say what is going on.
pub(crate) fn warnings(notes: impl IntoIterator<Item = Note>) -> Vec<String> {
    notes.into_iter().filter(|note| note.level != Level::Status).map(|note| spelled(&note.text)).collect()
}

pub(crate) fn warn(py: Python<'_>, notes: Vec<Note>) -> PyResult<()> {
    match warnings(notes) {
        warnings if warnings.is_empty() => Ok(()),
        warnings => py.import("anticoord._notes")?.call_method1("warn", (warnings,)).map(drop),
    }
}

pub(crate) fn raise(error: Error) -> PyErr {
    let message = spelled(&error.to_string());
    match error {
        Error::Input(_) | Error::Invalid(_) => PyValueError::new_err(message),
        Error::Io { .. } | Error::Download(_) => PyOSError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}
