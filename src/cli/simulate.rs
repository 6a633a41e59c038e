//! `anticoord simulate`

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::console::{advance, forecast, introduce, note, note_checks, run_progress, tell};
use super::options::{CheckedBackendArgs, GraphArgs, MachineArgs, PlotArgs, checked, inputs, resolve};
use super::report::report;
use super::sweep::Swept;
use super::{Exit, groups, words};
use crate::base::error::{Error, Result};
use crate::base::numbers::{counted, grouped, size, two_digits};
use crate::model::description::Description;
use crate::model::description::options::{EndOptions, RuleOptions, RunOptions, SchemeOptions, StartOptions};
use crate::model::game::thresholds::Thresholds;
use crate::model::job::grid::{RunId, Shard};
use crate::output::guard::{Content, Outputs};
use crate::output::{figures, values};
use crate::studies::ensemble::caveats::Aims;
use crate::studies::ensemble::settings::Settings;
use crate::studies::ensemble::simulation::{Event, Simulation};
use crate::studies::ensemble::summary::{Summary, fields_of};
use crate::studies::sweep::Study;
use crate::studies::table::{self, Existing};

/// Play many runs, and summarise the steps that they take to settle
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord simulate gnp:n=10000,degree=20,seed=1 --plot steps.svg --out runs.csv")]
#[command(mut_arg("plot", |arg| arg.help("Draw the distribution of the steps or of --y, and its mean against p")))]
pub(super) struct Simulate {
    #[command(flatten)]
    runs: RunOptions,
    #[command(flatten)]
    backend: CheckedBackendArgs,
    #[command(flatten)]
    ends: EndOptions,
    /// Write a table with a row for each run, or - for standard output. FILE.csv.manifest.json records the job
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Write for each vertex the share of the runs in which it ends in state 1, and in which it oscillates
    #[arg(long, value_name = "FILE.csv", conflicts_with = "resume")]
    out_vertices: Option<PathBuf>,
    /// Continue the table of --out where an interrupted call left it
    #[arg(long, requires = "out", conflicts_with = "force")]
    resume: bool,
    /// Replace an existing table
    #[arg(long)]
    force: bool,
    /// Split the job into N parts, and play only part I, counted from 0. `anticoord merge` joins the parts
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    #[command(flatten)]
    figure: PlotArgs,
    #[command(flatten)]
    rules: RuleOptions,
    #[command(flatten)]
    scheme: SchemeOptions,
    #[command(flatten)]
    starts: StartOptions,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten, next_help_heading = None)]
    graph: GraphArgs,
}

fn shard(text: &str) -> std::result::Result<Shard, String> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    let (index, count) = parts.ok_or("give it as I/N, such as 0/8")?;
    Shard::new(index, count).map_err(|e| e.to_string())
}

impl Simulate {
    pub(super) fn swept(&self) -> Swept<'_> {
        let description = checked(Description {
            rules: self.rules.clone(),
            scheme: self.scheme.clone(),
            starts: self.starts.clone(),
            runs: self.runs.clone(),
            ends: self.ends.clone(),
            ..Description::default()
        });
        let settings = Settings {
            shard: self.shard.unwrap_or_default(),
            by_vertex: self.out_vertices.is_some(),
            ..self.backend.settings(&self.machine)
        };
        Swept { study: Study::Simulate { with_orbits: false }, graph: &self.graph, description, settings }
    }

    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        let Swept { description, settings, .. } = self.swept();
        outputs
            .spare(inputs(&self.graph, &description))
            .claim_table(self.out.as_deref())?
            .claim(self.out_vertices.as_deref(), Content::Csv)?
            .claim_plot(self.figure.path())?;
        let (graph, plan) = resolve(description, self.graph.load()?)?;
        let mut simulation = Simulation::new(&graph, &plan, &settings)?;
        introduce(&simulation);
        let summary = self.play(&mut simulation)?;
        let (runs, groups) = (summary.runs(), summary.groups());
        let aims = Aims::of_plan(&graph, &plan)?;
        groups::show_caveats(&groups, aims, json);
        let can_add_assignments =
            plan.precision.is_none() && self.shard.is_none() && simulation.job.rules.given_count().is_none();
        let advice =
            groups::precision_advice(&groups, aims, plan.assignments.is_some()).filter(|_| can_add_assignments);
        note_checks(&simulation);
        self.out_vertices
            .as_deref()
            .map_or(Ok(()), |path| values::write_by_vertex(path, &graph, simulation.vertex_table()))?;
        self.figure.draw(|| Ok(figures::simulation(&self.graph.name(), &groups, aims.lead(&groups))))?;
        let (vertices, edges) = (graph.vertex_count(), graph.edge_count());
        let text = if json {
            format!(
                "{:#}",
                json!({
                    "seed": plan.seed, "backend": simulation.backend(), "vertices": vertices,
                    "removed": graph.removed().len(), "edges": edges, "groups": fields_of(&groups),
                })
            )
        } else {
            let part = self.shard.map(|shard| format!(" in shard {shard}")).unwrap_or_default();
            let size = size(graph.present_count(), edges);
            let drawn = if plan.thresholds == Thresholds::Uniform {
                "\nThresholds are random unless --thresholds sets them. One draw is an assignment."
            } else {
                ""
            };
            let slowest = groups::slowest(&groups, aims.lead(&groups))
                .map(|(run, id)| format!("\nTo look into {run}:\n  {}", trace_command(id)));
            format!(
                "{}: {size}; {}{part}, seed {}{drawn}\n\n{}{}{}",
                self.graph.name(),
                counted(runs, "run", "runs"),
                plan.seed,
                groups::text(&groups, aims),
                advice.map(|advice| format!("\n{advice}")).unwrap_or_default(),
                slowest.unwrap_or_default()
            )
        };
        report(text, [&self.out, &self.out_vertices, &self.figure.plot])
    }

    fn play(&self, simulation: &mut Simulation) -> Result<Summary> {
        let (bar, began) = (run_progress(simulation), Instant::now());
        let (precision, limit) = (simulation.job.plan.precision, simulation.job.grid.assignments as f64);
        let observe = |event: Event| match event {
            Event::Runs(runs) => advance(&bar, runs.len() as u64),
            Event::Warning(warning) => bar.suspend(|| tell("warning", warning)),
            Event::Resumed(runs) => {
                bar.suspend(|| note(format!("resuming after {}", counted(runs, "run", "runs"))));
                bar.dec_length(runs);
            }
            Event::Round { played, half_width, assignments, runs } => {
                if let Some(precision) = precision {
                    let needed = (half_width / precision).powi(2).min(limit / played as f64);
                    forecast(&bar, began.elapsed(), needed - 1.0);
                }
                let (played, assignments) = (counted(played, "assignment", "assignments"), grouped(assignments));
                bar.suspend(|| note(format!("±{} after {played}; going on to {assignments}", two_digits(half_width))));
                bar.reset();
                bar.set_length(runs);
            }
        };
        let Some(path) = &self.out else { return simulation.summarise(observe) };
        let existing = Existing::from_options(self.resume, self.force);
        table::write(simulation, path, existing, observe).inspect_err(|error| {
            if matches!(error, Error::Io { .. } | Error::Device(_)) && table::is_under_way(path) {
                bar.suspend(|| note("the runs so far are kept; the same command with --resume continues"));
            }
        })
    }
}

/// The `trace` command for a run: this command's own words, less those that `trace` does not take.
fn trace_command(id: RunId) -> String {
    let own = [
        "mode",
        "assignments",
        "precision",
        "p-zero",
        "starts",
        "measure",
        "y",
        "reach",
        "out",
        "out-vertices",
        "shard",
    ];
    let dropped = [&own[..], &words::MACHINERY, &words::FIGURE].concat();
    let kept = words::typed(&words::without(&words::own(), &dropped, &["resume", "force"]));
    let p_zero = id.p_zero.map(|p| format!(" --p-zero {p}")).unwrap_or_default();
    format!("anticoord trace {kept} --mode {} --assignment {}{p_zero} --start {}", id.mode, id.assignment, id.start)
}
