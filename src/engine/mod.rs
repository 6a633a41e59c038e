//! Engines turn a range of a job's runs into findings. All three give the same ones.
//!
//! `reference` plays one run at a time. `cpu` and `gpu` slice runs into bits: each is a
//! [`sliced::Machine`], and `sliced` finds the orbits on either.

mod batch;
pub(crate) mod cpu;
pub(crate) mod form;
pub(crate) mod gpu;
mod layout;
pub(crate) mod reference;
mod sliced;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::Range;

use crate::ensemble::job::Job;
use crate::error::Result;
use crate::game::mode::Mode;
use crate::game::orbit::Orbit;
use crate::support::interrupt::Interrupt;
use form::Form;

/// What an engine finds out about one run. The fields of an unfinished run keep their defaults.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) orbit: Option<Orbit>,
    pub(crate) ones: u64,
    /// The two-step changes, summed over the transient.
    pub(crate) changes: u64,
    /// The first configuration on the cycle, if the task keeps it.
    pub(crate) configuration: Vec<bool>,
}

/// The runs of one mode of a job.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) job: &'a Job<'a>,
    pub(crate) mode: Mode,
    pub(crate) form: Form,
    /// How many runs will be asked for; a hint for the size of a batch.
    pub(crate) runs: u64,
    pub(crate) keep_configurations: bool,
    pub(crate) interrupt: &'a Interrupt,
}

impl<'a> Task<'a> {
    pub(crate) fn new(job: &'a Job<'a>, mode: Mode, runs: u64, interrupt: &'a Interrupt) -> Self {
        Self { job, mode, form: Form::new(job, mode), runs, keep_configurations: false, interrupt }
    }
}

/// What the workers on one task share.
pub(crate) trait Engine: Sync {
    /// The most runs that a worker takes at once, from `first` on.
    fn batch_size(&self, first: u64) -> u64;

    /// How many workers to use.
    fn workers(&self) -> usize;

    fn worker(&self) -> Result<Box<dyn Worker + '_>>;
}

pub(crate) trait Worker {
    /// Plays one batch.
    fn run(&mut self, runs: Range<u64>) -> Result<Vec<Finding>>;
}

/// Plays `runs` on a single worker.
pub(crate) fn run_serially(engine: &dyn Engine, runs: Range<u64>) -> Result<Vec<Finding>> {
    run_batches(engine, engine.worker()?.as_mut(), runs)
}

pub(crate) fn run_batches(engine: &dyn Engine, worker: &mut dyn Worker, mut runs: Range<u64>) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    while !runs.is_empty() {
        let end = runs.end.min(runs.start + engine.batch_size(runs.start));
        findings.extend(worker.run(runs.start..end)?);
        runs.start = end;
    }
    Ok(findings)
}
