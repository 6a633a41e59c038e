//! What makes one equilibrium better than another.

use crate::base::names::named_variants;
use crate::equilibria::residue::Objective;
use crate::model::game::{Game, trace};
use crate::model::graph::Graph;

/// What to look for. An edge disagrees if its ends differ. Among equilibria it counts with its weight, and in
/// [steering](crate::steer) as 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The most vertices in state 1.
    MostOnes,
    /// The fewest vertices in state 1.
    FewestOnes,
    /// The most disagreeing edges.
    MostDisagreeing,
    /// The fewest disagreeing edges.
    FewestDisagreeing,
}

impl Goal {
    pub(crate) fn counts_ones(self) -> bool {
        matches!(self, Self::MostOnes | Self::FewestOnes)
    }

    pub(crate) fn sign(self) -> i64 {
        if matches!(self, Self::MostOnes | Self::MostDisagreeing) { 1 } else { -1 }
    }

    pub(super) fn objective(self) -> Objective {
        let one = self.sign() * i64::from(self.counts_ones());
        Objective { one, disagreeing: self.sign() - one }
    }

    /// A value that no configuration at all improves on.
    pub(super) fn plain_bound(self, graph: &Graph) -> f64 {
        let helps = |gain: i64| if gain * self.sign() > 0 { gain } else { 0 };
        match self.counts_ones() {
            true => helps(graph.present_count() as i64) as f64,
            false => graph.in_decimal(graph.weighed_edges().map(|(_, units)| helps(units.into())).sum()),
        }
    }

    /// The value of a configuration, or of one that is `better` by so many units.
    pub(super) fn value(self, game: &Game, configuration: &[bool], better: i64) -> f64 {
        if self.counts_ones() {
            return (trace::ones(configuration) as i64 + self.sign() * better) as f64;
        }
        let edges = game.graph().weighed_edges();
        let differing = edges.filter(|&([a, b], _)| configuration[a as usize] != configuration[b as usize]);
        game.graph().in_decimal(differing.map(|(_, units)| i64::from(units)).sum::<i64>() + self.sign() * better)
    }
}

named_variants!(Goal, "a goal", {
    MostOnes: "most-ones",
    FewestOnes: "fewest-ones",
    MostDisagreeing: "most-disagreeing",
    FewestDisagreeing: "fewest-disagreeing",
});
