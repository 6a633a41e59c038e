//! How far a call has come, for another Python thread to read.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use anticoord::bindings::Progress;
use anticoord::{Event, Simulation};
use pyo3::prelude::*;

#[pyclass(frozen, module = "anticoord._core")]
#[derive(Default)]
pub(crate) struct Gauge {
    pub(crate) share: anticoord::bindings::Gauge,
    /// Of a simulation: its batch under way, and the number of all runs.
    batch: OnceLock<Arc<Progress>>,
    runs: AtomicU64,
}

#[pymethods]
impl Gauge {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn get(&self) -> f64 {
        let in_batch = self.batch.get().map_or(0, |batch| batch.decided());
        (self.share.get() + in_batch as f64 / self.runs.load(Relaxed).max(1) as f64).min(1.0)
    }

    pub(crate) fn set(&self, share: f64) {
        self.share.set(share);
    }
}

impl Gauge {
    /// Follows a simulation that has yet to run. With a precision, it shows each round afresh.
    pub(crate) fn following(&self, simulation: &Simulation) -> impl FnMut(Event<'_>) + use<'_> {
        let (mut done, mut all) = (0, simulation.remaining());
        self.batch.get_or_init(|| simulation.progress.clone());
        self.runs.store(all, Relaxed);
        move |event| {
            match event {
                Event::Runs(runs) => done += runs.len() as u64,
                Event::Resumed(runs) => done += runs,
                Event::Round { runs, .. } => (done, all) = (0, runs),
                _ => {}
            }
            self.runs.store(all, Relaxed);
            self.set(done.min(all) as f64 / all.max(1) as f64);
        }
    }
}
