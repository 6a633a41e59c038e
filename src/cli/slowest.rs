//! `anticoord slowest`

use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::console::search_progress;
use super::options::{GameArgs, GraphArgs, MachineArgs, inputs, resolve, seconds, time_left};
use super::report::report;
use super::{Exit, words};
use crate::base::error::Result;
use crate::model::description::options::SchemeOptions;
use crate::output::guard::{Content, Outputs};
use crate::output::phrases::proven_bound;
use crate::output::{states, values};
use crate::studies::ensemble::settings::Backend;
use crate::studies::phase::{self, Hunt, Space};

/// Search for the run that takes longest to settle
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  anticoord slowest gnp:n=100,degree=8,seed=1 --mode sn --free-thresholds --out-state start.txt --out-thresholds t.txt"
)]
pub(super) struct Slowest {
    /// Search for the slowest thresholds too, and not only for the slowest start
    #[arg(long, conflicts_with_all = ["game", "thresholds", "stay_thresholds", "ties"])]
    free_thresholds: bool,
    /// Search for S seconds [default: a fixed amount of work, so that a seed always gives the same result]
    #[arg(long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Write the start as a state file, for `trace --initial`
    #[arg(long, value_name = "FILE")]
    out_state: Option<PathBuf>,
    /// Write the thresholds, and any stay thresholds and agents
    #[arg(long, value_name = "FILE")]
    out_thresholds: Option<PathBuf>,
    #[command(flatten)]
    game: GameArgs,
    #[command(flatten)]
    scheme: SchemeOptions,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten, next_help_heading = None)]
    graph: GraphArgs,
}

impl Slowest {
    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        let description = self.game.with_scheme(&self.scheme);
        outputs
            .spare(inputs(&self.graph, &description))
            .claim(self.out_state.as_deref(), Content::Rows)?
            .claim(self.out_thresholds.as_deref(), Content::Rows)?;
        let (graph, plan) = resolve(description, self.graph.load()?)?;
        let space = Space::new(&graph, &plan, self.game.mode, self.game.assignment)?;
        let (hunt, bar) = (
            Hunt { free_thresholds: self.free_thresholds, time: self.time_limit.map(time_left) },
            search_progress("searching", &space.gauge),
        );
        let found = space.slowest(&hunt, &self.machine.settings(Backend::Cpu))?;
        drop(bar);
        if let Some(found) = &found {
            self.out_state.as_deref().map_or(Ok(()), |path| states::write_state(path, &graph, &found.start))?;
            self.out_thresholds.as_deref().map_or(Ok(()), |path| values::write_thresholds(path, &found.game))?;
        }
        let text = match &found {
            _ if json => {
                let (orbit, bound) =
                    (found.as_ref().map(|found| found.orbit), found.as_ref().and_then(|found| found.bound));
                let fields = json!({
                    "mode": self.game.mode, "transient": orbit.map(|orbit| orbit.transient), "period": orbit.map(|orbit| orbit.period),
                    "bound": bound, "optimal": found.as_ref().is_some_and(|found| found.is_optimal()),
                });
                format!("{fields:#}")
            }
            Some(found) => self.text(found),
            None => "Unknown: no run finished; raise --time-limit or --max-steps.".into(),
        };
        report(text, [&self.out_state, &self.out_thresholds])?;
        Ok(if found.is_some() { Exit::Done } else { Exit::Unknown })
    }

    fn text(&self, found: &phase::Slowest) -> String {
        let game =
            if self.free_thresholds { format!("mode {}, free thresholds", self.game.mode) } else { self.game.title() };
        let bound = proven_bound(found.bound);
        let rank = if found.is_optimal() {
            "No run is slower."
        } else {
            "A slower run may exist; a longer --time-limit searches on."
        };
        let (name, transient, period) = (self.graph.name(), found.orbit.transient, found.orbit.period);
        format!(
            "{name}: {game}\nTransient {transient} ({bound}), period {period}, confirmed by the reference.\n{rank}\n{}",
            self.replay()
        )
    }

    fn replay(&self) -> String {
        let mut files = vec![("--initial", &self.out_state)];
        files.extend(self.free_thresholds.then_some(("--thresholds", &self.out_thresholds)));
        let dropped = [&["time-limit", "out-state", "out-thresholds"][..], &words::MACHINERY].concat();
        let mut words = words::without(&words::own(), &dropped, &["free-thresholds"]);
        for (flag, path) in files {
            let Some(path) = path else {
                return "--out-state and --out-thresholds write it for `anticoord trace`.".into();
            };
            words.extend([flag.to_owned(), path.display().to_string()]);
        }
        format!("To replay it:\n  anticoord trace {}", words::typed(&words))
    }
}
