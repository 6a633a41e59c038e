//! Files with a row for each vertex, under the original labels.

use std::fmt::Display;
use std::path::Path;

use super::files::{cell, extension, write_text};
use crate::error::Result;
use crate::game::Game;
use crate::graph::Graph;

/// Writes `label value…` rows; for a `.csv`, with commas and a header that calls the values `name`.
fn write<V: Display>(
    path: &Path,
    graph: &Graph,
    name: &str,
    columns: usize,
    value: impl Fn(usize, usize) -> V,
) -> Result<()> {
    let separator = match extension(path).as_str() {
        "csv" => ',',
        "tsv" => '\t',
        _ => ' ',
    };
    write_text(path, |output| {
        if separator == ',' {
            let numbered = (0..columns).map(|column| format!(",{name}_{column}"));
            writeln!(output, "label{}", if columns == 1 { format!(",{name}") } else { numbered.collect() })?;
        }
        (0..graph.vertex_count()).try_for_each(|vertex| {
            write!(output, "{}", cell(graph.labels().get(vertex)))?;
            (0..columns).try_for_each(|column| write!(output, "{separator}{}", value(column, vertex)))?;
            writeln!(output)
        })
    })
}

/// Writes configurations as a state file, one column each.
pub(crate) fn write_states(path: &Path, graph: &Graph, configurations: &[Vec<bool>]) -> Result<()> {
    write(path, graph, "state", configurations.len(), |column, vertex| u8::from(configurations[column][vertex]))
}

/// Writes one label a line.
pub(crate) fn write_labels(path: &Path, graph: &Graph, vertices: &[u32]) -> Result<()> {
    write_text(path, |output| {
        vertices.iter().try_for_each(|&vertex| writeln!(output, "{}", cell(graph.labels().get(vertex as usize))))
    })
}

pub(crate) fn write_thresholds(path: &Path, game: &Game) -> Result<()> {
    write(path, game.graph(), "threshold", 1, |_, vertex| game.thresholds()[vertex])
}
