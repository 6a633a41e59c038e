//! Moves from one equilibrium to another, in any game.
//!
//! A move flips a node and then repairs: an unhappy node flips too, or else has an input flip that is against it. No
//! node flips twice. A move that cannot be repaired, or that loses too much, is undone.

use super::anneal::Annealer;
use crate::base::random::Random;
use crate::equilibria::residue::{Link, Residue};

/// A move may flip this many nodes, and one for each link of the first.
const MOST_FLIPS: usize = 24;
/// How much more a link costs here than in a plain flip.
const WORK_A_LINK: usize = 3;

pub(super) struct Walk<'a> {
    residue: &'a Residue,
    states: Vec<bool>,
    /// The weight against each node.
    against: Vec<i64>,
    gained: i64,
    /// Set nodes, and those that the move under way has flipped.
    is_locked: Vec<bool>,
    flipped: Vec<u32>,
    unhappy: Vec<u32>,
    work: usize,
}

impl<'a> Walk<'a> {
    pub(super) fn new(residue: &'a Residue, states: &[bool]) -> Self {
        let mut against = vec![0; states.len()];
        for link in
            residue.links.iter().filter(|link| link.is_against(states[link.from as usize], states[link.to as usize]))
        {
            against[link.to as usize] += link.weight;
        }
        let is_locked = residue.nodes.iter().map(|node| !node.is_open()).collect();
        Self {
            residue,
            states: states.to_vec(),
            against,
            gained: 0,
            is_locked,
            flipped: Vec::new(),
            unhappy: Vec::new(),
            work: 0,
        }
    }

    #[inline]
    fn is_unhappy(&self, node: u32) -> bool {
        let node = node as usize;
        self.against[node] > self.residue.nodes[node].allowances[usize::from(self.states[node])]
    }

    /// Flips a node, and locks it or unlocks it.
    fn flip(&mut self, node: u32) {
        let (index, residue) = (node as usize, self.residue);
        self.states[index] ^= true;
        self.is_locked[index] ^= true;
        self.gained += if self.states[index] { residue.nodes[index].gain } else { -residue.nodes[index].gain };
        for link in residue.links_of(node) {
            let (from, to) = (self.states[link.from as usize], self.states[link.to as usize]);
            self.gained += if from != to { link.gain } else { -link.gain };
            self.against[link.to as usize] += if link.is_against(from, to) { link.weight } else { -link.weight };
            if link.to != node && self.is_unhappy(link.to) {
                self.unhappy.push(link.to);
            }
            self.work += WORK_A_LINK;
        }
    }

    /// The node to flip for the sake of an unhappy one.
    fn remedy(&mut self, node: u32, random: &mut Random) -> Option<u32> {
        let (index, own) = (node as usize, &self.residue.nodes[node as usize]);
        if !self.is_locked[index] && own.total - self.against[index] <= own.allowances[usize::from(!self.states[index])]
        {
            return Some(node);
        }
        let could_help = |link: &&Link| {
            link.to == node
                && !self.is_locked[link.from as usize]
                && link.is_against(self.states[link.from as usize], self.states[index])
        };
        let mut helpers = self.residue.links_of(node).filter(could_help);
        self.work += self.residue.links_of(node).count();
        helpers.nth(random.below(helpers.clone().count())).map(|link| link.from)
    }

    /// Whether flipping `first` leads to another equilibrium.
    fn repair(&mut self, first: u32, random: &mut Random) -> bool {
        let (mut next, most) = (first, MOST_FLIPS + self.residue.links_of(first).count());
        self.unhappy.clear();
        while self.flipped.len() < most {
            self.unhappy.push(next);
            self.flipped.push(next);
            self.flip(next);
            while self.unhappy.last().is_some_and(|&node| !self.is_unhappy(node)) {
                self.unhappy.pop();
            }
            let Some(&node) = self.unhappy.last() else { return true };
            let Some(remedy) = self.remedy(node, random) else { break };
            next = remedy;
        }
        false
    }
}

impl Annealer for Walk<'_> {
    fn pass(&mut self, temperature: f64, random: &mut Random) -> usize {
        /// A pass over a large graph is cut into parts, so that the temperature can fall between them.
        const MOST_MOVES: usize = 10_000;
        self.work = self.states.len().min(MOST_MOVES);
        for _ in 0..self.work {
            let (first, before) = (random.below(self.states.len()) as u32, self.gained);
            if self.is_locked[first as usize] {
                continue;
            }
            let is_kept = self.repair(first, random)
                && (self.gained - before) as f64 >= temperature * libm::log1p(-random.unit());
            while let Some(node) = self.flipped.pop() {
                if is_kept {
                    self.is_locked[node as usize] = false;
                } else {
                    self.flip(node);
                }
            }
        }
        self.work
    }

    fn states(&self) -> (&[bool], i64) {
        (&self.states, self.gained)
    }
}
