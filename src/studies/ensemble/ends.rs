//! Where runs end, vertex by vertex.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::engines::{Ends, Finding};
use crate::model::game::mode::Mode;
use crate::model::job::Job;
use crate::studies::ensemble::run::Run;

/// The ends of each vertex over the finished runs of one mode.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct ModeEnds {
    pub(crate) finished: u64,
    pub(crate) vertices: Vec<Ends>,
}

/// The ends of each mode.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct EndTally(pub(crate) BTreeMap<Mode, ModeEnds>);

impl EndTally {
    pub(super) fn add(&mut self, run: &Run, finding: &Finding) {
        let tally = self.0.entry(run.id.mode).or_default();
        tally.finished += u64::from(run.orbit.is_some() || finding.sums.is_some());
        tally.vertices.resize(tally.vertices.len().max(finding.ends.len()), Ends::default());
        for (sum, more) in tally.vertices.iter_mut().zip(&finding.ends) {
            sum.ones += more.ones;
            sum.oscillating += more.oscillating;
            sum.settled_at += more.settled_at;
        }
    }
}

/// What the runs of one mode show of one vertex, with all p pooled. A mean is `None` if no run has finished, or if this
/// kind of job does not have it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VertexMeans {
    /// The vertex.
    pub vertex: u32,
    /// The mode.
    pub mode: Mode,
    /// The finished runs.
    pub runs: u64,
    /// The share of them in which it is in state 1 at the first configuration on the cycle. In an observation, its
    /// share of the time in state 1.
    pub share_ones: Option<f64>,
    /// The share of them in which it changes on the cycle.
    pub share_oscillating: Option<f64>,
    /// See [`Measures::settled`](crate::Measures::settled).
    pub mean_settled_at: Option<f64>,
    /// In an observation, the share of the steps in which it changes.
    pub flip_rate: Option<f64>,
}

/// The means of each vertex that has not been removed, in each mode.
#[derive(Clone, Copy)]
pub struct VertexTable<'a> {
    pub(super) job: &'a Job<'a>,
    pub(super) tally: &'a EndTally,
}

/// A vertex, a mode, the finished runs of that mode, and a value for each column. With no such run a mean is `None`.
pub type VertexRow = (usize, Mode, u64, Vec<Option<f64>>);

impl VertexTable<'_> {
    /// The names of the values in a row.
    pub fn columns(&self) -> &'static [&'static str] {
        match (self.job.watch, self.job.plan.measures.settled) {
            (Some(_), _) => &["share_ones", "flip_rate"],
            (None, false) => &["share_ones", "share_oscillating"],
            (None, true) => &["share_ones", "share_oscillating", "mean_settled_at", "degree"],
        }
    }

    /// By mode and then by vertex.
    pub(super) fn means(self) -> impl Iterator<Item = VertexMeans> {
        let (job, steps) = (self.job, self.job.watch.map_or(1, |watch| watch.steps - watch.burn_in));
        self.tally.0.iter().flat_map(move |(&mode, of_mode)| {
            (0..job.graph.vertex_count() as u32).filter(|&vertex| !job.graph.is_removed(vertex)).map(move |vertex| {
                let (runs, ends) =
                    (of_mode.finished, of_mode.vertices.get(vertex as usize).copied().unwrap_or_default());
                let mean = |total: u64| (runs > 0).then(|| total as f64 / (runs as f64 * steps as f64));
                VertexMeans {
                    vertex,
                    mode,
                    runs,
                    share_ones: mean(ends.ones),
                    share_oscillating: mean(ends.oscillating).filter(|_| job.watch.is_none()),
                    mean_settled_at: mean(ends.settled_at).filter(|_| job.plan.measures.settled),
                    flip_rate: mean(ends.oscillating).filter(|_| job.watch.is_some()),
                }
            })
        })
    }

    /// The same with a value for each of its columns.
    pub fn rows(self) -> impl Iterator<Item = VertexRow> {
        self.means().map(move |own| {
            let degree = Some(self.job.graph.watched(own.vertex as usize).len() as f64);
            let values = [own.share_ones, own.share_oscillating.or(own.flip_rate), own.mean_settled_at, degree];
            (own.vertex as usize, own.mode, own.runs, values[..self.columns().len()].to_vec())
        })
    }
}
