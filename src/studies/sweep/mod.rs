//! Sweeps: a study repeated on fresh graphs and runs at each point of a grid, with intervals over the repeats.
//!
//! A front end fills in a [`Point`] for each combination of values. [`Sweep`] does the rest, for all front ends.

mod driver;
pub mod journal;
mod parameter;
mod point;
mod pool;
mod study;
#[cfg(test)]
mod tests;

pub use driver::{Sweep, Task};
pub use parameter::{Parameter, combinations, placeholders};
pub use point::{CheckedPoint, GraphSource, Point, repeat_graph, repeat_seed};
pub use pool::{Mean, Row, interval_name};
pub(crate) use study::ORBIT_FIELDS;
pub use study::{Reading, Study, observable_of};
