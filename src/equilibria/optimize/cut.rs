//! Single flips that heed the gain alone, for a group whose local optima are equilibria, as in max-cut.
//!
//! Invariant: `fields` says what each node would gain by being in state 1 rather than 0.

use super::anneal::Annealer;
use crate::base::random::Random;
use crate::equilibria::residue::Residue;
use crate::model::graph::Csr;

/// So many nodes in a row take their draws from one random place in a table, which spares a draw for each.
const STRETCH: usize = 64;
const DRAWS: usize = 4096;

pub(super) struct Cut {
    neighbours: Csr,
    /// In step with `neighbours`.
    gains: Vec<i32>,
    fields: Vec<i64>,
    states: Vec<bool>,
    gained: i64,
    /// Exponential, of mean 1.
    draws: Vec<f32>,
}

impl Cut {
    pub(super) fn new(residue: &Residue, states: &[bool], random: &mut Random) -> Self {
        let (mut neighbours, mut gains, mut fields) = (Csr::with_capacity(0, 0), Vec::new(), Vec::new());
        for (own, node) in residue.nodes.iter().zip(0..) {
            let mut field = own.gain;
            for link in residue.links_of(node).filter(|link| link.gain != 0) {
                let other = link.from + link.to - node;
                field += if states[other as usize] { -link.gain } else { link.gain };
                neighbours.entries.push(other);
                gains.push(link.gain as i32);
            }
            neighbours.end_row();
            fields.push(field);
        }
        let draws = (0..DRAWS + STRETCH).map(|_| -libm::log1p(-random.unit()) as f32).collect();
        Self { neighbours, gains, fields, states: states.to_vec(), gained: 0, draws }
    }

    #[inline(always)]
    fn gain(&self, node: usize) -> i64 {
        self.fields[node] * (1 - 2 * i64::from(self.states[node]))
    }

    /// Returns the work.
    #[inline(always)]
    fn flip(&mut self, node: usize) -> usize {
        self.gained += self.gain(node);
        self.states[node] ^= true;
        let (others, change) = (self.neighbours.row(node), 2 - 4 * i64::from(self.states[node]));
        for (&other, &gain) in others.iter().zip(&self.gains[self.neighbours.offsets[node] as usize..]) {
            self.fields[other as usize] += change * i64::from(gain);
        }
        others.len()
    }

    /// The local optimum that gaining flips lead to.
    pub(super) fn climb(mut self) -> Vec<bool> {
        let mut unchecked = Vec::from_iter(0..self.states.len() as u32);
        while let Some(node) = unchecked.pop() {
            if self.gain(node as usize) > 0 {
                self.flip(node as usize);
                unchecked.extend(self.neighbours.row(node as usize));
            }
        }
        self.states
    }
}

impl Annealer for Cut {
    fn pass(&mut self, temperature: f64, random: &mut Random) -> usize {
        let (nodes, mut work) = (self.states.len(), self.states.len());
        for first in (0..nodes).step_by(STRETCH) {
            let place = random.below(DRAWS);
            // Renewed bit by bit, so that rare large draws come as often as they should.
            self.draws[place] = -libm::log1p(-random.unit()) as f32;
            for node in first..nodes.min(first + STRETCH) {
                if self.gain(node) as f32 + temperature as f32 * self.draws[place + node - first] > 0.0 {
                    work += self.flip(node);
                }
            }
        }
        work
    }

    fn states(&self) -> (&[bool], i64) {
        (&self.states, self.gained)
    }
}
