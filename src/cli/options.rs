//! Groups of options that several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anticoord_loaders::{LabelRule, Options, read_order, read_values};
use clap::{Args, ValueEnum};

use super::console::note;
use crate::datasets::Dataset;
use crate::equilibria::Limits;
use crate::error::ensure;
use crate::open::{dataset_name, source};
use crate::{Backend, Game, Graph, Mode, OpenOptions, Order, Plan, Result, Scheme, Settings, Simd, Thresholds};

#[derive(Args)]
pub(super) struct GraphArgs {
    /// A file, - for standard input, dataset:NAME, or a generator: gnp:n=N,degree=D  ba:n=N,m=M
    /// ws:n=N,degree=D,rewire=P (these take seed=S too)  complete:n=N  cycle:n=N  path:n=N  star:n=N
    /// grid:rows=R,cols=C
    pub(super) graph: PathBuf,
    #[command(flatten)]
    pub(super) reading: ReadingArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Reading the graph")]
pub(super) struct ReadingArgs {
    /// edgelist, konect, mtx, metis, dimacs, graphml, gml, pajek, or NAME to run anticoord-load-NAME
    /// [default: from the content and the name]
    #[arg(long, value_name = "NAME")]
    format: Option<String>,
    /// Keep directions: the arc u → v makes v watch u
    #[arg(long)]
    directed: bool,
    /// The first row names the columns
    #[arg(long, overrides_with = "no_header")]
    header: bool,
    /// The first row is an edge
    #[arg(long)]
    no_header: bool,
    /// The two columns that hold an edge's ends, by name or by position from 1
    #[arg(long, value_name = "FROM,TO", value_delimiter = ',')]
    columns: Vec<String>,
    /// What separates the columns: a character, tab or space
    #[arg(long, value_name = "CHAR", value_parser = separator)]
    separator: Option<char>,
    /// The characters that start a comment line, or none [default: # and %]
    #[arg(long, value_name = "CHARS")]
    comments: Option<String>,
    /// The file to read from a zip or tar archive
    #[arg(long, value_name = "NAME")]
    member: Option<String>,
    /// What names a vertex: auto, text (letter for letter) or ids (not GML and Pajek names)
    #[arg(long, value_name = "RULE", default_value = "auto")]
    labels: LabelRule,
    /// Add the vertices listed in FILE, one label a line
    #[arg(long, value_name = "FILE")]
    vertices: Option<PathBuf>,
    /// Keep only the largest connected component
    #[arg(long)]
    largest_component: bool,
}

fn separator(text: &str) -> std::result::Result<char, String> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "give one character, tab or space".into()),
    }
}

impl ReadingArgs {
    pub(super) fn load(&self, name: &Path) -> Result<Graph> {
        if let Some(dataset) = dataset_name(name) {
            super::datasets::fetch(&Dataset::find(dataset)?)?;
        }
        let mut loader = Options::default();
        (loader.format, loader.member, loader.columns) =
            (self.format.clone(), self.member.clone(), self.columns.clone());
        (loader.directed, loader.separator) = (self.directed, self.separator);
        loader.header = (self.header || self.no_header).then_some(!self.no_header);
        loader.comments =
            self.comments.as_ref().map(|markers| if markers == "none" { String::new() } else { markers.clone() });
        loader.labels = self.labels;
        let graph = Graph::open(
            name,
            &OpenOptions { loader, vertices: self.vertices.clone(), largest_component: self.largest_component },
        )?;
        graph.notes().iter().for_each(note);
        Ok(graph)
    }
}

impl GraphArgs {
    /// Loads the graph, and notes the edges dropped.
    pub(super) fn load(&self) -> Result<Graph> {
        let graph = self.reading.load(&self.graph)?;
        let (loops, repeats) = (graph.self_loops_dropped(), graph.duplicates_dropped());
        if loops + repeats > 0 {
            let [loops, repeats] = [
                super::console::counted(loops, "self-loop", "self-loops"),
                super::console::counted(repeats, "repeated edge", "repeated edges"),
            ];
            note(format!("{}: dropped {loops} and {repeats}", self.graph.display()));
        }
        Ok(graph)
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.reading.vertices.as_deref().into_iter().chain([self.graph.as_path()])
    }

    /// The name for a title.
    pub(super) fn name(&self) -> String {
        self.graph.file_name().unwrap_or(self.graph.as_os_str()).display().to_string()
    }
}

#[derive(Args)]
#[command(next_help_heading = "The game")]
pub(super) struct ValueArgs {
    /// In threshold and state files, the label's column and then those of the values, by name or by
    /// position from 1
    #[arg(long, value_name = "LABEL,VALUE", value_delimiter = ',')]
    value_columns: Vec<String>,
}

impl ValueArgs {
    fn read(&self, path: &Path, graph: &Graph, largest: u32) -> Result<Vec<Vec<u32>>> {
        let mut options = Options::default();
        options.columns.clone_from(&self.value_columns);
        let values = read_values(source(path), graph.labels(), largest, &options)?;
        values.notes.iter().for_each(note);
        Ok(values.columns)
    }

    pub(super) fn states(&self, path: &Path, graph: &Graph) -> Result<Vec<Vec<bool>>> {
        Ok(self.read(path, graph, 1)?.iter().map(|column| column.iter().map(|&state| state == 1).collect()).collect())
    }

    pub(super) fn one_state(&self, path: &Path, graph: &Graph) -> Result<Vec<bool>> {
        let mut columns = self.states(path, graph)?;
        ensure!(
            columns.len() == 1,
            "{}: it holds {} configurations; choose one with --value-columns, such as 1,2",
            path.display(),
            columns.len()
        );
        Ok(columns.remove(0))
    }
}

#[derive(Args)]
#[command(next_help_heading = "The game")]
pub(super) struct ThresholdArgs {
    /// uniform, majority, constant:K, fraction:F, or a file of `label value` lines in which each
    /// further value column is one more assignment
    #[arg(long, value_name = "SPEC", default_value = "uniform")]
    pub(super) thresholds: PathBuf,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
    #[command(flatten)]
    pub(super) values: ValueArgs,
}

impl ThresholdArgs {
    pub(super) fn load(&self, graph: &Graph) -> Result<Thresholds> {
        match self.thresholds.to_str().filter(|text| Thresholds::is_rule(text)) {
            Some(rule) => rule.parse(),
            None => {
                let is_there = self.thresholds.exists() || self.thresholds == Path::new("-");
                ensure!(
                    is_there,
                    "{}: there is no such file, and it is not uniform, majority, constant:K or fraction:F",
                    self.thresholds.display()
                );
                Ok(Thresholds::Given(self.values.read(&self.thresholds, graph, u32::MAX)?))
            }
        }
    }
}

/// One game: a mode and one assignment.
#[derive(Args)]
#[command(next_help_heading = "The game")]
pub(super) struct GameArgs {
    /// se (a vertex counts its own state) or sn (it does not)
    #[arg(long, default_value = "se")]
    pub(super) mode: Mode,
    /// Which threshold assignment, from 0
    #[arg(long, value_name = "I", default_value_t = 0)]
    pub(super) assignment: u64,
    #[command(flatten)]
    pub(super) thresholds: ThresholdArgs,
}

impl GameArgs {
    pub(super) fn load<'g>(&self, graph: &'g Graph) -> Result<Game<'g>> {
        self.thresholds.load(graph)?.game(graph, self.mode, self.thresholds.seed, self.assignment)
    }

    /// The files that it and the graph are read from.
    pub(super) fn files<'a>(&'a self, graph: &'a GraphArgs) -> impl Iterator<Item = &'a Path> {
        graph.files().chain([self.thresholds.thresholds.as_path()])
    }

    /// Which game it is, in words.
    pub(super) fn describe(&self) -> String {
        let (thresholds, seed) = (&self.thresholds.thresholds, self.thresholds.seed);
        let drawn = if thresholds == Path::new("uniform") {
            format!(" (seed {seed}, assignment {})", self.assignment)
        } else {
            String::new()
        };
        format!("mode {}, thresholds {}{drawn}", self.mode, thresholds.display())
    }
}

#[derive(Args)]
#[command(next_help_heading = "The dynamics")]
pub(super) struct DynamicsArgs {
    /// Whether the vertices update all at once or one after another
    #[arg(long, default_value = "sync")]
    scheme: SchemeName,
    /// The order of a sequential sweep: sorted, random (one for each assignment), or a file with one
    /// label a line [default: sorted]
    #[arg(long, value_name = "ORDER")]
    order: Option<PathBuf>,
    /// Start from the states in FILE, `label state` lines in which each further column is one more start
    #[arg(long, value_name = "FILE", conflicts_with = "p_zero")]
    initial: Option<PathBuf>,
    /// A run of more steps is unfinished [default: 10000 for directed and for sequential se games; no
    /// limit for the others, which provably settle]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SchemeName {
    #[value(alias = "synchronous")]
    Sync,
    Sequential,
}

impl DynamicsArgs {
    /// A plan with these dynamics and thresholds, and defaults for the rest.
    pub(super) fn plan(&self, graph: &Graph, thresholds: &ThresholdArgs) -> Result<Plan> {
        ensure!(self.order.is_none() || self.scheme == SchemeName::Sequential, "--order needs --scheme sequential");
        let order = match self.order.as_deref().map(|path| (path, path.to_str())) {
            None | Some((_, Some("sorted"))) => Order::Sorted,
            Some((_, Some("random"))) => Order::Random,
            Some((path, _)) => {
                let order = read_order(source(path), graph.labels())?;
                order.notes.iter().for_each(note);
                Order::Given(order.vertices)
            }
        };
        Ok(Plan {
            scheme: if self.scheme == SchemeName::Sync { Scheme::Synchronous } else { Scheme::Sequential(order) },
            thresholds: thresholds.load(graph)?,
            initial: self.initial.as_deref().map(|path| thresholds.values.states(path, graph)).transpose()?,
            seed: thresholds.seed,
            max_steps: self.max_steps,
            ..Plan::default()
        })
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.order.as_deref().into_iter().chain(self.initial.as_deref())
    }
}

#[derive(Args)]
#[command(next_help_heading = "The machinery (no result depends on it)")]
pub(super) struct MachineArgs {
    /// How many CPU threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The CPU instructions: avx512, avx2 or portable [default: the fastest at hand]
    #[arg(long, value_name = "SET")]
    simd: Option<Simd>,
    /// The memory that the engine may take besides the graph, such as 500M or 8G
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = bytes)]
    memory: u64,
}

impl MachineArgs {
    pub(super) fn settings(&self, backend: Backend) -> Settings {
        Settings { backend, threads: self.threads, simd: self.simd, memory: self.memory, ..Settings::default() }
    }
}

fn bytes(text: &str) -> std::result::Result<u64, String> {
    let upper = text.trim().to_uppercase();
    let amount = upper.trim_end_matches("IB").trim_end_matches('B');
    let power = ["K", "M", "G", "T"].iter().position(|unit| amount.ends_with(unit)).map_or(0, |place| place as i32 + 1);
    let number =
        amount[..amount.len() - usize::from(power > 0)].trim().parse().ok().filter(|&number: &f64| number > 0.0);
    number.map(|number| (number * 1024f64.powi(power)) as u64).ok_or_else(|| "give a size such as 500M or 8G".into())
}

#[derive(Args)]
#[command(next_help_heading = "Options")]
pub(super) struct LimitArgs {
    /// Give up after S seconds with the answer "unknown"
    #[arg(long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
}

impl LimitArgs {
    pub(super) fn limits(&self) -> Limits {
        Limits { time: self.time_limit, ..Limits::default() }
    }
}

fn seconds(text: &str) -> std::result::Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "give a number of seconds, such as 2.5".into())
}
