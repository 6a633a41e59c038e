//! Numbers, however a spreadsheet or NumPy has spelled them.

use std::cmp::Ordering;

use crate::error::quoted;

/// The decimal places that weights and thresholds keep.
pub(crate) const PLACES: u32 = 6;
pub(crate) const MILLION: i64 = 10i64.pow(PLACES);

/// Excel shows numbers from 10^11 on in rounded exponent form, so shorter ones are taken as exact.
const EXACT_EXPONENT_DIGITS: usize = 11;
/// Past 2^53 a float no longer holds every whole number.
const EXACT_FLOAT: u64 = 1 << 53;
const LONGEST_EXPANSION: i64 = 40;

/// A whole number of any size.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Whole {
    /// Decimal digits with no leading zeros, after a minus sign if it is negative.
    pub(crate) canonical: String,
    /// The spelling went through a float that may have lost digits.
    pub(crate) rounded: bool,
}

/// The value of digits written in the one plain way: no sign, no leading zero.
#[inline]
pub(crate) fn plain(text: &str) -> Option<u64> {
    match text.as_bytes() {
        [b'0'] => Some(0),
        [b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}

/// Whether `text` is a decimal number, whole or not, with a point or a comma.
pub(crate) fn is_number(text: &str) -> bool {
    text.bytes().any(|b| b.is_ascii_digit())
        && (text.parse::<f64>().is_ok() || text.replacen(',', ".", 1).replacen('−', "-", 1).parse::<f64>().is_ok())
}

/// Whether `text` is what R, pandas and databases write where a number is missing.
pub(crate) fn is_missing(text: &str) -> bool {
    const MARKS: [&str; 9] = ["na", "n/a", "nan", "<na>", "null", "none", "inf", "infinity", "-"];
    MARKS.iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

/// Whether it heads the sums that a spreadsheet puts below or beside a table.
pub(crate) fn is_total(text: &str) -> bool {
    ["total", "sum", "grand total"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Reads `12`, `+12`, `012`, `12.0`, `12,0` and `1.2e+01` alike, without passing through a float.
pub(crate) fn whole(text: &str) -> Option<Whole> {
    let negative = text.starts_with('-');
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<i16>().ok()?)),
        None => (unsigned, None),
    };
    let (integer, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    // `1,000` and `1.000` are as likely a thousand as one.
    let grouped = fraction.len() == 3 && exponent.is_none() && integer.len() <= 3 && integer != "0";
    let mut digits = format!("{integer}{fraction}");
    if integer.is_empty() || grouped || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let shift = i64::from(exponent.unwrap_or(0)) - fraction.len() as i64;
    if shift > LONGEST_EXPANSION {
        return None;
    } else if shift >= 0 {
        digits.push_str(&"0".repeat(shift as usize));
    } else {
        let dropped = digits.split_off(digits.len().saturating_sub(-shift as usize));
        if dropped.bytes().any(|b| b != b'0') {
            return None;
        }
    }
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Some(Whole { canonical: "0".into(), rounded: false });
    }
    let is_float = exponent.is_some() || mantissa.len() > integer.len();
    let too_long = digits.parse().map_or(true, |value: u64| value > EXACT_FLOAT);
    Some(Whole {
        canonical: format!("{}{digits}", if negative { "-" } else { "" }),
        rounded: is_float && (too_long || (shift > 0 && digits.len() > EXACT_EXPONENT_DIGITS)),
    })
}

/// The value of a count, an index or a threshold.
#[inline]
pub(crate) fn natural(text: &str) -> Option<u64> {
    plain(text).or_else(|| whole(text).filter(|w| !w.rounded)?.canonical.parse().ok())
}

/// The value of a finite decimal with a point or a comma. The error goes on from "the weight".
pub(crate) fn decimal(text: &str) -> Result<f64, String> {
    match text.parse().or_else(|_| text.replacen(',', ".", 1).replacen('−', "-", 1).parse::<f64>()) {
        Ok(_) if is_grouped(text, ',') => Err(format!(
            "{} could have a decimal comma or thousands; write it with a point, or with neither",
            quoted(text)
        )),
        Ok(value) if value.is_finite() => Ok(value),
        Ok(value) if value.is_infinite() => Err(format!("{} overflows", quoted(text))),
        _ => Err(format!("{} is not a number", quoted(text))),
    }
}

/// The value of `2/3`, if that is how `text` is written.
pub(crate) fn ratio(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/')?;
    let (numerator, denominator) = (plain(numerator.trim())?, plain(denominator.trim()).filter(|&number| number > 0)?);
    Some(numerator as f64 / denominator as f64)
}

/// What the spelling of a decimal says about the others in its file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    /// It has a decimal comma.
    Comma,
    /// It is like `1.200`, which among decimal commas may be over a thousand.
    PointOrThousands,
}

impl Mark {
    pub(crate) fn of(text: &str) -> Option<Self> {
        if text.contains(',') { Some(Self::Comma) } else { is_grouped(text, '.').then_some(Self::PointOrThousands) }
    }
}

/// The first line with each [`Mark`].
#[derive(Default)]
pub(crate) struct Marks([Option<u64>; 2]);

impl Marks {
    /// Fails once the numbers so far leave it open what a point means, with the line of that point.
    pub(crate) fn add(&mut self, mark: Option<Mark>, line: u64) -> Result<(), (u64, String)> {
        let Some(mark) = mark else { return Ok(()) };
        self.0[mark as usize].get_or_insert(line);
        let [Some(comma), Some(point)] = self.0 else { return Ok(()) };
        let cause = format!(
            "the point in this number could be decimal or mark thousands, since line {comma} has a decimal comma; \
             write all numbers with one decimal mark, and none for thousands"
        );
        Err((point, cause))
    }
}

/// Whether `mark` could set off thousands in `text`.
fn is_grouped(text: &str, mark: char) -> bool {
    text.trim_start_matches(['-', '+', '−']).split_once(mark).is_some_and(|(integer, fraction)| {
        let is_triple = fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
        is_triple && (1..=3).contains(&integer.len()) && integer != "0"
    })
}

/// The nearest number of millionths, and whether that loses digits.
pub(crate) fn millionths(value: f64) -> (i64, bool) {
    let nearest = (value * MILLION as f64).round();
    (nearest as i64, nearest / MILLION as f64 != value)
}

/// Orders integers of any length, which may be padded with zeros.
pub(crate) fn compare(a: &str, b: &str) -> Ordering {
    fn magnitude(text: &str) -> (usize, &str) {
        let digits = text.trim_start_matches(['-', '0']);
        (digits.len(), digits)
    }
    match (a.starts_with('-'), b.starts_with('-')) {
        (false, false) => magnitude(a).cmp(&magnitude(b)),
        (true, true) => magnitude(b).cmp(&magnitude(a)),
        (a_negative, b_negative) => b_negative.cmp(&a_negative),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_in_every_spelling() {
        for text in ["12", "+12", "012", "12.0", "12.", "12,00", "1.2e1", "1.200000000000000000e+01", "120e-1"] {
            assert_eq!(natural(text), Some(12), "{text}");
        }
        assert_eq!(natural("1e+05"), Some(100_000));
        assert_eq!(natural("-0.0"), Some(0));
        assert_eq!(natural("18446744073709551615"), Some(u64::MAX));
        for text in ["", "-3", "1.5", "1e-1", "1,000", "1.000", "e5", "1e", "nan", "1e999", "1.23457E+11"] {
            assert_eq!(natural(text), None, "{text}");
        }
    }

    #[test]
    fn decimals_in_every_spelling() {
        for text in ["-1.25", "-1,25", "−1.25", "-1.250", "-125e-2", "-1,2500"] {
            assert_eq!(decimal(text).map(millionths), Ok((-1_250_000, false)), "{text}");
        }
        assert_eq!(decimal("0,125"), Ok(0.125));
        assert_eq!(decimal("1999999999.999999").map(millionths), Ok((1_999_999_999_999_999, false)));
        assert_eq!(decimal("0.3333333").map(millionths), Ok((333_333, true)));
        for text in ["", "1,250", "-12,000", "1,2,3", "1.000,5", "nan", "NA", "inf", "1e999", "5%"] {
            assert!(decimal(text).is_err(), "{text}");
        }
    }

    #[test]
    fn integers_order_by_value() {
        let mut labels = ["10", "-2", "009", "0", "-11", "100000000000000000000000"];
        labels.sort_by(|a, b| compare(a, b));
        assert_eq!(labels, ["-11", "-2", "0", "009", "10", "100000000000000000000000"]);
    }
}
