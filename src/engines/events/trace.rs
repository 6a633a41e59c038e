//! [`Replay::trace`](crate::model::game::trace::Replay::trace), at a cost for each step that follows its flips.

use super::difference::Difference;
use super::orbit::Search;
use super::run::Run;
use super::starts::Starts;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::engines::Task;
use crate::model::game::orbit::{Orbit, Update};
use crate::model::game::trace::{Trace, TraceStep, ones};
use crate::model::job::Job;
use crate::model::job::grid::RunId;

/// The job must [suit](super::suits) events.
pub(crate) fn trace(job: &Job, id: RunId, interrupt: &Interrupt, visit: &mut dyn FnMut(&[bool])) -> Result<Trace> {
    let (game, mut now) = (job.plan.game(job.graph, id.mode, id.assignment)?, job.start(id)?);
    let (task, start) = (Task::new(job, id.mode, 1, interrupt), Starts::anywhere(&now));
    let found = Search::new(task).orbit(id, &start, &mut |_, _| interrupt.check().is_ok());
    let (orbit, mut run) = (found.flatten().map(|(orbit, _)| orbit), Run::new(task));
    run.start(id.assignment, &start);
    run.step();
    let (mut next, mut flips) = (Vec::from_iter(run.configuration(0)), Vec::new());
    let (mut potential, mut count) = (game.moving_potential(&now), ones(&now));
    let (mut steps, mut oscillates, mut changes) = (Vec::new(), vec![false; now.len()], Difference::new(now.len()));
    for step in 0..orbit.map_or(job.max_steps(id.mode), Orbit::steps) {
        interrupt.check()?;
        run.changes().clone_into(&mut flips);
        run.step();
        changes.clear();
        changes.flip(&flips);
        changes.flip(run.changes());
        steps.push(TraceStep {
            step,
            ones: count,
            flips: flips.len() as u64,
            changes: changes.count(),
            potential: potential.as_ref().map(|potential| potential.value()),
        });
        visit(&now);
        if let Some(potential) = &mut potential {
            let changed = flips.iter().chain(run.changes()).filter(|&&vertex| changes.has(vertex));
            changed.for_each(|&vertex| potential.change(&game, &next, vertex as usize, !now[vertex as usize]));
        }
        for vertex in flips.iter().map(|&vertex| vertex as usize) {
            now[vertex] ^= true;
            count = count + 2 * u64::from(now[vertex]) - 1;
            oscillates[vertex] |= orbit.is_some_and(|orbit| step >= orbit.transient);
        }
        run.changes().iter().for_each(|&vertex| next[vertex as usize] ^= true);
    }
    let oscillating = (0..oscillates.len() as u32).filter(|&vertex| oscillates[vertex as usize]).collect();
    Ok(Trace { orbit, bound: game.transient_bound(Update::Synchronous), steps, oscillating })
}
