//! Anti-coordination games on networks: each vertex picks 1 when enough of its neighbours picked 0.
//!
//! - A [`Graph`] comes from a file, a generator or petgraph.
//! - A [`Game`] adds a [`Mode`] and [`Thresholds`], and has the scalar rule, orbits and potentials.
//! - A [`Plan`] describes an ensemble of runs, which [`simulate`] or a [`Simulation`] plays on the
//!   SIMD or the GPU engine. [`trace`] looks inside one run, and [`table`] keeps runs on disk.
//! - [`equilibria`] finds, refutes and counts equilibria.
//!
//! ```
//! use anticoord::{Graph, Plan};
//!
//! let graph = Graph::generate("ba:n=1000,m=3,seed=1", false)?;
//! for group in anticoord::simulate(&graph, &Plan::default())?.groups() {
//!     println!("{} {:?}: {:?} steps", group.mode, group.p_zero, group.mean_steps);
//! }
//! # Ok::<(), anticoord::Error>(())
//! ```
#![deny(unsafe_code)]
#![warn(missing_docs)]

#[doc(hidden)]
pub mod cli;
mod compare;
mod datasets;
mod engine;
mod ensemble;
pub mod equilibria;
mod error;
mod files;
mod game;
mod generate;
mod graph;
mod interrupt;
mod open;
mod orbit;
mod parallel;
mod plan;
mod potential;
#[cfg(test)]
mod properties;
mod report;
mod reproduce;
mod sample;
pub mod table;
#[cfg(test)]
mod testing;
mod thresholds;
mod trace;

pub use anticoord_loaders as loaders;
pub use petgraph;

pub use engine::cpu::Simd;
pub use engine::gpu::Adapter;
pub use ensemble::{Backend, Event, Group, Outcome, Run, Settings, Simulation, Summary, simulate};
pub use error::{Error, Result};
pub use game::{Game, Mode};
pub use graph::Graph;
pub use interrupt::Interrupt;
pub use open::OpenOptions;
pub use orbit::{Orbit, Update};
pub use plan::{Measures, Order, Plan, RunId, Scheme, Shard};
pub use thresholds::Thresholds;
pub use trace::{Trace, TraceStep, trace};
