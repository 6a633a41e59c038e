//! Files, figures and pages. Nothing here computes a result.

mod axis;
pub(crate) mod bnet;
mod canvas;
pub(crate) mod chart;
pub(crate) mod drawing;
pub mod figures;
pub(crate) mod files;
pub(crate) mod graph;
mod heat;
pub(crate) mod html;
mod placement;
pub(crate) mod player;
pub(crate) mod render;
mod svg;
pub(crate) mod values;

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: impl Into<u128>) -> String {
    let digits = number.into().to_string();
    let groups: Vec<&str> =
        digits.as_bytes().rchunks(3).rev().filter_map(|group| std::str::from_utf8(group).ok()).collect();
    groups.join(",")
}
