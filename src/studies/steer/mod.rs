//! Which few vertices change the outcome: whom to seed, pin or remove.
//!
//! ```
//! use anticoord::steer::{Request, Steering};
//! use anticoord::{Graph, NamedGame, Settings};
//!
//! // One adopter in the middle of a star converts all of it.
//! let (star, plan) = (Graph::generate("star:n=9", false)?, NamedGame::Cascade.plan());
//! let choice = Steering::new(&star, &plan, &Request::default(), &Settings::default())?.choose(1)?;
//! assert_eq!((choice.chosen, choice.value, choice.optimal), (vec![0], Some(9.0), true));
//! # Ok::<(), anticoord::Error>(())
//! ```

mod assess;
mod cascade;
mod choose;
mod coverage;
mod effects;
mod exhaustive;
mod greedy;
mod rank;
mod results;
mod reverse_reachable;
mod target_set;
#[cfg(test)]
mod tests;
mod walks;

use std::time::Duration;

#[doc(hidden)]
pub use assess::Curves;
#[doc(hidden)]
pub use effects::{Cluster, Pass, Totals};
pub use results::{Choice, Effect, Method, Ranking};

use crate::base::error::{Result, ensure};
use crate::base::numbers::counted;
use crate::base::progress::Gauge;
pub use crate::equilibria::Goal;
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;
use crate::model::job::Job;
use crate::model::job::grid::Shard;
pub use crate::model::job::intervention::By;
use crate::model::job::intervention::Intervention;
use crate::model::job::measures::{Measures, Observable};
use crate::model::job::plan::Plan;
use crate::model::stream::Choices;
use crate::studies::ensemble::settings::Settings;

/// The runs for a choice in a random game, where the plan does not say how many. A large graph gets half.
const USUAL_RUNS: u64 = 1000;
const LARGE_GRAPH_ARCS: usize = 1 << 20;

/// What to aim at, and by what means.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Request {
    /// The most ones by default. It is about the mean over a run's cycle, and edges count without their weights.
    pub goal: Goal,
    /// By their start by default.
    pub by: By,
    /// The state to start in or be pinned to. By default 1, or 0 for the fewest ones.
    pub to: Option<bool>,
    /// By default all vertices. Those that the plan pins can only be removed.
    pub candidates: Option<VertexSet>,
    /// After this long the best so far comes back. Without it the seed settles the result.
    pub time_limit: Option<Duration>,
}

impl Default for Request {
    fn default() -> Self {
        Self { goal: Goal::MostOnes, by: By::Start, to: None, candidates: None, time_limit: None }
    }
}

/// A game in one mode, and the vertices that may be chosen in it.
pub struct Steering<'a> {
    graph: &'a Graph,
    /// As it was given, but measuring what the goal is about.
    plan: Plan,
    goal: Goal,
    how: Intervention,
    /// By falling degree, which breaks all ties.
    candidates: Vec<u32>,
    time_limit: Option<Duration>,
    settings: Settings,
    #[doc(hidden)]
    pub gauge: Gauge,
    /// Plays the comparisons in place of this process.
    #[doc(hidden)]
    pub cluster: Option<&'a dyn Cluster>,
}

impl<'a> Steering<'a> {
    /// The plan must have one mode, no noise and no `long_cycles`. Its measures, precision, `y` and reach are not used.
    pub fn new(graph: &'a Graph, plan: &Plan, request: &Request, settings: &Settings) -> Result<Self> {
        let Request { goal, by, to, ref candidates, time_limit } = *request;
        ensure!(by != By::Remove || to.is_none(), "a removed vertex has no state, so leave out --to");
        ensure!(!plan.long_cycles, "steering plays each cycle out, and so does not go with --long-cycles");
        let how = Intervention { by, to: by != By::Remove && to.unwrap_or(goal != Goal::FewestOnes) };
        let measures =
            Measures { cycle_ones: goal.counts_ones(), cycle_disagreeing: !goal.counts_ones(), ..Measures::default() };
        let plan = Plan { measures, precision: None, y: None, reach: None, ..plan.clone() };
        let job = Job::ending(graph, &plan)?;
        ensure!(job.grid.modes.len() == 1, "a choice is for one mode; give --mode se or --mode sn");

        let is_free =
            |v: u32| if by == By::Remove { !graph.is_removed(v) } else { job.rules.pin(v as usize).is_none() };
        let free = Vec::from_iter((0..graph.vertex_count() as u32).filter(|&vertex| is_free(vertex)));
        candidates.iter().try_for_each(|set| set.validate("--candidates", graph, free.len() as u64))?;
        let choices = Choices::of_candidates(plan.seed);
        let mut candidates = candidates.as_ref().map_or(free, |set| set.choose(graph, choices, is_free));
        ensure!(!candidates.is_empty(), "there is no candidate that is not pinned or removed already");
        graph.sort_by_falling_degree(&mut candidates);
        let settings = Settings { shard: Shard::default(), by_vertex: false, ..settings.clone() };
        Ok(Self { graph, plan, goal, how, candidates, time_limit, settings, gauge: Gauge::default(), cluster: None })
    }

    /// The best `count` vertices that it can find.
    pub fn choose(&self, count: u64) -> Result<Choice> {
        let candidates = counted(self.candidates.len(), "candidate", "candidates");
        ensure!(count <= self.candidates.len() as u64, "--choose {count} asks for more than the {candidates}");
        ensure!(count <= self.most_chosen() as u64, "--choose {count} would remove every vertex");
        choose::run(self, choose::Wanted::Count(count as usize))
    }

    /// As few vertices as it can find for which the mean `share` of all vertices is in state 1, or more.
    pub fn reach(&self, share: f64) -> Result<Choice> {
        ensure!((0.0..=1.0).contains(&share), "--reach is a share of the vertices from 0 to 1, unlike {share}");
        ensure!(self.goal == Goal::MostOnes, "--reach is a share in state 1 to get up to, so its --goal is most-ones");
        choose::run(self, choose::Wanted::Share(share))
    }

    /// The effect of each candidate alone, on the very runs of the plan.
    pub fn rank(&self) -> Result<Ranking> {
        rank::run(self)
    }

    /// The state that a chosen vertex starts in or is pinned to, unless it is removed.
    pub fn to(&self) -> Option<bool> {
        (self.how.by != By::Remove).then_some(self.how.to)
    }

    pub(crate) fn measure(&self) -> Observable {
        if self.goal.counts_ones() { Observable::CycleOnes } else { Observable::CycleDisagreeing }
    }

    pub(crate) fn measure_in_words(&self) -> &'static str {
        if self.goal.counts_ones() { "vertices in state 1" } else { "disagreeing edges" }
    }

    /// A removal must leave a vertex.
    fn most_chosen(&self) -> usize {
        self.candidates.len().min(self.graph.present_count() - usize::from(self.how.by == By::Remove))
    }

    /// Whether the plan leaves it open how many runs there are.
    fn has_usual_runs(&self) -> bool {
        self.plan.assignments.is_none() && self.plan.starts.is_none()
    }

    /// The runs that a choice is made on. It would be tuned to the few assignments that a plan has by default.
    fn plan_for_choice(&self) -> Result<Plan> {
        let job = Job::new(self.graph, &self.plan)?;
        if !self.has_usual_runs() || !job.depends_on_seed() {
            return Ok(self.plan.clone());
        }
        let given_starts = self.plan.initial.as_ref().map_or(1, Vec::len) as u64;
        let usual = if self.graph.arc_count() < LARGE_GRAPH_ARCS { USUAL_RUNS } else { USUAL_RUNS / 2 };
        let more = usual.div_ceil(job.grid.p_zero.len().max(1) as u64 * given_starts);
        let (assignments, starts) = match job.rules.given_count() {
            None if job.draws_games() => (more, given_starts),
            _ if job.draws_within_assignments() => {
                (job.grid.assignments, more.div_ceil(job.grid.assignments) * given_starts)
            }
            _ => (job.grid.assignments, job.grid.starts),
        };
        Ok(Plan { assignments: Some(assignments), starts: Some(starts), ..self.plan.clone() })
    }
}
