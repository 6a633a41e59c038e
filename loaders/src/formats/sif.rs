//! Cytoscape's SIF: `VERTEX KIND NEIGHBOUR…`, or a vertex alone. If the file has tabs, blanks are part
//! of the labels.

use crate::builder::{Builder, Link};
use crate::error::Error;
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;

pub(super) struct Sif;

fn fields(line: &str, has_tabs: bool) -> impl Iterator<Item = &str> {
    line.split(move |c| c == '\t' || (c == ' ' && !has_tabs)).map(str::trim).filter(|field| !field.is_empty())
}

impl Loader for Sif {
    fn name(&self) -> &str {
        "sif"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let has_tabs = probe.text.contains('\t');
        // Some files of that name are plain pairs.
        let has_kinds = || probe.lines(&['#']).any(|line| fields(line, has_tabs).count() > 2);
        if probe.has_extension(&["sif"]) && has_kinds() { Recognition::ByName } else { Recognition::No }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        let (has_tabs, mut is_first) = (input.head().1.contains('\t'), true);
        while let Some(line) = input.next_line()? {
            let fields: Vec<&str> = fields(line.text, has_tabs).collect();
            if fields.is_empty() || line.text.starts_with('#') {
                continue;
            }
            let names_kinds = fields.get(1).is_some_and(|kind| {
                ["interaction", "interaction_type", "type", "relation"].contains(&kind.to_lowercase().as_str())
            });
            if std::mem::take(&mut is_first) && options.header.unwrap_or(names_kinds) {
                continue;
            }
            let added = match fields[..] {
                [lone] => network.vertex(lone).and_then(|vertex| network.keep(vertex)),
                [from, _, ref neighbours @ ..] if !neighbours.is_empty() => {
                    neighbours.iter().try_for_each(|to| network.labelled_edge(from, to, Link::Listed))
                }
                _ => Err("a SIF line is a vertex alone, or a vertex, a kind and neighbours".into()),
            };
            added.map_err(|cause| line.error(cause))?;
        }
        Ok(())
    }
}
