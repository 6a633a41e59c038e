//! Checks the files that a command will write, before its work starts.

use std::path::{Path, PathBuf};

use super::console::note;
use crate::error::{Error, Result, ensure};
use crate::output::chart::Figure;
use crate::output::files::{self, identity};

/// The files that a command reads, and those that it has claimed.
#[derive(Default)]
pub(super) struct Outputs {
    taken: Vec<PathBuf>,
    /// The first file claimed. While one is owed, a closed pipe that cuts the command short is a failure.
    pub(super) owed: Option<PathBuf>,
}

impl Outputs {
    pub(super) fn spare<'a>(&mut self, inputs: impl IntoIterator<Item = &'a Path>) -> &mut Self {
        self.taken.extend(inputs.into_iter().filter(|path| path.is_file()).map(identity));
        self
    }

    /// Claims a run table, which guards itself against being overwritten.
    pub(super) fn claim_table(&mut self, path: Option<&Path>) -> Result<&mut Self> {
        if let Some(path) = path.filter(|path| !files::is_stream(path)) {
            ensure!(
                !self.taken.contains(&identity(path)),
                "{}: this command already reads or writes it; choose another name",
                path.display()
            );
            files::check_writable(path)?;
            self.owed.get_or_insert_with(|| path.to_owned());
            self.taken.push(identity(path));
        }
        Ok(self)
    }

    pub(super) fn claim(&mut self, path: Option<&Path>) -> Result<&mut Self> {
        self.claim_table(path)?;
        if let Some(path) = path.filter(|path| {
            path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) && !files::is_stream(path)
        }) {
            note(format!("{} exists, and is replaced if there is something to write", path.display()));
        }
        Ok(self)
    }

    pub(super) fn claim_plot(&mut self, path: Option<&Path>) -> Result<&mut Self> {
        if let Some(path) = path {
            let is_other_image = ["png", "pdf", "jpg", "jpeg", "eps"].contains(&files::extension(path).as_str());
            ensure!(!is_other_image, "{}: figures are written as SVG; end the name in .svg", path.display());
        }
        self.claim(path)
    }
}

pub(super) fn plot(path: Option<&Path>, figure: impl FnOnce() -> Figure) -> Result<()> {
    path.map_or(Ok(()), |path| files::write_text(path, |output| output.write_all(figure().to_svg().as_bytes())))
}

/// Prints a command's result, on standard error if one of its files took standard output.
pub(super) fn report<'a>(
    text: impl std::fmt::Display,
    written: impl IntoIterator<Item = &'a Option<PathBuf>>,
) -> Result<super::Exit> {
    if written.into_iter().flatten().any(|path| ["-", "/dev/stdout"].map(Path::new).contains(&path.as_path())) {
        let _ = std::io::Write::write_fmt(&mut std::io::stderr(), format_args!("{text}\n"));
        return Ok(super::Exit::Done);
    }
    // A reader that stops early must not change the exit code.
    super::console::say(text).or_else(|error| if is_closed_pipe(&error) { Ok(super::Exit::Done) } else { Err(error) })
}

pub(super) fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Io { source, .. } if source.kind() == std::io::ErrorKind::BrokenPipe)
}
