//! The whole `anticoord observe` process, for each update, against a tuned scalar loop on a torus.

mod support;

use std::hint::black_box;
use std::process::Command;

use anticoord::Graph;
use criterion::Criterion;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use support::{ratio, seconds};

const TORUS: &str = "torus:rows=128,cols=128";
const GAME: &str = "--mode sn --agents coordinating --thresholds majority --threads 1 --backend cpu --json";

/// Seconds for a million updates of one run at a time, which measures nothing. `picks_one` is by the neighbours in state 1.
///
/// One random word gives both the vertex and the choice, and no branch depends on either.
fn scalar_loop(graph: &Graph, picks_one: [f64; 5], is_asynchronous: bool) -> impl FnMut() -> f64 + use<> {
    const STEPS: usize = 2000;
    let (n, odds) = (graph.vertex_count(), picks_one.map(|probability| (probability * 2f64.powi(32)) as u32));
    let (mut offsets, mut inputs) = (vec![0], Vec::<u32>::new());
    for vertex in 0..n {
        inputs.extend(graph.watched(vertex));
        offsets.push(inputs.len());
    }
    let (mut random, mut states) = (Xoshiro256PlusPlus::seed_from_u64(1), vec![0u8; n]);
    move || {
        let mut before = states.clone();
        let play = || {
            for _ in 0..STEPS {
                before.copy_from_slice(&states);
                for turn in 0..n {
                    let word = random.next_u64();
                    let drawn = (((word >> 32) * n as u64) >> 32) as usize;
                    let (vertex, seen) = if is_asynchronous { (drawn, &states) } else { (turn, &before) };
                    let ones: u8 =
                        inputs[offsets[vertex]..offsets[vertex + 1]].iter().map(|&input| seen[input as usize]).sum();
                    states[vertex] = u8::from((word as u32) < odds[usize::from(ones)]);
                }
            }
            black_box(&states);
        };
        1e6 * seconds(play) / (STEPS * n) as f64
    }
}

/// Seconds for a million updates of the whole process, which measures the second half of its steps.
fn process(options: String) -> impl FnMut() -> f64 {
    let mut command = Command::new(env!("CARGO_BIN_EXE_anticoord"));
    command.args(["observe", TORUS]).args(GAME.split(' ')).args(options.split(' '));
    move || {
        let mut output = Vec::new();
        let total = seconds(|| output = command.output().unwrap().stdout);
        let result: serde_json::Value = serde_json::from_slice(&output).unwrap();
        let runs = &result["groups"].as_array().unwrap().last().unwrap()["runs"];
        1e6 * total
            / [runs, &result["steps"], &result["vertices"]]
                .map(|factor| factor.as_f64().unwrap())
                .iter()
                .product::<f64>()
    }
}

fn main() {
    let (criterion, torus) = (&mut Criterion::default().configure_from_args(), Graph::generate(TORUS, false).unwrap());
    let logit = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|surplus: f64| 1.0 / (1.0 + (-2.0 * surplus).exp()));
    for (noise, picks_one) in [("flip:0.075 --ties random", [0.075, 0.075, 0.5, 0.925, 0.925]), ("logit:2", logit)] {
        for scheme in ["async", "sync"] {
            for shape in [
                "--assignments 1 --p-zero 0.5 --starts 512 --steps 200",
                "--assignments 16 --starts 1 --steps 20",
                "--assignments 16 --p-zero 0.5 --starts 1 --steps 20",
            ] {
                let options = format!("--noise {noise} --scheme {scheme} {shape}");
                let name = format!("scalar loop over observe {options}");
                ratio(criterion, &name, scalar_loop(&torus, picks_one, scheme == "async"), process(options));
            }
        }
    }
}
