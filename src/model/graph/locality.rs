//! An order of the vertices in which neighbours are mostly near each other, so that a step finds them in the caches.
//!
//! As in Rabbit order (Arai et al., "Just-in-time parallel reordering for fast graph analysis", 2016), vertices are
//! merged into ever larger clusters by their gain in modularity, and each cluster is numbered consecutively. The
//! merging goes level by level, as in the Louvain method (Blondel et al., 2008), with one pass over each level.

use super::{Csr, Graph};

/// Merging ends once a level keeps more than this share of its arcs, as it does at once where there are no clusters.
const LEAST_SHRINKING: f64 = 0.8;

/// The clusters of one level as a graph of their own.
struct Level<'a> {
    lists: &'a Csr,
    /// In step with the entries of the lists: how many arcs each stands for. Empty if all are 1.
    weights: &'a [u32],
    /// The arcs that end in each vertex, those inside it included.
    volumes: &'a [u32],
}

/// Adds up weights by cluster.
struct Tally {
    sums: Vec<u32>,
    /// The cluster of each arc, some of them many times.
    clusters: Vec<u32>,
}

impl Tally {
    fn new(clusters: usize) -> Self {
        Self { sums: vec![0; clusters], clusters: Vec::new() }
    }

    #[inline]
    fn add_arcs(&mut self, level: &Level, vertex: usize, cluster_of: &[u32]) {
        let (first, before) = (level.lists.offsets[vertex] as usize, self.clusters.len());
        self.clusters.extend(level.lists.row(vertex).iter().map(|&other| cluster_of[other as usize]));
        for (&cluster, arc) in self.clusters[before..].iter().zip(first..) {
            self.sums[cluster as usize] += level.weights.get(arc).copied().unwrap_or(1);
        }
    }

    /// Each cluster with its sum, and again with 0 for each further arc. It is empty once all are taken.
    fn drain(&mut self) -> impl Iterator<Item = (u32, u32)> {
        self.clusters.drain(..).map(|cluster| (cluster, std::mem::take(&mut self.sums[cluster as usize])))
    }
}

impl Level<'_> {
    /// Moves each vertex to the neighbouring cluster that gains most. Returns the cluster of each, and their volumes.
    fn cluster(&self, arcs: f64) -> (Vec<u32>, Vec<u32>) {
        let vertices = self.lists.rows();
        let (mut cluster_of, mut volumes) = (Vec::from_iter(0..vertices as u32), self.volumes.to_vec());
        let mut tally = Tally::new(vertices);
        for vertex in 0..vertices {
            let (own, volume) = (cluster_of[vertex], self.volumes[vertex]);
            volumes[own as usize] -= volume;
            tally.add_arcs(self, vertex, &cluster_of);
            let (share, mut best) = (f64::from(volume) / arcs, (own, 0.0));
            for (cluster, weight) in tally.drain() {
                let gain = f64::from(weight) - share * f64::from(volumes[cluster as usize]);
                best = if gain > best.1 { (cluster, gain) } else { best };
            }
            cluster_of[vertex] = best.0;
            volumes[best.0 as usize] += volume;
        }
        let (mut numbers, mut kept) = (vec![u32::MAX; vertices], Vec::new());
        for cluster in &mut cluster_of {
            if numbers[*cluster as usize] == u32::MAX {
                numbers[*cluster as usize] = kept.len() as u32;
                kept.push(volumes[*cluster as usize]);
            }
            *cluster = numbers[*cluster as usize];
        }
        (cluster_of, kept)
    }

    fn order(&self, arcs: f64) -> Vec<u32> {
        let (cluster_of, volumes) = self.cluster(arcs);
        let members = Csr::group(volumes.len(), cluster_of.iter().copied().zip(0..));
        let (mut lists, mut weights, mut tally) =
            (Csr::with_capacity(volumes.len(), 0), Vec::new(), Tally::new(volumes.len()));
        for own in 0..members.rows() {
            members.row(own).iter().for_each(|&vertex| tally.add_arcs(self, vertex as usize, &cluster_of));
            for (cluster, weight) in tally.drain().filter(|&(cluster, weight)| weight > 0 && cluster as usize != own) {
                lists.entries.push(cluster);
                weights.push(weight);
            }
            lists.end_row();
        }
        if lists.entries.len() as f64 >= LEAST_SHRINKING * self.lists.entries.len() as f64 {
            return members.entries;
        }
        let clusters = Level { lists: &lists, weights: &weights, volumes: &volumes }.order(arcs);
        clusters.iter().flat_map(|&cluster| members.row(cluster as usize)).copied().collect()
    }
}

/// About the most memory that finding the order takes.
pub(crate) fn bytes(graph: &Graph) -> u64 {
    32 * (graph.arc_count() + graph.vertex_count()) as u64
}

impl Graph {
    /// Whether, by a sample, the canonical order already puts the ends of two arcs in three within `distance` of each
    /// other.
    pub(crate) fn is_local(&self, distance: u32) -> bool {
        let sampled = (0..self.vertex_count()).step_by(61);
        let arcs =
            sampled.flat_map(|vertex| self.watched(vertex).iter().map(move |other| other.abs_diff(vertex as u32)));
        arcs.map(|length| if length <= distance { 1 } else { -2 }).sum::<i64>() >= 0
    }

    /// All vertices, cluster by cluster.
    pub(crate) fn local_order(&self) -> &[u32] {
        self.local_order.get_or_init(|| {
            let volumes = Vec::from_iter((0..self.vertex_count()).map(|vertex| self.watched(vertex).len() as u32));
            Level { lists: &self.watched, weights: &[], volumes: &volumes }.order(self.arc_count().max(1) as f64)
        })
    }
}
