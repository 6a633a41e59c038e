//! The solvers and the counter, on one core.

mod support;

use anticoord::equilibria::{self, Formula, Limits, SolveOptions, Status};
use anticoord::loaders::Source;
use anticoord::{Game, Graph, Mode, Thresholds};
use criterion::Criterion;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use support::{data, ratio, sample, seconds};

fn solving(game: &Game, method: Option<&str>, expected: Option<Status>) -> f64 {
    let mut options = SolveOptions::default();
    options.method = method.map(|method| method.parse().unwrap());
    seconds(|| {
        let status = equilibria::solve(game, &options).unwrap().status;
        assert!(status != Status::Unknown && expected.is_none_or(|expected| expected == status));
    })
}

fn counting(game: &Game) -> f64 {
    seconds(|| assert!(equilibria::count(game, &Limits::default()).unwrap().is_some()))
}

/// An SE game in which a random configuration is an equilibrium, each threshold drawn from all
/// those that make it so.
fn planted(graph: &Graph, seed: u64) -> Game<'_> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let states: Vec<bool> = (0..graph.vertex_count()).map(|_| random.random()).collect();
    let threshold = |vertex: usize| {
        let watched = graph.watched(vertex);
        let (zeros, degree) =
            (watched.iter().filter(|&&other| !states[other as usize]).count() as u32, watched.len() as u32);
        random.random_range(if states[vertex] { zeros.min(1)..=zeros } else { zeros + 2..=(degree + 1).max(zeros + 2) })
    };
    Game::new(graph, Mode::Se, (0..graph.vertex_count()).map(threshold).collect()).unwrap()
}

/// Successive seeds, one for each sample.
fn seeded(criterion: &mut Criterion, name: &str, mut measure: impl FnMut(u64) -> f64) {
    let (mut seed, mut slowest) = (0, 0.0f64);
    sample(criterion, name, || {
        seed += 1;
        let time = measure(seed);
        slowest = slowest.max(time);
        time
    });
    if seed > 0 {
        println!("slowest {name}: {slowest:.3} s over {seed} seeds\n");
    }
}

fn counts(criterion: &mut Criterion) {
    let generate = |seed| Graph::generate(&format!("gnp:n=20,degree=4,seed={seed}"), false).unwrap();
    let graphs: Vec<Graph> =
        (0..).map(generate).filter(|graph| graph.largest_component().vertex_count() == 20).take(100).collect();
    seeded(criterion, "the paper's 40,000 counts", |seed| {
        seconds(|| {
            for index in 0..20_000 {
                let sn = Thresholds::Uniform.game(&graphs[index / 200], Mode::Sn, seed, index as u64).unwrap();
                counting(&sn);
                counting(&Game::new(sn.graph(), Mode::Se, sn.thresholds().to_vec()).unwrap());
            }
        })
    });
    seeded(criterion, "an sn count at n = 80", |seed| {
        let graph = Graph::generate(&format!("gnp:n=80,degree=4,seed={seed}"), false).unwrap();
        counting(&Thresholds::Uniform.game(&graph, Mode::Sn, seed, 0).unwrap())
    });
}

fn real_networks(criterion: &mut Criterion) {
    if let Some(graph) = data("large/com-dblp.tsv.gz").map(|path| Graph::load(path).unwrap()) {
        for mode in [Mode::Sn, Mode::Se] {
            seeded(criterion, &format!("solve com-dblp, {mode}"), |seed| {
                solving(&Thresholds::Uniform.game(&graph, mode, seed, 0).unwrap(), None, None)
            });
        }
    }
    if let Some(graph) = data("paper/astroph.edges").map(|path| Graph::load(path).unwrap()) {
        seeded(criterion, "solve astroph, planted se", |seed| {
            solving(&planted(&graph, seed), None, Some(Status::Found))
        });
    }
}

fn class_graph(method: &str, edges: u32) -> Graph {
    let generated = |specification: String, directed| Graph::generate(&specification, directed).unwrap();
    match method {
        "complete" => generated(format!("complete:n={}", (2 * edges).isqrt()), false),
        "dag" => generated(format!("ba:n={},m=5", edges / 5), true),
        "nand-nor" => generated(format!("ba:n={},m=5", edges / 5), false),
        _ => {
            // A tree of triangles.
            let triangle =
                |index: u32| [[index / 2, 2 * index + 1], [2 * index + 1, 2 * index + 2], [2 * index + 2, index / 2]];
            Graph::undirected(edges as usize / 3 * 2 + 1, &(0..edges / 3).flat_map(triangle).collect::<Vec<_>>())
                .unwrap()
        }
    }
}

fn classes(criterion: &mut Criterion) {
    for method in ["complete", "dag", "nand-nor", "cactus"] {
        let graphs = [1_000_000, 100_000].map(|edges| class_graph(method, edges));
        let [large, small] = graphs.each_ref().map(|graph| {
            let gate = |vertex| if vertex % 3 == 0 { graph.watched(vertex).len() as u32 } else { 1 };
            if method == "nand-nor" {
                Game::new(graph, Mode::Sn, (0..graph.vertex_count()).map(gate).collect()).unwrap()
            } else {
                planted(graph, 1)
            }
        });
        let solve = |game| move || solving(game, Some(method), Some(Status::Found));
        ratio(criterion, &format!("a million edges over 100,000, {method}"), solve(&large), solve(&small));
    }
}

fn formulas(criterion: &mut Criterion) {
    seeded(criterion, "a reduced 3SAT formula, 100 variables and 426 clauses", |seed| {
        let (mut random, mut text) = (Xoshiro256PlusPlus::seed_from_u64(seed), String::from("p cnf 100 426\n"));
        for _ in 0..426 {
            for variable in rand::seq::index::sample(&mut random, 100, 3) {
                text += &format!("{}{} ", if random.random() { "-" } else { "" }, variable + 1);
            }
            text += "0\n";
        }
        solving(&Formula::read(Source::bytes("random.cnf", text)).unwrap().reduce().unwrap().game(), None, None)
    });
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    counts(criterion);
    real_networks(criterion);
    classes(criterion);
    formulas(criterion);
}
