//! How to run a plan. Nothing here changes the result of a run.

use serde::{Deserialize, Serialize};

use crate::base::interrupt::Interrupt;
use crate::base::names::named_variants;
use crate::engines::cpu::Simd;
use crate::model::job::grid::Shard;

/// Which engine plays the runs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// The CPU, and beside it all hardware GPUs where the job is long enough to repay them.
    #[default]
    Auto,
    /// GPUs alone: those of [`Settings::adapters`], or else the first adapter, even a software one.
    Gpu,
    /// The bit-sliced CPU engine.
    Cpu,
    /// The plain scalar rule, one run at a time.
    Reference,
}

named_variants!(Backend, "a backend", { Auto: "auto", Gpu: "gpu", Cpu: "cpu", Reference: "reference" });

/// The machinery for a simulation, and the part of the plan that it is to run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// Automatic by default.
    pub backend: Backend,
    /// The GPUs to use, by [`Adapter::index`](crate::Adapter::index), in place of those that the backend would take.
    pub adapters: Vec<usize>,
    /// By default, one for each core.
    pub threads: Option<usize>,
    /// By default, the fastest that the processor has.
    pub simd: Option<Simd>,
    /// The bytes that the engine may take besides the graph, on the host and on each card. Jobs that share a card
    /// share this too. 2 GiB by default.
    pub memory: u64,
    /// How many sampled runs to replay on the reference. None by default.
    pub check: u64,
    /// The whole plan by default.
    pub shard: Shard,
    /// Whether to keep means for each vertex, for [`Simulation::by_vertex`](crate::Simulation::by_vertex) or
    /// [`Observation::by_vertex`](crate::Observation::by_vertex). Not by default, since that takes longer.
    pub by_vertex: bool,
    /// Stops the simulation early.
    pub interrupt: Interrupt,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            backend: Backend::Auto,
            adapters: Vec::new(),
            threads: None,
            simd: None,
            memory: 2 << 30,
            check: 0,
            shard: Shard::default(),
            by_vertex: false,
            interrupt: Interrupt::default(),
        }
    }
}
