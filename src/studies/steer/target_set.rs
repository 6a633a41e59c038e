//! A small set of seeds that converts every vertex under fixed thresholds.
//!
//! It starts from the largest degrees, pruned in reverse (Doerr, Krejca and Vu, "Superior genetic algorithms for the
//! target set selection problem", 2024). Then it passes over the seeds, and leaves out each in turn. One that the rest
//! convert anyway is dropped. Any other is replaced, if possible, by another single vertex that converts it. Such swaps
//! keep the size, but move the set about until further seeds can be dropped.
//!
//! A pass halves the seeds again and again, adding one half while it works on the other. So it never takes a seed out of
//! a cascade, and costs a few cascades in all, and not one for each seed.

use super::cascade::{self, Cascade};
use super::{By, Steering};
use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;
use crate::base::parallel;
use crate::base::random::Random;
use crate::model::job::Job;
use crate::model::stream::{self, Steering as Purpose};

/// The arcs that a search follows without a time limit: so many for each arc of the graph, up to the most.
const WORK_AN_ARC: u64 = 1 << 15;
const MOST_WORK: u64 = 1 << 30;
/// The searches that go their own ways, unless a time limit gives each thread one.
const SEARCHES: usize = 2;
/// A seed's replacement is sought among so many vertices near it, of which so many are tried.
const NEARBY: usize = 64;
const TRIED: usize = 8;
/// In all but the first of each so many passes, a seed that cannot be replaced sometimes gets a helper. That chance
/// falls from this to nothing, as in annealing.
const PASSES_A_CYCLE: u64 = 64;
const HELPER_CHANCE: f64 = 0.05;

pub(super) struct TargetSets<'a> {
    steering: &'a Steering<'a>,
    /// With no seed.
    cascade: Cascade<'a>,
    /// For each candidate the number of its watchers, and for other vertices `None`.
    degrees: Vec<Option<f32>>,
    greedy: Vec<u32>,
}

impl<'a> TargetSets<'a> {
    /// If `job` is a fixed cascade, and the candidates can convert all of it.
    pub(super) fn of(steering: &'a Steering<'a>, job: &Job) -> Result<Option<Self>> {
        let Some(start) = cascade::start(steering, job)?.filter(|_| !job.rules.differ_by_assignment()) else {
            return Ok(None);
        };
        let (graph, game) = (steering.graph, job.game(job.grid.modes[0], 0)?);
        let free = || (0..start.len()).filter(|&vertex| game.pin(vertex).is_none());
        // No adopter lets go: by its own rule, or because whatever made it adopt stays.
        let is_kept = |vertex| game.needed(vertex, true) <= game.mode().loop_weight(graph, vertex);
        let is_held = |vertex: usize| !start[vertex] && game.needed(vertex, true) <= game.needed(vertex, false);
        if !free().all(|vertex| is_kept(vertex) || (steering.how.by == By::Pin && is_held(vertex))) {
            return Ok(None);
        }
        let need = |vertex: usize| match start[vertex] || graph.is_removed(vertex as u32) {
            true => 0,
            false => game.needed(vertex, false).min(i64::from(graph.totals(vertex).1) + 1) as i32,
        };
        let mut cascade = Cascade::new(graph, (0..start.len()).map(need).collect());
        let (empty, mut greedy, mut degrees) = (cascade.mark(), Vec::new(), vec![None; start.len()]);
        for &vertex in &steering.candidates {
            degrees[vertex as usize] = Some(graph.watchers(vertex as usize).len() as f32);
            greedy.extend((!cascade.has(vertex)).then_some(vertex));
            cascade.seed(vertex, None);
        }
        let converts_all = cascade.missing() == 0;
        cascade.undo(empty);
        Ok(converts_all.then_some(Self { steering, cascade, degrees, greedy }))
    }

    /// By falling degree, each candidate that those before it do not convert.
    pub(super) fn greedy(&self) -> &[u32] {
        &self.greedy
    }

    /// Drops the seeds that are not needed, from the lowest degree up.
    pub(super) fn prune(&self, interrupt: &Interrupt, seeds: &mut Vec<u32>) -> Result<()> {
        let mut search = Search { tries: 0, ..Search::new(self, 0, u64::MAX, interrupt) };
        seeds.reverse();
        *seeds = self.in_order(search.pass(seeds));
        interrupt.check()
    }

    /// Searches on from `seeds` with some `share` of the usual work, or without one until it is interrupted.
    pub(super) fn improve(
        &self,
        stage: u64,
        share: Option<f64>,
        interrupt: &Interrupt,
        seeds: &mut Vec<u32>,
    ) -> Result<()> {
        let Steering { graph, settings, .. } = self.steering;
        let usual = (WORK_AN_ARC * graph.arc_count() as u64).min(MOST_WORK);
        let work = share.map_or(u64::MAX, |share| (share * usual as f64) as u64);
        let most_threads = settings.memory / (16 * graph.arc_count() + 32 * graph.vertex_count()) as u64;
        let threads = parallel::thread_count(settings.threads)?.min(most_threads.max(1) as usize);
        let searches = 0..if share.is_some() { SEARCHES } else { threads } as u64;
        let search = |index| Ok(Search::new(self, stage << 32 | index, work, interrupt).run(seeds.clone()));
        let found = parallel::map(threads, searches, &settings.interrupt.inner(), search)?;
        *seeds = self.in_order(found.into_iter().min_by_key(Vec::len).expect("there is a search"));
        interrupt.check()
    }

    /// Fails unless the scalar rule converts every vertex from the `seeds`, however many steps that takes.
    pub(super) fn confirm(&self, job: &Job, seeds: &[u32]) -> Result<()> {
        let Steering { graph, how, settings, .. } = self.steering;
        let job = job.steered(graph, *how, seeds);
        let replay = job.replay(job.grid.id(0), &settings.interrupt)?;
        let (_, end) = replay.game.play_to_cycle(&replay.start, &settings.interrupt)?;
        match (0..).zip(end).all(|(vertex, state)| state || graph.is_removed(vertex)) {
            true => Ok(()),
            false => Err(Error::Mismatch("the target set does not convert every vertex".into())),
        }
    }

    fn in_order(&self, mut seeds: Vec<u32>) -> Vec<u32> {
        self.steering.graph.sort_by_falling_degree(&mut seeds);
        seeds
    }
}

struct Search<'a> {
    sets: &'a TargetSets<'a>,
    cascade: Cascade<'a>,
    random: Random,
    tries: usize,
    helper_chance: f64,
    /// For each seed, the binary logarithm of how many vertices depended on it when it was last left out.
    dependants: Vec<u8>,
    /// The vertices that have been seen since `visit` was last raised.
    seen: Vec<u64>,
    visit: u64,
    /// It ends after this much work.
    work: u64,
    interrupt: &'a Interrupt,
    is_over: bool,
}

impl<'a> Search<'a> {
    fn new(sets: &'a TargetSets<'a>, index: u64, work: u64, interrupt: &'a Interrupt) -> Self {
        let (vertices, seed) =
            (sets.degrees.len(), stream::steering_seed(sets.steering.plan.seed, Purpose::LocalSearch, index));
        Self {
            sets,
            cascade: sets.cascade.clone(),
            random: Random::new(seed),
            tries: TRIED,
            helper_chance: 0.0,
            dependants: vec![0; vertices],
            seen: vec![0; vertices],
            visit: 0,
            work: work.saturating_add(sets.cascade.work),
            interrupt,
            is_over: false,
        }
    }

    /// The smallest set that it meets.
    fn run(mut self, mut seeds: Vec<u32>) -> Vec<u32> {
        let mut best = seeds.clone();
        for pass in (0..).take_while(|_| !self.sets.greedy.is_empty()) {
            let (cycle, place) = (pass / PASSES_A_CYCLE, (pass % PASSES_A_CYCLE) as f64 / PASSES_A_CYCLE as f64);
            self.helper_chance = if cycle > 0 { HELPER_CHANCE * (1.0 - 1.5 * place) } else { 0.0 };
            // Seeds on which as much depends go together, which spares starting the same large cascade again and again.
            self.random.shuffle(&mut seeds);
            seeds.sort_by_key(|&seed| self.dependants[seed as usize] / 3);
            seeds = self.pass(&seeds);
            if seeds.len() < best.len() {
                best.clone_from(&seeds);
            }
            if self.is_over {
                break;
            }
        }
        best
    }

    fn pass(&mut self, seeds: &[u32]) -> Vec<u32> {
        let mut kept = Vec::with_capacity(seeds.len());
        self.revise(seeds, &mut kept);
        kept
    }

    /// Adds to `kept` what is to take the place of `seeds`. The cascade has all other seeds.
    fn revise(&mut self, seeds: &[u32], kept: &mut Vec<u32>) {
        let seeds = Vec::from_iter(seeds.iter().copied().filter(|&seed| !self.cascade.has(seed)));
        self.is_over = self.is_over || self.cascade.work > self.work || self.interrupt.is_triggered();
        match seeds[..] {
            _ if self.is_over => kept.extend(seeds),
            [] => {}
            [seed] => self.replace(seed, kept),
            _ => {
                let ((first, second), mark, before) =
                    (seeds.split_at(seeds.len() / 2), self.cascade.mark(), kept.len());
                second.iter().for_each(|&seed| self.cascade.seed(seed, None));
                self.revise(first, kept);
                self.cascade.undo(mark);
                kept[before..].iter().for_each(|&seed| self.cascade.seed(seed, None));
                self.revise(second, kept);
                self.cascade.undo(mark);
            }
        }
    }

    fn replace(&mut self, seed: u32, kept: &mut Vec<u32>) {
        let (mark, dependants) = (self.cascade.mark(), self.cascade.missing().ilog2() as u8);
        let others = if self.tries > 0 { self.replacements(seed) } else { Vec::new() };
        self.visit += 1;
        let mut converts_it = |&other: &u32| {
            // One that an earlier failure has converted would fail too.
            if self.seen[other as usize] == self.visit {
                return false;
            }
            self.cascade.seed(other, Some(seed));
            let converts = self.cascade.has(seed);
            self.cascade.adopters_since(mark).iter().for_each(|&adopter| self.seen[adopter as usize] = self.visit);
            self.cascade.undo(mark);
            converts
        };
        let next = others.iter().copied().find(&mut converts_it).unwrap_or(seed);
        self.dependants[next as usize] = dependants;
        kept.push(next);
        if next == seed && !others.is_empty() && self.random.unit() < self.helper_chance {
            kept.push(others[self.random.below(others.len())]);
        }
    }

    /// The candidates most likely to do for `seed`: near it or of large degree, and with many inputs still in state 0.
    fn replacements(&mut self, seed: u32) -> Vec<u32> {
        let Steering { graph, candidates, .. } = self.sets.steering;
        self.visit += 1;
        let (mut near, mut next) = (vec![seed], 0);
        self.seen[seed as usize] = self.visit;
        let mut is_new = |&vertex: &u32| {
            !self.cascade.has(vertex) && std::mem::replace(&mut self.seen[vertex as usize], self.visit) != self.visit
        };
        while next < near.len() && near.len() < NEARBY {
            near.extend(graph.watched(near[next] as usize).iter().copied().filter(&mut is_new));
            next += 1;
        }
        let hubs = &candidates[..candidates.len().min(8 * self.sets.greedy.len())];
        for _ in 0..if next < near.len() { NEARBY / 2 } else { 0 } {
            let bound = 1 + self.random.below(hubs.len());
            near.extend(Some(hubs[self.random.below(bound)]).filter(&mut is_new));
        }
        self.cascade.work += (NEARBY + 4 * near.len()) as u64;
        let promise = |&vertex: &u32| {
            let (got, all) =
                (self.sets.cascade.need(vertex) - self.cascade.need(vertex), graph.totals(vertex as usize).1);
            let share_left = 1.0 - got as f32 / all.max(1) as f32;
            Some((self.sets.degrees[vertex as usize]? * share_left * (1.0 + self.random.unit() as f32 / 2.0), vertex))
        };
        let mut ranked = Vec::from_iter(near[1..].iter().filter_map(promise));
        let by_promise = |a: &(f32, u32), b: &(f32, u32)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
        if ranked.len() > self.tries {
            ranked.select_nth_unstable_by(self.tries, by_promise);
            ranked.truncate(self.tries);
        }
        ranked.sort_unstable_by(by_promise);
        ranked.into_iter().map(|(_, vertex)| vertex).collect()
    }
}
