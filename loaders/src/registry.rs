//! The choice of a loader for a file.

use crate::builder::{Builder, Network};
use crate::error::Error;
use crate::formats;
use crate::input::{Input, about};
use crate::loader::{Loader, Probe, Recognition};
use crate::members::{self, Purpose};
use crate::options::Options;
use crate::source::Source;

/// The known loaders.
pub struct Registry {
    loaders: Vec<Box<dyn Loader>>,
    /// The positions of the built-in formats that the first release lacked.
    newer: std::ops::Range<usize>,
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl Registry {
    /// The built-in loaders.
    pub fn new() -> Self {
        let mut loaders = formats::newer();
        let newer = 0..loaders.len();
        loaders.extend(formats::first());
        Self { loaders, newer }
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
        let plugin = options.format.as_deref().filter(|format| self.is_plugin(format));
        let mut input = source
            .open_for(if plugin.is_some() { Purpose::Plugin } else { Purpose::Network }, options.member.as_deref())?;
        let plugin = plugin.map(|name| formats::Plugin::new(name, self.loaders.iter().map(|loader| loader.name())));
        let loader = match &plugin {
            Some(plugin) => plugin,
            None => self.choose(&input, options)?,
        };
        let mut builder = Builder::new(options);
        loader.load(&mut input, options, &mut builder)?;
        let (name, is_workbook, vertex_list) =
            (input.name().to_owned(), input.unpacking.is_workbook, input.unpacking.vertex_list.take());
        let mut notes = input.finish()?;
        // Other formats say themselves which vertices there are.
        if let Some((name, content)) =
            vertex_list.filter(|_| formats::lists_edges_alone(loader.name()) && builder.format.is_empty())
        {
            notes.push(builder.add_vertices_beside(Source::reader(&name, content), is_workbook)?);
        }
        if let Some(vertices) = vertices {
            notes.extend(builder.add_vertices(vertices)?);
        }
        let mut network = builder.finish(&name)?;
        notes.extend(about(&name, network.notes));
        network.notes = notes;
        if network.format.is_empty() {
            network.format = loader.name().to_owned();
        }
        Ok(network)
    }

    fn position(&self, format: &str) -> Option<usize> {
        let named = |name: &str| self.loaders.iter().rposition(|loader| loader.name().eq_ignore_ascii_case(name));
        named(format).or_else(|| named(formats::main_name(format)?))
    }

    /// A plugin that was written before a format was built in goes on serving it.
    fn is_plugin(&self, format: &str) -> bool {
        self.position(format)
            .is_none_or(|position| self.newer.contains(&position) && formats::Plugin::is_installed(format))
    }

    fn choose(&self, input: &Input, options: &Options) -> Result<&dyn Loader, Error> {
        let (bytes, text) = input.head();
        let probe = Probe { name: &members::bare_name(input.name()), bytes, text };
        if let Some(cause) = formats::refusals::not_the_file(&probe) {
            return Err(input.error_at(1, cause));
        }
        let named = options.format.as_deref().or(input.unpacking.is_workbook.then_some("xlsx"));
        if let Some(position) = named.and_then(|format| self.position(format)) {
            return Ok(self.loaders[position].as_ref());
        }
        // Whoever names the columns of the ends has a table of edges, whatever its name suggests.
        let guesses = options.columns.is_empty();
        let candidates =
            self.loaders.iter().enumerate().filter(|(position, _)| guesses || !self.newer.contains(position));
        let best = candidates.map(|(_, loader)| (loader.recognise(&probe), loader)).max_by_key(|(verdict, _)| *verdict);
        let refusal = || formats::refusals::unread_format(&probe).filter(|_| guesses);
        match best {
            Some((verdict, loader)) if verdict > Recognition::Fallback => Ok(loader.as_ref()),
            Some((Recognition::Fallback, loader)) => {
                refusal().map_or(Ok(loader.as_ref()), |cause| Err(input.error(cause)))
            }
            _ => Err(input.error(refusal().unwrap_or(
                "it looks like XML or JSON in no known network format; --format names a loader or a plugin".into(),
            ))),
        }
    }
}
