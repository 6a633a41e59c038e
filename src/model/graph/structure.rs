//! Connected components, weak and strong.

use petgraph::unionfind::UnionFind;

use super::{Csr, Graph};

/// One row for each component, in the order of their lowest vertices.
pub(crate) fn components(lists: &Csr, is_directed: bool) -> Csr {
    let mut sets = UnionFind::<u32>::new(lists.rows());
    for (from, to) in lists.pairs().filter(|(from, to)| is_directed || from < to) {
        sets.union(from, to);
    }
    let roots = sets.into_labeling();
    let (mut numbers, mut count) = (vec![u32::MAX; roots.len()], 0);
    for &root in &roots {
        if numbers[root as usize] == u32::MAX {
            numbers[root as usize] = count;
            count += 1;
        }
    }
    Csr::group(count as usize, roots.iter().zip(0..).map(|(&root, vertex)| (numbers[root as usize], vertex)))
}

/// Searches depth first from `root` through the vertices not yet seen, and hands each to `finish` as it is left.
fn search(lists: &Csr, root: usize, is_seen: &mut [bool], mut finish: impl FnMut(usize)) {
    let mut path =
        Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then(|| (root, lists.row(root).iter())));
    while let Some((vertex, others)) = path.last_mut() {
        if let Some(next) = others.map(|&other| other as usize).find(|&other| !is_seen[other]) {
            is_seen[next] = true;
            path.push((next, lists.row(next).iter()));
        } else {
            finish(*vertex);
            path.pop();
        }
    }
}

impl Graph {
    pub(crate) fn components(&self) -> Csr {
        components(&self.watched, self.is_directed())
    }

    /// The most vertices that all reach each other along the arcs, by Kosaraju's two searches.
    pub(crate) fn largest_strong_component(&self) -> usize {
        let (mut is_seen, mut finished) = (vec![false; self.vertex_count()], Vec::new());
        for root in 0..self.vertex_count() {
            search(self.watcher_lists(), root, &mut is_seen, |vertex| finished.push(vertex));
        }
        is_seen.fill(false);
        let size = |&root: &usize| {
            let mut size = 0;
            search(&self.watched, root, &mut is_seen, |_| size += 1);
            size
        };
        finished.iter().rev().map(size).fold(0, usize::max)
    }

    /// The share of the arcs between two vertices whose reverse is there too; `None` if there are none.
    pub(crate) fn reciprocity(&self) -> Option<f64> {
        let is_returned = |&[from, to]: &[u32; 2]| from != to && self.watched(from as usize).binary_search(&to).is_ok();
        let arcs = self.edge_count() - self.self_loops();
        (arcs > 0).then(|| self.edges().filter(is_returned).count() as f64 / arcs as f64)
    }

    /// The vertices with no edge.
    pub(crate) fn isolated(&self) -> impl Iterator<Item = u32> {
        let is_isolated = |&vertex: &usize| self.watched(vertex).is_empty() && self.watchers(vertex).is_empty();
        (0..self.vertex_count()).filter(is_isolated).map(|vertex| vertex as u32)
    }

    /// The component with the most vertices; of several, the one with the first label.
    pub fn largest_component(&self) -> Self {
        let components = self.components();
        let kept = (0..components.rows()).rev().map(|row| components.row(row)).max_by_key(|row| row.len());
        let kept = kept.expect("a graph has a vertex");
        let (labels, places) = self.labels.subset(kept);
        let mut position = vec![u32::MAX; self.vertex_count()];
        kept.iter().zip(places).for_each(|(&vertex, place)| position[vertex as usize] = place);
        let renumbered = self.weighed_edges().map(|(edge, weight)| (edge.map(|end| position[end as usize]), weight));
        let (edges, mut units): (Vec<[u32; 2]>, Vec<i32>) = renumbered.filter(|(edge, _)| edge[0] != u32::MAX).unzip();
        // The finest weights may have gone with the other components.
        let mut scale = self.scale();
        while scale > 1 && units.iter().all(|weight| weight % 10 == 0) {
            units.iter_mut().for_each(|weight| *weight /= 10);
            scale /= 10;
        }
        let part = match self.is_weighted() {
            true => Self::build_weighted(labels, &edges, &units, scale, self.is_directed()),
            false => Self::build(labels, &edges, self.is_directed()),
        };
        let mut notes = self.notes.clone();
        if components.rows() > 1 {
            notes.push(format!(
                "kept the largest of {} components: {} of {} vertices",
                components.rows(),
                kept.len(),
                self.vertex_count()
            ));
        }
        let mut declarations = self.declarations.clone();
        declarations.renumber(|vertex| Some(position[vertex as usize]).filter(|&place| place != u32::MAX));
        Self {
            declarations,
            self_loops_dropped: self.self_loops_dropped,
            duplicates_dropped: self.duplicates_dropped,
            format: self.format.clone(),
            notes,
            ..part.expect("a part of a graph is within the limits")
        }
    }
}
