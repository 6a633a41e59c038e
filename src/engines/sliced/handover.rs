//! Hands the lanes of a batch that have not yet repeated to [`islands`], one at a time.

use super::pace::Pace;
use crate::base::error::Result;
use crate::engines::batch::{Batch, has_lane};
use crate::engines::islands::{self, Background, GoesOn, PHASES, Proof, Verdict, WINDOW};
use crate::engines::machine::{Machine, Register};
use crate::engines::{CycleMeans, Task};
use crate::model::game::orbit::Orbit;

/// The vertices whose rows stay in the nearest cache while each of their words is copied.
const BLOCK: usize = 256;

/// What the islands have shown of one lane.
#[derive(Clone, Copy)]
pub(super) enum Proven {
    /// As in [`Verdict::Settled`].
    Settled(Orbit, CycleMeans),
    /// It is unfinished. Under `--long-cycles`, an island of this size is the cause.
    TooLong(Option<u64>),
}

/// The memory that a worker takes for islands: the bits of the patterns, a register as it is read, and the cycles.
pub(in crate::engines) fn bytes(task: &Task, lanes: u64) -> u64 {
    (PHASES as u64 + 3) * task.job.graph.vertex_count() as u64 * lanes / 8 + islands::bytes(task)
}

#[derive(Default)]
pub(super) struct Handover {
    /// For each lane.
    pub(super) proven: Vec<Option<Proven>>,
    /// If the task keeps ends: for each vertex, the settled runs in which it oscillates.
    pub(super) oscillating: Vec<u64>,
    /// The five bits of the [patterns](Background::patterns). Each has all vertices for the first 32 lanes, then all
    /// for the next 32, and so on.
    bits: [Vec<u32>; PHASES + 1],
    /// One register, as [`Machine::read`] gives it.
    rows: Vec<u32>,
    /// In the same order; see [`on_cycle`](Self::on_cycle).
    on_cycle: Vec<u32>,
    patterns: Vec<u8>,
    proof: Proof,
}

impl Handover {
    pub(super) fn begin_batch(&mut self, width: usize) {
        self.proven.clear();
        self.proven.resize(width, None);
        self.on_cycle.clear();
        self.oscillating.clear();
    }

    /// Reads the configuration in `current` and the rest of its window. That uses up the `spare` registers.
    pub(super) fn read(&mut self, machine: &mut impl Machine, current: Register, spare: [Register; 2]) -> Result<()> {
        let (words, mut register) = (machine.width() / 32, current);
        for step in 0..WINDOW {
            if step > 0 {
                machine.step(register, spare[step % 2]);
                register = spare[step % 2];
            }
            machine.read(register, &mut self.rows)?;
            self.bits.iter_mut().for_each(|bit| bit.resize(self.rows.len(), 0));
            let ([phases @ .., breaks], vertices) = (&mut self.bits, self.rows.len() / words);
            for (first, block) in (0..).step_by(BLOCK).zip(self.rows.chunks(BLOCK * words)) {
                for word in 0..words {
                    let (states, place) = (block.chunks_exact(words).map(|row| row[word]), word * vertices + first);
                    let pattern = &mut phases[step % PHASES][place..];
                    if step < PHASES {
                        pattern.iter_mut().zip(states).for_each(|(pattern, state)| *pattern = state);
                    } else {
                        let kept = if step == PHASES { 0 } else { u32::MAX };
                        for ((breaks, pattern), state) in breaks[place..].iter_mut().zip(pattern).zip(states) {
                            *breaks = *breaks & kept | (state ^ *pattern);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Tries the lanes of `open`, which have been [read](Self::read) at step `time`, for as long as `pace` allows.
    pub(super) fn settle(&mut self, task: Task, batch: &Batch, open: &[u32], time: u64, pace: &mut Pace) -> Result<()> {
        let (max_steps, ranks) = (task.job.max_steps(task.mode), islands::ranks(task.job, batch.first_assignment));
        let (is_required, mut patterns) = (islands::are_required(&task), std::mem::take(&mut self.patterns));
        let limit = islands::limit_at(time, max_steps).filter(|_| is_required).unwrap_or(max_steps);
        for &lane in batch.lane_of_run.iter().filter(|&&lane| has_lane(open, lane)) {
            self.write_patterns(lane, task.job.graph.vertex_count(), &mut patterns);
            let assignment = &batch.assignments[batch.lanes[lane].slot as usize];
            let background = Background { task, assignment, time, ranks: &ranks, patterns: &patterns };
            let goes_on = &mut |steps| pace.goes_on() && task.report(&batch.runs, time + steps).is_ok();
            let Some(verdict) = self.proof.decide(&background, limit, goes_on) else { break };
            self.proven[lane] = match verdict {
                Verdict::TooLong(_) if limit < max_steps => None,
                Verdict::TooLong(vertices) => Some(Proven::TooLong(is_required.then_some(vertices.len() as u64))),
                // The steps saturate, so even the highest limit must stay below that.
                Verdict::Settled(orbit) if !is_required && orbit.steps() > max_steps.min(u64::MAX - 1) => {
                    Some(Proven::TooLong(None))
                }
                // Its transient may yet take it past the limit, and it would already be counted in the ends.
                Verdict::Settled(orbit)
                    if !is_required && task.keep.ends && orbit.steps() > max_steps.saturating_sub(time) =>
                {
                    None
                }
                Verdict::Settled(orbit) => {
                    let Some(means) = self.keep_cycle(&background, lane, orbit, goes_on) else { break };
                    Some(Proven::Settled(orbit, means))
                }
            };
            let period = match self.proven[lane] {
                Some(Proven::Settled(orbit, _)) => orbit.period,
                _ => max_steps,
            };
            pace.count_lane(period);
            task.progress
                .filter(|_| self.proven[lane].is_some())
                .inspect(|progress| progress.count_decided(&batch.runs));
        }
        self.patterns = patterns;
        task.interrupt.check()
    }

    #[inline(never)]
    fn write_patterns(&self, lane: usize, vertices: usize, patterns: &mut Vec<u8>) {
        let [a, b, c, d, e] = self.bits.each_ref().map(|by_word| &by_word[lane / 32 * vertices..][..vertices]);
        let bit = |word: &u32, place: u32| (word >> (lane % 32) & 1) << place;
        patterns.resize(vertices, 0);
        for (pattern, (((a, b), (c, d)), e)) in patterns.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d)).zip(e)) {
            *pattern = (bit(a, 0) | bit(b, 1) | bit(c, 2) | bit(d, 3) | bit(e, 4)) as u8;
        }
    }

    /// Keeps what the later passes need of a settled lane.
    fn keep_cycle(
        &mut self,
        background: &Background,
        lane: usize,
        orbit: Orbit,
        goes_on: GoesOn,
    ) -> Option<CycleMeans> {
        let Background { task, time, patterns, .. } = *background;
        let means = self.proof.means(background, goes_on)?;
        if orbit.transient == 0 || task.measures_settling() {
            self.on_cycle.resize(self.bits[0].len(), 0);
            let words = &mut self.on_cycle[lane / 32 * patterns.len()..][..patterns.len()];
            let set = |word: &mut u32, state: u8| *word = *word & !(1 << (lane % 32)) | u32::from(state) << (lane % 32);
            let phase = background.phase_of_start();
            words.iter_mut().zip(patterns).for_each(|(word, pattern)| set(word, pattern >> phase & 1));
            self.proof
                .states_at_period(time, goes_on, |vertex, state| set(&mut words[vertex as usize], state.into()))?;
        }
        if task.keep.ends {
            let (oscillates, _) = self.proof.motion(background, goes_on)?;
            self.oscillating.resize(patterns.len(), 0);
            self.oscillating.iter_mut().zip(oscillates).for_each(|(runs, oscillates)| *runs += u64::from(oscillates));
        }
        Some(means)
    }

    /// For the lanes that were on their cycle at their checkpoint: their configuration at a late multiple of the
    /// period, as [`Machine::write`] takes one. `None` if there is no such lane.
    pub(super) fn on_cycle(&mut self) -> Option<&[u32]> {
        let (words, vertices) = (self.proven.len() / 32, self.on_cycle.len() * 32 / self.proven.len());
        for (first, block) in (0..vertices).step_by(BLOCK).zip(self.rows.chunks_mut(BLOCK * words)) {
            for (word, column) in self.on_cycle.chunks_exact(vertices).enumerate() {
                block.chunks_exact_mut(words).zip(&column[first..]).for_each(|(row, &from)| row[word] = from);
            }
        }
        (vertices > 0).then_some(&self.rows)
    }
}
