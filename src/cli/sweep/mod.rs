//! `anticoord sweep`

mod points;
mod table;

use std::path::{Path, PathBuf};

use serde_json::json;

use super::console::{advance, progress, show};
use super::json::{EndingIn, Json, List};
use super::options::{GraphArgs, PlotArgs, within};
use super::report::report;
use super::{Exit, words};
use crate::base::error::{Result, ensure};
use crate::base::files;
use crate::base::interrupt::Interrupt;
use crate::base::numbers::counted;
use crate::model::description::Description;
use crate::model::job::measures::Observable;
use crate::output::figures;
use crate::output::guard::{Content, Outputs};
use crate::studies::ensemble::settings::Settings;
use crate::studies::sweep::journal::Journal;
use crate::studies::sweep::{self, CheckedPoint, ORBIT_FIELDS, Parameter, Row, Study};
use crate::studies::table::Existing;
use points::{Grid, Points};
use table::Table;

/// What a command that a sweep can repeat says, before its graph is read.
pub(super) struct Swept<'a> {
    pub(super) study: Study,
    pub(super) graph: &'a GraphArgs,
    pub(super) description: Description,
    pub(super) settings: Settings,
}

/// Repeat simulate, observe or count over a grid of values
///
/// {NAME} stands for a varied value in any argument of the command. The sweep's own options go before the command.
#[derive(clap::Args)]
#[command(
    mut_arg("plot", |arg| arg.help("Draw lines with bands against one name, or a heat map against two")),
    after_help = "Example:\n  anticoord sweep --vary z=1:10:1 --repeats 20 --out z.csv --plot z.pdf simulate 'gnp:n=1000,degree={z}' --mode sn"
)]
pub(super) struct Sweep {
    /// The values that {NAME} takes in the command: NAME=A,B,C or NAME=FROM:TO:STEP. Give it once for each name
    #[arg(long, value_name = "NAME=VALUES")]
    vary: Vec<Parameter>,
    /// How often to play each combination of values, each time with fresh runs and, if it is random, a fresh graph
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = within(1..=1 << 24))]
    repeats: u64,
    /// Write a row for each point, mode and p, and keep each repeat in FILE.csv.repeats.jsonl
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Play only the repeats that earlier calls have not finished
    #[arg(long, requires = "out", conflicts_with = "force")]
    resume: bool,
    /// Drop the repeats of earlier calls
    #[arg(long)]
    force: bool,
    /// The mean to print and draw, such as share_ones, mean_transient or median_log10_period [default: the command's first; with --long-cycles, mean_transient]
    #[arg(long, value_name = "FIELD")]
    y: Option<String>,
    /// Draw a line for each value of the second name, in place of a heat map
    #[arg(long, requires = "plot")]
    lines: bool,
    /// simulate, observe or count, and its arguments
    #[arg(value_name = "COMMAND", required = true, trailing_var_arg = true)]
    command: Vec<String>,
    #[command(flatten)]
    figure: PlotArgs,
}

/// The mean that `y` stands for: itself, or for a name such as `ones`, the mean of that.
fn field_name(y: &str) -> &str {
    y.parse().map_or(y, |observable: Observable| observable.mean_name())
}

impl Sweep {
    pub(super) fn run(self, json: bool, outputs: &mut Outputs) -> Result<Exit> {
        let json = json || self.command.iter().any(|word| word == "--json");
        ensure!(
            self.figure.plot.is_none() || (1..=2).contains(&self.vary.len()),
            "--plot takes one or two varied names"
        );
        let grid = Grid::new(&self.vary, words::without(&self.command, &[], &["json"]))?;
        let existing = Existing::from_options(self.resume, self.force);
        let file = self.out.as_deref().filter(|path| !files::is_stream(path));
        let journal = file.map(|table| Journal::path_beside(table, existing)).transpose()?;
        outputs.spare(grid.files()).claim(self.out.as_deref(), Content::Csv)?.claim_plot(self.figure.path())?;
        let points = grid.check(self.y.as_deref().map(field_name))?;
        let field = self.field(&points.checked)?;
        let rows = self.play(&points, journal.as_deref(), existing)?;
        let table = Table::new(&self.vary, &points, &rows);
        self.out.as_deref().map_or(Ok(()), |path| table.write(path, self.repeats))?;
        let title = format!("{}; {} a point", words::typed(&grid.words), counted(self.repeats, "repeat", "repeats"));
        let heading = format!("{} on {}", grid.words[0], grid.graph_name());
        self.figure.draw(|| Ok(figures::sweep(heading.clone(), &self.vary, &rows, field, self.lines)))?;
        let written = [&self.out, &self.figure.plot];
        if json {
            let (fields, last) = (json!({ "repeats": self.repeats }), ("rows", List(|| table.json())));
            return report(Json(EndingIn { fields, last }), written);
        }
        report(format_args!("{title}\n\n{}", table.text(field)), written)
    }

    fn play(&self, points: &Points, journal: Option<&Path>, existing: Existing) -> Result<Vec<Vec<Row>>> {
        let mut sweep = sweep::Sweep::new(points.checked.clone(), self.repeats);
        if let Some(path) = journal {
            let commands = points.commands.clone();
            let naming = move |checked: &CheckedPoint, (place, repeat): (usize, u64)| {
                commands[place].repeat(&checked.point, repeat)
            };
            sweep.keep_in(Journal::open(path, existing)?, Box::new(naming), &mut show);
        }
        let bar = progress(sweep.missing_count(), "repeats");
        sweep.play(&Interrupt::default(), || advance(&bar, 1))?;
        drop(bar);
        sweep.finish(&mut show)
    }

    fn field(&self, points: &[CheckedPoint]) -> Result<&str> {
        let fields = table::fields(points);
        let description = &points[0].point.description;
        let aim = description.ends.y.or(description.ends.long_cycles.then_some(Observable::Transient));
        let field = self.y.as_deref().map(field_name).or(aim.map(Observable::mean_name)).unwrap_or(fields[0]);
        let hint = match field {
            _ if field.ends_with("cycle_ones") => "; --measure cycle-ones adds it".into(),
            _ if field.ends_with("cycle_disagreeing") => "; --measure cycle-disagreeing adds it".into(),
            _ if field.ends_with("reaching") => "; --reach adds it".into(),
            _ if field.ends_with("_ones") => "; --measure ones adds it".into(),
            _ if fields[0] == "mean_steps" && !fields.contains(&ORBIT_FIELDS[0]) => {
                format!(", and {}", ORBIT_FIELDS.join(" and "))
            }
            _ => String::new(),
        };
        ensure!(fields.contains(&field), "--y {field}: the means of this command are {}{hint}", fields.join(", "));
        Ok(field)
    }
}
