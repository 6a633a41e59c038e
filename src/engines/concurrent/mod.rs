//! What an intervention changes in one run, at a cost that follows the change and not the size of the graph.
//!
//! This is concurrent simulation (Ulrich and Baker, "The concurrent simulation of nearly identical digital networks",
//! 1973). The run is played once into a [`History`]. Each variant of it is then played as a [`Divergence`] from that, in
//! which only the vertices near a difference are looked at. It serves every game and scheme without noise.

mod divergence;
mod history;
mod schedule;

use divergence::{Divergence, Response};
use history::History;
use schedule::Schedule;

use super::Task;
use super::form::cutoff_of;
use crate::base::error::Result;
use crate::model::job::assignment::Assignment;
use crate::model::job::grid::RunId;
use crate::model::job::intervention::{By, Intervention};

/// The memory for each vertex, besides what its changes take.
pub(crate) const VERTEX_BYTES: u64 = 80;

/// How the end of a variant differs from that of the run.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Change {
    /// In the mean over the cycle of the ones, or of the disagreeing edges.
    pub(crate) value: f64,
    /// The untoggled vertices that are ever in another state at the same step of the cycle.
    pub(crate) vertices: u64,
}

/// A run in which some vertices are chosen, ready to tell what would change if others were.
pub(crate) struct Baseline<'a> {
    task: Task<'a>,
    how: Intervention,
    counts_edges: bool,
    assignment: Assignment<'a>,
    /// As it is with no vertex chosen.
    start: Vec<bool>,
    is_chosen: Vec<bool>,
    is_toggled: Vec<bool>,
    /// What removed inputs take from each vertex's lowest score and from its width.
    lost: Vec<(i32, u32)>,
    history: History,
    divergence: Divergence<'a>,
    work_taken: u64,
}

impl<'a> Baseline<'a> {
    pub(crate) fn new(task: Task<'a>, how: Intervention, counts_edges: bool, memory: u64) -> Self {
        let vertices = task.job.graph.vertex_count();
        Self {
            task,
            how,
            counts_edges,
            assignment: task.job.assignment(task.mode, 0),
            start: Vec::new(),
            is_chosen: vec![false; vertices],
            is_toggled: vec![false; vertices],
            lost: vec![(0, 0); if how.by == By::Remove { vertices } else { 0 }],
            history: History::default(),
            divergence: Divergence::new(task, memory.saturating_sub(VERTEX_BYTES * vertices as u64)),
            work_taken: 0,
        }
    }

    /// Plays a run, and returns the mean of the measure over its cycle unless it is unfinished.
    pub(crate) fn play(&mut self, id: RunId, chosen: &[u32]) -> Result<Option<f64>> {
        let (job, vertices) = (self.task.job, self.is_chosen.len());
        (self.assignment, self.start) = (job.assignment(id.mode, id.assignment), job.start(id)?);
        self.is_chosen.fill(false);
        self.lost.fill((0, 0));
        chosen.iter().for_each(|&vertex| self.toggle(vertex));

        // The run itself is a divergence from the history in which nothing ever leaves state 0.
        self.history.clear(vertices);
        self.divergence.begin_recording(Schedule::new(job, id));
        for vertex in 0..vertices as u32 {
            let (response, state) = (self.response(vertex), self.start_of(vertex));
            self.divergence.define(vertex, response, state);
        }
        let Some((value, period)) = self.finish()? else { return Ok(None) };
        self.divergence.end_recording(&mut self.history, period)?;
        Ok(Some(value.value))
    }

    /// What changes if each of `toggled` is chosen when it was not, and the other way round. `None` if that variant is
    /// unfinished. The run itself must have finished.
    pub(crate) fn vary(&mut self, toggled: &[u32]) -> Result<Option<Change>> {
        for &vertex in toggled {
            let before = self.start_of(vertex);
            self.toggle(vertex);
            self.is_toggled[vertex as usize] = true;
            let shift = i8::from(self.start_of(vertex)) - i8::from(before);
            self.divergence.shift_start(vertex, shift);
        }
        for &vertex in toggled.iter().filter(|_| self.how.by != By::Start) {
            let watchers = if self.how.by == By::Remove { self.task.job.graph.watchers(vertex as usize) } else { &[] };
            for &affected in watchers.iter().chain([&vertex]) {
                let response = self.response(affected);
                self.divergence.replace_response(affected, response);
            }
        }
        let change = self.finish();
        self.divergence.reset();
        for &vertex in toggled {
            self.toggle(vertex);
            self.is_toggled[vertex as usize] = false;
        }
        Ok(change?.map(|(change, _)| change))
    }

    /// What it has cost since the last call, roughly in nanoseconds. It is counted and not timed.
    pub(crate) fn take_work(&mut self) -> u64 {
        self.divergence.work - std::mem::replace(&mut self.work_taken, self.divergence.work)
    }

    fn toggle(&mut self, vertex: u32) {
        self.is_chosen[vertex as usize] ^= true;
        if self.how.by != By::Remove {
            return;
        }
        let sign = if self.is_chosen[vertex as usize] { 1 } else { -1 };
        for (watcher, weight) in self.task.job.graph.arcs_from(vertex as usize) {
            let (low, width) = &mut self.lost[watcher as usize];
            (*low, *width) = (*low + sign * weight.min(0), width.wrapping_add_signed(sign * weight.abs()));
        }
    }

    #[inline]
    fn start_of(&self, vertex: u32) -> bool {
        let is_steered = self.is_chosen[vertex as usize];
        let is_held = || self.how.by == By::Start && self.assignment.pin(vertex).is_some();
        if is_steered && !is_held() { self.how.to } else { self.start[vertex as usize] }
    }

    #[inline]
    fn response(&self, vertex: u32) -> Response {
        if self.is_chosen[vertex as usize] && self.how.by != By::Start {
            return Response::constant(self.how.to);
        }
        let mut span = self.task.mode.span(self.task.job.graph, vertex as usize);
        if let Some(&(low, width)) = self.lost.get(vertex as usize) {
            (span.low, span.width) = (span.low - i64::from(low), span.width - width);
        }
        let cutoff = cutoff_of(self.assignment.agent(vertex, span), span.width);
        Response { cutoffs: cutoff.by_state.map(|count| (i64::from(count) + span.low) as i32), flips: cutoff.flips }
    }

    /// Plays the divergence to its cycle, and once round that. Returns what it changes, and the period.
    fn finish(&mut self) -> Result<Option<(Change, u32)>> {
        let Some(period) = self.divergence.find_period(&self.history)? else { return Ok(None) };
        let mut total = 0;
        for _ in 0..period {
            self.divergence.step_on_cycle(&self.history)?;
            total += if self.counts_edges { self.more_disagreeing() } else { self.divergence.more_ones() };
        }
        let vertices = self.divergence.changed().filter(|&vertex| !self.is_toggled[vertex as usize]).count() as u64;
        Ok(Some((Change { value: total as f64 / f64::from(period), vertices }, period)))
    }

    /// How many more edges disagree now than at this step of the history.
    fn more_disagreeing(&mut self) -> i64 {
        let (graph, divergence, removes) = (self.task.job.graph, &self.divergence, self.how.by == By::Remove);
        let is_special = |vertex: u32| divergence.differs(vertex) || (removes && self.is_toggled[vertex as usize]);
        // In the history and in the variant: whether it is there, and its state.
        let ends = |vertex: u32| {
            let (state, is_removed) = (divergence.state_in(&self.history, vertex), self.is_chosen[vertex as usize]);
            let was_removed = is_removed ^ self.is_toggled[vertex as usize];
            [(!(removes && was_removed), state), (!(removes && is_removed), state ^ divergence.differs(vertex))]
        };
        let (mut more, mut arcs) = (0, 0);
        for vertex in divergence.involved().iter().copied().filter(|&vertex| is_special(vertex)) {
            let (own, inputs) = (ends(vertex), if graph.is_directed() { graph.watched(vertex as usize) } else { &[] });
            let others = graph.watchers(vertex as usize).iter().chain(inputs).inspect(|_| arcs += 1);
            // An edge between two such vertices is counted at its lower end.
            for &other in others.filter(|&&other| other > vertex || !is_special(other)) {
                let other = ends(other);
                let disagrees = |run: usize| i64::from(own[run].0 && other[run].0 && own[run].1 != other[run].1);
                more += disagrees(1) - disagrees(0);
            }
        }
        self.divergence.work += divergence::LOOK_UP_WORK * arcs;
        more
    }
}
