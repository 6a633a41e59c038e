//! `anticoord observe`

use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::console::{advance, cells, fitted, introduce, note_checks, or_dash, run_progress, show, tell};
use super::options::{CheckedBackendArgs, GraphArgs, MachineArgs, PlotArgs, checked, inputs, resolve, whole};
use super::report::report;
use super::sweep::Swept;
use crate::base::error::Result;
use crate::base::files;
use crate::base::numbers::{counted, grouped, size};
use crate::model::description::Description;
use crate::model::description::options::{RuleOptions, RunOptions, SchemeOptions, StartOptions};
use crate::model::game::agents::Agents;
use crate::model::game::rules::Ties;
use crate::model::job::watch::Watch;
use crate::output::guard::{Content, Outputs};
use crate::output::{figures, values};
use crate::studies::ensemble::settings::Settings;
use crate::studies::ensemble::simulation::Event;
use crate::studies::observation::{Averages, Observer};
use crate::studies::sweep::Study;

/// Average runs over a fixed number of steps, with noise or not
#[derive(clap::Args)]
#[command(
    mut_arg("max_steps", |arg| arg.hide(true)),
    after_help = "Example:\n  anticoord observe torus:rows=32,cols=32 --mode sn --agents coordinating --thresholds majority \\\n      \
--scheme async --noise logit:2 --p-zero 0.1 --steps 400"
)]
#[command(mut_arg("plot", |arg| arg.help("Draw the mean over the runs at each step")))]
pub(super) struct Observe {
    /// How many steps each run plays
    #[arg(long, value_name = "T", default_value_t = 1000, value_parser = whole::<u64>)]
    steps: u64,
    /// How many of those steps to leave out of the averages [default: half]
    #[arg(long, value_name = "B", value_parser = whole::<u64>)]
    burn_in: Option<u64>,
    #[command(flatten)]
    runs: RunOptions,
    #[command(flatten)]
    backend: CheckedBackendArgs,
    /// Write the mean over the runs of each mode, p and step; - for standard output
    #[arg(long, value_name = "SERIES.csv")]
    out: Option<PathBuf>,
    /// Write for each vertex its share of the steps in state 1, and the share in which it flips
    #[arg(long, value_name = "FILE.csv")]
    out_vertices: Option<PathBuf>,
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

impl Observe {
    pub(super) fn swept(&self) -> Swept<'_> {
        let description = checked(Description {
            rules: self.rules.clone(),
            scheme: self.scheme.clone(),
            starts: self.starts.clone(),
            runs: self.runs.clone(),
            ..Description::default()
        });
        let settings = Settings { by_vertex: self.out_vertices.is_some(), ..self.backend.settings(&self.machine) };
        Swept { study: Study::Observe(self.watch()), graph: &self.graph, description, settings }
    }

    fn watch(&self) -> Watch {
        Watch::described(self.steps, self.burn_in, self.out.is_some() || self.figure.plot.is_some())
    }

    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        let Swept { description, settings, .. } = self.swept();
        outputs
            .spare(inputs(&self.graph, &description))
            .claim(self.out.as_deref(), Content::Csv)?
            .claim(self.out_vertices.as_deref(), Content::Csv)?
            .claim_plot(self.figure.path())?;
        let (graph, plan) = resolve(description, self.graph.load()?)?;
        let watch @ Watch { steps, burn_in, .. } = self.watch();
        let mut observer = Observer::new(&graph, &plan, watch, &settings)?;
        introduce(&observer.simulation);
        let (runs, bar) = (observer.simulation.remaining(), run_progress(&observer.simulation));
        let (found, series) = observer.run_with_series(|event| match event {
            Event::Runs(runs) => advance(&bar, runs.len() as u64),
            Event::Warning(warning) => bar.suspend(|| tell("warning", warning)),
            Event::Resumed(_) | Event::Round { .. } => {}
        })?;
        drop(bar);
        note_checks(&observer.simulation);
        found.caveats().for_each(show);
        self.out.as_deref().map_or(Ok(()), |path| files::write_csv(path, series.moments()))?;
        let by_vertex = observer.simulation.vertex_table();
        self.out_vertices.as_deref().map_or(Ok(()), |path| values::write_by_vertex(path, &graph, by_vertex))?;
        self.figure.draw(|| Ok(figures::series(&self.graph.name(), series.moments(), watch)))?;
        let (vertices, edges) = (graph.vertex_count(), graph.edge_count());
        // Only agents that imitate each other order as spins do, and only chance gives them fluctuations.
        let is_magnet =
            plan.agents == Agents::Coordinating && (plan.noise.is_some() || plan.ties == Some(Ties::Random));
        let text = if json {
            let (backend, groups) = (found.backend, found.groups);
            let fields = json!({
                "seed": plan.seed, "backend": backend, "vertices": vertices, "removed": graph.removed().len(),
                "edges": edges, "steps": steps, "burn_in": burn_in, "groups": groups,
            });
            format!("{fields:#}")
        } else {
            format!(
                "{}: {}; {}, seed {}\nAverages over steps {} to {}\n\n{}",
                self.graph.name(),
                size(graph.present_count(), edges),
                counted(runs, "run", "runs"),
                plan.seed,
                grouped(burn_in + 1),
                grouped(steps),
                as_text(&found.groups, is_magnet)
            )
        };
        report(text, [&self.out, &self.out_vertices, &self.figure.plot])
    }
}

fn as_text(groups: &[Averages], is_magnet: bool) -> String {
    let shown = |(value, ci95): (Option<f64>, Option<[f64; 2]>)| match (value, ci95) {
        (Some(value), Some([_, high])) => format!("{value:.5} ± {:.5}", high - value),
        _ => or_dash(value.map(|value| format!("{value:.5}"))),
    };
    let row = |group: &Averages| {
        let averages = [
            (Some(group.share_ones), group.ci95_share_ones),
            (Some(group.share_unhappy), group.ci95_share_unhappy),
            (group.share_disagreeing, group.ci95_share_disagreeing),
            (Some(group.magnetisation), group.ci95_magnetisation),
            (Some(group.susceptibility), group.ci95_susceptibility),
            (group.binder, group.ci95_binder),
        ];
        let p_zero = group.p_zero.map_or("all".into(), |p| p.to_string());
        [cells![group.mode, p_zero], averages.map(shown).into()].concat()
    };
    let names = ["share of ones", "unhappy vertices", "disagreeing edges", "magnetisation", "susceptibility", "binder"];
    let mut rows = vec![[cells!["mode", "p_zero"], names.map(String::from).into()].concat()];
    let has_one_p = groups.len() == 2 * groups.iter().filter(|group| group.p_zero.is_none()).count();
    rows.extend(groups.iter().filter(|group| group.p_zero.is_some() || !has_one_p).map(row));
    rows.iter_mut().for_each(|row| row.truncate(row.len() - if is_magnet { 0 } else { 3 }));
    let unit = "\n\nWith one assignment, the 95% intervals are over its runs and hold for it alone.";
    format!("{}{}", fitted(&rows, 2), if groups[0].assignments == 1 { unit } else { "" })
}
