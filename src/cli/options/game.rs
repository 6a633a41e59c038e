//! Which game, and how it is played.

use std::path::{Path, PathBuf};

use anticoord_loaders::{Options, Quantity, read_order, read_values};
use clap::{Args, ValueEnum};

use super::GraphArgs;
use crate::cli::console::note;
use crate::ensemble::plan::{Order, Plan, Scheme};
use crate::error::{Result, ensure};
use crate::game::thresholds::Thresholds;
use crate::game::{Game, Mode};
use crate::graph::Graph;
use crate::graph::open::source;

fn read_columns(path: &Path, graph: &Graph, quantity: Quantity, columns: &[String]) -> Result<Vec<Vec<u32>>> {
    let mut options = Options::default();
    options.columns = columns.to_vec();
    let values = read_values(source(path), graph.labels(), quantity, &options)?;
    values.notes.iter().for_each(note);
    Ok(values.columns)
}

#[derive(Args)]
pub(crate) struct StateArgs {
    /// In a state file, the label's column and then those of the states, by name or by position from 1
    #[arg(long, value_name = "LABEL,STATE", value_delimiter = ',')]
    state_columns: Vec<String>,
}

impl StateArgs {
    fn states(&self, path: &Path, graph: &Graph) -> Result<Vec<Vec<bool>>> {
        let columns = read_columns(path, graph, Quantity::State, &self.state_columns)?;
        Ok(columns.iter().map(|column| column.iter().map(|&state| state == 1).collect()).collect())
    }

    pub(crate) fn one_state(&self, path: &Path, graph: &Graph) -> Result<Vec<bool>> {
        let mut columns = self.states(path, graph)?;
        ensure!(
            columns.len() == 1,
            "{}: it holds {} configurations; choose one with --state-columns, such as 1,2",
            path.display(),
            columns.len()
        );
        Ok(columns.remove(0))
    }
}

#[derive(Args)]
#[command(next_help_heading = "The game")]
pub(crate) struct ThresholdArgs {
    /// uniform, majority, constant:K, fraction:F, or a file of `label value` lines in which each
    /// further value column is one more assignment
    #[arg(long, value_name = "SPEC", default_value = "uniform")]
    pub(crate) thresholds: PathBuf,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    /// In a threshold file, the label's column and then those of the thresholds, by name or by position from 1
    #[arg(long, value_name = "LABEL,THRESHOLD", value_delimiter = ',')]
    threshold_columns: Vec<String>,
}

impl ThresholdArgs {
    pub(crate) fn load(&self, graph: &Graph) -> Result<Thresholds> {
        match self.thresholds.to_str().filter(|text| Thresholds::is_rule(text)) {
            Some(rule) => rule.parse(),
            None => {
                let is_there = self.thresholds.exists() || self.thresholds == Path::new("-");
                ensure!(
                    is_there,
                    "{}: there is no such file, and it is not uniform, majority, constant:K or fraction:F",
                    self.thresholds.display()
                );
                Ok(Thresholds::Given(read_columns(
                    &self.thresholds,
                    graph,
                    Quantity::Threshold,
                    &self.threshold_columns,
                )?))
            }
        }
    }
}

/// One game: a mode and one assignment.
#[derive(Args)]
#[command(next_help_heading = "The game")]
pub(crate) struct GameArgs {
    /// se (a vertex counts its own state) or sn (it does not)
    #[arg(long, default_value = "se")]
    pub(crate) mode: Mode,
    /// Which threshold assignment, from 0
    #[arg(long, value_name = "I", default_value_t = 0)]
    pub(crate) assignment: u64,
    #[command(flatten)]
    pub(crate) thresholds: ThresholdArgs,
}

impl GameArgs {
    pub(crate) fn load<'g>(&self, graph: &'g Graph) -> Result<Game<'g>> {
        self.thresholds.load(graph)?.game(graph, self.mode, self.thresholds.seed, self.assignment)
    }

    /// The files that it and the graph are read from.
    pub(crate) fn files<'a>(&'a self, graph: &'a GraphArgs) -> impl Iterator<Item = &'a Path> {
        graph.files().chain([self.thresholds.thresholds.as_path()])
    }

    /// Which game it is, in words.
    pub(crate) fn describe(&self) -> String {
        let (thresholds, seed) = (&self.thresholds.thresholds, self.thresholds.seed);
        let drawn = if thresholds == Path::new("uniform") {
            format!(" (seed {seed}, assignment {})", self.assignment)
        } else {
            String::new()
        };
        format!("mode {}, thresholds {}{drawn}", self.mode, thresholds.display())
    }
}

#[derive(Args)]
#[command(next_help_heading = "The dynamics")]
pub(crate) struct DynamicsArgs {
    /// Whether the vertices update all at once or one after another
    #[arg(long, default_value = "sync")]
    scheme: SchemeName,
    /// The order of a sequential sweep: sorted, random (one for each assignment), or a file with one
    /// label a line [default: sorted]
    #[arg(long, value_name = "ORDER")]
    order: Option<PathBuf>,
    /// Start from the states in FILE, `label state` lines in which each further column is one more start
    #[arg(long, value_name = "FILE", conflicts_with = "p_zero")]
    initial: Option<PathBuf>,
    #[command(flatten)]
    states: StateArgs,
    /// A run of more steps is unfinished [default: 10000 for directed and for sequential se games; no
    /// limit for the others, which provably settle]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SchemeName {
    #[value(alias = "synchronous")]
    Sync,
    Sequential,
}

impl DynamicsArgs {
    /// A plan with these dynamics and thresholds, and defaults for the rest.
    pub(crate) fn plan(&self, graph: &Graph, thresholds: &ThresholdArgs) -> Result<Plan> {
        ensure!(self.order.is_none() || self.scheme == SchemeName::Sequential, "--order needs --scheme sequential");
        let order = match self.order.as_deref().map(|path| (path, path.to_str())) {
            None | Some((_, Some("sorted"))) => Order::Sorted,
            Some((_, Some("random"))) => Order::Random,
            Some((path, _)) => {
                let order = read_order(source(path), graph.labels())?;
                order.notes.iter().for_each(note);
                Order::Given(order.vertices)
            }
        };
        Ok(Plan {
            scheme: if self.scheme == SchemeName::Sync { Scheme::Synchronous } else { Scheme::Sequential(order) },
            thresholds: thresholds.load(graph)?,
            initial: self.initial.as_deref().map(|path| self.states.states(path, graph)).transpose()?,
            seed: thresholds.seed,
            max_steps: self.max_steps,
            ..Plan::default()
        })
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.order.as_deref().into_iter().chain(self.initial.as_deref())
    }
}
