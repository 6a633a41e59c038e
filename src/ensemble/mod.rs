//! Ensembles of runs: a plan and the seeded stream say what they are, and a simulation plays them.

pub(crate) mod assignment;
pub(crate) mod chance;
mod choice;
pub(crate) mod ends;
pub(crate) mod grid;
pub(crate) mod job;
pub(crate) mod observation;
pub(crate) mod plan;
mod precision;
pub(crate) mod run;
pub(crate) mod settings;
pub(crate) mod simulation;
pub(crate) mod stream;
pub(crate) mod summary;
pub mod sweep;
pub mod table;
