//! The figure of each command.

mod networks;
mod steering;
mod sweep;

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::chart::{Figure, Panel, Point, Scale, Series, Style};
use crate::base::numbers::grouped;
use crate::model::game::mode::Mode;
use crate::model::game::trace::{Trace, TraceStep};
use crate::model::job::measures::Observable;
use crate::model::job::watch::Watch;
use crate::studies::ensemble::summary::{Group, percentile};
use crate::studies::observation::Moment;
pub(crate) use networks::state_key;
pub use networks::{basins, states};
pub use steering::{ranking, steering};
pub use sweep::sweep;

const MOST_BINS: u64 = 50;

/// A logarithmic scale where a linear one would flatten the smaller positive values.
fn scale_for(values: impl Iterator<Item = f64>) -> Scale {
    const WIDEST_LINEAR: f64 = 100.0;
    let (least, most) = values
        .filter(|&value| value > 0.0)
        .fold((f64::MAX, 0.0f64), |(least, most), value| (least.min(value), most.max(value)));
    if most > WIDEST_LINEAR * least { Scale::Log } else { Scale::Linear }
}

/// A panel of amounts from 0 up.
fn of_amounts(panel: Panel) -> Panel {
    Panel { whole_x: true, y_from_zero: true, y_scale: scale_for(panel.heights()), ..panel }
}

/// Values, each with how often it occurs.
type Histogram = [(u64, u64)];

pub(crate) fn mode_name(mode: Mode) -> String {
    mode.to_string().to_uppercase()
}

/// The mean steps of a group with their interval, at `x`.
pub(crate) fn mean_at(x: f64, group: &Group) -> Option<Point> {
    Some(Point { x, y: group.mean_steps?, range: group.ci95_steps })
}

/// The mean of one mode against p.
pub(crate) fn against_p(groups: &[Group], mode: Mode, lead: Observable) -> Vec<Point> {
    let point = |group: &Group| Some(Point { x: group.p_zero?, y: group.mean(lead)?, range: group.ci95(lead) });
    groups.iter().filter(|group| group.mode == mode).filter_map(point).collect()
}

/// Histograms side by side, one for each mode, as percentages in shared bins.
pub(crate) fn histograms(title: &str, x_label: &str, y_label: &str, histograms: &[(Mode, &Histogram)]) -> Panel {
    let values = || histograms.iter().flat_map(|(_, histogram)| histogram.iter().map(|&(value, _)| value));
    let low = values().min().unwrap_or(0);
    let width = (values().max().unwrap_or(0) - low + 1).div_ceil(MOST_BINS);
    let bar = 0.9 * width as f64 / histograms.len() as f64;
    let series = |(index, &(mode, histogram)): (usize, &(Mode, &Histogram))| {
        let (mut bins, total) = (BTreeMap::new(), histogram.iter().map(|&(_, count)| count).sum::<u64>() as f64);
        histogram.iter().for_each(|&(value, count)| *bins.entry(value - (value - low) % width).or_insert(0) += count);
        let shift = (width - 1) as f64 / 2.0 + bar * (index as f64 - (histograms.len() - 1) as f64 / 2.0);
        Series::new(
            mode_name(mode),
            mode as usize,
            Style::Bars(bar),
            bins.into_iter().map(|(first, count)| (first as f64 + shift, 100.0 * count as f64 / total)),
        )
    };
    let x_label = if width > 1 { format!("{x_label}, in bins of {}", grouped(width)) } else { x_label.to_owned() };
    of_amounts(Panel::new(title, &x_label, y_label, histograms.iter().enumerate().map(series).collect()))
}

/// The distribution of the `lead` and, with several p, its mean against that. Beside the transient it shows the periods.
pub fn simulation(name: &str, groups: &[Group], lead: Observable) -> Figure {
    let pooled = Vec::from_iter(groups.iter().filter(|group| group.p_zero.is_none()));
    let whole = |group: &&Group| {
        Vec::from_iter(group.distribution(lead).iter().map(|&(value, runs)| (value.round() as u64, runs)))
    };
    let distributions = Vec::from_iter(pooled.iter().map(whole));
    let by_mode =
        Vec::from_iter(pooled.iter().zip(&distributions).map(|(group, histogram)| (group.mode, &histogram[..])));
    let mut panels = vec![histograms("Distribution over all runs", &lead.in_words(), "finished runs (%)", &by_mode)];
    if groups.len() > 2 * pooled.len() {
        let series = pooled.iter().map(|group| {
            Series::new(mode_name(group.mode), group.mode as usize, Style::Line, against_p(groups, group.mode, lead))
        });
        let (x_label, y_label) = ("p, the probability of state 0", format!("mean {}", lead.in_words()));
        panels.push(Panel::new("Mean, with its 95% interval", x_label, &y_label, series.collect()));
    }
    panels.extend((lead == Observable::Transient).then(|| periods(&pooled)));
    let unfinished: u64 = pooled.iter().map(|group| group.unfinished).sum();
    let finished: u64 = pooled.iter().map(|group| group.runs - group.unfinished).sum();
    let too_long = finished.saturating_sub(distributions.iter().flatten().map(|(_, runs)| runs).sum());
    let mut left_out = String::new();
    left_out.extend((unfinished > 0).then(|| format!(" ({} unfinished runs are left out)", grouped(unfinished))));
    left_out.extend((too_long > 0).then(|| format!(" ({} runs are too long for the bars)", grouped(too_long))));
    let subject = match lead {
        Observable::Steps => "Steps to convergence",
        Observable::Transient => "Transients and periods",
        _ => "Outcomes",
    };
    Figure::new(format!("{subject} on {name}{left_out}"), panels)
}

/// For each mode, the share of the runs with at most each period, on a logarithmic scale.
fn periods(pooled: &[&Group]) -> Panel {
    /// A float cannot hold much longer periods, so the axis then shows their logarithms.
    const MOST_DIGITS: f64 = 300.0;
    let fits = pooled.iter().flat_map(|group| &group.log10_periods).all(|&(log10, _)| log10 < MOST_DIGITS);
    let series = |group: &&Group| {
        let finished = group.runs - group.unfinished;
        let at = |percent: u64| {
            let log10 = percentile(&group.log10_periods, finished, percent)?;
            Some((if fits { 10f64.powf(log10) } else { log10 }, percent as f64))
        };
        Series::new(mode_name(group.mode), group.mode as usize, Style::Line, (0..=100).filter_map(at))
    };
    let x_label = if fits { "period" } else { "log₁₀ of the period" };
    let panel =
        Panel::new("Periods", x_label, "finished runs with at most that (%)", pooled.iter().map(series).collect());
    Panel { x_scale: if fits { Scale::Log } else { Scale::Linear }, y_from_zero: true, ..panel }
}

/// The series of an observation, which holds the steps of one mode and p after another.
pub fn series(name: &str, moments: impl Iterator<Item = Moment>, Watch { steps, burn_in, .. }: Watch) -> Figure {
    /// A longer series is drawn as the means of stretches.
    const MOST_POINTS: u64 = 500;
    let stretch = (steps + 1).div_ceil(MOST_POINTS);
    let means = means_of_stretches(moments, stretch, steps);
    let groups = Vec::from_iter(means.chunk_by(|(_, a), (_, b)| (a.mode, a.p_zero) == (b.mode, b.p_zero)));
    let each_mode = groups.iter().filter(|group| group[0].1.mode == groups[0][0].1.mode).count();
    let panel = |title: &str, y_label: &str, value: fn(&Moment) -> Option<f64>| {
        let series = |(index, group): (usize, &&[(f64, Moment)])| {
            let Moment { mode, p_zero, .. } = group[0].1;
            let name = mode_name(mode) + &p_zero.map(|p| format!(", p = {p}")).unwrap_or_default();
            let style = if index < each_mode { Style::Line } else { Style::Dashed };
            Series::new(
                name,
                index % each_mode,
                style,
                group.iter().filter_map(|(step, mean)| Some((*step, value(mean)?))),
            )
        };
        let x_label = if stretch > 1 { format!("step, in means of {}", grouped(stretch)) } else { "step".into() };
        Panel { whole_x: true, ..Panel::new(title, &x_label, y_label, groups.iter().enumerate().map(series).collect()) }
    };
    let panels = vec![
        panel("In state 1", "share of vertices", |moment| Some(moment.share_ones)),
        panel("Unhappy", "share of vertices", |moment| Some(moment.share_unhappy)),
        panel("Disagreeing", "share of edges", |moment| moment.share_disagreeing),
    ];
    Figure::new(format!("Means over runs on {name}; the burn-in ends at step {}", grouped(burn_in)), panels)
}

/// The middle step and the mean shares of each `stretch` of steps, in series that go from step 0 to `last`.
fn means_of_stretches(moments: impl Iterator<Item = Moment>, stretch: u64, last: u64) -> Vec<(f64, Moment)> {
    let (mut means, mut sums) = (Vec::new(), [0.0; 3]);
    for moment in moments {
        let shares = [moment.share_ones, moment.share_unhappy, moment.share_disagreeing.unwrap_or(0.0)];
        sums = std::array::from_fn(|index| sums[index] + shares[index]);
        let earlier = moment.step % stretch;
        if earlier + 1 == stretch || moment.step == last {
            let [share_ones, share_unhappy, disagreeing] =
                std::mem::take(&mut sums).map(|sum| sum / (earlier + 1) as f64);
            let mean = Moment {
                share_ones,
                share_unhappy,
                share_disagreeing: moment.share_disagreeing.and(Some(disagreeing)),
                ..moment
            };
            means.push((moment.step as f64 - earlier as f64 / 2.0, mean));
        }
    }
    means
}

/// The potential and the changes at each step. The end of a slow run moves them little, and then gets room of its own.
pub fn trace(title: String, trace: &Trace) -> Figure {
    let series = |name: &str, look, value: fn(&TraceStep) -> Option<f64>| {
        Series::new(
            name,
            look,
            Style::Line,
            trace.steps.iter().filter_map(|step| Some((step.step as f64, value(step)?))),
        )
    };
    let mut potential = series("potential", 2, |step| step.potential);
    let least = potential.points.iter().map(|point| point.y).fold(f64::MAX, f64::min);
    let first = if potential.points.is_empty() {
        Panel::new(
            "Ones (this game has no potential)",
            "step t",
            "vertices",
            vec![series("in state 1", 2, |step| Some(step.ones as f64))],
        )
    } else if scale_for(potential.points.iter().map(|point| point.y - least)) == Scale::Log {
        potential.points.iter_mut().for_each(|point| point.y -= least);
        of_amounts(Panel::new(
            format!("Potential, which ends at {least}"),
            "step t",
            "potential above that",
            vec![potential],
        ))
    } else {
        Panel::new("Potential", "step t", "potential", vec![potential])
    };
    let moves = vec![
        series("flips: x(t) ≠ x(t + 1)", 0, |step| Some(step.flips as f64)),
        series("changes: x(t) ≠ x(t + 2)", 1, |step| Some(step.changes as f64)),
    ];
    let second = of_amounts(Panel::new("Flips and two-step changes", "step t", "vertices", moves));
    Figure::new(title, vec![Panel { whole_x: true, ..first }, second])
}

/// How many games have each number of equilibria.
pub fn counts(title: String, mode: Mode, distribution: &BTreeMap<BigUint, u64>) -> Figure {
    // Counts that span many orders of magnitude are shown by their number of digits.
    let is_wide = distribution.keys().any(|count| count.bits() > 12);
    let value = |count: &BigUint| {
        if is_wide && count.bits() > 0 { count.to_string().len() as u64 } else { u64::try_from(count).unwrap_or(0) }
    };
    let histogram: Vec<(u64, u64)> = distribution.iter().map(|(count, &games)| (value(count), games)).collect();
    let x_label = if is_wide { "decimal digits in the number of equilibria" } else { "number of equilibria" };
    Figure::new(title, vec![histograms("", x_label, "games (%)", &[(mode, &histogram)])])
}
