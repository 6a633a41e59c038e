//! `anticoord merge`

use std::path::PathBuf;

use serde_json::json;

use super::options::PlotArgs;
use super::report::report;
use super::{Exit, groups};
use crate::base::error::Result;
use crate::base::numbers::size;
use crate::output::figures;
use crate::output::guard::Outputs;
use crate::studies::ensemble::caveats::Aims;
use crate::studies::ensemble::summary::fields_of;
use crate::studies::table::{self, Existing, Merged};

/// Join the shards of a job, or summarise one whole run table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord merge part-0.csv part-1.csv --out runs.csv")]
#[command(mut_arg("plot", |arg| arg.help("Draw the distribution of the steps, and their mean against p")))]
pub(super) struct Merge {
    /// Every shard of one job, in any order, each with its manifest beside it
    #[arg(value_name = "FILE.csv", required = true)]
    tables: Vec<PathBuf>,
    /// Write the whole table, as the unsharded job would have
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Replace an existing table
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    figure: PlotArgs,
}

impl Merge {
    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        outputs.spare(&self.tables).claim_table(self.out.as_deref())?.claim_plot(self.figure.path())?;
        let existing = Existing::from_options(false, self.force);
        let Merged { summary, seed, vertices, removed, edges, .. } =
            table::merge(&self.tables, self.out.as_deref(), existing)?;
        let (groups, size) = (summary.groups(), size(vertices.saturating_sub(removed), edges));
        groups::show_caveats(&groups, Aims::default(), json);
        self.figure
            .draw(|| Ok(figures::simulation(&format!("a graph of {size}"), &groups, Aims::default().lead(&groups))))?;
        let text = if json {
            format!(
                "{:#}",
                json!({ "seed": seed, "backend": null, "vertices": vertices, "removed": removed, "edges": edges, "groups": fields_of(&groups) })
            )
        } else {
            let slowest = groups::slowest(&groups, Aims::default().lead(&groups))
                .map(|(length, id)| format!("\nThe slowest run ({length}): {id}."));
            format!("{size}; seed {seed}\n\n{}{}", groups::text(&groups, Aims::default()), slowest.unwrap_or_default())
        };
        report(text, [&self.out, &self.figure.plot])
    }
}
