//! `anticoord info`

use super::Exit;
use super::console::{aligned, cells, say, say_json};
use super::options::GraphArgs;
use crate::base::error::Result;
use crate::model::graph::facts::facts;

/// Describe a graph as it was read
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord info ba:n=100000,m=5,seed=1")]
pub(super) struct Info {
    #[command(flatten)]
    graph: GraphArgs,
}

impl Info {
    pub(super) fn run(self, json: bool) -> Result<Exit> {
        let facts = facts(&self.graph.reading.load(&self.graph.graph)?);
        if json {
            return say_json(&facts);
        }
        let shown = |name: &str, value: &serde_json::Value| match (value.as_str(), value.as_f64()) {
            (Some(text), _) => text.to_owned(),
            (_, Some(mean)) if name == "mean_degree" => format!("{mean:.2}"),
            (_, Some(share)) if name == "reciprocity" => format!("{share:.4}"),
            (_, Some(number)) => number.to_string(),
            _ => value.to_string(),
        };
        let rows: Vec<_> = facts
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, value)| cells![name.replace('_', " "), shown(name, value)])
            .collect();
        say(aligned(&rows, 2))
    }
}
