//! The choice of a backend, and what happens when a device fails.

use super::*;
use crate::engine::gpu::Adapter;
use crate::engine::tests::device;
use crate::ensemble::grid::Shard;
use crate::game::thresholds::Thresholds;

fn collect(simulation: &mut Simulation) -> Result<(Vec<Run>, Vec<String>)> {
    let (mut runs, mut warnings) = (Vec::new(), Vec::new());
    simulation.run(|event| match event {
        Event::Runs(more) => runs.extend_from_slice(more),
        Event::Warning(warning) => warnings.push(warning.to_owned()),
        _ => unreachable!(),
    })?;
    Ok((runs, warnings))
}

fn on(backend: Backend) -> Settings {
    Settings { backend, threads: Some(2), ..Settings::default() }
}

fn large_plan() -> Plan {
    Plan { assignments: Some(100_000), ..Plan::default() }
}

#[test]
fn auto_finishes_on_the_cpu_when_the_device_is_lost() {
    let graph = Graph::generate("gnp:n=300,degree=6", false).unwrap();
    let plan = Plan { assignments: Some(200), ..Plan::default() };
    let (expected, _) = collect(&mut Simulation::new(&graph, &plan, &on(Backend::Cpu)).unwrap()).unwrap();
    for backend in [Backend::Auto, Backend::Gpu] {
        let Some(device) = device() else { return };
        let lose = device.breaker();
        let mut simulation =
            Simulation::of_job(Job::new(&graph, &plan).unwrap(), &on(Backend::Gpu), |_| Ok(Some(device))).unwrap();
        simulation.settings.backend = backend;
        let (mut runs, mut warned_after) = (Vec::new(), Vec::new());
        let outcome = simulation.run(|event| match event {
            Event::Runs(more) => {
                runs.extend_from_slice(more);
                lose();
            }
            _ => warned_after.push(runs.len()),
        });
        if backend == Backend::Auto {
            outcome.unwrap();
            assert!(matches!(warned_after[..], [done] if done > 0 && done < expected.len()), "{warned_after:?}");
            assert_eq!((simulation.backend(), runs.len()), (Backend::Cpu, expected.len()));
        } else {
            assert!(matches!(outcome, Err(Error::Device(_))));
        }
        assert!(runs == expected[..runs.len()]);
    }
}

#[test]
fn auto_takes_a_sound_gpu_for_large_jobs_only() {
    let graph = Graph::generate("gnp:n=3000,degree=10", false).unwrap();
    let choice = |plan: &Plan, is_lost: bool| {
        let device = device()?;
        if is_lost {
            device.breaker()();
        }
        Some(
            Simulation::of_job(Job::new(&graph, plan).unwrap(), &on(Backend::Auto), |_| Ok(Some(device)))
                .unwrap()
                .backend(),
        )
    };
    let Some(sound) = choice(&large_plan(), false) else { return };
    assert_eq!(sound, Backend::Gpu);
    assert_eq!(choice(&large_plan(), true), Some(Backend::Cpu));
    assert_eq!(choice(&Plan::default(), false), Some(Backend::Cpu));
}

#[test]
fn auto_never_takes_a_software_adapter() {
    let (graph, plan) = (Graph::generate("gnp:n=3000,degree=10", false).unwrap(), large_plan());
    let has_hardware = Adapter::available().iter().any(|adapter| adapter.hardware);
    let backend = Simulation::new(&graph, &plan, &on(Backend::Auto)).unwrap().backend();
    assert_eq!(backend, if has_hardware { Backend::Gpu } else { Backend::Cpu });
}

#[test]
fn threads_memory_and_shards_change_no_run() {
    let graph = Graph::generate("ws:n=2000,degree=6", false).unwrap();
    let plan = Plan { assignments: Some(7), starts: Some(23), ..Plan::default() };
    let play = |settings: Settings| collect(&mut Simulation::new(&graph, &plan, &settings).unwrap()).unwrap().0;
    let expected = play(Settings { threads: Some(1), ..on(Backend::Cpu) });
    assert_eq!(expected.len(), 2 * 7 * 5 * 23);
    assert!(play(Settings { threads: Some(5), ..on(Backend::Cpu) }) == expected);
    assert!(play(Settings { memory: 300_000, ..on(Backend::Cpu) }) == expected);
    let shard = |index| play(Settings { shard: Shard::new(index, 3).unwrap(), ..on(Backend::Cpu) });
    assert!((0..3).flat_map(shard).eq(expected));
    assert!(Simulation::new(&graph, &plan, &Settings { memory: 1000, ..on(Backend::Cpu) }).is_err());
}

#[test]
fn the_check_replays_as_many_runs_as_asked() {
    let graph = Graph::generate("gnp:n=50,degree=4", false).unwrap();
    let plan = Plan { thresholds: Thresholds::Majority, ..Plan::default() };
    for (check, checked) in [(0, 0), (37, 37), (5000, 1000)] {
        let mut simulation = Simulation::new(&graph, &plan, &Settings { check, ..on(Backend::Cpu) }).unwrap();
        collect(&mut simulation).unwrap();
        assert_eq!(simulation.checked(), checked);
    }
}

#[test]
fn an_interrupt_stops_a_long_job() {
    let (graph, plan, settings) =
        (Graph::generate("gnp:n=3000,degree=10", false).unwrap(), large_plan(), on(Backend::Cpu));
    let outcome = Simulation::new(&graph, &plan, &settings).unwrap().run(|_| settings.interrupt.trigger());
    assert!(matches!(outcome, Err(Error::Interrupted)));
}
