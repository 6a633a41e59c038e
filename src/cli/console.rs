//! Results on standard output; notes and progress on standard error.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, Once};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use super::Exit;
use crate::base::error::{Result, at};
use crate::base::notes::{Level, Note};
use crate::base::numbers::{counted, grouped, power_of_ten};
use crate::base::parallel::locked;
use crate::base::progress::Gauge;
use crate::studies::ensemble::caveats;
use crate::studies::ensemble::simulation::Simulation;

/// Prints a line of the result.
pub(super) fn say(line: impl Display) -> Result<Exit> {
    write_line(&mut std::io::stdout(), &line).map(|()| Exit::Done).map_err(at(Path::new("standard output")))
}

/// Through a buffer, since `text` may have millions of lines.
pub(super) fn write_line(stream: &mut dyn Write, text: &dyn Display) -> std::io::Result<()> {
    let mut output = std::io::BufWriter::new(stream);
    writeln!(output, "{text}").and_then(|()| output.flush())
}

pub(super) fn say_json(value: &serde_json::Value) -> Result<Exit> {
    say(format_args!("{value:#}"))
}

pub(super) fn tell(kind: &str, message: impl Display) {
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

/// Shows a note once, however many points of a sweep give rise to it.
pub(super) fn show(Note { level, text }: Note) {
    static SHOWN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if locked(&SHOWN).insert(text.clone()) {
        tell(if level == Level::Warning { "warning" } else { "note" }, text);
    }
}

/// Shows a note that only the shell has reason to make.
pub(super) fn note(text: impl Into<String>) {
    show(Note::status(text));
}

/// A bar that shows on a terminal only, and goes when it is dropped.
pub(super) fn progress(total: u64, unit: &str) -> ProgressBar {
    let template = format!("{{wide_bar}} {{human_pos}}/{{human_len}} {unit}, ETA {{eta}}");
    let style = ProgressStyle::with_template(&template).expect("the template is well formed");
    ProgressBar::new(total).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

/// Moves a bar on. Since a batch job has no terminal to show the bar, it also warns if the work will take very long.
pub(super) fn advance(bar: &ProgressBar, done: u64) {
    bar.inc(done);
    let left = bar.length().unwrap_or(0).saturating_sub(bar.position());
    forecast(bar, bar.elapsed(), left as f64 / bar.position() as f64);
}

/// Warns once if the time left, which is `spent` × `times`, runs into days.
pub(super) fn forecast(bar: &ProgressBar, spent: Duration, times: f64) {
    static WARNED: Once = Once::new();
    /// The first seconds include setting up, and say little of the pace.
    const SHORTEST: Duration = Duration::from_secs(2);
    let days = spent.as_secs_f64() * times / 86_400.0;
    if spent >= SHORTEST && days >= 2.0 {
        let (count, unit) = if days < 730.0 { (days, "days") } else { (days / 365.0, "years") };
        let warning = format!("at this pace the job takes about {} {unit}", power_of_ten(count.log10()));
        WARNED.call_once(|| bar.suspend(|| tell("warning", warning)));
    }
}

/// A line that shows how far a search has come, once it has taken a while.
pub(super) fn search_progress(doing: &str, gauge: &Gauge) -> ProgressBar {
    let (doing, gauge) = (doing.to_owned(), gauge.clone());
    let line = move |state: &ProgressState, text: &mut dyn std::fmt::Write| {
        let share =
            Some(gauge.get()).filter(|&share| share > 0.0).map(|share| format!(", about {:.0}% done", 100.0 * share));
        if let seconds @ 1.. = state.elapsed().as_secs() {
            let _ = write!(text, "{doing} for {seconds} s{}", share.unwrap_or_default());
        }
    };
    let style = ProgressStyle::with_template("{line}").expect("the template is well formed").with_key("line", line);
    ticking(ProgressBar::no_length().with_style(style).with_finish(indicatif::ProgressFinish::AndClear))
}

fn ticking(bar: ProgressBar) -> ProgressBar {
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// A bar of the runs to come. While a batch is long under way, it also shows how far that has come.
pub(super) fn run_progress(simulation: &Simulation) -> ProgressBar {
    /// A batch of fewer steps is over before they could be read.
    const FEWEST_SHOWN: u64 = 50;
    let (bar, batch) = (progress(simulation.remaining(), "runs{steps}"), simulation.progress.clone());
    let steps = move |_: &ProgressState, text: &mut dyn std::fmt::Write| {
        if let settled @ 1.. = batch.decided() {
            let _ = write!(text, ", and {} of the next settled", grouped(settled));
        } else if let steps @ FEWEST_SHOWN.. = batch.steps() {
            let _ = write!(text, ", the next at step {}", grouped(steps));
        }
    };
    bar.set_style(bar.style().with_key("steps", steps));
    ticking(bar)
}

/// Says what plays a simulation, and what its numbers cannot show.
pub(super) fn introduce(simulation: &Simulation) {
    tell("backend", simulation.description());
    caveats::of_job(&simulation.job).into_iter().for_each(show);
}

pub(super) fn note_checks(simulation: &Simulation) {
    if simulation.settings.check > 0 {
        note(format!("the reference confirms {}", counted(simulation.checked(), "sampled run", "sampled runs")));
    }
}

/// Rows in aligned columns: the first `left` of them flush left, and the rest flush right.
pub(super) fn aligned(rows: &[Vec<String>], left: usize) -> String {
    Aligned { rows: rows.iter(), left }.to_string()
}

/// As [`aligned`], but it goes through the rows twice in place of holding them.
pub(super) struct Aligned<I> {
    pub(super) rows: I,
    pub(super) left: usize,
}

impl<I: Iterator<Item: AsRef<[String]>> + Clone> Display for Aligned<I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut widths = vec![0; self.rows.clone().next().map_or(0, |row| row.as_ref().len())];
        for row in self.rows.clone() {
            widths.iter_mut().zip(row.as_ref()).for_each(|(width, cell)| *width = cell.chars().count().max(*width));
        }
        self.rows.clone().enumerate().try_for_each(|(index, row)| {
            let cells = row.as_ref().iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                let padding = " ".repeat(width - cell.chars().count());
                if column < self.left { format!("{cell}{padding}") } else { padding + cell }
            });
            write!(f, "{}{}", if index > 0 { "\n" } else { "" }, Vec::from_iter(cells).join("  ").trim_end())
        })
    }
}

/// As [`aligned`], but split into several tables where one would not fit a terminal. Each has the first `left` columns.
pub(super) fn fitted(rows: &[Vec<String>], left: usize) -> String {
    const WIDTH: usize = 80;
    let table = |columns: Range<usize>| {
        aligned(&Vec::from_iter(rows.iter().map(|row| [&row[..left], &row[columns.clone()]].concat())), left)
    };
    let (mut tables, mut first, count) = (Vec::new(), left, rows[0].len());
    while first < count {
        let fits = |&end: &usize| table(first..end).lines().all(|line| line.chars().count() <= WIDTH);
        let end = (first + 2..=count).take_while(fits).last().unwrap_or(first + 1);
        tables.push(table(first..end));
        first = end;
    }
    tables.join("\n\n")
}

/// A row for [`aligned`], from anything printable.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(super) use cells;

/// A dash for a value that is not defined.
pub(super) fn or_dash(value: Option<impl Display>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

#[test]
fn cells_of_any_length_align() {
    let long = "9".repeat(70_000);
    assert_eq!(aligned(&[cells!["a", long], cells!["bc", 1]], 1), format!("a   {long}\nbc  {}1", " ".repeat(69_999)));
}
