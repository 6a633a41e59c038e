//! The summary that `simulate` and `merge` print.

use super::console::{aligned, cells, fitted, or_dash, show};
use crate::base::notes::Note;
use crate::base::numbers::{counted, grouped, power_of_ten, two_digits};
use crate::model::game::mode::Mode;
use crate::model::job::grid::RunId;
use crate::model::job::measures::Observable;
use crate::studies::ensemble::caveats::{self, Aims};
use crate::studies::ensemble::summary::{Group, percentile};

/// Prints the caveats on standard error. The [`text`] already reports unfinished runs, so only JSON needs that one.
pub(super) fn show_caveats(groups: &[Group], aims: Aims, json: bool) {
    if json {
        caveats::of_groups(groups, aims).into_iter().for_each(show);
    } else {
        aims.missed_precision(groups).map(Note::warning).into_iter().for_each(show);
    }
}

fn two_places(value: Option<f64>) -> String {
    // Further digits of a larger number would be those of its float.
    or_dash(value.map(|value| if value.abs() < 1e13 { format!("{value:.2}") } else { format!("{value:.3e}") }))
}

/// A number with decimal places only if it has any.
fn plain(value: Option<f64>) -> String {
    or_dash(value.map(|value| (value * 100.0).round() / 100.0))
}

fn interval(ci95: Option<[f64; 2]>) -> String {
    or_dash(ci95.map(|[low, high]| format!("{} to {}", two_places(Some(low)), two_places(Some(high)))))
}

/// The heading and the cell of each column after the mode and p.
fn columns(group: &Group, lead: Observable, all: &[Group]) -> Vec<(String, String)> {
    let mut columns = vec![
        ("runs".to_owned(), group.runs.to_string()),
        (format!("mean {}", lead.in_words()), two_places(group.mean(lead))),
        ("95% interval".into(), interval(group.ci95(lead))),
    ];
    let quantiles = [("median", 50), ("q90", 90), ("max", 100)];
    let shown = quantiles.into_iter().filter(|&(_, percent)| lead != Observable::Transient || percent != 90);
    columns.extend(shown.map(|(name, percent)| (name.into(), plain(group.percentile(lead, percent)))));
    if lead == Observable::Transient {
        let period = percentile(&group.log10_periods, group.runs - group.unfinished, 50);
        columns.push(("median period".into(), or_dash(period.map(power_of_ten))));
    }
    let is_measured = |&of: &Observable| of != lead && all.iter().any(|group| group.mean(of).is_some());
    columns.extend(Observable::MEASURES.into_iter().filter(is_measured).map(|of| {
        let reach = group.half_width(of).map(|reach| format!(" ± {reach:.2}")).unwrap_or_default();
        (of.in_words(), two_places(group.mean(of)) + &reach)
    }));
    if all.iter().any(|group| group.share_reaching.is_some()) {
        let share = or_dash(group.share_reaching.map(|share| format!("{share:.3}")));
        columns
            .extend([("share reaching".into(), share), ("their steps".into(), two_places(group.mean_steps_reaching))]);
    }
    if all.iter().any(|group| group.unfinished > 0) {
        columns.push(("unfinished".into(), group.unfinished.to_string()));
    }
    columns
}

/// How the runs of one mode end.
fn outcomes(pooled: &Group) -> Option<String> {
    let ends = [
        (pooled.fixed_points, "a fixed point"),
        (pooled.two_cycles, "a 2-cycle"),
        (pooled.longer_cycles, "a longer cycle"),
    ];
    let (mode, ends) = (pooled.mode, Vec::from_iter(ends.into_iter().filter(|&(runs, _)| runs > 0)));
    let &(most, end) = ends.first()?;
    if most == pooled.runs {
        return Some(format!("In mode {mode}, every run ends in {end}."));
    }
    let parts = Vec::from_iter(ends.iter().map(|&(runs, end)| format!("{} in {end}", grouped(runs))));
    Some(format!("In mode {mode}, the runs end{}{}.", if parts.len() > 2 { ":\n  " } else { ": " }, parts.join(", ")))
}

/// The table of groups, and what a reader needs to know about it.
pub(super) fn text(groups: &[Group], aims: Aims) -> String {
    let (lead, pooled) = (aims.lead(groups), Vec::from_iter(groups.iter().filter(|group| group.p_zero.is_none())));
    let has_one_p = groups.len() == 2 * pooled.len();
    let mut rows = vec![cells!["mode", "p_zero"]];
    rows[0].extend(groups.first().into_iter().flat_map(|group| columns(group, lead, groups)).map(|(name, _)| name));
    for group in groups.iter().filter(|group| group.p_zero.is_some() || !has_one_p) {
        let p_zero = group.p_zero.map_or("all".into(), |p| p.to_string());
        rows.push(
            cells![group.mode, p_zero]
                .into_iter()
                .chain(columns(group, lead, groups).into_iter().map(|(_, cell)| cell))
                .collect(),
        );
    }
    let mut lines = Vec::from_iter(pooled.iter().copied().filter_map(outcomes));
    if groups.iter().any(|group| group.assignments == 1 && group.ci95(lead).is_some()) {
        lines.push("With one assignment, intervals are over its starts and hold for it alone.".into());
    }
    // Not on standard error, since a summary that is saved must carry it.
    lines.extend(aims.unfinished(groups).map(|warning| warning.join("\n") + "."));
    format!("{}\n\n{}\n\n{}", fitted(&rows, 2), key(groups, lead), lines.join("\n"))
}

/// Explains the words of the table.
fn key(groups: &[Group], lead: Observable) -> String {
    let has_mode = |mode| groups.iter().any(|group| group.mode == mode);
    let modes = match (has_mode(Mode::Se), has_mode(Mode::Sn)) {
        (true, true) => "in sn a vertex counts its neighbours' states, and in se its own too",
        (true, false) => "in se a vertex counts its own state beside its neighbours'",
        (false, _) => "in sn a vertex counts only its neighbours' states",
    };
    let mut rows = vec![cells!["mode:", modes]];
    if groups.iter().any(|group| group.p_zero.is_some()) {
        rows.push(cells!["p_zero:", "the chance that a vertex starts in state 0"]);
    }
    rows.push(match lead {
        Observable::Steps => cells!["steps:", "configurations seen up to the first repeat; q90 is the 90th percentile"],
        Observable::Transient => cells!["transient:", "the steps before a run's cycle, whose length is the period"],
        _ => cells!["q90:", "the 90th percentile"],
    });
    aligned(&rows, 2)
}

pub(super) fn precision_advice(groups: &[Group], aims: Aims, has_limit: bool) -> Option<String> {
    /// An interval is wide beyond this share of its mean.
    const WIDE: f64 = 0.01;
    let (group, half_width) = caveats::widest(groups, aims.aim).filter(|_| aims.aim == aims.lead(groups))?;
    let wide = WIDE * group.mean(aims.aim)?;
    let narrow: f64 = format!("{:.0e}", wide / 2.0).parse().ok()?;
    let instead = if has_limit { " in place of --assignments" } else { "" };
    (half_width > wide).then(|| {
        // The runs that --precision would need, at one start for each assignment and p.
        let per_assignment = groups.iter().filter(|own| own.mode == group.mode && own.p_zero.is_some()).count().max(1);
        let runs = (half_width / narrow).powi(2) * (group.assignments * per_assignment as u64) as f64;
        let times = runs / group.runs as f64;
        let cost = if times >= 2.0 { format!(",\nbut takes {} times as long or more", two_digits(times)) } else { String::new() };
        let (half_width, assignments) = (two_digits(half_width), counted(group.assignments, "assignment", "assignments"));
        let mode = group.mode;
        format!("The mean of mode {mode} is known to ±{half_width}, as there are only {assignments};\n--precision {narrow}{instead} adds enough of them for ±{narrow}{cost}.")
    })
}

/// The slowest run of all by the `lead`, and a description of it.
pub(super) fn slowest(groups: &[Group], lead: Observable) -> Option<(String, RunId)> {
    if lead == Observable::Steps {
        let slowest = groups.iter().rev().filter_map(|group| group.max_steps.zip(group.slowest));
        return slowest
            .max_by_key(|(steps, _)| *steps)
            .map(|(steps, id)| (format!("the slowest run ({steps} steps)"), id));
    }
    let (orbit, id) = groups
        .iter()
        .rev()
        .filter_map(|group| group.latest.filter(|_| lead == Observable::Transient))
        .max_by_key(|(orbit, _)| orbit.transient)?;
    let steps = if orbit.steps() < u64::MAX { orbit.steps().to_string() } else { power_of_ten(orbit.log10_period()) };
    Some((format!("the slowest run ({steps} steps) by its transient of {}", orbit.transient), id))
}
