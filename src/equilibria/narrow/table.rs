//! Tables, and the one pass that joins two of them and eliminates a node.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::route::{Field, Route};
use super::{Abandoned, ROWS_A_PAUSE, Summand};
use crate::equilibria::residue::{Link, Residue};

/// About what it costs to set up a pass, in rows.
const ROWS_A_PASS: usize = 30;

pub(super) struct Table<T> {
    /// Each node in its keys, with the weight of the links into it that have been taken.
    scope: Vec<(u32, i64)>,
    rows: Vec<(u128, T)>,
    heap_bytes: usize,
}

impl<T> Table<T> {
    fn taken(&self, node: u32) -> Option<i64> {
        self.scope.iter().find(|member| member.0 == node).map(|member| member.1)
    }

    pub(super) fn has(&self, node: u32) -> bool {
        self.taken(node).is_some()
    }

    pub(super) fn into_total(mut self) -> Option<T> {
        self.rows.pop().map(|(_, sum)| sum)
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + self.heap_bytes
    }
}

/// A table being filled, with an open-addressed index. Its rows keep the order in which they came.
struct Filling<T> {
    table: Table<T>,
    /// 1 more than the place of a row, or 0. At most half are in use.
    index: Vec<u32>,
}

impl<T: Summand> Filling<T> {
    #[inline(always)]
    fn slot(&self, key: u128) -> usize {
        let folded =
            (key as u64 ^ ((key >> 64) as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut slot = (folded >> (64 - self.index.len().ilog2())) as usize;
        while self.index[slot] != 0 && self.table.rows[self.index[slot] as usize - 1].0 != key {
            slot = (slot + 1) & (self.index.len() - 1);
        }
        slot
    }

    #[inline(always)]
    fn add(&mut self, key: u128, sum: T) {
        let slot = self.slot(key);
        if let Some(place) = self.index[slot].checked_sub(1) {
            return self.table.rows[place as usize].1.absorb(sum);
        }
        self.table.heap_bytes += sum.heap_bytes();
        self.table.rows.push((key, sum));
        self.index[slot] = self.table.rows.len() as u32;
        if 2 * self.table.rows.len() > self.index.len() {
            self.index = vec![0; 2 * self.index.len()];
            for place in 0..self.table.rows.len() {
                let slot = self.slot(self.table.rows[place].0);
                self.index[slot] = place as u32 + 1;
            }
        }
    }
}

/// A node whose weight against it can change in a pass.
struct Change {
    field: Field,
    /// The links that the pass takes, each with the bit of its input's state.
    links: Vec<(u32, Link)>,
    /// By state: the most weight allowed, and the range in which it is kept. A weight below that range can never
    /// pass the allowance, so it is raised to the low end, where equal rows merge.
    allowances: [i64; 2],
    ranges: [[i64; 2]; 2],
}

impl Change {
    /// Writes the node's field of `key` from two rows, and returns the gain; `None` if it is unhappy.
    #[inline(always)]
    fn apply(&self, key: &mut u128, [a, b]: [u128; 2]) -> Option<i64> {
        let read = |key: u128| (key >> self.field.shift) as i64 & ((1 << self.field.bits) - 1);
        let (state, mut against, mut gain) = (read(*key) & 1 == 1, (read(a) >> 1) + (read(b) >> 1), 0);
        for (bit, link) in &self.links {
            let input = (*key >> bit) as u64 & 1 == 1;
            against += link.weight * i64::from(link.is_against(input, state));
            gain += link.gain * i64::from(input != state);
        }
        let [low, high] = self.ranges[usize::from(state)];
        let field = against.max(low).min(high) << 1 | i64::from(state);
        *key ^= u128::from((field ^ read(*key)) as u64) << self.field.shift;
        (against <= self.allowances[usize::from(state)]).then_some(gain)
    }
}

pub(super) struct Joiner<'a> {
    residue: &'a Residue,
    route: &'a Route,
    untaken: FxHashMap<[u32; 2], Link>,
    memory: u64,
    /// The bytes of all finished tables.
    held: usize,
    rows_since_pause: usize,
    pub(super) share: f64,
    pause: &'a mut dyn FnMut(f64) -> ControlFlow<()>,
}

impl<'a> Joiner<'a> {
    pub(super) fn new(
        residue: &'a Residue,
        route: &'a Route,
        memory: u64,
        pause: &'a mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Self {
        let untaken = residue.links.iter().map(|link| ([link.from, link.to], *link)).collect();
        // Beyond this, the places of rows would not fit the index.
        let memory = memory.min(1 << 36);
        Self { residue, route, untaken, memory, held: 0, rows_since_pause: 0, share: 0.0, pause }
    }

    /// The table of one node, or of none.
    pub(super) fn table_of<T: Summand>(&mut self, node: Option<u32>) -> Table<T> {
        let keys = node.map_or(vec![0], |node| {
            let allowances = self.residue.nodes[node as usize].allowances;
            let states = (0..2).filter(|&state| allowances[state] >= 0);
            states.map(|state| (state as u128) << self.route.fields[node as usize].shift).collect()
        });
        let rows = keys.into_iter().map(|key| (key, T::EMPTY)).collect();
        let table = Table { scope: Vec::from_iter(node.map(|node| (node, 0))), rows, heap_bytes: 0 };
        self.held += table.bytes();
        table
    }

    /// Pairs the rows of two tables that agree on the states of their shared nodes, and then drops `leaving`.
    pub(super) fn join<T: Summand>(
        &mut self,
        a: Table<T>,
        b: Table<T>,
        leaving: Option<u32>,
    ) -> Result<Table<T>, Abandoned> {
        let (large, mut small) = if a.rows.len() < b.rows.len() { (b, a) } else { (a, b) };
        let shared = small.scope.iter().filter(|member| large.has(member.0));
        let shared = shared.fold(0u128, |bits, member| bits | 1 << self.route.fields[member.0 as usize].shift);
        small.rows.sort_by_key(|row| row.0 & shared);
        let (mut scope, changes) = self.changes(&large, &small);
        scope.retain(|member| Some(member.0) != leaving);
        let (field, own_gain) = leaving.map_or_else(Default::default, |node| {
            (self.route.fields[node as usize], self.residue.nodes[node as usize].gain)
        });
        let (kept, leaving_bit) = (!field.mask(), field.mask() & 1 << field.shift);
        let table = Table { scope, rows: Vec::new(), heap_bytes: 0 };
        let mut filling = Filling { table, index: vec![0; (2 * large.rows.len() + 2).next_power_of_two()] };
        self.rows_since_pause += ROWS_A_PASS;
        for (first, sum) in &large.rows {
            let partners = &small.rows[small.rows.partition_point(|row| row.0 & shared < first & shared)..];
            for (second, other) in partners.iter().take_while(|row| row.0 & shared == first & shared) {
                let mut key = first | second;
                if let Some(gain) =
                    changes.iter().map(|change| change.apply(&mut key, [*first, *second])).sum::<Option<i64>>()
                {
                    let one = leaving.filter(|_| key & leaving_bit != 0);
                    filling.add(key & kept, sum.joined(other, gain + one.map_or(0, |_| own_gain), one));
                }
                self.rows_since_pause += 1;
            }
            if self.rows_since_pause >= ROWS_A_PAUSE {
                self.rows_since_pause = 0;
                let bytes = self.held + filling.table.bytes() + size_of_val(&filling.index[..]);
                // Growing tables move, and the allocator keeps much of the room that they leave.
                if 2 * bytes as u64 > self.memory || (self.pause)(self.share).is_break() {
                    return Err(Abandoned);
                }
            }
        }
        self.held = self.held + filling.table.bytes() - large.bytes() - small.bytes();
        Ok(filling.table)
    }

    /// The scope of the join of two tables, and what it does to the nodes that both have or that newly meet.
    fn changes<T>(&mut self, a: &Table<T>, b: &Table<T>) -> (Vec<(u32, i64)>, Vec<Change>) {
        let nodes = a.scope.iter().chain(b.scope.iter().filter(|member| !a.has(member.0))).map(|member| member.0);
        let (mut scope, mut changes) = (Vec::new(), Vec::new());
        for to in nodes {
            let (others, taken) = (if a.has(to) { b } else { a }, [a.taken(to), b.taken(to)]);
            let links = others.scope.iter().filter_map(|member| self.untaken.remove(&[member.0, to]));
            let links: Vec<_> = links.map(|link| (self.route.fields[link.from as usize].shift, link)).collect();
            let weight: i64 = taken.into_iter().flatten().chain(links.iter().map(|(_, link)| link.weight)).sum();
            scope.push((to, weight));
            if !links.is_empty() || taken.iter().all(Option::is_some) {
                let node = self.residue.nodes[to as usize];
                let ranges = node.allowances.map(|allowance| match allowance {
                    0.. if allowance < node.total => [(allowance - (node.total - weight)).max(0), allowance],
                    _ => [0, 0],
                });
                changes.push(Change {
                    field: self.route.fields[to as usize],
                    links,
                    allowances: node.allowances,
                    ranges,
                });
            }
        }
        (scope, changes)
    }
}
