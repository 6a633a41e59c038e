//! Thresholds, pins and starts that are drawn from a distribution or as a set, and graphs with vertices removed.

use super::threshold_games::any_plan;
use super::{assert_job_agrees, chosen, device, play, reference, with_measures};
use crate::base::random::Random;
use crate::model::description::games::NamedGame;
use crate::model::game::mode::Mode;
use crate::model::game::noise::Noise;
use crate::model::game::tests::samples::perhaps_weighted;
use crate::model::game::thresholds::Thresholds;
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;
use crate::model::job::Job;
use crate::model::job::measures::Measures;
use crate::model::job::plan::{Order, Others, Plan, Scheme};
use crate::model::job::watch::Watch;

fn any_set(random: &mut Random) -> Option<VertexSet> {
    let sets = [VertexSet::Degree(2), VertexSet::Random(3), VertexSet::RandomPercent(5.0), VertexSet::Neighbourhood];
    sets.get(random.below(7)).cloned()
}

pub(super) fn any_drawn_job(seed: u64) -> (Graph, Plan) {
    let mut random = Random::new(seed);
    let graph = Graph::generate(&format!("gnp:n=70,degree=4,seed={seed}"), seed % 4 == 3).unwrap();
    let graph = perhaps_weighted(&mut random, graph);
    let graph = any_set(&mut random).map_or(graph.clone(), |set| graph.remove(&set, seed).unwrap());
    let (assignments, starts) = [(1, 1), (2, 40), (60, 1), (9, 5)][random.below(4)];
    let mut plan = Plan { seed, max_steps: Some(40), ..any_plan(&mut random, &graph, assignments, starts) };
    let drawn = [Thresholds::Normal(0.3, 0.3), Thresholds::Normal(0.5, 0.0), Thresholds::UniformUpTo(2.5)];
    plan.thresholds = drawn.get(random.below(6)).cloned().unwrap_or(plan.thresholds);
    plan.stay_thresholds = plan.stay_thresholds.map(|stay| drawn.get(random.below(6)).cloned().unwrap_or(stay));
    (plan.pin_ones, plan.pin_zeros, plan.start_ones) =
        (any_set(&mut random), any_set(&mut random), any_set(&mut random));
    if let Some(ones) = &plan.start_ones {
        plan.others = [None, Some(None), Some(Some(true))][random.below(3)].map(|state| Others::new(Vec::new(), state));
        plan.starts = plan.starts.filter(|_| ones.is_random() || plan.draws_starts());
    }
    (graph, plan)
}

#[test]
fn all_engines_agree_to_the_end_of_a_run() {
    let device = device();
    for seed in 0..150 {
        let (graph, mut plan) = any_drawn_job(seed);
        plan.scheme = [Scheme::Sequential(Order::Random), Scheme::Partial(0.5)]
            .get(seed as usize % 5)
            .cloned()
            .unwrap_or_default();
        plan.long_cycles = seed % 5 == 2;
        assert_job_agrees(Job::new(&graph, &plan).unwrap(), device.as_ref().filter(|_| seed < 30));
    }
}

#[test]
fn all_engines_agree_under_noise() {
    let device = device();
    for seed in 0..60 {
        let (graph, plan) = any_drawn_job(1000 + seed);
        let noise = Some(if seed % 2 == 0 { Noise::Logit(1.5) } else { Noise::Flip(0.1) });
        let scheme = if seed % 3 == 0 { Scheme::Asynchronous } else { Scheme::Synchronous };
        let plan = Plan { noise, scheme, max_steps: None, measures: Measures::default(), ..plan };
        assert_job_agrees(
            Job::watched(&graph, &plan, Watch::new(6, 2)).unwrap(),
            device.as_ref().filter(|_| seed < 12),
        );
    }
}

#[test]
fn a_cascade_from_a_few_random_seeds_is_played_by_events() {
    let graph = Graph::generate("gnp:n=5000,degree=4,seed=1", false).unwrap();
    let (Plan { assignments, starts, measures, .. }, start_ones) = (with_measures(20, 5), Some(VertexSet::Random(2)));
    let plan = Plan { assignments, starts, measures, start_ones, ..NamedGame::Cascade.plan() };
    let job = Job::new(&graph, &plan).unwrap();
    let (found, by_events, _) = play(&job, Mode::Sn, chosen);
    assert!(found == reference(&job, Mode::Sn) && by_events == 100, "{by_events}");
}

#[test]
fn sets_agree_where_nearly_all_vertices_are_pinned() {
    let graph = Graph::generate("gnp:n=400,degree=4,seed=1", false).unwrap();
    for (pinned_state, others) in
        [false, true].into_iter().flat_map(|a| [Some(false), Some(true), None].map(|b| (a, b)))
    {
        let mut plan = Plan { start_ones: Some(VertexSet::Random(9)), p_zero: vec![0.05, 0.95], ..with_measures(2, 2) };
        *(if pinned_state { &mut plan.pin_ones } else { &mut plan.pin_zeros }) = Some(VertexSet::Degree(370));
        plan.others = Some(Others::new(Vec::new(), others));
        assert_job_agrees(Job::new(&graph, &plan).unwrap(), None);
    }
}
