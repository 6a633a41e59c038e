//! Simulated annealing on the number of unhappy vertices, one flip at a time.
//!
//! Invariant: `effects` says what a flip of each vertex would do to those watching it, so trying a
//! flip costs next to nothing and only an accepted one touches the neighbours.

use crate::equilibria::clock::Clock;
use crate::equilibria::part::Part;
use crate::support::random::Random;

const TEMPERATURES: [f64; 2] = [0.4, 0.1];
/// The first round makes about this many visits to vertices and arcs, within the bounds on sweeps.
const WORK: usize = 200_000_000;
const SWEEPS: [usize; 2] = [50, 1000];

/// Leaves the best configuration seen in `states`, and returns its unhappy vertices. It stops early
/// at `enough`. Each `round` cools twice as slowly as the one before.
pub(super) fn improve(
    part: Part,
    states: &mut [bool],
    enough: usize,
    round: u32,
    random: &mut Random,
    clock: &Clock,
) -> usize {
    let sweeps = (WORK / (part.arcs() + part.len())).clamp(SWEEPS[0], SWEEPS[1]) << round.min(20);
    let mut walk = Walk::new(part, states);
    let mut best = walk.unhappy;
    for sweep in 0..=sweeps {
        if best <= enough as i64 || (sweep > 0 && clock.check().is_err()) {
            break;
        }
        // The first and the last sweep only go down, so even a short run ends in a hollow.
        let temperature = TEMPERATURES[0] + (TEMPERATURES[1] - TEMPERATURES[0]) * sweep as f64 / sweeps as f64;
        let chances =
            [1.0, 2.0, 3.0].map(|rise| if sweep % sweeps == 0 { 0.0 } else { libm::exp(-rise / temperature) });
        for place in 0..part.len() {
            let accepts = match walk.rise(place) {
                ..0 => true,
                0 => random.unit() < 0.5,
                rise @ 1..=3 => random.unit() < chances[rise as usize - 1],
                _ => false,
            };
            if accepts {
                walk.flip(place);
            }
        }
        if walk.unhappy < best {
            best = walk.unhappy;
            part.vertices().zip(&walk.states).for_each(|(vertex, &state)| states[vertex] = state);
        }
    }
    best as usize
}

/// A configuration of one component, indexed by place.
struct Walk<'a> {
    part: Part<'a>,
    states: Vec<bool>,
    zeros: Vec<i32>,
    /// For each vertex, the unhappy watchers that one more zero, and one fewer, would add.
    effects: Vec<[i32; 2]>,
    unhappy: i64,
}

impl<'a> Walk<'a> {
    fn new(part: Part<'a>, states: &[bool]) -> Self {
        let zeros = part.vertices().map(|vertex| part.game.watched_zeros(vertex, states) as i32).collect();
        let (unhappy, states) =
            (part.discontent(states) as i64, part.vertices().map(|vertex| states[vertex]).collect());
        let mut walk = Self { part, states, zeros, effects: vec![[0; 2]; part.len()], unhappy };
        (0..part.len()).for_each(|place| walk.publish(place, [0; 2]));
        walk
    }

    #[inline]
    fn cost(&self, place: usize, state: bool, zeros: i32) -> i32 {
        i32::from(!self.part.game.is_content(self.part.members[place] as usize, state, zeros.into()))
    }

    /// How the cost of a vertex changes with one more zero, and with one fewer.
    #[inline]
    fn sensitivity(&self, place: usize) -> [i32; 2] {
        let cost = |change: i32| self.cost(place, self.states[place], self.zeros[place] + change);
        [cost(1) - cost(0), cost(-1) - cost(0)]
    }

    /// Tells the vertices that `place` watches of a change in its sensitivity.
    #[inline]
    fn publish(&mut self, place: usize, before: [i32; 2]) {
        let now = self.sensitivity(place);
        for &other in
            self.part.game.graph().watched(self.part.members[place] as usize).iter().take_while(|_| now != before)
        {
            let effects = &mut self.effects[self.part.place(other)];
            *effects = [effects[0] + now[0] - before[0], effects[1] + now[1] - before[1]];
        }
    }

    #[inline]
    fn rise(&self, place: usize) -> i32 {
        let (state, zeros) = (self.states[place], self.zeros[place]);
        self.cost(place, !state, zeros) - self.cost(place, state, zeros) + self.effects[place][usize::from(!state)]
    }

    fn flip(&mut self, place: usize) {
        self.unhappy += i64::from(self.rise(place));
        let before = self.sensitivity(place);
        self.states[place] = !self.states[place];
        self.publish(place, before);
        for &watcher in self.part.game.graph().watchers(self.part.members[place] as usize) {
            let watcher = self.part.place(watcher);
            let before = self.sensitivity(watcher);
            self.zeros[watcher] += if self.states[place] { -1 } else { 1 };
            self.publish(watcher, before);
        }
    }
}
