//! One file per format.

mod declared;
mod dimacs;
mod edge_ends;
mod edge_heading;
mod edge_list;
mod gml;
mod graphml;
mod konect;
mod matrix_market;
mod metis;
mod pajek;
mod plugin;

pub(crate) use plugin::Plugin;

use crate::loader::Loader;

const WEIGHTS_IGNORED: &str = "weights and other edge attributes are ignored";

pub(crate) fn built_in() -> Vec<Box<dyn Loader>> {
    vec![
        Box::new(edge_list::EdgeList),
        Box::new(metis::Metis),
        Box::new(dimacs::Dimacs),
        Box::new(konect::Konect),
        Box::new(pajek::Pajek),
        Box::new(gml::Gml),
        Box::new(graphml::GraphMl),
        Box::new(matrix_market::MatrixMarket),
    ]
}

/// The loader that another common name stands for.
pub(crate) fn main_name(alias: &str) -> Option<&'static str> {
    match alias.to_lowercase().as_str() {
        "snap" | "csv" | "tsv" | "edges" => Some("edgelist"),
        "matrix-market" | "matrixmarket" => Some("mtx"),
        _ => None,
    }
}

/// The cause for a header's count that the body does not bear out.
fn miscounted(what: &str, declared: u64, found: u64) -> String {
    let hint = if found < declared { "; it may be truncated" } else { "" };
    format!("the header declares {declared} {what}, but the file has {found}{hint}")
}
