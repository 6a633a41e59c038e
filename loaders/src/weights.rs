//! Edge weights: read as decimals, and handed on as whole numbers of one unit.

use crate::caps;
use crate::error::quoted;
use crate::labels::Labels;
use crate::number::{self, MILLION, Mark, Marks, PLACES};
use crate::options::{Duplicates, Options};

/// The weights of a [`Network`](crate::Network).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Weights {
    /// One for each edge. All listings of a pair have the weight that the pair ends up with.
    pub units: Vec<i32>,
    /// How many units make 1: the least power of ten that makes every weight whole.
    pub scale: u32,
}

pub(crate) const MISSING: &str = "the edge has no weight; give every edge one, or leave out --weights";

/// One weight as its file lists it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weight {
    pub(crate) millionths: i64,
    is_rounded: bool,
    /// The edge has none, and counts as one listing of its pair.
    is_implied: bool,
    mark: Option<Mark>,
    pub(crate) line: Option<u64>,
}

impl Weight {
    pub(crate) fn new(value: f64, line: Option<u64>) -> Result<Self, String> {
        if value.is_nan() {
            return Err("the weight is NaN".into());
        } else if value.abs() > caps::TOTAL_WEIGHT as f64 {
            return Err(format!("the weight {value:e} overflows the limit of {}", caps::TOTAL_WEIGHT));
        }
        let (millionths, is_rounded) = number::millionths(value);
        Ok(Self { millionths, is_rounded, is_implied: false, mark: None, line })
    }

    /// That of an edge that has none. It is an error unless repeats may stand in for weights.
    pub(crate) fn missing(may_count_repeats: bool, line: Option<u64>) -> Result<Self, String> {
        let one = Self { millionths: MILLION, is_rounded: false, is_implied: true, mark: None, line };
        if may_count_repeats { Ok(one) } else { Err(MISSING.into()) }
    }

    /// The weight in `field`, or `None` if weights are not wanted.
    pub(crate) fn read(options: &Options, field: Option<&str>, line: u64) -> Result<Option<Self>, String> {
        if !options.wants_weights() {
            return Ok(None);
        }
        let Some(field) = field.map(str::trim).filter(|field| !field.is_empty()) else {
            return Self::missing(options.may_count_repeats(), Some(line)).map(Some);
        };
        let value = number::decimal(field).map_err(|cause| format!("the weight {cause}"))?;
        Ok(Some(Self { mark: Mark::of(field), ..Self::new(value, Some(line))? }))
    }

    pub(crate) fn negated(self) -> Self {
        Self { millionths: -self.millionths, ..self }
    }

    pub(crate) fn value(self) -> f64 {
        self.millionths as f64 / MILLION as f64
    }
}

/// A cause, and the line that it concerns.
pub(crate) struct Fault(pub(crate) Option<u64>, pub(crate) String);

/// The edges of a network, each with its weight as listed.
pub(crate) struct Listing<'a> {
    pub(crate) labels: &'a Labels,
    pub(crate) edges: &'a [[u32; 2]],
    pub(crate) directed: bool,
    pub(crate) weights: Vec<Weight>,
}

impl Listing<'_> {
    /// Settles the weight of each repeated pair, and scales all weights to whole units.
    pub(crate) fn resolve(mut self, duplicates: Duplicates, notes: &mut Vec<String>) -> Result<Weights, Fault> {
        let mut marks = Marks::default();
        let marked = self.weights.iter().try_for_each(|weight| marks.add(weight.mark, weight.line.unwrap_or(0)));
        marked.map_err(|(line, cause)| Fault(Some(line), cause))?;
        if let Some(implied) = self.weights.iter().find(|weight| weight.is_implied) {
            if self.weights.iter().any(|weight| !weight.is_implied) {
                return Err(Fault(implied.line, MISSING.into()));
            }
            notes.push("weights count how often each pair is listed, since no edge has one of its own".into());
        }
        notes.extend(self.rounding_note());
        let is_first = self.merge(duplicates)?;
        let mut unit = MILLION;
        for weight in &self.weights {
            while weight.millionths % unit != 0 {
                unit /= 10;
            }
        }
        self.check_totals(&is_first, unit)?;
        let units = self.weights.iter().map(|weight| (weight.millionths / unit) as i32).collect();
        Ok(Weights { units, scale: (MILLION / unit) as u32 })
    }

    fn rounding_note(&self) -> Option<String> {
        let rounded = || self.weights.iter().filter(|weight| weight.is_rounded);
        let place = rounded().next()?.line.map(|line| format!(", first on line {line}")).unwrap_or_default();
        let lost = match rounded().filter(|weight| weight.millionths == 0).count() {
            0 => String::new(),
            count => format!("; that makes {count} of them 0"),
        };
        Some(format!("weights are rounded to {PLACES} decimal places{place}{lost}"))
    }

    fn pair(&self, edge: usize) -> [u32; 2] {
        let [from, to] = self.edges[edge];
        if self.directed { [from, to] } else { [from.min(to), from.max(to)] }
    }

    fn label(&self, vertex: u32) -> String {
        quoted(&self.labels.get(vertex as usize).to_string())
    }

    /// Gives all listings of a pair one weight. Returns which edges are the first of their pair.
    fn merge(&mut self, duplicates: Duplicates) -> Result<Vec<bool>, Fault> {
        let mut sorted: Vec<([u32; 2], u32)> =
            (0..self.edges.len()).map(|edge| (self.pair(edge), edge as u32)).collect();
        sorted.sort_unstable();
        let mut is_first = vec![false; self.edges.len()];
        for listings in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (first, edges) = (listings[0].1 as usize, || listings.iter().map(|&(_, edge)| edge as usize));
            is_first[first] = true;
            if duplicates == Duplicates::Sum {
                let sum: i128 = edges().map(|edge| i128::from(self.weights[edge].millionths)).sum();
                // Still past the limit, so that `check_totals` refuses it.
                let most = i128::from(2 * caps::TOTAL_WEIGHT as i64 * MILLION);
                edges().for_each(|edge| self.weights[edge].millionths = sum.clamp(-most, most) as i64);
            } else if let Some(other) =
                edges().find(|&edge| self.weights[edge].millionths != self.weights[first].millionths)
            {
                return Err(self.conflict(first, other));
            }
        }
        Ok(is_first)
    }

    fn conflict(&self, first: usize, other: usize) -> Fault {
        let ([from, to], [earlier, later]) =
            (self.edges[other].map(|end| self.label(end)), [first, other].map(|edge| self.weights[edge]));
        let place = earlier.line.map_or("before".into(), |line| format!("on line {line}"));
        let apart = if self.edges[first] == self.edges[other] { "" } else { ", and --directed keeps them apart" };
        let cause = format!(
            "the pair {from}, {to} has weight {}, but {} {place}; --duplicates sum has the duplicates summed{apart}",
            later.value(),
            earlier.value()
        );
        Fault(later.line, cause)
    }

    /// Refuses the edge that takes the weights at a vertex past what the engines count.
    fn check_totals(&self, is_first: &[bool], unit: i64) -> Result<(), Fault> {
        let mut totals = vec![0u64; self.labels.len()];
        for edge in (0..self.edges.len()).filter(|&edge| is_first[edge]) {
            let ([from, to], weight) = (self.edges[edge], self.weights[edge]);
            for vertex in [to].into_iter().chain((!self.directed && from != to).then_some(from)) {
                totals[vertex as usize] += (weight.millionths / unit).unsigned_abs();
                if totals[vertex as usize] > caps::TOTAL_WEIGHT {
                    let cause = format!(
                        "the weights at vertex {} overflow: in steps of {} their sizes may add up to {}; round them to fewer digits",
                        self.label(vertex),
                        unit as f64 / MILLION as f64,
                        caps::TOTAL_WEIGHT / (MILLION / unit) as u64
                    );
                    return Err(Fault(weight.line, cause));
                }
            }
        }
        Ok(())
    }
}
