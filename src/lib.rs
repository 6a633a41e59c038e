//! Anti-coordination games on networks: each vertex picks 1 when enough of its neighbours picked 0.
//!
//! - A [`Graph`] comes from a file, a generator or petgraph.
//! - A [`Game`] adds a [`Mode`] and [`Thresholds`], and has the scalar rule, orbits and potentials.
//!   Other [`Agents`], [`Ties`], pins and [weights](Graph::weighted) widen it to other threshold games.
//! - A [`Plan`] describes an ensemble of runs, which [`simulate`] or a [`Simulation`] plays on the
//!   SIMD or the GPU engine. [`trace`] looks inside one run, and [`table`] keeps runs on disk.
//! - [`observe`] takes averages over time, for runs with [`Noise`] and others that need not end.
//! - [`equilibria`] finds, refutes, optimises and counts equilibria.
//! - [`phase`] finds attractors, their basins and the slowest run.
//! - [`steer`] finds the few vertices to seed, pin or remove that change the outcome most.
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

mod base;
#[doc(hidden)]
pub mod bindings;
#[doc(hidden)]
pub mod cli;
mod engines;
pub mod equilibria;
mod model;
mod output;
mod paper;
mod studies;

pub use anticoord_loaders as loaders;
pub use petgraph;

pub use base::error::{Error, Result};
pub use base::interrupt::Interrupt;
pub use engines::cpu::Simd;
pub use engines::gpu::Adapter;
pub use model::description::games::NamedGame;
pub use model::game::Game;
pub use model::game::agents::Agents;
pub use model::game::mode::Mode;
pub use model::game::noise::Noise;
pub use model::game::orbit::{Orbit, Update};
pub use model::game::rules::Ties;
pub use model::game::thresholds::Thresholds;
pub use model::game::trace::{Island, Trace, TraceStep};
pub use model::graph::Graph;
pub use model::graph::open::OpenOptions;
pub use model::graph::sets::VertexSet;
pub use model::job::grid::{RunId, Shard};
pub use model::job::measures::{Measures, Observable};
pub use model::job::plan::{Order, Others, Plan, Scheme};
pub use model::job::watch::Watch;
pub use studies::ensemble::ends::VertexMeans;
pub use studies::ensemble::run::{Outcome, Run};
pub use studies::ensemble::settings::{Backend, Settings};
pub use studies::ensemble::simulation::{Event, Simulation, simulate};
pub use studies::ensemble::summary::{Group, Summary};
pub use studies::observation::{Averages, Moment, Observation, observe};
pub use studies::trace::trace;
pub use studies::{phase, steer, table};
