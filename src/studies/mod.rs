//! Ready-made studies: the paper's, and the comparison of backends.

pub(crate) mod bench;
pub(crate) mod paper;
