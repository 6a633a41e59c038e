//! Checks the files that a command will write, before its work starts.

use std::path::{Path, PathBuf};

use super::graph::Format;
use super::render;
use crate::base::error::{Result, ensure};
use crate::base::files::{self, identity};
use crate::base::notes::{Note, Tell};
use crate::studies::table;

/// What a command writes into a file.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "their names say it")]
pub enum Content {
    /// A row for each vertex, with the separator that the name asks for.
    Rows,
    Csv,
    Cnf,
    Figure,
    Page,
    Graph(Format),
}

impl Content {
    /// Its name, and the well-known endings that it lives up to.
    fn name_and_endings(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Rows => ("plain text", &["csv", "tsv"]),
            Self::Csv | Self::Graph(Format::Csv) => ("CSV", &["csv"]),
            Self::Cnf => ("DIMACS CNF", &["cnf", "dimacs"]),
            Self::Figure => ("SVG", &["svg", "xml", "pdf", "png"]),
            Self::Page => ("HTML", &["html", "htm"]),
            Self::Graph(Format::Edgelist) => ("an edge list", &["tsv"]),
            Self::Graph(Format::Mtx) => ("Matrix Market", &["mtx"]),
            Self::Graph(Format::Graphml) => ("GraphML", &["graphml", "xml"]),
        }
    }

    /// The warning that the ending of `path` stands for another format, if it does.
    fn misnamed(self, path: &Path) -> Option<Note> {
        const WELL_KNOWN: &str = "7z adjlist arrow bmp bz2 cnf csv db dimacs doc docx dot eps feather gdf gexf gif gml graphml gt gv \
            h5 hdf5 htm html jpeg jpg json jsonl mat mtx nc net npy npz ods parquet pdf pickle pkl png ps rda rdata rds sif \
            sqlite svg tar tex tgz tif tiff toml tsv webp xls xlsx xml xz yaml yml zip zst";
        let (ending, (name, kept)) = (files::extension(path), self.name_and_endings());
        (WELL_KNOWN.split(' ').any(|known| known == ending) && !kept.contains(&ending.as_str())).then(|| {
            Note::warning(format!("{} is written as {name}, which is not what .{ending} promises", path.display()))
        })
    }
}

/// The files that a command reads, and those that it has claimed.
pub struct Outputs<'a> {
    tell: Tell<'a>,
    taken: Vec<PathBuf>,
    /// The first output file. If there is one, a closed pipe is an error, since that file may not have been written.
    pub(crate) owed: Option<PathBuf>,
}

impl<'a> Outputs<'a> {
    /// With nothing read or claimed yet.
    pub fn new(tell: Tell<'a>) -> Self {
        Self { tell, taken: Vec::new(), owed: None }
    }

    /// Keeps any later claim from replacing these inputs.
    pub fn spare(&mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> &mut Self {
        let files = inputs.into_iter().filter(|path| path.as_ref().is_file());
        self.taken.extend(files.map(|path| identity(path.as_ref())));
        self
    }

    /// Claims a run table, which guards itself against being overwritten.
    pub fn claim_table(&mut self, path: Option<&Path>) -> Result<&mut Self> {
        self.take(path, Content::Csv)
    }

    fn take(&mut self, path: Option<&Path>, content: Content) -> Result<&mut Self> {
        if let Some(path) = path.filter(|path| !files::is_stream(path)) {
            ensure!(
                !self.taken.contains(&identity(path)),
                "{}: this job already reads it or writes it; choose another name",
                path.display()
            );
            files::check_writable(path)?;
            content.misnamed(path).into_iter().for_each(&mut self.tell);
            self.owed.get_or_insert_with(|| path.to_owned());
            self.taken.push(identity(path));
        }
        Ok(self)
    }

    /// Claims any other file, which must not be a run table.
    pub fn claim(&mut self, path: Option<&Path>, content: Content) -> Result<&mut Self> {
        self.take(path, content)?;
        if let Some(path) = path.filter(|path| {
            path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) && !files::is_stream(path)
        }) {
            table::spare(path)?;
            (self.tell)(Note::status(format!(
                "{} exists, and is replaced if there is something to write",
                path.display()
            )));
        }
        Ok(self)
    }

    /// Claims a figure.
    pub fn claim_plot(&mut self, path: Option<&Path>) -> Result<&mut Self> {
        path.map_or(Ok(()), render::check_ending)?;
        self.claim(path, Content::Figure)
    }
}
