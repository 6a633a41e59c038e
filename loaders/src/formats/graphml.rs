//! GraphML, streamed. Vertices go by their ids. No entity is ever defined or fetched.

use std::io::{self, BufRead, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::WEIGHTS_IGNORED;
use super::declared::Declared;
use crate::builder::{Builder, Link};
use crate::caps;
use crate::error::Error;
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;

pub(super) struct GraphMl;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    /// With the default direction of its edges.
    Graph(Link),
    Edge,
    /// Application data, in which nothing is part of the graph.
    Data,
    Other,
}

#[derive(Default)]
struct Reader {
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
        let mut xml = quick_xml::Reader::from_reader(Text { input, event_bytes: 0, failure: None });
        xml.config_mut().expand_empty_elements = true;
        let (mut reader, mut buffer) = (Reader::default(), Vec::new());
        loop {
            buffer.clear();
            xml.get_mut().event_bytes = 0;
            let line = xml.get_ref().input.lines_read() + 1;
            let outcome = match xml.read_event_into(&mut buffer) {
                Ok(Event::Eof) if reader.open.is_empty() => break,
                Ok(Event::Eof) => Err("the file ends inside an element; it may be truncated".into()),
                Ok(Event::Start(element)) => reader.start(&element, line),
                Ok(Event::End(_)) => reader.open.pop().map(drop).ok_or_else(|| "an end tag closes nothing".into()),
                Ok(Event::DocType(definition)) if definition.contains("<!ENTITY") => {
                    Err("the file defines XML entities, which are not expanded".into())
                }
                Ok(_) => Ok(()),
                Err(e) => Err(malformed(e)),
            };
            if let Err(cause) = outcome {
                let text = xml.into_inner();
                return Err(text.failure.unwrap_or_else(|| text.input.error_at(line, cause)));
            }
        }
        if !reader.has_graph {
            return Err(input.error("there is no <graph> element in it"));
        }
        if reader.has_nested_graph {
            input.note("nested graphs are flattened into one");
        }
        if reader.has_weights {
            input.note(WEIGHTS_IGNORED);
        }
        reader.graph.finish(Link::Listed, input, options, network)
    }
}

impl Reader {
    fn start(&mut self, element: &BytesStart, line: u64) -> Result<(), String> {
        if self.open.len() >= caps::NESTING {
            return Err(format!("elements nest deeper than the limit of {}", caps::NESTING));
        }
        let name = element.local_name();
        let required =
            |key: &str| attribute(element, key)?.ok_or_else(|| format!("a <{}> has no `{key}`", name.as_ref()));
        let kind = match (self.open.last(), name.as_ref()) {
            (Some(Element::Data), _) => Element::Data,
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
                self.graph.edge(&required("source")?, &required("target")?, Some(link), line)?;
                Element::Edge
            }
            (_, "node" | "edge") => return Err(format!("this <{}> is not directly inside a <graph>", name.as_ref())),
            (_, "hyperedge") => return Err("hyperedges are not supported".into()),
            _ => Element::Other,
        };
        self.open.push(kind);
        Ok(())
    }
}

fn direction(value: Option<String>) -> Option<Link> {
    match value?.trim().to_lowercase().as_str() {
        "directed" | "true" | "1" => Some(Link::Directed),
        "undirected" | "false" | "0" => Some(Link::Undirected),
        _ => None,
    }
}

fn attribute(element: &BytesStart, key: &str) -> Result<Option<String>, String> {
    let Some(found) = element.try_get_attribute(key).map_err(malformed)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?.into_owned()))
}

fn malformed(cause: impl std::fmt::Display) -> String {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    format!("malformed XML ({cause})")
}

/// The decoded text as the XML reader wants it, with a bound on the size of one tag or text.
struct Text<'a> {
    input: &'a mut Input,
    event_bytes: usize,
    failure: Option<Error>,
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let text = if self.event_bytes > caps::LINE_BYTES {
            let cause = format!("a tag or a text is longer than the limit of {} MiB", caps::LINE_BYTES >> 20);
            Err(self.input.error_at(self.input.lines_read() + 1, cause))
        } else {
            self.input.buffered()
        };
        text.map_err(|failure| io::Error::other(self.failure.insert(failure).clone()))
    }

    fn consume(&mut self, bytes: usize) {
        self.event_bytes += bytes;
        self.input.consume(bytes);
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}
