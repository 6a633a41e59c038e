//! Any threshold game: the rule against its definition, and the theorems on seeded random games.

use super::samples::{any_rules, perhaps_weighted, random_configuration, random_graph};
use crate::base::random::Random;
use crate::model::game::Game;
use crate::model::game::agents::Agents;
use crate::model::game::mode::Mode;
use crate::model::game::orbit::{Orbit, Update};
use crate::model::game::thresholds::Thresholds;
use crate::model::game::trace::distance;
use crate::model::graph::Graph;
use crate::model::job::plan::Plan;
use crate::model::stream;

fn for_random_games(directed: bool, mut check: impl FnMut(&mut Random, &Plan, &Game)) {
    for seed in 0..2500 {
        let mut random = Random::new(seed);
        let graph = random_graph(&mut random, 16, directed);
        let graph = perhaps_weighted(&mut random, graph);
        let (plan, mode) = (any_rules(&mut random, &graph, 1), [Mode::Se, Mode::Sn][random.below(2)]);
        check(&mut random, &plan, &plan.game(&graph, mode, 0).unwrap());
    }
}

/// The choice of a vertex as docs/model.md defines it, in the user's own numbers, and whether it
/// came from a tie. `None` where a threshold is drawn.
fn by_definition(plan: &Plan, game: &Game, states: &[bool], vertex: usize) -> Option<(bool, bool)> {
    if let Some(&Some(pin)) = plan.pin.get(vertex) {
        return Some((pin, false));
    }
    let graph = game.graph();
    let watched = graph
        .watched(vertex)
        .iter()
        .map(|&other| (states[other as usize], graph.weight(other, vertex as u32).unwrap()));
    let inputs: Vec<(bool, f64)> = watched.chain((game.mode() == Mode::Se).then_some((states[vertex], 1.0))).collect();
    let score: f64 = inputs.iter().filter(|input| input.0 == game.is_coordinating(vertex)).map(|input| input.1).sum();
    let low: f64 = inputs.iter().map(|input| input.1.min(0.0)).sum();
    let width: f64 = inputs.iter().map(|input| input.1.abs()).sum();
    let share = |share: f64| (low + share * width, share == 0.0 || width > 0.0);
    let (level, does_level_count) =
        match plan.stay_thresholds.as_ref().filter(|_| states[vertex]).unwrap_or(&plan.thresholds) {
            Thresholds::Uniform | Thresholds::Normal(..) | Thresholds::UniformUpTo(_) => return None,
            Thresholds::Majority => (low + width / 2.0, false),
            Thresholds::Fraction(fraction) => share(*fraction),
            Thresholds::Ratio(numerator, denominator) => share(f64::from(*numerator) / f64::from(*denominator)),
            Thresholds::Fractions(columns) => share(columns[0][vertex]),
            Thresholds::Constant(threshold) => (f64::from(*threshold), true),
            Thresholds::Given(columns) => (f64::from(columns[0][vertex]), true),
            Thresholds::ConstantDecimal(threshold) => (*threshold, true),
            Thresholds::GivenDecimal(columns) => (columns[0][vertex], true),
        };
    let is_tie = (score - level).abs() < 1e-7;
    let at_tie = if plan.ties.is_some() { states[vertex] } else { does_level_count };
    Some((if is_tie { at_tie } else { score > level }, is_tie))
}

#[test]
fn the_rule_is_as_defined() {
    let mut ties = 0;
    for directed in [false, true] {
        for_random_games(directed, |random, plan, game| {
            let states = random_configuration(random, game.graph());
            for (vertex, next) in game.step(&states).into_iter().enumerate() {
                let Some((expected, is_tie)) = by_definition(plan, game, &states, vertex) else { continue };
                assert_eq!(next, expected, "vertex {vertex} of {states:?} in {game:?} under {plan:?}");
                ties += usize::from(is_tie);
            }
        });
    }
    assert!(ties > 3000, "{ties}");
}

#[test]
fn potentials_fall_and_bound_the_transient_wherever_a_plan_promises_so() {
    let mut promised = [0; 2];
    for_random_games(false, |random, plan, game| {
        let order = stream::order(plan.seed, 0, game.graph().vertex_count());
        for (is_sequential, update) in [(false, Update::Synchronous), (true, Update::Sequential(&order))] {
            let promises = plan.rules(game.graph()).unwrap().have_potential(game.graph(), game.mode(), is_sequential);
            promised[usize::from(is_sequential)] += usize::from(promises);
            let Some(bound) = game.transient_bound(update) else {
                assert!(!promises);
                continue;
            };
            let potential = |states: &[bool]| match is_sequential {
                true => game.sequential_potential(states).unwrap() as f64,
                false => 2.0 * game.synchronous_potential(states).unwrap(),
            };
            let mut now = random_configuration(random, game.graph());
            let Orbit { transient, period, .. } = game.orbit(&now, update, u64::MAX).unwrap();
            assert!(transient <= bound && period <= if is_sequential { 1 } else { 2 });
            for _ in 0..transient + 2 {
                let next = game.advance(&now, update);
                let changes = distance(&now, &if is_sequential { next.clone() } else { game.step(&next) }) as f64;
                let fall = potential(&now) - potential(&next);
                assert!(fall >= changes && (changes > 0.0 || fall == 0.0), "{fall} for {changes} in {game:?}");
                now = next;
            }
        }
    });
    assert!(promised[0] > 1800 && promised[1] > 1000, "{promised:?}");
}

#[test]
fn one_agent_of_each_kind_chase_each_other() {
    let edge = Graph::undirected(2, &[[0, 1]]).unwrap();
    let plan =
        Plan { thresholds: Thresholds::Constant(1), agents: Agents::Given(vec![false, true]), ..Plan::default() };
    let game = plan.game(&edge, Mode::Sn, 0).unwrap();
    assert_eq!(game.orbit(&[false; 2], Update::Synchronous, 99), Some(Orbit::new(0, 4)));
    assert_eq!((game.transient_bound(Update::Synchronous), game.synchronous_potential(&[false; 2])), (None, None));
}

#[test]
fn agents_are_mixed_in_the_asked_share_afresh_for_each_assignment() {
    let graph = Graph::generate("path:n=10000", false).unwrap();
    let plan = Plan { agents: Agents::Mixed(0.3), ..Plan::default() };
    let kinds = |mode, assignment| {
        let game = plan.game(&graph, mode, assignment).unwrap();
        (0..10_000).map(|vertex| game.is_coordinating(vertex)).collect::<Vec<bool>>()
    };
    assert!(distance(&kinds(Mode::Se, 0), &[false; 10_000]).abs_diff(3000) < 200);
    assert!(distance(&kinds(Mode::Se, 0), &kinds(Mode::Se, 1)).abs_diff(4200) < 200);
    assert!(kinds(Mode::Se, 1) == kinds(Mode::Sn, 1));
}

#[test]
fn the_float_of_a_fraction_is_that_fraction() {
    for (denominator, width) in (1..=60).flat_map(|denominator| (0..=180).map(move |width| (denominator, width))) {
        let level = |rule: Thresholds| {
            let level = rule.level(0, 0, crate::model::game::mode::Span { low: 0, width, scale: 1 }, 0).unwrap();
            [level.threshold, level.reaching, level.above]
        };
        for numerator in 0..=denominator {
            let double = f64::from(numerator) / f64::from(denominator);
            for float in [double, f64::from(double as f32), format!("{double:.15}").parse().unwrap()] {
                let exact = level(Thresholds::Ratio(numerator, denominator));
                assert_eq!(level(Thresholds::Fraction(float)), exact, "{float} of {width}");
            }
        }
    }
}

#[test]
fn asking_only_near_changes_gives_the_plain_orbit() {
    let mut compared = 0;
    for_random_games(false, |random, _, game| {
        if game.transient_bound(Update::Synchronous).is_some() {
            let start = Vec::from_iter((0..game.graph().vertex_count()).map(|_| random.below(2) == 1));
            let (orbit, end) = game.play_to_cycle(&start, &Default::default()).unwrap();
            assert_eq!(Some(orbit), game.orbit(&start, Update::Synchronous, 999));
            assert_eq!(end, (0..orbit.transient).fold(start, |states, _| game.step(&states)));
            compared += 1;
        }
    });
    assert!(compared > 1000, "{compared}");
}
