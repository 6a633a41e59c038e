//! Whether to draw a figure, and how.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::error::Result;
use crate::output::chart::{Figure, Scale};

/// Each command says in the help of `plot` what it draws.
#[derive(Args)]
#[command(next_help_heading = "The figure (.svg, .pdf or .png, by its ending)")]
pub(crate) struct PlotArgs {
    #[arg(long, value_name = "FILE")]
    pub(crate) plot: Option<PathBuf>,
    /// Its title; '' for none
    #[arg(long, value_name = "TEXT", requires = "plot", allow_hyphen_values = true)]
    pub(crate) title: Option<String>,
    /// linear or log, for the horizontal axes
    #[arg(long, value_name = "SCALE", requires = "plot")]
    x_scale: Option<Scale>,
    /// The same for the vertical axes, or for the colours of a heat map [default: log where a histogram or a trace needs it]
    #[arg(long, value_name = "SCALE", requires = "plot")]
    y_scale: Option<Scale>,
}

impl PlotArgs {
    pub(crate) fn path(&self) -> Option<&Path> {
        self.plot.as_deref()
    }

    pub(crate) fn draw(&self, figure: impl FnOnce() -> Result<Figure>) -> Result<()> {
        self.path().map_or(Ok(()), |path| figure()?.styled(self.title.clone(), self.x_scale, self.y_scale).save(path))
    }
}
