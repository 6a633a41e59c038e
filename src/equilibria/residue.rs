//! What propagation leaves of one group, numbered from 0, with what each choice gains.
//!
//! An input is against a vertex if it supports it in state 0, or fails to in state 1. A vertex is content while the
//! weight against it stays within its allowance.

use super::propagate::Propagator;
use crate::model::graph::Csr;

/// What a configuration gains by each vertex in state 1, and by each unit of weight on an edge whose ends differ.
#[derive(Clone, Copy)]
pub(super) struct Objective {
    pub(super) one: i64,
    pub(super) disagreeing: i64,
}

/// An open vertex, or a set one whose condition is pending.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) vertex: u32,
    /// By its state; negative for one that it cannot have.
    pub(super) allowances: [i64; 2],
    /// The weight of its links.
    pub(super) total: i64,
    /// What it gains by being in state 1, including on its edges to set vertices.
    pub(super) gain: i64,
}

impl Node {
    pub(super) fn is_open(&self) -> bool {
        self.allowances.iter().all(|&allowance| allowance >= 0)
    }
}

/// An arc from an open node.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) weight: i64,
    pub(super) wanted: bool,
    /// What is gained if its ends differ. An edge's whole gain is put on one of its two arcs.
    pub(super) gain: i64,
}

impl Link {
    #[inline(always)]
    pub(super) fn is_against(&self, from: bool, to: bool) -> bool {
        (from == self.wanted) != to
    }
}

pub(super) struct Residue {
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<Link>,
    /// For each node, the links into it and out of it.
    touching: Csr,
    /// Whether each unhappy vertex would gain by flipping. Then every local optimum is an equilibrium, and the
    /// allowances are lifted.
    pub(super) is_aligned: bool,
}

impl Residue {
    /// `conditions` are those of a group, in increasing order.
    pub(super) fn new(propagator: &Propagator, conditions: &[u32], objective: Objective) -> Self {
        let graph = propagator.conditions.game.graph();
        let mut nodes: Vec<Node> = conditions.iter().map(|&vertex| node(propagator, vertex, objective)).collect();
        let (mut links, mut is_aligned) = (Vec::new(), !graph.is_directed());
        // A table of all vertices repays itself only for a large group.
        let mut places = vec![0; if 16 * conditions.len() >= graph.vertex_count() { graph.vertex_count() } else { 0 }];
        (0..)
            .zip(conditions)
            .for_each(|(place, &vertex)| places.get_mut(vertex as usize).into_iter().for_each(|own| *own = place));
        let search = |vertex| conditions.binary_search(&vertex).expect("a group holds its vertices") as u32;
        for (node, to) in nodes.iter().zip(0..) {
            let inputs = propagator.conditions.inputs(node.vertex as usize);
            for arc in inputs.filter(|arc| propagator.state(arc.vertex as usize).is_none()) {
                let from = places.get(arc.vertex as usize).copied().unwrap_or_else(|| search(arc.vertex));
                let has_gain = objective.disagreeing != 0 && node.is_open();
                let units = has_gain.then(|| graph.units(arc.vertex, node.vertex)).flatten().unwrap_or(0);
                let (weight, gain) = (i64::from(arc.weight), objective.disagreeing * i64::from(units));
                is_aligned &= gain == if arc.wanted { -weight } else { weight };
                let gain = if graph.is_directed() || from < to { gain } else { 0 };
                links.push(Link { from, to, weight, wanted: arc.wanted, gain });
            }
            for (allowance, own_gain) in node.allowances.into_iter().zip([node.gain, -node.gain]) {
                is_aligned &= allowance >= node.total || own_gain + 2 * (allowance + 1) > node.total;
            }
        }
        nodes.iter_mut().filter(|_| is_aligned).for_each(|node| node.allowances = [node.total; 2]);
        Self { is_aligned, ..Self::from_parts(nodes, links) }
    }

    fn from_parts(nodes: Vec<Node>, links: Vec<Link>) -> Self {
        let ends = links.iter().zip(0..).flat_map(|(link, index)| [(link.from, index), (link.to, index)]);
        Self { touching: Csr::group(nodes.len(), ends), nodes, links, is_aligned: false }
    }

    /// These `members` alone, in increasing order, as if no other input were against them.
    pub(super) fn restricted(&self, members: &[u32]) -> Self {
        let (mut nodes, mut links) = (Vec::new(), Vec::new());
        for (&member, to) in members.iter().zip(0..) {
            let first = links.len();
            let inner = |link: &Link| Some(Link { from: members.binary_search(&link.from).ok()? as u32, to, ..*link });
            links.extend(self.links_of(member).filter(|link| link.to == member).filter_map(inner));
            nodes.push(Node {
                total: links[first..].iter().map(|link| link.weight).sum(),
                ..self.nodes[member as usize]
            });
        }
        Self::from_parts(nodes, links)
    }

    #[inline]
    pub(super) fn links_of(&self, node: u32) -> impl Iterator<Item = &Link> + Clone {
        self.touching.row(node as usize).iter().map(|&index| &self.links[index as usize])
    }

    /// The nodes that each is linked with, either way.
    pub(super) fn neighbours(&self) -> Csr {
        let pairs = self.links.iter().flat_map(|link| [(link.from, link.to), (link.to, link.from)]);
        Csr::group(self.nodes.len(), pairs).into_sets()
    }

    pub(super) fn size(&self) -> usize {
        self.nodes.len() + self.links.len()
    }

    /// What a state for each node gains over all open ones being 0.
    pub(super) fn gain(&self, states: &[bool]) -> i64 {
        let of_nodes = self.nodes.iter().zip(states).filter(|(_, state)| **state).map(|(node, _)| node.gain);
        let differing = self.links.iter().filter(|link| states[link.from as usize] != states[link.to as usize]);
        of_nodes.chain(differing.map(|link| link.gain)).sum()
    }
}

fn node(propagator: &Propagator, vertex: u32, objective: Objective) -> Node {
    let (index, graph) = (vertex as usize, propagator.conditions.game.graph());
    let ((fewest, most), own) = (propagator.support_range(index), propagator.state(index));
    let allowance =
        |state: bool| if own == Some(!state) { -1 } else { propagator.spare(index, state).min(most - fewest) };
    let to_set = graph.edges_at(index).filter_map(|(other, units)| {
        propagator.state(other as usize).map(|state| i64::from(if state { -units } else { units }))
    });
    let to_set = if objective.disagreeing == 0 { 0 } else { to_set.sum::<i64>() };
    let gain = if own.is_none() { objective.one + objective.disagreeing * to_set } else { 0 };
    Node { vertex, allowances: [allowance(false), allowance(true)], total: most - fewest, gain }
}
