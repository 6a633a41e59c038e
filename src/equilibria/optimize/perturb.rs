//! Iterated local search on the whole game, for a time limit too short to split that into groups and bound them.
//!
//! A move flips one vertex, and then lets the others that this makes unhappy flip once each. It is undone unless that
//! ends in an equilibrium which is no worse.

use crate::base::random::Random;
use crate::equilibria::clock::Clock;
use crate::equilibria::conditions::Conditions;
use crate::equilibria::residue::Objective;

const MOST_FLIPS: usize = 16;
const MOVES_A_CHECK: usize = 256;

struct Search<'a> {
    conditions: &'a Conditions<'a>,
    objective: Objective,
    states: &'a mut [bool],
    /// See [`Conditions::slack`].
    slack: Vec<i64>,
    unhappy: Vec<u32>,
    flipped: Vec<u32>,
}

/// Improves the equilibrium in `states` until the time is up. The clock must have a deadline.
pub(super) fn improve(conditions: &Conditions, objective: Objective, states: &mut [bool], seed: u64, clock: &Clock) {
    if clock.afford(conditions.len()).is_err() {
        return;
    }
    let (mut search, mut random) = (Search::new(conditions, objective, states), Random::new(seed));
    while clock.check().is_ok() {
        (0..MOVES_A_CHECK).for_each(|_| search.try_move(random.below(conditions.len()) as u32));
    }
}

impl<'a> Search<'a> {
    fn new(conditions: &'a Conditions<'a>, objective: Objective, states: &'a mut [bool]) -> Self {
        let slack = |vertex| conditions.slack(vertex, states[vertex], conditions.support(vertex, states));
        let slack = (0..conditions.len()).map(slack).collect();
        Self { conditions, objective, states, slack, unhappy: Vec::new(), flipped: Vec::new() }
    }

    fn try_move(&mut self, first: u32) {
        let (mut gain, mut next) = (0, Some(first));
        self.unhappy.clear();
        while let Some(vertex) = next.filter(|_| self.flipped.len() < MOST_FLIPS) {
            self.flipped.push(vertex);
            gain += self.flip(vertex as usize);
            let can_flip = |&other: &u32| self.slack[other as usize] < 0 && !self.flipped.contains(&other);
            next = std::iter::from_fn(|| self.unhappy.pop()).find(can_flip);
        }
        let is_kept = gain >= 0 && next.is_none() && self.flipped.iter().all(|&own| self.slack[own as usize] >= 0);
        while let Some(vertex) = self.flipped.pop() {
            if !is_kept {
                self.flip(vertex as usize);
            }
        }
    }

    /// Returns what it gains.
    fn flip(&mut self, vertex: usize) -> i64 {
        let (conditions, graph) = (self.conditions, self.conditions.game.graph());
        self.states[vertex] ^= true;
        let state = self.states[vertex];
        self.slack[vertex] = conditions.most(vertex) - conditions.fewest(vertex) - self.slack[vertex];
        for arc in conditions.outputs(vertex) {
            let (slack, change) = (&mut self.slack[arc.vertex as usize], arc.change_to(state));
            *slack += if self.states[arc.vertex as usize] { change } else { -change };
            self.unhappy.extend((*slack < 0).then_some(arc.vertex));
        }
        let parted = graph
            .edges_at(vertex)
            .filter(|&(other, _)| other as usize != vertex)
            .map(|(other, units)| i64::from(if self.states[other as usize] == state { -units } else { units }));
        let parted = if self.objective.disagreeing == 0 { 0 } else { parted.sum() };
        self.objective.disagreeing * parted + if state { self.objective.one } else { -self.objective.one }
    }
}

#[test]
fn it_keeps_an_equilibrium_and_makes_it_no_worse() {
    use super::Goal;
    use crate::equilibria::{SolveOptions, solve};
    use crate::model::game::mode::Mode;
    use crate::model::game::tests::samples::{any_rules, perhaps_weighted, random_graph};

    let mut improved = 0;
    for seed in 0..600 {
        let (mut random, goal) = (Random::new(seed), Goal::ALL[seed as usize % 4]);
        let graph = random_graph(&mut random, 30, seed % 3 == 0);
        let graph = perhaps_weighted(&mut random, graph);
        let game = any_rules(&mut random, &graph, 1).game(&graph, [Mode::Se, Mode::Sn][random.below(2)], 0).unwrap();
        let Some(mut states) = solve(&game, &SolveOptions::default()).unwrap().equilibrium else { continue };
        let merit = |states: &[bool]| goal.value(&game, states, 0) * goal.sign() as f64;
        let (before, conditions) = (merit(&states), Conditions::new(&game));
        let mut search = Search::new(&conditions, goal.objective(), &mut states);
        (0..300).for_each(|_| search.try_move(random.below(conditions.len()) as u32));
        assert!(game.unhappy(&states).is_empty() && merit(&states) >= before, "seed {seed}");
        assert!(merit(&states) <= goal.plain_bound(&graph) * goal.sign() as f64, "seed {seed}");
        improved += u32::from(merit(&states) > before);
    }
    assert!(improved > 40, "{improved}");
}
