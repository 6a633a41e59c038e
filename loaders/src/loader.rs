//! What a reader for one format implements.

use crate::builder::Builder;
use crate::error::Error;
use crate::input::{HEAD_BYTES, Input};
use crate::options::Options;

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

    /// Whether `bytes` is the whole file.
    pub(crate) fn is_whole(&self) -> bool {
        self.bytes.len() < HEAD_BYTES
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
