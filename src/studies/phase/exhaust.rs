//! Finds all basins by going through every configuration, with a bit and a half of memory for each.
//!
//! The configurations that some step leads to, the image, are few in a threshold game. A first pass marks them, and
//! each is then followed to its attractor. A second pass gives each start the attractor of its successor, and a
//! transient one longer.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Space;
use super::basins::{Attractor, Basins, check_attractors};
use super::image::{Image, Marks};
use crate::base::error::{Result, ensure};
use crate::base::interrupt::Interrupt;
use crate::base::progress::Gauge;
use crate::base::{memory, parallel};
use crate::engines::Task;
use crate::engines::cpu::{AT_ONCE, Cpu, Shape, Simd};
use crate::model::job::Job;
use crate::studies::ensemble::settings::Settings;

pub(super) const MOST_FREE: usize = 32;
/// A thread takes so many configurations at a time.
const STRETCH: u64 = 1 << 16;

/// What is known of a member of the image.
#[derive(Clone, Copy)]
struct Node {
    /// The number of its successor, until its transient is known. Then that of its attractor.
    next: u32,
    transient: u32,
}

const UNKNOWN: u32 = u32::MAX;
const ON_THE_WAY: u32 = u32::MAX - 1;

/// What one thread has counted in the second pass.
struct Tally {
    sizes: Vec<u64>,
    /// Entry t counts the starts whose successor has transient t.
    later: Vec<u64>,
    slowest: Option<u32>,
}

/// The machinery of a pass.
struct Passes<'a> {
    cpu: &'a Cpu<'a>,
    free: &'a [u32],
    threads: usize,
    interrupt: &'a Interrupt,
    gauge: &'a Gauge,
}

impl Passes<'_> {
    /// Shows `visit` the tally of its thread, some starts, and their successors. The gauge moves through `shares`.
    fn over_all<T: Send>(
        &self,
        shares: Range<f64>,
        tally: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, u32, &[u32]) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let (all, next) = (1u64 << self.free.len(), AtomicU64::new(0));
        let threads = self.threads.min(all.div_ceil(STRETCH) as usize);
        parallel::map(threads, 0..threads, &self.interrupt.inner(), |_| {
            let (mut stepper, mut tally) = (self.cpu.stepper(self.free)?, tally());
            while let Some(first) = Some(next.fetch_add(STRETCH, Relaxed)).filter(|&first| first < all) {
                self.interrupt.check()?;
                self.gauge.set(shares.start + (shares.end - shares.start) * first as f64 / all as f64);
                for first in (first..all.min(first + STRETCH)).step_by(AT_ONCE) {
                    let mut successors = std::array::from_fn(|lane| first as u32 + lane as u32);
                    stepper.step(&mut successors);
                    visit(&mut tally, first as u32, &successors[..all.min(AT_ONCE as u64) as usize])?;
                }
            }
            Ok(tally)
        })
    }

    /// `room` is the memory for the nodes of its members.
    fn image(&self, room: u64) -> Result<Image> {
        let (marks, members) = (Marks::new(1 << self.free.len()), AtomicU64::new(0));
        self.over_all(0.0..0.4, || (), |(), _, successors| {
            let new = successors.iter().filter(|&&successor| marks.add(successor)).count() as u64;
            let members = if new > 0 { new + members.fetch_add(new, Relaxed) } else { 0 };
            ensure!(
                members * size_of::<Node>() as u64 <= room,
                "steps lead to over {} different configurations, too many to hold; raise --memory, or sample with --starts",
                room / size_of::<Node>() as u64
            );
            Ok(())
        })?;
        Ok(marks.into_image())
    }

    fn successors(&self, image: &Image) -> Result<Vec<Node>> {
        let mut nodes = vec![Node { next: 0, transient: UNKNOWN }; image.len];
        let share = image.len.div_ceil(self.threads).max(STRETCH as usize);
        let parts = nodes.chunks_mut(share).enumerate();
        parallel::map(parts.len(), parts, &self.interrupt.inner(), |(index, part)| {
            let (mut stepper, mut members) = (self.cpu.stepper(self.free)?, image.members_from((index * share) as u32));
            for nodes in part.chunks_mut(AT_ONCE) {
                self.interrupt.check()?;
                let mut successors = [0; AT_ONCE];
                successors.iter_mut().zip(&mut members).for_each(|(place, member)| *place = member);
                stepper.step(&mut successors);
                nodes.iter_mut().zip(successors).for_each(|(node, successor)| node.next = image.rank(successor));
            }
            Ok(())
        })?;
        Ok(nodes)
    }
}

/// Gives each member its attractor and transient, and shows `found` the least member and the period of each attractor.
fn follow(nodes: &mut [Node], interrupt: &Interrupt, mut found: impl FnMut(u32, u64) -> Result<()>) -> Result<()> {
    let (mut way, mut attractors) = (Vec::new(), 0);
    for first in 0..nodes.len() {
        if first.is_multiple_of(STRETCH as usize) {
            interrupt.check()?;
        }
        let mut at = first;
        while nodes[at].transient == UNKNOWN {
            nodes[at].transient = ON_THE_WAY;
            way.push(at as u32);
            at = nodes[at].next as usize;
        }
        if nodes[at].transient == ON_THE_WAY {
            let entry = way.iter().rposition(|&member| member as usize == at).expect("it is on the way");
            found(way[entry..].iter().copied().fold(u32::MAX, u32::min), (way.len() - entry) as u64)?;
            way.drain(entry..).for_each(|member| nodes[member as usize] = Node { next: attractors, transient: 0 });
            attractors += 1;
        }
        let mut node = nodes[at];
        while let Some(member) = way.pop() {
            node.transient += 1;
            nodes[member as usize] = node;
        }
    }
    Ok(())
}

impl Space<'_> {
    /// Every attractor with its exact basin, for up to 32 vertices that are not pinned. It always runs on the CPU.
    pub fn basins(&self, settings: &Settings) -> Result<Basins> {
        let (graph, free) = (self.game.graph(), self.free());
        ensure!(
            free.len() <= MOST_FREE,
            "all configurations can be played for up to {MOST_FREE} free vertices, and there are {}; --starts N samples them",
            free.len()
        );
        let (starts, bytes) = (1u64 << free.len(), Image::bytes(1 << free.len()));
        ensure!(
            bytes < settings.memory,
            "2^{} configurations need at least {} MiB; raise --memory, or sample with --starts",
            free.len(),
            (bytes + 1).div_ceil(1 << 20)
        );
        memory::check_room(bytes, || "marking all configurations".into())?;
        let (plan, threads) = (self.plan(1), parallel::thread_count(settings.threads)?);
        let job = Job::new(graph, &plan)?;
        let shape = Shape::plain(Simd::choose(settings.simd)?.word(), threads);
        let cpu = Cpu::new(Task::new(&job, self.game.mode(), 1, &settings.interrupt), shape);
        let passes = Passes { cpu: &cpu, free: &free, threads, interrupt: &settings.interrupt, gauge: &self.gauge };

        let image = passes.image(settings.memory - bytes)?;
        let node_bytes = (image.len * size_of::<Node>()) as u64;
        memory::check_room(node_bytes, || "the configurations that steps lead to".into())?;
        let (mut nodes, mut attractors) = (passes.successors(&image)?, Vec::new());
        follow(&mut nodes, &settings.interrupt, |least, period| {
            let state = self.configuration(&free, image.members_from(least).next().expect("it is a member"));
            attractors.push(Attractor { size: 0, period, state });
            check_attractors(attractors.len(), graph.vertex_count() + 8 * threads, settings.memory - bytes - node_bytes)
        })?;

        let deepest = nodes.iter().map(|node| node.transient).max().unwrap_or(0);
        let tally = || Tally { sizes: vec![0; attractors.len()], later: vec![0; deepest as usize + 1], slowest: None };
        let tallies = passes.over_all(0.5..1.0, tally, |tally, first, successors| {
            for (lane, &successor) in successors.iter().enumerate() {
                let Node { next: attractor, transient } = nodes[image.rank(successor) as usize];
                tally.sizes[attractor as usize] += 1;
                tally.later[transient as usize] += 1;
                // The slowest starts are exactly those outside the image that lead to its deepest members.
                if transient == deepest && tally.slowest.is_none() && !image.has(first + lane as u32) {
                    tally.slowest = Some(first + lane as u32);
                }
            }
            Ok(())
        })?;
        let mut transients = vec![0; deepest as usize + 2];
        for tally in &tallies {
            attractors.iter_mut().zip(&tally.sizes).for_each(|(attractor, size)| attractor.size += size);
            transients[1..].iter_mut().zip(&tally.later).for_each(|(sum, starts)| *sum += starts);
        }
        // A start on a cycle was counted as one step from it.
        transients[0] = attractors.iter().map(|attractor| attractor.period).sum();
        transients[1] -= transients[0];
        let slowest = tallies.iter().filter_map(|tally| tally.slowest).min().unwrap_or(0);
        Ok(Basins {
            starts,
            attractors,
            gardens_of_eden: Some(starts - image.len as u64),
            transients: (0..).zip(transients).filter(|&(_, starts)| starts > 0).collect(),
            slowest_start: Some(self.configuration(&free, slowest)),
            unfinished: 0,
        }
        .sorted())
    }
}
