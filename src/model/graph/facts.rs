//! What `info` says of a graph.

use serde_json::{Value, json};

use super::Graph;

/// Its size, degrees, components and weights, by name.
pub fn facts(graph: &Graph) -> Value {
    let components = graph.components();
    let degrees = || (0..graph.vertex_count()).map(|vertex| graph.watched(vertex).len());
    let mut facts = json!({
        "vertices": graph.vertex_count(),
        "edges": graph.edge_count(),
        "directed": graph.is_directed(),
        "self_loops_dropped": graph.self_loops_dropped(),
        "duplicates_dropped": graph.duplicates_dropped(),
        "isolated_vertices": graph.isolated().count(),
        "components": components.rows(),
        "largest_component": (0..components.rows()).map(|row| components.row(row).len()).max(),
        "min_degree": degrees().min(),
        "mean_degree": graph.arc_count() as f64 / graph.vertex_count() as f64,
        "max_degree": degrees().max(),
        "format": graph.format().unwrap_or("generated"),
        "graph_sha256": graph.digest(),
        "weighted": graph.is_weighted(),
    });
    if graph.is_directed() {
        facts["reciprocity"] = json!(graph.reciprocity());
        facts["largest_strong_component"] = graph.largest_strong_component().into();
    }
    if graph.is_weighted() {
        let weights = || graph.weighed_edges().map(|(_, units)| i64::from(units));
        let decimal = |units: Option<i64>| json!(units.map(|units| graph.in_decimal(units)));
        (facts["min_weight"], facts["max_weight"]) = (decimal(weights().min()), decimal(weights().max()));
        (facts["total_weight"], facts["weight_unit"]) = (decimal(Some(weights().sum())), decimal(Some(1)));
        facts["negative_edges"] = weights().filter(|&units| units < 0).count().into();
        facts["self_loops"] = graph.self_loops().into();
    }
    facts
}
