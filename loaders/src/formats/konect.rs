//! KONECT's `out.*` files: `% sym|asym|bip WEIGHTS`, perhaps `% EDGES LEFT RIGHT`, then the edges.

use super::{miscounted, note_attributes};
use crate::builder::{Builder, Link};
use crate::error::Error;
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::number::plain;
use crate::options::Options;
use crate::weights::Weight;

pub(super) struct Konect;

fn structure(line: &str) -> Option<&str> {
    line.trim().strip_prefix('%')?.split_whitespace().next().filter(|word| ["sym", "asym", "bip"].contains(word))
}

fn counts(line: &str) -> Option<[u64; 3]> {
    line.trim().strip_prefix('%')?.split_whitespace().map(plain).collect::<Option<Vec<_>>>()?.try_into().ok()
}

impl Loader for Konect {
    fn name(&self) -> &str {
        "konect"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        if probe.lines(&[]).next().and_then(structure).is_some() { Recognition::ByContent } else { Recognition::No }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        let weight_column = options.weight_column.as_deref().map_or(Some(3), plain);
        let Some(fields_before_weight) = weight_column.and_then(|column| (column as usize).checked_sub(3)) else {
            return Err(input.error("KONECT's columns have no names; --weight-column takes a position from 3"));
        };
        let (mut link, mut sides) = (Link::Listed, ["", ""]);
        let (mut declared, mut edges, mut has_weights) = (None, 0, false);
        while let Some(line) = input.next_line()? {
            if edges == 0 {
                match structure(line.text) {
                    Some("bip") => (link, sides) = (Link::Undirected, ["L", "R"]),
                    Some("asym") => link = Link::Directed,
                    Some(_) => link = Link::Undirected,
                    None => declared = declared.or(counts(line.text).map(|counts| (line.number, counts))),
                }
            }
            let mut fields =
                line.text.split(|c: char| c.is_whitespace() || c == ',').filter(|field| !field.is_empty()).peekable();
            if fields.peek().is_none_or(|first| first.starts_with('%')) {
                continue;
            }
            let mut end = |side: usize| {
                let number = match declared {
                    Some((_, counts)) => line.index(fields.next(), counts[side + 1])?,
                    None => line.natural(fields.next(), "a vertex number")?,
                };
                network.prefixed(sides[side], number).map_err(|cause| line.error(cause))
            };
            let (from, to) = (end(0)?, end(1)?);
            // A comma ends a field here, so a decimal one would cut the weight short.
            if options.wants_weights()
                && line.text.contains(',')
                && line.text.split_whitespace().count() > 2
                && !line.text.contains(", ")
            {
                return Err(line.error("a comma among blanks could be a decimal one; write weights with a point"));
            }
            let weight = fields.nth(fields_before_weight);
            Weight::read(options, weight, line.number)
                .and_then(|weight| network.add(from, to, link, weight))
                .map_err(|cause| line.error(cause))?;
            has_weights |= weight.is_some();
            edges += 1;
        }
        if let Some((line, [declared, left, right])) = declared {
            if declared != edges {
                return Err(input.error_at(line, miscounted("edges", declared, edges)));
            }
            let kept =
                network.keep_declared(sides[0], 1..=left).and_then(|()| network.keep_declared(sides[1], 1..=right));
            kept.map_err(|cause| input.error_at(line, cause))?;
        }
        if sides[0] != sides[1] {
            input.note("the network is bipartite: its sides are labelled L1, L2, … and R1, R2, …");
        }
        if has_weights {
            note_attributes(input, options);
        }
        Ok(())
    }
}
