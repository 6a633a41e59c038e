//! What steering finds.

use serde::Serialize;

use crate::base::names::named_variants;
use crate::base::notes::Note;
use crate::base::numbers::{counted, grouped};

/// How a choice was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Every choice was tried.
    Exhaustive,
    /// Greedy choice and then exchanges, compared on the same draws. A heuristic.
    Greedy,
    /// For the linear threshold model: the vertices that cover most reverse reachable sets.
    ReverseReachable,
    /// For converting everyone under fixed thresholds: greedy choice, pruned, and then a local search. A heuristic.
    TargetSet,
}

named_variants!(Method, "a method", {
    Exhaustive: "exhaustive",
    Greedy: "greedy",
    ReverseReachable: "reverse-reachable",
    TargetSet: "target-set",
});

/// Some vertices, and what they achieve.
///
/// Each value is the mean over runs of the goal's measure, or `None` if no run finished. Where the game is random, they
/// all come from runs that the search has not seen.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Choice {
    /// Roughly from the most to the least useful.
    pub chosen: Vec<u32>,
    /// With those.
    pub value: Option<f64>,
    /// Its 95% interval.
    pub ci95_value: Option<[f64; 2]>,
    /// Whether no other choice is better on the runs of the search, or for a share, smaller.
    pub optimal: bool,
    /// With no vertex chosen.
    pub without: Option<f64>,
    /// With as many candidates of the largest degrees.
    pub by_degree: Option<f64>,
    /// With as many at random, averaged over several such sets.
    pub by_chance: Option<f64>,
    /// How it was found.
    pub method: Method,
    /// For reverse reachable sets: with 99% confidence, it gains at least this share of what the best choice gains.
    pub guarantee: Option<f64>,
    /// If a share was asked for, whether the search has reached it. If not, this is the nearest that it came.
    pub reached: Option<bool>,
    /// The runs behind `value`, and how many of them are unfinished and so left out.
    pub runs: u64,
    /// See `runs`.
    pub unfinished: u64,
    /// Whether those runs are fresh ones. If not, nothing in the game is random.
    pub fresh: bool,
    /// Whether the time limit ended the search.
    pub timed_out: bool,
    /// Whether its whole interval lies below a share that the search has reached.
    #[serde(skip)]
    pub(super) falls_short: bool,
    /// Whether `by_degree` is better than `value`.
    #[serde(skip)]
    pub(super) loses_to_degree: bool,
}

impl Choice {
    /// Why it may mislead.
    #[doc(hidden)]
    pub fn caveats(&self) -> Vec<Note> {
        let mut notes = Vec::from_iter(unfinished(self.unfinished, self.runs));
        if self.reached == Some(false) {
            let remedy = if self.timed_out { "; a longer --time-limit searches on" } else { "" };
            notes.push(Note::warning(format!(
                "no choice was found that reaches the share, and this comes nearest{remedy}"
            )));
        } else if self.falls_short {
            notes.push(Note::warning("on fresh runs the choice falls short of the share; raise --assignments"));
        }
        if self.loses_to_degree {
            notes.push(Note::remark(
                "the candidates of largest degree do better on the fresh runs, so the search has found nothing \
                 clearly better than those; more --assignments or --starts would tell them apart",
            ));
        }
        notes
    }
}

fn unfinished(unfinished: u64, runs: u64) -> Option<Note> {
    (unfinished > 0).then(|| {
        let (unfinished, runs) = (grouped(unfinished), counted(runs, "run", "runs"));
        Note::warning(format!(
            "{unfinished} of {runs} did not finish and are left out, which can bias the values; raise --max-steps"
        ))
    })
}

/// What one candidate does alone.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Effect {
    /// The candidate.
    pub vertex: u32,
    /// The mean of the goal's measure with it, less that without it in the same runs. `None` if there are no such runs.
    pub effect: Option<f64>,
    /// Its 95% interval.
    pub ci95_effect: Option<[f64; 2]>,
    /// The mean number of other vertices that are in another state at some step of the cycle.
    pub changed: Option<f64>,
    /// The runs that finish both with it and without it.
    pub runs: u64,
}

/// The effects of all candidates.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ranking {
    /// From the best for the goal to the worst.
    pub effects: Vec<Effect>,
    /// The mean of the measure with no vertex chosen.
    pub without: f64,
    /// The runs that were played, and how many of them are unfinished with no vertex chosen.
    pub runs: u64,
    /// See `runs`.
    pub unfinished: u64,
    /// Whether the time limit has left some runs of the plan out.
    pub timed_out: bool,
}

impl Ranking {
    /// All but the effects, which the front ends give as a table.
    #[doc(hidden)]
    pub fn fields(&self) -> serde_json::Value {
        let Self { effects: _, without, runs, unfinished, timed_out } = self;
        serde_json::json!({ "without": without, "runs": runs, "unfinished": unfinished, "timed_out": timed_out })
    }

    /// Why it may mislead.
    #[doc(hidden)]
    pub fn caveats(&self) -> Vec<Note> {
        let mut notes = Vec::from_iter(unfinished(self.unfinished, self.runs));
        if let short @ 1.. = self.effects.iter().filter(|effect| effect.runs < self.runs - self.unfinished).count() {
            let candidates = counted(short, "candidate keeps", "candidates keep");
            notes.push(Note::warning(format!("{candidates} some runs from finishing, as the column `runs` shows")));
        }
        if self.timed_out {
            notes.push(Note::remark(format!("--time-limit left time for {}", counted(self.runs, "run", "runs"))));
        }
        notes
    }
}
