//! `anticoord bench`

use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::console::{counted, say, say_json, tell};
use super::options::{MachineArgs, ReadingArgs, RuleArgs};
use crate::ensemble::plan::Plan;
use crate::ensemble::settings::Backend;
use crate::error::{Error, Result};
use crate::output::grouped;
use crate::studies::bench::{Comparison, compare};

/// Time each backend on one job, confirm that they agree, and print a Markdown report
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord bench ba:n=20000,m=5,seed=1 --assignments 4")]
pub(super) struct Bench {
    /// A graph, as for `simulate`
    #[arg(default_value = "ba:n=20000,m=10,seed=1")]
    graph: PathBuf,
    /// How many assignments; a fast card wants hundreds
    #[arg(long, value_name = "N", default_value_t = 5)]
    assignments: u64,
    /// How many starts for each assignment and each of the five p
    #[arg(long, value_name = "N", default_value_t = 500)]
    starts: u64,
    /// A run of more steps is unfinished [default: as for `simulate`]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Bench {
    pub(super) fn run(self, json: bool) -> Result<Exit> {
        let graph = self.reading.load(&self.graph)?;
        let plan = Plan {
            assignments: Some(self.assignments),
            starts: Some(self.starts),
            max_steps: self.max_steps,
            ..self.rules.plan(&graph)?
        };
        let comparison = compare(&graph, &plan, &self.machine.settings(Backend::Auto), |step| tell("bench", step))?;
        let (version, vertices, edges) = (env!("CARGO_PKG_VERSION"), graph.vertex_count(), graph.edge_count());
        if json {
            let mut fields = json!(comparison);
            (fields["version"], fields["vertices"], fields["edges"]) = (version.into(), vertices.into(), edges.into());
            say_json(&fields)?;
        } else {
            let size = format!("{}, {}", counted(vertices, "vertex", "vertices"), counted(edges, "edge", "edges"));
            say(format_args!(
                "anticoord {version} on {} {}; {} ({size})",
                std::env::consts::OS,
                std::env::consts::ARCH,
                self.graph.display()
            ))?;
            say(format_args!(
                "Both modes, {} assignments × 5 p × {} starts.\n\n{}",
                self.assignments,
                self.starts,
                markdown(&comparison)
            ))?;
        }
        match comparison.timings.iter().find(|timing| !timing.agrees) {
            Some(timing) => Err(Error::Mismatch(format!(
                "{} disagrees with {}",
                timing.description, comparison.timings[0].description
            ))),
            None => Ok(Exit::Done),
        }
    }
}

fn markdown(comparison: &Comparison) -> String {
    let mut text = String::from(
        "| backend | runs | set-up (s) | time (s) | µs a run | agrees |\n| --- | ---: | ---: | ---: | ---: | --- |\n",
    );
    for timing in &comparison.timings {
        let (runs, agrees) = (grouped(timing.runs), if timing.agrees { "yes" } else { "NO" });
        text += &format!(
            "| {} | {runs} | {:.2} | {:.2} | {:.1} | {agrees} |\n",
            timing.description, timing.setup_seconds, timing.seconds, timing.microseconds_per_run
        );
    }
    text.extend(comparison.gpu_skipped.iter().map(|cause| format!("\nNo GPU was timed: {cause}.")));
    for activity in comparison.timings.iter().flat_map(|timing| &timing.activity) {
        let each = |total: u64| total as f64 / activity.batches as f64;
        text += &format!(
            "\nGPU, mode {}: {} runs a batch in {}; for each batch {:.0} dispatches and {:.1} readbacks.",
            activity.mode,
            activity.runs_per_batch,
            counted(activity.tiles, "tile", "tiles"),
            each(activity.dispatches),
            each(activity.readbacks)
        );
    }
    let rates = comparison.dense_step;
    let (megabytes, share) = (rates.state_bytes as f64 / 1e6, 100.0 * rates.gather_ns / rates.step_ns);
    text + &format!(
        "\nCPU, {megabytes:.1} MB of state: a dense step takes {:.2} ns an arc and gathering alone {:.2}, so it reaches {share:.0}% of that limit.",
        rates.step_ns, rates.gather_ns
    )
}
