//! A step of other threshold games against one of the paper's, and a job with long cycles against the paper's.

mod support;

use std::path::{Path, PathBuf};

use anticoord::Graph;
use criterion::Criterion;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;
use support::{data, ratio, run};

const PROGRAM: &str = env!("CARGO_BIN_EXE_anticoord");

fn with_weights(graph: &Graph, path: PathBuf, weight: impl Fn(&mut Xoshiro256PlusPlus) -> i32) -> PathBuf {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let lines: String = graph.edges().map(|[from, to]| format!("{from} {to} {}\n", weight(&mut random))).collect();
    std::fs::write(&path, lines).unwrap();
    path
}

/// Seconds for a million arcs in a step that visits every row.
fn dense_step(graph: &Path, options: &str) -> f64 {
    run(PROGRAM.as_ref(), "bench", graph, &format!("--threads 1 {options}")).0["dense_step"]["step_ns"]
        .as_f64()
        .unwrap()
        * 1e-3
}

/// Seconds of the whole process for each step that it reports. An unfinished run counts as `LIMIT`.
fn reported_step(graph: &Path, options: &str) -> f64 {
    const LIMIT: f64 = 100.0;
    let job = format!("--threads 1 --assignments 6 --starts 500 --max-steps {LIMIT} {options}");
    let (summary, time) = run(PROGRAM.as_ref(), "simulate", graph, &job);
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

fn other_games(criterion: &mut Criterion, astroph: &Path) {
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
        for (kind, shape) in [("shared", "--assignments 1 --starts 100"), ("own", "--assignments 103 --starts 1")] {
            let other = || dense_step(path, &format!("{shape} {options} --max-steps 2"));
            ratio(criterion, &format!("{name}, dense step, {kind}"), other, || dense_step(astroph, shape));
        }
        let other = || reported_step(path, options);
        ratio(criterion, &format!("{name}, reported step"), other, || reported_step(astroph, like));
    }
}

fn long_cycles(criterion: &mut Criterion, name: &str, graph: &Path, assignments: u64) {
    let job = |options: &str| {
        let options = format!("--threads 1 --mode sn --assignments {assignments} {options}");
        run(PROGRAM.as_ref(), "simulate", graph, &options).1
    };
    ratio(criterion, &format!("long cycles on {name}"), || job("--agents mixed:0.1 --long-cycles"), || job(""));
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    if let Some(astroph) = data("paper/astroph.edges") {
        other_games(criterion, &astroph);
        long_cycles(criterion, "astroph", &astroph, 20);
    }
    data("large/com-dblp.tsv.gz").inspect(|dblp| long_cycles(criterion, "com-dblp", dblp, 2));
}
