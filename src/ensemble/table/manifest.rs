//! The file beside a run table that says which job it belongs to.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::ensemble::grid::{Grid, Shard};
use crate::ensemble::job::Job;
use crate::ensemble::plan::{Measures, Order, Scheme};
use crate::ensemble::stream::STREAM_VERSION;
use crate::error::{Error, Result, at, ensure};
use crate::game::thresholds::Thresholds;
use crate::graph::hex;
use crate::output::files;

const FORMAT_VERSION: u64 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest {
    format_version: u64,
    program_version: String,
    stream_version: u32,
    pub(super) seed: u64,
    pub(super) graph: GraphRecord,
    pub(super) plan: PlanRecord,
    pub(super) shard: Shard,
    /// The SHA-256 of the whole table; null until it is finished.
    pub(super) table_sha256: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct GraphRecord {
    sha256: String,
    pub(super) vertices: u64,
    pub(super) edges: u64,
    directed: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct PlanRecord {
    #[serde(flatten)]
    pub(super) grid: Grid,
    scheme: String,
    order: Option<String>,
    thresholds: String,
    initial: Option<String>,
    /// For each mode; null where a theorem bounds the runs.
    pub(super) max_steps: Vec<Option<u64>>,
    pub(super) measures: Measures,
}

fn digest<'a, T: Copy + Into<u32> + 'a>(columns: impl IntoIterator<Item = &'a Vec<T>>) -> String {
    let mut hash = Sha256::new();
    for column in columns {
        hash.update(column.iter().flat_map(|&value| value.into().to_le_bytes()).collect::<Vec<u8>>());
    }
    format!("sha256:{}", hex(&hash.finalize()))
}

fn path_for(table: &Path) -> PathBuf {
    super::with_suffix(table, ".manifest.json")
}

impl Manifest {
    pub(super) fn new(job: &Job, shard: Shard) -> Self {
        let (graph, plan) = (job.graph, job.plan);
        let order = match &plan.scheme {
            Scheme::Synchronous => None,
            Scheme::Sequential(Order::Sorted) => Some("sorted".into()),
            Scheme::Sequential(Order::Random) => Some("random".into()),
            Scheme::Sequential(Order::Given(order)) => Some(digest([order])),
        };
        Self {
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION").into(),
            stream_version: STREAM_VERSION,
            seed: plan.seed,
            graph: GraphRecord {
                sha256: graph.digest(),
                vertices: graph.vertex_count() as u64,
                edges: graph.edge_count() as u64,
                directed: graph.is_directed(),
            },
            plan: PlanRecord {
                grid: job.grid.clone(),
                scheme: plan.scheme.to_string(),
                order,
                thresholds: if let Thresholds::Given(columns) = &plan.thresholds {
                    digest(columns)
                } else {
                    plan.thresholds.to_string()
                },
                initial: plan.initial.as_ref().map(digest),
                max_steps: job
                    .grid
                    .modes
                    .iter()
                    .map(|&mode| Some(job.max_steps(mode)).filter(|&steps| steps < u64::MAX))
                    .collect(),
                measures: plan.measures,
            },
            shard,
            table_sha256: None,
        }
    }

    pub(super) fn read(table: &Path) -> Result<Self> {
        let path = path_for(table);
        ensure!(
            path.exists(),
            "{}: its manifest {} is missing; the two must be kept together",
            table.display(),
            path.display()
        );
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::Invalid(format!("{}: it is not a sound manifest: {cause}", path.display()))
        };
        let json: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&path).map_err(at(&path))?).map_err(|e| damaged(&e))?;
        let version = json["format_version"]
            .as_u64()
            .filter(|&version| version > 0)
            .ok_or_else(|| damaged(&"it has no format_version"))?;
        ensure!(
            version <= FORMAT_VERSION,
            "{}: its format version {version} is newer than this program's {FORMAT_VERSION}; update anticoord",
            path.display()
        );
        let manifest: Self = serde_json::from_value(json).map_err(|e| damaged(&e))?;
        let (index, count) = manifest.shard.parts();
        manifest.plan.grid.validate().and(Shard::new(index, count)).map_err(|e| damaged(&e))?;
        Ok(manifest)
    }

    pub(super) fn write(&self, table: &Path) -> Result<()> {
        files::write_text(&path_for(table), |output| writeln!(output, "{}", serde_json::to_string_pretty(self)?))
    }

    pub(super) fn runs(&self) -> std::ops::Range<u64> {
        self.shard.of(self.plan.grid.runs())
    }

    /// The first way in which `other` is another job, shards aside.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        if self.graph != other.graph {
            return Some("the graph differs".into());
        }
        let fields = |manifest: &Self| {
            let mut fields = serde_json::json!(manifest.plan);
            (fields["seed"], fields["stream_version"]) = (manifest.seed.into(), manifest.stream_version.into());
            fields
        };
        let (own, other) = (fields(self), fields(other));
        let (name, value) = own.as_object()?.iter().find(|(name, value)| other[name] != **value)?;
        Some(format!("its `{name}` is {value}, not {}", other[name]))
    }
}
