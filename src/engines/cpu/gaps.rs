//! Under logit noise, `Assignment::gap_factors` for each row.

use anticoord_kernels::chance::Gaps;
use rustc_hash::FxHashMap;

use crate::engines::Task;

#[derive(Default)]
pub(super) struct GapTable {
    pub(super) gaps: Gaps,
    /// The assignment that they are for.
    assignment: Option<u64>,
}

impl GapTable {
    /// `vertices` yields the vertex of each row.
    pub(super) fn load(&mut self, task: &Task, vertices: impl Iterator<Item = u32>, assignment: u64) {
        let job = task.job;
        let assignment = if job.rules.have_own_recipes() { assignment } else { 0 };
        let Some(logit) = job.chance.logit.as_ref().filter(|_| self.assignment != Some(assignment)) else { return };
        let drawn = job.assignment(task.mode, assignment);
        let (mut places, mut distinct, mut widest) = (FxHashMap::default(), Vec::new(), 0);
        let place_of = |vertex: u32| {
            let span = task.mode.span(job.graph, vertex as usize);
            widest = widest.max(span.width);
            let factors = drawn.gap_factors(logit, vertex, span);
            *places.entry(factors).or_insert_with(|| {
                distinct.push(factors);
                distinct.len() as u32 - 1
            })
        };
        let of_rows = vertices.map(place_of).collect();
        *self = Self { gaps: Gaps::new(logit, distinct, of_rows, widest), assignment: Some(assignment) };
    }
}
