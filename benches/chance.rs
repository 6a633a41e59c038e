//! The whole `anticoord observe` process, for each update, against a tuned scalar loop and a plain scalar program on a torus.

mod support;

use std::hint::black_box;
use std::process::Command;

use anticoord::Graph;
use criterion::Criterion;
use rand::rngs::{StdRng, Xoshiro256PlusPlus};
use rand::{Rng, RngExt, SeedableRng};
use support::{ratio, seconds};

const TORUS: &str = "torus:rows=128,cols=128";
const GAME: &str = "--mode sn --agents coordinating --thresholds majority --threads 1 --backend cpu --json";

/// Seconds for a million updates of one run at a time, which measures nothing. `picks_one` is by the neighbours in state 1.
///
/// One random word gives both the vertex and the choice, and no branch depends on either.
fn scalar_loop(graph: &Graph, picks_one: [f64; 5], is_asynchronous: bool) -> impl FnMut() -> f64 + use<> {
    const STEPS: usize = 500;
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

/// The same for the program that one would write first: the standard generator, a probability worked out for each
/// update, and in the second half of the steps the three counts that `observe` takes.
fn plain_program(graph: &Graph, picks_one: fn(f64) -> f64, is_asynchronous: bool) -> impl FnMut() -> f64 {
    const STEPS: usize = 200;
    let (n, mut random) = (graph.vertex_count(), StdRng::seed_from_u64(1));
    let surplus = |states: &[bool], vertex: usize| {
        let inputs = graph.watched(vertex);
        inputs.iter().filter(|&&input| states[input as usize]).count() as f64 - inputs.len() as f64 / 2.0
    };
    move || {
        let mut states: Vec<bool> = (0..n).map(|_| random.random()).collect();
        let play = || {
            for step in 0..STEPS {
                let before = states.clone();
                for turn in 0..n {
                    let (vertex, seen) =
                        if is_asynchronous { (random.random_range(0..n), &states) } else { (turn, &before) };
                    states[vertex] = random.random::<f64>() < picks_one(surplus(seen, vertex));
                }
                if 2 * step >= STEPS {
                    let ones = states.iter().filter(|&&state| state).count();
                    let unhappy = (0..n).filter(|&v| surplus(&states, v) * (f64::from(states[v]) - 0.5) < 0.0).count();
                    let disagreeing = graph.edges().filter(|&[a, b]| states[a as usize] != states[b as usize]).count();
                    black_box([ones, unhappy, disagreeing]);
                }
            }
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
    let voter: fn(f64) -> f64 = |surplus| 0.5 + 0.425 * surplus.clamp(-1.0, 1.0);
    let logit: fn(f64) -> f64 = |surplus| 1.0 / (1.0 + (-2.0 * surplus).exp());
    for (noise, picks_one) in [("flip:0.075 --ties random", voter), ("logit:2", logit)] {
        for scheme in ["async", "sync"] {
            for shape in [
                "--assignments 1 --p-zero 0.5 --starts 512 --steps 200",
                "--assignments 4 --starts 1 --steps 50",
                "--assignments 16 --p-zero 0.5 --starts 1 --steps 50",
            ] {
                let (options, is_asynchronous) =
                    (format!("--noise {noise} --scheme {scheme} {shape}"), scheme == "async");
                let tuned = scalar_loop(&torus, [-2.0, -1.0, 0.0, 1.0, 2.0].map(picks_one), is_asynchronous);
                ratio(criterion, &format!("tuned loop over observe {options}"), tuned, process(options.clone()));
                let plain = plain_program(&torus, picks_one, is_asynchronous);
                ratio(criterion, &format!("plain program over observe {options}"), plain, process(options));
            }
        }
    }
}
