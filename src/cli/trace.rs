//! `anticoord trace`

use std::fmt::Display;
use std::path::PathBuf;

use num_bigint::BigUint;
use serde_json::json;

use super::Exit;
use super::console::{Aligned, aligned, cells, or_dash, show};
use super::json::{EndingIn, Json};
use super::options::{GameArgs, GraphArgs, PlotArgs, checked, inputs, resolve};
use super::report::report;
use crate::base::error::Result;
use crate::base::files;
use crate::base::interrupt::Interrupt;
use crate::base::numbers::{counted, grouped};
use crate::model::description::Description;
use crate::model::description::options::{SchemeOptions, StartOptions};
use crate::model::game::trace::{self, TraceStep};
use crate::model::graph::Graph;
use crate::model::job::grid::RunId;
use crate::output::guard::{Content, Outputs};
use crate::output::phrases::ending;
use crate::output::player::Player;
use crate::output::states::StateFile;
use crate::output::{escape, figures, values};
use crate::studies::ensemble::caveats;
use crate::studies::ensemble::run::Outcome;

/// Show one run step by step: a simulated one, or a given start
///
/// A row is named by its first four columns. Give the same graph, --seed, game and --scheme
/// as the simulation had.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  anticoord trace gnp:n=10000,degree=20,seed=1 --mode sn --assignment 3 --p-zero 0.1 --start 42"
)]
#[command(mut_arg("plot", |arg| arg.help("Draw the potential and the changes at each step; an .html page plays the run on the network")))]
pub(super) struct Trace {
    /// The probability that a vertex starts in state 0 [default: 0.5]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    p_zero: Option<f64>,
    /// Which start, from 0
    #[arg(long, value_name = "I", default_value_t = 0)]
    start: u64,
    /// Prove the transient and the period of a run past --max-steps, and show its islands
    #[arg(long)]
    long_cycles: bool,
    /// Write the table of steps
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Write the configurations as a state file, one column for each step
    #[arg(long, value_name = "FILE")]
    out_states: Option<PathBuf>,
    /// Write the labels of the vertices that change on the limit cycle
    #[arg(long, value_name = "FILE")]
    out_oscillating: Option<PathBuf>,
    #[command(flatten)]
    figure: PlotArgs,
    #[command(flatten)]
    game: GameArgs,
    #[command(flatten)]
    scheme: SchemeOptions,
    #[command(flatten)]
    starts: StartOptions,
    #[command(flatten, next_help_heading = None)]
    graph: GraphArgs,
}

impl Trace {
    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        let mut description = Description { starts: self.starts.clone(), ..self.game.with_scheme(&self.scheme) };
        description.runs.p_zero = self.p_zero.map(|p| vec![p]);
        description.ends.long_cycles = self.long_cycles;
        let description = checked(description);
        outputs.spare(inputs(&self.graph, &description));
        outputs
            .claim(self.out.as_deref(), Content::Csv)?
            .claim(self.out_states.as_deref(), Content::Rows)?
            .claim(self.out_oscillating.as_deref(), Content::Rows)?;
        let page = self.figure.path().filter(|path| Player::is_page(path));
        match page {
            Some(_) => outputs.claim(page, Content::Page)?,
            None => outputs.claim_plot(self.figure.path())?,
        };
        let (graph, plan) = resolve(description, self.graph.load()?)?;
        let id = RunId::new(
            self.game.mode,
            self.game.assignment,
            plan.draws_starts().then_some(self.p_zero.unwrap_or(0.5)),
            self.start,
        );
        let game = page.map(|_| plan.game(&graph, id.mode, id.assignment)).transpose()?;
        let mut player = game.as_ref().map(Player::new).transpose()?;
        let mut state_file = self.out_states.as_deref().map(|path| StateFile::new(path, &graph));
        let trace = crate::studies::trace::trace(&graph, &plan, id, &Interrupt::default(), |states| {
            state_file.iter_mut().for_each(|file| _ = file.push(states));
            player.iter_mut().for_each(|player| player.add(states));
        })?;
        self.out.as_deref().map_or(Ok(()), |path| files::write_csv(path, &trace.steps))?;
        state_file.map_or(Ok(()), StateFile::finish)?;
        if let (Some(path), Some(_)) = (&self.out_oscillating, trace.orbit) {
            values::write_labels(path, &graph, &trace.oscillating)?;
        }
        let title = format!("{}: {id}, seed {}", self.graph.name(), plan.seed);
        match page.zip(player) {
            Some((path, player)) => player.save(path, self.figure.wishes.title.as_ref().unwrap_or(&title), &trace)?,
            None => self.figure.draw(|| Ok(figures::trace(title.clone(), &trace)))?,
        }
        let caveat = caveats::of_trace(&graph, &plan, id.mode, &trace)?;
        let could_use_islands = caveat.is_some();
        caveat.filter(|_| json).into_iter().for_each(show);
        let written = [&self.out, &self.out_states, &self.out_oscillating, &self.figure.plot];
        if json {
            report(Json(EndingIn { fields: summary(id, plan.seed, &trace), last: ("trace", &trace.steps) }), written)?;
        } else {
            let (ending, islands) =
                (ending(&trace, could_use_islands), islands_as_text(&graph, &trace).unwrap_or_default());
            let key = "Flips differ from the next configuration, changes from the one after it.";
            report(format_args!("{title}\n\n{}\n\n{key}\n{ending}{islands}", steps_as_text(&trace.steps)), written)?;
        }
        Ok(if trace.orbit.is_some() { Exit::Done } else { Exit::Unknown })
    }
}

fn summary(id: RunId, seed: u64, trace: &trace::Trace) -> serde_json::Value {
    // Many readers of JSON round a number past 2^53.
    let exact = |number: BigUint| match u64::try_from(&number) {
        Ok(number) if number <= 1 << 53 => json!(number),
        _ => json!(number.to_string()),
    };
    let mut summary = json!({
        "seed": seed,
        "mode": id.mode,
        "assignment": id.assignment,
        "p_zero": id.p_zero,
        "start": id.start,
        "outcome": Outcome::of(trace.orbit).to_string(),
        "transient": trace.orbit.map(|orbit| orbit.transient),
        "period": trace.orbit.map(|orbit| exact(orbit.exact_period())),
        "steps": trace.orbit.map(|orbit| exact(orbit.exact_steps())),
        "bound": trace.bound,
        "oscillating": trace.orbit.map(|_| trace.oscillating.len()),
    });
    if let Some(islands) = &trace.islands {
        summary["frozen"] = json!(trace.frozen);
        let fields =
            |own: &trace::Island| json!({ "size": own.size, "period": own.period, "transient": own.transient });
        summary["islands"] = islands.iter().map(fields).collect();
        summary["unsettled_island"] = json!(trace.unsettled_island());
    }
    summary
}

fn steps_as_text(steps: &[TraceStep]) -> impl Display {
    let row = |step: &TraceStep| {
        let potential = or_dash(step.potential.map(|potential| format!("{potential:.1}")));
        cells![step.step, step.ones, step.flips, step.changes, potential]
    };
    let heading = cells!["step", "ones", "flips", "changes", "potential"];
    Aligned { rows: [heading].into_iter().chain(steps.iter().map(row)), left: 0 }
}

fn islands_as_text(graph: &Graph, trace: &trace::Trace) -> Option<String> {
    const MOST_ISLANDS: usize = 20;
    const MOST_LABELS: usize = 5;
    let (islands, orbit) = (trace.islands.as_ref()?, trace.orbit?);
    let mut text = String::new();
    if (trace.steps.len() as u64) < orbit.steps() {
        text += &format!("\nThe table ends after {} steps.", grouped(trace.steps.len() as u64));
    }
    let frozen = counted(trace.frozen?, "vertex is frozen", "vertices are frozen");
    text += &format!(
        "\n\n{frozen}. Outside {}, every vertex repeats every 4 steps.",
        counted(islands.len(), "island", "islands")
    );
    let mut rows = vec![cells!["vertices", "size", "period", "transient"]];
    for island in islands.iter().take(MOST_ISLANDS) {
        let labels =
            island.vertices.iter().take(MOST_LABELS).map(|&vertex| escape::cell(graph.labels().get(vertex as usize)));
        let labels = Vec::from_iter(labels.chain((island.vertices.len() > MOST_LABELS).then(|| "...".into())));
        rows.push(cells![labels.join(" "), island.size, or_dash(island.period), or_dash(island.transient)]);
    }
    if !islands.is_empty() {
        let more = if islands.len() > MOST_ISLANDS { "\nThese are the largest; --json has all." } else { "" };
        text += &format!("\n\n{}{more}", aligned(&rows, 1));
    }
    Some(text)
}
