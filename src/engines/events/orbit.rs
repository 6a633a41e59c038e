//! The orbit of an event-driven [`Run`], and what is measured on it.
//!
//! A period of 1 or 2 shows in the flips themselves. Longer ones are found by Brent's method, as in `sliced`, with each
//! comparison kept up to date flip by flip.

use super::difference::Difference;
use super::run::Run;
use super::starts::Start;
use crate::engines::{CycleMeans, Ends, Finding, Task};
use crate::model::game::orbit::{Orbit, next_snapshot};
use crate::model::job::RunKind;
use crate::model::job::grid::RunId;

/// Called after each step with its work and the number of steps so far. False abandons the run.
type GoesOn<'g> = &'g mut dyn FnMut(u64, u64) -> bool;

/// Each method returns `None` if it was told to give up. It has then added nothing to the ends.
pub(super) struct Search<'a> {
    task: Task<'a>,
    max_steps: u64,
    run: Run<'a>,
    /// A period ahead of `run`, while the transient of a long cycle is sought.
    ahead: Run<'a>,
    /// From two steps before, and from Brent's snapshot or between the two runs.
    two_steps: Difference,
    far: Difference,
}

impl<'a> Search<'a> {
    pub(super) fn new(task: Task<'a>) -> Self {
        let ([run, ahead], vertices) = ([Run::new(task), Run::new(task)], task.job.graph.vertex_count());
        let (two_steps, far) = (Difference::new(vertices), Difference::new(vertices));
        Self { task, max_steps: task.job.max_steps(task.mode), run, ahead, two_steps, far }
    }

    /// For a run from any start whose period is known to be 1 or 2.
    pub(super) fn converge(&mut self, id: RunId, ends: &mut [Ends], goes_on: GoesOn) -> Option<Finding> {
        self.run.start_with_lag_two(id.assignment, self.task.job.start(id).ok()?);
        let (mut transient, mut changes) = (0, 0);
        while !self.run.changes().is_empty() && transient < self.max_steps {
            (transient, changes) = (transient + 1, changes + self.run.changes().len() as u64);
            goes_on(self.run.take_work(), transient).then(|| self.run.step())?;
        }
        let is_fixed = self.run.configuration(0).eq(self.run.configuration(1));
        let Some(orbit) = self.within_limit(Orbit::new(transient, 2 - u64::from(is_fixed))) else {
            return Some(Finding::default());
        };
        for (ends, (now, next)) in ends.iter_mut().zip(self.run.configuration(0).zip(self.run.configuration(1))) {
            (ends.ones, ends.oscillating) = (ends.ones + u64::from(now), ends.oscillating + u64::from(now != next));
        }
        let mut finding = self.finding(orbit, changes);
        if self.task.job.plan.measured().cycle_ones {
            let ones = self.run.configuration(0).chain(self.run.configuration(1)).filter(|&state| state).count();
            finding.cycle = CycleMeans::of_totals([ones as u64, 0], 2);
        }
        Some(finding)
    }

    /// For any run.
    pub(super) fn find(&mut self, id: RunId, start: &Start, ends: &mut [Ends], goes_on: GoesOn) -> Option<Finding> {
        let Some((orbit, changes)) = self.orbit(id, start, goes_on)? else { return Some(Finding::default()) };
        let (mut finding, counts_ones) = (self.finding(orbit, changes), self.task.job.plan.measured().cycle_ones);
        if !ends.is_empty() || counts_ones {
            let (mut oscillates, mut ones) = (vec![false; ends.len()], 0);
            for step in 1..=orbit.period {
                self.run.step();
                ones += if counts_ones { self.run.ones() } else { 0 };
                let changes = self.run.changes().iter().take_while(|_| !ends.is_empty());
                changes.for_each(|&vertex| oscillates[vertex as usize] = true);
                goes_on(self.run.take_work() + ends.len() as u64 * u64::from(step == 1), step).then_some(())?;
            }
            finding.cycle = CycleMeans::of_totals([ones, 0], orbit.period);
            for ((ends, state), oscillates) in ends.iter_mut().zip(self.run.configuration(0)).zip(oscillates) {
                (ends.ones, ends.oscillating) =
                    (ends.ones + u64::from(state), ends.oscillating + u64::from(oscillates));
            }
        }
        Some(finding)
    }

    /// The orbit unless it is too long, and the two-step changes of its transient. It leaves the run at its end.
    pub(super) fn orbit(&mut self, id: RunId, start: &Start, goes_on: GoesOn) -> Option<Option<(Orbit, u64)>> {
        let is_cycling = self.task.kind() == RunKind::Cycling;
        self.run.start(id.assignment, start);
        self.two_steps.clear();
        self.far.clear();
        let (mut changes, mut taken) = (0, 0);
        for time in 1.. {
            let differing = self.step();
            changes += if time > 1 { differing } else { 0 };
            goes_on(self.run.take_work(), time).then_some(())?;
            let orbit = if self.run.changes().is_empty() {
                Orbit::new(time - 1, 1)
            } else if time > 1 && differing == 0 {
                Orbit::new(time - 2, 2)
            } else if !is_cycling && time < self.max_steps {
                continue;
            } else if !is_cycling {
                break;
            } else {
                self.far.flip(self.run.changes());
                match next_snapshot(taken, self.max_steps) {
                    _ if self.far.count() == 0 => return self.long_orbit(id, start, time - taken, goes_on),
                    Some(due) if due == time => {
                        self.far.clear();
                        taken = time;
                    }
                    None if time - taken >= self.max_steps => break,
                    _ => {}
                }
                continue;
            };
            return Some(self.within_limit(orbit).map(|orbit| (orbit, changes)));
        }
        Some(None)
    }

    /// Steps the run, and returns on how many vertices it then differs from two steps before.
    fn step(&mut self) -> u64 {
        self.run.step();
        self.two_steps.flip(self.run.changes());
        let differing = self.two_steps.count();
        self.two_steps.clear();
        self.two_steps.flip(self.run.changes());
        differing
    }

    fn long_orbit(&mut self, id: RunId, start: &Start, period: u64, goes_on: GoesOn) -> Option<Option<(Orbit, u64)>> {
        self.ahead.start(id.assignment, start);
        self.far.clear();
        for step in 1..=period {
            self.ahead.step();
            self.far.flip(self.ahead.changes());
            goes_on(self.ahead.take_work(), step).then_some(())?;
        }
        self.run.start(id.assignment, start);
        self.two_steps.clear();
        let (mut transient, mut changes) = (0, 0);
        while self.far.count() > 0 {
            let differing = self.step();
            self.ahead.step();
            self.far.flip(self.run.changes());
            self.far.flip(self.ahead.changes());
            (transient, changes) = (transient + 1, changes + if transient > 0 { differing } else { 0 });
            goes_on(self.run.take_work() + self.ahead.take_work(), transient).then_some(())?;
        }
        // The last change of the transient needs one more step, which the run that is ahead can take in its place.
        if transient > 0 {
            self.ahead.step();
            self.two_steps.flip(self.ahead.changes());
            changes += self.two_steps.count();
        }
        Some(self.within_limit(Orbit::new(transient, period)).map(|orbit| (orbit, changes)))
    }

    fn within_limit(&self, orbit: Orbit) -> Option<Orbit> {
        (orbit.steps() <= self.max_steps).then_some(orbit)
    }

    /// The run must be in the first configuration of its cycle.
    fn finding(&self, orbit: Orbit, changes: u64) -> Finding {
        let measures = self.task.job.plan.measured();
        Finding {
            orbit: Some(orbit),
            ones: if measures.ones { self.run.ones() } else { 0 },
            changes: if measures.changes { changes } else { 0 },
            configuration: if self.task.keep.configurations { self.run.configuration(0).collect() } else { Vec::new() },
            ..Finding::default()
        }
    }
}
