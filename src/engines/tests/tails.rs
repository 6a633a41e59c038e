//! Tails on margins and rows in the order of locality, which small jobs would never choose.

use anticoord_kernels::tail::Switch;

use super::threshold_games::with_hubs;
use super::{chosen, play, reference, with_measures};
use crate::base::interrupt::Interrupt;
use crate::base::random::Random;
use crate::engines::Task;
use crate::engines::cpu::{Shape, Simd};
use crate::model::game::agents::Agents;
use crate::model::game::mode::Mode;
use crate::model::graph::Graph;
use crate::model::job::Job;
use crate::model::job::plan::Plan;

#[test]
fn the_switch_forced_at_every_step() {
    for seed in 0..8 {
        let mut random = Random::new(seed);
        // Rows of one, two and three records.
        let mut graph = with_hubs(330, [4, 14][seed as usize / 4], 3, false);
        if seed % 4 == 3 {
            let signed = graph.edges().chain([[7, 7]]).map(|edge| (edge, [1.0, -1.0, 1.0, 0.0][random.below(4)]));
            graph = Graph::weighted(330, &Vec::from_iter(signed), false).unwrap();
        }
        let (assignments, starts) = [(2, 70), (70, 1), (14, 5)][seed as usize % 3];
        let mut plan = Plan { seed, max_steps: (seed == 5).then_some(11), ..with_measures(assignments, starts) };
        if seed % 2 == 1 {
            plan.agents = if seed == 3 { Agents::Anti } else { Agents::Coordinating };
            plan.pin = (0..330).map(|_| (random.below(20) == 0).then(|| random.below(2) == 0)).collect();
        }
        let job = Job::new(&graph, &plan).unwrap();
        for &mode in &job.grid.modes {
            let expected = reference(&job, mode);
            let longest =
                expected.iter().filter_map(|finding| finding.orbit).map(|orbit| orbit.transient).max().unwrap();
            assert!(longest > 5, "seed {seed}");
            for (simd, steps) in
                Simd::available().into_iter().flat_map(|simd| (0..=longest).map(move |steps| (simd, steps)))
            {
                let plain = Shape::plain(simd.word(), 1);
                let shape = Shape { switch: Switch::After(steps), is_reordered: steps % 2 == 1, ..plain };
                let (found, _, shortcuts) = play(&job, mode, |_| shape);
                assert!(found == expected, "seed {seed}, {mode}, {shape:?}");
                assert!(shortcuts.tail_steps > 0 || steps + 2 >= longest, "seed {seed}, {mode}, {shape:?}");
            }
        }
    }
}

#[test]
fn a_long_job_takes_margins_if_they_fit() {
    let graph = Graph::generate("ws:n=25000,degree=16,rewire=0.02,seed=1", false).unwrap();
    let plan =
        Plan { modes: vec![Mode::Sn], p_zero: vec![0.5], assignments: Some(520), starts: Some(1), ..Plan::default() };
    let (job, interrupt) = (Job::new(&graph, &plan).unwrap(), Interrupt::default());
    let long = Task::new(&job, Mode::Sn, 1 << 20, &interrupt);
    let (shape, simd) = (chosen(&long), Simd::available()[0]);
    assert!(shape.switch == Switch::WhenItPays);
    let (found, by_events, shortcuts) = play(&job, Mode::Sn, |_| shape);
    assert!(by_events == 0 && shortcuts.tail_steps > 0);
    assert!(found == play(&job, Mode::Sn, |_| Shape::plain(shape.word, 1)).0);

    let memory = shape.bytes(&long).unwrap() - 1;
    let tight = Shape::fit(&long, simd, 1, memory).unwrap();
    assert!(tight.switch == Switch::Never && tight.word == shape.word && tight.bytes(&long).unwrap() <= memory);
    assert_eq!(chosen(&Task::new(&job, Mode::Sn, 520, &interrupt)).switch, Switch::Never);
}

#[test]
fn only_a_long_job_on_a_large_scattered_graph_is_reordered() {
    let (plan, interrupt) = (Plan::default(), Interrupt::default());
    for (graph, runs, is_reordered) in [
        ("gnp:n=70000,degree=2", 10_000, true),
        ("gnp:n=70000,degree=2", 1000, false),
        ("gnp:n=30000,degree=2", 10_000, false),
        ("cycle:n=70000", 10_000, false),
    ] {
        let graph = Graph::generate(graph, false).unwrap();
        let job = Job::new(&graph, &plan).unwrap();
        assert_eq!(chosen(&Task::new(&job, Mode::Sn, runs, &interrupt)).is_reordered, is_reordered);
    }
}

#[test]
fn the_order_brings_shuffled_cliques_together() {
    let shuffled = crate::model::stream::order(1, 0, 400);
    let pairs = (0..400).flat_map(|a| (0..a).map(move |b| [a, b])).filter(|[a, b]| a / 10 == b / 10 || a - b == 1);
    let graph =
        Graph::undirected(400, &Vec::from_iter(pairs.map(|ends: [usize; 2]| ends.map(|end| shuffled[end])))).unwrap();
    let mut places = vec![usize::MAX; 400];
    graph.local_order().iter().enumerate().for_each(|(place, &vertex)| places[vertex as usize] = place);
    assert!(graph.local_order().len() == 400 && !places.contains(&usize::MAX));
    let far = graph.edges().filter(|&[a, b]| places[a as usize].abs_diff(places[b as usize]) >= 20).count();
    assert!(far * 20 < graph.edge_count(), "{far}");
}
