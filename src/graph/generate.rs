//! Seeded graph generators, each linear in the size of its result.
//!
//! A specification gives the same graph on every platform and in every release: the random words
//! are xoshiro256++, and [`Random`] turns them into choices itself.

use rustc_hash::FxHashSet;

use super::{Graph, MOST_EDGES, MOST_VERTICES};
use crate::error::{Error, Result, ensure};
use crate::support::memory;
use crate::support::random::Random;

type Edges = Vec<[u32; 2]>;

/// Each generator's name, an example, and its parameters.
const GENERATORS: [(&str, &str, &[&str]); 9] = [
    ("gnp", "gnp:n=10000,degree=20,seed=1", &["n", "degree", "p", "seed"]),
    ("ba", "ba:n=10000,m=10,seed=1", &["n", "m", "degree", "seed"]),
    ("ws", "ws:n=10000,degree=20,rewire=0.1,seed=1", &["n", "degree", "rewire", "seed"]),
    ("complete", "complete:n=10", &["n"]),
    ("cycle", "cycle:n=10", &["n"]),
    ("path", "path:n=10", &["n"]),
    ("star", "star:n=10", &["n"]),
    ("grid", "grid:rows=10,cols=20", &["rows", "cols"]),
    ("torus", "torus:rows=10,cols=20", &["rows", "cols"]),
];

/// Whether `text` starts with a generator's name and a colon.
pub(crate) fn is_generator(text: &str) -> bool {
    text.split_once(':').is_some_and(|(name, _)| GENERATORS.iter().any(|generator| generator.0 == name))
}

pub(crate) fn generator_names() -> String {
    GENERATORS.map(|generator| generator.0).join(", ")
}

impl Graph {
    /// Generates a graph from a specification such as `gnp:n=10000,degree=20,seed=1`.
    ///
    /// The generators are `gnp`, `ba`, `ws`, `complete`, `cycle`, `path`, `star`, `grid` and `torus`;
    /// docs/commands.md lists their parameters.
    ///
    /// ```
    /// let grid = anticoord::Graph::generate("grid:rows=3,cols=4", false)?;
    /// assert_eq!((grid.vertex_count(), grid.edge_count()), (12, 17));
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn generate(specification: &str, directed: bool) -> Result<Self> {
        let (name, parameters) = specification.split_once(':').unwrap_or((specification, ""));
        let Some(&(_, example, known)) = GENERATORS.iter().find(|generator| generator.0 == name) else {
            return Err(Error::Invalid(format!("`{name}` is not a generator; they are {}", generator_names())));
        };
        let built = Parameters::parse(parameters, known).and_then(|parameters| edges(name, &parameters, directed));
        let (vertices, edges) =
            built.map_err(|cause| Error::Invalid(format!("{specification}: {cause} (for example {example})")))?;
        Self::numbered(vertices as usize, &edges, directed)
    }
}

struct Parameters<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Parameters<'a> {
    fn parse(text: &'a str, known: &[&str]) -> Result<Self> {
        let mut pairs = Self(Vec::new());
        for pair in text.split(',').filter(|pair| !pair.trim().is_empty()) {
            let (key, value) = pair.split_once('=').map_or((pair, ""), |(key, value)| (key.trim(), value.trim()));
            ensure!(known.contains(&key), "`{key}` is not one of its parameters, {}", known.join(", "));
            ensure!(!pairs.has(key), "{key} is given twice");
            pairs.0.push((key, value));
        }
        Ok(pairs)
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|pair| pair.0 == key).map(|pair| pair.1)
    }

    fn has(&self, key: &str) -> bool {
        self.text(key).is_some()
    }

    fn real(&self, key: &str, least: f64, most: f64) -> Result<f64> {
        let text = self.text(key).ok_or_else(|| Error::Invalid(format!("{key} is missing")))?;
        let value = text.parse().ok().filter(|value| (least..=most).contains(value));
        value.ok_or_else(|| Error::Invalid(format!("{key} must be a number from {least} to {most}, not `{text}`")))
    }

    fn whole(&self, key: &str, least: u32, most: u64) -> Result<u32> {
        let value = self.real(key, least.into(), most as f64)?;
        ensure!(value.fract() == 0.0, "{key} must be a whole number");
        Ok(value as u32)
    }

    /// Half of `degree`, which must be even and at most `most`.
    fn half_degree(&self, most: u64) -> Result<u32> {
        let degree = self.whole("degree", 2, most)?;
        ensure!(degree % 2 == 0, "degree must be even");
        Ok(degree / 2)
    }

    fn random(&self) -> Result<Random> {
        let seed = self.text("seed").unwrap_or("0").parse();
        Ok(Random::new(seed.map_err(|_| Error::Invalid("seed must be a whole number".into()))?))
    }
}

fn edges(name: &str, parameters: &Parameters, directed: bool) -> Result<(u32, Edges)> {
    // `spare` is what a generator needs for each edge besides the edge.
    let check_size = |vertices: u32, edges: f64, spare: u64| {
        ensure!(edges <= MOST_EDGES as f64, "it would have more than the limit of {MOST_EDGES} edges");
        memory::check_room((8 + spare) * edges as u64 + Graph::bytes(vertices.into(), edges as u64), || "it".into())
    };
    if name == "grid" || name == "torus" {
        // A narrower torus would repeat its edges.
        let least = if name == "torus" { 3 } else { 1 };
        let rows = parameters.whole("rows", least, MOST_VERTICES / u64::from(least))?;
        let columns = parameters.whole("cols", least, MOST_VERTICES / u64::from(rows))?;
        check_size(rows * columns, 2.0 * f64::from(rows * columns), 0)?;
        let across = (0..rows * columns).filter(|v| (v + 1) % columns != 0).map(|v| [v, v + 1]);
        let mut edges: Edges = across.chain((columns..rows * columns).map(|v| [v - columns, v])).collect();
        if name == "torus" {
            edges.extend((0..rows).map(|row| [(row + 1) * columns - 1, row * columns]));
            edges.extend((0..columns).map(|column| [(rows - 1) * columns + column, column]));
        }
        return Ok((rows * columns, edges));
    }
    let least = match name {
        "cycle" | "ws" => 3,
        "ba" => 2,
        _ => 1,
    };
    let n = parameters.whole("n", least, MOST_VERTICES)?;
    let others = f64::from(n - 1);
    if ["path", "cycle", "star"].contains(&name) {
        check_size(n, n.into(), 0)?;
    }
    let edges = match name {
        "path" => (1..n).map(|v| [v - 1, v]).collect(),
        "cycle" => (0..n).map(|v| [v, (v + 1) % n]).collect(),
        "star" => (1..n).map(|v| [0, v]).collect(),
        "ba" => {
            ensure!(parameters.has("m") != parameters.has("degree"), "give either m or degree");
            let most = u64::from(n - 1);
            let m =
                if parameters.has("m") { parameters.whole("m", 1, most)? } else { parameters.half_degree(2 * most)? };
            check_size(n, f64::from(m) * f64::from(n - m), 0)?;
            barabasi_albert(n, m, &mut parameters.random()?)
        }
        "ws" => {
            let reach = parameters.half_degree(u64::from(n - 1))?;
            check_size(n, f64::from(reach) * f64::from(n), 10)?;
            let rewire = if parameters.has("rewire") { parameters.real("rewire", 0.0, 1.0)? } else { 0.1 };
            watts_strogatz(n, reach, rewire, &mut parameters.random()?)
        }
        _ => {
            let p = match (name, parameters.has("p"), parameters.has("degree")) {
                ("complete", ..) => 1.0,
                (_, true, false) => parameters.real("p", 0.0, 1.0)?,
                (_, false, true) => parameters.real("degree", 0.0, others)? / others.max(1.0),
                _ => return Err(Error::Invalid("give either degree or p".into())),
            };
            check_size(n, p * f64::from(n) * others / if directed { 1.0 } else { 2.0 }, 0)?;
            gnp(n, p, directed, &mut parameters.random()?)
        }
    };
    Ok((n, edges))
}

/// Jumps from one chosen pair to the next by geometric gaps (Batagelj and Brandes, 2005).
fn gnp(n: u32, p: f64, directed: bool, random: &mut Random) -> Edges {
    if p == 0.0 {
        return Vec::new();
    }
    let row_length = |v: u32| u64::from(if directed { n - 1 } else { v });
    let log_miss = libm::log1p(-p);
    // Growing by doubling would ask for up to twice the memory.
    let mean = p * f64::from(n) * f64::from(n - 1) / if directed { 1.0 } else { 2.0 };
    let (mut edges, mut v, mut column) = (Vec::with_capacity((mean + 8.0 * mean.sqrt()) as usize), 0, 0u64);
    loop {
        column = column.saturating_add((libm::log1p(-random.unit()) / log_miss) as u64);
        while v < n && column >= row_length(v) {
            column -= row_length(v);
            v += 1;
        }
        if v == n {
            break;
        }
        edges.push([column as u32 + u32::from(column >= v.into()), v]);
        column += 1;
    }
    edges
}

/// From a star on `m` + 1 vertices, each newcomer picks `m` others in proportion to their degrees.
fn barabasi_albert(n: u32, m: u32, random: &mut Random) -> Edges {
    let mut edges: Edges = (1..=m).map(|v| [0, v]).collect();
    let mut picked_by = vec![0; n as usize];
    for newcomer in m + 1..n {
        let earlier = edges.len();
        while edges.len() < earlier + m as usize {
            let other = edges.as_flattened()[random.below(2 * earlier)];
            if std::mem::replace(&mut picked_by[other as usize], newcomer) != newcomer {
                edges.push([other, newcomer]);
            }
        }
    }
    edges
}

/// A ring joined `reach` places ahead, each edge moving its far end with probability `rewire`.
fn watts_strogatz(n: u32, reach: u32, rewire: f64, random: &mut Random) -> Edges {
    let unordered = |a: u32, b: u32| [a.min(b), a.max(b)];
    let mut edges: Edges = (1..=reach).flat_map(|ahead| (0..n).map(move |v| [v, (v + ahead) % n])).collect();
    let mut present: FxHashSet<[u32; 2]> = edges.iter().map(|&[a, b]| unordered(a, b)).collect();
    let mut degrees = vec![2 * reach; n as usize];
    for [near, far] in &mut edges {
        if random.unit() >= rewire || degrees[*near as usize] == n - 1 {
            continue;
        }
        let other = loop {
            let other = random.below(n as usize) as u32;
            if other != *near && present.insert(unordered(*near, other)) {
                break other;
            }
        };
        present.remove(&unordered(*near, *far));
        degrees[*far as usize] -= 1;
        degrees[other as usize] += 1;
        *far = other;
    }
    edges
}

#[cfg(test)]
mod tests {
    use crate::graph::Graph;

    fn size(specification: &str, directed: bool) -> (usize, usize) {
        let graph = Graph::generate(specification, directed).unwrap();
        assert_eq!(graph.self_loops_dropped() + graph.duplicates_dropped(), 0, "{specification}");
        (graph.vertex_count(), graph.edge_count())
    }

    #[test]
    fn generators_give_simple_graphs_of_the_right_size() {
        for (specification, expected) in [
            ("complete:n=7", (7, 21)),
            ("complete:n=1", (1, 0)),
            ("cycle:n=3", (3, 3)),
            ("path:n=1e3", (1000, 999)),
            ("star:n=5", (5, 4)),
            ("grid:rows=1,cols=4", (4, 3)),
            ("torus:rows=3,cols=4", (12, 24)),
            ("gnp:n=9,p=0", (9, 0)),
            ("gnp:n=9,p=1e-300", (9, 0)),
            ("ba:n=500,m=4", (500, 4 * 496)),
            ("ba:n=5,degree=8", (5, 4)),
            ("ws:n=500,degree=6,rewire=1", (500, 1500)),
            ("ws:n=7,degree=6,rewire=1", (7, 21)),
        ] {
            assert_eq!(size(specification, false), expected, "{specification}");
        }
        assert_eq!(size("complete:n=7", true), (7, 42));
    }

    #[test]
    fn gnp_takes_every_pair_equally_often() {
        for directed in [false, true] {
            let mut counts = std::collections::BTreeMap::new();
            for seed in 0..2000 {
                let graph = Graph::generate(&format!("gnp:n=6,p=0.3,seed={seed}"), directed).unwrap();
                graph.edges().for_each(|edge| *counts.entry(edge).or_insert(0) += 1);
            }
            assert_eq!(counts.len(), if directed { 30 } else { 15 });
            assert!(counts.values().all(|count| (520..680).contains(count)), "{counts:?}");
        }
    }

    #[test]
    fn bad_parameters_are_named() {
        for (specification, cause) in [
            ("gnp:n=10", "either degree or p"),
            ("gnp:n=10,degree=10", "from 0 to 9"),
            ("gnp:n=10,p=nan", "from 0 to 1"),
            ("gnp:n=10,k=1", "`k` is not"),
            ("cycle:n=2", "from 3"),
            ("path:n=2.5", "whole"),
            ("ws:n=10,degree=3", "even"),
            ("complete:n=1000000", "limit"),
        ] {
            assert!(Graph::generate(specification, false).unwrap_err().to_string().contains(cause), "{specification}");
        }
    }
}
