//! Groups of options that several commands share.

mod dynamics;
mod ensemble;
mod game;
mod graph;
mod resources;
mod states;

pub(super) use dynamics::DynamicsArgs;
pub(super) use ensemble::EnsembleArgs;
pub(super) use game::{GameArgs, RuleArgs};
pub(super) use graph::{GraphArgs, ReadingArgs};
pub(super) use resources::{LimitArgs, MachineArgs};
pub(super) use states::StateArgs;
