//! The options of a game.

use anticoord::{Agents, Plan, Thresholds};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::{numbers, states};

/// A rule by its name, or what stands in for a file.
#[derive(FromPyObject)]
pub(crate) enum Choice<T> {
    Rule(String),
    Given(T),
}

/// Matches `Table` in `anticoord/_rules.py`.
#[derive(FromPyObject)]
struct Table {
    columns: Vec<PyBackedBytes>,
    are_fractions: bool,
}

impl Choice<Table> {
    fn thresholds(&self) -> anticoord::Result<Thresholds> {
        match self {
            Self::Rule(rule) => rule.parse(),
            Self::Given(table) => {
                let columns = table.columns.iter().map(|column| numbers(column)).collect();
                Ok(if table.are_fractions { Thresholds::Fractions(columns) } else { Thresholds::from_numbers(columns) })
            }
        }
    }
}

/// Matches `Rules` in `anticoord/_rules.py`.
#[derive(FromPyObject)]
pub(crate) struct RuleArguments {
    thresholds: Choice<Table>,
    stay_thresholds: Option<Choice<Table>>,
    ties: Option<String>,
    agents: Choice<PyBackedBytes>,
    pin: Option<PyBackedBytes>,
    pub(crate) seed: u64,
}

impl RuleArguments {
    /// A plan with these rules, and defaults for the rest.
    pub(crate) fn plan(&self) -> anticoord::Result<Plan> {
        let mut plan = Plan::default();
        (plan.thresholds, plan.seed) = (self.thresholds.thresholds()?, self.seed);
        plan.stay_thresholds = self.stay_thresholds.as_ref().map(Choice::thresholds).transpose()?;
        plan.ties = self.ties.as_deref().map(str::parse).transpose()?;
        plan.agents = match &self.agents {
            Choice::Rule(rule) => rule.parse()?,
            Choice::Given(kinds) => Agents::Given(states(kinds)),
        };
        let pins = self.pin.as_deref().map(numbers).unwrap_or_default();
        plan.pin = pins.into_iter().map(|state| (!state.is_nan()).then_some(state == 1.0)).collect();
        Ok(plan)
    }
}
