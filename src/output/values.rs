//! Files with values for each vertex, under the original labels.

use std::path::Path;

use crate::base::error::Result;
use crate::base::files::{extension, write_text};
use crate::model::game::Game;
use crate::model::graph::Graph;
use crate::output::escape::cells_for;
use crate::studies::ensemble::ends::VertexTable;
use crate::studies::phase::{Basins, Space};
use crate::studies::steer::{Effect, Ranking};

/// Between the cells of a file of values, by the ending of its name.
pub(super) fn separator_for(path: &Path) -> char {
    match extension(path).as_str() {
        "csv" => ',',
        "tsv" => '\t',
        _ => ' ',
    }
}

/// Writes named columns of numbers, as `label value…` rows. A single column has no header, except in a `.csv`.
pub(crate) fn write_columns(path: &Path, graph: &Graph, columns: &[(&str, impl AsRef<[f64]>)]) -> Result<()> {
    let (separator, cell) = (separator_for(path), cells_for(path));
    write_text(path, |output| {
        if separator == ',' || columns.len() > 1 {
            writeln!(
                output,
                "label{}",
                String::from_iter(columns.iter().map(|(name, _)| format!("{separator}{name}")))
            )?;
        }
        (0..graph.vertex_count()).try_for_each(|vertex| {
            write!(output, "{}", cell(graph.labels().get(vertex)))?;
            columns.iter().try_for_each(|(_, values)| write!(output, "{separator}{}", values.as_ref()[vertex]))?;
            writeln!(output)
        })
    })
}

/// Writes a CSV row for each mode and vertex.
pub(crate) fn write_by_vertex(path: &Path, graph: &Graph, table: VertexTable) -> Result<()> {
    let cell = cells_for(path);
    write_text(path, |output| {
        writeln!(output, "label,mode,runs,{}", table.columns().join(","))?;
        table.rows().try_for_each(|(vertex, mode, runs, values)| {
            let values =
                Vec::from_iter(values.iter().map(|value| value.map(|own| own.to_string()).unwrap_or_default()));
            writeln!(output, "{},{mode},{runs},{}", cell(graph.labels().get(vertex)), values.join(","))
        })
    })
}

/// Writes a CSV row for each configuration of each attractor, with a column for each vertex.
pub(crate) fn write_attractors(path: &Path, space: &Space, found: &Basins) -> Result<()> {
    const OWN: [&str; 4] = ["attractor", "size", "period", "step"];
    let (graph, cell) = (space.game().graph(), cells_for(path));
    // No two columns may have one name, and the vertices keep theirs.
    let own = OWN.map(|name| {
        let mut name = name.to_owned();
        while graph.labels().find(&name).is_some() {
            name.insert(0, '_');
        }
        name
    });
    write_text(path, |output| {
        write!(output, "{}", own.join(","))?;
        (0..graph.vertex_count()).try_for_each(|vertex| write!(output, ",{}", cell(graph.labels().get(vertex))))?;
        for (rank, attractor) in found.attractors.iter().enumerate() {
            for (step, states) in space.cycle(attractor).enumerate() {
                write!(output, "\n{rank},{},{},{step}", attractor.size, attractor.period)?;
                states.into_iter().try_for_each(|state| output.write_all(if state { b",1" } else { b",0" }))?;
            }
        }
        writeln!(output)
    })
}

/// Writes a CSV row for each candidate, in the order of the ranking.
pub fn write_ranking(path: &Path, graph: &Graph, ranking: &Ranking) -> Result<()> {
    let cell = cells_for(path);
    write_text(path, |output| {
        writeln!(output, "label,degree,effect,ci95_low_effect,ci95_high_effect,changed,runs")?;
        ranking.effects.iter().try_for_each(|Effect { vertex, effect, ci95_effect, changed, runs }| {
            let (label, degree) = (cell(graph.labels().get(*vertex as usize)), graph.watchers(*vertex as usize).len());
            let values = [*effect, ci95_effect.map(|ends| ends[0]), ci95_effect.map(|ends| ends[1]), *changed];
            let values = values.map(|value| value.map(|own| own.to_string()).unwrap_or_default());
            writeln!(output, "{label},{degree},{},{runs}", values.join(","))
        })
    })
}

/// Writes one label a line.
pub fn write_labels(path: &Path, graph: &Graph, vertices: &[u32]) -> Result<()> {
    let cell = cells_for(path);
    write_text(path, |output| {
        vertices.iter().try_for_each(|&vertex| writeln!(output, "{}", cell(graph.labels().get(vertex as usize))))
    })
}

/// All that sets the vertices of a game apart: their thresholds, and any stay thresholds and agents.
pub fn threshold_columns(game: &Game) -> Vec<(&'static str, Vec<f64>)> {
    let column = |value: &dyn Fn(usize) -> f64| (0..game.graph().vertex_count()).map(value).collect();
    let mut columns = vec![("threshold", column(&|vertex| game.threshold(vertex, false)))];
    if game.has_inertia() {
        columns.push(("stay", column(&|vertex| game.threshold(vertex, true))));
    }
    if game.has_coordinating() {
        columns.push(("coordinating", column(&|vertex| game.is_coordinating(vertex).into())));
    }
    columns
}

/// Writes a file that gives the same game again as `--thresholds`, and where it has those columns as
/// `--stay-thresholds` and `--agents`.
pub(crate) fn write_thresholds(path: &Path, game: &Game) -> Result<()> {
    write_columns(path, game.graph(), &threshold_columns(game))
}
