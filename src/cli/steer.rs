//! `anticoord steer`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ArgGroup;
use serde_json::{Value, json};

use super::Exit;
use super::console::{aligned, cells, or_dash, search_progress, show};
use super::options::{
    CheckedBackendArgs, GraphArgs, MachineArgs, PlotArgs, checked, inputs, seconds, time_left, whole,
};
use super::report::report;
use crate::base::error::Result;
use crate::base::numbers::{counted, grouped, size};
use crate::model::description::Description;
use crate::model::description::options::{ChoiceOptions, RuleOptions, RunOptions, SchemeOptions, StartOptions};
use crate::model::graph::Graph;
use crate::output::guard::{Content, Outputs};
use crate::output::{figures, values};
use crate::studies::steer::{By, Choice, Effect, Goal, Method, Ranking, Request, Steering};

/// So many labels or candidates are printed. The files have all.
const MOST_SHOWN: usize = 10;

/// Find the few vertices to seed, pin or remove for the best outcome
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord steer ba:n=2000,m=3,seed=1 --game cascade --choose 5 --out seeds.txt")]
#[command(group(ArgGroup::new("question").args(["choose", "reach", "rank"]).required(true)))]
#[command(mut_arg("plot", |arg| arg.help("Draw the value against the number chosen; for --rank, each effect against the degree")))]
#[command(mut_arg("mode", |arg| arg.default_value("se").help("se (a vertex counts its own state) or sn (it does not)")))]
#[command(mut_arg("assignments", |arg| arg.help(
    "How many assignments [default: as in simulate; but with no --starts either, a choice has about 1000 runs of one start each]"
)))]
pub(super) struct Steer {
    /// Find the best K vertices
    #[arg(long, value_name = "K", value_parser = whole::<u64>)]
    choose: Option<u64>,
    /// Find as few vertices as possible that bring the share F of all vertices into state 1, on average
    #[arg(long, value_name = "F")]
    reach: Option<f64>,
    /// Write the effect of each candidate alone, and how many other vertices it changes
    #[arg(long, value_name = "FILE.csv", conflicts_with = "out")]
    rank: Option<PathBuf>,
    /// most-ones, fewest-ones, most-disagreeing or fewest-disagreeing, as a mean over a run's cycle
    #[arg(long, default_value = "most-ones")]
    goal: Goal,
    /// What is done to a chosen vertex: start (it starts in a state, and then plays on), pin (it never leaves that
    /// state) or remove (it loses its edges)
    #[arg(long, value_name = "HOW", default_value = "start")]
    by: By,
    /// The state that it starts in or is pinned to [default: 1, or 0 for fewest-ones]
    #[arg(long, value_name = "STATE", value_parser = ["0", "1"])]
    to: Option<String>,
    #[command(flatten)]
    choice: ChoiceOptions,
    /// Stop after S seconds with the best so far [default: a fixed amount of work, so that a seed always gives the same
    /// result]
    #[arg(long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Write the chosen labels, one a line, as --start-ones, --pin-ones and --remove read them
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    runs: RunOptions,
    #[command(flatten)]
    backend: CheckedBackendArgs,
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

impl Steer {
    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        let mut description = checked(Description {
            rules: self.rules.clone(),
            scheme: self.scheme.clone(),
            starts: self.starts.clone(),
            runs: self.runs.clone(),
            choice: self.choice.clone(),
            ..Description::default()
        });
        outputs
            .spare(inputs(&self.graph, &description))
            .claim(self.out.as_deref(), Content::Rows)?
            .claim(self.rank.as_deref(), Content::Csv)?
            .claim_plot(self.figure.path())?;
        let graph = self.graph.load()?;
        let plan = description.resolve(&graph, &mut show)?;
        let graph = description.altered(&graph, plan.seed)?.unwrap_or(graph);
        let (to, candidates) = (self.to.as_ref().map(|state| state == "1"), description.candidates()?);
        let time_limit = self.time_limit.map(time_left);
        let request = Request { goal: self.goal, by: self.by, to, candidates, time_limit };
        let mut steering = Steering::new(&graph, &plan, &request, &self.backend.settings(&self.machine))?;
        if self.figure.plot.is_some() && self.rank.is_none() {
            steering.leave_time_for_curves();
        }

        let bar = search_progress("searching", &steering.gauge);
        let (fields, text, exit) = match &self.rank {
            Some(path) => {
                let ranking = steering.rank();
                drop(bar);
                self.ranked(&graph, &steering, &ranking?, path)?
            }
            None => {
                let choice =
                    self.reach.map_or_else(|| steering.choose(self.choose.unwrap_or(0)), |f| steering.reach(f));
                drop(bar);
                self.chosen(&graph, &steering, &choice?)?
            }
        };
        let (mode, to) = (plan.modes[0], steering.to().map(u8::from));
        let text = if json {
            let mut all =
                json!({ "seed": plan.seed, "mode": mode, "goal": self.goal.to_string(), "by": self.by, "to": to });
            all.as_object_mut().into_iter().for_each(|all| all.extend(fields.as_object().cloned().unwrap_or_default()));
            format!("{all:#}")
        } else {
            let means = match (self.by, to) {
                (By::Start, Some(state)) => format!("starting vertices in {state}"),
                (_, Some(state)) => format!("pinning vertices to {state}"),
                (_, None) => "removing vertices".into(),
            };
            let size = size(graph.present_count(), graph.edge_count());
            format!(
                "{}: {size}; mode {mode}, seed {}\nGoal: {}, by {means}\n\n{text}",
                self.graph.name(),
                plan.seed,
                self.goal
            )
        };
        report(text, [&self.out, &self.rank, &self.figure.plot]).map(|_| exit)
    }

    fn chosen(&self, graph: &Graph, steering: &Steering, choice: &Choice) -> Result<(Value, String, Exit)> {
        choice.caveats().into_iter().for_each(show);
        self.out.as_deref().map_or(Ok(()), |path| values::write_labels(path, graph, &choice.chosen))?;
        self.figure.draw(|| {
            let _bar = search_progress("drawing", &steering.gauge);
            Ok(figures::steering(format!("Steering {}", self.graph.name()), &steering.curves(&choice.chosen)?))
        })?;
        let labels =
            Vec::from_iter(choice.chosen.iter().map(|&vertex| graph.labels().get(vertex as usize).to_string()));
        let mut fields = json!(choice);
        fields["chosen"] = json!(labels);

        let count = labels.len();
        let listed = match count.checked_sub(MOST_SHOWN) {
            _ if count == 0 => String::new(),
            Some(more @ 1..) => format!(": {} and {} more", labels[..MOST_SHOWN].join(", "), grouped(more as u64)),
            _ => format!(": {}", labels.join(", ")),
        };
        let mut rows = vec![
            cells!["", steering.measure_in_words()],
            cells!["with these", number(choice.value)],
            cells!["with the largest degrees", number(choice.by_degree)],
            cells!["with as many by chance", number(choice.by_chance)],
            cells!["with none", number(choice.without)],
        ];
        if choice.runs > 1 {
            rows[0].push("95% interval".into());
            rows[1].push(interval(choice.ci95_value));
        }
        let runs = if choice.fresh {
            format!("\nThe values come from {} that the search has not seen.", counted(choice.runs, "run", "runs"))
        } else {
            String::new()
        };
        let (chose, table) = (counted(count, "vertex", "vertices"), aligned(&rows, 1));
        let (method, standing) = (in_words(choice.method), standing(choice, self.time_limit.is_some()));
        let text = format!("Chose {chose}{listed}\n\n{table}\n\nMethod: {method}.\n{standing}{runs}");
        Ok((
            fields,
            text,
            if choice.reached == Some(false) || choice.value.is_none() { Exit::Unknown } else { Exit::Done },
        ))
    }

    fn ranked(
        &self,
        graph: &Graph,
        steering: &Steering,
        ranking: &Ranking,
        path: &Path,
    ) -> Result<(Value, String, Exit)> {
        ranking.caveats().into_iter().for_each(show);
        values::write_ranking(path, graph, ranking)?;
        self.figure
            .draw(|| Ok(figures::ranking(format!("Each vertex alone on {}", self.graph.name()), graph, ranking)))?;
        let (Ranking { effects, without, runs, .. }, mut fields) = (ranking, ranking.fields());
        fields["candidates"] = json!(effects.len());
        let row = |&Effect { vertex, effect, ci95_effect, changed, .. }: &Effect| {
            cells![graph.labels().get(vertex as usize), number(effect), interval(ci95_effect), number(changed)]
        };
        let mut rows = vec![cells!["vertex", "effect", "95% interval", "others changed"]];
        rows.extend(effects.iter().take(MOST_SHOWN).map(row));
        rows.iter_mut().filter(|_| *runs == 1).for_each(|row| _ = row.remove(2));
        let (candidates, runs) = (counted(effects.len(), "candidate", "candidates"), counted(*runs, "run", "runs"));
        let text = format!(
            "{}\n\nThese are the best of {candidates}, over {runs}.\nWith none chosen there are {without:.2} {}.",
            aligned(&rows, 1),
            steering.measure_in_words()
        );
        Ok((fields, text, Exit::Done))
    }
}

fn number(value: Option<f64>) -> String {
    or_dash(value.map(|value| format!("{value:.2}")))
}

fn in_words(method: Method) -> &'static str {
    match method {
        Method::Exhaustive => "trying every choice",
        Method::Greedy => "greedy choice with exchanges",
        Method::ReverseReachable => "reverse reachable sets",
        Method::TargetSet => "local search for a target set",
    }
}

fn interval(ends: Option<[f64; 2]>) -> String {
    or_dash(ends.map(|[low, high]| format!("{low:.2} to {high:.2}")))
}

/// What is known of how good it is.
fn standing(choice: &Choice, has_time_limit: bool) -> String {
    let better = if choice.reached == Some(true) { "smaller" } else { "better" };
    match (choice.guarantee, choice.method) {
        _ if choice.optimal && choice.fresh => format!("No choice is {better} on the search's runs."),
        _ if choice.optimal => format!("No choice is {better}."),
        (Some(share), _) => {
            format!(
                "With 99% confidence, it gains at least {:.0}% of what the best choice gains.",
                (100.0 * share).floor()
            )
        }
        (None, Method::Exhaustive) if choice.reached == Some(false) => "None was found that reaches the share.".into(),
        _ if choice.timed_out => format!("Time ran out, and a {better} choice may exist."),
        _ if has_time_limit => format!("The search was sized to --time-limit, and a {better} choice may exist."),
        _ => format!("A {better} choice may exist."),
    }
}
