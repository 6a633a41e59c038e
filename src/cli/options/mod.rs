//! Groups of options that several commands share.

mod game;
mod graph;
mod resources;

pub(super) use game::{DynamicsArgs, GameArgs, StateArgs, ThresholdArgs};
pub(super) use graph::{GraphArgs, ReadingArgs};
pub(super) use resources::{LimitArgs, MachineArgs};
