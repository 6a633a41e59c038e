//! The scalar baseline: one run at a time over CSR, each flip pushed to its neighbours' counts.
//!
//! It is tuned as far as that method goes: one signed counter for each vertex, no allocation, no
//! branch in the scan for flips, and no stored configurations to compare.

use anticoord::{Game, Mode, Orbit};

pub struct Baseline<'a> {
    game: &'a Game<'a>,
    /// What a vertex's own zero adds to its count.
    own: i32,
    /// The zeros that each vertex counts, less its threshold.
    surplus: Vec<i32>,
    states: Vec<bool>,
    flips: [Vec<u32>; 2],
}

impl<'a> Baseline<'a> {
    pub fn new(game: &'a Game<'a>) -> Self {
        let vertices = game.graph().vertex_count();
        let flips = [vec![0; vertices + 1], vec![0; vertices + 1]];
        Self {
            game,
            own: i32::from(game.mode() == Mode::Se),
            surplus: vec![0; vertices],
            states: vec![false; vertices],
            flips,
        }
    }

    fn begin(&mut self, start: &[bool]) {
        self.states.copy_from_slice(start);
        for (vertex, (surplus, &threshold)) in self.surplus.iter_mut().zip(self.game.thresholds()).enumerate() {
            let zeros: i32 =
                self.game.graph().watched(vertex).iter().map(|&other| i32::from(!start[other as usize])).sum();
            *surplus = zeros + self.own * i32::from(!start[vertex]) - threshold as i32;
        }
    }

    #[inline]
    fn flip(&mut self, vertex: usize) {
        let change = 2 * i32::from(self.states[vertex]) - 1;
        self.states[vertex] ^= true;
        let surplus = &mut self.surplus[..];
        surplus[vertex] += self.own * change;
        self.game.graph().watchers(vertex).iter().for_each(|&watcher| surplus[watcher as usize] += change);
    }

    /// On an undirected graph, two steps with the same flips close a cycle of period 2.
    pub fn synchronous(&mut self, start: &[bool]) -> Orbit {
        self.begin(start);
        let (mut time, mut before) = (0, 0);
        loop {
            self.flips.swap(0, 1);
            let ([flips, earlier], mut count) = (&mut self.flips, 0);
            for (vertex, (&surplus, &state)) in self.surplus.iter().zip(&self.states).enumerate() {
                flips[count] = vertex as u32;
                count += usize::from((surplus >= 0) != state);
            }
            if count == 0 {
                return Orbit::new(time, 1);
            } else if flips[..count] == earlier[..before] {
                return Orbit::new(time - 1, 2);
            }
            (0..count).for_each(|index| self.flip(self.flips[0][index] as usize));
            (time, before) = (time + 1, count);
        }
    }

    /// Sweeps an undirected SN game in sorted order until nothing flips.
    pub fn sequential(&mut self, start: &[bool]) -> Orbit {
        self.begin(start);
        let mut time = 0;
        loop {
            let mut has_flipped = false;
            for vertex in 0..self.states.len() {
                if (self.surplus[vertex] >= 0) != self.states[vertex] {
                    self.flip(vertex);
                    has_flipped = true;
                }
            }
            if !has_flipped {
                return Orbit::new(time, 1);
            }
            time += 1;
        }
    }
}
