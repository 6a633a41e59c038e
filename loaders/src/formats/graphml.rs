//! GraphML, streamed. Vertices go by their ids.

use quick_xml::events::BytesStart;

use super::declared::Declared;
use super::xml::{self, Handler, attribute};
use super::{note_attributes, weight_attribute};
use crate::builder::{Builder, Link};
use crate::caps;
use crate::error::Error;
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::weights::Weight;

pub(super) struct GraphMl;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    /// With the default direction of its edges.
    Graph(Link),
    /// The declaration of an attribute that edges may have.
    EdgeKey,
    /// The default value of that attribute.
    Default,
    Edge,
    /// The weight of an edge.
    Weight,
    /// Application data, in which nothing is part of the graph.
    Data,
    Other,
}

struct Key {
    id: String,
    name: String,
    default: Option<String>,
}

/// An edge whose end tag is still to come.
struct OpenEdge {
    ends: [String; 2],
    link: Link,
    line: u64,
    weight: Option<String>,
}

#[derive(Default)]
struct Reader {
    options: Options,
    keys: Vec<Key>,
    /// Whether `keys` has been cut down to those of the weights, as it is at the first edge.
    are_keys_chosen: bool,
    edges: Vec<OpenEdge>,
    open: Vec<Element>,
    graph: Declared,
    has_graph: bool,
    has_nested_graph: bool,
    has_weights: bool,
}

impl Loader for GraphMl {
    fn name(&self) -> &str {
        "graphml"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        if probe.text.trim_start().starts_with('<')
            && (probe.text.contains("<graphml") || probe.text.contains(":graphml"))
        {
            Recognition::ByContent
        } else if probe.has_extension(&["graphml"]) {
            Recognition::ByName
        } else {
            Recognition::No
        }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        let mut reader = Reader { options: options.clone(), ..Reader::default() };
        xml::read(input, &mut reader)?;
        if !reader.has_graph {
            return Err(input.error("there is no <graph> element in it"));
        }
        if reader.has_nested_graph {
            input.note("nested graphs are flattened into one");
        }
        if reader.has_weights {
            note_attributes(input, options);
        }
        reader.graph.finish(Link::Listed, input, options, network)
    }
}

impl Handler for Reader {
    fn start(&mut self, element: &BytesStart, line: u64) -> Result<(), String> {
        let name = element.local_name();
        let required = |key: &str| xml::required(element, key);
        let kind = match (self.open.last(), name.as_ref()) {
            (Some(Element::Data | Element::Default | Element::Weight), _) => Element::Data,
            (_, "key") if self.options.wants_weights() => self.declare_key(element)?,
            (Some(Element::EdgeKey), "default") => Element::Default,
            (Some(Element::Edge), "data") if self.options.wants_weights() => self.open_data(&required("key")?)?,
            (parent, "data" | "default" | "desc") => {
                self.has_weights |= parent == Some(&Element::Edge);
                Element::Data
            }
            (_, "graph") => {
                let nested = self.open.iter().any(|open| matches!(open, Element::Graph(_)));
                if self.has_graph && !nested {
                    return Err("a second graph starts here; save each in a file of its own".into());
                }
                (self.has_graph, self.has_nested_graph) = (true, self.has_nested_graph || nested);
                Element::Graph(direction(attribute(element, "edgedefault")?).unwrap_or(Link::Listed))
            }
            (Some(Element::Graph(_)), "node") => {
                self.graph.vertex(&required("id")?, None, line)?;
                Element::Other
            }
            (Some(&Element::Graph(default)), "edge") => {
                let link = direction(attribute(element, "directed")?).unwrap_or(default);
                self.choose_keys()?;
                self.edges.push(OpenEdge {
                    ends: [required("source")?, required("target")?],
                    link,
                    line,
                    weight: None,
                });
                Element::Edge
            }
            (_, "node" | "edge") => return Err(format!("this <{}> is not directly inside a <graph>", name.as_ref())),
            (_, "hyperedge") => return Err("hyperedges are not supported".into()),
            _ => Element::Other,
        };
        self.open.push(kind);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        let value = match self.open.last() {
            Some(Element::Default) => self.keys.last_mut().map(|key| key.default.get_or_insert_default()),
            Some(Element::Weight) => self.edges.last_mut().and_then(|edge| edge.weight.as_mut()),
            _ => None,
        };
        let Some(value) = value else { return Ok(()) };
        value.push_str(text);
        if value.len() > caps::LINE_BYTES { Err("a value is longer than the limit of a line".into()) } else { Ok(()) }
    }

    fn end(&mut self) -> Result<(), String> {
        let closed = self.open.pop().ok_or("an end tag closes nothing")?;
        let Some(OpenEdge { ends: [source, target], link, line, weight }) =
            self.edges.pop_if(|_| closed == Element::Edge)
        else {
            return Ok(());
        };
        let text = weight.as_deref().or_else(|| self.keys.iter().find_map(|key| key.default.as_deref()));
        self.graph.edge(&source, &target, Some(link), Weight::read(&self.options, text, line)?, line)
    }
}

impl Reader {
    fn declare_key(&mut self, element: &BytesStart) -> Result<Element, String> {
        let is_for_edges = attribute(element, "for")?.is_none_or(|domain| domain == "edge" || domain == "all");
        let Some(id) = attribute(element, "id")?.filter(|_| is_for_edges && !self.are_keys_chosen) else {
            return Ok(Element::Other);
        };
        self.keys.push(Key { name: attribute(element, "attr.name")?.unwrap_or_else(|| id.clone()), id, default: None });
        Ok(Element::EdgeKey)
    }

    /// NetworkX declares one name twice where some weights are whole, so several keys may stay.
    fn choose_keys(&mut self) -> Result<(), String> {
        if self.options.wants_weights() && !std::mem::replace(&mut self.are_keys_chosen, true) {
            let names: Vec<&str> = self.keys.iter().map(|key| key.name.as_str()).collect();
            let chosen = weight_attribute(&self.options, &names)?;
            self.keys.retain(|key| key.name == chosen);
        }
        Ok(())
    }

    fn open_data(&mut self, id: &str) -> Result<Element, String> {
        let Some(edge) = self.edges.last_mut().filter(|_| self.keys.iter().any(|key| key.id == id)) else {
            return Ok(Element::Data);
        };
        match edge.weight.replace(String::new()) {
            Some(_) => Err("the edge has two weights".into()),
            None => Ok(Element::Weight),
        }
    }
}

fn direction(value: Option<String>) -> Option<Link> {
    match value?.trim().to_lowercase().as_str() {
        "directed" | "true" | "1" => Some(Link::Directed),
        "undirected" | "false" | "0" => Some(Link::Undirected),
        _ => None,
    }
}
