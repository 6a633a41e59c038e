//! A step with chance, as `Job::drawn_step` states it.

use super::adder::ANY;
use super::dice::{Counters, Dice, Mistakes, Odds, Standing};
use super::gather::Gather;
use super::kernels::{Room, Rule, is_far};
use super::planes::Planes;
use super::word::Word;
use crate::engine::batch::Batch;
use crate::engine::form::plane_count;
use crate::engine::layout::Layout;
use crate::ensemble::chance::Chooser;
use crate::ensemble::job::Job;
use crate::ensemble::plan::Scheme;
use crate::ensemble::stream::{self, Event};

/// The updates between two stages of prefetching.
const AHEAD: usize = 4;

/// What a machine keeps for the steps of one batch.
pub(super) struct Roller<'a, W> {
    job: &'a Job<'a>,
    dice: Dice<W>,
    turn: Option<Odds>,
    flip: Option<Odds>,
    mistakes: Option<Mistakes<'a, W>>,
    /// Under logit noise, `Job::gap_factors` for each row, and the column of thresholds that they are for.
    gaps: (Vec<[[u32; 2]; 2]>, u64),
    assignment: u64,
    /// The rows in the order of their updates.
    order: Vec<u32>,
    time: u64,
}

impl<'a, W: Word> Roller<'a, W> {
    /// `order` is that of a sequential scheme. If logit levels can differ, the batch must have one assignment.
    pub(super) fn new(
        job: &'a Job<'a>,
        batch: &Batch,
        layout: &Layout,
        order: Option<&[u32]>,
        last: Option<Self>,
    ) -> Self {
        let (chance, assignment) = (&job.chance, batch.first_assignment);
        let column = if job.rules.columns() > 1 { assignment } else { 0 };
        let gaps = last.map(|last| last.gaps).filter(|gaps| gaps.1 == column).unwrap_or_else(|| {
            let of_rows = |logit| {
                (0..layout.len()).map(move |row| job.gap_factors(logit, column, layout.vertices[row], layout.span(row)))
            };
            (chance.logit.iter().flat_map(of_rows).collect(), column)
        });
        Self {
            job,
            dice: Dice::new(batch),
            turn: chance.turn.map(Odds::new),
            flip: chance.flip.map(Odds::new),
            mistakes: chance.logit.as_ref().map(Mistakes::new),
            gaps,
            assignment,
            order: order.map_or_else(|| (0..layout.len() as u32).collect(), <[u32]>::to_vec),
            time: 0,
        }
    }

    pub(super) fn restart(&mut self) {
        self.time = 0;
    }

    /// Plays the next step on `state`, a register with its spare word. Updates see `before`, or without it each other.
    #[inline(always)]
    pub(super) fn step<P: Planes<W>, const SIGNED: bool, const PLACES: bool>(
        &mut self,
        rule: Rule<W, P, SIGNED, PLACES>,
        before: Option<&[W]>,
        state: &mut [W],
    ) {
        let (job, layout, is_asynchronous) = (self.job, rule.layout, self.job.plan.scheme == Scheme::Asynchronous);
        if is_asynchronous {
            let turns = stream::turns(job.plan.seed, self.assignment, self.time, layout.len());
            for (row, vertex) in self.order.iter_mut().zip(turns) {
                *row = layout.rows[vertex as usize];
            }
        }
        self.dice.begin_step(self.time);
        self.time += 1;
        let prefetches = W::LANES > 32 && (is_asynchronous || is_far(state));
        let (dice, room, mut distance) = (&self.dice, &mut Room::new(), [W::zero(); 32]);
        for (visit, &row) in self.order.iter().enumerate() {
            let (row, seen) = (row as usize, before.unwrap_or(state));
            let (gather, own) = (Gather::<W, SIGNED>::new(layout, seen), seen[row]);
            // Each stage fetches what the next needs, to find what it has to fetch.
            if let Some(ahead) = self.order[visit..].first_chunk::<{ 3 * AHEAD }>().filter(|_| prefetches) {
                let [near, middle, far] =
                    [ahead[AHEAD - 1] as usize, ahead[2 * AHEAD - 1] as usize, ahead[3 * AHEAD - 1] as usize];
                W::prefetch_entry(&layout.terms().offsets, far);
                W::prefetch_entry(&layout.terms().entries, layout.terms().offsets[middle] as usize);
                gather.prefetch(near, gather.row(near).len());
                W::prefetch_entry(seen, near);
                W::prefetch_entry(&self.gaps.0, near);
                rule.planes.prefetch(near);
            }
            if !job.rules.pins.is_empty() && job.rules.pin(layout.vertices[row] as usize).is_some() {
                state[row] = own;
                continue;
            }
            let counters = &Counters::new::<W>(if is_asynchronous { visit as u32 } else { layout.vertices[row] });
            let chooser = match job.chance.chooser {
                Chooser::OwnState => own,
                Chooser::Coin => dice.coins(counters),
                Chooser::Neither => W::zero(),
            };
            let below = rule.is_below::<ANY>(
                row,
                gather.row(row),
                || chooser,
                room,
                #[inline(always)]
                |place, plane| distance[place] = plane,
            );
            let mut next = rule.planes.flipped(row, below);
            if let Some(odds) = &self.flip {
                next = next ^ dice.happens(Event::Mistake, counters, odds);
            } else if let Some(mistakes) = &mut self.mistakes {
                let width = if PLACES { layout.span(row).width } else { gather.row(row).len() as u32 };
                let distance = &mut distance[..plane_count(width) as usize];
                // Below the cutoff the difference is negative, and its complement is the distance.
                for plane in distance.iter_mut() {
                    *plane = *plane ^ below;
                }
                let (sides, count) = sides(self.gaps.0[row], chooser, next, job.chance.chooser);
                next = next ^ mistakes.draw(dice, counters, Standing { distance, width, sides: &sides[..count] });
            }
            if let Some(odds) = &self.turn {
                next = dice.happens(Event::Turn, counters, odds).select(next, own);
            }
            state[row] = next;
        }
    }
}

/// The lanes of each state and choice with the factor of their gap, and how many of these sets can hold any.
#[inline(always)]
fn sides<W: Word>(gaps: [[u32; 2]; 2], state: W, choice: W, chooser: Chooser) -> ([(W, u32); 4], usize) {
    let sides = [
        ((state | choice) ^ W::splat(u32::MAX), gaps[0][0]),
        (state.and_not(choice), gaps[0][1]),
        (choice.and_not(state), gaps[1][0]),
        (state & choice, gaps[1][1]),
    ];
    (sides, if chooser == Chooser::Neither { 2 } else { 4 })
}
