//! One run in which each vertex keeps its margin: its count less its cutoff, as in [`anticoord_kernels::form`].
//!
//! A step passes on only the changes, and looks again only at vertices whose margin has changed its sign. With a lag of
//! 1 a change is a flip. With a lag of 2 it is a difference from two steps before, and each parity of time has its own
//! margins, so a vertex that oscillates costs nothing.
//!
//! A run that starts beside a background draws a vertex's threshold only when a change first reaches it.

use anticoord_kernels::{Bits, prefetch};

use super::starts::Start;
use crate::engines::Task;
use crate::engines::form::{Cutoff, count_in_background, cutoff_of};
use crate::model::job::assignment::Assignment;

/// The bits of a vertex's flags.
const STATE: u8 = 1;
const FLIPS: u8 = 2;
const DRAWN: u8 = 4;

/// The costs of a drawn vertex, a change and an arc, as in [`Effort`](super::Effort).
const DRAW_WORK: u64 = 15;
const CHANGE_WORK: u64 = 20;
const ARC_WORK: u64 = 3;
/// With more than one change for so many vertices, looking at all of them in order is quicker than listing some.
const SCAN_FROM: usize = 64;
/// How many changes ahead their arcs are prefetched.
const AHEAD: usize = 8;

#[derive(Clone, Copy, Default)]
struct Cell {
    margin: i32,
    flags: u8,
}

impl Cell {
    #[inline(always)]
    fn state(self) -> bool {
        self.flags & STATE != 0
    }

    /// Whether its threshold has been drawn, and the vertex would flip.
    #[inline(always)]
    fn is_unhappy(self) -> bool {
        (u8::from(self.margin < 0) ^ self.flags ^ self.flags >> 1) & self.flags >> 2 & 1 == 1
    }
}

/// The margins for one parity of time, or for all. Each has the state that it decided last.
#[derive(Default)]
struct Layer {
    cells: Vec<Cell>,
    /// The vertices that are drawn, unless all are.
    drawn: Vec<u32>,
    /// Those that the step under way has to look at.
    turned: Vec<u32>,
}

/// What it takes to work out a vertex's cutoff when a change first reaches it.
struct Draw<'a> {
    task: Task<'a>,
    assignment: Assignment<'a>,
    background: bool,
}

impl Draw<'_> {
    #[inline(always)]
    fn cutoff(&self, vertex: u32) -> (Cutoff, u32) {
        let span = self.task.mode.span(self.task.job.graph, vertex as usize);
        (cutoff_of(self.assignment.agent(vertex, span), span.width), count_in_background(span, self.background))
    }

    /// The cell of a vertex while all are in the background.
    #[inline(always)]
    fn cell(&self, vertex: u32) -> Cell {
        let (cutoff, count) = self.cutoff(vertex);
        let margin = count.wrapping_sub(cutoff.by_state[usize::from(self.background)]) as i32;
        Cell { margin, flags: DRAWN | (u8::from(cutoff.flips) * FLIPS) | (u8::from(self.background) * STATE) }
    }

    /// What a vertex's own state 1 adds to its margin, through its second cutoff.
    #[inline(always)]
    fn inertia(&self, vertex: u32) -> i32 {
        let [in_zero, in_one] = self.cutoff(vertex).0.by_state;
        in_zero.wrapping_sub(in_one) as i32
    }
}

impl Layer {
    #[inline(always)]
    fn cell(&mut self, draw: &Draw, vertex: u32) -> &mut Cell {
        let cell = &mut self.cells[vertex as usize];
        if cell.flags & DRAWN == 0 {
            *cell = draw.cell(vertex);
            self.drawn.push(vertex);
        }
        cell
    }

    #[inline(always)]
    fn add<const LISTS: bool>(&mut self, draw: &Draw, vertex: u32, weight: i32) {
        let cell = self.cell(draw, vertex);
        let before = cell.margin;
        cell.margin = before.wrapping_add(weight);
        if LISTS && before ^ cell.margin < 0 {
            self.turned.push(vertex);
        }
    }

    /// Passes on changes to the `states` that they have made. Returns the number of arcs.
    #[inline(never)]
    fn pass_on<const LISTS: bool>(&mut self, draw: &Draw, changes: &[u32], states: &[bool]) -> u64 {
        let (Task { job, mode, form, .. }, mut arcs) = (draw.task, 0);
        let (graph, lists, own_weight) = (job.graph, job.graph.watcher_lists(), mode.own_weight(job.graph) as i32);
        for (index, (&vertex, &state)) in changes.iter().zip(states).enumerate() {
            if let Some(&far) = changes.get(index + 2 * AHEAD) {
                prefetch(&lists.offsets, far as usize);
            }
            if let Some(&near) = changes.get(index + AHEAD) {
                prefetch(&lists.entries, lists.offsets[near as usize] as usize);
            }
            // In a sparse run most outputs have yet to be drawn, and are in no cache.
            if LISTS && let Some(&next) = changes.get(index + 1) {
                for &other in lists.row(next as usize) {
                    prefetch(&self.cells, other as usize);
                    prefetch(&graph.watched_lists().offsets, other as usize);
                }
            }
            let (sign, watchers) = (2 * i32::from(state) - 1, lists.row(vertex as usize));
            if graph.is_weighted() {
                graph
                    .arcs_from(vertex as usize)
                    .for_each(|(other, weight)| self.add::<LISTS>(draw, other, sign * weight));
            } else {
                watchers.iter().for_each(|&other| self.add::<LISTS>(draw, other, sign));
            }
            if own_weight != 0 || form.has_inertia {
                let inertia = if form.has_inertia { draw.inertia(vertex) } else { 0 };
                self.add::<LISTS>(draw, vertex, own_weight.wrapping_add(inertia).wrapping_mul(sign));
            }
            arcs += watchers.len() as u64;
        }
        arcs
    }
}

pub(super) struct Run<'a> {
    draw: Draw<'a>,
    layers: [Layer; 2],
    lag: usize,
    /// The layer that decided the latest states.
    latest: usize,
    /// The vertices on which those differ from the states a lag before, and their states.
    changes: Vec<u32>,
    states: Vec<bool>,
    /// Since it was last taken, as in [`Effort`](super::Effort).
    work: u64,
}

impl<'a> Run<'a> {
    pub(super) fn new(task: Task<'a>) -> Self {
        let draw = Draw { task, assignment: task.job.assignment(task.mode, 0), background: false };
        Self { draw, layers: Default::default(), lag: 1, latest: 0, changes: Vec::new(), states: Vec::new(), work: 0 }
    }

    /// Goes to x(0), with a lag of 1. It costs only what the last run touched, and what this start does.
    pub(super) fn start(&mut self, assignment: u64, start: &Start) {
        let (task, layer) = (self.draw.task, &mut self.layers[0]);
        self.draw = Draw { task, assignment: task.job.assignment(task.mode, assignment), background: start.background };
        if self.lag == 2 {
            layer.cells.clear();
        }
        layer.cells.resize(task.job.graph.vertex_count(), Cell::default());
        layer.drawn.drain(..).for_each(|vertex| layer.cells[vertex as usize].flags = 0);
        start.restless.iter().for_each(|&vertex| _ = layer.cell(&self.draw, vertex));
        start.flips.iter().for_each(|&vertex| layer.cell(&self.draw, vertex).flags ^= STATE);
        let is_flipped = |&vertex: &u32| (layer.cells[vertex as usize].flags & STATE != 0) != start.background;
        debug_assert!(start.flips.iter().all(is_flipped), "a flip is listed twice");
        layer.turned.clear();
        layer.turned.extend(start.restless.iter().chain(&*start.flips));
        start.flips[..].clone_into(&mut self.changes);
        self.states.clear();
        self.states.resize(self.changes.len(), !start.background);
        (self.lag, self.latest) = (1, 0);
        self.work += start.work + DRAW_WORK * layer.drawn.len() as u64;
    }

    /// Goes from x(0), which is `start`, to x(2), with a lag of 2. It draws and counts every vertex.
    pub(super) fn start_with_lag_two(&mut self, assignment: u64, start: Vec<bool>) {
        let (task, [even, odd]) = (self.draw.task, &mut self.layers);
        self.draw = Draw { task, assignment: task.job.assignment(task.mode, assignment), background: false };
        even.drawn.clear();
        even.turned.clear();
        even.cells.clear();
        even.cells.extend((0..start.len() as u32).map(|vertex| self.draw.cell(vertex)));
        odd.cells.clone_from(&even.cells);
        let first = respond(&self.draw, &start, &mut odd.cells);
        let second = respond(&self.draw, &first, &mut even.cells);
        (self.lag, self.latest) = (2, 0);
        list(&mut self.changes, start.len(), |vertex| start[vertex] != second[vertex]);
        self.states.clear();
        self.states.extend(self.changes.iter().map(|&vertex| second[vertex as usize]));
        self.work += (DRAW_WORK * start.len() as u64) + 2 * task.job.graph.arc_count() as u64;
    }

    pub(super) fn step(&mut self) {
        self.latest = (self.latest + 1) % self.lag;
        let (layer, changed) = (&mut self.layers[self.latest], self.changes.len());
        let (drawn, scans) = (layer.drawn.len(), changed > layer.cells.len() / SCAN_FROM + 1);
        let arcs = if scans {
            let arcs = layer.pass_on::<false>(&self.draw, &self.changes, &self.states);
            list(&mut layer.turned, layer.cells.len(), |vertex| layer.cells[vertex].is_unhappy());
            arcs
        } else {
            layer.pass_on::<true>(&self.draw, &self.changes, &self.states)
        };
        self.changes.clear();
        self.states.clear();
        for vertex in layer.turned.drain(..) {
            let cell = &mut layer.cells[vertex as usize];
            if cell.is_unhappy() {
                cell.flags ^= STATE;
                self.changes.push(vertex);
                self.states.push(cell.state());
            }
        }
        self.work +=
            DRAW_WORK * (layer.drawn.len() - drawn) as u64 + CHANGE_WORK * (1 + changed as u64) + ARC_WORK * arcs;
    }

    /// What the last step changed.
    pub(super) fn changes(&self) -> &[u32] {
        &self.changes
    }

    /// The latest configuration, or with a lag of 2 also the one before it.
    pub(super) fn configuration(&self, steps_before: usize) -> impl Iterator<Item = bool> {
        let state = |cell: &Cell| if cell.flags & DRAWN == 0 { self.draw.background } else { cell.state() };
        self.layers[self.latest ^ steps_before].cells.iter().map(state)
    }

    /// How many vertices are in state 1 now.
    pub(super) fn ones(&self) -> u64 {
        let Layer { cells, drawn, .. } = &self.layers[self.latest];
        if self.lag == 2 {
            return cells.iter().filter(|cell| cell.state()).count() as u64;
        }
        let undrawn = if self.draw.background { cells.len() - drawn.len() } else { 0 };
        (undrawn + drawn.iter().filter(|&&vertex| cells[vertex as usize].state()).count()) as u64
    }

    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

/// Makes `listed` the vertices that a test holds for. It takes no branch on one, which would often be mispredicted.
#[inline(always)]
fn list(listed: &mut Vec<u32>, vertices: usize, holds: impl Fn(usize) -> bool) {
    listed.clear();
    for first in (0..vertices).step_by(64) {
        let bits = (first..vertices.min(first + 64)).rev().fold(0, |bits, vertex| bits << 1 | u64::from(holds(vertex)));
        listed.extend(Bits(bits).map(|place| (first + place) as u32));
    }
}

/// Takes `cells` from all vertices in state 0 to the configuration `states`, and returns their responses to it.
fn respond(draw: &Draw, states: &[bool], cells: &mut [Cell]) -> Vec<bool> {
    /// The vertices whose arcs are summed in one loop, so that no branch depends on a degree.
    const BLOCK: usize = 256;
    let Task { job, mode, form, .. } = draw.task;
    let (graph, lists, own_weight) = (job.graph, job.graph.watched_lists(), mode.own_weight(job.graph) as i32);
    let (mut responses, mut running) = (Vec::with_capacity(states.len()), Vec::new());
    for (first, cells) in (0..).step_by(BLOCK).zip(cells.chunks_mut(BLOCK)) {
        let (offsets, mut sum) = (&lists.offsets[first..=first + cells.len()], 0i32);
        let mut add = |(input, weight): (u32, i32)| {
            sum = sum.wrapping_add(weight * i32::from(states[input as usize]));
            sum
        };
        running.clear();
        running.push(0);
        if graph.is_weighted() {
            running.extend((first..first + cells.len()).flat_map(|vertex| graph.arcs_into(vertex)).map(&mut add));
        } else {
            let inputs = &lists.entries[offsets[0] as usize..offsets[cells.len()] as usize];
            running.extend(inputs.iter().map(|&input| add((input, 1))));
        }
        responses.extend(cells.iter_mut().zip(offsets.windows(2)).zip(first..).map(|((cell, ends), vertex)| {
            let [before, after] = [ends[0], ends[1]].map(|end| running[(end - offsets[0]) as usize]);
            let own = own_weight.wrapping_add(if form.has_inertia { draw.inertia(vertex as u32) } else { 0 });
            cell.margin =
                cell.margin.wrapping_add(after.wrapping_sub(before)).wrapping_add(own * i32::from(states[vertex]));
            cell.flags ^= u8::from(cell.is_unhappy()) * STATE;
            cell.state()
        }));
    }
    responses
}
