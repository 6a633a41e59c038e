//! Joins the shards of a job into the table that it would have written unsharded.

use std::path::{Path, PathBuf};

use super::is_under_way;
use super::manifest::Manifest;
use super::output::{Output, check_digest, is_there};
use super::rows::Prefix;
use super::write::Existing;
use crate::base::error::{Error, Result, ensure};
use crate::base::files::{identity, resolved};
use crate::model::job::grid::Shard;
use crate::model::job::measures::Measures;
use crate::studies::ensemble::run::Run;
use crate::studies::ensemble::summary::Summary;

/// The whole job that [`merge`] has read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Merged {
    /// The summary of all its runs.
    pub summary: Summary,
    /// Its seed.
    pub seed: u64,
    /// The vertices of its graph.
    pub vertices: u64,
    /// How many of those were [removed](crate::Graph::remove).
    pub removed: u64,
    /// The edges of its graph.
    pub edges: u64,
    /// What its runs recorded.
    pub measures: Measures,
    /// The columns that it has after `steps`.
    #[doc(hidden)]
    pub columns: Vec<&'static str>,
    /// Its tables in order, for [`read_runs`].
    #[doc(hidden)]
    pub shards: Vec<PathBuf>,
}

/// Summarises all the shards of one job, given in any order, and writes their table to `output`.
/// One whole table counts as its only shard.
///
/// A missing, repeated, foreign, unfinished or altered shard is an error, and nothing is written.
pub fn merge(tables: &[impl AsRef<Path>], output: Option<&Path>, existing: Existing) -> Result<Merged> {
    let (tables, output): (Vec<_>, _) =
        (tables.iter().map(|table| resolved(table.as_ref())).collect(), output.map(resolved));
    let shards = in_order(tables.iter().map(AsRef::as_ref))?;
    let mut whole = shards[0].1.clone();
    (whole.shard, whole.table_sha256) = (Shard::default(), None);
    let mut merged = Merged {
        summary: Summary::default(),
        seed: whole.seed,
        vertices: whole.graph.vertices,
        removed: whole.graph.removed,
        edges: whole.graph.edges,
        measures: whole.plan.measures,
        columns: whole.plan.columns().optional(),
        shards: shards.iter().map(|(path, _)| path.into()).collect(),
    };
    for (path, manifest) in &shards {
        read(path, manifest, |run, _| {
            merged.summary.add(&[*run]);
            Ok(())
        })?;
    }
    let Some(output) = output.as_deref() else { return Ok(merged) };
    ensure!(
        !shards.iter().any(|(path, _)| identity(path) == identity(output)),
        "{}: the merged table cannot replace one of its shards",
        output.display()
    );
    ensure!(
        existing == Existing::Replace || !is_there(output),
        "{} already exists; --force replaces it",
        output.display()
    );
    let mut table = Output::open(output, Existing::Replace, whole, |_| {})?;
    for (path, manifest) in &shards {
        read(path, manifest, |_, row| table.copy_row(row))?;
    }
    table.finish().map(|()| merged)
}

fn in_order<'a>(tables: impl Iterator<Item = &'a Path>) -> Result<Vec<(&'a Path, Manifest)>> {
    let mut shards: Vec<(&Path, Manifest)> = Vec::new();
    for path in tables {
        let name = path.display();
        let is_partial =
            path.extension().is_some_and(|ending| ending == "partial") || (!path.exists() && is_under_way(path));
        ensure!(!is_partial, "{name}: its job has not finished; run it again with --resume");
        ensure!(path.is_file(), "{name}: there is no such file");
        let manifest = Manifest::read(path)?;
        ensure!(manifest.table_sha256.is_some(), "{name}: its job has not finished; run it again with --resume");
        if let Some((first, job)) = shards.first() {
            let other_split = (manifest.shard.parts().1 != job.shard.parts().1)
                .then(|| format!("it is shard {}, and that is {}", manifest.shard, job.shard));
            if let Some(difference) = manifest.difference(job).or(other_split) {
                return Err(Error::Invalid(format!(
                    "{name} is not of the same job as {}: {difference}",
                    first.display()
                )));
            }
        }
        shards.push((path, manifest));
    }
    shards.sort_by_key(|(_, manifest)| manifest.shard.parts());
    if let Some([(one, manifest), (other, _)]) = shards.windows(2).find(|pair| pair[0].1.shard == pair[1].1.shard) {
        return Err(Error::Invalid(format!(
            "shard {} is given twice, as {} and as {}",
            manifest.shard,
            one.display(),
            other.display()
        )));
    }
    let count = shards.first().ok_or_else(|| Error::Invalid("there is no table to merge".into()))?.1.shard.parts().1;
    let is_missing =
        |index: &u64| shards.binary_search_by_key(index, |(_, manifest)| manifest.shard.parts().0).is_err();
    let missing: Vec<String> = (0..count).filter(is_missing).take(10).map(|index| format!("{index}/{count}")).collect();
    ensure!(missing.is_empty(), "{} of the {count} shards are given; missing: {}", shards.len(), missing.join(", "));
    Ok(shards)
}

/// Shows `visit` each run of a finished table or shard.
#[doc(hidden)]
pub fn read_runs(table: &Path, mut visit: impl FnMut(&Run)) -> Result<()> {
    let table = resolved(table);
    read(&table, &Manifest::read(&table)?, |run, _| {
        visit(run);
        Ok(())
    })
}

/// Reads a finished table, and fails unless it is whole and unchanged.
pub(super) fn read(path: &Path, manifest: &Manifest, visit: impl FnMut(&Run, &[u8]) -> Result<()>) -> Result<()> {
    let (table, runs) = (Prefix::read(path, manifest, visit)?, manifest.runs().end - manifest.runs().start);
    table.check_undamaged(path)?;
    ensure!(
        table.rows == runs,
        "{}: line {}: it ends after {} of its {runs} runs; --resume completes it",
        path.display(),
        table.rows + 2,
        table.rows
    );
    check_digest(path, manifest, &table)
}
