//! Why forced states rule out every equilibrium, in words.

use super::propagate::{Conflict, Propagator};

pub(super) fn explain(propagator: &Propagator, Conflict(vertex): Conflict) -> String {
    let (conditions, game) = (propagator.conditions, propagator.conditions.game);
    let against = |state: bool| match (game.is_papers(), state, conditions.most(vertex)) {
        (true, true, _) => format!("state 1 needs at least {}", conditions.fewest(vertex)),
        (true, false, ..0) => "in state 0 it would always switch to 1".to_owned(),
        (true, false, allowed) => format!("state 0 allows at most {allowed}"),
        (false, true, _) => format!("in state 1 its score stays below {}", game.threshold(vertex, true)),
        (false, false, _) => format!("in state 0 its score reaches {}", game.threshold(vertex, false)),
    };
    let (cause, _) = propagator.cause(vertex);
    let reason = match propagator.state(vertex) {
        Some(state) if cause as usize != vertex => {
            let cause = game.graph().labels().get(cause as usize);
            format!("vertex {cause} needs it in state {}, but {}", u8::from(state), against(state))
        }
        _ => format!("{}, and {}", against(true), against(false)),
    };
    if !game.is_papers() {
        return format!("given the forced states, {reason}");
    }
    let (fewest, most) = propagator.support_range(vertex);
    let zeros = if fewest == most { fewest.to_string() } else { format!("{fewest} to {most}") };
    let (threshold, degree) = (game.thresholds()[vertex], conditions.watched(vertex).len());
    format!(
        "with threshold {threshold} and degree {degree}, forced states put the zeros that it watches at {zeros}; {reason}"
    )
}
