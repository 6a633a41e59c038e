//! DIMACS graphs: `p KIND VERTICES EDGES`, then `e U V` for edges or `a U V` for arcs. The PACE
//! challenge's `.gr` files leave out the letter.

use super::{miscounted, note_attributes, refuse_weight_column};
use crate::builder::{Builder, Link};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::number::plain;
use crate::options::Options;
use crate::weights::Weight;

#[derive(PartialEq)]
pub(super) enum Dimacs {
    Classic,
    Pace,
}

impl Loader for Dimacs {
    fn name(&self) -> &str {
        if *self == Self::Pace { "pace" } else { "dimacs" }
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let mut lines = probe.lines(&['c']);
        let first: Vec<&str> = lines.next().unwrap_or("").split_whitespace().collect();
        let has_bare_edges = first.first() == Some(&"p")
            && lines.next().is_some_and(|line| line.starts_with(|c: char| c.is_ascii_digit()));
        match first[..] {
            _ if has_bare_edges != (*self == Self::Pace) => Recognition::No,
            ["p", "ocr", _, _, _, ..] => Recognition::ByContent,
            ["p", kind, vertices, edges] if plain(kind).is_none() && plain(vertices).and(plain(edges)).is_some() => {
                Recognition::ByContent
            }
            _ if probe.has_extension(&["col", "clq", "dimacs"]) => Recognition::ByName,
            _ => Recognition::No,
        }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        refuse_weight_column(input, options)?;
        let (mut header, mut edges, mut has_weights) = (None, Vec::new(), false);
        // The lines that list the vertices in an order of small cutwidth, before the edges.
        let mut order_lines = 0;
        while let Some(line) = input.next_line()? {
            if order_lines > 0 && plain(line.text.trim()).is_some() {
                order_lines -= 1;
                continue;
            }
            let mut fields = line.text.split_whitespace().peekable();
            let is_bare = *self == Self::Pace && fields.peek().is_some_and(|first| plain(first).is_some());
            let (link, vertices) = match (if is_bare { Some("e") } else { fields.next() }, header) {
                (None, _) => continue,
                (Some(word), _) if word.starts_with(['c', '%', '#']) => continue,
                (Some("p"), None) => {
                    let kind = fields.next();
                    if kind == Some("hs") {
                        return Err(line.error("this is a hitting-set instance, whose rows are no edges"));
                    } else if kind == Some("cnf") {
                        return Err(
                            line.error("this is a formula, not a graph; `anticoord reduce` turns it into a game")
                        );
                    }
                    let mut vertices = line.natural(fields.next(), "the number of vertices")?;
                    if kind == Some("ocr") {
                        vertices = vertices.saturating_add(line.natural(fields.next(), "the size of the second side")?);
                    }
                    header = Some((line.number, vertices, line.natural(fields.next(), "the number of edges")?));
                    order_lines = if kind == Some("ocr") && fields.next().is_some() { vertices } else { 0 };
                    continue;
                }
                (Some("n" | "v" | "d" | "x" | "s" | "l" | "b"), Some(_)) => {
                    has_weights = true;
                    continue;
                }
                (Some("e"), Some((_, vertices, _))) => (Link::Undirected, vertices),
                (Some("a"), Some((_, vertices, _))) => (Link::Directed, vertices),
                (Some(word), None) => {
                    return Err(line.error(format!("expected `p edge VERTICES EDGES` before {}", quoted(word))));
                }
                (Some(word), Some(_)) => {
                    return Err(line.error(format!("expected `e U V` or `a U V`, not {}", quoted(word))));
                }
            };
            let (from, to) = (line.index(fields.next(), vertices)?, line.index(fields.next(), vertices)?);
            let weight = fields.next();
            let mut add = || {
                let (from, to) = (network.numbered(from)?, network.numbered(to)?);
                network.add(from, to, link, Weight::read(options, weight, line.number)?)
            };
            add().map_err(|cause| line.error(cause))?;
            has_weights |= weight.is_some();
            edges.push([from as u32, to as u32]);
        }
        let Some((line, vertices, declared)) = header else {
            return Err(input.error("the `p edge VERTICES EDGES` line is missing"));
        };
        let found = edges.len() as u64;
        if found != declared && !(found / 2 == declared && lists_both_ways(edges)) {
            return Err(input.error_at(line, miscounted("edges", declared, found)));
        }
        if has_weights {
            note_attributes(input, options);
        }
        network.keep_declared("", 1..=vertices).map_err(|cause| input.error_at(line, cause))
    }
}

/// Some colouring instances count each edge once and list it from both ends.
fn lists_both_ways(mut edges: Vec<[u32; 2]>) -> bool {
    edges.sort_unstable();
    edges.iter().all(|&[from, to]| edges.binary_search(&[to, from]).is_ok())
}
