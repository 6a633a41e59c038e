//! The options of a job, in the groups that commands take. A field is a flag, and its comment is the flag's help.

use std::fmt::Display;
use std::str::FromStr;

use clap::{ArgAction, ArgGroup, Args, ValueEnum};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Values;
use super::games::NamedGame;
use crate::base::whole::whole;
use crate::model::game::mode::Mode;
use crate::model::game::noise::Noise;
use crate::model::game::rules::Ties;
use crate::model::job::measures::Observable;
use crate::model::job::plan::Scheme;

/// All that makes a game, apart from the mode and the assignment.
#[derive(Debug, Clone, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "The game")]
pub struct RuleOptions {
    /// Play a known game: max-cut, public-goods, majority, gene-network or cascade. It sets mode sn, and the defaults
    /// of the other options
    #[arg(long, value_name = "NAME")]
    pub game: Option<NamedGame>,
    /// How many neighbours it takes for a vertex to pick 1: uniform (drawn at random), majority, constant:K, fraction:F
    /// (such as 0.25 or 1/3), normal:M,S, uniform:W, fractions:FILE, or a file of `label value` lines. Each further
    /// column of a file is another assignment
    #[arg(long, value_name = "SPEC", default_value = "uniform")]
    pub thresholds: Values,
    /// anti (a vertex counts zeros), coordinating (it counts ones), mixed:F (coordinating with
    /// probability F), or a file of `label anti` and `label coordinating` lines
    #[arg(long, value_name = "SPEC", default_value = "anti")]
    pub agents: Values,
    /// What a vertex does in a tie, such as when exactly half of its neighbours picked 0: keep (it keeps its state) or
    /// random (it tosses a coin, for `observe`)
    #[arg(long, value_name = "RULE", conflicts_with = "stay_thresholds")]
    pub ties: Option<Text<Ties>>,
    /// Other thresholds for the vertices that are in state 1, written as for --thresholds. With constant:0, a vertex
    /// that has picked 1 keeps it
    #[arg(long, value_name = "SPEC")]
    pub stay_thresholds: Option<Values>,
    /// A file of `label state` lines: those vertices start in that state and never leave it
    #[arg(long, value_name = "FILE")]
    pub pin: Option<Values>,
    /// Keep these vertices in state 1. A SET is a file with one label a line, degree:K (the K largest degrees),
    /// random:K, random:P%, or neighbourhood (a random vertex and its neighbours)
    #[arg(long, value_name = "SET")]
    pub pin_ones: Option<Values>,
    /// Keep these vertices in state 0. A random SET of pins is drawn for each assignment
    #[arg(long, value_name = "SET")]
    pub pin_zeros: Option<Values>,
    /// Take these vertices out of the game. The others keep their random thresholds and starts
    #[arg(long, value_name = "SET")]
    pub remove: Option<Values>,
    /// Play on a null model: the graph after random edge swaps, which keep every degree. To compare both in a sweep,
    /// write --rewire=true and --rewire=false
    #[arg(long, num_args = 0..=1, require_equals = true, default_value = "false", default_missing_value = "true")]
    #[arg(action = ArgAction::Set, value_name = "BOOL", hide_possible_values = true, hide_default_value = true)]
    pub rewire: bool,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The columns to read from a file of thresholds, by name or by position from 1: first the labels, then the values
    #[arg(long, value_name = "LABEL,THRESHOLD", value_delimiter = ',')]
    pub threshold_columns: Vec<String>,
    /// The columns to read from the file of --stay-thresholds
    #[arg(long, value_name = "LABEL,THRESHOLD", value_delimiter = ',', requires = "stay_thresholds")]
    pub stay_columns: Vec<String>,
    /// The columns to read from the file of --agents
    #[arg(long, value_name = "LABEL,AGENT", value_delimiter = ',')]
    pub agent_columns: Vec<String>,
    /// The columns to read from the file of --pin
    #[arg(long, value_name = "LABEL,STATE", value_delimiter = ',', requires = "pin")]
    pub pin_columns: Vec<String>,
}

impl Default for RuleOptions {
    fn default() -> Self {
        Self {
            game: None,
            thresholds: Values::Named("uniform".into()),
            agents: Values::Named("anti".into()),
            ties: None,
            stay_thresholds: None,
            pin: None,
            pin_ones: None,
            pin_zeros: None,
            remove: None,
            rewire: false,
            seed: 0,
            threshold_columns: Vec::new(),
            stay_columns: Vec::new(),
            agent_columns: Vec::new(),
            pin_columns: Vec::new(),
        }
    }
}

/// How the vertices take turns, and for how long.
#[derive(Debug, Clone, Default, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "The dynamics")]
pub struct SchemeOptions {
    /// How the vertices take turns: sync (all at once), sequential (in a fixed order), async (one at a
    /// time, at random) or partial:A (all at once, each with probability A)
    #[arg(long, default_value = "sync")]
    pub scheme: Text<Scheme>,
    /// The order of sequential updates: sorted, random (one for each assignment), or a file with one
    /// label a line [default: sorted]
    #[arg(long, value_name = "ORDER")]
    pub order: Option<Values>,
    /// Give up on a run after N steps, and count it as unfinished [default: no limit for games that provably settle,
    /// and 10000 for the others: directed, with mixed agents, async, partial, or sequential in mode se]
    #[arg(long, value_name = "N", value_parser = whole::<u64>)]
    pub max_steps: Option<u64>,
}

/// Where runs start, and the noise in their steps.
#[derive(Debug, Clone, Default, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "The dynamics")]
#[command(group(ArgGroup::new("given_start").args(["initial", "start_ones", "game"]).multiple(true)))]
pub struct StartOptions {
    /// Let vertices make mistakes, for `observe`: flip:Q (each choice is reversed with probability Q) or logit:B (a
    /// mistake is likelier the less it costs; B is the inverse temperature)
    #[arg(long, value_name = "KIND")]
    pub noise: Option<Text<Noise>>,
    /// Start from the states in a file of `label state` lines. Each further column is another start
    #[arg(long, value_name = "FILE")]
    pub initial: Option<Values>,
    /// Start these vertices in state 1, and the rest in 0. A SET is as for --pin-ones, and a random one is drawn for
    /// each run
    #[arg(long, value_name = "SET", conflicts_with = "initial")]
    pub start_ones: Option<Values>,
    /// The state of the vertices that --initial or --start-ones leaves out; random draws it with --p-zero
    #[arg(long, value_name = "STATE", requires = "given_start")]
    pub others: Option<OtherState>,
    /// The columns to read from a state file, by name or by position from 1: first the labels, then the states
    #[arg(long, value_name = "LABEL,STATE", value_delimiter = ',')]
    pub state_columns: Vec<String>,
}

/// Which runs to play.
#[derive(Debug, Clone, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RunOptions {
    /// se (a vertex counts its own state), sn (it does not), or both
    #[arg(long, value_delimiter = ',', default_value = "both")]
    #[serde(deserialize_with = "single_modes")]
    pub mode: Vec<Modes>,
    /// How often to draw the thresholds, and whatever else is random in the game. One such draw is an assignment
    /// [default: 20; 1 if nothing is random; with a file of thresholds, all its columns]
    #[arg(long, value_name = "N", value_parser = whole::<u64>)]
    pub assignments: Option<u64>,
    /// The probabilities that a vertex starts in state 0 [default: 0.1,0.3,0.5,0.7,0.9]
    #[arg(long, value_name = "P,...", value_delimiter = ',', allow_hyphen_values = true)]
    pub p_zero: Option<Vec<f64>>,
    /// How many runs to play for each assignment and p, each from a start of its own [default: 100, or all those of
    /// --initial]
    #[arg(long, value_name = "N", value_parser = whole::<u64>)]
    pub starts: Option<u64>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { mode: vec![Modes(&[Mode::Se]), Modes(&[Mode::Sn])], assignments: None, p_zero: None, starts: None }
    }
}

/// What to find out about runs that are played to their end.
#[derive(Debug, Clone, Default, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EndOptions {
    /// Keep adding assignments until the mean steps (or the mean of --y) is known to within H in each mode, with 95%
    /// confidence. --assignments is then an upper limit, and --starts is 1 by default
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    pub precision: Option<f64>,
    /// Record more about each run: ones (the vertices in state 1 when it reaches its cycle), changes (how many change
    /// in a step before that), cycle-ones and cycle-disagreeing (vertices in state 1 and edges whose ends differ,
    /// averaged over the cycle), or settled (the step at which each vertex settles, for --out-vertices)
    #[arg(long, value_name = "NAMES", value_delimiter = ',', hide_possible_values = true)]
    pub measure: Vec<Measure>,
    /// What the summary, --plot and --precision are about: steps, transient, ones, changes, cycle-ones or
    /// cycle-disagreeing [default: steps, or transient with --long-cycles; where cycles turn out long, the summary and
    /// --plot show the transient anyway]
    #[arg(long, value_name = "NAME")]
    pub y: Option<Observable>,
    /// Report how many runs end with at least the share F of the vertices in state 1, and how long those take
    #[arg(long, value_name = "F")]
    pub reach: Option<f64>,
    /// Find the transient and the period by proof, for cycles that are too long to play. --max-steps then limits how
    /// long each part of the network is played, and --precision aims at the mean transient
    #[arg(long)]
    pub long_cycles: bool,
}

/// Where `steer` may choose.
#[derive(Debug, Clone, Default, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChoiceOptions {
    /// Choose among these alone: a file with one label a line, degree:K, random:K, random:P% or neighbourhood
    /// [default: all vertices]
    #[arg(long, value_name = "SET")]
    pub candidates: Option<Values>,
}

/// The state of the vertices that given starts leave out.
#[derive(Debug, Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
#[expect(missing_docs, reason = "clap would print them")]
pub enum OtherState {
    #[value(name = "0")]
    #[serde(rename = "0")]
    Zero,
    #[value(name = "1")]
    #[serde(rename = "1")]
    One,
    #[serde(rename = "random")]
    Random,
}

impl OtherState {
    /// `None` if it is random.
    pub fn state(self) -> Option<bool> {
        (self != Self::Random).then_some(self == Self::One)
    }
}

/// What can be recorded for each run besides its orbit.
#[derive(Debug, Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "clap would print them")]
pub enum Measure {
    Ones,
    Changes,
    #[serde(alias = "cycle_ones")]
    #[value(alias = "cycle_ones")]
    CycleOnes,
    #[serde(alias = "cycle_disagreeing")]
    #[value(alias = "cycle_disagreeing")]
    CycleDisagreeing,
    Settled,
}

/// One mode, or `both`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(into = "String")]
pub struct Modes(pub &'static [Mode]);

/// Spells `both` out, so that a sweep's journal takes it for the same job as the default.
fn single_modes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Modes>, D::Error> {
    let given = Vec::<Text<Modes>>::deserialize(deserializer)?;
    Ok(given.into_iter().flat_map(|Text(modes)| modes.0.chunks(1).map(Modes)).collect())
}

impl From<Mode> for Modes {
    fn from(mode: Mode) -> Self {
        Self(if mode == Mode::Se { &[Mode::Se] } else { &[Mode::Sn] })
    }
}

impl From<Modes> for String {
    fn from(modes: Modes) -> Self {
        if let [mode] = modes.0 { mode.to_string() } else { "both".into() }
    }
}

impl FromStr for Modes {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<Mode>() {
            Ok(mode) => Ok(mode.into()),
            Err(_) if text.eq_ignore_ascii_case("both") => Ok(Self(&[Mode::Se, Mode::Sn])),
            Err(_) => Err("the mode is se, sn or both"),
        }
    }
}

/// A value that serde reads and writes as it is typed on the command line, such as `partial:0.5`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Text<T>(pub T);

impl<T: FromStr> FromStr for Text<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        text.parse().map(Self)
    }
}

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Text<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
