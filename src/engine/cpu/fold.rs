//! Spares the rows whose next state is the same in every lane, whatever their mixed inputs hold.
//!
//! Runs that share their thresholds and their p soon agree on most vertices: typically three rows
//! in four are all 0 or all 1. Counting those inputs once, as plain integers, bounds every lane's
//! count from both sides, and only a row whose cutoff lies between the bounds needs its words. Two
//! cutoffs are the larger one, with their difference as a weight on the row's own state.
//!
//! Invariant: `classes[r]` describes register r, except that it may call any row mixed, and
//! `margins[r]` is what `classes[r]` makes of each row's inputs.

use super::frontier::Frontier;
use super::kernels::Changes;
use super::word::Word;
use crate::engine::form::Cutoff;
use crate::engine::layout::Layout;
use crate::engine::sliced::Register;

/// Folding pays if at most this share of the arcs come from mixed rows after the first step.
const MOST_MIXED: f64 = 0.75;

/// Bit 0 says that some lane is 1, and bit 1 that every lane is.
type Class = u8;
const ZEROS: Class = 0;
const MIXED: Class = 1;

/// Two counters in one word, so that an update is one addition. The low one is the most ones that a
/// lane can count and the high one the fewest, each offset so that its top bit is set once it reaches
/// the cutoff. Those two bits are the class of the row's next state, inverted.
type Margins = u64;

#[inline(always)]
fn weight(class: Class) -> Margins {
    Margins::from(class & 1) | Margins::from(class >> 1) << 32
}

#[inline(always)]
fn complement(class: Class) -> Class {
    (class >> 1 | class << 1 & 2) ^ 3
}

/// The class of a row's next state. `cutoffs` is empty in the paper's game, where no row flips.
#[inline(always)]
fn foreseen(margins: &[Margins], cutoffs: &[Cutoff], row: u32) -> Class {
    let margins = margins[row as usize];
    let below = (!margins >> 63 | (!margins >> 30 & 2)) as Class;
    if cutoffs.get(row as usize).is_some_and(|cutoff| cutoff.flips) { complement(below) } else { below }
}

#[inline(always)]
fn class_of<W: Word>(word: W) -> Class {
    Class::from(!word.is_zero()) | Class::from((word ^ W::splat(u32::MAX)).is_zero()) << 1
}

#[derive(Default)]
pub(super) struct Fold {
    classes: [Vec<Class>; 2],
    margins: [Vec<Margins>; 2],
    /// The rows that the next step sets without counting.
    foreseen: Vec<u32>,
}

impl Fold {
    /// Starts on the result of the first step, in `from`. False if folding would not pay.
    #[inline(always)]
    pub(super) fn begin<W: Word>(
        &mut self,
        layout: &Layout,
        cutoffs: &[Cutoff],
        from: Register,
        words: &[W],
        frontier: &mut Frontier,
    ) -> bool {
        let (outputs, mut mixed_arcs, mut uniform) = (layout.outputs(), 0, 0);
        for (row, &word) in words.iter().enumerate() {
            let is_mixed = class_of(word) == MIXED;
            mixed_arcs += usize::from(is_mixed) * outputs.row(row).len();
            frontier.changed[uniform] = row as u32;
            uniform += usize::from(!is_mixed);
        }
        if mixed_arcs as f64 > MOST_MIXED * outputs.entries.len() as f64 {
            return false;
        }
        let all_mixed = |(row, &Cutoff { by_state: [a, b], .. }): (usize, &Cutoff)| {
            let [most, fewest] = [(1 << 31) - a.min(b) + layout.span(row).width, (1 << 31) - a.max(b)];
            Margins::from(most) | Margins::from(fewest) << 32
        };
        let [even, odd] = &mut self.margins;
        even.clear();
        even.extend(cutoffs.iter().enumerate().map(all_mixed));
        odd.clone_from(even);
        for classes in &mut self.classes {
            classes.clear();
            classes.resize(layout.len(), MIXED);
        }
        self.foreseen.resize(layout.len() + 1, 0);
        self.update(layout, cutoffs, from, words, &frontier.changed[..uniform]);
        true
    }

    /// Takes in the rows of `register` that have `changed`.
    #[inline(always)]
    pub(super) fn update<W: Word>(
        &mut self,
        layout: &Layout,
        cutoffs: &[Cutoff],
        register: Register,
        words: &[W],
        changed: &[u32],
    ) {
        let (classes, margins, moved) =
            (&mut self.classes[register][..], &mut self.margins[register][..], &mut self.foreseen[..]);
        let mut count = 0;
        for &row in changed {
            moved[count] = row;
            count += usize::from(class_of(words[row as usize]) != classes[row as usize]);
        }
        for &row in &moved[..count] {
            let class = class_of(words[row as usize]);
            let before = std::mem::replace(&mut classes[row as usize], class);
            let change = weight(class).wrapping_sub(weight(before));
            let outputs = layout.outputs().row(row as usize);
            if !layout.form.is_general {
                outputs
                    .iter()
                    .for_each(|&output| margins[output as usize] = margins[output as usize].wrapping_add(change));
                continue;
            }
            let by_sign = [change, weight(complement(class)).wrapping_sub(weight(complement(before)))];
            let mut add = |output: u32, weight: i32| {
                let change = by_sign[usize::from(weight < 0)].wrapping_mul(weight.unsigned_abs().into());
                margins[output as usize] = margins[output as usize].wrapping_add(change);
            };
            outputs.iter().zip(layout.output_weights(row as usize)).for_each(|(&output, &weight)| add(output, weight));
            let [in_zero, in_one] = cutoffs[row as usize].by_state;
            add(row, in_zero as i32 - in_one as i32);
        }
    }

    /// Sets the rows of the frontier that need no counting, and leaves it the others.
    #[inline(always)]
    pub(super) fn settle_foreseen<W: Word>(
        &mut self,
        cutoffs: &[Cutoff],
        [from, to]: [Register; 2],
        words: &mut [W],
        frontier: &mut Frontier,
    ) -> Changes<W> {
        let (classes, margins, set) = (&self.classes[to][..], &self.margins[from][..], &mut self.foreseen[..]);
        let (visits, mut kept, mut count) = (frontier.list(words.len()), 0, 0);
        for visit in 0..visits.len() {
            let row = visits[visit];
            let class = foreseen(margins, cutoffs, row);
            (visits[kept], set[count]) = (row, row);
            kept += usize::from(class == MIXED);
            count += usize::from((class != MIXED) & (class != classes[row as usize]));
        }
        visits.truncate(kept);
        let mut changes = Changes::none();
        for &row in &set[..count] {
            let next = W::splat(0u32.wrapping_sub(u32::from(foreseen(margins, cutoffs, row) != ZEROS)));
            changes.lanes = changes.lanes | (std::mem::replace(&mut words[row as usize], next) ^ next);
            // Listed even if it was so already, since its class has to catch up.
            frontier.changed[changes.rows] = row;
            changes.rows += 1;
        }
        changes
    }
}
