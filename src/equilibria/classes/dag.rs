//! Directed acyclic graphs. In topological order each vertex has at most one state that contents
//! it, so there is at most one equilibrium.

use crate::equilibria::part::Part;

pub(crate) fn solve(part: Part, states: &mut [bool]) -> Option<bool> {
    let (game, graph) = (part.game, part.game.graph());
    let mut waiting: Vec<usize> = part.vertices().map(|vertex| graph.watched(vertex).len()).collect();
    let mut ready: Vec<usize> = part.vertices().filter(|&vertex| graph.watched(vertex).is_empty()).collect();
    let (mut done, mut are_content) = (0, true);
    while let Some(vertex) = ready.pop() {
        let zeros = game.watched_zeros(vertex, states);
        states[vertex] = game.is_content(vertex, true, zeros);
        are_content &= game.is_content(vertex, states[vertex], zeros);
        done += 1;
        for &watcher in graph.watchers(vertex) {
            waiting[part.place(watcher)] -= 1;
            if waiting[part.place(watcher)] == 0 {
                ready.push(watcher as usize);
            }
        }
    }
    (done == part.len()).then_some(are_content)
}
