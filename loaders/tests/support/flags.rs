//! Loads a file as the command line would.

use std::collections::BTreeSet;
use std::path::Path;

use anticoord_loaders::{Network, Options, Registry, Source};

/// `flags` are as on the command line.
pub fn load_source(source: Source, flags: &str) -> Result<Network, String> {
    let (mut options, mut vertices, mut words) = (Options::default(), None, flags.split_whitespace());
    while let Some(flag) = words.next() {
        match flag {
            "--header" => options.header = Some(true),
            "--weights" => options.weights = true,
            "--duplicates" => options.duplicates = words.next().unwrap().parse().unwrap(),
            "--weight-column" => options.weight_column = words.next().map(Into::into),
            "--directed" => options.directed = true,
            "--format" => options.format = words.next().map(Into::into),
            "--member" => options.member = words.next().map(Into::into),
            "--columns" => options.columns = words.next().unwrap().split(',').map(Into::into).collect(),
            "--vertices" => vertices = words.next().map(|name| Source::path(awkward().join(name))),
            _ => panic!("{flag}"),
        }
    }
    Registry::new().load_with_vertices(source, vertices, &options).map_err(|error| error.to_string())
}

pub fn load(bytes: impl Into<Vec<u8>>, flags: &str) -> Result<Network, String> {
    load_source(Source::bytes("file", bytes), flags)
}

pub fn awkward() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/awkward")
}

/// The vertices, and the edges or arcs without repeats. Self-loops count only with weights.
pub fn size(network: &Network) -> (usize, usize) {
    let edges = network.edges.iter().filter(|[a, b]| a != b || network.weights.is_some());
    let pairs = edges.map(|&[a, b]| if network.directed { [a, b] } else { [a.min(b), a.max(b)] });
    (network.labels.len(), pairs.collect::<BTreeSet<_>>().len())
}

/// The edges as `a>b` in the order of the file, or the error.
pub fn read(bytes: impl Into<Vec<u8>>, flags: &str) -> String {
    let spell = |network: Network| {
        let label = |vertex: u32| network.labels.get(vertex as usize);
        network.edges.iter().map(|&[from, to]| format!("{}>{}", label(from), label(to))).collect::<Vec<_>>().join(" ")
    };
    load(bytes, flags).map_or_else(|error| error, spell)
}
