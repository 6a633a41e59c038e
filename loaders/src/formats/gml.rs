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

struct Field {
    key: String,
    value: String,
    line: u64,
}

#[derive(Default)]
struct Reader {
    options: Options,
    open: Vec<List>,
    key: Option<String>,
    /// A string whose closing quote is on a later line.
    string: Option<String>,
    /// Those of the open node or edge.
    fields: Vec<Field>,
    /// The key of the weights, which the first edge settles.
    weight_key: Option<String>,
    graph: Declared,
    has_graph: bool,
    directed: Option<bool>,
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
        let link = if reader.directed == Some(true) { Link::Directed } else { Link::Undirected };
        reader.graph.finish(link, input, options, network)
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
                self.value(unescape(&(string + end)), line);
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
                        self.value(whole.map_or_else(|| word.to_owned(), |whole| whole.canonical), line);
                    } else if word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
                        self.key = Some(word.to_owned());
                    } else {
                        return Err(format!("{} stands where a key should", quoted(word)));
                    }
                }
            }
            rest = &rest[length..];
        }
    }

    fn value(&mut self, value: String, line: u64) {
        let key = self.key.take().unwrap_or_default();
        match self.open.last() {
            Some(List::Node | List::Edge) => self.fields.push(Field { key, value, line }),
            Some(List::Graph) if key == "directed" => self.directed = Some(value != "0"),
            Some(List::Graph) if key.eq_ignore_ascii_case("directed") && value == "1" => {
                self.directed.get_or_insert(true);
            }
            _ => {}
        }
    }

    fn open_list(&mut self) -> Result<(), String> {
        let key = self.key.take().ok_or("a list has no key")?;
        let list = match (&self.open[..], key.to_lowercase().as_str()) {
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
            List::Node => self.close_node(line)?,
            List::Edge => self.close_edge(line)?,
            List::Graph | List::Other => return Ok(()),
        }
        self.fields.clear();
        Ok(())
    }

    /// Takes out the field with this key. Keys are case-sensitive, so `ID` beside `id` is an attribute. But some
    /// programs capitalise the format's own keys.
    fn take_required(&mut self, key: &str) -> Result<Option<Field>, String> {
        let exact = self.fields.iter().position(|field| field.key == key);
        let place = exact.or_else(|| self.fields.iter().position(|field| field.key.eq_ignore_ascii_case(key)));
        let Some(field) = place.map(|place| self.fields.remove(place)) else { return Ok(None) };
        let is_repeated = self.fields.iter().any(|other| other.key == field.key);
        if is_repeated { Err(format!("`{key}` is given twice")) } else { Ok(Some(field)) }
    }

    fn close_node(&mut self, line: u64) -> Result<(), String> {
        let id = self.take_required("id")?.ok_or("a node has no id")?;
        let is = |field: &Field, key: &str| field.key == key || (id.key != "id" && field.key.eq_ignore_ascii_case(key));
        // igraph writes `name`.
        let label = self.fields.iter().rfind(|field| is(field, "label"));
        let label = label.or_else(|| self.fields.iter().find(|field| is(field, "name")));
        let vertex = self.graph.vertex(&id.value, label.map(|label| label.value.as_str()), line)?;
        for field in self.fields.iter().filter(|field| !is(field, "label")) {
            self.graph.attribute(vertex, &field.key, &field.value, field.line);
        }
        Ok(())
    }

    fn close_edge(&mut self, line: u64) -> Result<(), String> {
        let (Some(source), Some(target)) = (self.take_required("source")?, self.take_required("target")?) else {
            return Err("an edge lacks its source or its target".into());
        };
        // Gephi says of each edge of a mixed graph whether it is directed.
        let link = self.fields.iter().find_map(|field| match (field.key.as_str(), field.value.as_str()) {
            ("directed", "0") => Some(Link::Undirected),
            ("directed", "1") => Some(Link::Directed),
            _ => None,
        });
        self.has_weights |= self.fields.iter().any(|field| field.key != "id" && field.key != "directed");
        let weight = self.weight(line)?;
        self.graph.edge(&source.value, &target.value, link, weight, line)
    }

    /// The weight of the edge that closes on `line`.
    fn weight(&mut self, line: u64) -> Result<Option<Weight>, String> {
        if self.weight_key.is_none() && self.options.wants_weights() {
            let keys: Vec<&str> = self.fields.iter().map(|field| field.key.as_str()).collect();
            self.weight_key = Some(weight_attribute(&self.options, &keys)?);
        }
        let Some(key) = &self.weight_key else { return Ok(None) };
        let has_exact = self.fields.iter().any(|field| field.key == *key);
        let is_weight =
            |field: &&Field| if has_exact { field.key == *key } else { field.key.eq_ignore_ascii_case(key) };
        let mut weights = self.fields.iter().filter(is_weight);
        match (weights.next(), weights.next()) {
            (Some(field), None) => Weight::read(&self.options, Some(&field.value), field.line),
            (Some(_), Some(_)) => Err(format!("{} is given twice", quoted(key))),
            (None, _) => Weight::read(&self.options, None, line),
        }
    }
}

/// Resolves `&amp;` and `&#233;`; a string with a bare `&` is left as it is.
fn unescape(string: &str) -> String {
    quick_xml::escape::unescape(string).map_or_else(|_| string.to_owned(), |text| text.into_owned())
}
