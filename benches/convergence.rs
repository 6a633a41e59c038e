//! The whole `anticoord simulate` process, for each run, against the scalar baseline's stepping.

#[path = "support/baseline.rs"]
mod baseline;
mod support;

use std::path::Path;
use std::process::Command;

use anticoord::{Adapter, Backend, Graph, Mode, Orbit, Plan, RunId, Settings, Simd, Simulation, Update};
use baseline::Baseline;
use criterion::Criterion;
use support::{data, large, over_paper_networks, ratio, seconds};

const ONE_THREAD: &str = "--backend cpu --threads 1";
const MAIN_JOB: &str = "--assignments 20 --starts 500";
const SHAPES: [(&str, &str); 3] = [
    ("default job", "--assignments 20 --starts 100"),
    ("one start", "--assignments 1000 --starts 1"),
    ("500 starts", "--assignments 10 --starts 500"),
];

/// Seconds a run of the baseline, over fresh runs at each p on every call. Drawing is not timed.
fn baseline<'a>(graph: &'a Graph, modes: &'a [Mode], is_sequential: bool) -> impl FnMut() -> f64 + 'a {
    let (plan, order, mut assignment) = (Plan::default(), Vec::from_iter(0..graph.vertex_count() as u32), 0);
    move || {
        let (mut total, mut runs) = (0.0, 0.0);
        while total < 0.3 {
            assignment += 1;
            for &mode in modes {
                let game = plan.thresholds.game(graph, mode, plan.seed, assignment).unwrap();
                let mut baseline = Baseline::new(&game);
                for &p_zero in &plan.p_zero {
                    let (start, mut orbit) =
                        (plan.start(graph, RunId::new(mode, assignment, Some(p_zero), 0)).unwrap(), Orbit::new(0, 0));
                    total += seconds(|| {
                        orbit = if is_sequential { baseline.sequential(&start) } else { baseline.synchronous(&start) }
                    });
                    runs += 1.0;
                    if assignment == 1 {
                        let update = if is_sequential { Update::Sequential(&order) } else { Update::Synchronous };
                        assert_eq!(Some(orbit), game.orbit(&start, update, u64::MAX));
                    }
                }
            }
        }
        total / runs
    }
}

/// Seconds a run of the whole process.
fn process(graph: &Path, options: &[&str]) -> impl FnMut() -> f64 + use<> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_anticoord"));
    command.args(["simulate", "--json"]).arg(graph).args(options.iter().flat_map(|words| words.split(' ')));
    move || {
        let mut output = Vec::new();
        let total = seconds(|| output = command.output().unwrap().stdout);
        let summary: serde_json::Value = serde_json::from_slice(&output).unwrap();
        let pooled = summary["groups"].as_array().unwrap().iter().filter(|group| group["p_zero"].is_null());
        total / pooled.map(|group| group["runs"].as_f64().unwrap()).sum::<f64>()
    }
}

fn against_baseline(criterion: &mut Criterion, name: &str, path: &Path, options: &[&str]) -> Option<f64> {
    let graph = Graph::load(path).unwrap();
    ratio(criterion, name, baseline(&graph, &[Mode::Se, Mode::Sn], false), process(path, options))
}

fn paper_networks(criterion: &mut Criterion) {
    for (shape, options) in SHAPES {
        over_paper_networks(&format!("baseline over cpu, {shape}"), |name, path| {
            against_baseline(criterion, &format!("baseline over cpu, {shape}, {name}"), path, &[ONE_THREAD, options])
        });
    }
}

fn large_networks(criterion: &mut Criterion) {
    for (name, path) in large() {
        for (shape, options) in SHAPES {
            against_baseline(criterion, &format!("baseline over cpu, {shape}, {name}"), &path, &[ONE_THREAD, options]);
        }
    }
}

/// One adopter converts a path, one vertex in each step.
fn paths(criterion: &mut Criterion) {
    let start = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&start, "0 1\n").unwrap();
    for command in ["simulate", "trace"] {
        let on_path = |vertices: u32| {
            let mut process = Command::new(env!("CARGO_BIN_EXE_anticoord"));
            process.args([command, &format!("path:n={vertices}"), "--initial"]).arg(start.path());
            process.args("--others 0 --mode sn --agents coordinating --thresholds constant:1".split(' '));
            process.args(["--stay-thresholds", "constant:0", "--json"]);
            move || seconds(|| assert!(process.output().unwrap().status.success()))
        };
        ratio(criterion, &format!("ten times the path, {command}"), on_path(1_000_000), on_path(100_000));
    }
}

fn astroph(criterion: &mut Criterion, path: &Path) {
    let (graph, main_job) = (Graph::load(path).unwrap(), || process(path, &[ONE_THREAD, MAIN_JOB]));
    let sequential = process(path, &[ONE_THREAD, MAIN_JOB, "--mode sn --scheme sequential"]);
    ratio(criterion, "baseline over cpu, sequential sn", baseline(&graph, &[Mode::Sn], true), sequential);
    ratio(
        criterion,
        "one start over 500 starts",
        process(path, &[ONE_THREAD, "--assignments 3000 --starts 1"]),
        main_job(),
    );
    let at_half = |options| process(path, &[ONE_THREAD, "--p-zero 0.5", options]);
    ratio(
        criterion,
        "own thresholds over shared ones, at one p",
        at_half("--assignments 10000 --starts 1"),
        at_half("--assignments 20 --starts 500"),
    );
    ratio(criterion, "one thread over two", main_job(), process(path, &["--backend cpu --threads 2", MAIN_JOB]));
    let one_start = |threads| process(path, &["--backend cpu --assignments 3000 --starts 1", threads]);
    ratio(criterion, "one thread over two, one start", one_start("--threads 1"), one_start("--threads 2"));
    for simd in &Simd::available()[1..] {
        ratio(
            criterion,
            &format!("{simd} over {}", Simd::available()[0]),
            process(path, &[ONE_THREAD, MAIN_JOB, &format!("--simd {simd}")]),
            main_job(),
        );
    }
    if let Some(adapter) = Adapter::available().first() {
        println!("the GPU is {}, a {} adapter", adapter.name, adapter.kind);
        against_baseline(criterion, "baseline over gpu", path, &["--backend gpu --assignments 2 --starts 500"]);
    }
}

fn single_run(criterion: &mut Criterion, path: &Path) {
    let (graph, mut settings, mut plan) = (Graph::load(path).unwrap(), Settings::default(), Plan::default());
    (settings.backend, settings.threads, plan.assignments, plan.starts) = (Backend::Cpu, Some(1), Some(1), Some(1));
    let single_runs = || {
        let mut total = 0.0;
        for (mode, p_zero) in
            [Mode::Se, Mode::Sn].into_iter().flat_map(|mode| Plan::default().p_zero.into_iter().map(move |p| (mode, p)))
        {
            (plan.modes, plan.p_zero, plan.seed) = (vec![mode], vec![p_zero], plan.seed + 1);
            total += seconds(|| Simulation::new(&graph, &plan, &settings).unwrap().run(|_| {}).unwrap());
        }
        total / 10.0
    };
    ratio(criterion, "baseline over a single run", baseline(&graph, &[Mode::Se, Mode::Sn], false), single_runs);
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    paper_networks(criterion);
    large_networks(criterion);
    paths(criterion);
    data("paper/astroph.edges").into_iter().for_each(|path| astroph(criterion, &path));
    data("large/com-dblp.tsv.gz").into_iter().for_each(|path| single_run(criterion, &path));
    let sized = |graph: &str| process(graph.as_ref(), &[ONE_THREAD, "--mode se --assignments 1 --starts 500"]);
    let [large, small] = ["gnp:degree=20,n=1000000", "gnp:degree=20,n=100000"].map(sized);
    ratio(criterion, "ten million edges over one million", large, small);
}
