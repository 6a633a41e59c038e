//! `anticoord convert`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::Exit;
use super::console::{counted, note};
use super::options::{GraphArgs, StateArgs};
use super::outputs::{Content, Outputs, report};
use crate::error::{Error, Result, ensure};
use crate::output::graph::{self, Format};

/// Write any graph as an edge list, CSV, Matrix Market or GraphML
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord convert ws:n=1000,degree=6,seed=1 ring.graphml")]
pub(super) struct Convert {
    #[command(flatten)]
    graph: GraphArgs,
    /// The file to write, gzipped if it ends in .gz; - for standard output
    #[arg(help_heading = None)]
    out: PathBuf,
    /// The format to write [default: from the ending .csv, .mtx or .graphml; otherwise an edge list]
    #[arg(long, value_name = "FORMAT", help_heading = None)]
    to: Option<Format>,
    /// Add the states in FILE as the vertex attribute `state`, for Gephi; GraphML only
    #[arg(long, value_name = "FILE", help_heading = None)]
    state: Option<PathBuf>,
    #[command(flatten, next_help_heading = None)]
    states: StateArgs,
}

pub(super) fn format_of(path: &Path) -> Result<Format> {
    Format::of(path).ok_or_else(|| {
        Error::Invalid(format!(
            "{}: that format is not written; end the name in .txt, .csv, .mtx or .graphml",
            path.display()
        ))
    })
}

impl Convert {
    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        let format = self.to.map_or_else(|| format_of(&self.out), Ok)?;
        ensure!(
            self.state.is_none() || format == Format::Graphml,
            "only GraphML holds --state; end the name in .graphml"
        );
        outputs
            .spare(self.graph.files().chain(self.state.as_deref()))
            .claim(Some(&self.out), Content::Graph(format))?;
        let graph = self.graph.load()?;
        let states = self.state.as_deref().map(|path| self.states.one_state(path, &graph)).transpose()?;
        graph::write(&self.out, format, &graph, states.as_deref())?;
        let isolated = graph::isolated(&graph).count();
        if isolated > 0 && matches!(format, Format::Edgelist | Format::Csv) {
            note(format!(
                "{} written as a self-loop, which anticoord drops on reading",
                counted(isolated, "isolated vertex is", "isolated vertices are each")
            ));
        }
        let (vertices, edges) = (graph.vertex_count(), graph.edge_count());
        let words = format!(
            "Wrote {} and {} to {}.",
            counted(vertices, "vertex", "vertices"),
            counted(edges, "edge", "edges"),
            self.out.display()
        );
        report(
            if json { format!("{:#}", json!({ "vertices": vertices, "edges": edges })) } else { words },
            [&Some(self.out)],
        )
    }
}
