//! The means over the runs at each step.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::base::memory;
use crate::engines::sums::{Sizes, Totals};
use crate::model::game::mode::Mode;
use crate::model::job::Job;
use crate::model::job::grid::Grid;

/// The means over the runs of one mode and p at one step.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Moment {
    /// The mode.
    pub mode: Mode,
    /// The probability of state 0; `None` for given starts.
    pub p_zero: Option<f64>,
    /// t, from 0.
    pub step: u64,
    /// Of the vertices.
    pub share_ones: f64,
    /// Of the vertices.
    pub share_unhappy: f64,
    /// Of the edges, if there are any.
    pub share_disagreeing: Option<f64>,
    /// |2 · share of ones − 1|, taken in each run.
    pub magnetisation: f64,
}

/// Refuses a series for which the process has no room at so many bytes for each mode, p and step.
pub(super) fn check_room(job: &Job, moment_bytes: u64) -> Result<()> {
    let (grid, steps) = (&job.grid, job.watch.filter(|watch| watch.keeps_series).map_or(0, |watch| watch.steps + 1));
    let moments = (grid.modes.len() * grid.p_zero.len().max(1)) as u64 * steps;
    memory::check_room(moments.saturating_mul(moment_bytes), || "the series".into())
}

/// The totals of each step, by the place of a mode and p among all.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct SeriesTotals(BTreeMap<u64, Vec<Totals>>);

impl SeriesTotals {
    /// Takes in the totals that a `run` has kept for its batch, if any.
    pub(super) fn add(&mut self, grid: &Grid, run: u64, totals: Vec<Totals>) {
        if !totals.is_empty() {
            let first_of_mode = run / grid.runs_per_mode() * grid.p_zero.len().max(1) as u64;
            self.add_at(first_of_mode + grid.place_of_p(run) as u64, totals);
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|(place, totals)| self.add_at(place, totals));
    }

    fn add_at(&mut self, place: u64, more: Vec<Totals>) {
        match self.0.entry(place) {
            Entry::Vacant(entry) => _ = entry.insert(more),
            Entry::Occupied(entry) => entry.into_mut().iter_mut().zip(more).for_each(|(totals, more)| totals.add(more)),
        }
    }
}

/// The totals of all runs of a job, which take less than half the memory of their [`Moment`]s.
pub struct Series {
    pub(super) totals: SeriesTotals,
    pub(super) grid: Grid,
    pub(super) sizes: Sizes,
}

impl Series {
    /// By mode, p and step.
    pub fn moments(&self) -> impl Iterator<Item = Moment> {
        let (grid, sizes, each) = (&self.grid, self.sizes, self.grid.p_zero.len().max(1));
        self.totals.0.iter().flat_map(move |(&place, totals)| {
            let (mode, p_zero) = (grid.modes[place as usize / each], grid.p_zero.get(place as usize % each).copied());
            (0..).zip(totals).map(move |(step, totals)| {
                let [share_ones, share_unhappy, disagreeing, magnetisation] =
                    totals.means(sizes, grid.assignments * grid.starts);
                let share_disagreeing = sizes.has_edges().then_some(disagreeing);
                Moment { mode, p_zero, step, share_ones, share_unhappy, share_disagreeing, magnetisation }
            })
        })
    }
}
