//! The kinds of value that a file can give each vertex.

use crate::error::quoted;
use crate::number;
use crate::sheet::Row;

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
    /// A share of the inputs. Any finite number is read, also outside 0 to 1.
    Fraction,
    /// `anti` or 0, `coordinating` or 1.
    Agent,
    /// A state, for some of the vertices.
    Start,
    /// A state that never changes, for some of the vertices.
    Pin,
    /// The probability of state 1: 0, 0.5 or 1.
    Strategy,
    /// A fraction for a vertex in state 1.
    StayFraction,
}

impl Quantity {
    pub(crate) fn names(self) -> &'static [&'static str] {
        match self {
            Self::Threshold => &["thresh", "tau"],
            Self::State | Self::Start | Self::Strategy => &["state", "initial", "start"],
            Self::StayThreshold => &["stay"],
            Self::Fraction => &["frac", "thresh", "tau"],
            Self::StayFraction => &["stay", "frac", "thresh", "tau"],
            Self::Agent => &["coordinating", "agent", "kind"],
            Self::Pin => &["pin", "state"],
        }
    }

    /// Those of `columns` whose `names` say that they hold it.
    pub(crate) fn named_among(self, names: &Row, columns: &[usize]) -> Vec<usize> {
        // A fraction can stand beside a whole threshold, so its first stems each win over all later ones.
        let preferred = match self {
            Self::Fraction => 1,
            Self::StayFraction => 2,
            _ => 0,
        };
        let (first, others) = self.names().split_at(preferred);
        let named = |stems: &[&str]| Vec::from_iter(columns.iter().copied().filter(|&own| names.is_named(own, stems)));
        first.chunks(1).chain([others]).map(named).find(|named| !named.is_empty()).unwrap_or_default()
    }

    /// Whether it is a fraction of either kind.
    #[doc(hidden)]
    pub fn is_fraction(self) -> bool {
        matches!(self, Self::Fraction | Self::StayFraction)
    }

    pub(super) fn flag(self) -> &'static str {
        match self {
            Self::Threshold | Self::Fraction => "--threshold-columns",
            Self::State | Self::Start | Self::Strategy => "--state-columns",
            Self::StayThreshold | Self::StayFraction => "--stay-columns",
            Self::Agent => "--agent-columns",
            Self::Pin => "--pin-columns",
        }
    }

    pub(crate) fn is_partial(self) -> bool {
        matches!(self, Self::Start | Self::Pin)
    }

    /// Whether values keep only as many decimal places as weights do.
    pub(super) fn is_threshold(self) -> bool {
        matches!(self, Self::Threshold | Self::StayThreshold)
    }

    /// The value of a word that stands for 0 or 1, or of a fraction such as `2/3`.
    pub(crate) fn non_decimal(self, cell: &str) -> Option<f64> {
        let words: &[(&str, u8)] = match self {
            Self::Agent => &[("false", 0), ("true", 1), ("anti", 0), ("anti-coordinating", 0), ("coordinating", 1)],
            _ => &[("false", 0), ("true", 1)],
        };
        let word = words.iter().find(|(word, _)| cell.eq_ignore_ascii_case(word)).map(|&(_, value)| value.into());
        word.or_else(|| number::ratio(cell).filter(|_| self.is_fraction() || self == Self::Strategy))
    }

    /// Whether it can have this value.
    #[inline]
    pub(crate) fn admits(self, value: f64, is_weighted: bool) -> bool {
        match self {
            Self::Threshold | Self::StayThreshold if is_weighted => value.is_finite(),
            Self::Threshold | Self::StayThreshold => f64::from(value as u32) == value,
            Self::Fraction | Self::StayFraction => value.is_finite(),
            Self::Strategy => [0.0, 0.5, 1.0].contains(&value),
            Self::State | Self::Agent | Self::Start | Self::Pin => value == 0.0 || value == 1.0,
        }
    }

    /// The values that it admits, in words.
    pub(crate) fn range(self, is_weighted: bool) -> String {
        match self {
            Self::Threshold | Self::StayThreshold if is_weighted => "a finite number".into(),
            Self::Threshold | Self::StayThreshold => format!("a whole number from 0 to {}", u32::MAX),
            Self::Fraction | Self::StayFraction => "a fraction, such as 0.25 or 1/3".into(),
            Self::Strategy => "0, 1 or 0.5".into(),
            Self::Agent => "anti (0) or coordinating (1)".into(),
            Self::State | Self::Start | Self::Pin => "a whole number from 0 to 1".into(),
        }
    }

    pub(super) fn read(self, cell: &str, is_weighted: bool) -> Result<f64, String> {
        let takes_decimals = self.is_fraction() || self == Self::Strategy || (self.is_threshold() && is_weighted);
        let value = match number::natural(cell).map(|whole| whole as f64).or_else(|| self.non_decimal(cell)) {
            Some(value) => Some(value),
            None if takes_decimals => Some(number::decimal(cell).map_err(|cause| format!("the value {cause}"))?),
            None => None,
        };
        value.filter(|&value| self.admits(value, is_weighted)).ok_or_else(|| {
            let remedy = match number::decimal(cell).ok().or(number::ratio(cell)) {
                Some(value) if self.is_threshold() && (value < 0.0 || value.fract() != 0.0) => {
                    "; others need --weights, and a file of fractions is given as fractions:FILE"
                }
                _ => "",
            };
            format!("{} is not {}{remedy}", quoted(cell), self.range(is_weighted))
        })
    }
}
