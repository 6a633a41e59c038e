//! Vertex labels in canonical order: by value when all are integers, otherwise by UTF-8 bytes.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

use crate::number;

/// The labels of a graph's vertices. A vertex is its position here.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Labels(Storage);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Storage {
    Numbers(Vec<u64>),
    /// Integers that are negative, padded or longer than 64 bits.
    Integers(Vec<Box<str>>),
    Texts(Vec<Box<str>>),
}

/// One label; format it to get its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Label<'a>(Spelling<'a>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Spelling<'a> {
    Number(u64),
    Text(&'a str),
}

impl Label<'_> {
    pub(crate) fn starts_with(&self, first: char) -> bool {
        matches!(self.0, Spelling::Text(text) if text.starts_with(first))
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Spelling::Number(number) => number.fmt(f),
            Spelling::Text(text) => text.fmt(f),
        }
    }
}

impl Labels {
    /// The labels 0, 1, … `count` − 1.
    pub fn numbered(count: usize) -> Self {
        Self::from_sorted_numbers((0..count as u64).collect())
    }

    pub(crate) fn from_sorted_numbers(numbers: Vec<u64>) -> Self {
        Self(Storage::Numbers(numbers))
    }

    /// Sorts `texts`, merges equal ones, and gives the position that each one ends up at.
    pub(crate) fn from_texts(mut texts: Vec<Box<str>>) -> (Self, Vec<u32>) {
        let integers = texts.iter().all(|text| is_integer(text));
        let mut order: Vec<u32> = (0..texts.len() as u32).collect();
        order.sort_unstable_by(|&a, &b| {
            let (a, b) = (&texts[a as usize], &texts[b as usize]);
            if integers { compare_integers(a, b) } else { a.cmp(b) }
        });
        let mut sorted: Vec<Box<str>> = Vec::with_capacity(texts.len());
        let mut positions = vec![0; texts.len()];
        for index in order {
            let text = std::mem::take(&mut texts[index as usize]);
            if sorted.last() != Some(&text) {
                sorted.push(text);
            }
            positions[index as usize] = sorted.len() as u32 - 1;
        }
        let storage = match sorted.iter().map(|text| number::plain(text)).collect() {
            Some(numbers) => Storage::Numbers(numbers),
            None if integers => Storage::Integers(sorted),
            None => Storage::Texts(sorted),
        };
        (Self(storage), positions)
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        match &self.0 {
            Storage::Numbers(numbers) => numbers.len(),
            Storage::Integers(texts) | Storage::Texts(texts) => texts.len(),
        }
    }

    /// Whether there is no vertex.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The label of `vertex`. Panics if there is no such vertex.
    pub fn get(&self, vertex: usize) -> Label<'_> {
        Label(match &self.0 {
            Storage::Numbers(numbers) => Spelling::Number(numbers[vertex]),
            Storage::Integers(texts) | Storage::Texts(texts) => Spelling::Text(&texts[vertex]),
        })
    }

    /// The vertex with this label. Among integer labels, any spelling of the number finds it.
    pub fn find(&self, label: &str) -> Option<usize> {
        match &self.0 {
            Storage::Numbers(numbers) => numbers.binary_search(&number::natural(label)?).ok(),
            Storage::Integers(texts) => {
                let whole = number::whole(label).filter(|whole| !whole.rounded)?;
                let by_value = |text: &str| number::compare(text, &whole.canonical);
                let first = texts.partition_point(|text| by_value(text).is_lt());
                let equal = &texts[first..texts.partition_point(|text| by_value(text).is_le())];
                let exact = equal.iter().position(|text| **text == *label);
                exact.or((equal.len() == 1).then_some(0)).map(|offset| first + offset)
            }
            Storage::Texts(texts) => {
                let search = |label: &str| texts.binary_search_by(|text| (**text).cmp(label)).ok();
                search(label).or_else(|| search(&label.nfc().collect::<String>()))
            }
        }
    }

    /// The labels of `vertices` alone, and the position of each among them. The order can change:
    /// without its text labels, a graph is ordered by number.
    pub fn subset(&self, vertices: &[u32]) -> (Self, Vec<u32>) {
        Self::from_texts(vertices.iter().map(|&v| self.get(v as usize).to_string().into()).collect())
    }

    /// Two labels that spell one number, such as `7` and `007`.
    pub(crate) fn twins(&self) -> Option<(&str, &str)> {
        let Storage::Integers(texts) = &self.0 else { return None };
        let pair = texts.windows(2).find(|pair| number::compare(&pair[0], &pair[1]).is_eq())?;
        Some((&pair[0], &pair[1]))
    }
}

pub(crate) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit())
}

fn compare_integers(a: &str, b: &str) -> std::cmp::Ordering {
    number::compare(a, b).then_with(|| a.cmp(b))
}
