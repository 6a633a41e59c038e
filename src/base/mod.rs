//! Small tools that know nothing of graphs or games.

mod cleanup;
pub(crate) mod digest;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod interrupt;
pub(crate) mod memory;
pub(crate) mod names;
pub(crate) mod notes;
pub(crate) mod numbers;
pub(crate) mod parallel;
pub(crate) mod progress;
pub(crate) mod random;
pub(crate) mod whole;
