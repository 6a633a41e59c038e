//! Known games, each as defaults for the other options. docs/recipes.md describes them.

use serde::{Deserialize, Serialize};

use crate::base::names::named_variants;
use crate::base::notes::Note;
use crate::model::game::mode::Mode;
use crate::model::game::thresholds::Thresholds;
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;
use crate::model::job::plan::Plan;

/// A known game. Each is in mode SN.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NamedGame {
    /// A vertex changes sides if more of its neighbours are on its own.
    MaxCut,
    /// A vertex provides the good when it has neighbours, and none of them does.
    PublicGoods,
    /// A vertex follows most of its neighbours.
    Majority,
    /// A gene follows the sign of its inputs' sum, on a directed graph with weights.
    GeneNetwork,
    /// The linear threshold model: all start in 0, and without negative weights a vertex that adopts never lets go.
    Cascade,
}

named_variants!(NamedGame, "a game", {
    MaxCut: "max-cut",
    PublicGoods: "public-goods",
    Majority: "majority",
    GeneNetwork: "gene-network",
    Cascade: "cascade",
});

impl NamedGame {
    /// The options that it sets, each with its value as it is typed. A switch has none.
    fn options(self) -> Vec<(&'static str, Option<&'static str>)> {
        let (majority, keep, coordinating) = (("thresholds", "majority"), ("ties", "keep"), ("agents", "coordinating"));
        let (values, switches): (&[_], &[_]) = match self {
            Self::MaxCut => (&[majority, keep], &[]),
            Self::PublicGoods => (&[("thresholds", "fraction:1")], &[]),
            Self::Majority => (&[coordinating, majority, keep], &[]),
            Self::GeneNetwork => (&[coordinating, ("thresholds", "constant:0"), keep], &["directed", "weights"]),
            Self::Cascade => (&[coordinating, ("stay_thresholds", "constant:0")], &[]),
        };
        let values = [("mode", "sn")].iter().chain(values).map(|&(option, value)| (option, Some(value)));
        values.chain(switches.iter().map(|&switch| (switch, None))).collect()
    }

    /// Those of its options that still apply beside the ones that the user has given.
    #[doc(hidden)]
    pub fn defaults(self, is_given: impl Fn(&str) -> bool) -> Vec<(&'static str, Option<&'static str>)> {
        // The user's --stay-thresholds replaces the game's --ties. The reverse does not hold: that pair is an error.
        let is_replaced = |option: &str| is_given(option) || (option == "ties" && is_given("stay_thresholds"));
        self.options().into_iter().filter(|(option, _)| !is_replaced(option)).collect()
    }

    /// Where its options do not give the textbook game on `graph`. `removes` says that vertices will be taken out of that.
    pub(super) fn caveat(self, graph: &Graph, plan: &Plan, removes: bool) -> Option<Note> {
        let mut vertices = 0..graph.vertex_count();
        let text = match self {
            Self::PublicGoods
                if plan.thresholds == Thresholds::Fraction(1.0)
                    && (removes || vertices.any(|vertex| graph.watched(vertex).is_empty())) =>
            {
                "with fraction:1 a vertex that has no neighbours never provides the good; --pin-ones can make it"
            }
            Self::Cascade
                if plan.stay_thresholds == Some(Thresholds::Constant(0))
                    && vertices.any(|vertex| graph.totals(vertex).0 < 0) =>
            {
                "negative weights can make an adopter let go; with fraction:0 for --stay-thresholds none does"
            }
            _ => return None,
        };
        Some(Note::warning(text))
    }

    /// The plan of this game, with every other default. A gene network also wants a directed graph with weights. A
    /// cascade has empty `start_ones`; set that to `None` to use `initial` or `p_zero`.
    ///
    /// ```
    /// use anticoord::{Graph, NamedGame, VertexSet};
    ///
    /// let mut plan = NamedGame::Cascade.plan();
    /// (plan.start_ones, plan.measures.ones) = (Some(VertexSet::Degree(1)), true);
    /// let summary = anticoord::simulate(&Graph::generate("star:n=9", false)?, &plan)?;
    /// assert_eq!(summary.groups()[0].mean_ones, Some(9.0));
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn plan(self) -> Plan {
        fn value<T: std::str::FromStr>(game: NamedGame, name: &str) -> Option<T> {
            game.options().into_iter().find(|&(option, _)| option == name)?.1?.parse().ok()
        }
        Plan {
            modes: value::<Mode>(self, "mode").into_iter().collect(),
            thresholds: value(self, "thresholds").unwrap_or_default(),
            stay_thresholds: value(self, "stay_thresholds"),
            ties: value(self, "ties"),
            agents: value(self, "agents").unwrap_or_default(),
            start_ones: (self == Self::Cascade).then(|| VertexSet::Listed(Vec::new())),
            ..Plan::default()
        }
    }
}
