//! A run, played as its differences from a [`History`].
//!
//! A vertex is looked at only when its update may be another than two times before: when its inputs' differences
//! change, or when its history does while they matter. So a difference that has settled, or that oscillates, costs
//! nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::history::{History, Update};
use super::schedule::Schedule;
use crate::base::error::{Result, ensure};
use crate::engines::Task;
use crate::model::job::plan::Scheme;

/// The costs of a look into the history and of an arc, roughly in nanoseconds.
pub(super) const LOOK_UP_WORK: u64 = 25;
const ARC_WORK: u64 = 4;
/// Interrupts are seen to after this much work.
const WORK_A_CHECK: u64 = 1 << 22;
/// Most differences have settled by this time, and so need no search for a cycle.
const FIRST_SNAPSHOT: u32 = 16;
/// The slack of a vertex that must see every change.
const NO_SLACK: i32 = -1;
const NO_ROOM: &str = "the steps of one run do not fit into --memory, as happens where runs or their cycles \
                       are very long; raise it, or lower --max-steps";

/// A vertex picks 1 if the weighted sum of its inputs is below the cutoff for its own state, or with `flips` if not.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Response {
    pub(super) cutoffs: [i32; 2],
    pub(super) flips: bool,
}

impl Response {
    pub(super) fn constant(state: bool) -> Self {
        Self { cutoffs: [i32::MAX; 2], flips: !state }
    }

    #[inline(always)]
    fn to(self, sum: i32, own: bool) -> bool {
        (sum < self.cutoffs[usize::from(own)]) ^ self.flips
    }

    /// How far the sum of `update` can move with no effect.
    #[inline(always)]
    fn slack(self, update: Update) -> i32 {
        let above = update.sum.saturating_sub(self.cutoffs[usize::from(update.before())]);
        // At or above the cutoff it can fall by `above`. Below, it can rise by −`above` − 1, which is `!above`.
        above.max(!above)
    }
}

/// What changes with each variant. Pairs are by the parity of time.
#[derive(Clone, Copy, Default)]
struct Difference {
    /// The variant's sum and state, less those of the history.
    sums: [i32; 2],
    states: [i8; 2],
    /// `states` at the last snapshot of the search for a cycle.
    snapshot: [i8; 2],
    updated_at: u32,
    is_touched: bool,
    is_involved: bool,
    /// Whether it differs on the cycle.
    is_changed: bool,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    difference: Difference,
    /// The least [`Response::slack`] in its history.
    slack: i32,
}

impl Cell {
    /// Whether its updates at times of this parity can be other than in the history.
    #[inline(always)]
    fn can_differ(&self, parity: usize) -> bool {
        self.difference.sums[parity].abs() > self.slack || self.difference.states != [0; 2]
    }
}

/// The vertices to look at.
#[derive(Default)]
struct Agenda {
    /// Within a sequential step, by their places in it.
    in_turn: BinaryHeap<Reverse<(u32, u32)>>,
    /// At each of the next two times, by its parity.
    soon: [Vec<u32>; 2],
    /// By time.
    later: BinaryHeap<Reverse<(u32, u32)>>,
}

impl Agenda {
    /// `time` is after `now`.
    #[inline(always)]
    fn add(&mut self, vertex: u32, time: u32, now: u32) {
        if time <= now + 2 {
            self.soon[time as usize & 1].push(vertex);
        } else {
            self.later.push(Reverse((time, vertex)));
        }
    }

    fn next_after(&self, now: u32) -> Option<u32> {
        let soon = (now + 1..=now + 2).find(|&time| !self.soon[time as usize & 1].is_empty());
        soon.into_iter().chain(self.later.peek().map(|next| next.0.0)).min()
    }
}

pub(super) struct Divergence<'a> {
    task: Task<'a>,
    schedule: Schedule,
    has_chance: bool,
    /// Whether an update can depend on the vertex's own state other than through its sum.
    has_memory: bool,
    /// A run that is not on its cycle by then is unfinished.
    last_time: u32,
    time: u32,
    cells: Vec<Cell>,
    responses: Vec<Response>,
    /// The vertices whose responses a variant has replaced, each with its own response and slack.
    replaced: Vec<(u32, Response, i32)>,
    /// The vertices with any difference so far; and those with one in their state or response.
    touched: Vec<u32>,
    involved: Vec<u32>,
    /// How many states differ from the snapshot.
    from_snapshot: u64,
    agenda: Agenda,
    /// A spare list for the vertices of one time.
    due: Vec<u32>,
    /// The updates of a run that is to become a history, for as long as they fit into so many bytes.
    log: Vec<(u32, Update)>,
    is_recording: bool,
    memory: u64,
    pub(super) work: u64,
    next_check: u64,
}

impl<'a> Divergence<'a> {
    pub(super) fn new(task: Task<'a>, memory: u64) -> Self {
        let (job, vertices) = (task.job, task.job.graph.vertex_count());
        // Brent's method takes up to three times the steps of an orbit to see it, and an odd period counts double here.
        let times_a_step = match job.plan.scheme {
            Scheme::Asynchronous => vertices as u64,
            Scheme::Partial(_) => 1,
            _ => 6,
        };
        let last_time = job.max_steps(task.mode).saturating_mul(times_a_step).min(u64::from(Update::LAST_TIME / 4));
        Self {
            task,
            schedule: Schedule::default(),
            has_chance: job.has_chance(),
            has_memory: job.has_chance() || task.form.has_inertia,
            last_time: last_time as u32,
            time: 0,
            cells: vec![Cell::default(); vertices],
            responses: vec![Response::default(); vertices],
            replaced: Vec::new(),
            touched: Vec::new(),
            involved: Vec::new(),
            from_snapshot: 0,
            agenda: Agenda::default(),
            due: Vec::new(),
            log: Vec::new(),
            is_recording: false,
            memory,
            work: 0,
            next_check: 0,
        }
    }

    /// Begins a run beside a cleared history. Each vertex must then be [defined](Self::define).
    pub(super) fn begin_recording(&mut self, schedule: Schedule) {
        self.reset();
        self.log.clear();
        // All at once, since a vertex that starts in 1 tells its watchers before they are defined.
        self.cells.iter_mut().for_each(|cell| cell.slack = NO_SLACK);
        (self.schedule, self.is_recording) = (schedule, true);
        self.work += LOOK_UP_WORK * self.cells.len() as u64;
    }

    #[inline]
    pub(super) fn define(&mut self, vertex: u32, response: Response, state: bool) {
        self.responses[vertex as usize] = response;
        if state {
            self.shift_start(vertex, 1);
        } else if response.to(0, false) {
            self.look_from_start(vertex);
        }
    }

    /// Makes the run so far, which has just gone once round its cycle, the `history`.
    pub(super) fn end_recording(&mut self, history: &mut History, period: u32) -> Result<()> {
        ensure!(std::mem::take(&mut self.is_recording), "{NO_ROOM}");
        history.fill(&self.log, self.time, period);
        self.reset();
        for (vertex, (cell, response)) in (0..).zip(self.cells.iter_mut().zip(&self.responses)) {
            cell.slack = history.all_of(vertex).map(|update| response.slack(update)).fold(i32::MAX, i32::min);
        }
        Ok(())
    }

    /// Goes back to time 0, with no difference.
    pub(super) fn reset(&mut self) {
        self.touched.drain(..).for_each(|vertex| self.cells[vertex as usize].difference = Difference::default());
        for (vertex, response, slack) in self.replaced.drain(..).rev() {
            (self.responses[vertex as usize], self.cells[vertex as usize].slack) = (response, slack);
        }
        self.involved.clear();
        self.agenda.soon.iter_mut().for_each(Vec::clear);
        self.agenda.later.clear();
        (self.time, self.from_snapshot) = (0, 0);
    }

    /// Makes `vertex` start so much above its state in the history.
    pub(super) fn shift_start(&mut self, vertex: u32, shift: i8) {
        self.involve(vertex);
        if shift != 0 {
            self.look_from_start(vertex);
            self.set_state(vertex, shift);
        }
    }

    pub(super) fn replace_response(&mut self, vertex: u32, response: Response) {
        let (own, cell) = (&mut self.responses[vertex as usize], &mut self.cells[vertex as usize]);
        if *own != response {
            self.replaced.push((vertex, *own, cell.slack));
            (*own, cell.slack) = (response, NO_SLACK);
            self.look_from_start(vertex);
        }
    }

    fn look_from_start(&mut self, vertex: u32) {
        touch(&mut self.cells, &mut self.touched, vertex);
        self.agenda.soon.iter_mut().for_each(|soon| soon.push(vertex));
    }

    #[inline(always)]
    fn involve(&mut self, vertex: u32) -> &mut Difference {
        let difference = &mut touch(&mut self.cells, &mut self.touched, vertex).difference;
        if !std::mem::replace(&mut difference.is_involved, true) {
            self.involved.push(vertex);
        }
        difference
    }

    /// Gives `vertex` another difference in its state than two times before, and passes that on.
    #[inline]
    fn set_state(&mut self, vertex: u32, state: i8) {
        let (now, parity, graph) = (self.time, self.time as usize & 1, self.task.job.graph);
        let difference = self.involve(vertex);
        let (before, snapshot) =
            (std::mem::replace(&mut difference.states[parity], state), difference.snapshot[parity]);
        self.from_snapshot = self.from_snapshot + u64::from(state != snapshot) - u64::from(before != snapshot);
        if self.has_memory {
            self.agenda.add(vertex, now + 1, now);
        }
        let places = if let Schedule::Sequential(places) = &self.schedule { &places[..] } else { &[] };
        self.task.mode.outputs(graph, vertex as usize).for_each(|(watcher, weight)| {
            // In a sequential step, those that come later see the change at once.
            let place = places.get(watcher as usize).filter(|&&place| place > places[vertex as usize]);
            let (cell, seen) =
                (touch(&mut self.cells, &mut self.touched, watcher), parity ^ usize::from(place.is_none()));
            cell.difference.sums[seen] =
                cell.difference.sums[seen].wrapping_add(weight.wrapping_mul((state - before).into()));
            match place {
                _ if !cell.can_differ(seen) => {}
                Some(&place) if now > 0 => self.agenda.in_turn.push(Reverse((place, watcher))),
                _ => self.agenda.soon[seen].push(watcher),
            }
        });
        self.work += ARC_WORK * graph.watchers(vertex as usize).len() as u64;
    }

    #[inline]
    fn update(&mut self, history: &History, vertex: u32) {
        let (now, parity, cell) = (self.time, self.time as usize & 1, &mut self.cells[vertex as usize]);
        if std::mem::replace(&mut cell.difference.updated_at, now) == now || !cell.can_differ(parity) {
            return;
        }
        let (Difference { sums, states, .. }, (known, next)) = (cell.difference, history.at(vertex, now));
        let (sum, before) = (known.sum + sums[parity], known.before() ^ (self.has_memory && states[parity ^ 1] != 0));
        let mut after = self.responses[vertex as usize].to(sum, before);
        if self.has_chance && after != before {
            // It stays unhappy until its turn. After a flip, the next two updates are unlike those two before them.
            let turn = self.schedule.next_turn(vertex, now, self.last_time).unwrap_or(self.last_time.max(now) + 1);
            if turn == now {
                self.agenda.soon.iter_mut().for_each(|soon| soon.push(vertex));
            } else {
                self.agenda.add(vertex, turn.max(now + 1), now);
                after = before;
            }
        }
        if self.is_recording {
            self.log.push((vertex, Update::new(now, sum, before, after)));
        }
        let state = i8::from(after) - i8::from(known.after());
        if state != states[parity] {
            self.set_state(vertex, state);
        }
        if let Some(next) = next.filter(|_| self.cells[vertex as usize].can_differ(parity)) {
            self.agenda.add(vertex, next, now);
        }
        self.work += LOOK_UP_WORK;
    }

    /// Plays up to `until`, and returns whether anything is left to happen. If not, the time may be earlier.
    fn play_until(&mut self, history: &History, until: u32) -> Result<bool> {
        loop {
            self.work += ARC_WORK;
            if self.work >= self.next_check {
                self.next_check = self.work + WORK_A_CHECK;
                self.task.interrupt.check()?;
            }
            match self.agenda.next_after(self.time) {
                None => return Ok(false),
                Some(next) if next > until => break,
                Some(next) => self.time = next,
            }
            let mut due = std::mem::take(&mut self.due);
            std::mem::swap(&mut due, &mut self.agenda.soon[self.time as usize & 1]);
            while let Some(&Reverse((_, vertex))) = self.agenda.later.peek().filter(|next| next.0.0 == self.time) {
                self.agenda.later.pop();
                due.push(vertex);
            }
            if let Schedule::Sequential(places) = &self.schedule {
                self.agenda.in_turn.extend(due.drain(..).map(|vertex| Reverse((places[vertex as usize], vertex))));
            }
            due.drain(..).for_each(|vertex| self.update(history, vertex));
            while let Some(Reverse((_, vertex))) = self.agenda.in_turn.pop() {
                self.update(history, vertex);
            }
            self.due = due;
            // A run that outgrows the log may still turn out unfinished, and then needs none.
            let (updates, turns) = (self.log.len() as u64, self.schedule.bytes());
            self.is_recording &= History::UPDATE_BYTES * updates + turns <= self.memory && updates < 1 << 31;
            ensure!(turns <= self.memory, "{NO_ROOM}");
        }
        self.time = until;
        Ok(true)
    }

    /// Plays until the variant is on its cycle, by Brent's method. Returns a multiple of its period and of the
    /// history's, unless it is unfinished.
    pub(super) fn find_period(&mut self, history: &History) -> Result<Option<u32>> {
        // A run with chance ends only in an equilibrium. Two more times show that no vertex still waits for a turn.
        let first = if self.has_chance { self.last_time + 2 } else { history.end.max(FIRST_SNAPSHOT) };
        let mut taken = first;
        let (mut goes_on, mut window) = (self.play_until(history, taken)?, 0);
        while goes_on {
            if window > 0 && self.from_snapshot == 0 {
                return Ok(Some(self.time - taken));
            } else if self.has_chance || self.time >= first + self.last_time {
                return Ok(None);
            } else if self.time - taken >= window {
                for &vertex in &self.involved {
                    let difference = &mut self.cells[vertex as usize].difference;
                    difference.snapshot = difference.states;
                }
                (self.from_snapshot, taken, window) = (0, self.time, history.period.max(2 * window));
            }
            goes_on = self.play_until(history, self.time + history.period)?;
        }
        self.time = self.time.max(history.end);
        Ok(Some(history.period))
    }

    /// Plays one more time, once the period has been found.
    pub(super) fn step_on_cycle(&mut self, history: &History) -> Result<()> {
        let next = self.time + 1;
        self.play_until(history, next)?;
        self.time = next;
        for &vertex in &self.involved {
            let difference = &mut self.cells[vertex as usize].difference;
            difference.is_changed |= difference.states[next as usize & 1] != 0;
        }
        self.work += ARC_WORK * self.involved.len() as u64;
        Ok(())
    }

    /// How many more vertices are in state 1 now than in the history.
    pub(super) fn more_ones(&self) -> i64 {
        let state = |&vertex: &u32| self.cells[vertex as usize].difference.states[self.time as usize & 1];
        self.involved.iter().map(state).map(i64::from).sum()
    }

    /// All vertices that have ever differed or had their start shifted.
    pub(super) fn involved(&self) -> &[u32] {
        &self.involved
    }

    /// Those that have differed on the cycle.
    pub(super) fn changed(&self) -> impl Iterator<Item = u32> {
        self.involved.iter().copied().filter(|&vertex| self.cells[vertex as usize].difference.is_changed)
    }

    #[inline]
    pub(super) fn differs(&self, vertex: u32) -> bool {
        self.cells[vertex as usize].difference.states[self.time as usize & 1] != 0
    }

    #[inline]
    pub(super) fn state_in(&self, history: &History, vertex: u32) -> bool {
        history.at(vertex, self.time).0.after()
    }
}

#[inline(always)]
fn touch<'c>(cells: &'c mut [Cell], touched: &mut Vec<u32>, vertex: u32) -> &'c mut Cell {
    let cell = &mut cells[vertex as usize];
    if !std::mem::replace(&mut cell.difference.is_touched, true) {
        touched.push(vertex);
    }
    cell
}
