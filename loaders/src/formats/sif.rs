//! Cytoscape's SIF: `VERTEX KIND NEIGHBOUR…`, or a vertex alone. If the file has tabs, blanks are part
//! of the labels. In a signed network the kind is the weight.

use super::{has_snap_heading, note_attributes, refuse_weight_column};
use crate::builder::{Builder, Link};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::number::is_number;
use crate::options::{LabelRule, Options};
use crate::weights::Weight;

pub(super) struct Sif;

fn fields(line: &str, has_tabs: bool) -> impl Iterator<Item = &str> {
    line.split(move |c| c == '\t' || (c == ' ' && !has_tabs)).map(str::trim).filter(|field| !field.is_empty())
}

/// The weight that a kind of relation stands for.
fn sign(kind: &str) -> Option<&str> {
    let is = |marks: [&str; 2], stems: [&str; 2]| {
        let starts_with = |stem: &&str| kind.get(..stem.len()).is_some_and(|start| start.eq_ignore_ascii_case(stem));
        marks.contains(&kind) || stems.iter().any(starts_with)
    };
    if is_number(kind) {
        Some(kind)
    } else if is(["+", "->"], ["activat", "stimulat"]) {
        Some("1")
    } else {
        is(["-", "-|"], ["inhibit", "repress"]).then_some("-1")
    }
}

fn weight(options: &Options, kind: &str, line: u64) -> Result<Option<Weight>, String> {
    Weight::read(options, sign(kind), line).map_err(|cause| match sign(kind) {
        Some(_) => cause,
        None => format!("the kind {} is no weight; write a number, activates or inhibits", quoted(kind)),
    })
}

impl Loader for Sif {
    fn name(&self) -> &str {
        "sif"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let has_tabs = probe.text.contains('\t');
        // Some files of that name are plain pairs.
        let has_kinds = || probe.lines(&['#']).any(|line| fields(line, has_tabs).count() > 2);
        if probe.has_extension(&["sif"]) && has_kinds() && !has_snap_heading(probe) {
            Recognition::ByName
        } else {
            Recognition::No
        }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        refuse_weight_column(input, options)?;
        let (has_tabs, mut is_first, mut has_signs) = (input.head().1.contains('\t'), true, false);
        // Under a header, as from Pathway Commons, the columns after the third are attributes.
        let (mut width, mut guessed_header) = (usize::MAX, None);
        while let Some(line) = input.next_line()? {
            let fields: Vec<&str> = fields(line.text, has_tabs).take(width).collect();
            if fields.is_empty() || line.text.starts_with('#') {
                continue;
            }
            let names_kinds = || {
                fields.get(1).is_some_and(|kind| {
                    let names = ["interaction", "interaction_type", "type", "relation", "sign", "weight"];
                    names.contains(&kind.to_lowercase().as_str())
                })
            };
            if std::mem::take(&mut is_first) && options.header.unwrap_or_else(names_kinds) {
                if let Some(name) = fields.iter().skip(3).find(|name| name.eq_ignore_ascii_case("weight"))
                    && options.wants_weights()
                {
                    return Err(
                        line.error(format!("a SIF has its weights in column 2; --columns 1,3 reads those in `{name}`"))
                    );
                }
                guessed_header = options.header.is_none().then_some(line.number);
                width = if fields.len() > 3 { 3 } else { width };
                continue;
            }
            let added = match fields[..] {
                [lone] => network.keep_labelled(lone).map(drop),
                [_, _, to, score] if is_number(score) && !is_number(to) && options.labels != LabelRule::Text => {
                    Err("the last field could be a weight or a neighbour; --columns 1,3 reads edges with attributes, and --labels text neighbours".into())
                }
                [from, kind, ref neighbours @ ..] if !neighbours.is_empty() => {
                    has_signs = has_signs || sign(kind).is_some();
                    weight(options, kind, line.number).and_then(|weight| {
                        neighbours.iter().try_for_each(|to| network.add_labelled([from, to], Link::Listed, weight))
                    })
                }
                _ => Err("a SIF line is a vertex alone, or a vertex, a kind and neighbours".into()),
            };
            added.map_err(|cause| line.error(cause))?;
        }
        if has_signs {
            note_attributes(input, options);
        }
        if let Some(line) = guessed_header {
            input.note(format!("line {line} is read as a header; --no-header makes it a row"));
        }
        Ok(())
    }
}
