//! What the numbers of an ensemble cannot show.

use std::collections::BTreeMap;

use super::run::Run;
use super::summary::{Group, usual_lead};
use crate::base::error::Result;
use crate::base::notes::Note;
use crate::base::numbers::{counted, two_digits};
use crate::model::game::agents::Agents;
use crate::model::game::mode::Mode;
use crate::model::game::thresholds::Thresholds;
use crate::model::game::trace::Trace;
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;
use crate::model::job::measures::Observable;
use crate::model::job::plan::{Plan, Scheme};
use crate::model::job::{Job, RunKind};

/// What is known before any run is played, so that the user need not wait to hear it.
pub(crate) fn of_job(job: &Job) -> Vec<Note> {
    let mut notes = Vec::new();
    if job.plan.scheme == Scheme::Asynchronous && job.grid.assignments == 1 {
        notes.push(Note::warning(
            "all runs of one assignment share one sequence of updates, and the results hold for that alone; raise --assignments",
        ));
    }
    notes.extend(of_starts(job));
    notes
}

/// The hint that a cascade has no seeds. Sweeps show it too.
pub(crate) fn of_starts(job: &Job) -> Option<Note> {
    let plan = job.plan;
    let has_no_seed = plan.start_ones == Some(VertexSet::Listed(Vec::new()))
        && (plan.others.is_none() && plan.pin_ones.is_none() && plan.pin.is_empty());
    let needs_seed = match plan.thresholds {
        Thresholds::Uniform | Thresholds::UniformUpTo(_) | Thresholds::Majority => true,
        Thresholds::Constant(level) | Thresholds::Ratio(level, _) => level > 0,
        Thresholds::Fraction(level) | Thresholds::ConstantDecimal(level) => level > 0.0,
        // These can have vertices that adopt by themselves.
        Thresholds::Normal(..) | Thresholds::Given(_) | Thresholds::GivenDecimal(_) | Thresholds::Fractions(_) => false,
    };
    (has_no_seed && needs_seed && plan.agents == Agents::Coordinating && !job.has_chance())
        .then(|| Note::remark("every vertex starts in 0; --start-ones gives a cascade its seeds"))
}

/// The hint for a `trace` in this `mode` that is unfinished, if islands could settle it.
pub fn of_trace(graph: &Graph, plan: &Plan, mode: Mode, trace: &Trace) -> Result<Option<Note>> {
    let could_help = trace.orbit.is_none() && could_use_islands(&Job::new(graph, plan)?, &[mode]);
    Ok(could_help.then(|| Note::remark("the run is unfinished; --long-cycles may settle it")))
}

/// The first runs of each mode, which show whether it is worth waiting for the rest.
#[derive(Default)]
pub(crate) struct FirstRuns(BTreeMap<Mode, Option<(u64, u64)>>);

impl FirstRuns {
    /// So many runs are enough to judge by.
    const ENOUGH: u64 = 16;
    /// On a smaller graph, even runs that do not finish are soon over.
    const FEWEST_VERTICES: usize = 1000;

    /// Takes in the next `runs` of a mode, which may be its last. It warns at most once for each mode.
    pub(crate) fn warning(&mut self, job: &Job, runs: &[Run], are_last: bool) -> Option<String> {
        let (scheme, mode) = (&job.plan.scheme, runs.first()?.id.mode);
        if *scheme == Scheme::Synchronous || job.watch.is_some() || job.graph.vertex_count() < Self::FEWEST_VERTICES {
            return None;
        }
        let counts = self.0.entry(mode).or_insert(Some((0, 0)));
        let (seen, finished) = counts.as_mut()?;
        *seen += runs.len() as u64;
        *finished += runs.iter().filter(|run| run.orbit.is_some()).count() as u64;
        let (seen, finished) = counts.take_if(|(seen, _)| are_last || *seen >= Self::ENOUGH)?;
        let remedy = if could_use_islands(job, &[mode]) { "--long-cycles can settle more, and " } else { "" };
        (4 * finished < seen && job.kind(mode) != RunKind::Converging).then(|| {
            format!(
                "in mode {mode} this game need not settle, and {scheme} runs rarely finish here: {finished} of the \
                 first {seen} did; {remedy}`anticoord observe` takes averages over a fixed number of steps"
            )
        })
    }
}

fn could_use_islands(job: &Job, modes: &[Mode]) -> bool {
    !job.plan.long_cycles && modes.iter().any(|&mode| job.kind(mode) == RunKind::Cycling)
}

/// What a summary's caveats need to know of its job. The default is for tables whose job is not at hand.
#[derive(Clone, Copy, Default)]
pub struct Aims {
    precision: Option<f64>,
    pub(crate) aim: Observable,
    y: Option<Observable>,
    could_use_islands: bool,
}

impl Aims {
    /// Those of `plan` on `graph`.
    pub fn of_plan(graph: &Graph, plan: &Plan) -> Result<Self> {
        let job = Job::new(graph, plan)?;
        let could_use_islands = could_use_islands(&job, &job.grid.modes);
        Ok(Self { precision: plan.precision, aim: plan.aim(), y: plan.y, could_use_islands })
    }

    /// What a summary of `groups` leads with.
    #[doc(hidden)]
    pub fn lead(self, groups: &[Group]) -> Observable {
        let aim = Some(self.aim).filter(|&aim| self.precision.is_some() && aim != Observable::Steps);
        self.y.or(aim).unwrap_or_else(|| usual_lead(groups))
    }

    /// Why the statistics are biased, in lines for a summary.
    pub(crate) fn unfinished(self, groups: &[Group]) -> Option<[String; 3]> {
        let pooled = || groups.iter().filter(|group| group.p_zero.is_none());
        let unfinished: u64 = pooled().map(|group| group.unfinished).sum();
        let remedy = match pooled().filter_map(|group| group.largest_unsettled_island).max() {
            Some(size) => format!(
                "islands of up to {} do not repeat in time;\nraise --max-steps,",
                counted(size, "vertex", "vertices")
            ),
            None if self.could_use_islands || pooled().any(|group| group.longer_cycles > 0) => {
                "add --long-cycles, raise --max-steps,".into()
            }
            None => "raise --max-steps,".into(),
        };
        let bias = if Observable::MEASURES.contains(&self.lead(groups)) { "biased" } else { "too low" };
        (unfinished > 0).then(|| {
            let runs = counted(unfinished, "run is", "runs are");
            [
                format!("{runs} unfinished and left out of the statistics,"),
                format!("which are therefore {bias}; {remedy}"),
                "or take averages over time with `anticoord observe`".into(),
            ]
        })
    }

    pub(crate) fn missed_precision(self, groups: &[Group]) -> Option<String> {
        let precision = self.precision?;
        if let Some(group) = groups.iter().find(|group| group.p_zero.is_none() && group.assignments < 2) {
            return Some(format!("the precision is not reached, since too few runs finish in mode {}", group.mode));
        }
        let (_, half_width) = widest(groups, self.aim).filter(|&(_, half_width)| half_width > precision)?;
        let remedy = if self.aim == self.lead(groups) {
            "more of them or of --starts would narrow it"
        } else {
            "--y transient aims at the transient, which the summary shows"
        };
        let (aim, half_width) = (self.aim.in_words(), two_digits(half_width));
        Some(format!(
            "the precision is not reached: the assignments ran out at ±{half_width} for the mean {aim}; {remedy}"
        ))
    }
}

/// What the finished job shows.
pub fn of_groups(groups: &[Group], aims: Aims) -> Vec<Note> {
    let unfinished = aims.unfinished(groups).map(|lines| lines.join(" ").replace('\n', " "));
    unfinished.into_iter().chain(aims.missed_precision(groups)).map(Note::warning).collect()
}

/// The pooled group with the widest interval over assignments, and its half-width.
pub(crate) fn widest(groups: &[Group], lead: Observable) -> Option<(&Group, f64)> {
    let pooled = groups.iter().filter(|group| group.p_zero.is_none() && group.assignments > 1);
    pooled.filter_map(|group| Some((group, group.half_width(lead)?))).max_by(|a, b| a.1.total_cmp(&b.1))
}
