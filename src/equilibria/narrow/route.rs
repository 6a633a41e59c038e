//! The order in which to eliminate a group, and the place of each node in the key of a row.

use crate::base::random::Random;
use crate::equilibria::clock::{Clock, Timed};
use crate::equilibria::decompose::{Decomposition, Rule};
use crate::equilibria::residue::{Node, Residue};
use crate::model::graph::Csr;

const WIDEST: usize = 26;

/// The bits of a node in a key: its state, and above that the weight against it.
#[derive(Clone, Copy, Default)]
pub(super) struct Field {
    pub(super) shift: u32,
    pub(super) bits: u32,
}

impl Field {
    #[inline(always)]
    pub(super) fn mask(self) -> u128 {
        ((1 << self.bits) - 1) << self.shift
    }
}

pub(crate) struct Route {
    pub(super) decomposition: Decomposition,
    /// The field of each node. Those of nodes that meet in a bag do not overlap.
    pub(super) fields: Vec<Field>,
    /// A rough guess at the rows of each elimination, and their sum.
    pub(super) costs: Vec<f64>,
    pub(crate) cost: f64,
}

impl Route {
    /// The cheapest of a few; `None` if none is narrow enough.
    pub(crate) fn find(residue: &Residue, clock: &Clock) -> Timed<Option<Self>> {
        /// Below this cost for each node, looking for a better route would cost more than it could save.
        const CHEAP_A_NODE: f64 = 200.0;
        clock.afford(4 * residue.size())?;
        let (graph, mut best) = (residue.neighbours(), None::<Self>);
        // A graph of treewidth `WIDEST` has at most that many edges for each node.
        if graph.entries.len() > 2 * WIDEST * graph.rows() {
            return Ok(None);
        }
        for rule in [Rule::LeastFill, Rule::Lowest, Rule::Front] {
            if best.as_ref().is_some_and(|best| best.cost < CHEAP_A_NODE * graph.rows() as f64) {
                break;
            }
            let decomposition = Decomposition::new(&graph, rule, WIDEST, &mut Random::new(0), clock)?;
            let found = Self::along(decomposition, residue, &graph);
            best = best.into_iter().chain(found).min_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        Ok(best)
    }

    fn along(decomposition: Decomposition, residue: &Residue, graph: &Csr) -> Option<Self> {
        let (nodes, bags) = (residue.nodes.len(), &decomposition.bags);
        let mut fields = vec![Field::default(); nodes];
        for (place, &node) in decomposition.is_whole().then_some(&decomposition.order)?.iter().enumerate().rev() {
            let taken = bags.row(place).iter().fold(0, |taken, &other| taken | fields[other as usize].mask());
            let bits = bits_of(&residue.nodes[node as usize]);
            fields[node as usize] =
                (0..=128 - bits).map(|shift| Field { shift, bits }).find(|field| field.mask() & taken == 0)?;
        }
        let (mut costs, mut widest_children) = (Vec::new(), vec![0; nodes + 1]);
        for place in 0..nodes {
            let (bag, parent) = (bags.row(place), decomposition.parent(place));
            let is_linked = |&&a: &&u32| bag.iter().any(|&b| a < b && graph.row(a as usize).binary_search(&b).is_ok());
            // Links within a bag weed out rows, and joining it with a sibling pairs them up.
            let (linked, shared) = (bag.iter().filter(is_linked).count(), bag.len().min(widest_children[parent]));
            let for_weights =
                if residue.is_aligned { 0.0 } else { (bag.len() + shared) as f64 / 2.0 - 0.4 * linked as f64 };
            costs.push(libm::exp2(bag.len() as f64 + for_weights));
            widest_children[parent] = widest_children[parent].max(bag.len());
        }
        Some(Self { decomposition, fields, cost: costs.iter().sum(), costs })
    }
}

/// The weight against a node is not kept in a state in which it cannot be too much.
fn bits_of(node: &Node) -> u32 {
    let most = node.allowances.into_iter().filter(|&allowance| allowance < node.total).fold(0, i64::max);
    1 + (i64::BITS - most.leading_zeros())
}
