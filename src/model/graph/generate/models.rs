//! The random models, each as a list of edges on the vertices from 0.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Edges;
use crate::base::random::Random;

fn unordered(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// Shows `add` each column of each row with probability `p`. It jumps from one to the next by geometric gaps (Batagelj
/// and Brandes, 2005).
fn each_with(
    p: f64,
    rows: Range<u32>,
    length: impl Fn(u32) -> u32,
    random: &mut Random,
    mut add: impl FnMut(u32, u32),
) {
    let (log_miss, mut row, mut column) = (libm::log1p(-p), if p == 0.0 { rows.end } else { rows.start }, 0u64);
    while row < rows.end {
        column = column.saturating_add((libm::log1p(-random.unit()) / log_miss) as u64);
        while row < rows.end && column >= length(row).into() {
            column -= u64::from(length(row));
            row += 1;
        }
        if row < rows.end {
            add(column as u32, row);
            column += 1;
        }
    }
}

/// Adds G(n,p) on some consecutive vertices.
fn add_gnp(edges: &mut Edges, vertices: Range<u32>, p: f64, directed: bool, random: &mut Random) {
    let (first, n) = (vertices.start, vertices.end - vertices.start);
    let add = |column: u32, row: u32| edges.push([first + column + u32::from(column >= row), first + row]);
    each_with(p, 0..n, |row| if directed { n - 1 } else { row }, random, add);
}

/// Room for a number of edges with this mean. Growing by doubling would ask for up to twice the memory.
fn room_for(mean: f64) -> Edges {
    Vec::with_capacity((mean + 8.0 * mean.sqrt()) as usize)
}

pub(super) fn gnp(n: u32, p: f64, directed: bool, mean: f64, random: &mut Random) -> Edges {
    let mut edges = room_for(mean);
    add_gnp(&mut edges, 0..n, p, directed, random);
    edges
}

/// Blocks of consecutive vertices, with one probability for a pair `inside` a block and one for a pair `between` two.
pub(super) fn blocks(
    sizes: &[u32],
    [inside, between]: [f64; 2],
    directed: bool,
    mean: f64,
    random: &mut Random,
) -> Edges {
    let (mut edges, mut first) = (room_for(mean), 0);
    for size in sizes {
        let block = first..first + size;
        add_gnp(&mut edges, block.clone(), inside, directed, random);
        each_with(between, block.clone(), |_| first, random, |earlier, own| edges.push([earlier, own]));
        if directed {
            each_with(between, block, |_| first, random, |earlier, own| edges.push([own, earlier]));
        }
        first += size;
    }
    edges
}

/// Pairs up the ends of the edges at random, and switches each loop or repeat with a random other edge. That is close
/// to uniform while the degree is small beside n, and takes linear time.
pub(super) fn regular(n: u32, degree: u32, random: &mut Random) -> Edges {
    // A dense graph leaves no room for switches, but its complement does.
    if 2 * degree >= n {
        let missing = FxHashSet::from_iter(regular(n, n - 1 - degree, random));
        return (0..n).flat_map(|b| (0..b).map(move |a| [a, b])).filter(|edge| !missing.contains(edge)).collect();
    }
    let mut ends = Vec::from_iter((0..n).flat_map(|vertex| std::iter::repeat_n(vertex, degree as usize)));
    random.shuffle(&mut ends);
    let mut edges: Edges = ends.chunks(2).map(|pair| unordered(pair[0], pair[1])).collect();
    let mut copies: FxHashMap<[u32; 2], u32> = FxHashMap::default();
    edges.iter().for_each(|&edge| *copies.entry(edge).or_default() += 1);
    let mut unchecked = Vec::from_iter(0..edges.len());
    while let Some(place) = unchecked.pop() {
        let [a, b] = edges[place];
        if a != b && copies[&[a, b]] == 1 {
            continue;
        }
        let (other, side) = (random.below(edges.len()), random.below(2));
        let switched = [unordered(a, edges[other][side]), unordered(b, edges[other][1 - side])];
        unchecked.push(place);
        // The second new edge may be a fault again, since insisting on both could leave no way out.
        if other != place && a != edges[other][side] && copies.get(&switched[0]).is_none_or(|&copies| copies == 0) {
            for (place, edge) in [place, other].into_iter().zip(switched) {
                *copies.entry(std::mem::replace(&mut edges[place], edge)).or_default() -= 1;
                *copies.entry(edge).or_default() += 1;
            }
            unchecked.push(other);
        }
    }
    edges
}

/// A uniform labelled tree, from a random Prüfer sequence. Each edge leads away from the last vertex.
pub(super) fn tree(n: u32, random: &mut Random) -> Edges {
    let parents = Vec::from_iter((2..n).map(|_| random.below(n as usize) as u32).chain((n > 1).then_some(n - 1)));
    let mut children = vec![0u32; n as usize];
    parents.iter().for_each(|&parent| children[parent as usize] += 1);
    // The lowest leaf is one that has just become a leaf behind the scan, or else the next that the scan finds.
    let (mut edges, mut scanned, mut behind) = (Vec::new(), 0, None);
    for parent in parents {
        let leaf = behind.take().unwrap_or_else(|| {
            let leaf = (scanned..n).find(|&vertex| children[vertex as usize] == 0).expect("a tree has a leaf");
            scanned = leaf + 1;
            leaf
        });
        edges.push([parent, leaf]);
        children[parent as usize] -= 1;
        behind = Some(parent).filter(|&parent| parent < scanned && children[parent as usize] == 0);
    }
    edges
}

/// From a star on `m` + 1 vertices, each newcomer picks `m` others in proportion to their degrees.
pub(super) fn barabasi_albert(n: u32, m: u32, random: &mut Random) -> Edges {
    let mut edges: Edges = (1..=m).map(|v| [0, v]).collect();
    let mut picked_by = vec![0; n as usize];
    for newcomer in m + 1..n {
        let earlier = edges.len();
        while edges.len() < earlier + m as usize {
            let other = edges.as_flattened()[random.below(2 * earlier)];
            if std::mem::replace(&mut picked_by[other as usize], newcomer) != newcomer {
                edges.push([other, newcomer]);
            }
        }
    }
    edges
}

/// A set of unordered pairs of vertices.
enum Pairs {
    Sparse(FxHashSet<[u32; 2]>),
    /// A row of bits for each vertex. In a dense graph most draws of a new pair fail, so a look must be quick.
    Dense(Vec<Vec<u64>>),
}

impl Pairs {
    fn new(n: u32, pairs: usize) -> Self {
        let words = n.div_ceil(64) as usize;
        if words * n as usize <= pairs {
            Self::Dense(vec![vec![0; words]; n as usize])
        } else {
            Self::Sparse(FxHashSet::default())
        }
    }

    #[inline]
    fn has(&self, a: u32, b: u32) -> bool {
        match self {
            Self::Sparse(pairs) => pairs.contains(&unordered(a, b)),
            Self::Dense(rows) => rows[a as usize][b as usize / 64] >> (b % 64) & 1 == 1,
        }
    }

    fn toggle(&mut self, a: u32, b: u32) {
        match self {
            Self::Sparse(pairs) => _ = pairs.remove(&unordered(a, b)) || pairs.insert(unordered(a, b)),
            Self::Dense(rows) => {
                [[a, b], [b, a]].iter().for_each(|&[a, b]| rows[a as usize][b as usize / 64] ^= 1 << (b % 64))
            }
        }
    }
}

/// A ring joined `reach` places ahead, each edge moving its far end with probability `rewire`.
pub(super) fn watts_strogatz(n: u32, reach: u32, rewire: f64, random: &mut Random) -> Edges {
    let mut edges: Edges = (1..=reach).flat_map(|ahead| (0..n).map(move |v| [v, (v + ahead) % n])).collect();
    let mut present = Pairs::new(n, edges.len());
    edges.iter().for_each(|&[a, b]| present.toggle(a, b));
    let mut degrees = vec![2 * reach; n as usize];
    for [near, far] in &mut edges {
        if random.unit() >= rewire || degrees[*near as usize] == n - 1 {
            continue;
        }
        let other = loop {
            let other = random.below(n as usize) as u32;
            if other != *near && !present.has(*near, other) {
                break other;
            }
        };
        present.toggle(*near, other);
        present.toggle(*near, *far);
        degrees[*far as usize] -= 1;
        degrees[other as usize] += 1;
        *far = other;
    }
    edges
}
