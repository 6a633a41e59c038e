//! Calls into the library that release the GIL, obey Ctrl-C and raise ordinary exceptions.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anticoord::{Error, Interrupt};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

pub(crate) fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) | Error::Invalid(_) => PyValueError::new_err(message),
        Error::Io { .. } | Error::Download(_) => PyOSError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// Runs `work` on a thread of its own, while this one watches for Python's signals.
pub(crate) fn interruptibly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Interrupt) -> anticoord::Result<T> + Send,
) -> PyResult<T> {
    let interrupt = &Interrupt::default();
    py.detach(|| {
        std::thread::scope(|scope| {
            let (sender, result) = mpsc::channel();
            scope.spawn(move || _ = sender.send(work(interrupt)));
            loop {
                match result.recv_timeout(SIGNAL_CHECKS) {
                    Ok(result) => return result.map_err(raise),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| interrupt.trigger())?
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the engine's thread panicked"));
                    }
                }
            }
        })
    })
}

pub(crate) fn duration(seconds: Option<f64>) -> anticoord::Result<Option<Duration>> {
    let time = seconds.map(Duration::try_from_secs_f64).transpose();
    time.map_err(|_| Error::Invalid("time_limit is a number of seconds, 0 or more".into()))
}

fn not_passed_on(cause: serde_json::Error) -> Error {
    Error::Invalid(format!("a result cannot be passed on: {cause}"))
}

pub(crate) fn to_json(value: &impl Serialize) -> anticoord::Result<String> {
    serde_json::to_string(value).map_err(not_passed_on)
}

pub(crate) fn from_json<T: DeserializeOwned>(text: &str) -> anticoord::Result<T> {
    serde_json::from_str(text).map_err(not_passed_on)
}

pub(crate) fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word)).collect()
}

pub(crate) fn word_bytes(words: &[u32]) -> Vec<u8> {
    bytemuck::cast_slice(words).to_vec()
}

/// Values by vertex and weights cross as doubles.
pub(crate) fn numbers(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number)).collect()
}

pub(crate) fn number_bytes(numbers: &[f64]) -> Vec<u8> {
    bytemuck::cast_slice(numbers).to_vec()
}

pub(crate) fn states(bytes: &[u8]) -> Vec<bool> {
    numbers(bytes).into_iter().map(|state| state == 1.0).collect()
}

pub(crate) fn state_bytes(states: &[bool]) -> Vec<u8> {
    states.iter().map(|&state| state.into()).collect()
}
