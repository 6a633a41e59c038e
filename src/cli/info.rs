//! `anticoord info`

use serde_json::json;

use super::Exit;
use super::console::{aligned, cells, say, say_json};
use super::options::GraphArgs;
use crate::error::Result;
use crate::output::graph::isolated;

/// Describe a graph as it was read
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord info ba:n=100000,m=5,seed=1")]
pub(super) struct Info {
    #[command(flatten)]
    graph: GraphArgs,
}

impl Info {
    pub(super) fn run(self, json: bool) -> Result<Exit> {
        let graph = self.graph.reading.load(&self.graph.graph)?;
        let (components, degrees) =
            (graph.components(), || (0..graph.vertex_count()).map(|vertex| graph.watched(vertex).len()));
        let facts = json!({
            "vertices": graph.vertex_count(),
            "edges": graph.edge_count(),
            "directed": graph.is_directed(),
            "self_loops_dropped": graph.self_loops_dropped(),
            "duplicates_dropped": graph.duplicates_dropped(),
            "isolated_vertices": isolated(&graph).count(),
            "components": components.rows(),
            "largest_component": (0..components.rows()).map(|row| components.row(row).len()).max(),
            "min_degree": degrees().min(),
            "mean_degree": graph.arc_count() as f64 / graph.vertex_count() as f64,
            "max_degree": degrees().max(),
            "format": graph.format().unwrap_or("generated"),
            "graph_sha256": graph.digest(),
        });
        if json {
            return say_json(&facts);
        }
        let shown = |value: &serde_json::Value| match value {
            serde_json::Value::String(text) => text.clone(),
            _ => value
                .as_f64()
                .filter(|_| value.is_f64())
                .map_or_else(|| value.to_string(), |number| format!("{number:.2}")),
        };
        let rows: Vec<_> = facts
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, value)| cells![name.replace('_', " "), shown(value)])
            .collect();
        say(aligned(&rows, 2))
    }
}
