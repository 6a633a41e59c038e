//! Groups of options that several commands share. Those that describe a job are in `model::description`.

mod game;
mod graph;
mod named;
mod plot;
mod resources;
mod states;

pub(super) use game::GameArgs;
pub(super) use graph::{GraphArgs, ReadingArgs};
pub(super) use named::with_game_defaults;
pub(super) use plot::PlotArgs;
pub(super) use resources::{
    AdapterArgs, BackendArgs, CheckedBackendArgs, LimitArgs, MachineArgs, seconds, start_clock, time_left,
};
pub(super) use states::StateArgs;

use super::console::show;
use crate::base::error::Result;
pub(super) use crate::base::whole::{whole, within};
use crate::model::description::Description;
use crate::model::graph::Graph;
use crate::model::job::plan::Plan;

/// The graph to play on, given the one that was read, and the plan of `description`. It shows their notes.
pub(super) fn resolve(mut description: Description, graph: Graph) -> Result<(Graph, Plan)> {
    let plan = description.resolve(&graph, &mut show)?;
    Ok((description.altered(&graph, plan.seed)?.unwrap_or(graph), plan))
}

/// The files that a command reads.
pub(super) fn inputs(graph: &GraphArgs, description: &Description) -> Vec<std::path::PathBuf> {
    graph.files().map(Into::into).chain(description.files().into_iter().map(|(_, path)| path)).collect()
}

/// Ends the program as for any wrong usage if `--p-zero` is given, although no start is drawn.
pub(super) fn checked(description: Description) -> Description {
    if description.ignores_p_zero() {
        let message = "--p-zero cannot be used with --initial, --start-ones or --others, unless --others is random\n";
        clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
    description
}
