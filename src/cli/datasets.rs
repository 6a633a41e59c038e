//! `anticoord datasets`

use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::console::{aligned, cells, note, progress, say, say_json};
use crate::error::Result;
use crate::graph::datasets::{Dataset, catalogue};
use crate::output::grouped;

/// List or download public networks, for use as dataset:NAME
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord datasets list")]
pub(super) struct Datasets {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show the catalogue
    #[command(after_help = "Example:\n  anticoord datasets list")]
    List,
    /// Download datasets into the cache, check them, and print their paths
    #[command(after_help = "Example:\n  anticoord datasets fetch astroph com-dblp")]
    Fetch {
        /// Names from the catalogue
        #[arg(value_name = "NAME", required = true)]
        names: Vec<String>,
    },
}

pub(super) fn fetch(dataset: &Dataset) -> Result<PathBuf> {
    if !dataset.path()?.exists() {
        note(format!("downloading {}; please cite {}", dataset.url, dataset.citation));
    }
    let mut bar = None;
    dataset.fetch(|received, total| {
        bar.get_or_insert_with(|| progress(total.unwrap_or(0), "bytes")).set_position(received)
    })
}

impl Datasets {
    pub(super) fn run(self, json: bool) -> Result<Exit> {
        let datasets = match &self.action {
            Action::List => catalogue()?,
            Action::Fetch { names } => names.iter().map(|name| Dataset::find(name)).collect::<Result<_>>()?,
        };
        let is_fetch = matches!(self.action, Action::Fetch { .. });
        let (mut rows, mut entries) = (vec![cells!["name", "vertices", "edges", "cached", "citation"]], Vec::new());
        for dataset in &datasets {
            let path = Some(if is_fetch { fetch(dataset)? } else { dataset.path()? })
                .filter(|path| path.exists())
                .map(|path| path.display().to_string());
            rows.push(cells![
                dataset.name,
                grouped(dataset.vertices),
                grouped(dataset.edges),
                if path.is_some() { "yes" } else { "no" },
                dataset.citation
            ]);
            let mut entry = json!(dataset);
            entry["path"] = json!(path);
            entries.push(entry);
        }
        if json {
            say_json(&json!({ "datasets": entries }))
        } else if is_fetch {
            say(entries.iter().filter_map(|entry| entry["path"].as_str()).collect::<Vec<_>>().join("\n"))
        } else {
            say(aligned(&rows, 5))
        }
    }
}
