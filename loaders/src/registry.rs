//! The choice of a loader for a file.

use crate::builder::{Builder, Network};
use crate::error::Error;
use crate::input::{Input, about};
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::source::Source;
use crate::{archive, formats};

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
