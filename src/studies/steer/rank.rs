//! The effect of each candidate alone.

use std::time::Instant;

use super::effects::{Effects, Totals, singly};
use super::{Effect, Ranking, Steering};
use crate::base::error::{Error, Result, ensure};
use crate::base::parallel;
use crate::model::job::Job;

pub(super) fn run(steering: &Steering) -> Result<Ranking> {
    let (began, job) = (Instant::now(), Job::new(steering.graph, &steering.plan)?);
    ensure!(steering.most_chosen() > 0, "removing the only vertex leaves none");
    let mut effects = Effects::new(steering, &job, false, steering.settings.interrupt.clone());
    let (variants, all) = (singly(&steering.candidates), job.grid.runs());
    let cost = effects.probe(&variants)?;
    let work_a_second = cost.of(1, variants.len().min(64)) as f64 / began.elapsed().as_secs_f64();
    effects.confirm(&steering.candidates[..1])?;

    // Runs that are spread over the whole plan say more than its first ones, so it takes only as many as fit.
    let mut runs = all;
    if let Some(time) = steering.time_limit.map(|limit| limit.saturating_sub(began.elapsed())) {
        let threads = parallel::thread_count(steering.settings.threads)? as f64;
        let work = threads * work_a_second * time.as_secs_f64();
        runs = ((work / cost.of(1, variants.len()) as f64) as u64).max(threads as u64).min(all);
        effects.interrupt = steering.settings.interrupt.or_after(Some(time));
    }
    effects.expect(cost.of(runs, variants.len()));
    let compared = effects.compare_in_time(&[], variants, 0..runs)?;
    steering.settings.interrupt.check()?;
    ensure!(compared.runs > 0, "not one run was ranked within --time-limit; raise it, or give fewer --candidates");
    let without = compared.own.mean().ok_or_else(|| Error::Invalid("no run has finished; raise --max-steps".into()))?;

    let mut ranked = Vec::from_iter(steering.candidates.iter().zip(&compared.variants));
    ranked.sort_by(|(_, a), (_, b)| effects.merit(b).total_cmp(&effects.merit(a)));
    let is_exact = all == 1 && !job.depends_on_seed();
    let effect = |(&vertex, totals): (&u32, &Totals)| Effect {
        vertex,
        effect: totals.mean(),
        ci95_effect: if is_exact { totals.mean().map(|effect| [effect; 2]) } else { totals.interval() },
        changed: (totals.runs > 0).then(|| totals.changed as f64 / totals.runs as f64),
        runs: totals.runs,
    };
    let (runs, effects) = (compared.runs, ranked.into_iter().map(effect).collect());
    Ok(Ranking { effects, without, runs, unfinished: runs - compared.own.runs, timed_out: runs < all })
}
