//! The interface to the kernels: a few whole-graph registers, and the operations on them.

mod simd;

use std::io;

use crate::chance::{Chance, Updates};
use crate::cutoffs::{Assignments, Storage};
use crate::layout::Layout;
use crate::random::{Key, Lane};
use crate::tail::{LaneTail, Switch, TailLimits};
use crate::word::WordKind;

/// The number of a register, which holds one configuration for each lane.
pub type Register = usize;

/// How many configurations [`Registers::step_packed`] takes: a multiple of every word's lanes.
pub const PACKED: usize = 512;

/// What stays the same for all batches on one thread.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub layout: &'a Layout,
    pub chance: &'a Chance,
    pub registers: usize,
    pub storage: Storage,
    /// Whether assignments differ in more than their draws, as the columns of a table of thresholds do.
    pub has_own_recipes: bool,
    pub switch: Switch,
}

impl<'a> Setup<'a> {
    /// Fails if there is no memory for the registers.
    pub fn allocate(self, word: WordKind) -> io::Result<Box<dyn Registers + 'a>> {
        word.apply(self)
    }
}

/// How often each shortcut has been taken. No result shows that, so the tests ask for it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shortcuts {
    /// Rows that a synchronous step left out.
    pub skipped_rows: u64,
    /// Rows that were set without counting their inputs.
    pub folded_rows: u64,
    /// Batches that read their cutoffs in bundles.
    pub bundled_batches: u64,
    /// Steps of single lanes that were played on margins.
    pub tail_steps: u64,
}

/// One thread's registers. Results for the lanes are appended to a `log`, as a mask or as a number for each.
pub trait Registers {
    /// Loads the assignments of a batch. With `may_fold` there must be just one.
    fn load(&mut self, batch: &Assignments, may_fold: bool);
    /// Makes the steps sequential, over the rows in this order.
    fn set_order(&mut self, rows: Vec<u32>);
    /// Loads what a batch needs for its random events: a key for each 32 lanes, and the mask of the lanes that count.
    fn load_chance(&mut self, keys: &[Key], live: &[u32]);
    /// Forgets the steps so far.
    fn restart(&mut self);
    fn draw_starts(&mut self, lanes: &[Lane], to: Register);
    /// The words of a register, row by row.
    fn words(&mut self, register: Register) -> &mut [u32];
    /// Writes the successor of `from` to another register, or if steps are sequential, to any.
    fn step(&mut self, from: Register, to: Register);
    /// As `step`, for a batch whose chance is loaded.
    fn step_with_chance(&mut self, updates: &Updates, from: Register, to: Register);
    /// As `step`, but it visits only rows whose inputs have just changed, and logs the lanes in which `to` changes.
    ///
    /// Since `restart`, calls must alternate between registers 0 and 1, or all step register 0 in place.
    fn step_changed(&mut self, from: Register, to: Register, log: &mut Vec<u32>);
    /// Does the work of all further calls of `step_changed` at once, if the batch is ready for that. Ask after each.
    fn play_tail(&mut self, limits: TailLimits) -> Option<Vec<LaneTail>>;
    /// Replaces each configuration with its successor, where bit i of a configuration is the state of `rows[i]`.
    /// The other rows keep what register 0 holds.
    fn step_packed(&mut self, rows: &[usize], configurations: &mut [u32; PACKED]);
    /// Writes each row's best response to `from` to another register.
    fn respond(&mut self, from: Register, to: Register);
    /// Copies the lanes in `mask`.
    fn copy(&mut self, from: Register, to: Register, mask: &[u32]);
    /// Logs the lanes in which two registers differ.
    fn compare(&self, a: Register, b: Register, log: &mut Vec<u32>);
    /// Logs how many rows differ from `other`, or without one are in state 1.
    fn count(&self, register: Register, other: Option<Register>, log: &mut Vec<u32>);
    /// Logs how many of the layout's edges have ends that differ.
    fn count_disagreeing(&self, register: Register, log: &mut Vec<u32>);
    /// Reads the word of every term and does nothing else, to show the speed of the memory.
    fn read_terms(&self, register: Register);
    fn shortcuts(&self) -> Shortcuts;
}
