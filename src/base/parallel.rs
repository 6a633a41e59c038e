//! Spreads a sequence of tasks over threads, and hands back their results in order.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use super::interrupt::Interrupt;
use crate::base::error::{Error, Result, ensure};

/// Tasks in flight for each thread. It bounds the results that wait for a slow one.
const WINDOW: usize = 4;

pub(crate) fn thread_count(asked: Option<usize>) -> Result<usize> {
    ensure!(asked != Some(0), "there must be at least one thread");
    Ok(asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)))
}

/// The results of `work` for each task, in order.
pub(crate) fn map<T: Send, R: Send>(
    threads: usize,
    tasks: impl Iterator<Item = T>,
    abandon: &Interrupt,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let mut results = Vec::new();
    in_order(
        threads,
        tasks,
        abandon,
        || Ok(&work),
        |result| {
            results.push(result);
            Ok(())
        },
    )?;
    Ok(results)
}

/// Each thread calls `worker` once, and gives its tasks to the function returned.
///
/// On the first error, in task order, `abandon` is triggered so that the tasks under way can stop.
pub(crate) fn in_order<T: Send, R: Send, W: FnMut(T) -> Result<R>>(
    threads: usize,
    mut tasks: impl Iterator<Item = T>,
    abandon: &Interrupt,
    worker: impl Fn() -> Result<W> + Sync,
    mut receive: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    if threads == 1 {
        let mut work = worker()?;
        return tasks.try_for_each(|task| receive(work(task)?));
    }
    let slots = &Mutex::new(Vec::<(Option<T>, Option<R>)>::new());
    let offer = &mut |slot: usize| {
        let Some(task) = tasks.next() else { return false };
        let mut slots = locked(slots);
        if slot == slots.len() {
            slots.push((None, None));
        }
        slots[slot].0 = Some(task);
        true
    };
    let worker = &|| {
        let mut work = worker()?;
        Ok(Box::new(move |slot: usize| {
            let task = locked(slots)[slot].0.take().expect("a task is taken once");
            work(task).map(|result| locked(slots)[slot].1 = Some(result))
        }) as Work)
    };
    through_slots(threads, abandon, offer, worker, &mut |slot| {
        let result = locked(slots)[slot].1.take().expect("a task that has succeeded has a result");
        receive(result)
    })
}

/// Replaces the task in a slot by its result.
type Work<'a> = Box<dyn FnMut(usize) -> Result<()> + 'a>;

/// The threads of [`in_order`]. They see only the numbers of slots, so that they are compiled once and not for each
/// type of task. `offer` puts the next task into a slot, if there is one.
fn through_slots<'a>(
    threads: usize,
    abandon: &Interrupt,
    offer: &mut dyn FnMut(usize) -> bool,
    worker: &(dyn Fn() -> Result<Work<'a>> + Sync),
    receive: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<()> {
    std::thread::scope(|scope| {
        let (filled, offered) = mpsc::channel::<(usize, mpsc::Sender<Result<()>>)>();
        // Dropped with the last thread, so that nobody waits for a task that none will take.
        let offered = Arc::new(Mutex::new(offered));
        for _ in 0..threads {
            let offered = offered.clone();
            let serve = move || {
                let mut work = None;
                while let Some((slot, answer)) = offered.lock().ok().and_then(|offered| offered.recv().ok()) {
                    let ready = abandon.check().and_then(|()| work.take().map_or_else(worker, Ok));
                    // The receiver is gone only after an error.
                    let _ = answer.send(ready.and_then(|ready| work.insert(ready)(slot)));
                }
            };
            std::thread::Builder::new()
                .spawn_scoped(scope, serve)
                .map_err(|e| Error::Invalid(format!("cannot start {threads} threads ({e}); lower --threads")))?;
        }
        drop(offered);
        let (mut pending, mut next_slot, slots) = (VecDeque::new(), 0, WINDOW * threads);
        loop {
            while pending.len() < slots && offer(next_slot) {
                let (answer, answered) = mpsc::channel();
                pending.push_back((next_slot, answered));
                let _ = filled.send((next_slot, answer));
                next_slot = (next_slot + 1) % slots;
            }
            let Some((slot, answered)) = pending.pop_front() else { return Ok(()) };
            // No answer means that its thread panicked, which the scope passes on.
            let answer = answered.recv().unwrap_or(Err(Error::Interrupted));
            answer.and_then(|()| receive(slot)).inspect_err(|_| abandon.trigger())?;
        }
    })
}

/// Locks it even after another thread has panicked, so that the others can still wind down.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
