//! Collects labelled edges, then numbers their ends in canonical order.
//!
//! An edge costs eight bytes while loading. Small integer labels, by far the commonest, stand for
//! themselves; every other label is interned.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use crate::declarations::{Attribute, Declarations};
use crate::error::{Error, quoted};
use crate::labels::Labels;
use crate::options::{Duplicates, LabelRule, Options};
use crate::sheet::UNCALCULATED;
use crate::weights::{Fault, Listing, Weight, Weights};
use crate::{caps, number, spelling};

const INTERNED: u32 = 1 << 31;

/// A network as its file lists it, self-loops and repeated edges included.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Network {
    /// The vertices, in canonical order.
    pub labels: Labels,
    /// Positions in `labels`; in a directed network, source then target.
    pub edges: Vec<[u32; 2]>,
    /// Present if the options ask for them.
    pub weights: Option<Weights>,
    /// Whether `edges` are arcs.
    pub directed: bool,
    /// The name of the loader that read it.
    pub format: String,
    /// What was dropped or assumed, each said once.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub declarations: Declarations,
}

/// A vertex that a [`Builder`] has handed out, valid for that builder alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Vertex(u32);

/// What a file says about an edge's direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// Nothing: it is an arc from its first end if the user asks for a directed graph.
    Listed,
    /// It is an arc from its first end.
    Directed,
    /// It has no direction.
    Undirected,
}

/// Receives the vertices and edges that a [`Loader`](crate::Loader) finds.
///
/// Errors are bare causes, for [`Line::error`](crate::Line::error) to give a place.
#[derive(Debug)]
pub struct Builder {
    directed: bool,
    label_rule: LabelRule,
    edges: Vec<[u32; 2]>,
    /// One for each edge, if weights are wanted.
    weights: Option<Vec<Weight>>,
    duplicates: Duplicates,
    may_count_repeats: bool,
    /// The vertices that were kept, in that order.
    kept: Vec<u32>,
    /// Until the vertices are numbered, its values name them by their places in `kept`.
    pub(crate) attributes: Vec<Attribute>,
    /// Whether the loader had to guess how to read the file, so that a note should show the result.
    pub(crate) is_doubtful: bool,
    interned: HashMap<Box<str>, u32>,
    /// The format that the loader found the file to be in, if not its own.
    pub(crate) format: &'static str,
    has_arcs: bool,
    has_undirected_edges: bool,
}

impl Builder {
    /// An empty network that follows what `options` say of directions, labels and weights.
    pub fn new(options: &Options) -> Self {
        Self {
            directed: options.directed,
            label_rule: options.labels,
            edges: Vec::new(),
            weights: options.wants_weights().then(Vec::new),
            duplicates: options.duplicates,
            may_count_repeats: options.may_count_repeats(),
            kept: Vec::new(),
            attributes: Vec::new(),
            is_doubtful: false,
            interned: HashMap::new(),
            format: "",
            has_arcs: false,
            has_undirected_edges: false,
        }
    }

    /// The vertex with this label. Pass it to [`edge`](Self::edge) or [`keep`](Self::keep).
    pub fn vertex(&mut self, label: &str) -> Result<Vertex, String> {
        let label = label.trim();
        match number::plain(label) {
            Some(number) => self.numbered(number),
            None => self.intern(label),
        }
    }

    /// The vertex whose label is this number.
    #[inline]
    pub fn numbered(&mut self, number: u64) -> Result<Vertex, String> {
        if number < u64::from(INTERNED) { Ok(Vertex(number as u32)) } else { self.intern(&number.to_string()) }
    }

    fn intern(&mut self, label: &str) -> Result<Vertex, String> {
        if let Some(&token) = self.interned.get(label) {
            return Ok(Vertex(token));
        }
        if label.is_empty() {
            return Err("a vertex has an empty label".into());
        } else if label == UNCALCULATED {
            return Err(format!("{} stands where a label should", quoted(label)));
        } else if label.len() > caps::LABEL_BYTES {
            return Err(format!("a label is longer than the limit of {} bytes", caps::LABEL_BYTES));
        } else if label.chars().any(char::is_control) {
            return Err(format!("the label {} holds a tab, a line break or another control character", quoted(label)));
        } else if self.interned.len() as u64 >= caps::VERTICES {
            return Err(too_many_vertices());
        }
        let token = INTERNED | self.interned.len() as u32;
        self.interned.insert(label.into(), token);
        Ok(Vertex(token))
    }

    pub(crate) fn has_text(&self, label: &str) -> bool {
        self.interned.contains_key(label)
    }

    /// Keeps `vertex` in the network even if no edge touches it.
    pub fn keep(&mut self, vertex: Vertex) -> Result<(), String> {
        if self.kept.len() as u64 >= caps::VERTICES {
            return Err(too_many_vertices());
        }
        self.kept.push(vertex.0);
        Ok(())
    }

    /// Keeps the vertices that a header declares. Called after the body, which must bear them out.
    pub(crate) fn keep_declared(&mut self, prefix: &str, numbers: RangeInclusive<u64>) -> Result<(), String> {
        let most = caps::declared_vertices((self.edges.len() + self.kept.len()) as u64);
        if *numbers.end() > most {
            return Err(format!(
                "{} vertices are declared; the limit for a file with so few edges is {most}",
                numbers.end()
            ));
        }
        numbers.into_iter().try_for_each(|number| {
            let vertex = self.prefixed(prefix, number)?;
            self.keep(vertex)
        })
    }

    /// A numbered vertex on one side of a bipartite file, or a plain one if `prefix` is empty.
    pub(crate) fn prefixed(&mut self, prefix: &str, number: u64) -> Result<Vertex, String> {
        if prefix.is_empty() { self.numbered(number) } else { self.intern(&format!("{prefix}{number}")) }
    }

    /// [`vertex`](Self::vertex) and then [`keep`](Self::keep).
    pub(crate) fn keep_labelled(&mut self, label: &str) -> Result<Vertex, String> {
        let vertex = self.vertex(label)?;
        self.keep(vertex).map(|()| vertex)
    }

    /// Adds an edge that has no weight, which is an error if weights are wanted.
    #[inline]
    pub fn edge(&mut self, from: Vertex, to: Vertex, link: Link) -> Result<(), String> {
        self.add(from, to, link, None)
    }

    /// Adds an edge with a weight, which is dropped unless weights are wanted. `line` is for errors
    /// that show only once all edges are known.
    pub fn weighted_edge(
        &mut self,
        from: Vertex,
        to: Vertex,
        link: Link,
        weight: f64,
        line: Option<u64>,
    ) -> Result<(), String> {
        let weight = self.weights.is_some().then(|| Weight::new(weight, line)).transpose()?;
        self.add(from, to, link, weight)
    }

    #[inline]
    pub(crate) fn add(&mut self, from: Vertex, to: Vertex, link: Link, weight: Option<Weight>) -> Result<(), String> {
        if self.edges.len() as u64 >= caps::EDGES {
            return Err(format!("more edges than the limit of {}", caps::EDGES));
        }
        if self.edges.len() + 2 > self.edges.capacity() && self.edges.try_reserve(2).is_err() {
            return Err(format!("there is no memory for more than {} edges", self.edges.len()));
        }
        if let Some(weights) = &mut self.weights {
            let arcs = 1 + usize::from(link == Link::Undirected && self.directed && from != to);
            let weight = weight.map_or_else(|| Weight::missing(self.may_count_repeats, None), Ok)?;
            weights.extend(std::iter::repeat_n(weight, arcs));
        }
        self.edges.push([from.0, to.0]);
        match link {
            Link::Listed => {}
            Link::Directed => self.has_arcs = true,
            Link::Undirected => {
                self.has_undirected_edges = true;
                if self.directed && from != to {
                    self.edges.push([to.0, from.0]);
                }
            }
        }
        Ok(())
    }

    /// Adds an edge between two labels.
    pub fn labelled_edge(&mut self, from: &str, to: &str, link: Link) -> Result<(), String> {
        self.add_labelled([from, to], link, None)
    }

    pub(crate) fn add_labelled(
        &mut self,
        [from, to]: [&str; 2],
        link: Link,
        weight: Option<Weight>,
    ) -> Result<(), String> {
        let (from, to) = (self.vertex(from)?, self.vertex(to)?);
        self.add(from, to, link, weight)
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Moves the edges from `first` on before the others.
    pub(crate) fn move_to_front(&mut self, first: usize) {
        self.edges.rotate_left(first);
        self.weights.iter_mut().for_each(|weights| weights.rotate_left(first));
    }

    /// The least and the greatest end of any edge, if all are plain numbers.
    pub(crate) fn number_range(&self) -> Option<RangeInclusive<u64>> {
        let ends = || self.edges.as_flattened().iter().map(|&end| u64::from(end));
        Some(ends().min()?..=ends().max()?).filter(|_| self.interned.is_empty())
    }

    /// How many different vertices the edges have.
    pub(crate) fn distinct_ends(&self) -> u64 {
        self.edges.as_flattened().iter().collect::<HashSet<_>>().len() as u64
    }

    /// How many different ends of edges are among `labels`, and whether that is all of them.
    pub(crate) fn ends_among<'l>(&self, labels: impl Iterator<Item = &'l str>) -> (usize, bool) {
        let token = |label: &str| match number::plain(label).filter(|&number| number < INTERNED.into()) {
            Some(number) => Some(number as u32),
            None => self.interned.get(label).copied(),
        };
        let mut is_an_end: HashMap<u32, bool> = labels.filter_map(token).map(|token| (token, false)).collect();
        let mut are_all = true;
        for end in self.edges.as_flattened() {
            are_all &= is_an_end.get_mut(end).map(|is_an_end| *is_an_end = true).is_some();
        }
        (is_an_end.into_values().filter(|&is_an_end| is_an_end).count(), are_all)
    }

    /// Numbers the vertices. `name` stands for the file in errors.
    pub fn finish(mut self, name: &str) -> Result<Network, Error> {
        let mut notes = Vec::new();
        if self.has_arcs && !self.directed {
            notes.push(
                "the file declares itself directed and is read as undirected; --directed keeps the directions".into(),
            );
        } else if self.has_undirected_edges && self.directed {
            notes.push("each edge that the file declares undirected is read as two arcs".into());
        }
        let small = self.rank_small_integers();
        let labels = if self.interned.is_empty() {
            Labels::from_sorted_numbers(small)
        } else {
            self.rank_all(&small, &mut notes).map_err(|cause| Error::new(name, None, cause))?
        };
        if labels.is_empty() {
            return Err(Error::new(name, None, "there are no vertices or edges in it"));
        } else if labels.len() as u64 > caps::VERTICES {
            return Err(Error::new(name, None, too_many_vertices()));
        }
        let weights = match self.weights {
            Some(weights) => {
                let listing = Listing { labels: &labels, edges: &self.edges, directed: self.directed, weights };
                let resolved = listing.resolve(self.duplicates, &mut notes);
                Some(resolved.map_err(|Fault(line, cause)| Error::new(name, line, cause))?)
            }
            None if self.duplicates == Duplicates::Sum => {
                return Err(Error::new(name, None, "--duplicates sum adds up weights, and so needs --weights"));
            }
            None => None,
        };
        notes.extend(self.is_doubtful.then(|| shown(&labels, &self.edges)));
        let mut declarations = Declarations {
            file: name.into(),
            has_own_order: is_other_order(&self.kept, labels.len()),
            label_rule: self.label_rule,
            attributes: self.attributes,
        };
        declarations.renumber(|place| self.kept.get(place as usize).copied());
        let (directed, format) = (self.directed, self.format.into());
        Ok(Network { labels, edges: self.edges, weights, directed, format, notes, declarations })
    }

    /// Replaces each small integer by its rank, and returns those that occur, in order.
    fn rank_small_integers(&mut self) -> Vec<u64> {
        let ends = self.edges.as_flattened_mut();
        let small = || ends.iter().chain(&self.kept).copied().filter(|&token| token < INTERNED);
        let words = small().max().map_or(0, |largest| largest as usize / 64 + 1);
        if words > ends.len() + self.kept.len() {
            let mut numbers: Vec<u32> = small().collect();
            numbers.sort_unstable();
            numbers.dedup();
            for token in ends.iter_mut().chain(&mut self.kept).filter(|token| **token < INTERNED) {
                *token = numbers.partition_point(|number| number < token) as u32;
            }
            return numbers.into_iter().map(u64::from).collect();
        }
        let mut present = vec![0u64; words];
        small().for_each(|token| present[token as usize / 64] |= 1 << (token % 64));
        let mut numbers = Vec::with_capacity(present.iter().map(|word| word.count_ones() as usize).sum());
        let mut before = Vec::with_capacity(words);
        for (index, mut word) in present.iter().copied().enumerate() {
            before.push(numbers.len() as u32);
            while word != 0 {
                numbers.push(index as u64 * 64 + u64::from(word.trailing_zeros()));
                word &= word - 1;
            }
        }
        for token in ends.iter_mut().chain(&mut self.kept).filter(|token| **token < INTERNED) {
            let index = *token as usize / 64;
            *token = before[index] + (present[index] & ((1 << (*token % 64)) - 1)).count_ones();
        }
        numbers
    }

    /// Ranks the small integers and the interned labels together.
    fn rank_all(&mut self, small: &[u64], notes: &mut Vec<String>) -> Result<Labels, String> {
        let mut texts: Vec<Box<str>> = small.iter().map(|number| number.to_string().into()).collect();
        texts.resize(small.len() + self.interned.len(), Box::default());
        let index =
            |token: u32| if token < INTERNED { token as usize } else { small.len() + (token - INTERNED) as usize };
        for (text, token) in std::mem::take(&mut self.interned) {
            texts[index(token)] = text;
        }
        let is_verbatim = self.label_rule == LabelRule::Text;
        if !is_verbatim {
            spelling::unify(&mut texts, notes)?;
        }
        let (labels, positions) = Labels::from_texts(texts);
        if let Some((one, other)) = labels.twins().filter(|_| !is_verbatim) {
            let (one, other) = (quoted(one), quoted(other));
            return Err(format!("the labels {one} and {other} are the same number; --labels text keeps them apart"));
        }
        for token in self.edges.as_flattened_mut().iter_mut().chain(&mut self.kept) {
            *token = positions[index(*token)];
        }
        Ok(labels)
    }
}

/// What was read, for the user to check.
fn shown(labels: &Labels, edges: &[[u32; 2]]) -> String {
    let edge = |ends: &[u32; 2]| ends.map(|end| quoted(&labels.get(end as usize).to_string())).join(" to ");
    let first = Vec::from_iter(edges.iter().take(3).map(edge)).join(", ");
    format!("read {} edges among {} vertices, starting with {first}", edges.len(), labels.len())
}

/// Whether `listed` has all the `vertices`, and first names them in any order but the canonical one.
fn is_other_order(listed: &[u32], vertices: usize) -> bool {
    let mut is_seen = vec![false; vertices];
    let firsts =
        Vec::from_iter(listed.iter().filter(|&&vertex| !std::mem::replace(&mut is_seen[vertex as usize], true)));
    firsts.len() == vertices && !firsts.is_sorted()
}

fn too_many_vertices() -> String {
    format!("more vertices than the limit of {}", caps::VERTICES)
}
