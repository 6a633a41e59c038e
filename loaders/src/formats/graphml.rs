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
    /// The declaration of an attribute.
    Key,
    /// The default value of that attribute.
    Default,
    /// With its number among the nodes.
    Node(u32),
    /// An attribute of a node: that number, the place of its key, and its line.
    NodeValue(u32, usize, u64),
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
    is_for_nodes: bool,
    /// From the first edge on, only those of the weights are.
    is_for_edges: bool,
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
    are_weights_chosen: bool,
    /// The text of the open `NodeValue`.
    value: String,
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
        let of_nodes = reader.keys.into_iter().filter(|key| key.is_for_nodes);
        reader.graph.defaults = of_nodes.filter_map(|key| Some((key.name, key.default?))).collect();
        reader.graph.finish(Link::Listed, input, options, network)
    }
}

impl Handler for Reader {
    fn start(&mut self, element: &BytesStart, line: u64) -> Result<(), String> {
        let name = element.local_name();
        let required = |key: &str| xml::required(element, key);
        let kind = match (self.open.last(), name.as_ref()) {
            (Some(Element::Data | Element::Default | Element::Weight | Element::NodeValue(..)), _) => Element::Data,
            (_, "key") => self.declare_key(element)?,
            (Some(Element::Key), "default") => Element::Default,
            (Some(&Element::Node(node)), "data") => {
                let id = attribute(element, "key")?;
                let key = self.keys.iter().position(|key| key.is_for_nodes && Some(&key.id) == id.as_ref());
                key.map_or(Element::Data, |key| Element::NodeValue(node, key, line))
            }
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
            (Some(Element::Graph(_)), "node") => Element::Node(self.graph.vertex(&required("id")?, None, line)?),
            (Some(&Element::Graph(default)), "edge") => {
                let link = direction(attribute(element, "directed")?).unwrap_or(default);
                self.choose_weights()?;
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
            Some(Element::NodeValue(..)) => Some(&mut self.value),
            _ => None,
        };
        let Some(value) = value else { return Ok(()) };
        value.push_str(text);
        if value.len() > caps::LINE_BYTES { Err("a value is longer than the limit of a line".into()) } else { Ok(()) }
    }

    fn end(&mut self) -> Result<(), String> {
        let closed = self.open.pop().ok_or("an end tag closes nothing")?;
        if let Element::NodeValue(node, key, line) = closed {
            self.graph.attribute(node, &self.keys[key].name, &self.value, line);
            self.value.clear();
        }
        let Some(OpenEdge { ends: [source, target], link, line, weight }) =
            self.edges.pop_if(|_| closed == Element::Edge)
        else {
            return Ok(());
        };
        let text = weight.as_deref().or_else(|| self.edge_keys().find_map(|key| key.default.as_deref()));
        self.graph.edge(&source, &target, Some(link), Weight::read(&self.options, text, line)?, line)
    }
}

impl Reader {
    fn declare_key(&mut self, element: &BytesStart) -> Result<Element, String> {
        let Some(id) = attribute(element, "id")? else { return Ok(Element::Other) };
        let domain = attribute(element, "for")?;
        let is_for = |kind: &str| domain.as_deref().is_none_or(|domain| domain == kind || domain == "all");
        self.keys.push(Key {
            name: attribute(element, "attr.name")?.unwrap_or_else(|| id.clone()),
            id,
            default: None,
            is_for_nodes: is_for("node"),
            is_for_edges: is_for("edge") && self.options.wants_weights() && !self.are_weights_chosen,
        });
        Ok(Element::Key)
    }

    fn edge_keys(&self) -> impl Iterator<Item = &Key> {
        self.keys.iter().filter(|key| key.is_for_edges)
    }

    /// NetworkX declares one name twice where some weights are whole, so several keys may stay.
    fn choose_weights(&mut self) -> Result<(), String> {
        if self.options.wants_weights() && !std::mem::replace(&mut self.are_weights_chosen, true) {
            let names: Vec<&str> = self.edge_keys().map(|key| key.name.as_str()).collect();
            let chosen = weight_attribute(&self.options, &names)?;
            self.keys.iter_mut().for_each(|key| key.is_for_edges &= key.name == chosen);
        }
        Ok(())
    }

    fn open_data(&mut self, id: &str) -> Result<Element, String> {
        let is_weight = self.edge_keys().any(|key| key.id == id);
        let Some(edge) = self.edges.last_mut().filter(|_| is_weight) else {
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
