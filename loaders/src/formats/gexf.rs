//! Gephi's GEXF. Nested nodes are flattened, and every edge counts, whenever it exists.

use quick_xml::events::BytesStart;

use super::declared::Declared;
use super::note_attributes;
use super::xml::{self, Handler, attribute};
use crate::builder::{Builder, Link};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::weights::{self, Weight};

pub(super) struct Gexf;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    /// The declarations of the edges' attributes.
    EdgeAttributes,
    WeightAttribute,
    DefaultWeight,
    /// The same for the nodes.
    NodeAttributes,
    NodeAttribute,
    NodeDefault,
    /// With its number among the nodes.
    Node(u32),
    Edge,
    Other,
}

/// An edge whose end tag is still to come.
struct OpenEdge {
    ends: [String; 2],
    link: Option<Link>,
    line: u64,
    weight: Option<String>,
    has_attribute: bool,
}

struct Reader<'a> {
    options: &'a Options,
    open: Vec<Element>,
    graph: Declared,
    /// The default direction, once the graph has begun.
    link: Option<Link>,
    /// The ids of the declared attribute that holds the weights.
    weight_ids: Vec<String>,
    default_weight: Option<String>,
    /// The id and the title of each attribute of the nodes.
    node_attributes: Vec<[String; 2]>,
    edge: Option<OpenEdge>,
    first_edge_line: Option<u64>,
    has_weights: bool,
}

impl Loader for Gexf {
    fn name(&self) -> &str {
        "gexf"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        if probe.text.trim_start().starts_with('<') && probe.text.contains("<gexf") {
            Recognition::ByContent
        } else {
            Recognition::No
        }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        let (open, graph, weight_ids, node_attributes) = Default::default();
        let mut reader = Reader {
            options,
            open,
            graph,
            link: None,
            weight_ids,
            default_weight: None,
            node_attributes,
            edge: None,
            first_edge_line: None,
            has_weights: false,
        };
        xml::read(input, &mut reader)?;
        let link = reader.link.ok_or_else(|| input.error("there is no <graph> element in it"))?;
        match reader.first_edge_line {
            Some(_) if reader.has_weights => note_attributes(input, options),
            Some(line) if options.wants_weights() && !options.may_count_repeats() => {
                return Err(input.error_at(line, weights::MISSING));
            }
            _ => {}
        }
        reader.graph.finish(link, input, options, network)
    }
}

/// NetworkX puts any attribute called `type` where the direction goes, so other words say nothing.
fn direction(kind: Option<String>) -> Option<Link> {
    match kind?.trim().to_lowercase().as_str() {
        "directed" => Some(Link::Directed),
        "undirected" | "mutual" => Some(Link::Undirected),
        _ => None,
    }
}

impl Reader<'_> {
    fn weight_name(&self) -> &str {
        self.options.weight_column.as_deref().unwrap_or("weight")
    }

    /// Whether the weights are the format's own, and not a declared attribute's.
    fn takes_own_weights(&self) -> bool {
        self.weight_name().eq_ignore_ascii_case("weight")
    }
}

impl Handler for Reader<'_> {
    fn start(&mut self, element: &BytesStart, line: u64) -> Result<(), String> {
        let name = element.local_name();
        let required = |key: &str| xml::required(element, key);
        let mut kind = Element::Other;
        match name.as_ref() {
            "graph" if self.link.is_some() => {
                return Err("a second graph starts here; save each in a file of its own".into());
            }
            "graph" => self.link = direction(attribute(element, "defaultedgetype")?).or(Some(Link::Undirected)),
            "attributes" if attribute(element, "class")?.as_deref() == Some("edge") => kind = Element::EdgeAttributes,
            "attributes" => kind = Element::NodeAttributes,
            "attribute" if self.open.last() == Some(&Element::NodeAttributes) => {
                if let Some(id) = attribute(element, "id")? {
                    let title = attribute(element, "title")?.unwrap_or_else(|| id.clone());
                    self.node_attributes.push([id, title]);
                    kind = Element::NodeAttribute;
                }
            }
            "default" if self.open.last() == Some(&Element::NodeAttribute) => {
                self.graph
                    .defaults
                    .extend(self.node_attributes.last().map(|[_, title]| (title.clone(), String::new())));
                kind = Element::NodeDefault;
            }
            "attribute" if self.open.last() == Some(&Element::EdgeAttributes) => {
                let is_weight =
                    attribute(element, "title")?.is_some_and(|title| title.eq_ignore_ascii_case(self.weight_name()));
                if is_weight {
                    self.weight_ids.push(required("id")?);
                    kind = Element::WeightAttribute;
                }
            }
            "default" if self.open.last() == Some(&Element::WeightAttribute) => kind = Element::DefaultWeight,
            "node" => {
                kind = Element::Node(self.graph.vertex(
                    &required("id")?,
                    attribute(element, "label")?.as_deref(),
                    line,
                )?);
            }
            "edge" if self.edge.is_some() => return Err("an <edge> is inside another".into()),
            "edge" => {
                let (ends, link) = ([required("source")?, required("target")?], direction(attribute(element, "type")?));
                let weight = attribute(element, "weight")?.filter(|_| self.takes_own_weights());
                (kind, self.edge) = (Element::Edge, Some(OpenEdge { ends, link, line, weight, has_attribute: false }));
            }
            "attvalue" => {
                let id = attribute(element, "for")?.or(attribute(element, "id")?);
                if let ([.., Element::Node(node), _], Some(id)) = (&self.open[..], &id) {
                    let name = self.node_attributes.iter().find(|[own, _]| own == id).map_or(id, |[_, title]| title);
                    self.graph.attribute(*node, name, &attribute(element, "value")?.unwrap_or_default(), line);
                }
                let is_weight = id.is_some_and(|id| self.weight_ids.contains(&id) || id == self.weight_name());
                if let Some(edge) = self.edge.as_mut().filter(|_| is_weight) {
                    let value = required("value")?;
                    if edge.has_attribute && edge.weight.as_ref() != Some(&value) && self.options.wants_weights() {
                        return Err(format!(
                            "the edge's weight changes over time, to {}; export one moment from Gephi",
                            quoted(&value)
                        ));
                    }
                    (edge.weight, edge.has_attribute) = (Some(value), true);
                }
            }
            _ => {}
        }
        self.open.push(kind);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        let value = match self.open.last() {
            Some(Element::DefaultWeight) => Some(self.default_weight.get_or_insert_default()),
            Some(Element::NodeDefault) => self.graph.defaults.last_mut().map(|(_, value)| value),
            _ => None,
        };
        value.into_iter().for_each(|value| value.push_str(text));
        Ok(())
    }

    fn end(&mut self) -> Result<(), String> {
        let closed = self.open.pop().ok_or("an end tag closes nothing")?;
        let Some(OpenEdge { ends: [source, target], link, line, weight, .. }) =
            self.edge.take_if(|_| closed == Element::Edge)
        else {
            return Ok(());
        };
        let weight = weight.or(self.default_weight.clone());
        self.has_weights |= weight.is_some();
        self.first_edge_line.get_or_insert(line);
        // The format's default, on which Gephi relies.
        let text = weight.as_deref().or(self.takes_own_weights().then_some("1"));
        self.graph.edge(&source, &target, link, Weight::read(self.options, text, line)?, line)
    }
}
