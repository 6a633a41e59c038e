//! One file per format.

mod adjacency_list;
mod count_line;
mod declared;
mod dimacs;
pub(crate) mod edge_ends;
pub(crate) mod edge_evidence;
mod edge_heading;
mod edge_leftovers;
mod edge_list;
pub(crate) mod edge_weights;
mod gexf;
mod gml;
mod graphml;
mod konect;
pub(crate) mod matrix;
pub(crate) mod matrix_frame;
mod matrix_market;
mod metis;
mod node_link;
mod pajek;
mod plugin;
pub(crate) mod refusals;
mod sif;
mod xml;

pub(crate) use plugin::Plugin;

use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe};
use crate::options::Options;

/// The edge attributes that are taken for weights, the likelier first. Newman's GML files say `value`.
const WEIGHT_ATTRIBUTES: [&str; 2] = ["weight", "value"];

/// The formats of the first release. Of two loaders that are equally sure, the later one reads a file.
pub(crate) fn first() -> Vec<Box<dyn Loader>> {
    vec![
        Box::new(edge_list::EdgeList::Plain),
        Box::new(metis::Metis),
        Box::new(dimacs::Dimacs::Classic),
        Box::new(konect::Konect),
        Box::new(pajek::Pajek),
        Box::new(gml::Gml),
        Box::new(graphml::GraphMl),
        Box::new(matrix_market::MatrixMarket),
    ]
}

/// The formats added since, whose names plugins may have taken.
pub(crate) fn newer() -> Vec<Box<dyn Loader>> {
    vec![
        Box::new(edge_list::EdgeList::Gset),
        Box::new(edge_list::EdgeList::Workbook),
        Box::new(edge_list::EdgeList::Topo),
        Box::new(dimacs::Dimacs::Pace),
        Box::new(matrix::Matrix),
        Box::new(adjacency_list::AdjacencyList),
        Box::new(sif::Sif),
        Box::new(node_link::NodeLink),
        Box::new(gexf::Gexf),
    ]
}

/// The formats whose vertices can have attributes.
pub(crate) fn with_attributes() -> [&'static dyn Loader; 4] {
    [&graphml::GraphMl, &gml::Gml, &gexf::Gexf, &node_link::NodeLink]
}

/// Whether a format has no way to declare an isolated vertex.
pub(crate) fn lists_edges_alone(format: &str) -> bool {
    ["edgelist", "xlsx", "topo"].contains(&format)
}

/// The loader that another common name stands for.
pub(crate) fn main_name(alias: &str) -> Option<&'static str> {
    match alias.to_lowercase().as_str() {
        "snap" | "csv" | "tsv" | "edges" => Some("edgelist"),
        "matrix-market" | "matrixmarket" => Some("mtx"),
        _ => None,
    }
}

pub(crate) const WEIGHTS_IGNORED: &str = "weights and other edge attributes are ignored; --weights reads the weights";

/// For a file whose edges have more than their ends.
pub(crate) fn note_attributes(input: &mut Input, options: &Options) {
    if !options.wants_weights() {
        input.note(WEIGHTS_IGNORED);
    }
}

/// For a format with one place for a weight.
fn refuse_weight_column(input: &Input, options: &Options) -> Result<(), Error> {
    let cause = "this format has one weight for each edge; pass --weights in place of --weight-column";
    if options.weight_column.is_some() { Err(input.error(cause)) } else { Ok(()) }
}

/// The attribute that holds the weights, given those that the edges have.
fn weight_attribute(options: &Options, present: &[&str]) -> Result<String, String> {
    let wanted = options.weight_column.as_deref().map_or(WEIGHT_ATTRIBUTES.to_vec(), |name| vec![name.trim()]);
    let find = |name: &&str| {
        present.iter().find(|other| *other == name).or(present.iter().find(|other| other.eq_ignore_ascii_case(name)))
    };
    // Any other attribute could be the weight that the user means.
    let is_structural =
        |name: &&str| ["id", "key", "source", "target", "from", "to", "data", "directed"].contains(name);
    let absent = (options.may_count_repeats() && present.iter().all(is_structural)).then_some(&wanted[0]);
    wanted.iter().find_map(find).or(absent).map(|name| name.to_string()).ok_or_else(|| {
        let others: Vec<String> = present.iter().take(10).map(|name| quoted(name)).collect();
        let remedy = match others.is_empty() {
            true => "give every edge one, or leave out --weights".into(),
            false => format!("--weight-column chooses among {}", others.join(", ")),
        };
        format!("the edge has no weight, since it has no attribute {}; {remedy}", quoted(wanted[0]))
    })
}

/// The cause for a header's count that the body does not bear out.
fn miscounted(what: &str, declared: u64, found: u64) -> String {
    let hint = if found < declared { "; it may be truncated" } else { "" };
    format!("the header declares {declared} {what}, but the file has {found}{hint}")
}

/// Whether it calls itself an edge list as SNAP's do, and those that anticoord writes under any name.
fn has_snap_heading(probe: &Probe<'_>) -> bool {
    probe.text.contains("# FromNodeId")
}
