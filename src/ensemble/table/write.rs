//! Streams a simulation into a run table, so that a kill at any moment loses no written row.

use std::fs::{self, File, TryLockError};
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use super::manifest::Manifest;
use super::rows::{Prefix, header, push_row};
use super::{is_filled, partial_path};
use crate::ensemble::simulation::{Event, Simulation};
use crate::ensemble::summary::Summary;
use crate::error::{Error, Result, at, ensure};
use crate::output::files;

/// What to do about a table, whole or partial, that is already there.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Leave it, and fail.
    #[default]
    Refuse,
    /// Continue it, if it is of the same job. With nothing there, start.
    Resume,
    /// Start again in its place.
    Replace,
}

/// Runs `simulation` into the table at `path`, and summarises the whole table.
///
/// `observe` also gets [`Event::Resumed`]. A pipe, a device or `-` gets the rows alone, with no
/// manifest.
///
/// ```
/// use anticoord::table::{self, Existing};
/// use anticoord::{Graph, Plan, Settings, Simulation};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("runs.csv");
/// let (graph, plan) = (Graph::generate("gnp:n=100,degree=4", false)?, Plan::default());
/// let mut simulation = Simulation::new(&graph, &plan, &Settings::default())?;
/// let summary = table::write(&mut simulation, &path, Existing::Resume, |_| {})?;
/// assert_eq!(table::merge(&[&path], None, Existing::Refuse)?.summary.groups(), summary.groups());
/// # Ok::<(), anticoord::Error>(())
/// ```
pub fn write(
    simulation: &mut Simulation<'_>,
    path: &Path,
    existing: Existing,
    mut observe: impl FnMut(Event<'_>),
) -> Result<Summary> {
    let path = &files::resolved(path);
    let (measures, mut summary) = (simulation.job.plan.measures, Summary::default());
    let runs = simulation.settings.shard.of(simulation.job.grid.runs());
    ensure!(simulation.remaining == runs, "a table needs a simulation that has not run yet");
    let mut output =
        Output::open(path, existing, || Manifest::new(&simulation.job, simulation.settings.shard), &mut summary)?;
    if let Some(line) = output.prefix.damaged_line {
        observe(Event::Warning(&format!(
            "{}: line {line} is damaged; the runs from there on are played again",
            partial_path(path).display()
        )));
    }
    if output.prefix.bytes == 0 {
        output.append(header(measures).as_bytes())?;
    } else {
        simulation.remaining.start += output.prefix.rows;
        observe(Event::Resumed(output.prefix.rows));
    }
    let mut rows = Vec::new();
    simulation.try_run(|event| {
        if let Event::Runs(runs) = event {
            rows.clear();
            runs.iter().for_each(|run| push_row(&mut rows, run, measures));
            output.append(&rows)?;
            summary.add(runs);
        }
        observe(event);
        Ok(())
    })?;
    output.finish().map(|()| summary)
}

/// A table being written.
pub(super) struct Output<'a> {
    path: &'a Path,
    prefix: Prefix,
    sink: Sink,
}

enum Sink {
    Stream(Box<dyn Write>),
    /// The locked partial file, and the manifest to finish.
    Partial(File, Box<Manifest>),
    /// The table was whole already.
    Done,
}

impl<'a> Output<'a> {
    /// Adds any rows already there to `summary`.
    pub(super) fn open(
        path: &'a Path,
        existing: Existing,
        manifest: impl FnOnce() -> Manifest,
        summary: &mut Summary,
    ) -> Result<Self> {
        let (name, partial) = (path.display(), partial_path(path));
        if files::is_stream(path) {
            ensure!(existing != Existing::Resume, "{name}: only a table in a file can be resumed");
            return Ok(Self { path, prefix: Prefix::default(), sink: Sink::Stream(files::open_stream(path)?) });
        }
        ensure!(
            path.extension().is_none_or(|ending| ending != "gz"),
            "{name}: a run table is written as plain CSV, so that it can be resumed"
        );
        files::check_writable(path)?;
        let (mut manifest, mut prefix) = (manifest(), Prefix::default());
        let is_there = is_filled(path) || is_filled(&partial);
        if is_there && existing == Existing::Refuse {
            let state = if is_filled(path) { "already exists" } else { "is partly written" };
            return Err(Error::Invalid(format!(
                "{name} {state}; --resume continues or summarises it, and --force replaces it"
            )));
        }
        let is_resumed = is_there && existing == Existing::Resume;
        if is_resumed {
            let earlier = Manifest::read(path)?;
            let other_shard = (earlier.shard != manifest.shard)
                .then(|| format!("it is shard {}, not {}", earlier.shard, manifest.shard));
            if let Some(difference) = earlier.difference(&manifest).or(other_shard) {
                return Err(Error::Invalid(format!(
                    "{name} belongs to another job and cannot be resumed: {difference}"
                )));
            }
            manifest.table_sha256 = earlier.table_sha256;
        }
        if is_resumed && is_filled(path) {
            prefix = Prefix::read(path, &manifest, summary, |_| Ok(()))?;
            prefix.check_undamaged(path)?;
            if prefix.rows == manifest.runs().end - manifest.runs().start && manifest.table_sha256.is_some() {
                return check_digest(path, &manifest, &prefix).map(|()| Self { path, prefix, sink: Sink::Done });
            }
            // Cut short after it was finished, as by a failed copy.
            fs::rename(path, &partial).map_err(at(path))?;
            *summary = Summary::default();
        }
        let mut file = lock(&partial)?;
        if is_resumed {
            prefix = Prefix::read(&partial, &manifest, summary, |_| Ok(()))?;
        } else if path.exists() {
            fs::remove_file(path).map_err(at(path))?;
        }
        file.set_len(prefix.bytes).and_then(|()| file.seek(SeekFrom::End(0))).map_err(at(&partial))?;
        if !is_resumed {
            manifest.write(path)?;
        }
        Ok(Self { path, prefix, sink: Sink::Partial(file, Box::new(manifest)) })
    }

    pub(super) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.sink {
            Sink::Stream(stream) => stream.write_all(bytes).map_err(at(self.path)),
            Sink::Partial(file, _) => {
                self.prefix.append(bytes);
                file.write_all(bytes).map_err(at(&partial_path(self.path)))
            }
            Sink::Done => unreachable!("a whole table leaves no run to play"),
        }
    }

    pub(super) fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Stream(mut stream) => stream.flush().map_err(at(self.path)),
            Sink::Partial(file, mut manifest) => {
                let partial = partial_path(self.path);
                file.sync_all().map_err(at(&partial))?;
                check_digest(&partial, &manifest, &self.prefix)?;
                manifest.table_sha256 = Some(self.prefix.digest());
                manifest.write(self.path)?;
                fs::rename(partial, self.path).map_err(at(self.path))
            }
            Sink::Done => Ok(()),
        }
    }
}

/// Compares a table with the digest that it had when it was finished, if it ever was.
pub(super) fn check_digest(path: &Path, manifest: &Manifest, table: &Prefix) -> Result<()> {
    let is_intact = manifest.table_sha256.as_ref().is_none_or(|expected| *expected == table.digest());
    ensure!(
        is_intact,
        "{}: it has changed since it was written: its SHA-256 is not the one in its manifest",
        path.display()
    );
    Ok(())
}

fn lock(path: &Path) -> Result<File> {
    let file = File::options().write(true).create(true).truncate(false).open(path).map_err(at(path))?;
    // Some cluster file systems have no locks; a job there must still run.
    ensure!(!matches!(file.try_lock(), Err(TryLockError::WouldBlock)), "{}: another job is writing it", path.display());
    Ok(file)
}
