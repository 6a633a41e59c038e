//! Builds a slow synchronous run together with its thresholds, by sending one signal through the graph.
//!
//! A threshold is not fixed in advance: each vertex keeps the range of those that agree with the run so far. Where its
//! score falls within that range, it may do as it did two steps before, or pass the signal on. One vertex at most does
//! the latter in each step, so that the changes last as long as they can. A beam search keeps the runs that have used
//! up the least.

use std::rc::Rc;
use std::time::Instant;

use super::Space;
use super::slowest::Witness;
use crate::base::interrupt::Interrupt;
use crate::base::random::Random;
use crate::model::game::Game;
use crate::model::game::orbit::Update;
use crate::studies::ensemble::settings::Settings;

/// Without a time limit, a beam has about so many cells over all its steps.
const WORK: usize = 150_000_000;
const WIDEST: usize = 1000;
/// What a run spends by ruling out one threshold of a vertex. A change of state costs 1.
const A_THRESHOLD: f32 = 0.3;
/// The most random noise that is added to the cost of a step, which keeps a beam varied.
const JITTER: f32 = 0.4;

#[derive(Clone, Copy)]
struct Cell {
    /// At even times and at odd ones: its state, and its score above the lowest.
    states: [bool; 2],
    scores: [u32; 2],
    /// The lowest and the highest threshold left.
    range: [u32; 2],
}

impl Cell {
    /// The range that is left if the score at `side` leads to `state`.
    fn narrowed(&self, side: usize, state: bool) -> [u32; 2] {
        if state { [self.range[0], self.scores[side]] } else { [self.scores[side] + 1, self.range[1]] }
    }
}

#[derive(Clone)]
struct Run {
    cells: Vec<Cell>,
    start: Rc<[bool]>,
    /// In the next step: the vertices that must change, and those that may.
    forced: Vec<u32>,
    free: Vec<u32>,
    spent: f32,
}

/// A run's next step, in which `chosen` passes the signal on.
struct Step {
    run: usize,
    chosen: Option<u32>,
    spent: f32,
}

struct Sender<'a> {
    space: &'a Space<'a>,
    game: &'a Game<'a>,
    /// For each vertex, what a unit of its range is worth.
    worth: Vec<f32>,
}

impl Sender<'_> {
    /// A run in which some random vertices start unlike the others.
    fn begin(&self, sources: usize, random: &mut Random) -> Run {
        let (game, vertices) = (self.game, self.worth.len());
        let mut is_source = vec![false; vertices];
        (0..sources).for_each(|_| is_source[random.below(vertices)] = true);
        let state = |vertex| game.pin(vertex).unwrap_or(game.is_coordinating(vertex) == is_source[vertex]);
        let start: Rc<[bool]> = (0..vertices).map(state).collect();
        let score =
            |vertex, states: &[bool]| (game.score(vertex, states) - game.mode().span(game.graph(), vertex).low) as u32;
        let ranges =
            Vec::from_iter((0..start.len()).map(|vertex| <[u32; 2]>::from(self.space.range_of(vertex).into_inner())));
        // Each vertex goes the way that most of its thresholds would.
        let next = Vec::from_iter(
            (0..start.len()).map(|vertex| score(vertex, &start) >= ranges[vertex][0].midpoint(ranges[vertex][1])),
        );
        let cell = |vertex: usize| Cell {
            states: [start[vertex], next[vertex]],
            scores: [score(vertex, &start), score(vertex, &next)],
            range: ranges[vertex],
        };
        let mut run = Run {
            cells: (0..start.len()).map(cell).collect(),
            start: start.clone(),
            forced: Vec::new(),
            free: Vec::new(),
            spent: 0.0,
        };
        run.survey(0, 0..start.len() as u32);
        run
    }

    /// Adds the ways in which a run can go on from `time`.
    fn offer(&self, index: usize, run: &Run, time: usize, steps: &mut Vec<Step>, random: &mut Random) {
        let cost = |vertex: u32, changes: bool| {
            let cell = &run.cells[vertex as usize];
            let [low, high] = cell.narrowed(time % 2, cell.states[1 - time % 2] ^ changes);
            A_THRESHOLD * self.worth[vertex as usize] * ((cell.range[1] - cell.range[0]) - (high - low)) as f32
        };
        let spent =
            run.spent + run.forced.len() as f32 + run.free.iter().map(|&vertex| cost(vertex, false)).sum::<f32>();
        steps.extend((!run.forced.is_empty()).then_some(Step { run: index, chosen: None, spent }));
        for &vertex in &run.free {
            let more = 1.0 + cost(vertex, true) - cost(vertex, false) + JITTER * random.unit() as f32;
            steps.push(Step { run: index, chosen: Some(vertex), spent: spent + more });
        }
    }

    fn take(&self, mut run: Run, step: &Step, time: usize) -> Run {
        let (game, now, next) = (self.game, time % 2, 1 - time % 2);
        for &vertex in &run.free {
            let cell = &mut run.cells[vertex as usize];
            cell.range = cell.narrowed(now, cell.states[next] ^ (step.chosen == Some(vertex)));
        }
        // x(1) was guessed and not computed, so the first step checks every vertex.
        let mut touched = if time == 0 { Vec::from_iter(0..run.cells.len() as u32) } else { Vec::new() };
        for vertex in run.forced.iter().copied().chain(step.chosen) {
            run.cells[vertex as usize].states[next] ^= true;
            let state = run.cells[vertex as usize].states[next];
            for (watcher, weight) in game.mode().outputs(game.graph(), vertex as usize) {
                let score = &mut run.cells[watcher as usize].scores[next];
                *score = score.wrapping_add_signed(if state == game.is_coordinating(watcher as usize) {
                    weight
                } else {
                    -weight
                });
                touched.push(watcher);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        run.survey(next, touched.into_iter());
        Run { spent: step.spent, ..run }
    }

    /// The run that lasts longest in a beam of this width, or has lasted until the interrupt.
    fn beam(&self, width: usize, sources: usize, settings: &Settings, random: &mut Random) -> Run {
        let count = (0..width.min(self.worth.len())).take_while(|&run| run == 0 || !settings.interrupt.is_triggered());
        let mut runs = Vec::from_iter(count.map(|_| Some(self.begin(sources, random))));
        for time in (0..).take_while(|_| !settings.interrupt.is_triggered()) {
            let mut steps = Vec::new();
            runs.iter().flatten().enumerate().for_each(|(index, run)| self.offer(index, run, time, &mut steps, random));
            if steps.is_empty() {
                break;
            }
            steps.sort_by(|a, b| a.spent.total_cmp(&b.spent));
            steps.truncate(width);
            let mut uses = vec![0; runs.len()];
            steps.iter().for_each(|step| uses[step.run] += 1);
            // The last use of a run takes it, so a narrow beam copies little.
            let take = |step: &Step| {
                uses[step.run] -= 1;
                let run = if uses[step.run] == 0 { runs[step.run].take() } else { runs[step.run].clone() };
                run.map(|run| self.take(run, step, time))
            };
            runs = steps.iter().map(take).collect();
        }
        runs.swap_remove(0).expect("each step has a run")
    }
}

impl Run {
    /// Sorts out what the `touched` vertices can do after the configuration at `side`.
    fn survey(&mut self, side: usize, touched: impl Iterator<Item = u32>) {
        self.forced.clear();
        self.free.clear();
        for vertex in touched {
            let Cell { states, scores, range: [low, high] } = self.cells[vertex as usize];
            if (low..high).contains(&scores[side]) {
                self.free.push(vertex);
            } else if (scores[side] >= high) != states[1 - side] {
                self.forced.push(vertex);
            }
        }
    }
}

impl Space<'_> {
    /// Tries ever wider beams of runs in which so many `sources` are drawn to start unlike the other vertices. If
    /// `is_timed`, it goes on until the interrupt. `None` unless the game is synchronous and settles.
    pub(super) fn send_signal(
        &self,
        sources: usize,
        is_timed: bool,
        settings: &Settings,
        random: &mut Random,
    ) -> Option<Witness> {
        let (game, vertices) = (&self.game, self.game.graph().vertex_count());
        game.transient_bound(Update::Synchronous).filter(|_| self.order.is_none())?;
        let worth = |vertex| {
            game.mode().inputs(game.graph(), vertex).count() as f32 / *self.range_of(vertex).end().max(&1) as f32
        };
        let sender = Sender { space: self, game, worth: (0..vertices).map(worth).collect() };
        let affordable = settings.memory as usize / (2 * vertices * size_of::<Cell>());
        let widest =
            if is_timed { affordable.min(16 * WIDEST) } else { (WORK / vertices / vertices).min(WIDEST) }.max(2);
        let (mut best, mut width) = (None::<Witness>, 2);
        loop {
            let (began, run) = (Instant::now(), sender.beam(width, sources, settings, random));
            let (start, thresholds) = (run.start.to_vec(), Vec::from_iter(run.cells.iter().map(|cell| cell.range[0])));
            // A run that time has cut short counts too, and playing it costs less than finding it did.
            let (orbit, _) =
                game.with_thresholds(thresholds.clone()).play_to_cycle(&start, &Interrupt::default()).ok()?;
            let transient = orbit.transient;
            if best.as_ref().is_none_or(|best| transient > best.transient) {
                best = Some(Witness { thresholds: thresholds.into(), start: start.into(), transient });
            }
            if settings.interrupt.is_triggered() || (!is_timed && width == widest) {
                return best;
            }
            // A beam that cannot end in time is worth less than several narrow ones.
            if !is_timed || !settings.interrupt.is_due_within(4 * began.elapsed()) {
                width = widest.min(4 * width);
            }
        }
    }
}
