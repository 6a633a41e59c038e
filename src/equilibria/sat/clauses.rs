//! Clauses that say how many of some literals are true.
//!
//! Every auxiliary variable is defined in both directions, so the inputs determine it, and a
//! formula has exactly as many models as its inputs have solutions.

use std::collections::VecDeque;

/// A variable's number, negated for its complement; or one of the two constants.
pub(crate) type Literal = i32;
pub(crate) const TRUE: Literal = i32::MAX;
pub(crate) const FALSE: Literal = -TRUE;

/// Up to this many inputs, a bound is spelled out with no auxiliary variable.
const MOST_SPELLED: usize = 6;
/// A totalizer propagates fully but takes about inputs × bound clauses. Past this, adders take over
/// at 14 clauses an input, which is what lets a hub have any degree.
const LARGEST_TOTALIZER: usize = 2000;

pub(crate) struct Clauses<F> {
    pub(crate) variables: i32,
    emit: F,
    scratch: Vec<Literal>,
}

impl<F: FnMut(&[Literal])> Clauses<F> {
    /// The first `variables` are the caller's.
    pub(crate) fn new(variables: usize, emit: F) -> Self {
        Self { variables: variables as i32, emit, scratch: Vec::new() }
    }

    fn fresh(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    fn add(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.scratch.clear();
        self.scratch.extend(literals.into_iter().filter(|&literal| literal != FALSE));
        if !self.scratch.contains(&TRUE) {
            (self.emit)(&self.scratch);
        }
    }

    /// Unless `excused`: if `state` then at least `fewest` of `inputs` are true, and otherwise at
    /// most `most`.
    pub(crate) fn bound(&mut self, excused: Literal, state: Literal, inputs: &[Literal], fewest: i64, most: i64) {
        let clamp = |bound: i64| bound.clamp(0, inputs.len() as i64 + 1) as usize;
        // Each side: what releases it, the count that it speaks of, and whether that is required.
        let sides = [(-state, clamp(fewest), true), (state, clamp(most + 1), false)];
        let sides: Vec<_> = sides.into_iter().filter(|side| side.0 != TRUE).collect();
        let is_simple =
            |side: &(Literal, usize, bool)| inputs.len() <= MOST_SPELLED || side.1 <= 1 || side.1 >= inputs.len();
        let counts: Vec<usize> = sides.iter().filter(|side| !is_simple(side)).map(|side| side.1).collect();
        let mut reached = self.at_least(inputs, &counts).into_iter();
        for side @ &(released, count, is_required) in &sides {
            if !is_simple(side) {
                let reached = reached.next().expect("one for each count");
                self.add([excused, released, if is_required { reached } else { -reached }]);
            } else if is_required {
                self.one_in_every(inputs.len() + 1 - count, inputs, 1, &mut vec![excused, released]);
            } else {
                self.one_in_every(count, inputs, -1, &mut vec![excused, released]);
            }
        }
    }

    /// Adds `clause` extended by every choice of `size` inputs, each multiplied by `sign`.
    fn one_in_every(&mut self, size: usize, inputs: &[Literal], sign: i32, clause: &mut Vec<Literal>) {
        if size == 0 || size == inputs.len() {
            return self.add(clause.iter().copied().chain(inputs[..size].iter().map(|input| sign * input)));
        }
        for first in 0..(inputs.len() + 1).saturating_sub(size) {
            clause.push(sign * inputs[first]);
            self.one_in_every(size - 1, &inputs[first + 1..], sign, clause);
            clause.pop();
        }
    }

    /// For each of `counts`, a literal that is true when at least so many inputs are.
    fn at_least(&mut self, inputs: &[Literal], counts: &[usize]) -> Vec<Literal> {
        let (Some(&low), Some(&high)) = (counts.iter().min(), counts.iter().max()) else { return Vec::new() };
        let reach = high.min(inputs.len() + 1 - low);
        if inputs.len() * reach <= LARGEST_TOTALIZER || reach <= 8 {
            let unary = self.totalize(inputs, low, high);
            return counts.iter().map(|&count| unary.at_least(count)).collect();
        }
        let binary = self.sum(inputs);
        counts.iter().map(|&count| self.compare(&binary, count)).collect()
    }

    /// Bailleux and Boufkhad's totalizer, cut down to the outputs from `low` to `high`.
    fn totalize(&mut self, inputs: &[Literal], low: usize, high: usize) -> Unary {
        let (low, high) = (low.max(1), high.min(inputs.len()));
        if inputs.len() == 1 {
            return Unary { inputs: 1, low: 1, outputs: inputs.to_vec() };
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let [left, right] = [(left, right), (right, left)]
            .map(|(own, other)| self.totalize(own, low.saturating_sub(other.len()), high));
        let mut outputs = Vec::new();
        for count in low..=high {
            let output = self.fresh();
            for from_left in count.saturating_sub(right.inputs + 1)..=count.min(left.inputs) {
                let from_right = right.at_least(count - from_left);
                if from_right != FALSE {
                    self.add([-left.at_least(from_left), -from_right, output]);
                }
                if from_right != TRUE {
                    self.add([left.at_least(from_left + 1), from_right, -output]);
                }
            }
            outputs.push(output);
        }
        Unary { inputs: inputs.len(), low, outputs }
    }

    /// The binary digits of the number of true inputs, lowest first, by full adders.
    fn sum(&mut self, inputs: &[Literal]) -> Vec<Literal> {
        let (mut digits, mut column) = (Vec::new(), VecDeque::from(inputs.to_vec()));
        while !column.is_empty() {
            let mut carries = VecDeque::new();
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(FALSE));
                let sum = self.fresh();
                for [x, y, z] in [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]] {
                    self.add([x * a, y * b, z * c, -sum]);
                    self.add([-x * a, -y * b, -z * c, sum]);
                }
                column.push_back(sum);
                carries.push_back(self.majority(a, b, c));
            }
            digits.push(column[0]);
            column = carries;
        }
        digits
    }

    fn majority(&mut self, a: Literal, b: Literal, c: Literal) -> Literal {
        let output = self.fresh();
        for [x, y] in [[a, b], [a, c], [b, c]] {
            self.add([-x, -y, output]);
            self.add([x, y, -output]);
        }
        output
    }

    /// Whether a binary number is at least `count`, which has no more digits.
    fn compare(&mut self, digits: &[Literal], count: usize) -> Literal {
        let step = |so_far, (place, &digit): (usize, &Literal)| {
            self.majority(digit, so_far, if count >> place & 1 == 1 { FALSE } else { TRUE })
        };
        digits.iter().enumerate().fold(TRUE, step)
    }
}

/// Some of the unary digits of the number of true inputs.
struct Unary {
    inputs: usize,
    low: usize,
    outputs: Vec<Literal>,
}

impl Unary {
    fn at_least(&self, count: usize) -> Literal {
        match count {
            0 => TRUE,
            _ if count > self.inputs => FALSE,
            _ => self.outputs[count - self.low],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ensemble::stream;
    use crate::support::random::Random;

    /// Each encoding accepts exactly the right counts, and leaves no auxiliary variable free.
    #[test]
    fn bounds_hold_exactly_at_every_size() {
        let mut random = Random::new(1);
        for size in (0..14).chain([31, 64, 65, 127, 300, 1000]) {
            for _ in 0..6 {
                let fewest = random.below(size + 3) as i64;
                let most = fewest - 1 - random.below(2) as i64;
                let mut solver = cadical::Solver::<cadical::Timeout>::new();
                let mut clauses =
                    Clauses::new(size + 1, |clause: &[Literal]| solver.add_clause(clause.iter().copied()));
                clauses.bound(FALSE, 1, &(2..size as i32 + 2).collect::<Vec<_>>(), fewest, most);
                let variables = clauses.variables;
                for (count, state) in (fewest - 3..fewest + 2)
                    .filter(|count| (0..=size as i64).contains(count))
                    .flat_map(|count| [(count, false), (count, true)])
                {
                    let order = stream::order(random.below(1000) as u64, 0, size);
                    let inputs = order
                        .iter()
                        .zip(0..)
                        .map(|(&input, rank)| (input as i32 + 2) * if rank < count { 1 } else { -1 });
                    let assumed: Vec<i32> = inputs.chain([if state { 1 } else { -1 }]).collect();
                    let is_met = if state { count >= fewest } else { count <= most };
                    assert_eq!(
                        solver.solve_with(assumed.iter().copied()),
                        Some(is_met),
                        "{count} of {size}, bounds {fewest} and {most}"
                    );
                    if is_met && variables > size as i32 + 1 {
                        let auxiliary = variables - random.below(variables as usize - size - 1) as i32;
                        let flipped = if solver.value(auxiliary) == Some(true) { -auxiliary } else { auxiliary };
                        assert_eq!(solver.solve_with(assumed.into_iter().chain([flipped])), Some(false));
                    }
                }
            }
        }
    }
}
