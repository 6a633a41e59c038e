//! An equilibrium of a game with a sequential potential, by letting unhappy vertices flip one at a time.
//!
//! Each flip lowers the potential, so without weights there are at most 3m + n of them. A work list
//! holds every vertex that may be unhappy.

use std::collections::VecDeque;

use super::clock::{Clock, Timed};
use super::part::Part;

pub(super) fn applies(part: Part) -> bool {
    let (conditions, game) = (part.conditions, part.conditions.game);
    let kind = game.is_coordinating(part.members[0] as usize);
    let is_steady = |vertex: usize| conditions.most(vertex) + 1 >= conditions.fewest(vertex);
    !conditions.is_directed() && part.vertices().all(|vertex| game.is_coordinating(vertex) == kind && is_steady(vertex))
}

pub(super) fn solve(part: Part, states: &mut [bool], clock: &Clock) -> Timed<()> {
    let conditions = part.conditions;
    // Slack in place of support, so that an arc costs no look at the watcher's bounds.
    let slack_of = |vertex| conditions.slack(vertex, states[vertex], conditions.support(vertex, states));
    let mut slack: Vec<i64> = part.vertices().map(slack_of).collect();
    let (mut work, mut is_listed) = (VecDeque::from_iter(part.vertices()), vec![true; part.len()]);
    for turn in 1u64.. {
        let Some(vertex) = work.pop_front() else { break };
        if turn % 4096 == 0 {
            clock.check()?;
        }
        let place = part.place(vertex as u32);
        is_listed[place] = false;
        if slack[place] >= 0 {
            continue;
        }
        states[vertex] = !states[vertex];
        slack[place] = conditions.most(vertex) - conditions.fewest(vertex) - slack[place];
        for arc in conditions.outputs(vertex) {
            let (place, watcher) = (part.place(arc.vertex), arc.vertex as usize);
            let change = arc.change_to(states[vertex]);
            slack[place] += if states[watcher] { change } else { -change };
            if slack[place] < 0 && !std::mem::replace(&mut is_listed[place], true) {
                work.push_back(watcher);
            }
        }
    }
    Ok(())
}
