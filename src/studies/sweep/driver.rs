//! Keeps track of the repeats of a sweep: which are in the journal, which are missing, and the means so far.
//!
//! [`Sweep::play`] plays the missing ones on threads. A cluster plays [`Sweep::missing`] itself, and hands each result
//! to [`Sweep::record`].

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::journal::{Journal, Repeat};
use super::point::CheckedPoint;
use super::pool::{Row, pool};
use super::study::Reading;
use crate::base::error::{Result, ensure};
use crate::base::interrupt::Interrupt;
use crate::base::notes::{Note, Tell};
use crate::base::numbers::counted;
use crate::base::parallel;
use crate::equilibria::tally::TIME_BIAS;
use crate::studies::ensemble::settings::Settings;

/// Tiny repeats cost as much to hand to a thread as to play, so they go in chunks that take about this long.
const CHUNK_TIME: Duration = Duration::from_millis(2);
/// Small, since the next point may be far slower than the last.
const LARGEST_CHUNK: usize = 8;

/// The place of a point in its sweep, and one of its repeats.
pub type Task = (usize, u64);

/// Gives a task the name that it has in a journal. Each front end has its own encoding, which is permanent.
type Naming = Box<dyn Fn(&CheckedPoint, Task) -> Repeat + Send + Sync>;

/// The repeats of one point.
enum Progress {
    UnderWay(BTreeMap<u64, Vec<Reading>>),
    Pooled(Vec<Row>),
}

/// A sweep under way.
pub struct Sweep {
    points: Arc<[CheckedPoint]>,
    repeats: u64,
    progress: Vec<Progress>,
    journal: Option<(Journal, Naming)>,
}

impl Sweep {
    /// There must be at least one point and one repeat.
    pub fn new(points: Arc<[CheckedPoint]>, repeats: u64) -> Self {
        let progress = points.iter().map(|_| Progress::UnderWay(BTreeMap::new())).collect();
        Self { points, repeats, progress, journal: None }
    }

    /// Takes over the repeats that `journal` has, and will add all further ones to it.
    pub fn keep_in(&mut self, mut journal: Journal, naming: Naming, tell: Tell) {
        // 0.2.0 rounded fractions. Where that could change the game, the key is tagged so that its repeats are not reused.
        let naming: Naming = Box::new(move |point, task| {
            let mut repeat = naming(point, task);
            repeat.inputs.extend(point.needs_exact_fractions.then(|| "exact fractions".into()));
            repeat
        });
        let (earlier, points, mut kept) = (std::mem::take(&mut journal.earlier), self.points.clone(), 0);
        for task in self.missing().take_while(|_| !earlier.is_empty()) {
            let point = &points[task.0];
            // A journal can have counts of only the first of several modes, and those are counted again.
            let has_all_modes =
                |readings: &&Vec<Reading>| point.modes.iter().all(|&mode| readings.iter().any(|own| own.mode == mode));
            // So is a repeat that lacks a mean, since it was not asked for then.
            let with_fields = |reading: &Reading| {
                let mean = |&field: &&str| reading.means.iter().find(|(name, _)| name == field).cloned();
                Some(Reading { means: point.fields.iter().map(mean).collect::<Option<_>>()?, ..reading.clone() })
            };
            let found = earlier.get(&naming(point, task)).filter(has_all_modes);
            if let Some(readings) = found.and_then(|readings| readings.iter().map(with_fields).collect()) {
                self.store(task, self.to_pool(task, readings));
                kept += 1;
            }
        }
        if !earlier.is_empty() {
            tell(Note::status(format!("resuming after {}", counted(kept, "repeat", "repeats"))));
        }
        if let unused @ 1.. = earlier.len().saturating_sub(kept) {
            tell(Note::remark(format!(
                "{} keeps {} that this sweep does not ask for: of other values, --repeats, options or inputs, \
                 or without a mean that is now asked for",
                journal.path.display(),
                counted(unused, "further repeat", "further repeats")
            )));
        }
        self.journal = Some((journal, naming));
    }

    /// The stretches of repeats that each point lacks.
    fn gaps(&self) -> Vec<(usize, Range<u64>)> {
        let mut gaps = Vec::new();
        for (place, progress) in self.progress.iter().enumerate() {
            let Progress::UnderWay(done) = progress else { continue };
            let firsts = [0].into_iter().chain(done.keys().map(|repeat| repeat + 1));
            let between = firsts.zip(done.keys().copied().chain([self.repeats])).map(|(first, end)| first..end);
            gaps.extend(between.filter(|gap| !gap.is_empty()).map(|gap| (place, gap)));
        }
        gaps
    }

    /// The repeats that have no result yet, in order.
    pub fn missing(&self) -> impl Iterator<Item = Task> + use<> {
        self.gaps().into_iter().flat_map(|(place, gap)| gap.map(move |repeat| (place, repeat)))
    }

    /// How many repeats have no result yet.
    pub fn missing_count(&self) -> u64 {
        self.gaps().iter().map(|(_, gap)| gap.end - gap.start).sum()
    }

    /// Takes in the result of a missing repeat.
    pub fn record(&mut self, task: Task, readings: Vec<Reading>) -> Result<()> {
        let readings = self.to_pool(task, readings);
        if let Some((journal, naming)) = &mut self.journal {
            journal.add(naming(&self.points[task.0], task), &readings)?;
        }
        self.store(task, readings);
        Ok(())
    }

    /// Leaves out a repeat's own intervals where there are several random repeats, which give the interval themselves.
    fn to_pool(&self, (place, _): Task, mut readings: Vec<Reading>) -> Vec<Reading> {
        if self.repeats > 1 && self.points[place].is_random {
            readings.iter_mut().for_each(|reading| reading.intervals.clear());
        }
        readings
    }

    fn store(&mut self, (place, repeat): Task, readings: Vec<Reading>) {
        let Progress::UnderWay(done) = &mut self.progress[place] else { return };
        done.insert(repeat, readings);
        if done.len() as u64 == self.repeats {
            self.progress[place] = Progress::Pooled(pool(&Vec::from_iter(std::mem::take(done).into_values())));
        }
    }

    /// How many repeats to play side by side: one on each thread, as far as the memory holds them.
    pub(super) fn jobs_at_once(&self, threads: usize) -> u64 {
        let fitting = self.points.iter().map(|checked| checked.point.settings.memory / checked.bytes.max(1));
        fitting.fold(self.missing_count().min(threads as u64), u64::min).max(1)
    }

    /// Plays the missing repeats, and calls `on_repeat` after each.
    pub fn play(&mut self, interrupt: &Interrupt, mut on_repeat: impl FnMut()) -> Result<()> {
        let (points, abandon) = (self.points.clone(), interrupt.inner());
        let threads = parallel::thread_count(points[0].point.settings.threads)?;
        let at_once = self.jobs_at_once(threads);
        // The last repeats take all threads each, so that no core idles at the end.
        let mut tasks = self
            .missing()
            .zip((0..self.missing_count()).rev())
            .map(|(task, later)| (task, if later < at_once { threads } else { threads / at_once as usize }));
        let play = |(task @ (place, repeat), threads): (Task, usize)| {
            let point = &points[place].point;
            let settings = Settings { threads: Some(threads), interrupt: abandon.clone(), ..point.settings.clone() };
            Ok((task, point.read(repeat, &settings, at_once)?))
        };
        let chunk_size = AtomicUsize::new(1);
        let chunks = std::iter::from_fn(|| {
            Some(Vec::from_iter(tasks.by_ref().take(chunk_size.load(Relaxed)))).filter(|chunk| !chunk.is_empty())
        });
        let play_chunk = |chunk: Vec<_>| {
            let began = Instant::now();
            let results = chunk.into_iter().map(play).collect::<Result<Vec<_>>>()?;
            let fitting = CHUNK_TIME.div_duration_f64(began.elapsed()) * results.len() as f64;
            chunk_size.store((fitting as usize).clamp(1, LARGEST_CHUNK), Relaxed);
            Ok(results)
        };
        let receive = |results: Vec<_>| {
            results.into_iter().try_for_each(|(task, readings)| self.record(task, readings).map(|()| on_repeat()))
        };
        parallel::in_order(at_once as usize, chunks, &abandon, || Ok(&play_chunk), receive)
    }

    /// The rows of each point, once no repeat is missing.
    pub fn finish(self, tell: Tell) -> Result<Vec<Vec<Row>>> {
        ensure!(self.missing_count() == 0, "the sweep lacks {}", counted(self.missing_count(), "repeat", "repeats"));
        let pooled = |progress| if let Progress::Pooled(rows) = progress { rows } else { Vec::new() };
        let rows = Vec::from_iter(self.progress.into_iter().map(pooled));
        self.points.iter().find_map(|point| point.caveat.clone()).into_iter().for_each(&mut *tell);
        let has = |row: &Row, field: &str| row.mean(field).is_some_and(|mean| mean.value > 0.0);
        let mut warn_if = |is_there: &dyn Fn(&Row) -> bool, what: &str| {
            let affected = Vec::from_iter(self.points.iter().zip(&rows).filter(|(_, rows)| rows.iter().any(is_there)));
            if let Some((first, _)) = affected.first() {
                let places = format!("at {}, first {}, ", counted(affected.len(), "point", "points"), first.point.name);
                tell(Note::warning(if first.point.name.is_empty() { what.into() } else { places + what }));
            }
        };
        warn_if(
            &|row| has(row, "share_unfinished"),
            "some runs are unfinished and left out of the means, which biases them; raise --max-steps, \
             and where the game has no chance, use --long-cycles",
        );
        warn_if(
            &|row| has(row, "share_unknown"),
            &format!("some counts ran out of time and are left out: {TIME_BIAS}"),
        );
        warn_if(
            &Row::hides_long_cycles,
            "most runs end in cycles longer than 2, whose periods count in mean_steps; \
             --y transient shows how fast the runs reach them",
        );
        warn_if(&|row| row.is_drifting, "the runs still drift after the burn-in; raise --steps and --burn-in");
        Ok(rows)
    }
}
