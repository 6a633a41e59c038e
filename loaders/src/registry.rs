//! The loader trait, and the choice of a loader for a file.

use crate::builder::{Builder, Network};
use crate::error::Error;
use crate::input::{Input, about};
use crate::options::Options;
use crate::source::Source;
use crate::{archive, formats};

/// A reader for one file format.
pub trait Loader: Send + Sync {
    /// The name that `--format` selects it by.
    fn name(&self) -> &str;

    /// Whether a file looks like this format.
    fn recognise(&self, probe: &Probe<'_>) -> Recognition;

    /// Reads the whole file into `network`. A file that stops short must be an error.
    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error>;
}

/// The name and the beginning of a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Probe<'a> {
    /// The file's name in lower case, without folders and compression endings.
    pub name: &'a str,
    /// The first 64 KiB.
    pub bytes: &'a [u8],
    /// Those bytes as text, with `\n` line ends.
    pub text: &'a str,
}

impl Probe<'_> {
    /// Whether the name ends in a dot and one of `extensions`.
    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        self.name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension))
    }

    /// The trimmed lines that are not blank and start with none of `comments`.
    pub(crate) fn lines(&self, comments: &[char]) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(move |line| !line.is_empty() && !line.starts_with(comments))
    }
}

/// How sure a loader is of a file. The surest one reads it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Recognition {
    /// Not this format.
    No,
    /// Worth a try when nothing else fits.
    Fallback,
    /// The name says so, and the content does not contradict it.
    ByName,
    /// The content says so.
    ByContent,
}

/// The known loaders.
pub struct Registry {
    loaders: Vec<Box<dyn Loader>>,
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl Registry {
    /// The built-in loaders.
    pub fn new() -> Self {
        Self { loaders: formats::built_in() }
    }

    /// Adds a loader. It wins ties against those before it.
    pub fn register(&mut self, loader: impl Loader + 'static) -> &mut Self {
        self.loaders.push(Box::new(loader));
        self
    }

    /// Reads a network.
    pub fn load(&self, source: Source, options: &Options) -> Result<Network, Error> {
        self.load_with_vertices(source, None, options)
    }

    /// Reads a network, and adds any further vertices that `vertices` lists, one label a line.
    pub fn load_with_vertices(
        &self,
        source: Source,
        vertices: Option<Source>,
        options: &Options,
    ) -> Result<Network, Error> {
        let mut input = source.open(options.member.as_deref())?;
        let plugin;
        let loader = match &options.format {
            None => self.recognise(&input)?,
            Some(format) => match self.named(format) {
                Some(loader) => loader,
                None => {
                    plugin = formats::Plugin::new(format, self.loaders.iter().map(|loader| loader.name()));
                    &plugin
                }
            },
        };
        let mut builder = Builder::new(options);
        loader.load(&mut input, options, &mut builder)?;
        let name = input.name().to_owned();
        let mut notes = input.finish()?;
        if let Some(vertices) = vertices {
            notes.extend(builder.add_vertices(vertices)?);
        }
        let mut network = builder.finish(&name)?;
        notes.extend(about(&name, network.notes));
        network.notes = notes;
        network.format = loader.name().to_owned();
        Ok(network)
    }

    fn named(&self, format: &str) -> Option<&dyn Loader> {
        let named = |name: &str| self.loaders.iter().rev().find(|loader| loader.name().eq_ignore_ascii_case(name));
        named(format).or_else(|| named(formats::main_name(format)?)).map(Box::as_ref)
    }

    fn recognise(&self, input: &Input) -> Result<&dyn Loader, Error> {
        let (bytes, text) = input.head();
        let probe = Probe { name: &archive::bare_name(input.name()), bytes, text };
        let verdicts = self.loaders.iter().map(|loader| (loader.recognise(&probe), loader));
        match verdicts.max_by_key(|(verdict, _)| *verdict) {
            Some((verdict, loader)) if verdict > Recognition::No => Ok(loader.as_ref()),
            _ => Err(input.error(
                "it looks like HTML, XML or JSON in no known network format; --format names a loader or a plugin",
            )),
        }
    }
}
