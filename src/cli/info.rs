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
        let mut facts = json!({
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
        facts["weighted"] = graph.is_weighted().into();
        if graph.is_weighted() {
            let weights = || graph.weighed_edges().map(|(_, units)| i64::from(units));
            let decimal = |units: Option<i64>| json!(units.map(|units| graph.in_decimal(units)));
            (facts["min_weight"], facts["max_weight"]) = (decimal(weights().min()), decimal(weights().max()));
            (facts["total_weight"], facts["weight_unit"]) = (decimal(Some(weights().sum())), decimal(Some(1)));
            facts["negative_edges"] = weights().filter(|&units| units < 0).count().into();
            facts["self_loops"] = graph.self_loops().into();
        }
        if json {
            return say_json(&facts);
        }
        let shown = |name: &str, value: &serde_json::Value| match (value.as_str(), value.as_f64()) {
            (Some(text), _) => text.to_owned(),
            (_, Some(mean)) if name == "mean_degree" => format!("{mean:.2}"),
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
