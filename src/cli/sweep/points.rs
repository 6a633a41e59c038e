//! The command of each point of a sweep, parsed and checked before anything is played.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches, Parser};

use super::Swept;
use crate::base::digest::file_digest;
use crate::base::error::{Result, ensure};
use crate::cli::console::show;
use crate::cli::options::{inputs, with_game_defaults};
use crate::cli::{count, observe, simulate, words};
use crate::model::graph::Graph;
use crate::model::graph::generate::is_generator;
use crate::studies::sweep::journal::Repeat;
use crate::studies::sweep::{
    CheckedPoint, GraphSource, ORBIT_FIELDS, Parameter, Point, Study, combinations, repeat_graph, repeat_seed,
};

#[derive(Parser)]
#[command(bin_name = "anticoord sweep [OPTIONS]", no_binary_name = true)]
enum Parsed {
    Simulate(simulate::Simulate),
    Observe(observe::Observe),
    Count(count::Count),
}

impl Parsed {
    fn swept(&self) -> Swept<'_> {
        match self {
            Self::Simulate(command) => command.swept(),
            Self::Observe(command) => command.swept(),
            Self::Count(command) => command.swept(),
        }
    }
}

/// The command of a sweep, and what it reads as at each point.
pub(super) struct Grid<'a> {
    parameters: &'a [Parameter],
    pub(super) words: Vec<String>,
    points: Vec<(Command, Parsed)>,
}

/// One point, in the words of the shell.
#[derive(Clone)]
pub(super) struct Command {
    pub(super) values: Vec<String>,
    /// Without the options that no result depends on.
    pub(super) words: Vec<String>,
    /// The digests of its graph, unless that is generated, and of the other files that it reads.
    inputs: Vec<String>,
}

/// The points of a sweep, ready to play, and the command of each.
pub(super) struct Points {
    pub(super) checked: Arc<[CheckedPoint]>,
    pub(super) commands: Arc<[Command]>,
}

impl<'a> Grid<'a> {
    /// Ends the program as for any wrong usage if a command cannot be parsed.
    pub(super) fn new(parameters: &'a [Parameter], words: Vec<String>) -> Result<Self> {
        const OWN: [&str; 6] = ["out", "plot", "resume", "force", "vary", "repeats"];
        for option in words.iter().map(|word| words::option_name(word)) {
            ensure!(
                !["out-vertices", "shard"].contains(&option),
                "the swept command takes no --{option}, since a sweep keeps only means; run `{}` on its own for that",
                words[0]
            );
            ensure!(
                !OWN.contains(&option),
                "the swept command takes no --{option}; the sweep's own options go before `{}`",
                words[0]
            );
        }
        let mut parser = <Parsed as CommandFactory>::command();
        let point = |places: Vec<usize>| {
            let values = Vec::from_iter(parameters.iter().zip(places).map(|(own, place)| own.values[place].clone()));
            let fill = |word: String, (parameter, value): (&Parameter, &String)| {
                word.replace(&format!("{{{}}}", parameter.name), value)
            };
            let words =
                Vec::from_iter(words.iter().map(|word| parameters.iter().zip(&values).fold(word.clone(), fill)));
            let in_full = with_game_defaults(words.iter().map(Into::into).collect(), &parser);
            let parsed =
                parser.try_get_matches_from_mut(in_full).and_then(|matches| Parsed::from_arg_matches(&matches));
            let command = Command { values, words: words::without(&words, &words::MACHINERY, &[]), inputs: Vec::new() };
            (command, parsed.unwrap_or_else(|error| error.exit()))
        };
        Ok(Self { parameters, points: combinations(parameters, &words)?.into_iter().map(point).collect(), words })
    }

    /// That of the first point's graph, or if the graph is varied, what stands for it.
    pub(super) fn graph_name(&self) -> String {
        let (command, parsed) = &self.points[0];
        let (graph, name) = (parsed.swept().graph.graph.to_string_lossy(), parsed.swept().graph.name());
        let fill = |word: &String| {
            let values = self.parameters.iter().zip(&command.values);
            values.fold(word.clone(), |word, (own, value)| word.replace(&format!("{{{}}}", own.name), value))
        };
        self.words.iter().find(|word| **word != graph && fill(word) == graph).cloned().unwrap_or(name)
    }

    /// The files that any point reads.
    pub(super) fn files(&self) -> BTreeSet<PathBuf> {
        let points = self.points.iter().map(|(_, parsed)| parsed.swept());
        points.flat_map(|swept| inputs(swept.graph, &swept.description)).collect()
    }

    /// Reads each graph once, and makes sure that the first repeat of each point can be played. `y` is the mean that
    /// will be shown.
    pub(super) fn check(&self, y: Option<&str>) -> Result<Points> {
        let (mut read, mut checked, mut commands) = (Inputs::default(), Vec::new(), Vec::new());
        for (command, parsed) in &self.points {
            let varied = self.parameters.iter().zip(&command.values);
            let name = Vec::from_iter(varied.map(|(parameter, value)| format!("{}={value}", parameter.name))).join(" ");
            let swept = parsed.swept();
            let (first, graph, mut inputs) = read.graph(&swept).map_err(|error| Point::placed(&name, error))?;
            let Swept { mut study, description, settings, .. } = swept;
            if let Study::Simulate { with_orbits } = &mut study {
                *with_orbits = y.is_some_and(|y| ORBIT_FIELDS.contains(&y));
            }
            let point = Point { name, study, graph, description, settings }.check(&first, &mut show)?;
            inputs.extend(point.point.description.digests_beyond_files());
            checked.push(point);
            commands.push(Command { inputs, ..command.clone() });
        }
        Ok(Points { checked: checked.into(), commands: commands.into() })
    }
}

/// What has been read so far.
#[derive(Default)]
struct Inputs {
    /// By all that says how to read them, with their digests.
    graphs: HashMap<String, (Arc<Graph>, String)>,
    /// The last generated graph, after all that says how to make it.
    generated: Option<(String, Arc<Graph>)>,
    digests: HashMap<PathBuf, String>,
}

impl Inputs {
    /// The graph of a point's first repeat, the source of all its graphs, and the digests of its inputs.
    fn graph(&mut self, swept: &Swept) -> Result<(Arc<Graph>, GraphSource, Vec<String>)> {
        let (key, options, mut inputs) = (format!("{:?}", swept.graph), swept.graph.reading.options(), Vec::new());
        let files = swept.description.files().into_iter().map(|(_, path)| path).chain(options.vertices.clone());
        // A missing file gets a better message where it is read.
        for path in files.filter(|path| path.exists() || path.as_os_str() == "-") {
            ensure!(path.is_file(), "{}: a sweep reads it for each point, so it must be a plain file", path.display());
            if !self.digests.contains_key(&path) {
                self.digests.insert(path.clone(), file_digest(&path)?);
            }
            inputs.push(self.digests[&path].clone());
        }
        if let Some(generator) = swept.graph.graph.to_str().filter(|text| is_generator(text)) {
            let first = repeat_graph(generator, swept.description.rules.seed, 0);
            ensure!(
                first.is_none() || !options.largest_component || inputs.is_empty(),
                "the largest component has other vertices in each repeat, so no file can give them values"
            );
            let (key, first) = (format!("{key} {first:?}"), first.unwrap_or_else(|| generator.to_owned()));
            let last = self.generated.take().filter(|last| last.0 == key).map(|last| Ok(last.1));
            let graph = last.unwrap_or_else(|| Graph::open(first, &options).map(Arc::new))?;
            self.generated = Some((key, graph.clone()));
            return Ok((graph, GraphSource::Generated(generator.to_owned(), options), inputs));
        }
        if !self.graphs.contains_key(&key) {
            let graph = swept.graph.load()?;
            let digest = graph.digest();
            self.graphs.insert(key.clone(), (graph.into(), digest));
        }
        let (graph, digest) = self.graphs[&key].clone();
        inputs.insert(0, digest);
        Ok((graph.clone(), GraphSource::Loaded(graph), inputs))
    }
}

impl Command {
    /// A repeat's name in a journal: the command that plays it alone. Released journals depend on this encoding.
    pub(super) fn repeat(&self, point: &Point, repeat: u64) -> Repeat {
        let mut words = words::without(&self.words, &["seed"], &[]);
        if let (GraphSource::Generated(given, _), Some(own)) = (&point.graph, point.generator(repeat)) {
            words.iter_mut().filter(|word| *word == given).for_each(|word| word.clone_from(&own));
        }
        let seed = repeat_seed(point.description.rules.seed, repeat);
        Repeat { command: format!("anticoord {} --seed {seed}", words::typed(&words)), inputs: self.inputs.clone() }
    }
}
