//! The paper's lemmas and the scalar orbit search, on seeded random games.

pub(crate) mod samples;
mod threshold_games;

use std::collections::HashMap;

use super::Game;
use super::mode::Mode;
use super::orbit::{Orbit, Update};
use super::tests::samples::{random_configuration, random_graph, random_thresholds};
use super::thresholds::Thresholds;
use super::trace::distance;
use crate::base::random::Random;
use crate::model::stream;

/// Gives `check` a game, a start and an order. Odd seeds have constant vertices.
fn for_random_games(directed: bool, check: impl Fn(&Game, Vec<bool>, &[u32])) {
    for seed in 0..1500 {
        let mut random = Random::new(seed);
        let (graph, mode) = (random_graph(&mut random, 30, directed), [Mode::Se, Mode::Sn][random.below(2)]);
        let thresholds = if seed % 2 == 0 {
            Thresholds::Uniform
        } else {
            Thresholds::Given(vec![random_thresholds(&mut random, &graph)])
        };
        let order = stream::order(seed, 0, graph.vertex_count());
        check(&thresholds.game(&graph, mode, seed, 0).unwrap(), random_configuration(&mut random, &graph), &order);
    }
}

/// The same game with no threshold above what makes a vertex constant.
fn capped<'g>(game: &Game<'g>) -> Game<'g> {
    let thresholds = game
        .thresholds()
        .iter()
        .enumerate()
        .map(|(vertex, &threshold)| threshold.min(game.mode().width(game.graph(), vertex) + 1));
    Game::new(game.graph(), game.mode(), thresholds.collect()).unwrap()
}

#[test]
fn orbits_match_a_stored_history() {
    for directed in [false, true] {
        for_random_games(directed, |game, start, order| {
            for update in [Update::Synchronous, Update::Sequential(order)] {
                let (mut seen, mut current) = (HashMap::new(), start.clone());
                while !seen.contains_key(&current) {
                    let next = game.advance(&current, update);
                    seen.insert(std::mem::replace(&mut current, next), seen.len() as u64);
                }
                let orbit = Orbit::new(seen[&current], seen.len() as u64 - seen[&current]);
                let within = |limit| game.orbit(&start, update, limit);
                assert_eq!([u64::MAX, orbit.steps(), orbit.steps() - 1].map(within), [Some(orbit), Some(orbit), None]);
                assert!(game.transient_bound(update).is_none_or(|bound| orbit.transient <= bound && orbit.period <= 2));
            }
        });
    }
}

#[test]
fn the_synchronous_potential_falls_by_a_half_for_each_change_and_stays_in_bounds() {
    for_random_games(false, |game, mut now, _| {
        let (bounded, width) = (capped(game), game.transient_bound(Update::Synchronous).unwrap() as f64 / 2.0);
        let highest = (0..now.len())
            .filter(|&vertex| game.thresholds()[vertex] > game.mode().width(game.graph(), vertex))
            .count() as f64
            / 2.0;
        for _ in 0..15 {
            let next = game.step(&now);
            let changes = distance(&now, &game.step(&next)) as f64;
            let fall = game.synchronous_potential(&now).unwrap() - game.synchronous_potential(&next).unwrap();
            assert!(fall >= changes / 2.0 && (changes > 0.0 || fall == 0.0));
            assert!((highest - width..=highest).contains(&bounded.synchronous_potential(&now).unwrap()));
            now = next;
        }
    });
}

#[test]
fn the_sequential_potential_falls_by_one_for_each_flip_and_stays_in_bounds() {
    for_random_games(false, |game, mut now, order| {
        let Some(width) = game.transient_bound(Update::Sequential(order)) else {
            return assert_eq!(game.sequential_potential(&now), None);
        };
        let bounded = capped(game);
        let lowest = (0..now.len())
            .filter(|&vertex| (1..=game.mode().width(game.graph(), vertex)).contains(&game.thresholds()[vertex]))
            .count() as i64;
        for &vertex in order.iter().cycle().take(100) {
            let next = game.sweep(&now, &[vertex]);
            assert!(
                game.sequential_potential(&now).unwrap() - game.sequential_potential(&next).unwrap()
                    >= distance(&now, &next) as i64
            );
            assert!((lowest..=lowest + width as i64).contains(&bounded.sequential_potential(&now).unwrap()));
            now = next;
        }
    });
}

#[test]
fn both_schemes_have_the_same_fixed_points_and_those_of_se_hold_under_sn() {
    let mut found = 0;
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let graph = random_graph(&mut random, 8, seed % 2 == 0);
        let (vertices, thresholds) = (graph.vertex_count(), random_thresholds(&mut random, &graph));
        let games = [Mode::Se, Mode::Sn].map(|mode| Game::new(&graph, mode, thresholds.clone()).unwrap());
        for states in
            (0..1 << vertices).map(|bits| (0..vertices).map(|vertex| bits >> vertex & 1 == 1).collect::<Vec<bool>>())
        {
            let [se, sn] = games.each_ref().map(|game| {
                let is_fixed = game.step(&states) == states;
                assert_eq!(game.sweep(&states, &stream::order(seed, 0, vertices)) == states, is_fixed);
                assert_eq!(game.unhappy(&states).is_empty(), is_fixed);
                is_fixed
            });
            assert!(sn || !se);
            found += usize::from(se);
        }
    }
    assert!(found > 50, "{found}");
}

#[test]
fn a_removed_vertex_stays_in_state_0_however_the_game_is_made() {
    use crate::{Graph, Plan, Thresholds, VertexSet};
    let graph = Graph::generate("path:n=3", false).unwrap().remove(&VertexSet::Listed(vec![0]), 0).unwrap();
    let plan = Plan { thresholds: Thresholds::Constant(1), ..Plan::default() };
    let games = [
        Game::new(&graph, Mode::Se, vec![1; 3]),
        plan.thresholds.game(&graph, Mode::Se, 0, 0),
        plan.game(&graph, Mode::Se, 0),
    ];
    assert_eq!(games.map(|game| game.unwrap().step(&[false; 3])), [[false, true, true]; 3]);
}
