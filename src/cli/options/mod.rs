//! Groups of options that several commands share.

mod dynamics;
mod ensemble;
mod game;
mod graph;
mod plot;
mod resources;
mod scheme;
mod states;
mod whole;

pub(super) use dynamics::DynamicsArgs;
pub(super) use ensemble::EnsembleArgs;
pub(super) use game::{GameArgs, RuleArgs};
pub(super) use graph::{GraphArgs, ReadingArgs};
pub(super) use plot::PlotArgs;
pub(super) use resources::{BackendArgs, LimitArgs, MachineArgs, seconds};
pub(super) use scheme::SchemeArgs;
pub(super) use states::StateArgs;
pub(super) use whole::{whole, within};
