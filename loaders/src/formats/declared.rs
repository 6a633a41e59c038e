//! For formats that declare vertices under ids, perhaps with names, and list edges between the ids.

use std::collections::{HashMap, HashSet};

use crate::builder::{Builder, Link};
use crate::declarations::{Attribute, LONGEST_VALUE, Value};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::options::{LabelRule, Options};
use crate::weights::Weight;
use crate::{caps, number};

#[derive(Default)]
pub(super) struct Declared {
    positions: HashMap<Box<str>, u32>,
    vertices: Vec<Entry>,
    edges: Vec<([u32; 2], Option<Link>)>,
    /// One for each edge, or none.
    weights: Vec<Weight>,
    /// The positions of the vertices in the order of their declarations.
    order: Vec<u32>,
    /// Its values name a vertex by its place in `order`.
    attributes: Vec<Attribute>,
    attribute_places: HashMap<Box<str>, usize>,
    /// The values of the attributes for vertices that give none, by name.
    pub(super) defaults: Vec<(String, String)>,
}

struct Entry {
    name: Option<Box<str>>,
    declared: bool,
    /// Where it is declared, or until then where it is first used.
    line: u64,
}

impl Declared {
    fn position(&mut self, id: &str, line: u64) -> Result<u32, String> {
        let id = id.trim();
        if let Some(&position) = self.positions.get(id) {
            return Ok(position);
        } else if self.vertices.len() as u64 >= caps::VERTICES {
            return Err(format!("more vertices than the limit of {}", caps::VERTICES));
        }
        self.positions.insert(id.into(), self.vertices.len() as u32);
        self.vertices.push(Entry { name: None, declared: false, line });
        Ok(self.vertices.len() as u32 - 1)
    }

    pub(super) fn has(&self, id: &str) -> bool {
        self.positions.get(id).is_some_and(|&position| self.vertices[position as usize].declared)
    }

    /// Declares a vertex, and returns how many were declared before it.
    pub(super) fn vertex(&mut self, id: &str, name: Option<&str>, line: u64) -> Result<u32, String> {
        let position = self.position(id, line)?;
        let entry = &mut self.vertices[position as usize];
        if entry.declared {
            return Err(format!("vertex {} was already declared on line {}", quoted(id), entry.line));
        }
        *entry = Entry { name: name.map(|name| name.trim().into()), declared: true, line };
        self.order.push(position);
        Ok(self.order.len() as u32 - 1)
    }

    /// Gives an attribute to the vertex for which [`vertex`](Self::vertex) returned `vertex`.
    pub(super) fn attribute(&mut self, vertex: u32, name: &str, text: &str, line: u64) {
        let place = self.attribute_places.get(name).copied().unwrap_or_else(|| {
            self.attribute_places.insert(name.into(), self.attributes.len());
            self.attributes.push(Attribute { name: name.into(), values: Vec::new() });
            self.attributes.len() - 1
        });
        let (values, text) = (&mut self.attributes[place].values, text.trim());
        let mut text: Box<str> = if text.len() > LONGEST_VALUE { "(a long text)" } else { text }.into();
        // Lists and values that change over time come as repeats.
        if values.pop_if(|last| last.vertex == vertex).is_some_and(|last| last.text != text) {
            text = "(several values)".into();
        }
        values.push(Value { vertex, text, line });
    }

    /// For a format whose ids are numbers that give the order, whatever that of the lines. It has no attributes.
    pub(super) fn order_by_number(&mut self) {
        self.order = (1..=self.order.len()).filter_map(|id| self.positions.get(&*id.to_string()).copied()).collect();
    }

    fn fill_in_defaults(&mut self) {
        for (name, text) in std::mem::take(&mut self.defaults) {
            let mut lacks = vec![true; self.order.len()];
            let given = self.attribute_places.get(&*name).into_iter().flat_map(|&place| &self.attributes[place].values);
            given.for_each(|value| lacks[value.vertex as usize] = false);
            for vertex in (0..lacks.len()).filter(|&vertex| lacks[vertex]) {
                self.attribute(vertex as u32, &name, &text, self.vertices[self.order[vertex] as usize].line);
            }
        }
    }

    /// Adds an edge; one with no `link` takes the file's default.
    pub(super) fn edge(
        &mut self,
        from: &str,
        to: &str,
        link: Option<Link>,
        weight: Option<Weight>,
        line: u64,
    ) -> Result<(), String> {
        if self.edges.len() as u64 >= caps::EDGES {
            return Err(format!("more edges than the limit of {}", caps::EDGES));
        }
        let ends = [self.position(from, line)?, self.position(to, line)?];
        self.edges.push((ends, link));
        self.weights.extend(weight);
        Ok(())
    }

    /// The declarations and the edges read so far.
    pub(super) fn entries(&self) -> u64 {
        (self.vertices.len() + self.edges.len()) as u64
    }

    /// Hands everything to `network`, under the names if they tell all vertices apart.
    pub(super) fn finish(
        mut self,
        default: Link,
        input: &mut Input,
        options: &Options,
        network: &mut Builder,
    ) -> Result<(), Error> {
        self.fill_in_defaults();
        network.attributes = std::mem::take(&mut self.attributes);
        let mut ids = vec![""; self.vertices.len()];
        self.positions.iter().for_each(|(id, &position)| ids[position as usize] = id);
        if let Some((entry, id)) = self.vertices.iter().zip(&ids).find(|(entry, _)| !entry.declared) {
            return Err(
                input.error_at(entry.line, format!("an edge ends at {}, which is not a declared vertex", quoted(id)))
            );
        }
        let has_names =
            self.vertices.iter().zip(&ids).any(|(entry, id)| entry.name.as_deref().is_some_and(|name| name != *id));
        let by_name = has_names && options.labels != LabelRule::Ids && self.names_are_distinct();
        if by_name {
            input.note("vertices go by their names; --labels ids uses their ids");
        } else if has_names && options.labels != LabelRule::Ids {
            input.note("vertices go by their ids, since their names are not all present and different");
        }
        let mut vertices = Vec::with_capacity(ids.len());
        for (entry, id) in self.vertices.iter().zip(ids) {
            let label = entry.name.as_deref().filter(|_| by_name).unwrap_or(id);
            vertices.push(network.vertex(label).map_err(|cause| input.error_at(entry.line, cause))?);
        }
        let kept = self.order.iter().try_for_each(|&position| network.keep(vertices[position as usize]));
        kept.map_err(|cause| input.error(cause))?;
        self.edges.iter().enumerate().try_for_each(|(edge, &([from, to], link))| {
            network
                .add(
                    vertices[from as usize],
                    vertices[to as usize],
                    link.unwrap_or(default),
                    self.weights.get(edge).copied(),
                )
                .map_err(|cause| input.error(cause))
        })
    }

    fn names_are_distinct(&self) -> bool {
        let mut seen = HashSet::new();
        self.vertices.iter().all(|entry| {
            let usable = entry.name.as_deref().filter(|name| !name.is_empty() && !name.contains(char::is_control));
            usable.is_some_and(|name| {
                seen.insert(number::whole(name).map_or_else(|| name.to_owned(), |whole| whole.canonical))
            })
        })
    }
}
