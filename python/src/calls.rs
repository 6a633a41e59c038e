//! Calls into the core. They release the GIL, turn notes into warnings, and raise ordinary exceptions.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anticoord::Interrupt;
use anticoord::bindings::Tell;
use pyo3::prelude::*;

use crate::notes::{raise, warn};

const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Runs `work`, which cannot be interrupted.
pub(crate) fn call<T: Send>(py: Python<'_>, work: impl FnOnce(Tell) -> anticoord::Result<T> + Send) -> PyResult<T> {
    let mut notes = Vec::new();
    let result = py.detach(|| work(&mut |note| notes.push(note)));
    warn(py, notes).and(result.map_err(raise))
}

/// Runs `work` on a thread of its own, while this one watches for Ctrl-C.
pub(crate) fn interruptibly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Interrupt, Tell) -> anticoord::Result<T> + Send,
) -> PyResult<T> {
    let (mut notes, mut value) = (Vec::new(), None);
    let work = Box::new(|interrupt: &Interrupt| {
        value = Some(work(interrupt, &mut |note| notes.push(note)));
    });
    py.detach(|| watch_signals(work))?;
    warn(py, notes)?;
    value.expect("a panic in the thread has been passed on").map_err(raise)
}

/// Not generic, so that the code for a thread is compiled once.
fn watch_signals(work: Box<dyn FnOnce(&Interrupt) + Send + '_>) -> PyResult<()> {
    let interrupt = &Interrupt::default();
    std::thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            work(interrupt);
            drop(running);
        });
        while ended.recv_timeout(SIGNAL_CHECKS) == Err(RecvTimeoutError::Timeout) {
            Python::attach(|py| py.check_signals()).inspect_err(|_| interrupt.trigger())?;
        }
        Ok(())
    })
}
