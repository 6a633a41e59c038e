//! Hands out parcels of runs to teams of different speeds, and gives their results back in order.
//!
//! A team is the workers of one engine. One that runs out of work takes over the parcel that everything waits for, once
//! it could have played that itself in the time that has passed. So a slow team never holds the others up for long.
//! It is dropped if that keeps happening to it, if it then stays silent for as long again, or if the job went faster
//! before it joined in.
//!
//! The caller brings the clock, in seconds, and the threads.

use std::collections::BTreeMap;
use std::ops::Range;

/// Parcels handed out for each worker. It bounds the results that wait for a slow one.
const WINDOW: u64 = 4;
/// Parcels lost in a row for each worker. A card may well lose its first, while it is checked.
const MOST_LOST: usize = 2;
/// For the same reason, no team is dropped for a silence of fewer seconds.
const GRACE: f64 = 1.0;
/// A team is judged by so many parcels, and must cost this share of the earlier rate to be dropped.
const JUDGED_PARCELS: u64 = 8;
const HARM: f64 = 0.1;

#[derive(Default)]
struct Team {
    workers: usize,
    has_left: bool,
    largest_parcel: u64,
    /// What it has delivered, and the time that this took its workers.
    parcels: u64,
    runs: u64,
    seconds: f64,
    lost: usize,
    /// If it has been silent since it lost a parcel: where that ends, and until when it may stay so.
    overdue: Option<(u64, f64)>,
    /// Until it is judged: when it first delivered, and the runs of all teams before then.
    joined: Option<(f64, u64)>,
}

impl Team {
    /// How long it would take over so many runs, if that is known yet.
    fn seconds_for(&self, runs: u64) -> Option<f64> {
        let shared_out = runs as f64 / self.workers as f64 * self.seconds / self.runs as f64;
        (self.parcels > 0).then(|| shared_out.max(self.seconds / self.parcels as f64))
    }
}

struct Claim {
    end: u64,
    team: usize,
    since: f64,
}

/// Invariant: each run from `awaited` on is in just one of `open`, `claims` and `done`, which go by their first runs.
pub(super) struct Queue<T> {
    awaited: u64,
    open: BTreeMap<u64, u64>,
    claims: BTreeMap<u64, Claim>,
    done: BTreeMap<u64, (u64, T)>,
    /// The end of the last parcel taken over, and who took it. It cannot be taken again, so even the hardest gets done.
    taken_over: (u64, usize),
    teams: Vec<Team>,
    /// Those dropped for being slow, until the caller takes them.
    pub(super) dropped: Vec<usize>,
}

impl<T> Queue<T> {
    /// With so many workers in each team.
    pub(super) fn new(runs: Range<u64>, workers: impl Iterator<Item = usize>) -> Self {
        Self {
            awaited: runs.start,
            taken_over: (runs.start, 0),
            open: BTreeMap::from([(runs.start, runs.end)]),
            claims: BTreeMap::new(),
            done: BTreeMap::new(),
            teams: workers.map(|workers| Team { workers, ..Team::default() }).collect(),
            dropped: Vec::new(),
        }
    }

    /// Whether no team is left, or no run to play.
    pub(super) fn is_over(&self) -> bool {
        self.teams.iter().all(|team| team.has_left) || (self.open.is_empty() && self.claims.is_empty())
    }

    pub(super) fn has_left(&self, team: usize) -> bool {
        self.teams[team].has_left
    }

    /// The next parcel for a worker of `team`, if there is any just now. `end_of` says where it would like one to end.
    pub(super) fn claim(&mut self, team: usize, now: f64, end_of: impl Fn(u64) -> u64) -> Option<Range<u64>> {
        let (first, end) = self.offer(team).or_else(|| self.take_over(team, now))?;
        let parcel = first..end.min(end_of(first));
        self.open.remove(&first);
        self.open.extend((parcel.end < end).then_some((parcel.end, end)));
        self.claims.insert(first, Claim { end: parcel.end, team, since: now });
        self.teams[team].largest_parcel = self.teams[team].largest_parcel.max(parcel.end - first);
        Some(parcel)
    }

    fn offer(&self, team: usize) -> Option<(u64, u64)> {
        let window: u64 = self.teams.iter().map(|team| WINDOW * team.workers as u64 * team.largest_parcel).sum();
        let (reserved_end, taker) = self.taken_over;
        let from = if taker == team || self.has_left(taker) { 0 } else { reserved_end };
        let (&first, &end) = self.open.range(from..).next()?;
        (first - self.awaited <= window).then_some((first, end))
    }

    fn take_over(&mut self, team: usize, now: f64) -> Option<(u64, u64)> {
        let first = self.awaited;
        let &Claim { end, team: owner, since } = self.claims.get(&first)?;
        if owner == team || first < self.taken_over.0 || now - since <= self.teams[team].seconds_for(end - first)? {
            return None;
        }
        self.claims.remove(&first);
        self.taken_over = (end, team);
        let late = &mut self.teams[owner];
        // At the end of a job, any team may lose its last parcels.
        if !self.open.is_empty() {
            late.overdue.get_or_insert((end, now + GRACE.max(now - since)));
            late.lost += 1;
        }
        if late.lost >= MOST_LOST * late.workers {
            self.drop_team(owner);
        }
        Some((first, end))
    }

    /// Takes the result of a parcel, unless another team has taken that over.
    pub(super) fn deliver(&mut self, team: usize, parcel: Range<u64>, result: T, now: f64) {
        self.teams[team].overdue = None;
        let is_own = |claim: &&Claim| claim.team == team && claim.end == parcel.end;
        let Some(&Claim { since, .. }) = self.claims.get(&parcel.start).filter(is_own) else { return };
        self.claims.remove(&parcel.start);
        self.done.insert(parcel.start, (parcel.end, result));
        let (before, own) = (self.delivered(), &mut self.teams[team]);
        if own.parcels == 0 {
            own.joined = Some((now, before));
        }
        (own.parcels, own.runs) = (own.parcels + 1, own.runs + parcel.end - parcel.start);
        (own.seconds, own.lost) = (own.seconds + now - since, 0);
        self.judge(team, now);
        if !self.has_left(team) {
            self.drop_the_silent(now);
        }
    }

    fn delivered(&self) -> u64 {
        self.teams.iter().map(|team| team.runs).sum()
    }

    /// A card that shares its memory or its cores with the CPU can take more than it gives.
    fn judge(&mut self, team: usize, now: f64) {
        let (delivered, own) = (self.delivered(), &mut self.teams[team]);
        let is_due = |&mut (then, _): &mut (f64, u64)| own.parcels > JUDGED_PARCELS && now >= 2.0 * then;
        let Some((then, before)) = own.joined.take_if(is_due) else { return };
        let is_harmful = (delivered - before) as f64 / (now - then) < (1.0 - HARM) * before as f64 / then;
        if is_harmful && self.teams.iter().filter(|team| !team.has_left).count() > 1 {
            self.drop_team(team);
        }
    }

    /// Only once their lost parcel is done, since it may just be a hard one.
    fn drop_the_silent(&mut self, now: f64) {
        for team in 0..self.teams.len() {
            let is_past = |&mut (end, until): &mut (u64, f64)| end <= self.awaited && now > until;
            if self.teams[team].overdue.take_if(is_past).is_some() && !self.has_left(team) {
                self.drop_team(team);
            }
        }
    }

    fn drop_team(&mut self, team: usize) {
        self.dropped.push(team);
        self.leave(team);
    }

    /// Gives the parcels of a team to the others.
    pub(super) fn leave(&mut self, team: usize) {
        self.teams[team].has_left = true;
        let own = self.claims.iter().filter(|(_, claim)| claim.team == team);
        self.open.extend(own.map(|(&first, claim)| (first, claim.end)));
        self.claims.retain(|_, claim| claim.team != team);
    }

    /// The result that is next in order, if it is there.
    pub(super) fn next_result(&mut self) -> Option<T> {
        let (end, result) = self.done.remove(&self.awaited)?;
        self.awaited = end;
        Some(result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::Random;

    const RUNS: u64 = 200_000;
    /// Its workers, the runs of a parcel, and the seconds that a run takes.
    type Pace = (usize, u64, f64);
    const CPU: Pace = (8, 512, 8e-4);
    const CPU_ALONE: f64 = 20.0;

    /// Plays a job on a made-up clock. `stretch` multiplies the time of a parcel, given its team, its first run and the
    /// time. Returns how long it took, and the teams dropped.
    fn play(teams: &[Pace], mut stretch: impl FnMut(usize, u64, f64) -> f64) -> (f64, Vec<usize>) {
        let mut queue = Queue::new(0..RUNS, teams.iter().map(|team| team.0));
        let mut workers = Vec::from_iter((0..teams.len()).flat_map(|team| vec![(team, None); teams[team].0]));
        let (mut now, mut received) = (0.0, 0);
        while received < RUNS {
            for (team, work) in &mut workers {
                let (_, size, seconds) = teams[*team];
                if let Some((parcel, _)) = work.take_if(|(_, due): &mut (Range<u64>, f64)| *due <= now) {
                    queue.deliver(*team, parcel.clone(), parcel, now);
                }
                if work.is_none() && !queue.has_left(*team) {
                    *work = queue.claim(*team, now, |first| first + size).map(|parcel| {
                        let due =
                            now + stretch(*team, parcel.start, now) * seconds * (parcel.end - parcel.start) as f64;
                        (parcel, due)
                    });
                }
            }
            while let Some(parcel) = queue.next_result() {
                assert_eq!(std::mem::replace(&mut received, parcel.end), parcel.start);
            }
            now += 0.005;
            assert!(now < 100.0 * CPU_ALONE, "stuck at run {received}");
        }
        assert!(queue.is_over());
        (now, queue.dropped)
    }

    #[test]
    fn cards_add_their_speed_and_slow_ones_cost_next_to_nothing() {
        for share in [0.001, 0.03, 0.1, 0.5, 1.0, 5.0] {
            let (seconds, dropped) = play(&[(2, 4096, 2e-4 / share), CPU], |_, _, _| 1.0);
            assert!(
                seconds < 1.1 * CPU_ALONE / if share < 0.5 { 1.0 } else { 1.0 + share } + 1.0,
                "{share}: {seconds}"
            );
            assert_eq!(dropped, if share < 0.5 { vec![0] } else { vec![] }, "{share}");
        }
    }

    #[test]
    fn a_card_that_is_slow_to_begin_stays() {
        let (seconds, dropped) =
            play(&[(2, 4096, 2e-4), CPU], |team, _, now| if team == 0 && now == 0.0 { 8.0 } else { 1.0 });
        assert!(dropped.is_empty() && seconds < 0.75 * CPU_ALONE, "{seconds}");
    }

    #[test]
    fn a_card_that_slows_the_cpu_by_more_than_it_gives_is_dropped() {
        let with_cpu_slowed_by =
            |factor| play(&[(2, 4096, 6e-4), CPU], |team, _, now| if team == 1 && now > 2.5 { factor } else { 1.0 }).1;
        assert_eq!((with_cpu_slowed_by(1.1), with_cpu_slowed_by(3.0)), (vec![], vec![0]));
    }

    #[test]
    fn any_paces_give_every_run_once_and_in_order() {
        for seed in 0..20 {
            let mut random = Random::new(seed);
            let mut pace =
                || (1 + random.below(3), 1 + random.below(9000) as u64, 1e-5 * (1 + random.below(30)) as f64);
            let (teams, hard) = ([pace(), pace(), pace()], random.below(RUNS as usize) as u64);
            let (_, dropped) =
                play(&teams, |_, first, _| if first.abs_diff(hard) < 5000 { 30.0 } else { 3.0 * random.unit() });
            assert!(dropped.len() < teams.len());
        }
    }
}
