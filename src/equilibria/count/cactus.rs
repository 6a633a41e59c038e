//! Counts the equilibria of a cactus by dynamic programming up its block tree.
//!
//! A block offers its head 0, 1 or 2 zeros, each in some number of ways: a polynomial. The product
//! over the blocks below a vertex gives the ways for each total, and the vertex's condition then
//! picks a range of them.

use num_bigint::BigUint;

use super::product;
use crate::equilibria::classes::cactus::{Blocks, zeros_in};
use crate::equilibria::limits::{Clock, Timed};
use crate::equilibria::part::Part;

/// The ways to fill everything below a vertex and leave it content: by its state, and by the zeros
/// that it sees in the block above.
type Ways = [[BigUint; 3]; 2];

const STATES: [bool; 2] = [false, true];

/// `None` if the component is no cactus.
pub(super) fn count(part: Part, clock: &Clock) -> Option<Timed<BigUint>> {
    Blocks::new(part).map(|blocks| count_blocks(part, &blocks, clock))
}

fn count_blocks(part: Part, blocks: &Blocks, clock: &Clock) -> Timed<BigUint> {
    let mut table: Vec<Option<Box<Ways>>> = vec![None; part.len()];
    for &head in blocks.top_down.iter().rev() {
        let mut totals = [Totals::new(), Totals::new()];
        for block in blocks.below(head) {
            // Taken out, since the counts of a long path would otherwise fill quadratic memory.
            let members: Vec<Box<Ways>> = block.iter().filter_map(|&place| table[place as usize].take()).collect();
            for state in STATES {
                totals[usize::from(state)].include(offer(&members, state, clock)?);
            }
        }
        let vertex = part.members[head as usize] as usize;
        let ways = |state: bool| {
            std::mem::take(&mut totals[usize::from(state)])
                .ways(|zeros| part.game.is_content(vertex, state, zeros as i64))
        };
        table[head as usize] = Some(Box::new(STATES.map(ways)));
    }
    Ok(table[0].iter().flat_map(|root| root.iter().map(|ways| &ways[0])).sum())
}

/// The ways in which a block gives its head 0, 1 and 2 zeros.
fn offer(members: &[Box<Ways>], head: bool, clock: &Clock) -> Timed<[BigUint; 3]> {
    clock.check()?;
    let ways = |at: usize, state: bool, seen: &[bool]| &members[at][usize::from(state)][zeros_in(seen)];
    if members.len() == 1 {
        return Ok([ways(0, true, &[head]).clone(), ways(0, false, &[head]).clone(), BigUint::ZERO]);
    }
    let mut offered: [BigUint; 3] = Default::default();
    for first in STATES {
        // By the state of the member before, and that of the current one.
        let mut pairs = STATES.map(|before| STATES.map(|own| BigUint::from((before, own) == (head, first))));
        for at in 0..members.len() {
            clock.check()?;
            let through = |own: bool, after: bool| {
                STATES
                    .iter()
                    .map(|&before| &pairs[usize::from(before)][usize::from(own)] * ways(at, own, &[before, after]))
                    .sum()
            };
            pairs = STATES.map(|own| STATES.map(|after| through(own, after)));
        }
        STATES
            .iter()
            .for_each(|&last| offered[zeros_in(&[first, last])] += &pairs[usize::from(last)][usize::from(head)]);
    }
    Ok(offered)
}

/// The product of the offers to one vertex. Most blocks offer one number of zeros only, and those
/// are kept out of the polynomial.
#[derive(Default)]
struct Totals {
    certain_zeros: usize,
    factors: Vec<BigUint>,
    polynomial: Vec<BigUint>,
}

impl Totals {
    fn new() -> Self {
        Self { polynomial: vec![1u8.into()], ..Self::default() }
    }

    fn include(&mut self, mut offered: [BigUint; 3]) {
        let possible: Vec<usize> = (0..3).filter(|&zeros| offered[zeros] != BigUint::ZERO).collect();
        match possible[..] {
            [] => self.polynomial.clear(),
            [zeros] => {
                self.certain_zeros += zeros;
                self.factors.push(std::mem::take(&mut offered[zeros]));
            }
            [.., most] => {
                let mut grown = vec![BigUint::ZERO; self.polynomial.len() + most];
                for (total, ways) in self.polynomial.iter().enumerate() {
                    possible.iter().for_each(|&zeros| grown[total + zeros] += ways * &offered[zeros]);
                }
                self.polynomial = grown;
            }
        }
    }

    /// The ways that content the vertex, for 0, 1 and 2 further zeros.
    fn ways(self, is_content: impl Fn(usize) -> bool) -> [BigUint; 3] {
        let factor = product(self.factors);
        let with = |above: usize| {
            self.polynomial
                .iter()
                .zip(self.certain_zeros + above..)
                .filter(|(_, zeros)| is_content(*zeros))
                .map(|(ways, _)| ways)
                .sum::<BigUint>()
        };
        [0, 1, 2].map(|above| with(above) * &factor)
    }
}
