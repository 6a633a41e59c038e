//! What a sweep does at one point in one repeat, and the means that it reads off.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::error::{Result, ensure};
use crate::equilibria::tally::Tally;
use crate::equilibria::{self, BigUint, Limits};
use crate::model::game::mode::Mode;
use crate::model::graph::Graph;
use crate::model::job::Job;
use crate::model::job::measures::Observable;
use crate::model::job::plan::Plan;
use crate::model::job::watch::Watch;
use crate::studies::ensemble::interval::{Clusters, Spread};
use crate::studies::ensemble::settings::{Backend, Settings};
use crate::studies::ensemble::simulation::Simulation;
use crate::studies::ensemble::summary::Group;
use crate::studies::observation::{Averages, Observer};

/// The two parts of the steps, which say more where cycles are long.
pub(crate) const ORBIT_FIELDS: [&str; 2] = ["mean_transient", "median_log10_period"];

/// The number of a run that the mean `field` is taken of, as in `mean_ones`. The period comes with the transient.
pub fn observable_of(field: &str) -> Option<Observable> {
    let of_orbits = ORBIT_FIELDS.contains(&field).then_some(Observable::Transient);
    of_orbits.or_else(|| field.strip_prefix("mean_")?.parse().ok())
}

/// One of the commands that a sweep can repeat.
#[derive(Debug, Clone, Copy)]
pub enum Study {
    /// Runs to their end.
    Simulate {
        /// Whether to read off the [`ORBIT_FIELDS`] even without `--long-cycles`.
        with_orbits: bool,
    },
    /// Averages over time.
    Observe(Watch),
    /// The equilibria of each assignment and mode, with any time limit for each.
    Count(Option<Duration>),
}

/// The means of one mode and p, or with no p of all pooled, in one repeat.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub(crate) mode: Mode,
    pub(crate) p_zero: Option<f64>,
    /// In the order of [`Study::fields`].
    pub(crate) means: Vec<(String, Option<f64>)>,
    /// The intervals over its own assignments, of the means that have one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) intervals: Vec<(String, [f64; 2])>,
    /// Whether an observation was still drifting.
    pub(crate) is_drifting: bool,
}

impl Study {
    /// The names of its means.
    pub(crate) fn fields(self, plan: &Plan) -> Vec<&'static str> {
        match self {
            Self::Simulate { with_orbits } => {
                let mut fields = vec!["mean_steps", "share_fixed_points", "share_two_cycles", "share_unfinished"];
                for measure in plan.measured().of_runs() {
                    fields.extend([measure.mean_name()].into_iter().chain(share_name(measure)));
                }
                fields.extend(["share_reaching", "mean_steps_reaching"].into_iter().filter(|_| plan.reach.is_some()));
                let with_orbits = with_orbits || plan.long_cycles || plan.y == Some(Observable::Transient);
                fields.extend(ORBIT_FIELDS.into_iter().filter(|_| with_orbits));
                fields
            }
            Self::Observe(_) => {
                vec!["share_ones", "share_unhappy", "share_disagreeing", "magnetisation", "susceptibility", "binder"]
            }
            Self::Count(_) => vec!["mean_count", "share_with_equilibrium", "share_unknown"],
        }
    }

    /// Fails now where [`read`](Self::read) would refuse its arguments. Returns the memory that it needs on one thread.
    pub(super) fn check(self, graph: &Graph, plan: &Plan, settings: &Settings) -> Result<u64> {
        // Check on the CPU, unless the user has asked for a GPU.
        let is_open = settings.backend == Backend::Auto && settings.adapters.is_empty();
        let backend = if is_open { Backend::Cpu } else { settings.backend };
        let job = match self {
            Self::Simulate { .. } => {
                ensure!(!plan.measures.settled, "the measure settled is by vertex, and a sweep keeps only means");
                Job::ending(graph, plan)?
            }
            Self::Observe(watch) => Job::watched(graph, plan, watch)?,
            // The counter makes do with any memory.
            Self::Count(_) => {
                ensure!(plan.assignments.is_some(), "a sweep of counts needs --assignments");
                return Job::new(graph, plan).map(|_| 0);
            }
        };
        Ok(Simulation::of_job(job, &Settings { backend, threads: Some(1), ..settings.clone() }, 1)?.host_bytes)
    }

    /// Plays or counts one repeat, as one of `jobs_at_once` that share the memory of `settings`.
    pub(super) fn read(
        self,
        graph: &Graph,
        plan: &Plan,
        settings: &Settings,
        jobs_at_once: u64,
    ) -> Result<Vec<Reading>> {
        let reading = |mode, p_zero, estimates: Vec<Estimate>| {
            let named = || self.fields(plan).into_iter().map(String::from).zip(&estimates);
            let means = named().map(|(name, &(mean, _))| (name, mean)).collect();
            let intervals = named().filter_map(|(name, &(_, ci95))| Some((name, ci95?))).collect();
            Reading { mode, p_zero, means, intervals, is_drifting: false }
        };
        Ok(match self {
            Self::Simulate { .. } => {
                let summary =
                    Simulation::of_job(Job::ending(graph, plan)?, settings, jobs_at_once)?.summarise(|_| {})?;
                let of_group = |group: &Group| reading(group.mode, group.p_zero, simulated(group, plan, graph));
                summary.groups().iter().map(of_group).collect()
            }
            Self::Observe(watch) => {
                let of_group = |group: &Averages| Reading {
                    is_drifting: !group.drifting.is_empty(),
                    ..reading(group.mode, group.p_zero, observed(group))
                };
                Observer::sharing_memory(graph, plan, watch, settings, jobs_at_once)?
                    .run(|_| {})?
                    .groups
                    .iter()
                    .map(of_group)
                    .collect()
            }
            Self::Count(time) => {
                let (memory, interrupt) = (Some(settings.memory / jobs_at_once), settings.interrupt.clone());
                let limits = Limits { time, memory, interrupt, ..Limits::default() };
                let of_mode = |mode| Ok(reading(mode, None, counted(graph, plan, mode, settings.threads, &limits)?));
                BTreeSet::from_iter(plan.modes.iter().copied()).into_iter().map(of_mode).collect::<Result<_>>()?
            }
        })
    }
}

/// A mean and its interval.
type Estimate = (Option<f64>, Option<[f64; 2]>);

/// The name of a measure as a share of all vertices or edges.
fn share_name(measure: Observable) -> Option<&'static str> {
    match measure {
        Observable::Ones => Some("share_ones"),
        Observable::CycleOnes => Some("share_cycle_ones"),
        Observable::CycleDisagreeing => Some("share_cycle_disagreeing"),
        _ => None,
    }
}

/// In the order of [`Study::fields`], which may leave out the last two.
fn simulated(group: &Group, plan: &Plan, graph: &Graph) -> Vec<Estimate> {
    let share = |runs: u64| (Some(runs as f64 / group.runs as f64), None);
    let mut estimates = vec![(group.mean_steps, group.ci95_steps)];
    estimates.extend([group.fixed_points, group.two_cycles, group.unfinished].map(share));
    for measure in plan.measured().of_runs() {
        let all =
            if measure == Observable::CycleDisagreeing { graph.edge_count().max(1) } else { graph.present_count() };
        let (mean, ci95, share) = (group.mean(measure), group.ci95(measure), |count: f64| count / all as f64);
        estimates.push((mean, ci95));
        estimates.extend(share_name(measure).map(|_| (mean.map(share), ci95.map(|ends| ends.map(share)))));
    }
    if plan.reach.is_some() {
        estimates.push((group.share_reaching, group.ci95_share_reaching));
        estimates.push((group.mean_steps_reaching, group.ci95_steps_reaching));
    }
    estimates.extend([(group.mean_transient, group.ci95_transient), (group.median_log10_period, None)]);
    estimates
}

fn observed(group: &Averages) -> Vec<Estimate> {
    vec![
        (Some(group.share_ones), group.ci95_share_ones),
        (Some(group.share_unhappy), group.ci95_share_unhappy),
        (group.share_disagreeing, group.ci95_share_disagreeing),
        (Some(group.magnetisation), group.ci95_magnetisation),
        (Some(group.susceptibility), group.ci95_susceptibility),
        (group.binder, group.ci95_binder),
    ]
}

fn counted(graph: &Graph, plan: &Plan, mode: Mode, threads: Option<usize>, limits: &Limits) -> Result<Vec<Estimate>> {
    let (games, mut tally) = (plan.assignments.unwrap_or(1), Tally::default());
    let game = |index| plan.game(graph, mode, index);
    equilibria::count_ensemble(games, game, threads, limits, |_, count| tally.add(count))?;
    let known = tally.known() as f64;
    ensure!(
        known == 0.0 || tally.mean().is_some(),
        "the counts pass 10^308, too much for a mean; `count` on its own gives every digit"
    );
    let with_equilibrium = (known > 0.0).then(|| tally.with_equilibrium() as f64 / known);
    let interval = |value: &dyn Fn(&BigUint) -> f64| {
        Clusters::default().interval(Spread::of(tally.distribution.iter().map(|(count, &games)| (value(count), games))))
    };
    Ok(vec![
        (tally.mean(), interval(&|count| count.to_string().parse().unwrap_or(f64::INFINITY))),
        (with_equilibrium, interval(&|count| f64::from(count.bits() > 0))),
        (Some(1.0 - known / games as f64), None),
    ])
}
