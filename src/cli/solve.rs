//! `anticoord solve`

use std::path::PathBuf;

use serde_json::{Value, json};

use super::Exit;
use super::console::counted;
use super::options::{GameArgs, GraphArgs, LimitArgs};
use super::outputs::{Content, Outputs, report};
use crate::equilibria::{self, Method, SolveOptions, Status};
use crate::error::Result;
use crate::game::{Game, trace};
use crate::graph::Graph;
use crate::output::{files, grouped, values};

/// The most labels that a result in words spells out.
const MOST_NAMED: usize = 30;

/// Find an equilibrium, or prove that there is none
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord solve gnp:n=10000,degree=20,seed=1 --mode sn --out equilibrium.txt")]
pub(super) struct Solve {
    /// complete, nand-nor, dag, cactus (which covers graphs with no even cycle), best-response,
    /// propagation or sat [default: for each component, the first of these that applies]
    #[arg(long)]
    method: Option<Method>,
    /// Search for the fewest unhappy vertices, and prove a lower bound; with --time-limit, for that long
    #[arg(long, conflicts_with = "method")]
    approximate: bool,
    /// Write the configuration found as a state file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also write the game as DIMACS CNF, with one model for each equilibrium
    #[arg(long, value_name = "FILE.cnf")]
    out_cnf: Option<PathBuf>,
    /// Also write the game's thresholds, and any stay thresholds and agents
    #[arg(long, value_name = "FILE")]
    out_thresholds: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    game: GameArgs,
    #[command(flatten, next_help_heading = None)]
    graph: GraphArgs,
}

struct Answer {
    status: Status,
    configuration: Option<Vec<bool>>,
    json: Value,
    text: String,
}

impl Solve {
    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        outputs.spare(self.game.files(&self.graph));
        outputs
            .claim(self.out.as_deref(), Content::Rows)?
            .claim(self.out_cnf.as_deref(), Content::Cnf)?
            .claim(self.out_thresholds.as_deref(), Content::Rows)?;
        let graph = self.graph.load()?;
        let game = self.game.load(&graph)?;
        self.out_cnf
            .as_deref()
            .map_or(Ok(()), |path| files::write_text(path, |output| equilibria::write_cnf(&game, output)))?;
        self.out_thresholds.as_deref().map_or(Ok(()), |path| values::write_thresholds(path, &game))?;
        let mut answer = if self.approximate { self.approximate(&game)? } else { self.solve(&game)? };
        answer.json["ones"] = json!(answer.configuration.as_deref().map(trace::ones));
        if let Some(configuration) = answer.configuration {
            let ones: Vec<u32> =
                (0..).zip(&configuration).filter(|(_, state)| **state).map(|(vertex, _)| vertex).collect();
            answer.text +=
                &format!("\nIn state 1: {}{}", counted(ones.len(), "vertex", "vertices"), named(&graph, &ones));
            match &self.out {
                Some(path) => values::write_states(path, &graph, &[configuration])?,
                None => answer.text += "\n--out FILE writes every state.",
            }
        }
        let text = if json {
            format!("{:#}", answer.json)
        } else {
            format!("{}: {}\n{}", self.graph.name(), self.game.describe(), answer.text)
        };
        report(text, [&self.out, &self.out_cnf, &self.out_thresholds])?;
        Ok(if answer.status == Status::Unknown { Exit::Unknown } else { Exit::Done })
    }

    fn solve(&self, game: &Game) -> Result<Answer> {
        let solution = equilibria::solve(game, &SolveOptions { method: self.method, limits: self.limits.limits() })?;
        let refutation = solution
            .refutation
            .map(|refutation| (game.graph().labels().get(refutation.vertex as usize).to_string(), refutation.reason));
        let shares = solution
            .methods
            .iter()
            .map(|(method, &parts)| format!("{method} on {}", counted(parts, "component", "components")));
        let mut text = match solution.status {
            Status::Found if solution.methods.len() > 1 => {
                format!("Found an equilibrium, and verified it (methods: {}).", shares.collect::<Vec<_>>().join(", "))
            }
            Status::Found => format!("Found an equilibrium, and verified it (method: {}).", solution.method),
            Status::None => format!(
                "None: the game has no equilibrium (method: {}). --approximate finds the nearest thing.",
                solution.method
            ),
            Status::Unknown => format!("Unknown: the time ran out (method: {}); raise --time-limit.", solution.method),
        };
        text.extend(
            refutation.iter().map(|(vertex, reason)| format!("\nVertex {vertex} cannot be satisfied: {reason}.")),
        );
        let json = json!({
            "status": solution.status,
            "method": solution.method.to_string(),
            "methods": Value::from_iter(solution.methods.iter().map(|(method, &parts)| (method.to_string(), parts))),
            "mode": game.mode(),
            "refutation": refutation.map(|(vertex, reason)| json!({ "vertex": vertex, "reason": reason })),
        });
        Ok(Answer { status: solution.status, configuration: solution.equilibrium, json, text })
    }

    fn approximate(&self, game: &Game) -> Result<Answer> {
        let found = equilibria::approximate(game, self.game.rules.seed, &self.limits.limits())?;
        let (status, optimal, unhappy, lower_bound) =
            (found.status(), found.is_optimal(), found.unhappy, found.lower_bound);
        let best =
            format!("The best configuration found has {}", counted(unhappy, "unhappy vertex", "unhappy vertices"));
        let text = match status {
            Status::Found => "Found an equilibrium, and verified it.".to_owned(),
            Status::None if optimal => format!("None: the game has no equilibrium.\n{best}, which is proven optimal."),
            Status::None => format!(
                "None: the game has no equilibrium.\n{best}; every configuration has at least {}.",
                grouped(lower_bound)
            ),
            Status::Unknown => format!("Unknown whether the game has an equilibrium.\n{best}; the lower bound is 0."),
        };
        let json = json!({ "status": status, "method": "local-search", "mode": game.mode(), "unhappy": unhappy, "lower_bound": lower_bound, "optimal": optimal });
        Ok(Answer { status, configuration: Some(found.configuration), json, text })
    }
}

/// The first few labels in brackets, after a blank; nothing for no vertices.
pub(super) fn named(graph: &Graph, vertices: &[u32]) -> String {
    let labels: Vec<String> =
        vertices.iter().take(MOST_NAMED).map(|&vertex| files::cell(graph.labels().get(vertex as usize))).collect();
    if labels.is_empty() {
        String::new()
    } else {
        format!(" ({}{})", labels.join(" "), if vertices.len() > MOST_NAMED { " ..." } else { "" })
    }
}
