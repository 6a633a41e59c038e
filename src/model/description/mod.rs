//! A job as the user describes it, before its graph is read.
//!
//! Every option that a result depends on is declared once, in [`options`]. clap fills those structs in from the
//! command line, and serde from Python's arguments. The plan, the input files and the notes all follow from them.

pub mod games;
pub mod options;
#[cfg(test)]
mod tests;
mod values;

use std::path::PathBuf;

use anticoord_loaders::Quantity;
use anticoord_loaders::tables::ValueTable;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::base::digest::digest_of;
use crate::base::error::{Error, Result, ensure};
use crate::base::notes::{Note, Tell};
use crate::base::numbers::counted;
use crate::model::game::agents::Agents;
use crate::model::game::thresholds::Thresholds;
use crate::model::graph::Graph;
use crate::model::graph::sets::VertexSet;
use crate::model::job::measures::Measures;
use crate::model::job::plan::{Order, Others, PAPER_P_ZERO, Plan, Scheme};
use games::NamedGame;
use options::{ChoiceOptions, EndOptions, Measure, OtherState, RuleOptions, RunOptions, SchemeOptions, StartOptions};
pub use values::{Column, Given, Values};
use values::{Content, Origin, VertexOption};

/// All options of a job. A command leaves the groups that it does not take at their defaults.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[expect(missing_docs, reason = "their types say what they are")]
pub struct Description {
    pub rules: RuleOptions,
    pub scheme: SchemeOptions,
    pub starts: StartOptions,
    pub runs: RunOptions,
    pub ends: EndOptions,
    pub choice: ChoiceOptions,
}

impl Description {
    /// The options that can take a value for each vertex.
    ///
    /// The shell's sweep journals list the digests of input files in this order, so new options go last.
    fn vertex_options(&mut self) -> [VertexOption<'_>; 11] {
        let Self { rules, scheme, starts, runs: _, ends: _, choice: ChoiceOptions { candidates } } = self;
        let RuleOptions {
            thresholds,
            agents,
            stay_thresholds,
            pin,
            threshold_columns,
            stay_columns,
            agent_columns,
            pin_columns,
            pin_ones,
            pin_zeros,
            remove,
            game: _,
            rewire: _,
            ties: _,
            seed: _,
        } = rules;
        let SchemeOptions { order, scheme: _, max_steps: _ } = scheme;
        let StartOptions { initial, start_ones, state_columns, noise: _, others: _ } = starts;
        let option = |name, values, content, columns| VertexOption { name, values, content, columns };
        let numbers = Content::Numbers;
        [
            option("order", order.as_mut(), Content::Order, &[][..]),
            option("initial", initial.as_mut(), numbers(Quantity::Start), state_columns),
            option("thresholds", Some(thresholds), numbers(Quantity::Threshold), threshold_columns),
            option("agents", Some(agents), numbers(Quantity::Agent), agent_columns),
            option("stay_thresholds", stay_thresholds.as_mut(), numbers(Quantity::StayThreshold), stay_columns),
            option("pin", pin.as_mut(), numbers(Quantity::Pin), pin_columns),
            option("start_ones", start_ones.as_mut(), Content::Set, &[]),
            option("pin_ones", pin_ones.as_mut(), Content::Set, &[]),
            option("pin_zeros", pin_zeros.as_mut(), Content::Set, &[]),
            option("remove", remove.as_mut(), Content::Set, &[]),
            option("candidates", candidates.as_mut(), Content::Set, &[]),
        ]
    }

    /// The names of the options that can take a value for each vertex.
    pub fn vertex_option_names() -> Vec<&'static str> {
        Self::default().vertex_options().iter().map(|option| option.name).collect()
    }

    /// The files that it reads, each after the name of its option.
    pub fn files(&self) -> Vec<(&'static str, PathBuf)> {
        self.clone().vertex_options().iter().filter_map(|option| Some((option.name, option.file()?.into()))).collect()
    }

    /// Gives the option `name` the values of a table in memory, in place of the file that it names.
    pub fn read_table(&mut self, name: &str, table: ValueTable, graph: &Graph, tell: Tell) -> Result<()> {
        let option = self.vertex_options().into_iter().find(|option| option.name == name);
        option
            .ok_or_else(|| Error::Invalid(format!("{name} takes no values by vertex")))?
            .read_table(table, graph, tell)
    }

    /// What a journal's key needs besides the digests of the files: those of values from an attribute in the graph's
    /// file, and of fractions from a file with other columns, which 0.2.0 read differently.
    pub(crate) fn digests_beyond_files(&self) -> Vec<String> {
        let digest = |option: &VertexOption| {
            let given = option.values.as_deref()?.given().ok()?;
            let is_beyond =
                matches!(given.origin, Origin::Attribute(_)) || (given.are_fractions && given.has_other_columns);
            is_beyond.then(|| digest_of(&Vec::from_iter(given.columns.iter().flat_map(Column::bytes))))
        };
        self.clone().vertex_options().iter().filter_map(digest).collect()
    }

    /// Whether it gives probabilities for the starts, although no start is drawn.
    pub fn ignores_p_zero(&self) -> bool {
        self.runs.p_zero.is_some() && self.gives_starts() && self.starts.others != Some(OtherState::Random)
    }

    fn gives_starts(&self) -> bool {
        self.starts.initial.is_some() || self.starts.start_ones.is_some() || self.starts_from_zero()
    }

    /// Whether it is a cascade that no option gives a start.
    fn starts_from_zero(&self) -> bool {
        let StartOptions { initial, start_ones, others, .. } = &self.starts;
        let is_given = initial.is_some() || start_ones.is_some() || (self.runs.p_zero.is_some() && others.is_none());
        self.rules.game == Some(NamedGame::Cascade) && !is_given
    }

    /// The graph to play on, if that is not `graph` itself. It must have been [resolved](Self::resolve).
    pub fn altered(&self, graph: &Graph, seed: u64) -> Result<Option<Graph>> {
        let rewired = self.rules.rewire.then(|| graph.rewire(seed)).transpose()?;
        Ok(self.after_removal(rewired.as_ref().unwrap_or(graph), seed)?.or(rewired))
    }

    /// The same without rewiring, which takes long and changes no degree.
    pub(crate) fn after_removal(&self, graph: &Graph, seed: u64) -> Result<Option<Graph>> {
        self.rules.remove.as_ref().map(|remove| graph.remove(&set_of(remove)?, seed)).transpose()
    }

    /// Whether another seed can give another [`altered`](Self::altered) graph.
    pub(crate) fn alters_at_random(&self) -> bool {
        self.rules.rewire || self.rules.remove.as_ref().is_some_and(|set| set_of(set).is_ok_and(|set| set.is_random()))
    }

    /// The vertices that `steer` may choose, once it has been [resolved](Self::resolve).
    pub fn candidates(&self) -> Result<Option<VertexSet>> {
        self.choice.candidates.as_ref().map(set_of).transpose()
    }

    /// Its plan on `graph`. Files are read once and replaced by their values, so that it needs none afterwards.
    pub fn resolve(&mut self, graph: &Graph, tell: Tell) -> Result<Plan> {
        let is_sequential = matches!(self.scheme.scheme.0, Scheme::Sequential(_));
        ensure!(self.scheme.order.is_none() || is_sequential, "--order needs --scheme sequential");
        ensure!(self.starts.others.is_none() || self.gives_starts(), "--others needs --initial or --start-ones");
        self.vertex_options().into_iter().try_for_each(|option| option.read_file(graph, tell))?;
        let plan = self.plan(graph)?;
        self.notes(graph, &plan).for_each(tell);
        Ok(plan)
    }

    /// Its plan, once it has been [resolved](Self::resolve) on a graph with the same vertices.
    pub fn plan(&self, graph: &Graph) -> Result<Plan> {
        // No `..` here: an option that the plan leaves out must not compile. The columns have done their job by now.
        let Self { rules, scheme, starts, runs, ends, choice: _ } = self;
        let RuleOptions {
            thresholds,
            agents,
            ties,
            stay_thresholds,
            pin,
            pin_ones,
            pin_zeros,
            game,
            seed,
            // These make another graph, for which there is `altered`.
            remove: _,
            rewire: _,
            threshold_columns: _,
            stay_columns: _,
            agent_columns: _,
            pin_columns: _,
        } = rules;
        let SchemeOptions { scheme, order, max_steps } = scheme;
        let StartOptions { noise, initial, start_ones, others, state_columns: _ } = starts;
        let RunOptions { mode, assignments, p_zero, starts } = runs;
        let EndOptions { precision, measure, y, reach, long_cycles } = ends;

        let pin = pin.as_ref().map_or(Ok(Vec::new()), pins_of)?;
        let initial = initial.as_ref().map(Values::given).transpose()?;
        let set = |values: &Option<Values>| values.as_ref().map(set_of).transpose();
        let start_ones = set(start_ones)?.or(self.starts_from_zero().then(|| VertexSet::Listed(Vec::new())));
        let (pin_ones, pin_zeros) = (set(pin_ones)?, set(pin_zeros)?);
        let others = match initial {
            Some(given) => others_of(
                given,
                others.or((*game == Some(NamedGame::Cascade)).then_some(OtherState::Zero)),
                &pinned_by_name(&pin, [&pin_ones, &pin_zeros]),
                graph,
            )?,
            None => others.map(|others| Others::new(Vec::new(), others.state())),
        };
        Ok(Plan {
            modes: mode.iter().flat_map(|modes| modes.0).copied().collect(),
            scheme: order.as_ref().map_or(Ok(scheme.0.clone()), |order| order_of(order).map(Scheme::Sequential))?,
            thresholds: thresholds_of(thresholds)?,
            stay_thresholds: stay_thresholds.as_ref().map(thresholds_of).transpose()?,
            ties: ties.map(|ties| ties.0),
            noise: noise.map(|noise| noise.0),
            agents: agents_of(agents)?,
            assignments: *assignments,
            precision: *precision,
            p_zero: p_zero.clone().unwrap_or(PAPER_P_ZERO.into()),
            starts: *starts,
            initial: initial.map(|given| given.columns.iter().map(Column::states).collect()),
            start_ones,
            others,
            pin,
            pin_ones,
            pin_zeros,
            seed: *seed,
            max_steps: *max_steps,
            long_cycles: *long_cycles,
            measures: Measures {
                ones: measure.contains(&Measure::Ones),
                changes: measure.contains(&Measure::Changes),
                cycle_ones: measure.contains(&Measure::CycleOnes),
                cycle_disagreeing: measure.contains(&Measure::CycleDisagreeing),
                settled: measure.contains(&Measure::Settled),
            },
            y: *y,
            reach: *reach,
        })
    }

    /// Where an option does not do what the user is likely to expect.
    fn notes(&self, graph: &Graph, plan: &Plan) -> impl Iterator<Item = Note> {
        let mut notes = Vec::new();
        for rule in [&plan.thresholds].into_iter().chain(&plan.stay_thresholds) {
            if rule.is_rounded() && graph.is_weighted() {
                notes.push(format!("{rule} is rounded to 6 decimal places"));
            }
            if let count @ 1.. = rule.outlying_fractions() {
                let fractions = counted(count, "fraction lies", "fractions lie");
                notes.push(format!("{fractions} outside 0 to 1; below 0 a vertex always picks 1, and above 1 never"));
            }
            if let Some((fraction, count, width)) = rule.just_above_a_ratio(graph, plan.possible_modes()) {
                notes.push(format!(
                    "the fraction {fraction} is just above {count}/{width}, and so takes {} of {width}; {count}/{width} is exact",
                    count + 1
                ));
            }
        }
        if plan.ties.is_some() && matches!(plan.thresholds, Thresholds::Uniform | Thresholds::UniformUpTo(_)) {
            notes.push("uniform thresholds never tie, so --ties changes nothing; try --thresholds majority".into());
        }
        if let (Some(initial), Some(Others { vertices, .. })) = (&self.starts.initial, &plan.others)
            && vertices.is_empty()
            && self.starts.others.is_some()
        {
            notes.push(format!("{initial} lists every vertex, so there are no --others"));
        }
        if self.ignores_p_zero() {
            notes.push("--p-zero is not used where the starts are given, unless --others is random".into());
        }
        notes
            .into_iter()
            .map(Note::remark)
            .chain(self.rules.game.and_then(|game| game.caveat(graph, plan, self.rules.remove.is_some())))
    }
}

fn thresholds_of(values: &Values) -> Result<Thresholds> {
    let Values::Given(Given { columns, are_fractions, .. }) = values else { return values.to_string().parse() };
    let columns = columns.iter().map(|column| column.0.clone()).collect();
    Ok(if *are_fractions { Thresholds::Fractions(columns) } else { Thresholds::from_numbers(columns) })
}

fn agents_of(values: &Values) -> Result<Agents> {
    let Values::Given(given) = values else { return values.to_string().parse() };
    Ok(Agents::Given(given.only_column("columns of agents", "--agent-columns")?.states()))
}

fn pins_of(values: &Values) -> Result<Vec<Option<bool>>> {
    let Column(states) = values.given()?.only_column("columns of states", "--pin-columns")?;
    Ok(states.iter().map(|&state| (!state.is_nan()).then_some(state == 1.0)).collect())
}

fn set_of(values: &Values) -> Result<VertexSet> {
    let Values::Given(given) = values else { return values.to_string().parse() };
    Ok(VertexSet::Listed(given.columns.iter().flat_map(Column::vertices).collect()))
}

fn order_of(values: &Values) -> Result<Order> {
    Ok(match values {
        Values::Named(rule) if rule.as_os_str() == "sorted" => Order::Sorted,
        Values::Named(rule) if rule.as_os_str() == "random" => Order::Random,
        _ => Order::Given(values.given()?.columns.iter().flat_map(Column::vertices).collect()),
    })
}

/// The vertices that a table of pins or a list pins.
fn pinned_by_name(pin: &[Option<bool>], sets: [&Option<VertexSet>; 2]) -> FxHashSet<u32> {
    let mut pinned = FxHashSet::from_iter((0..).zip(pin).filter_map(|(vertex, pin)| pin.map(|_| vertex)));
    for set in sets {
        if let Some(VertexSet::Listed(vertices)) = set {
            pinned.extend(vertices);
        }
    }
    pinned
}

/// The vertices that given starts leave out and that are not pinned, with the state that `others` gives them.
fn others_of(
    initial: &Given,
    others: Option<OtherState>,
    pinned: &FxHashSet<u32>,
    graph: &Graph,
) -> Result<Option<Others>> {
    let is_left_out = |vertex: &u32| initial.columns[0].0[*vertex as usize].is_nan() && !pinned.contains(vertex);
    let left_out = Vec::from_iter((0..graph.vertex_count() as u32).filter(is_left_out));
    if let (None, Some(&vertex)) = (others, left_out.first()) {
        let (label, total) = (graph.labels().get(vertex as usize), graph.vertex_count());
        return Err(Error::Invalid(format!(
            "{}: vertex {} is missing; --others says what the rest start in, since it has {} of the graph's {total} vertices",
            initial.origin,
            initial.origin.quoted(&label.to_string()),
            total - left_out.len()
        )));
    }
    Ok(others.map(|others| Others::new(left_out, others.state())))
}
