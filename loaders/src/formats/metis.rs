//! METIS: `VERTICES EDGES [FORMAT [WEIGHTS]]`, then line i lists the neighbours of vertex i.

use std::collections::HashMap;

use super::{miscounted, note_attributes, refuse_weight_column};
use crate::builder::{Builder, Link};
use crate::caps;
use crate::error::Error;
use crate::input::{Input, Line};
use crate::loader::{Loader, Probe, Recognition};
use crate::number::plain;
use crate::options::Options;
use crate::weights::Weight;

pub(super) struct Metis;

struct Header {
    line: u64,
    vertices: u64,
    edges: u64,
    /// The size and the weights of a vertex, which stand before its neighbours.
    leading_fields: u64,
    edge_weights: bool,
}

impl Header {
    fn read(line: &Line) -> Result<Self, Error> {
        let mut fields = line.text.split_whitespace();
        let vertices = line.natural(fields.next(), "the number of vertices")?;
        let edges = line.natural(fields.next(), "the number of edges")?;
        let format = line.natural(fields.next().or(Some("0")), "the format code")?;
        let weights = line.natural(fields.next().or(Some("1")), "the number of vertex weights")?;
        if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&format) {
            return Err(line.error(format!(
                "{format} is not a METIS format code; if this is an edge list, pass --format edgelist"
            )));
        } else if vertices > caps::VERTICES {
            return Err(line.error(format!("{vertices} vertices are more than the limit of {}", caps::VERTICES)));
        }
        let leading_fields = (format / 100).saturating_add(format / 10 % 10 * weights);
        Ok(Self { line: line.number, vertices, edges, leading_fields, edge_weights: format % 10 == 1 })
    }
}

/// Whether the first lines are adjacency lists that agree with the header and with each other.
fn reads_as_adjacency(probe: &Probe) -> Option<bool> {
    let whole_lines = &probe.text[..probe.text.rfind('\n')?];
    let numbers = |line: &str| line.split_whitespace().map(plain).collect::<Option<Vec<_>>>();
    let rows: Vec<Vec<u64>> =
        whole_lines.split('\n').filter(|line| !line.starts_with('%')).map(numbers).collect::<Option<_>>()?;
    let (header, lists) = rows.split_first()?;
    let (&[vertices, _] | &[vertices, _, 0]) = &header[..] else { return None };
    let lists_back = |vertex: u64, other: &u64| {
        (1..=vertices).contains(other)
            && *other != vertex
            && lists.get(*other as usize - 1).is_none_or(|list| list.contains(&vertex))
    };
    let is_ragged = lists.iter().any(|list| !list.is_empty() && list.len() != header.len());
    let fits = lists
        .iter()
        .zip(1..)
        .all(|(list, vertex)| list.iter().all(|other| vertex <= vertices && lists_back(vertex, other)));
    Some(is_ragged && fits && lists.len() >= 3)
}

impl Loader for Metis {
    fn name(&self) -> &str {
        "metis"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let is_header = |line: &str| {
            (2..=4).contains(&line.split_whitespace().count())
                && line.split_whitespace().all(|f| f.parse::<u64>().is_ok())
        };
        let is_named = probe.has_extension(&["graph", "metis"]) && probe.lines(&['%']).next().is_some_and(is_header);
        if is_named || reads_as_adjacency(probe) == Some(true) { Recognition::ByName } else { Recognition::No }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        refuse_weight_column(input, options)?;
        let header = loop {
            let Some(line) = input.next_line()? else { return Err(input.error("the METIS header is missing")) };
            if !line.text.trim().is_empty() && !line.text.trim_start().starts_with('%') {
                break Header::read(&line)?;
            }
        };
        // Each edge stands under both its ends: as a lower and as a higher vertex's.
        let (mut upward, mut downward) = (Vec::new(), Vec::new());
        let (mut vertex, mut loops, mut upward_weights) = (0, 0, HashMap::new());
        while let Some(line) = input.next_line()? {
            if line.text.trim_start().starts_with('%') || (vertex == header.vertices && line.text.trim().is_empty()) {
                continue;
            } else if vertex == header.vertices {
                return Err(line.error(format!(
                    "more lines than the {vertex} declared vertices; if this is an edge list, pass --format edgelist"
                )));
            }
            vertex += 1;
            let own = network
                .numbered(vertex)
                .and_then(|own| network.keep(own).map(|()| own))
                .map_err(|cause| line.error(cause))?;
            let mut fields = line.text.split_whitespace();
            for _ in 0..header.leading_fields {
                line.natural(fields.next(), "the vertex weight")?;
            }
            while let Some(field) = fields.next() {
                let other = line.index(Some(field), header.vertices)?;
                let missing = || line.error(format!("the edge to vertex {other} has no weight"));
                let field = header.edge_weights.then(|| fields.next().ok_or_else(missing)).transpose()?;
                let weight = Weight::read(options, field, line.number).map_err(|cause| line.error(cause))?;
                if other < vertex {
                    if upward_weights
                        .remove(&[other, vertex])
                        .is_some_and(|earlier| Some(earlier) != weight.map(Weight::value))
                    {
                        return Err(
                            line.error(format!("the edge to vertex {other} has another weight under that vertex"))
                        );
                    }
                    downward.push([other as u32, vertex as u32]);
                    continue;
                } else if other > vertex {
                    upward.push([vertex as u32, other as u32]);
                    upward_weights.extend(weight.map(|weight| ([vertex, other], weight.value())));
                } else {
                    loops += 1;
                }
                network
                    .numbered(other)
                    .and_then(|other| network.add(own, other, Link::Undirected, weight))
                    .map_err(|cause| line.error(cause))?;
            }
        }
        // A last vertex with no neighbours is a blank last line, which editors strip.
        let edges = upward.len() as u64;
        if vertex < header.vertices && edges != header.edges {
            return Err(input.error_at(header.line, miscounted("vertices", header.vertices, vertex)));
        } else if let Some([low, high]) = one_sided(upward, downward) {
            return Err(input
                .error_at(header.line, format!("the edge between {low} and {high} is listed under only one of them")));
        } else if !(edges..=edges + loops).contains(&header.edges) {
            return Err(input.error_at(header.line, miscounted("edges", header.edges, edges)));
        } else if vertex < header.vertices {
            network
                .keep_declared("", vertex + 1..=header.vertices)
                .map_err(|cause| input.error_at(header.line, cause))?;
            input.note(format!(
                "the lines end at vertex {vertex} of {}; the rest are read as isolated",
                header.vertices
            ));
        }
        if header.edge_weights || header.leading_fields > 0 {
            note_attributes(input, options);
        }
        Ok(())
    }
}

/// An edge in one list and not in the other.
fn one_sided(mut upward: Vec<[u32; 2]>, mut downward: Vec<[u32; 2]>) -> Option<[u32; 2]> {
    upward.sort_unstable();
    downward.sort_unstable();
    let differing = upward.iter().zip(&downward).find(|(up, down)| up != down).map(|(up, down)| *up.min(down));
    differing.or(upward.get(downward.len()).or(downward.get(upward.len())).copied())
}
