//! Files with a row for each vertex, under the original labels.

use std::fmt::Display;
use std::path::Path;

use super::files::{cells_for, extension, write_text};
use crate::ensemble::ends::{EndTally, ModeEnds};
use crate::error::Result;
use crate::game::Game;
use crate::graph::Graph;

/// Writes `label value…` rows; for a `.csv` with commas. There, or if `needs_header`, the columns'
/// `names` come first.
fn write<V: Display>(
    path: &Path,
    graph: &Graph,
    names: &[String],
    needs_header: bool,
    value: impl Fn(usize, usize) -> V,
) -> Result<()> {
    let separator = match extension(path).as_str() {
        "csv" => ',',
        "tsv" => '\t',
        _ => ' ',
    };
    let cell = cells_for(path);
    write_text(path, |output| {
        if separator == ',' || needs_header {
            writeln!(output, "label{separator}{}", names.join(&separator.to_string()))?;
        }
        (0..graph.vertex_count()).try_for_each(|vertex| {
            write!(output, "{}", cell(graph.labels().get(vertex)))?;
            (0..names.len()).try_for_each(|column| write!(output, "{separator}{}", value(column, vertex)))?;
            writeln!(output)
        })
    })
}

/// Writes configurations as a state file, one column each.
pub(crate) fn write_states(path: &Path, graph: &Graph, configurations: &[Vec<bool>]) -> Result<()> {
    let name = |column: usize| if configurations.len() == 1 { "state".into() } else { format!("state_{column}") };
    let names: Vec<String> = (0..configurations.len()).map(name).collect();
    write(path, graph, &names, false, |column, vertex| u8::from(configurations[column][vertex]))
}

/// Writes named columns of numbers. A lone one needs no header.
pub(crate) fn write_columns(path: &Path, graph: &Graph, columns: &[(&str, &[f64])]) -> Result<()> {
    let names = Vec::from_iter(columns.iter().map(|(name, _)| name.to_string()));
    write(path, graph, &names, names.len() > 1, |column, vertex| columns[column].1[vertex])
}

/// Writes a CSV row for each mode and vertex, with its shares of the finished runs.
pub(crate) fn write_ends(path: &Path, graph: &Graph, tally: &EndTally) -> Result<()> {
    let cell = cells_for(path);
    write_text(path, |output| {
        writeln!(output, "label,mode,runs,share_ones,share_oscillating")?;
        for (mode, ModeEnds { finished, vertices }) in &tally.0 {
            let share =
                |runs: u64| if *finished == 0 { String::new() } else { (runs as f64 / *finished as f64).to_string() };
            for vertex in 0..graph.vertex_count() {
                let (label, ends) =
                    (cell(graph.labels().get(vertex)), vertices.get(vertex).copied().unwrap_or_default());
                writeln!(output, "{label},{mode},{finished},{},{}", share(ends.ones), share(ends.oscillating))?;
            }
        }
        Ok(())
    })
}

/// Writes one label a line.
pub(crate) fn write_labels(path: &Path, graph: &Graph, vertices: &[u32]) -> Result<()> {
    let cell = cells_for(path);
    write_text(path, |output| {
        vertices.iter().try_for_each(|&vertex| writeln!(output, "{}", cell(graph.labels().get(vertex as usize))))
    })
}

/// Writes all that sets the vertices of a game apart, so that the file gives the same game again
/// as `--thresholds`, and where it has those columns as `--stay-thresholds` and `--agents`.
pub(crate) fn write_thresholds(path: &Path, game: &Game) -> Result<()> {
    let columns = [("threshold", true), ("stay", game.has_inertia()), ("coordinating", game.has_coordinating())];
    let names: Vec<String> =
        columns.iter().filter(|(_, is_there)| *is_there).map(|(name, _)| name.to_string()).collect();
    write(path, game.graph(), &names, names.len() > 1, |column, vertex| match names[column].as_str() {
        "coordinating" => game.is_coordinating(vertex).into(),
        name => game.threshold(vertex, name == "stay"),
    })
}
