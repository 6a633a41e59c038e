//! An equilibrium of an undirected SN game, by letting unhappy vertices flip one at a time.
//!
//! Each flip lowers the sequential potential, so there are at most 3m + n of them. A work list
//! holds every vertex that may be unhappy.

use std::collections::VecDeque;

use super::clock::{Clock, Timed};
use super::part::Part;
use crate::game::Mode;

pub(super) fn applies(part: Part) -> bool {
    part.game.mode() == Mode::Sn && !part.game.graph().is_directed()
}

pub(super) fn solve(part: Part, states: &mut [bool], clock: &Clock) -> Timed<()> {
    let (game, graph) = (part.game, part.game.graph());
    let mut zeros: Vec<i64> = part.vertices().map(|vertex| game.watched_zeros(vertex, states)).collect();
    let (mut work, mut is_listed) = (VecDeque::from_iter(part.vertices()), vec![true; part.len()]);
    for turn in 1u64.. {
        let Some(vertex) = work.pop_front() else { break };
        if turn % 4096 == 0 {
            clock.check()?;
        }
        let place = part.place(vertex as u32);
        is_listed[place] = false;
        if game.is_content(vertex, states[vertex], zeros[place]) {
            continue;
        }
        states[vertex] = !states[vertex];
        for &watcher in graph.watchers(vertex) {
            let (place, watcher) = (part.place(watcher), watcher as usize);
            zeros[place] += if states[vertex] { -1 } else { 1 };
            if !game.is_content(watcher, states[watcher], zeros[place])
                && !std::mem::replace(&mut is_listed[place], true)
            {
                work.push_back(watcher);
            }
        }
    }
    Ok(())
}
