//! The figures of `steer`.

use crate::model::graph::Graph;
use crate::output::chart::{Figure, Panel, Point, Series, Style};
use crate::studies::steer::{Curves, Ranking};

/// The value against the number chosen, beside that of the largest degrees and of chance.
pub fn steering(title: String, curves: &Curves) -> Figure {
    let counts = || curves.counts.iter().map(|&count| count as f64);
    let chosen = counts().zip(&curves.chosen).filter_map(|(x, &(y, range))| Some(Point { x, y: y?, range }));
    let other = |name: &str, look, values: &[Option<f64>]| {
        Series::new(name, look, Style::Dashed, counts().zip(values).filter_map(|(x, &y)| Some((x, y?))))
    };
    let series = vec![
        Series::new("the choice, with its 95% interval", 0, Style::Line, chosen),
        other("the largest degrees", 1, &curves.by_degree),
        other("chance", 2, &curves.by_chance),
    ];
    let panel = Panel::new("", "vertices chosen", curves.measure, series);
    Figure::new(title, vec![Panel { whole_x: true, ..panel }])
}

/// The effect of each candidate against its degree.
pub fn ranking(title: String, graph: &Graph, ranking: &Ranking) -> Figure {
    /// Of more candidates, it shows so many from each end of the ranking and as many from all over it.
    const SHOWN: usize = 300;
    let count = ranking.effects.len();
    let is_shown = |place: usize| {
        count <= 3 * SHOWN || place < SHOWN || place + SHOWN >= count || place.is_multiple_of(count / SHOWN)
    };
    let shown = ranking.effects.iter().enumerate().filter(|&(place, _)| is_shown(place));
    let points = shown.filter_map(|(_, own)| Some((graph.watchers(own.vertex as usize).len() as f64, own.effect?)));
    let name = if count > 3 * SHOWN { "the best, the worst and a sample of the rest" } else { "each candidate" };
    let panel = Panel::new("", "degree", "effect", vec![Series::new(name, 0, Style::Markers, points)]);
    Figure::new(title, vec![Panel { whole_x: true, ..panel }])
}
