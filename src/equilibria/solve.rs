//! Finds an equilibrium or proves that there is none, by the cheapest method for each component.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use super::best_response;
use super::classes::{cactus, complete, dag, nand_nor};
use super::clock::{Clock, Limits, Timed};
use super::conditions::Conditions;
use super::explain::explain;
use super::part::{Part, Parts};
use super::propagate::Propagator;
use super::sat::Sat;
use super::split::Splitter;
use crate::base::error::{Error, Result};
use crate::model::game::Game;

/// A way to decide a component. The automatic choice tries them in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// For the paper's game on complete graphs.
    Complete,
    /// For the paper's game with every vertex constant, NAND or NOR; in SN mode, undirected.
    NandNor,
    /// For directed acyclic graphs in which no score contents a vertex in both states.
    Dag,
    /// For anti-coordination with no weights on undirected graphs in which no edge lies on two cycles,
    /// such as those with no even cycle.
    Cactus,
    /// For games with a [sequential potential](Game::sequential_potential), such as undirected SN ones.
    BestResponse,
    /// For games in which forced states lead to a conflict or leave nothing open.
    Propagation,
    /// For any game: propagation, and then CaDiCaL on each group of vertices left open.
    Sat,
}

impl Method {
    const ALL: [Self; 7] =
        [Self::Complete, Self::NandNor, Self::Dag, Self::Cactus, Self::BestResponse, Self::Propagation, Self::Sat];

    fn name_and_scope(self) -> (&'static str, &'static str) {
        match self {
            Self::Complete => ("complete", "complete graphs with no weights, pins, inertia or coordinating agents"),
            Self::NandNor => (
                "nand-nor",
                "constant, NAND and NOR thresholds with no weights, pins, inertia or coordinating agents, and in SN mode to undirected graphs",
            ),
            Self::Dag => ("dag", "directed acyclic graphs in which no score contents a vertex in both states"),
            Self::Cactus => {
                ("cactus", "anti-coordination with no weights on undirected graphs in which no edge lies on two cycles")
            }
            Self::BestResponse => {
                ("best-response", "undirected games with a sequential potential, such as SN games of one kind of agent")
            }
            Self::Propagation => ("propagation", "games that forced states decide"),
            Self::Sat => ("sat", "any game"),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name_and_scope().0)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names = || Self::ALL.map(|method| method.to_string()).join(", ");
        let found = Self::ALL.into_iter().find(|method| method.to_string() == text);
        found.ok_or_else(|| Error::Invalid(format!("`{text}` is not a method; they are {}", names())))
    }
}

/// How to solve.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The method for every component. By default each gets the first that applies.
    pub method: Option<Method>,
    /// By default only the memory is limited.
    pub limits: Limits,
}

/// Whether a game has an equilibrium.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It has one.
    Found,
    /// It provably has none.
    None,
    /// A limit was reached first.
    Unknown,
}

impl Status {
    /// That of a search which has `found` an equilibrium or not, and `is_whole` if it left nothing out.
    #[doc(hidden)]
    pub fn of_search(found: bool, is_whole: bool) -> Self {
        match (found, is_whole) {
            (true, _) => Self::Found,
            (false, true) => Self::None,
            (false, false) => Self::Unknown,
        }
    }
}

/// Why forced states rule out every equilibrium.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refutation {
    /// The vertex that cannot be satisfied.
    pub vertex: u32,
    /// The reason, in words.
    pub reason: String,
}

/// The answer of [`solve`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The verdict.
    pub status: Status,
    /// The method that refuted the game or ran out of time, or else the last in order that it took.
    pub method: Method,
    /// How many components each method was given.
    pub methods: BTreeMap<Method, u64>,
    /// The verified equilibrium, if one was found.
    pub equilibrium: Option<Vec<bool>>,
    /// Present if propagation refutes the game.
    pub refutation: Option<Refutation>,
}

/// Decides whether `game` has an equilibrium. A forced method that does not apply is an error.
pub fn solve(game: &Game<'_>, options: &SolveOptions) -> Result<Solution> {
    let (clock, conditions) = (Clock::start(&options.limits), Conditions::new(game));
    let parts = Parts::new(&conditions);
    let mut solver = Solver::new(&conditions, clock.clone(), None);
    let (mut methods, mut hard) = (BTreeMap::new(), Vec::new());
    let mut failure: Option<(Status, Method, Part)> = None;
    let mut record = |part, method, verdict: Timed<bool>| {
        *methods.entry(method).or_insert(0) += 1;
        // A refutation outranks a time-out.
        match (verdict, &failure) {
            (Ok(false), None | Some((Status::Unknown, ..))) => failure = Some((Status::None, method, part)),
            (Err(_), None) => failure = Some((Status::Unknown, method, part)),
            _ => {}
        }
        failure.is_none()
    };
    // The cheap methods go through all components first, since any one can refute the game.
    let mut is_open = true;
    for part in parts.iter() {
        match (solver.decide_cheaply(part, options.method), options.method) {
            (Some((method, verdict)), _) => is_open = record(part, method, verdict),
            (None, None | Some(Method::Sat)) => hard.push(part),
            (None, Some(method)) => {
                let (label, (name, scope)) =
                    (game.graph().labels().get(part.members[0] as usize), method.name_and_scope());
                return Err(Error::Invalid(format!(
                    "the method {name} applies only to {scope}, and not to the component of vertex {label}; without --method one is chosen"
                )));
            }
        }
    }
    hard.sort_by_key(|part| part.len());
    for part in hard {
        is_open = is_open && record(part, Method::Sat, solver.search(part));
    }
    clock.conclude(Ok(()))?;
    let Some((status, method, part)) = failure else {
        game.confirm(&solver.states, 0)?;
        let method = methods.keys().copied().max().expect("a graph has a component");
        return Ok(Solution {
            status: Status::Found,
            method,
            methods,
            equilibrium: Some(solver.states),
            refutation: None,
        });
    };
    let propagator = &mut solver.propagator;
    propagator.rewind(0);
    let conflict = propagator.start(part.vertices()).err().filter(|_| status == Status::None);
    let refutation =
        conflict.map(|conflict| Refutation { vertex: conflict.0 as u32, reason: explain(propagator, conflict) });
    Ok(Solution { status, method, methods, equilibrium: None, refutation })
}

pub(super) struct Solver<'a> {
    pub(super) states: Vec<bool>,
    propagator: Propagator<'a>,
    splitter: Splitter,
    clock: Clock,
    conflicts: Option<i32>,
}

impl<'a> Solver<'a> {
    /// `conflicts` bounds each call of CaDiCaL.
    pub(super) fn new(conditions: &'a Conditions<'a>, clock: Clock, conflicts: Option<i32>) -> Self {
        let vertices = conditions.len();
        Self {
            states: vec![false; vertices],
            propagator: Propagator::new(conditions),
            splitter: Splitter::new(vertices),
            clock,
            conflicts,
        }
    }

    /// Whether `part` has an equilibrium, by whichever method it takes.
    pub(super) fn decide(&mut self, part: Part) -> Timed<bool> {
        self.decide_cheaply(part, None).map_or_else(|| self.search(part), |(_, verdict)| verdict)
    }

    /// The first method short of CaDiCaL that applies, and whether `part` has an equilibrium.
    fn decide_cheaply(&mut self, part: Part, forced: Option<Method>) -> Option<(Method, Timed<bool>)> {
        let is_allowed = |&method: &Method| {
            forced.is_none_or(|forced| forced == method || (forced, method) == (Method::Sat, Method::Propagation))
        };
        let states = &mut self.states;
        Method::ALL.into_iter().filter(is_allowed).find_map(|method| {
            let verdict = match method {
                Method::Complete => Ok(complete::solve(part, states)?),
                Method::NandNor => Ok(nand_nor::solve(part, states)?),
                Method::Dag => Ok(dag::solve(part, states)?),
                Method::Cactus => Ok(cactus::solve(part, states)?),
                Method::BestResponse if best_response::applies(part) => {
                    best_response::solve(part, states, &self.clock).map(|()| true)
                }
                Method::Propagation => Ok(propagate(&mut self.propagator, part, states)?),
                _ => return None,
            };
            Some((forced.unwrap_or(method), verdict))
        })
    }

    /// Decides what propagation left open in `part`, smallest group first.
    fn search(&mut self, part: Part) -> Timed<bool> {
        for group in self.splitter.groups(&self.propagator, part.members.iter().copied()) {
            let mut sat = Sat::new(&self.propagator, &group.vertices, &group.conditions, &self.clock)?;
            if !sat.solve(self.conflicts, &mut self.states)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Writes the forced states. `None` if some are left open.
fn propagate(propagator: &mut Propagator, part: Part, states: &mut [bool]) -> Option<bool> {
    if propagator.start(part.vertices()).is_err() {
        return Some(false);
    }
    part.vertices().for_each(|vertex| states[vertex] = propagator.state(vertex) == Some(true));
    part.vertices().all(|vertex| propagator.state(vertex).is_some()).then_some(true)
}
