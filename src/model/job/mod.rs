//! A plan on a graph: the game, the order and the start of each of its runs.

pub(crate) mod assignment;
pub(crate) mod chance;
pub(crate) mod grid;
pub(crate) mod intervention;
pub(crate) mod measures;
pub(crate) mod plan;
mod start;
pub(crate) mod watch;

use std::borrow::Cow;

pub(crate) use start::Origin;

use crate::base::error::{Result, ensure};
use crate::base::interrupt::Interrupt;
use crate::model::game::Game;
use crate::model::game::mode::Mode;
use crate::model::game::noise::Noise;
use crate::model::game::rules::{Rules, Ties};
use crate::model::game::trace::{Moves, Replay};
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;
use crate::model::job::assignment::Assignment;
use crate::model::job::chance::Chance;
use crate::model::job::grid::{Grid, RunId};
use crate::model::job::intervention::Steered;
use crate::model::job::plan::{Order, Plan, Scheme};
use crate::model::job::watch::Watch;
use crate::model::stream::{self, Key, MOST_DRAWN_STEPS, MOST_DRAWN_UPDATES};

/// The most steps of a run where no theorem bounds them and the plan does not either.
pub(crate) const DEFAULT_MAX_STEPS: u64 = 10_000;
const DEFAULT_ASSIGNMENTS: u64 = 20;
const DEFAULT_STARTS: u64 = 100;

/// A plan checked against its graph, with its defaults filled in.
pub(crate) struct Job<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) plan: &'a Plan,
    pub(crate) rules: Rules<'a>,
    /// With a precision, its assignments are the limit.
    pub(crate) grid: Grid,
    pub(crate) chance: Chance,
    /// If its runs are observed, and not played to their end.
    pub(crate) watch: Option<Watch>,
    /// Where the starting state of each vertex comes from. It is empty if all are given, or all drawn.
    origins: Vec<Origin>,
    /// In SN mode, and in SE mode.
    kinds: [RunKind; 2],
    /// If it is another job [with an intervention](Self::steered).
    steered: Option<Steered<'a>>,
}

/// How the runs of one mode come to an end, which decides the algorithm that plays them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum RunKind {
    /// The game has a potential, so each run ends in a cycle of period 1 or 2.
    Converging,
    /// There is no chance in the steps, so each run ends in a cycle. It may have any period.
    Cycling,
    /// The steps involve chance, and a run ends in the first equilibrium that it reaches.
    Absorbing,
    /// Each run is cut off after a fixed number of steps.
    Observed(Watch),
}

impl RunKind {
    /// In SN mode, and in SE mode.
    fn of_modes(graph: &Graph, plan: &Plan, rules: &Rules, chance: &Chance, watch: Option<Watch>) -> [Self; 2] {
        [Mode::Sn, Mode::Se].map(|mode| match watch {
            Some(watch) => Self::Observed(watch),
            None if has_chance(plan, chance) => Self::Absorbing,
            None if rules.have_potential(graph, mode, plan.scheme.is_in_turn()) => Self::Converging,
            None => Self::Cycling,
        })
    }
}

impl<'a> Job<'a> {
    pub(crate) fn new(graph: &'a Graph, plan: &'a Plan) -> Result<Self> {
        Self::with_watch(graph, plan, None)
    }

    pub(crate) fn with_watch(graph: &'a Graph, plan: &'a Plan, watch: Option<Watch>) -> Result<Self> {
        let (vertices, rules) = (graph.vertex_count(), plan.rules(graph)?);
        rules.validate_all(graph)?;
        plan.scheme.validate()?;
        plan.noise.map(Noise::validate).transpose()?;
        let chance = chance::chance_of(plan, graph);
        ensure!(
            !chance.is_drawn() || (vertices <= MOST_DRAWN_UPDATES && plan.max_steps <= Some(MOST_DRAWN_STEPS)),
            "a run with chance has at most {MOST_DRAWN_UPDATES} vertices and {MOST_DRAWN_STEPS} steps"
        );
        ensure!(
            plan.max_steps.is_none_or(|steps| steps >= 2),
            "every run has at least 2 steps, so the limit cannot be lower"
        );
        ensure!(
            !plan.long_cycles || (watch.is_none() && !has_chance(plan, &chance)),
            "--long-cycles is for runs that end in a cycle, and these do not, since they involve chance or are observed"
        );
        if let Some(reach) = plan.reach {
            ensure!((0.0..=1.0).contains(&reach), "--reach is a share of the vertices from 0 to 1, unlike {reach}");
        }
        if let Scheme::Sequential(Order::Given(order)) = &plan.scheme {
            let mut sorted = order.clone();
            sorted.sort_unstable();
            ensure!(sorted.into_iter().eq(0..vertices as u32), "an order lists each of the {vertices} vertices once");
        }
        let mut p_zero = Vec::new();
        if let Some(initial) = &plan.initial {
            ensure!(
                !initial.is_empty() && initial.iter().all(|start| start.len() == vertices),
                "each given start needs a state for each of the {vertices} vertices"
            );
        }
        if plan.draws_starts() {
            ensure!(!plan.p_zero.is_empty(), "a plan needs at least one probability of state 0");
            for &p in &plan.p_zero {
                ensure!((0.0..=1.0).contains(&p), "the probability of state 0 lies between 0 and 1, unlike {p}");
                p_zero.push(p.abs());
            }
            p_zero.sort_by(f64::total_cmp);
            p_zero.dedup();
        }
        let mut modes = plan.modes.clone();
        modes.sort();
        modes.dedup();
        let is_random = rules.are_drawn() || plan.scheme.has_own_orders();
        let default_assignments = if is_random { DEFAULT_ASSIGNMENTS } else { 1 };
        let asked = plan.assignments.filter(|_| plan.precision.is_none());
        let assignments = count("assignments", asked, rules.given_count(), default_assignments)?;
        let draws_ones = plan.start_ones.as_ref().is_some_and(VertexSet::is_random);
        let fixed_ones = plan.start_ones.as_ref().filter(|_| !draws_ones).map(|_| 1);
        let given = plan.initial.as_ref().map(|initial| initial.len() as u64).or(fixed_ones);
        ensure!(
            fixed_ones.is_none() || plan.draws_starts() || chance.is_drawn() || plan.starts <= Some(1),
            "every run would start alike, so leave out --starts; --assignments draws more thresholds, \
             and --start-ones random:K other seeds"
        );
        let default_starts =
            if plan.precision.is_some() { 1 } else { DEFAULT_STARTS }.next_multiple_of(given.unwrap_or(1));
        let starts =
            count("starts", plan.starts, given.filter(|_| !plan.draws_starts() && !chance.is_drawn()), default_starts)?;
        let mut grid = Grid { modes, assignments, p_zero, starts };
        grid.validate()?;
        if let Some(precision) = plan.precision {
            ensure!(precision > 0.0 && precision.is_finite(), "a precision is a number above 0, unlike {precision}");
            grid.assignments =
                plan.assignments.into_iter().chain(rules.given_count()).fold(grid.most_assignments(), u64::min);
            ensure!(
                grid.assignments > 1,
                "a precision needs assignments to add, and there is only one; raise --starts instead"
            );
            ensure!(
                rules.differ_by_assignment() || is_random || plan.draws_starts() || draws_ones || chance.is_drawn(),
                "a precision needs something random, and both the game and the starts are given"
            );
        }
        let kinds = RunKind::of_modes(graph, plan, &rules, &chance, watch);
        let origins = Origin::of_each(graph, plan, &rules.pins)?;
        Ok(Self { graph, plan, rules, grid, chance, watch, origins, kinds, steered: None })
    }

    /// A job whose runs are played to their end, and not observed.
    pub(crate) fn ending(graph: &'a Graph, plan: &'a Plan) -> Result<Self> {
        ensure!(
            plan.noise.is_none() && plan.ties != Some(Ties::Random),
            "with noise or random ties a run has no end; `observe` takes averages over a fixed number of steps"
        );
        Self::new(graph, plan)
    }

    pub(crate) fn watched(graph: &'a Graph, plan: &'a Plan, watch: Watch) -> Result<Self> {
        watch.validate(plan)?;
        Self::with_watch(graph, plan, Some(watch))
    }

    /// Whether another seed can give other runs.
    pub(crate) fn depends_on_seed(&self) -> bool {
        self.draws_games() || self.draws_within_assignments()
    }

    /// Whether each assignment draws rules or orders of its own.
    pub(crate) fn draws_games(&self) -> bool {
        self.rules.are_drawn() || self.plan.scheme.has_own_orders()
    }

    /// Whether no batch can hold two assignments, since a step with chance reads the same pins for many lanes.
    pub(crate) fn has_pins_by_batch(&self) -> bool {
        self.has_chance() && self.rules.pins.are_drawn()
    }

    /// Whether the runs of one assignment draw anything of their own.
    pub(crate) fn draws_within_assignments(&self) -> bool {
        self.plan.draws_starts() || self.random_ones().is_some() || self.chance.is_drawn()
    }

    /// Whether its runs count the edges whose ends differ.
    pub(crate) fn counts_edges(&self) -> bool {
        self.watch.is_some() || self.plan.measured().cycle_disagreeing
    }

    /// Whether an update sees those before it in the same step.
    pub(crate) fn is_in_turn(&self) -> bool {
        self.plan.scheme.is_in_turn()
    }

    /// Whether a step depends on more than the configuration before it.
    pub(crate) fn has_chance(&self) -> bool {
        has_chance(self.plan, &self.chance)
    }

    pub(crate) fn kind(&self, mode: Mode) -> RunKind {
        self.kinds[usize::from(mode == Mode::Se)]
    }

    pub(crate) fn max_steps(&self, mode: Mode) -> u64 {
        self.plan.max_steps.unwrap_or(if self.kind(mode) == RunKind::Converging { u64::MAX } else { DEFAULT_MAX_STEPS })
    }

    pub(crate) fn assignment(&self, mode: Mode, index: u64) -> Assignment<'_> {
        Assignment::new(&self.rules, self.drawn_pins(index), self.plan.seed, mode, index)
    }

    pub(crate) fn game(&self, mode: Mode, assignment: u64) -> Result<Game<'a>> {
        self.rules.validate(self.graph, assignment)?;
        Ok(self.assignment(mode, assignment).game(self.graph, mode))
    }

    /// The order of the updates in a step; `None` unless the scheme is sequential.
    pub(crate) fn order(&self, assignment: u64) -> Option<Cow<'a, [u32]>> {
        let Scheme::Sequential(order) = &self.plan.scheme else { return None };
        Some(match order {
            Order::Sorted => (0..self.graph.vertex_count() as u32).collect(),
            Order::Random => stream::order(self.plan.seed, assignment, self.graph.vertex_count()).into(),
            Order::Given(order) => order.into(),
        })
    }

    pub(crate) fn replay<'r>(&'r self, id: RunId, interrupt: &'r Interrupt) -> Result<Replay<'r>> {
        let moves = if self.has_chance() {
            let step = Box::new(move |game: &Game, before: &[bool], time| self.drawn_step(id, game, before, time));
            Moves::Drawn { step, is_in_turn: self.is_in_turn() }
        } else {
            self.order(id.assignment).map_or(Moves::Synchronous, Moves::Sequential)
        };
        let game = self.game(id.mode, id.assignment)?;
        Ok(Replay { game, moves, start: self.start(id)?, max_steps: self.max_steps(id.mode), interrupt })
    }

    pub(crate) fn chance_key(&self, id: RunId) -> Key {
        stream::chance_key(
            self.plan.seed,
            id.mode == Mode::Se,
            id.assignment,
            stream::odds(id.p_zero.unwrap_or(0.0)),
            id.start,
        )
    }
}

impl Plan {
    /// How many runs it has on `graph`, over all modes. With a precision, the most that it can have.
    pub fn run_count(&self, graph: &Graph) -> Result<u64> {
        Ok(Job::new(graph, self)?.grid.runs())
    }

    /// The configuration that a run starts from.
    pub fn start(&self, graph: &Graph, id: RunId) -> Result<Vec<bool>> {
        Job::new(graph, self)?.start(id)
    }
}

fn has_chance(plan: &Plan, chance: &Chance) -> bool {
    chance.is_drawn() || plan.scheme == Scheme::Asynchronous
}

/// How many assignments or starts to play, of which only so many may be `given`.
pub(crate) fn count(what: &str, asked: Option<u64>, given: Option<u64>, default: u64) -> Result<u64> {
    if let (Some(asked), Some(given)) = (asked, given) {
        ensure!(asked <= given, "{asked} {what} are asked for, but only {given} given (one for each value column)");
    }
    Ok(asked.or(given).unwrap_or(default))
}
