//! The ways to name some vertices of a graph.

use std::cmp::Reverse;
use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashSet;

use super::Graph;
use crate::base::error::{Error, Result, ensure};
use crate::base::numbers::counted;
use crate::model::stream::Choices;

/// Some vertices, listed or chosen by a rule. A rule passes over vertices that are removed or already pinned, except
/// that the largest degrees take no account of random pins.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum VertexSet {
    /// These.
    Listed(Vec<u32>),
    /// So many with the most watchers, ties in canonical order.
    Degree(u64),
    /// So many at random.
    Random(u64),
    /// This percentage of all vertices at random, rounded to the nearest number.
    RandomPercent(f64),
    /// A random vertex with its watchers.
    Neighbourhood,
}

impl VertexSet {
    pub(crate) const RULES: &str = "degree:K, random:K, random:P% or neighbourhood";

    /// Whether `text` is meant as a rule, well formed or not, and so not as the name of a file.
    pub(crate) fn is_rule(text: &str) -> bool {
        text == "neighbourhood" || text.starts_with("degree:") || text.starts_with("random:")
    }

    pub(crate) fn is_random(&self) -> bool {
        !matches!(self, Self::Listed(_) | Self::Degree(_))
    }

    /// How many vertices it needs to choose from.
    pub(crate) fn size(&self, graph: &Graph) -> u64 {
        match *self {
            Self::Listed(_) => 0,
            Self::Degree(count) | Self::Random(count) => count,
            Self::RandomPercent(percent) => (percent * graph.vertex_count() as f64 / 100.0).round() as u64,
            Self::Neighbourhood => 1,
        }
    }

    /// The most vertices that a random one can have.
    pub(crate) fn largest_size(&self, graph: &Graph) -> u64 {
        let degrees = (0..graph.vertex_count()).map(|vertex| graph.watchers(vertex).len() as u64);
        self.size(graph) + if *self == Self::Neighbourhood { degrees.max().unwrap_or(0) } else { 0 }
    }

    /// `option` names it in a message, and `free` is how many vertices it can be sure to choose from.
    pub(crate) fn validate(&self, option: &str, graph: &Graph, free: u64) -> Result<()> {
        match *self {
            Self::Listed(ref listed) => {
                let (largest, vertices) = (listed.iter().copied().max().unwrap_or(0), graph.vertex_count());
                ensure!((largest as usize) < vertices, "{option} lists vertex {largest}, but there are {vertices}");
            }
            Self::RandomPercent(percent) => {
                ensure!((0.0..=100.0).contains(&percent), "{option} {self}: a percentage lies between 0 and 100");
                ensure!(
                    percent == 0.0 || self.size(graph) > 0,
                    "{option} {self} is less than half a vertex of this graph; give random:K"
                );
            }
            _ => {}
        }
        let (wanted, free_in_words) = (self.size(graph), counted(free, "vertex", "vertices"));
        ensure!(wanted <= free, "{option} {self} asks for more than the {free_in_words} that it can choose from");
        Ok(())
    }

    /// Its vertices, each once. It must be valid, and only a random one reads `choices`.
    pub(crate) fn choose(&self, graph: &Graph, mut choices: Choices, is_free: impl Fn(u32) -> bool) -> Vec<u32> {
        /// If the set holds at least one vertex in so many, an array of flags is faster than a hash set.
        const DENSE: usize = 256;
        let (vertices, size) = (graph.vertex_count(), self.size(graph) as usize);
        let (mut seen, mut flags) =
            (FxHashSet::default(), vec![false; if size >= vertices / DENSE { vertices } else { 0 }]);
        let mut is_first = |vertex: u32| match flags.get_mut(vertex as usize) {
            Some(flag) => !std::mem::replace(flag, true),
            None => seen.insert(vertex),
        };
        let mut is_new = |&vertex: &u32| is_free(vertex) && is_first(vertex);
        let drawn = std::iter::repeat_with(|| choices.below(vertices) as u32);
        match self {
            Self::Listed(listed) => listed.iter().copied().filter(is_new).collect(),
            Self::Degree(_) => {
                let mut free = Vec::from_iter((0..vertices as u32).filter(|&vertex| is_free(vertex)));
                graph.sort_by_falling_degree(&mut free);
                free.truncate(size);
                free
            }
            Self::Random(_) | Self::RandomPercent(_) => drawn.filter(is_new).take(size).collect(),
            Self::Neighbourhood => {
                let mut chosen = Vec::from_iter(drawn.filter(&mut is_new).take(1));
                chosen.extend(graph.watchers(chosen[0] as usize).iter().copied().filter(is_new));
                chosen
            }
        }
    }
}

impl Graph {
    /// Puts the vertices with the most watchers first, and equals in canonical order.
    pub(crate) fn sort_by_falling_degree(&self, vertices: &mut [u32]) {
        vertices.sort_unstable_by_key(|&vertex| (Reverse(self.watchers(vertex as usize).len()), vertex));
    }
}

/// Reads `degree:K`, `random:K`, `random:P%` or `neighbourhood`.
impl FromStr for VertexSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let set = match text.split_once(':') {
            None if text == "neighbourhood" => Some(Self::Neighbourhood),
            Some(("degree", count)) => count.parse().ok().map(Self::Degree),
            Some(("random", count)) => match count.strip_suffix('%') {
                Some(percent) => percent.parse().ok().map(Self::RandomPercent),
                None => count.parse().ok().map(Self::Random),
            },
            _ => None,
        };
        set.ok_or_else(|| {
            Error::Invalid(format!("`{text}` is not a set of vertices; write {}, with K whole", Self::RULES))
        })
    }
}

impl fmt::Display for VertexSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Listed(_) => f.write_str("listed"),
            Self::Degree(count) => write!(f, "degree:{count}"),
            Self::Random(count) => write!(f, "random:{count}"),
            Self::RandomPercent(percent) => write!(f, "random:{percent}%"),
            Self::Neighbourhood => f.write_str("neighbourhood"),
        }
    }
}
