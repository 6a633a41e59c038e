//! Pajek networks: `*Vertices N`, then `*Edges`, `*Arcs`, their list forms, or `*Matrix`.

use super::declared::Declared;
use super::{miscounted, note_attributes, refuse_weight_column};
use crate::builder::{Builder, Link};
use crate::caps;
use crate::error::{Error, quoted};
use crate::input::{Input, Line};
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::weights::Weight;

/// The lines of text that may stand above the network.
const MOST_TITLES: usize = 10;

pub(super) struct Pajek;

#[derive(Clone, Copy)]
enum Section {
    Preamble,
    Vertices,
    Pairs(Link),
    Lists(Link),
    /// With the number of cells read so far.
    Matrix(u64),
    /// A project file's partitions and vectors, which say nothing of edges.
    Attributes,
}

struct Reader<'a> {
    options: &'a Options,
    section: Section,
    /// The `*Vertices` line and its count.
    header: Option<(u64, u64)>,
    /// In a two-mode network, the size of the first side.
    first_side: Option<u64>,
    graph: Declared,
    has_edge_section: bool,
    has_weights: bool,
}

impl Loader for Pajek {
    fn name(&self) -> &str {
        "pajek"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        let opens =
            |line: &str| ["*vertices", "*network"].iter().any(|keyword| line.to_lowercase().starts_with(keyword));
        if probe.lines(&['%', '#']).take(1 + MOST_TITLES).any(opens) { Recognition::ByContent } else { Recognition::No }
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        refuse_weight_column(input, options)?;
        let mut reader = Reader {
            options,
            section: Section::Preamble,
            header: None,
            first_side: None,
            graph: Declared::default(),
            has_edge_section: false,
            has_weights: false,
        };
        while let Some(line) = input.next_line()? {
            match line.text.trim_start().chars().next() {
                None | Some('%' | '#') => {}
                Some('*') => reader.start_section(&line)?,
                Some(_) => reader.read_entry(&line)?,
            }
        }
        reader.end_section().map_err(|cause| input.error_at(input.lines_read(), cause))?;
        let Some((line, count)) = reader.header else { return Err(input.error("the `*Vertices N` line is missing")) };
        if !reader.has_edge_section {
            return Err(input.error_at(
                input.lines_read(),
                "no `*Edges` or `*Arcs` follows the vertices; the file may be truncated",
            ));
        } else if count > caps::declared_vertices(reader.graph.entries()) {
            return Err(input.error_at(
                line,
                format!("{count} vertices are declared, past the limit for a file with so few edges"),
            ));
        }
        // Pajek lets a file leave out the line of a vertex that has no name.
        for id in (1..=count).map(|id| id.to_string()) {
            if !reader.graph.has(&id) {
                reader.graph.vertex(&id, None, line).map_err(|cause| input.error_at(line, cause))?;
            }
        }
        reader.graph.order_by_number();
        if reader.has_weights {
            note_attributes(input, options);
        }
        reader.graph.finish(Link::Undirected, input, options, network)
    }
}

impl Reader<'_> {
    fn start_section(&mut self, line: &Line) -> Result<(), Error> {
        self.end_section().map_err(|cause| line.error(cause))?;
        let mut fields = line.text.split_whitespace();
        let keyword = fields.next().unwrap_or("").to_lowercase();
        self.section = match (keyword.as_str(), self.section, self.header) {
            ("*network", _, None) => Section::Preamble,
            ("*vertices", Section::Attributes, _) => Section::Attributes,
            ("*vertices", _, None) => {
                self.header = Some((line.number, line.natural(fields.next(), "the number of vertices")?));
                self.first_side = fields.next().and_then(crate::number::plain);
                Section::Vertices
            }
            ("*network" | "*vertices", ..) => {
                return Err(line.error("a second network starts here; save each in a file of its own"));
            }
            ("*edges", _, Some(_)) => Section::Pairs(Link::Undirected),
            ("*arcs", _, Some(_)) => Section::Pairs(Link::Directed),
            ("*edgeslist", _, Some(_)) => Section::Lists(Link::Undirected),
            ("*arcslist", _, Some(_)) => Section::Lists(Link::Directed),
            ("*matrix", _, Some(_)) => Section::Matrix(0),
            ("*partition" | "*vector" | "*permutation" | "*cluster", ..) => Section::Attributes,
            (_, _, None) => return Err(line.error(format!("expected `*Vertices N` before {}", quoted(&keyword)))),
            _ => return Err(line.error(format!("{} is not a Pajek section", quoted(&keyword)))),
        };
        self.has_edge_section |= matches!(self.section, Section::Pairs(_) | Section::Lists(_) | Section::Matrix(_));
        Ok(())
    }

    /// The rows and columns of a `*Matrix`, and the number of the vertex before its first column.
    fn matrix_shape(&self) -> (u64, u64, u64) {
        let count = self.header.map_or(0, |(_, count)| count);
        self.first_side.filter(|&side| side < count).map_or((count, count, 0), |side| (side, count - side, side))
    }

    fn end_section(&self) -> Result<(), String> {
        let (rows, columns, _) = self.matrix_shape();
        match self.section {
            Section::Matrix(cells) if cells != rows.saturating_mul(columns) => {
                Err(miscounted("matrix cells", rows.saturating_mul(columns), cells))
            }
            _ => Ok(()),
        }
    }

    fn read_entry(&mut self, line: &Line) -> Result<(), Error> {
        let count = self.header.map_or(0, |(_, count)| count);
        let mut fields = line.text.split_whitespace();
        match self.section {
            Section::Preamble | Section::Attributes => {}
            Section::Vertices => {
                let id = line.index(fields.next(), count)?.to_string();
                let rest = line.text.trim().split_once(char::is_whitespace).map_or("", |(_, rest)| rest.trim_start());
                let name = match rest.strip_prefix('"') {
                    Some(quoted) => {
                        Some(quoted.split_once('"').ok_or_else(|| line.error("a quote is opened and never closed"))?.0)
                    }
                    None => fields.next(),
                };
                self.graph.vertex(&id, name, line.number).map_err(|cause| line.error(cause))?;
            }
            Section::Pairs(link) => {
                let (ends, weight) =
                    ([line.index(fields.next(), count)?, line.index(fields.next(), count)?], fields.next());
                self.add(line, ends, link, weight)?;
                self.has_weights |= weight.is_some();
            }
            Section::Lists(link) => {
                let from = line.index(fields.next(), count)?;
                fields.try_for_each(|to| {
                    self.add(line, [from, line.index(Some(to.trim_start_matches('-')), count)?], link, None)
                })?;
            }
            Section::Matrix(mut cells) => {
                let (rows, columns, offset) = self.matrix_shape();
                for field in fields {
                    let weight: f64 =
                        field.parse().map_err(|_| line.error(format!("{} is not a number", quoted(field))))?;
                    if cells >= rows.saturating_mul(columns) {
                        return Err(line.error("the matrix has more cells than its vertices allow"));
                    } else if weight != 0.0 {
                        self.add(
                            line,
                            [cells / columns + 1, offset + cells % columns + 1],
                            Link::Directed,
                            Some(field),
                        )?;
                        self.has_weights |= weight != 1.0;
                    }
                    cells += 1;
                }
                self.section = Section::Matrix(cells);
            }
        }
        Ok(())
    }

    fn add(&mut self, line: &Line, [from, to]: [u64; 2], link: Link, weight: Option<&str>) -> Result<(), Error> {
        Weight::read(self.options, weight, line.number)
            .and_then(|weight| self.graph.edge(&from.to_string(), &to.to_string(), Some(link), weight, line.number))
            .map_err(|cause| line.error(cause))
    }
}
