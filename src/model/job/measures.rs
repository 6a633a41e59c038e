//! The numbers that a run can record.

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::base::names::named_variants;

/// What to record for each run besides its orbit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// The vertices in state 1 at the first configuration of the cycle.
    pub ones: bool,
    /// The mean number of vertices on which x(t) and x(t + 2) differ, over the transient.
    pub changes: bool,
    /// The vertices in state 1, averaged over the cycle.
    #[serde(default)]
    pub cycle_ones: bool,
    /// The edges whose ends differ, averaged over the cycle.
    #[serde(default)]
    pub cycle_disagreeing: bool,
    /// For each vertex, the step from which it follows its final pattern. It needs
    /// [`Settings::by_vertex`](crate::Settings::by_vertex).
    #[serde(default)]
    pub settled: bool,
}

impl Measures {
    pub(crate) fn go_round_cycle(self) -> bool {
        self.cycle_ones || self.cycle_disagreeing
    }

    /// Those that give each run a number.
    pub(crate) fn of_runs(self) -> impl Iterator<Item = Observable> {
        let asked = [self.ones, self.changes, self.cycle_ones, self.cycle_disagreeing];
        Observable::MEASURES.into_iter().zip(asked).filter_map(|(measure, is_asked)| is_asked.then_some(measure))
    }
}

/// A number that each finished run has: a part of its orbit, or one of its [`Measures`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Observable {
    /// See [`Orbit::steps`](crate::Orbit::steps).
    #[default]
    Steps,
    /// See [`Orbit::transient`](crate::Orbit::transient).
    Transient,
    /// See [`Measures::ones`].
    Ones,
    /// See [`Measures::changes`].
    Changes,
    /// See [`Measures::cycle_ones`].
    #[serde(alias = "cycle_ones")]
    CycleOnes,
    /// See [`Measures::cycle_disagreeing`].
    #[serde(alias = "cycle_disagreeing")]
    CycleDisagreeing,
}

named_variants!(Observable, "a number that runs have", {
    Steps: "steps",
    Transient: "transient",
    Ones: "ones",
    Changes: "changes",
    CycleOnes: "cycle-ones",
    CycleDisagreeing: "cycle-disagreeing",
});

impl Observable {
    pub(crate) const MEASURES: [Self; 4] = [Self::Ones, Self::Changes, Self::CycleOnes, Self::CycleDisagreeing];

    /// Its column in a run table.
    pub(crate) fn name(self) -> &'static str {
        &self.mean_name()["mean_".len()..]
    }

    pub(crate) fn mean_name(self) -> &'static str {
        match self {
            Self::Steps => "mean_steps",
            Self::Transient => "mean_transient",
            Self::Ones => "mean_ones",
            Self::Changes => "mean_changes",
            Self::CycleOnes => "mean_cycle_ones",
            Self::CycleDisagreeing => "mean_cycle_disagreeing",
        }
    }

    pub(crate) fn in_words(self) -> String {
        self.name().replace('_', " ")
    }
}

impl Plan {
    /// Its `measures`, and those that its `y` and its `reach` need.
    pub(crate) fn measured(&self) -> Measures {
        let (asked, is_y) = (self.measures, |measure| self.y == Some(measure));
        Measures {
            ones: asked.ones || is_y(Observable::Ones),
            changes: asked.changes || is_y(Observable::Changes),
            cycle_ones: asked.cycle_ones || is_y(Observable::CycleOnes) || self.reach.is_some(),
            cycle_disagreeing: asked.cycle_disagreeing || is_y(Observable::CycleDisagreeing),
            settled: asked.settled,
        }
    }

    /// What its precision aims at.
    pub(crate) fn aim(&self) -> Observable {
        self.y.unwrap_or(if self.long_cycles { Observable::Transient } else { Observable::Steps })
    }
}
