//! The file beside a run table that says which job it belongs to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest, Sha256};

use super::rows::Columns;
use crate::base::digest::hex;
use crate::base::error::{Error, Result, at, ensure};
use crate::base::files;
use crate::model::game::agents::Agents;
use crate::model::game::mode::Mode;
use crate::model::game::thresholds::Thresholds;
use crate::model::graph::sets::VertexSet;
use crate::model::job::Job;
use crate::model::job::grid::{Grid, Shard};
use crate::model::job::measures::Measures;
use crate::model::job::plan::{Order, Others, Plan, Scheme};
use crate::model::stream::STREAM_VERSION;

/// The newest format. A table gets the oldest one that can describe its job, so that an earlier
/// release opens all that it can play and refuses the rest.
const FORMAT_VERSION: u64 = 3;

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
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    weighted: bool,
    /// How many of its vertices have been removed.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(super) removed: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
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
    #[serde(serialize_with = "without_unused_measures")]
    pub(super) measures: Measures,
    #[serde(flatten)]
    since_format_2: SinceFormat2,
    #[serde(flatten)]
    since_format_3: SinceFormat3,
}

/// The measures that format 1 lacks are left out while they are not in use.
fn without_unused_measures<S: Serializer>(measures: &Measures, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    let Measures { ones, changes, cycle_ones, cycle_disagreeing, settled: _ } = *measures;
    let later = [("cycle_ones", cycle_ones), ("cycle_disagreeing", cycle_disagreeing)];
    serializer
        .collect_map([("ones", ones), ("changes", changes)].into_iter().chain(later.into_iter().filter(|own| own.1)))
}

/// The options that format 2 adds. Those not in use are left out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct SinceFormat2 {
    #[serde(skip_serializing_if = "Option::is_none")]
    stay_thresholds: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ties: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    agents: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pin: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    others: Option<String>,
}

/// The same for format 3.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct SinceFormat3 {
    /// Whether rounding every fraction to nine places, as the earlier formats mean, would give other thresholds.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    exact_fractions: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    long_cycles: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_ones: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pin_ones: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pin_zeros: Option<String>,
    /// The edges are in the graph's digest, but which vertices without any were removed is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    remove: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    rewire: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reach: Option<f64>,
}

impl PlanRecord {
    pub(super) fn columns(&self) -> Columns {
        Columns {
            measures: self.measures,
            has_reach: self.since_format_3.reach.is_some(),
            long_cycles: self.since_format_3.long_cycles,
        }
    }

    fn new(job: &Job) -> Self {
        // No `..` here. An option that the manifest left out would let --resume join the runs of two different jobs.
        let Plan {
            scheme,
            thresholds,
            stay_thresholds,
            ties,
            agents,
            pin,
            pin_ones,
            pin_zeros,
            initial,
            start_ones,
            others,
            reach,
            long_cycles,
            // Together these decide what is measured.
            measures: _,
            y: _,
            // The job has these with their defaults filled in. A precision only decides the number of assignments.
            modes: _,
            assignments: _,
            precision: _,
            p_zero: _,
            starts: _,
            max_steps: _,
            // The manifest has it at its top level.
            seed: _,
            // A run with noise has no end, and so no row in a table.
            noise: _,
        } = job.plan;
        let order = match scheme {
            Scheme::Synchronous | Scheme::Asynchronous | Scheme::Partial(_) => None,
            Scheme::Sequential(Order::Sorted) => Some("sorted".into()),
            Scheme::Sequential(Order::Random) => Some("random".into()),
            Scheme::Sequential(Order::Given(order)) => Some(digest([order])),
        };
        let pins = || pin.iter().map(|pin| pin.map_or(2, u32::from)).collect::<Vec<u32>>();
        let others = others.as_ref().map(|Others { vertices, state }| {
            let state = state.map_or("random", |state| if state { "1" } else { "0" });
            format!("{state}:{}", digest_of_set(vertices))
        });
        let limit = |&mode: &Mode| Some(job.max_steps(mode)).filter(|&steps| steps < u64::MAX);
        Self {
            grid: job.grid.clone(),
            scheme: scheme.to_string(),
            order,
            thresholds: describe(thresholds),
            initial: initial.as_ref().map(digest),
            max_steps: job.grid.modes.iter().map(limit).collect(),
            measures: Measures { settled: false, ..job.plan.measured() },
            since_format_2: SinceFormat2 {
                stay_thresholds: stay_thresholds.as_ref().map(describe),
                ties: ties.map(|ties| ties.to_string()),
                agents: match agents {
                    Agents::Anti => None,
                    Agents::Given(kinds) => Some(digest([kinds])),
                    rule => Some(rule.to_string()),
                },
                pin: (!pin.is_empty()).then(|| digest([&pins()])),
                others,
            },
            since_format_3: SinceFormat3 {
                exact_fractions: job.plan.needs_exact_fractions(Some(job.graph)),
                long_cycles: *long_cycles,
                start_ones: start_ones.as_ref().map(describe_set),
                pin_ones: pin_ones.as_ref().map(describe_set),
                pin_zeros: pin_zeros.as_ref().map(describe_set),
                remove: (!job.graph.removed().is_empty()).then(|| digest([&job.graph.removed().to_vec()])),
                rewire: job.graph.is_rewired(),
                reach: *reach,
            },
        }
    }
}

fn describe(thresholds: &Thresholds) -> String {
    let of_floats = |columns: &[Vec<f64>]| {
        let halves = |value: &f64| [value.to_bits() as u32, (value.to_bits() >> 32) as u32];
        digest([&columns.iter().flatten().flat_map(halves).collect::<Vec<u32>>()])
    };
    match thresholds {
        Thresholds::Given(columns) => digest(columns),
        Thresholds::GivenDecimal(columns) => format!("decimals:{}", of_floats(columns)),
        Thresholds::Fractions(columns) => format!("fractions:{}", of_floats(columns)),
        rule => rule.to_string(),
    }
}

fn describe_set(set: &VertexSet) -> String {
    let VertexSet::Listed(vertices) = set else { return set.to_string() };
    digest_of_set(vertices)
}

fn digest_of_set(vertices: &[u32]) -> String {
    digest([&Vec::from_iter(BTreeSet::from_iter(vertices.iter().copied()))])
}

fn digest<'a, T: Copy + Into<u32> + 'a>(columns: impl IntoIterator<Item = &'a Vec<T>>) -> String {
    let mut hash = Sha256::new();
    for column in columns {
        hash.update(column.iter().flat_map(|&value| value.into().to_le_bytes()).collect::<Vec<u8>>());
    }
    format!("sha256:{}", hex(&hash.finalize()))
}

pub(super) fn path_for(table: &Path) -> PathBuf {
    super::with_suffix(table, ".manifest.json")
}

impl Manifest {
    pub(super) fn new(job: &Job, shard: Shard) -> Self {
        let (graph, plan, record) = (job.graph, job.plan, PlanRecord::new(job));
        let has_first_thresholds = matches!(
            plan.thresholds,
            Thresholds::Uniform
                | Thresholds::Majority
                | Thresholds::Constant(_)
                | Thresholds::Fraction(_)
                | Thresholds::Given(_)
        );
        let fits_first = has_first_thresholds
            && !job.has_chance()
            && !graph.is_weighted()
            && record.since_format_2 == SinceFormat2::default();
        let is_later = |rule: &Thresholds| rule.draws_levels() || rule.outlying_fractions() > 0;
        let has_later_thresholds = is_later(&plan.thresholds) || plan.stay_thresholds.as_ref().is_some_and(is_later);
        let fits_second = !has_later_thresholds
            && !record.measures.go_round_cycle()
            && record.since_format_3 == SinceFormat3::default();
        Self {
            format_version: match (fits_first, fits_second) {
                (true, true) => 1,
                (false, true) => 2,
                (_, false) => 3,
            },
            program_version: env!("CARGO_PKG_VERSION").into(),
            stream_version: STREAM_VERSION,
            seed: plan.seed,
            graph: GraphRecord {
                sha256: graph.digest(),
                vertices: graph.vertex_count() as u64,
                edges: graph.edge_count() as u64,
                directed: graph.is_directed(),
                weighted: graph.is_weighted(),
                removed: graph.removed().len() as u64,
            },
            plan: record,
            shard,
            table_sha256: None,
        }
    }

    pub(super) fn with_assignments(&self, assignments: u64) -> Self {
        let mut manifest = self.clone();
        manifest.plan.grid.assignments = assignments;
        manifest
    }

    /// That of one of its modes alone, with more assignments than will ever be played.
    pub(super) fn open_ended(&self, mode: Mode) -> Self {
        let mut manifest = self.with_assignments(self.plan.grid.most_assignments());
        manifest.plan.grid.modes = vec![mode];
        manifest.plan.max_steps = vec![self.plan.max_steps[self.plan.grid.place_of(mode)]];
        manifest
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
        let name = own.as_object()?.keys().chain(other.as_object()?.keys()).find(|&name| own[name] != other[name])?;
        if name == "exact_fractions" {
            return Some("one of the two rounds a fraction such as 1/6, as releases up to 0.2.0 did".into());
        }
        if name == "long_cycles" {
            return Some("only one of the two has --long-cycles".into());
        }
        Some(format!("its `{name}` is {}, not {}", own[name], other[name]))
    }
}
