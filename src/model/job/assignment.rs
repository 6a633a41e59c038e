//! One assignment: the game that some rules and the seeded stream make together.

use anticoord_kernels::random::{AssignmentKeys, scramble};

use crate::base::error::Result;
use crate::model::game::agents::Agents;
use crate::model::game::mode::{Mode, Span};
use crate::model::game::pins::{PinnedStates, Pins};
use crate::model::game::rules::{Drawn, Recipe, Rules, Source};
use crate::model::game::thresholds::Thresholds;
use crate::model::game::{Departures, Game};
use crate::model::graph::Graph;
use crate::model::job::chance::Logit;
use crate::model::job::plan::Plan;
use crate::model::stream::{self, Key};

/// What one vertex does in one assignment.
#[derive(Clone, Copy)]
pub(crate) struct Agent {
    /// By its own state, counted from its lowest score.
    pub(crate) thresholds: [u32; 2],
    pub(crate) is_coordinating: bool,
}

/// An assignment, to be read a vertex at a time.
#[derive(Clone)]
pub(crate) struct Assignment<'a> {
    rules: &'a Rules<'a>,
    /// If all vertices are of one kind and have the paper's drawn threshold: whether they coordinate. That spares
    /// working out their recipes.
    pub(crate) plain_draw: Option<bool>,
    index: u64,
    pub(crate) keys: AssignmentKeys,
    /// Each is there only if the rules draw such things.
    level_keys: Option<[Key; 2]>,
    drawn_pins: Option<PinnedStates>,
}

impl<'a> Assignment<'a> {
    pub(crate) fn new(
        rules: &'a Rules<'a>,
        drawn_pins: Option<PinnedStates>,
        seed: u64,
        mode: Mode,
        index: u64,
    ) -> Self {
        // On a tiny graph, unused keys would cost as much as the run.
        let mut keys = AssignmentKeys {
            thresholds: stream::threshold_key(seed, mode == Mode::Se, index),
            ..AssignmentKeys::default()
        };
        if rules.stay_thresholds.is_some() {
            keys.stay_thresholds = stream::stay_threshold_key(seed, mode == Mode::Se, index);
        }
        if rules.agents.are_drawn() {
            keys.agents = stream::agent_key(seed, index);
        }
        let is_uniform = matches!(rules, Rules { thresholds: Thresholds::Uniform, stay_thresholds: None, .. });
        let plain_draw = match rules.agents {
            Agents::Anti if is_uniform && rules.pins.is_empty() => Some(false),
            Agents::Coordinating if is_uniform && rules.pins.is_empty() => Some(true),
            _ => None,
        };
        let level_keys = rules.draw_levels().then(|| stream::level_keys(seed, mode == Mode::Se, index));
        Self { rules, plain_draw, index, keys, level_keys, drawn_pins }
    }

    pub(crate) fn pins(&self) -> &PinnedStates {
        self.drawn_pins.as_ref().unwrap_or(&self.rules.pins.fixed)
    }

    #[inline(always)]
    pub(crate) fn pin(&self, vertex: u32) -> Option<bool> {
        self.pins().get(vertex as usize).copied().flatten()
    }

    #[inline(always)]
    fn words(&self, vertex: u32) -> [u32; 2] {
        self.level_keys.map_or([0; 2], |keys| keys.map(|key| key.word(scramble(vertex))))
    }

    /// See [`Rules::gaps`].
    pub(crate) fn gaps(&self, vertex: u32, span: Span, state: bool) -> [f64; 2] {
        self.rules.gaps(self.index, vertex as usize, span, state, self.words(vertex))
    }

    /// The factors of the [gaps](Self::gaps), by the threshold chosen and then by the choice.
    pub(crate) fn gap_factors(&self, logit: &Logit, vertex: u32, span: Span) -> [[u32; 2]; 2] {
        [false, true].map(|state| self.gaps(vertex, span, state).map(|gap| logit.factor(gap)))
    }

    #[inline(always)]
    pub(crate) fn recipe(&self, vertex: u32, span: Span) -> Recipe {
        if let Some(is_coordinating) = self.plain_draw {
            return Recipe { thresholds: [Source::Drawn; 2], coordinating: is_coordinating.into() };
        }
        self.rules.recipe(self.index, vertex as usize, span, Drawn { pin: self.pin(vertex), words: self.words(vertex) })
    }

    #[inline(always)]
    pub(crate) fn agent(&self, vertex: u32, span: Span) -> Agent {
        if let Some(is_coordinating) = self.plain_draw {
            return Agent { thresholds: [self.keys.thresholds.threshold(vertex, span.width); 2], is_coordinating };
        }
        let Recipe { thresholds: [up, stay], coordinating } = self.recipe(vertex, span);
        let draw = |source| match source {
            Source::Fixed(threshold) => threshold,
            Source::Drawn => self.keys.thresholds.threshold(vertex, span.width),
            Source::DrawnToStay => self.keys.stay_thresholds.threshold(vertex, span.width),
        };
        let threshold = draw(up);
        Agent {
            thresholds: [threshold, if stay == up { threshold } else { draw(stay) }],
            is_coordinating: coordinating >= 1.0
                || (coordinating > 0.0 && self.keys.agents.is_coordinating(vertex, stream::odds(coordinating))),
        }
    }

    pub(crate) fn game<'g>(&self, graph: &'g Graph, mode: Mode) -> Game<'g> {
        let (mut thresholds, has_inertia) = (Vec::with_capacity(graph.vertex_count()), self.rules.have_inertia());
        let mut departures = Departures { pins: self.pins().to_vec(), ..Departures::default() };
        for vertex in 0..graph.vertex_count() {
            let agent = self.agent(vertex as u32, mode.span(graph, vertex));
            thresholds.push(agent.thresholds[0]);
            if has_inertia {
                departures.stay_thresholds.push(agent.thresholds[1]);
            }
            if agent.is_coordinating {
                departures.coordinating.resize(graph.vertex_count(), false);
                departures.coordinating[vertex] = true;
            }
        }
        Game::from_parts(graph, mode, thresholds, departures)
    }
}

fn checked_game<'g>(rules: Rules, graph: &'g Graph, mode: Mode, seed: u64, assignment: u64) -> Result<Game<'g>> {
    rules.validate(graph, assignment)?;
    Ok(Assignment::new(&rules, rules.pins.draw(graph, seed, assignment), seed, mode, assignment).game(graph, mode))
}

impl Thresholds {
    /// The anti-coordination game of one assignment: the same one that a simulation with this seed plays.
    ///
    /// ```
    /// use anticoord::{Graph, Mode, Thresholds};
    ///
    /// let star = Graph::generate("star:n=5", false)?;
    /// assert_eq!(Thresholds::Majority.game(&star, Mode::Sn, 0, 0)?.thresholds(), [3, 1, 1, 1, 1]);
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn game<'g>(&self, graph: &'g Graph, mode: Mode, seed: u64, assignment: u64) -> Result<Game<'g>> {
        checked_game(
            Rules { pins: Pins::new(graph, &[], [None, None])?, ..Rules::plain(self) },
            graph,
            mode,
            seed,
            assignment,
        )
    }
}

impl Plan {
    /// The game that it plays in one mode and assignment.
    ///
    /// ```
    /// use anticoord::equilibria::{self, Limits};
    /// use anticoord::{Graph, Mode, Plan, Thresholds, Ties};
    ///
    /// // The cuts of a ring that no single vertex can enlarge.
    /// let (ring, mut plan) = (Graph::generate("cycle:n=8", false)?, Plan::default());
    /// (plan.thresholds, plan.ties) = (Thresholds::Majority, Some(Ties::Keep));
    /// let game = plan.game(&ring, Mode::Sn, 0)?;
    /// assert_eq!(equilibria::count(&game, &Limits::default())?, Some(46u8.into()));
    /// # Ok::<(), anticoord::Error>(())
    /// ```
    pub fn game<'g>(&self, graph: &'g Graph, mode: Mode, assignment: u64) -> Result<Game<'g>> {
        checked_game(self.rules(graph)?, graph, mode, self.seed, assignment)
    }
}
