//! The kinds of value that a file can give each vertex.

use crate::error::quoted;
use crate::number;

/// What a file's values are. It settles their range, and which named columns hold them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Any 32-bit whole number; with [`Options::weights`](crate::Options::weights), any decimal.
    Threshold,
    /// 0 or 1.
    State,
    /// A threshold for a vertex in state 1.
    StayThreshold,
    /// From 0 to 1.
    Fraction,
    /// `anti` or 0, `coordinating` or 1.
    Agent,
    /// A state, for some of the vertices.
    Start,
    /// A state that never changes, for some of the vertices.
    Pin,
    /// The probability of state 1: 0, 0.5 or 1.
    Strategy,
}

impl Quantity {
    pub(super) fn names(self) -> &'static [&'static str] {
        match self {
            Self::Threshold => &["thresh", "tau"],
            Self::State | Self::Start | Self::Strategy => &["state", "initial", "start"],
            Self::StayThreshold => &["stay"],
            Self::Fraction => &["frac"],
            Self::Agent => &["coordinating", "agent", "kind"],
            Self::Pin => &["pin", "state"],
        }
    }

    pub(super) fn flag(self) -> &'static str {
        match self {
            Self::Threshold | Self::Fraction => "--threshold-columns",
            Self::State | Self::Start | Self::Strategy => "--state-columns",
            Self::StayThreshold => "--stay-columns",
            Self::Agent => "--agent-columns",
            Self::Pin => "--pin-columns",
        }
    }

    pub(super) fn is_partial(self) -> bool {
        matches!(self, Self::Start | Self::Pin)
    }

    /// Whether values keep only as many decimal places as weights do.
    pub(super) fn is_threshold(self) -> bool {
        matches!(self, Self::Threshold | Self::StayThreshold)
    }

    /// The value of a word that stands for 0 or 1.
    pub(super) fn word(self, cell: &str) -> Option<u64> {
        let words: &[(&str, u64)] = match self {
            Self::Agent => &[("false", 0), ("true", 1), ("anti", 0), ("anti-coordinating", 0), ("coordinating", 1)],
            _ => &[("false", 0), ("true", 1)],
        };
        words.iter().find(|(word, _)| cell.eq_ignore_ascii_case(word)).map(|&(_, value)| value)
    }

    pub(super) fn read(self, cell: &str, is_weighted: bool) -> Result<f64, String> {
        let decimal = || number::decimal(cell).map_err(|cause| format!("the value {cause}"));
        let largest = if self.is_threshold() { u32::MAX.into() } else { 1 };
        match number::natural(cell).or_else(|| self.word(cell)).filter(|&value| value <= largest) {
            Some(value) => Ok(value as f64),
            None if self.is_threshold() && is_weighted => decimal(),
            None if self == Self::Fraction => {
                let fraction = Some(decimal()?).filter(|fraction| (0.0..=1.0).contains(fraction));
                fraction.ok_or_else(|| format!("{} is not a fraction from 0 to 1", quoted(cell)))
            }
            None if self == Self::Strategy => decimal()
                .ok()
                .filter(|&value| value == 0.5)
                .ok_or_else(|| format!("{} is not 0, 1 or 0.5", quoted(cell))),
            None if self == Self::Agent => Err(format!("{} is not anti (0) or coordinating (1)", quoted(cell))),
            None => {
                let remedy = match decimal() {
                    Ok(value) if self.is_threshold() && (value < 0.0 || value.fract() != 0.0) => {
                        "; others need --weights, and a file of fractions is given as fractions:FILE"
                    }
                    _ => "",
                };
                Err(format!("{} is not a whole number from 0 to {largest}{remedy}", quoted(cell)))
            }
        }
    }
}
