//! GML: nested `key value` lists, of which `graph [ node [ id ] edge [ source target ] ]` is read.

use super::declared::Declared;
use super::{note_attributes, weight_attribute};
use crate::builder::{Builder, Link};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::weights::Weight;
use crate::{caps, number};

pub(super) struct Gml;

#[derive(Clone, Copy, PartialEq)]
enum List {
    Graph,
    Node,
    Edge,
    Other,
}

#[derive(Default)]
struct Reader {
    options: Options,
    open: Vec<List>,
    key: Option<String>,
    /// A string whose closing quote is on a later line.
    string: Option<String>,
    /// The id and label of the open node, or the source and target of the open edge.
    fields: [Option<String>; 2],
    /// If weights are wanted, the open edge's other keys, with their values and lines.
    attributes: Vec<(String, String, u64)>,
    /// The key of the weights, which the first edge settles.
    weight_key: Option<String>,
    graph: Declared,
    has_graph: bool,
    directed: bool,
    has_weights: bool,
}

impl Loader for Gml {
    fn name(&self) -> &str {
        "gml"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let is_preamble =
            |line: &&str| ["creator", "version", "comment"].iter().any(|key| line.to_lowercase().starts_with(key));
        let start: String =
            probe.lines(&['#']).skip_while(is_preamble).take(2).flat_map(str::split_whitespace).take(2).collect();
        if start.to_lowercase().starts_with("graph[") {
            Recognition::ByContent
        } else if probe.has_extension(&["gml"]) && probe.text.contains('[') {
            Recognition::ByName
        } else {
            Recognition::No
        }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        let mut reader = Reader { options: options.clone(), ..Reader::default() };
        while let Some(line) = input.next_line()? {
            reader.read_line(line.text, line.number).map_err(|cause| line.error(cause))?;
        }
        if !reader.open.is_empty() || reader.key.is_some() {
            return Err(
                input.error_at(input.lines_read(), "the file ends inside a list or a string; it may be truncated")
            );
        } else if !reader.has_graph {
            return Err(input.error("there is no `graph [ … ]` in it"));
        } else if reader.has_weights {
            note_attributes(input, options);
        }
        reader.graph.finish(if reader.directed { Link::Directed } else { Link::Undirected }, input, options, network)
    }
}

impl Reader {
    fn read_line(&mut self, mut rest: &str, line: u64) -> Result<(), String> {
        loop {
            if let Some(mut string) = self.string.take() {
                let Some((end, after)) = rest.split_once('"') else {
                    string.extend([rest, " "]);
                    let too_long = string.len() > caps::LINE_BYTES;
                    self.string = Some(string);
                    return if too_long { Err("a quote is opened and never closed".into()) } else { Ok(()) };
                };
                self.value(unescape(&(string + end)), line)?;
                rest = after;
            }
            rest = rest.trim_start();
            let mut length = 1;
            match rest.chars().next() {
                None | Some('#') => return Ok(()),
                Some('"') if self.key.is_none() => return Err("a string stands where a key should".into()),
                Some('"') => self.string = Some(String::new()),
                Some('[') => self.open_list()?,
                Some(']') => self.close_list(line)?,
                Some(_) => {
                    length = rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(rest.len());
                    let word = &rest[..length];
                    if self.key.is_some() {
                        let whole = number::whole(word).filter(|whole| !whole.rounded);
                        self.value(whole.map_or_else(|| word.to_owned(), |whole| whole.canonical), line)?;
                    } else if word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
                        self.key = Some(word.to_lowercase());
                    } else {
                        return Err(format!("{} stands where a key should", quoted(word)));
                    }
                }
            }
            rest = &rest[length..];
        }
    }

    fn value(&mut self, value: String, line: u64) -> Result<(), String> {
        let key = self.key.take().unwrap_or_default();
        let field = match (self.open.last(), key.as_str()) {
            (Some(List::Node), "id") | (Some(List::Edge), "source") => 0,
            (Some(List::Node), "label") | (Some(List::Edge), "target") => 1,
            // igraph writes `name`; a `label` after it replaces it.
            (Some(List::Node), "name") if self.fields[1].is_none() => 1,
            (list, key) => {
                self.directed |= list == Some(&List::Graph) && key == "directed" && value != "0";
                self.has_weights |= list == Some(&List::Edge) && key != "id";
                if list == Some(&List::Edge) && self.options.wants_weights() {
                    self.attributes.push((key.to_owned(), value, line));
                }
                return Ok(());
            }
        };
        match self.fields[field].replace(value) {
            Some(_) if key != "label" => Err(format!("`{key}` is given twice")),
            _ => Ok(()),
        }
    }

    fn open_list(&mut self) -> Result<(), String> {
        let key = self.key.take().ok_or("a list has no key")?;
        let list = match (&self.open[..], key.as_str()) {
            ([], "graph") if self.has_graph => {
                return Err("a second graph starts here; save each in a file of its own".into());
            }
            ([], "graph") => List::Graph,
            ([List::Graph], "node") => List::Node,
            ([List::Graph], "edge") => List::Edge,
            ([] | [List::Graph, List::Node | List::Edge], "node" | "edge") => {
                return Err(format!("this {key} is not directly inside the graph; a bracket is missing or extra"));
            }
            (open, _) if open.len() >= caps::NESTING => {
                return Err(format!("lists nest deeper than the limit of {}", caps::NESTING));
            }
            _ => List::Other,
        };
        self.has_graph |= list == List::Graph;
        self.open.push(list);
        Ok(())
    }

    fn close_list(&mut self, line: u64) -> Result<(), String> {
        if let Some(key) = &self.key {
            return Err(format!("the key {} has no value", quoted(key)));
        }
        match self.open.pop().ok_or("a `]` closes nothing")? {
            List::Node => match std::mem::take(&mut self.fields) {
                [Some(id), label] => self.graph.vertex(&id, label.as_deref(), line),
                _ => Err("a node has no id".into()),
            },
            List::Edge => match std::mem::take(&mut self.fields) {
                [Some(source), Some(target)] => {
                    let weight = self.take_weight(line)?;
                    self.graph.edge(&source, &target, None, weight, line)
                }
                _ => Err("an edge lacks its source or its target".into()),
            },
            List::Graph | List::Other => Ok(()),
        }
    }

    /// The weight of the edge that closes on `line`.
    fn take_weight(&mut self, line: u64) -> Result<Option<Weight>, String> {
        let attributes = std::mem::take(&mut self.attributes);
        if self.weight_key.is_none() && self.options.wants_weights() {
            let keys: Vec<&str> = attributes.iter().map(|(key, ..)| key.as_str()).collect();
            self.weight_key = Some(weight_attribute(&self.options, &keys)?);
        }
        let mut weights = attributes.iter().filter(|(key, ..)| Some(key) == self.weight_key.as_ref());
        match (weights.next(), weights.next()) {
            (Some((_, value, line)), None) => Weight::read(&self.options, Some(value), *line),
            (Some((key, ..)), Some(_)) => Err(format!("{} is given twice", quoted(key))),
            (None, _) => Weight::read(&self.options, None, line),
        }
    }
}

/// Resolves `&amp;` and `&#233;`; a string with a bare `&` is left as it is.
fn unescape(string: &str) -> String {
    quick_xml::escape::unescape(string).map_or_else(|_| string.to_owned(), |text| text.into_owned())
}
