//! Where runs end, vertex by vertex.

use std::collections::BTreeMap;

use super::run::Run;
use crate::engine::Finding;
use crate::game::mode::Mode;

/// In how many runs a vertex is in state 1 at the first configuration of the cycle, and in how many it changes on it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Ends {
    pub(crate) ones: u64,
    pub(crate) oscillating: u64,
}

/// The ends of each vertex over the finished runs of one mode.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct ModeEnds {
    pub(crate) finished: u64,
    pub(crate) vertices: Vec<Ends>,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct EndTally(pub(crate) BTreeMap<Mode, ModeEnds>);

impl EndTally {
    pub(super) fn add(&mut self, run: &Run, finding: &Finding) {
        let tally = self.0.entry(run.id.mode).or_default();
        tally.finished += u64::from(run.orbit.is_some());
        tally.vertices.resize(tally.vertices.len().max(finding.ends.len()), Ends::default());
        for (sum, more) in tally.vertices.iter_mut().zip(&finding.ends) {
            *sum = Ends { ones: sum.ones + more.ones, oscillating: sum.oscillating + more.oscillating };
        }
    }
}
