//! Shared by the benchmarks: the real networks, and ratios measured side by side.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

/// A file in the folder that `ANTICOORD_TEST_DATA` names; without it, prints a skip.
pub fn data(file: &str) -> Option<PathBuf> {
    let path = std::env::var_os("ANTICOORD_TEST_DATA")
        .map(|folder| PathBuf::from(folder).join(file))
        .filter(|path| path.exists());
    if path.is_none() {
        println!("skipped: ANTICOORD_TEST_DATA holds no {file}");
    }
    path
}

/// The million-edge networks that are there, by name.
pub fn large() -> impl Iterator<Item = (&'static str, PathBuf)> {
    let files = [
        ("com-dblp", "com-dblp.tsv.gz"),
        ("ego-twitter", "ego-twitter.undirected.txt.gz"),
        ("cnr-2000", "cnr-2000.undirected.txt.gz"),
    ];
    files.into_iter().filter_map(|(name, file)| Some((name, data(&format!("large/{file}"))?)))
}

/// Prints the geometric mean of a ratio over the paper's six networks, which it gets by name and path.
pub fn over_paper_networks(name: &str, mut ratio: impl FnMut(&str, &Path) -> Option<f64>) {
    const NETWORKS: [&str; 6] = ["small_world_10000", "power_10000", "gnp_10000", "astroph", "google_plus", "deezer"];
    let one = |network| ratio(network, &data(&format!("paper/{network}.edges"))?);
    let ratios: Vec<f64> = NETWORKS.into_iter().filter_map(one).collect();
    if ratios.len() == NETWORKS.len() {
        println!("ratio {name}, geometric mean of the six: {:.2}\n", ratios.iter().product::<f64>().powf(1.0 / 6.0));
    }
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64()
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Has criterion sample `measure`, which returns the seconds that one unit of work took.
pub fn sample(criterion: &mut Criterion, name: &str, mut measure: impl FnMut() -> f64) {
    let mut group = criterion.benchmark_group(name);
    group
        .sampling_mode(SamplingMode::Flat)
        .sample_size(10)
        .warm_up_time(Duration::from_nanos(1))
        .measurement_time(Duration::from_nanos(1));
    group.bench_function("time", |bencher| {
        bencher.iter_custom(|iterations| Duration::from_secs_f64((0..iterations).map(|_| measure()).sum()))
    });
}

/// Samples `ours`, with `other` just before each sample so that both meet the same noise. Prints
/// and returns the median of other / ours; `None` if the name was filtered out.
pub fn ratio(
    criterion: &mut Criterion,
    name: &str,
    mut other: impl FnMut() -> f64,
    mut ours: impl FnMut() -> f64,
) -> Option<f64> {
    let mut pairs = Vec::new();
    sample(criterion, name, || {
        pairs.push([other(), ours()]);
        pairs[pairs.len() - 1][1]
    });
    let ratio = median(pairs.iter().map(|[other, ours]| other / ours).collect())?;
    let [other, ours] =
        [0, 1].map(|side| 1e6 * median(pairs.iter().map(|pair| pair[side]).collect()).unwrap_or(f64::NAN));
    println!("ratio {name}: {ratio:.2} ({other:.1} µs against {ours:.1} µs)\n");
    Some(ratio)
}

/// What a command prints as JSON, and the seconds that its process takes.
pub fn run(program: &Path, command: &str, graph: &Path, options: &str) -> (serde_json::Value, f64) {
    let mut process = Command::new(program);
    // A name that no adapter has keeps everything on the CPU.
    process.arg(command).arg(graph).args(options.split_whitespace()).arg("--json").env("WGPU_ADAPTER_NAME", "-none-");
    let mut output = Vec::new();
    let time = seconds(|| output = process.output().unwrap().stdout);
    (serde_json::from_slice(&output).unwrap(), time)
}
