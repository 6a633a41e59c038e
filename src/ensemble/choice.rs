//! The choice of an engine, and the trial that a GPU must pass first.

use super::job::Job;
use super::observation::Watch;
use super::plan::{Measures, Plan};
use super::settings::{Backend, Settings};
use crate::engine::cpu::{self, Cpu, Simd};
use crate::engine::form::Form;
use crate::engine::gpu::{Device, Gpu};
use crate::engine::{Task, run_serially};
use crate::error::{Error, Result, ensure};
use crate::game::agents::Agents;
use crate::game::mode::Mode;
use crate::game::thresholds::Thresholds;
use crate::graph::Graph;

/// Runs × (arcs + vertices) that one CPU thread gets through in about a second, which is roughly
/// what opening a device, compiling the shaders and the trial may cost.
const WORK_A_SECOND: f64 = 3e10;
/// About the dense steps of a run in that figure.
const USUAL_STEPS: f64 = 10.0;
/// Below this, a batch is too small to fill a card.
const FEWEST_GPU_VERTICES: usize = 2000;

pub(super) enum Choice {
    Reference,
    Cpu,
    /// To be thought over if more runs are added.
    CpuWhileSmall,
    Gpu(Device),
}

/// The engine for `runs` runs of a job and, where the automatic choice passed over the GPU, why.
pub(super) fn choose(
    job: &Job,
    runs: u64,
    settings: &Settings,
    threads: usize,
    open: impl FnOnce(bool) -> Result<Option<Device>>,
) -> Result<(Choice, Option<String>)> {
    let on_cpu = |reason: &str| Ok((Choice::Cpu, Some(reason.to_owned())));
    let lengths = job.watch.map_or(1.0, |watch| watch.steps as f64 / USUAL_STEPS);
    let work = lengths * runs as f64 * (job.graph.arc_count() + job.graph.vertex_count()) as f64;
    match settings.backend {
        Backend::Reference => return Ok((Choice::Reference, None)),
        Backend::Cpu => return Ok((Choice::Cpu, None)),
        Backend::Gpu => {
            ensure!(
                !job.is_sequential(),
                "the {} scheme is CPU-only, since each vertex waits for the one before it; use --backend cpu or auto",
                job.plan.scheme
            );
        }
        Backend::Auto if job.is_sequential() => return on_cpu(&format!("the {} scheme is CPU-only", job.plan.scheme)),
        Backend::Auto if work < WORK_A_SECOND * threads as f64 || job.graph.vertex_count() < FEWEST_GPU_VERTICES => {
            return Ok((Choice::CpuWhileSmall, Some("the job is too small to repay a GPU".into())));
        }
        Backend::Auto => {}
    }
    let is_auto = settings.backend == Backend::Auto;
    match open(is_auto).and_then(|device| device.map(|device| vet(device, job, runs, settings)).transpose()) {
        Ok(Some(device)) => Ok((Choice::Gpu(device), None)),
        Ok(None) => on_cpu("there is no hardware GPU"),
        Err(Error::Device(cause)) if is_auto => on_cpu(&cause),
        Err(error) => Err(error),
    }
}

fn vet(device: Device, job: &Job, runs: u64, settings: &Settings) -> Result<Device> {
    for &mode in &job.grid.modes {
        Gpu::check_fit(&Task::new(job, mode, runs, &settings.interrupt), &device, settings.memory)?;
    }
    trial(&device, job, settings)?;
    Ok(device)
}

/// Plays a small batch like the job's on both fast engines, on a graph with hubs, and compares
/// everything down to the final configurations.
fn trial(device: &Device, like: &Job, settings: &Settings) -> Result<()> {
    const VERTICES: u32 = 700;
    let mut edges: Vec<[u32; 2]> =
        Graph::generate(&format!("gnp:n={VERTICES},degree=6"), like.graph.is_directed())?.edges().collect();
    edges.extend((2..VERTICES).flat_map(|vertex| [[vertex, 0], [vertex / 2, 1]]));
    let form = Form::new(like, like.grid.modes[0]);
    let weight = |[from, to]: [u32; 2]| match form.has_places {
        true => f64::from((from + to) % 201) - 100.0,
        false => {
            if (from + to) % 3 == 0 {
                -1.0
            } else {
                1.0
            }
        }
    };
    let weighed: Vec<_> = edges.iter().map(|&edge| (edge, weight(edge))).collect();
    let graph = match like.graph.is_weighted() {
        true => Graph::weighted(VERTICES as usize, &weighed, like.graph.is_directed()),
        false => Graph::numbered(VERTICES as usize, &edges, like.graph.is_directed()),
    }?;
    let pin = |vertex: u32| (vertex % 50 == 7).then_some(vertex % 100 == 7);
    let starts = if like.grid.runs_per_assignment() < 128 { 4 } else { 40 };
    let plan = Plan {
        modes: vec![Mode::Se],
        thresholds: if like.plan.thresholds == Thresholds::Uniform {
            Thresholds::Uniform
        } else {
            Thresholds::Majority
        },
        stay_thresholds: like.plan.stay_thresholds.as_ref().map(|_| Thresholds::Uniform),
        ties: like.plan.ties,
        noise: like.plan.noise,
        scheme: like.plan.scheme.clone(),
        agents: match like.plan.agents {
            Agents::Anti => Agents::Anti,
            // Few enough for most runs to finish.
            Agents::Mixed(_) => Agents::Mixed(0.005),
            _ => Agents::Coordinating,
        },
        pin: if form.is_general { (0..VERTICES).map(pin).collect() } else { Vec::new() },
        assignments: Some(200 / 5 / starts + 1),
        starts: Some(starts),
        ..Plan::default()
    };
    let measured = Plan { max_steps: Some(40), measures: Measures { ones: true, changes: true }, ..plan.clone() };
    let job = match like.watch {
        Some(_) => Job::watched(&graph, &plan, Watch::new(4, 0)),
        None => Job::new(&graph, &measured),
    }?;
    let (runs, memory) = (job.grid.runs(), Settings::default().memory);
    let task = Task { keep_configurations: true, ..Task::new(&job, Mode::Se, runs, &settings.interrupt) };
    let cpu = Cpu::new(task, cpu::Shape::fit(&task, Simd::Portable, 1, memory)?);
    if run_serially(&Gpu::new(task, device, memory)?, 0..runs)? != run_serially(&cpu, 0..runs)? {
        let name = &device.adapter.name;
        return Err(Error::Device(format!(
            "the GPU ({name}) disagrees with the CPU on a trial batch; update its driver, or use --backend cpu"
        )));
    }
    Ok(())
}
