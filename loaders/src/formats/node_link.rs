//! Node-link JSON, as NetworkX, D3 and Cytoscape.js write it: `nodes`, and `edges` or `links`. Cytoscape.js can also
//! have one list of `elements`.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::declared::Declared;
use super::{note_attributes, weight_attribute};
use crate::builder::{Builder, Link};
use crate::caps;
use crate::error::Error;
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::weights::Weight;

pub(super) struct NodeLink;

/// An object whose values are still slices of the file, and so know their lines.
type Object<'a> = BTreeMap<String, &'a RawValue>;

impl Loader for NodeLink {
    fn name(&self) -> &str {
        "json"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let start: String = probe.text.chars().filter(|c| !c.is_whitespace()).take(3).collect();
        let has = |keys: &[&str]| keys.iter().any(|key| probe.text.contains(&format!("\"{key}\"")));
        let is_object = start.starts_with("{\"") && has(&["nodes", "links", "edges", "elements"]);
        if is_object || (start == "[{\"" && has(&["data"])) { Recognition::ByContent } else { Recognition::No }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        let mut text = Vec::new();
        while let bytes @ [_, ..] = input.buffered()? {
            let length = bytes.len();
            text.extend(bytes);
            input.consume(length);
            if text.len() > caps::JSON_BYTES {
                return Err(input.error(format!(
                    "JSON is read up to the limit of {} GiB; save it as an edge list",
                    caps::JSON_BYTES >> 30
                )));
            }
        }
        let text = quote_non_finite(text);
        let parsed = match text.trim_ascii_start().starts_with(b"[") {
            true => serde_json::from_slice(&text).map(|list| Object::from([("elements".into(), list)])),
            false => serde_json::from_slice(&text),
        };
        let top = parsed.map_err(|e| {
            let hint = if e.is_eof() { "; it may be truncated" } else { "" };
            input.error_at(e.line().max(1) as u64, format!("it is not a JSON object (column {}){hint}", e.column()))
        })?;
        let mut reader = Reader {
            options,
            ends: memchr::memchr_iter(b'\n', &text).collect(),
            text: &text,
            graph: Declared::default(),
        };
        let outer_link = direction(&top).or_else(|| direction(&object(top.get("options")?)?));
        let is_inside = |key: &&str| !top.contains_key("nodes") && top.contains_key(*key);
        let top = ["elements", "graph"].into_iter().find(is_inside).and_then(|key| object(top[key])).unwrap_or(top);
        let list = |keys: &[&str]| {
            keys.iter().find_map(|&key| serde_json::from_str::<Vec<&RawValue>>(top.get(key)?.get()).ok())
        };
        let is_node = |element: &&RawValue| {
            object(element).is_none_or(|fields| !(fields.contains_key("source") && fields.contains_key("target")))
        };
        let flat = || list(&["elements"]).map(|elements| elements.into_iter().partition(is_node));
        let Some((nodes, edges)) = list(&["nodes"]).zip(list(&["edges", "links"])).or_else(flat) else {
            return Err(input.error(
                "node-link JSON has a list `nodes`, and a list `edges` or `links`; networkx.node_link_data makes them",
            ));
        };
        let has_attributes = reader.read(&nodes, &edges).map_err(|(line, cause)| input.error_at(line, cause))?;
        if has_attributes {
            note_attributes(input, options);
        }
        reader.graph.finish(direction(&top).or(outer_link).unwrap_or(Link::Listed), input, options, network)
    }
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. This makes strings of them.
fn quote_non_finite(text: Vec<u8>) -> Vec<u8> {
    const WORDS: [&[u8]; 3] = [b"NaN", b"Infinity", b"-Infinity"];
    if WORDS.iter().all(|word| memchr::memmem::find(&text, word).is_none()) {
        return text;
    }
    let (mut quoted, mut rest, mut is_in_string) = (Vec::with_capacity(text.len()), &text[..], false);
    while let Some(&byte) = rest.first() {
        let word = WORDS.iter().find(|word| !is_in_string && rest.starts_with(word));
        let length = word.map_or(if byte == b'\\' { rest.len().min(2) } else { 1 }, |word| word.len());
        let quote = word.map(|_| &b'"');
        quoted.extend(quote.into_iter().chain(&rest[..length]).chain(quote));
        (rest, is_in_string) = (&rest[length..], is_in_string != (byte == b'"'));
    }
    quoted
}

fn object(value: &RawValue) -> Option<Object<'_>> {
    let mut fields: Object = serde_json::from_str(value.get()).ok()?;
    // Cytoscape.js and graphology keep fields one level down.
    for key in ["data", "attributes"] {
        let inner: Object =
            fields.get(key).and_then(|inner| serde_json::from_str(inner.get()).ok()).unwrap_or_default();
        inner.into_iter().for_each(|(key, value)| _ = fields.entry(key).or_insert(value));
    }
    Some(fields)
}

/// A string's content, or any other value as it is written, less its white space; `None` for null.
fn spelled(value: &RawValue) -> Option<String> {
    let plain = || value.get().split_whitespace().collect::<String>().replace(',', ", ");
    Some(serde_json::from_str(value.get()).unwrap_or_else(|_| plain())).filter(|_| value.get() != "null")
}

fn field(fields: &Object, keys: &[&str]) -> Option<String> {
    keys.iter().find_map(|&key| spelled(fields.get(key)?))
}

/// What a graph or an edge says of its direction, in NetworkX's words or in graphology's.
fn direction(fields: &Object) -> Option<Link> {
    let says = |key: &str, value: &str| field(fields, &[key]).is_some_and(|found| found == value);
    if says("directed", "false") || says("undirected", "true") || says("type", "undirected") {
        Some(Link::Undirected)
    } else {
        (says("directed", "true") || says("type", "directed")).then_some(Link::Directed)
    }
}

struct Reader<'a> {
    options: &'a Options,
    text: &'a [u8],
    /// Where each line of `text` ends.
    ends: Vec<usize>,
    graph: Declared,
}

impl Reader<'_> {
    fn line(&self, value: &RawValue) -> u64 {
        let offset = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        1 + self.ends.partition_point(|&end| end < offset) as u64
    }

    /// Returns whether any edge has more than its ends.
    fn read(&mut self, nodes: &[&RawValue], edges: &[&RawValue]) -> Result<bool, (u64, String)> {
        let ids = self.declare(nodes, edges)?;
        let (mut weight_key, mut has_attributes) = (None, false);
        for &edge in edges {
            let line = self.line(edge);
            let mut add = || {
                let fields = object(edge).ok_or("an edge is an object with a `source` and a `target`")?;
                let end = |keys: &[&str]| {
                    let end = field(&fields, keys).ok_or("an edge lacks its `source` or its `target`")?;
                    let by_position = |ids: &Vec<String>| ids.get(end.parse::<usize>().ok()?).cloned();
                    ids.as_ref().map_or(Some(end.clone()), by_position).ok_or("an edge ends past the last of the nodes")
                };
                let (source, target) = (end(&["source", "from"])?, end(&["target", "to"])?);
                if weight_key.is_none() && self.options.wants_weights() {
                    weight_key =
                        Some(weight_attribute(self.options, &fields.keys().map(String::as_str).collect::<Vec<_>>())?);
                }
                has_attributes |= fields.len() > 2;
                let weight = weight_key.as_deref().and_then(|key| field(&fields, &[key]));
                self.graph.edge(
                    &source,
                    &target,
                    direction(&fields),
                    Weight::read(self.options, weight.as_deref(), line)?,
                    line,
                )
            };
            add().map_err(|cause| (line, cause))?;
        }
        Ok(has_attributes)
    }

    /// Returns the ids in order if the edges go by the nodes' positions, as in older D3.
    fn declare(&mut self, nodes: &[&RawValue], edges: &[&RawValue]) -> Result<Option<Vec<String>>, (u64, String)> {
        let source = edges.first().and_then(|edge| object(edge)?.remove("source"));
        let are_numbers = source.is_some_and(|source| source.get().parse::<usize>().is_ok());
        let (mut ids, mut has_numbered_id) = (Vec::new(), false);
        for (position, &node) in nodes.iter().enumerate() {
            let (line, fields) = (self.line(node), object(node));
            let name = fields.as_ref().and_then(|fields| field(fields, &["name", "label"]));
            let id = fields.as_ref().map_or_else(|| spelled(node), |fields| field(fields, &["id", "key"]));
            has_numbered_id |= id.as_ref().is_some_and(|id| id.parse::<i64>().is_ok());
            let id = id.or(name.clone().filter(|_| !are_numbers)).unwrap_or_else(|| position.to_string());
            let vertex = self.graph.vertex(&id, name.as_deref(), line).map_err(|cause| (line, cause))?;
            let is_plain =
                |(key, value): &(&String, &&RawValue)| *key != "id" && !value.get().starts_with(['{', '[', 'n']);
            for (key, value) in fields.iter().flatten().filter(is_plain) {
                self.graph.attribute(vertex, key, value.get().trim_matches('"'), line);
            }
            ids.push(id);
        }
        Ok((are_numbers && !has_numbered_id).then_some(ids))
    }
}
