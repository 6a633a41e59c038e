//! One point of a sweep, and the graph and the seed of each of its repeats.

use std::sync::Arc;

use super::study::{Reading, Study};
use crate::base::error::{Error, Result};
use crate::base::notes::{Note, Tell};
use crate::model::description::Description;
use crate::model::game::mode::Mode;
use crate::model::graph::Graph;
use crate::model::graph::generate::reseeded;
use crate::model::graph::open::OpenOptions;
use crate::model::job::Job;
use crate::model::job::plan::Plan;
use crate::model::stream;
use crate::studies::ensemble::caveats;
use crate::studies::ensemble::settings::Settings;

/// The seed of a repeat. The first has the plain seed, and none depends on the point.
pub fn repeat_seed(seed: u64, repeat: u64) -> u64 {
    if repeat == 0 { seed } else { stream::repeat_seed(seed, repeat) }
}

/// If `graph` is a random generator, that of a repeat. Without a seed of its own it takes the runs'.
pub fn repeat_graph(graph: &str, seed: u64, repeat: u64) -> Option<String> {
    reseeded(graph, |own| repeat_seed(own.unwrap_or(seed), repeat))
}

/// Where the repeats of a point get their graph.
pub enum GraphSource {
    /// All share this one.
    Loaded(Arc<Graph>),
    /// Each runs this generator, so that the graphs of a sweep are never all in memory.
    Generated(String, OpenOptions),
}

/// The job that a sweep repeats for one combination of values.
pub struct Point {
    /// Such as `z=3`.
    pub name: String,
    /// What is done in each repeat.
    pub study: Study,
    /// Its graph.
    pub graph: GraphSource,
    /// Its options.
    pub description: Description,
    /// Its threads and memory are those of the whole sweep.
    pub settings: Settings,
}

/// A point whose first repeat is known to be playable.
pub struct CheckedPoint {
    /// The point, with its files read.
    pub point: Point,
    /// The names of its means.
    pub fields: Vec<&'static str>,
    pub(super) modes: Vec<Mode>,
    /// The memory that a repeat takes on one thread.
    pub(super) bytes: u64,
    /// Whether releases up to 0.2.0, which rounded every fraction, could have played another game.
    pub(super) needs_exact_fractions: bool,
    /// Whether its repeats draw runs or graphs of their own.
    pub(super) is_random: bool,
    pub(super) caveat: Option<Note>,
}

impl Point {
    /// Reads its files, and fails now if a repeat would. `graph` is that of the first repeat, not yet altered.
    pub fn check(mut self, graph: &Graph, tell: Tell) -> Result<CheckedPoint> {
        let name = self.name.clone();
        let plan = self.description.resolve(graph, tell);
        plan.and_then(|plan| self.check_plan(graph, plan)).map_err(|error| Self::placed(&name, error))
    }

    fn check_plan(self, whole: &Graph, plan: Plan) -> Result<CheckedPoint> {
        let (left, is_generated) = (self.description.after_removal(whole, plan.seed)?, self.generator(0).is_some());
        let graph = left.as_ref().unwrap_or(whole);
        let (bytes, job) = (self.study.check(graph, &plan, &self.settings)?, Job::new(graph, &plan)?);
        // A count has no starts, whatever its plan says of them.
        let (draws_runs, caveat) = match self.study {
            Study::Count(_) => (job.rules.are_drawn(), None),
            Study::Simulate { .. } | Study::Observe(_) => (job.depends_on_seed(), caveats::of_starts(&job)),
        };
        Ok(CheckedPoint {
            fields: self.study.fields(&plan),
            modes: plan.modes.clone(),
            bytes,
            needs_exact_fractions: plan.needs_exact_fractions((!is_generated).then_some(graph)),
            is_random: is_generated || self.description.alters_at_random() || draws_runs,
            caveat,
            point: self,
        })
    }

    /// If it has a random generator, that of a repeat.
    pub fn generator(&self, repeat: u64) -> Option<String> {
        let GraphSource::Generated(given, _) = &self.graph else { return None };
        repeat_graph(given, self.description.rules.seed, repeat)
    }

    /// Plays one repeat of a checked point, as one of `jobs_at_once` that share the memory of `settings`.
    pub fn read(&self, repeat: u64, settings: &Settings, jobs_at_once: u64) -> Result<Vec<Reading>> {
        let graph = match &self.graph {
            GraphSource::Loaded(graph) => graph.clone(),
            GraphSource::Generated(given, options) => {
                Graph::open(self.generator(repeat).as_ref().unwrap_or(given), options)?.into()
            }
        };
        let plan = self.description.plan(&graph)?;
        let plan = Plan { seed: repeat_seed(plan.seed, repeat), ..plan };
        let altered = self.description.altered(&graph, plan.seed);
        let read =
            |altered: Option<Graph>| self.study.read(altered.as_ref().unwrap_or(&graph), &plan, settings, jobs_at_once);
        altered.and_then(read).map_err(|error| Self::placed(&self.name, error))
    }

    /// The error with the `name` of the point at which it arose.
    pub(crate) fn placed(name: &str, error: Error) -> Error {
        match error {
            Error::Invalid(cause) if !name.is_empty() => Error::Invalid(format!("at {name}: {cause}")),
            _ => error,
        }
    }
}
