//! Simulated annealing, by whichever of two kinds of move suits a group.

use super::cut::Cut;
use super::walk::Walk;
use crate::base::random::Random;
use crate::equilibria::clock::Clock;
use crate::equilibria::residue::Residue;

/// The first and the last temperature, in units of the typical gain of a flip.
const TEMPERATURES: [f64; 2] = [0.45, 0.06];
/// Cooling needs time for so many passes over a group.
const FEWEST_PASSES: usize = 32;

/// How long to cool: for so much work, or else until the clock's deadline.
#[derive(Clone, Copy)]
pub(super) struct Length<'a> {
    pub(super) work: Option<usize>,
    pub(super) clock: &'a Clock,
}

pub(super) trait Annealer {
    /// Tries about one move for each node, and returns the work.
    fn pass(&mut self, temperature: f64, random: &mut Random) -> usize;
    /// The states, and what they have gained since the start.
    fn states(&self) -> (&[bool], i64);
}

/// An equilibrium that is no worse than `start`.
pub(super) fn improve(residue: &Residue, start: &[bool], length: Length, random: &mut Random) -> Vec<bool> {
    let of_nodes = residue.nodes.iter().map(|node| (node.gain as f64).powi(2));
    let squares: f64 = of_nodes.chain(residue.links.iter().map(|link| 2.0 * (link.gain as f64).powi(2))).sum();
    let typical = (squares / residue.nodes.iter().filter(|node| node.is_open()).count() as f64).sqrt();
    // Heat does harm unless there is time to cool again. Without it, only moves that lose nothing are made.
    let typical = if length.clock.afford(FEWEST_PASSES * residue.size()).is_ok() { typical } else { 0.0 };
    if residue.is_aligned {
        let best = cool(Cut::new(residue, start, random), typical, length, random);
        Cut::new(residue, &best, random).climb()
    } else {
        cool(Walk::new(residue, start), typical, length, random)
    }
}

fn cool(mut annealer: impl Annealer, typical: f64, length: Length, random: &mut Random) -> Vec<bool> {
    let (mut best, mut most, mut work) = (annealer.states().0.to_vec(), 0, 0);
    loop {
        // With both kinds of limit, the nearer one sets the pace.
        let by_work = length.work.map(|whole| (work + 1) as f64 / (whole + 1) as f64);
        let share = by_work.into_iter().chain(length.clock.spent()).reduce(f64::max).unwrap_or(1.0);
        if share >= 1.0 || length.clock.check().is_err() {
            return best;
        }
        work += annealer.pass(typical * (TEMPERATURES[0] + (TEMPERATURES[1] - TEMPERATURES[0]) * share), random);
        let (states, gain) = annealer.states();
        if gain > most {
            best.copy_from_slice(states);
            most = gain;
        }
    }
}
