//! Directed acyclic graphs. Unless some support contents a vertex in both states, the topological
//! order leaves each at most one state, so there is at most one equilibrium.

use crate::equilibria::part::Part;

pub(crate) fn solve(part: Part, states: &mut [bool]) -> Option<bool> {
    let conditions = part.conditions;
    if part.vertices().any(|vertex| conditions.most(vertex) >= conditions.fewest(vertex)) {
        return None;
    }
    let mut waiting: Vec<usize> = part.vertices().map(|vertex| conditions.watched(vertex).len()).collect();
    let mut ready: Vec<usize> = part.vertices().filter(|&vertex| conditions.watched(vertex).is_empty()).collect();
    let (mut done, mut are_content) = (0, true);
    while let Some(vertex) = ready.pop() {
        let support = conditions.support(vertex, states);
        states[vertex] = conditions.is_content(vertex, true, support);
        are_content &= conditions.is_content(vertex, states[vertex], support);
        done += 1;
        for &watcher in conditions.watchers(vertex) {
            waiting[part.place(watcher)] -= 1;
            if waiting[part.place(watcher)] == 0 {
                ready.push(watcher as usize);
            }
        }
    }
    (done == part.len()).then_some(are_content)
}
