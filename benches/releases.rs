//! This build beside the first release, whose program `ANTICOORD_FIRST_RELEASE` names.
//!
//! The paper's game is timed on both. The wider game is timed against the paper's on the first release.

mod support;

use std::path::{Path, PathBuf};
use std::process::Command;

use anticoord::Graph;
use criterion::Criterion;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;
use support::{data, over_paper_networks, ratio, seconds};

const THIS_BUILD: &str = env!("CARGO_BIN_EXE_anticoord");

/// What a command prints as JSON, and the seconds that its process takes.
fn run(program: &Path, command: &str, graph: &Path, options: &str) -> (Value, f64) {
    let mut process = Command::new(program);
    // A name that no adapter has keeps everything on the CPU.
    process.arg(command).arg(graph).args(options.split_whitespace()).arg("--json").env("WGPU_ADAPTER_NAME", "-none-");
    let mut output = Vec::new();
    let time = seconds(|| output = process.output().unwrap().stdout);
    (serde_json::from_slice(&output).unwrap(), time)
}

/// Prints and returns the first release's time over this build's, having checked that both give one answer.
fn same_job(criterion: &mut Criterion, first: &Path, command: &str, graph: &Path, options: &str) -> Option<f64> {
    let name = format!("first release over this, {command} {} {options}", graph.file_name().unwrap().display());
    let answers = std::cell::RefCell::new(Vec::new());
    let time = |program: &Path| {
        let (answer, time) = run(program, command, graph, options);
        answers.borrow_mut().push(answer);
        time
    };
    let ratio = ratio(criterion, &name, || time(first), || time(THIS_BUILD.as_ref()));
    assert!(answers.borrow().windows(2).all(|pair| pair[0] == pair[1]), "{name}");
    ratio
}

fn shapes(criterion: &mut Criterion, first: &Path, dblp: &Path) {
    // The last is the default job.
    for (shape, on_dblp) in [
        ("--assignments 2000 --starts 1", "--assignments 512 --starts 1"),
        ("--assignments 10 --starts 500", "--assignments 2 --starts 500"),
        ("--assignments 20 --starts 100", "--assignments 4 --starts 100"),
    ] {
        over_paper_networks(shape, |_, path| {
            same_job(criterion, first, "simulate", path, &format!("--threads 1 {shape}"))
        });
        same_job(criterion, first, "simulate", dblp, &format!("--threads 1 {on_dblp}"));
    }
}

fn with_weights(graph: &Graph, path: PathBuf, weight: impl Fn(&mut Xoshiro256PlusPlus) -> i32) -> PathBuf {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let lines: String = graph.edges().map(|[from, to]| format!("{from} {to} {}\n", weight(&mut random))).collect();
    std::fs::write(&path, lines).unwrap();
    path
}

/// Seconds for a million arcs in a step that visits every row.
fn dense_step(program: &Path, graph: &Path, options: &str) -> f64 {
    run(program, "bench", graph, &format!("--threads 1 {options}")).0["dense_step"]["step_ns"].as_f64().unwrap() * 1e-3
}

/// Seconds of the whole process for each step that it reports. An unfinished run counts as `LIMIT`.
fn reported_step(program: &Path, graph: &Path, options: &str) -> f64 {
    const LIMIT: f64 = 100.0;
    let job = format!("--threads 1 --assignments 6 --starts 500 --max-steps {LIMIT} {options}");
    let (summary, time) = run(program, "simulate", graph, &job);
    let steps = |group: &Value| {
        let [runs, unfinished, mean] =
            ["runs", "unfinished", "mean_steps"].map(|field| group[field].as_f64().unwrap_or(0.0));
        (runs - unfinished) * mean + unfinished * LIMIT
    };
    time / summary["groups"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|group| group["p_zero"].is_null())
        .map(steps)
        .sum::<f64>()
}

fn wider_game(criterion: &mut Criterion, first: &Path, astroph: &Path) {
    let (graph, folder) = (Graph::load(astroph).unwrap(), tempfile::tempdir().unwrap());
    let signs = with_weights(&graph, folder.path().join("signs.txt"), |random| if random.random() { 1 } else { -1 });
    let hundreds = with_weights(&graph, folder.path().join("hundreds.txt"), |random| random.random_range(1..=100));
    // Each game, and the paper's game that is most like it.
    for (name, path, options, like) in [
        ("coordinating agents", astroph, "--agents coordinating", ""),
        ("mixed agents", astroph, "--agents mixed:0.5", ""),
        ("kept ties", astroph, "--thresholds majority --ties keep", "--thresholds majority"),
        ("weights of ±1", &signs, "--weights", ""),
        ("weights up to 100", &hundreds, "--weights", ""),
    ] {
        for (kind, shape) in [
            ("shared", "--assignments 1 --starts 100"),
            ("own", "--assignments 103 --starts 1"),
            ("shared, avx2", "--assignments 1 --starts 100 --simd avx2"),
        ] {
            let wider = || dense_step(THIS_BUILD.as_ref(), path, &format!("{shape} {options} --max-steps 2"));
            ratio(criterion, &format!("{name}, dense step, {kind}"), wider, || dense_step(first, astroph, shape));
        }
        let wider = || reported_step(THIS_BUILD.as_ref(), path, options);
        ratio(criterion, &format!("{name}, reported step"), wider, || reported_step(first, astroph, like));
    }
}

fn main() {
    let Some(first) = std::env::var_os("ANTICOORD_FIRST_RELEASE").map(PathBuf::from) else {
        return println!("skipped: ANTICOORD_FIRST_RELEASE names no program");
    };
    let (Some(astroph), Some(dblp)) = (data("paper/astroph.edges"), data("large/com-dblp.tsv.gz")) else { return };
    let criterion = &mut Criterion::default().configure_from_args();
    shapes(criterion, &first, &dblp);
    for (command, graph, options) in [
        ("simulate", astroph.as_path(), "--threads 1 --assignments 1000 --starts 1 --simd avx2"),
        ("simulate", &astroph, "--threads 1 --assignments 500 --starts 1 --simd portable"),
        ("simulate", &astroph, "--threads 1 --assignments 5000 --starts 1 --p-zero 0.5"),
        ("simulate", &astroph, "--threads 1 --mode sn --scheme sequential --order random"),
        ("solve", &dblp, "--mode sn"),
        ("solve", &astroph, "--approximate"),
        ("count", "gnp:n=20,degree=4".as_ref(), "--threads 1 --mode sn --assignments 10000"),
    ] {
        same_job(criterion, &first, command, graph, options);
    }
    wider_game(criterion, &first, &astroph);
}
