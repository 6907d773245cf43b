//! Every matching of a graph, and the pairs of them that differ in one edge.
//!
//! Matchings are in the order of their bit strings, with edge 0 as the highest bit. Adding an edge
//! keeps that order, so the n-th matching with room for an edge pairs with the n-th that has it.
//! The matchings that share their first edge form a block, which later edges never leave.

use crate::{Error, Graph};

/// The most matchings. Their amplitudes and pairs take about 70 bytes each.
pub(super) const MAX_MATCHINGS: usize = 12_000_000;
/// The most edges in one matching: a matching of k edges has 2^k matchings within it.
const MAX_SIZE: usize = MAX_MATCHINGS.ilog2() as usize;
/// Listing looks at every edge for each of the first edges.
const MAX_EDGES: usize = 10_000;

/// A matching, as the last one before it of one edge less, and one more edge.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub size: u8,
    pub last_edge: u16,
    /// The other edges that had room when the mixer came to them, starting from no edge.
    pub passed: u16,
}

#[derive(Debug, Default)]
pub(super) struct Block {
    /// For each of its matchings, the place of the same without the first edge. All are before it.
    pub without_first: Vec<u32>,
    /// Places within the block without and with a later edge, edge after edge.
    pub pairs: Vec<[u32; 2]>,
}

#[derive(Debug)]
pub(super) struct Listing {
    pub edges: Vec<(usize, usize)>,
    pub entries: Vec<Entry>,
    /// By first edge. After the empty matching they lie from the last edge's down.
    pub blocks: Vec<Block>,
}

/// A depth-first walk through the matchings.
struct Walk<'a> {
    edges: &'a [(usize, usize)],
    chosen: Vec<u16>,
    /// For each depth, the edges that have room, in ascending order.
    free: Vec<Vec<u16>>,
}

impl Walk<'_> {
    /// Shows `see` each matching that extends the chosen edges, with the edges that have room and
    /// the number that were passed. Ends as soon as that returns `false`.
    fn visit(
        &mut self,
        passed: usize,
        see: &mut impl FnMut(&[u16], &[u16], usize) -> bool,
    ) -> bool {
        let depth = self.chosen.len();
        let free = std::mem::take(&mut self.free[depth]);
        let earlier = free.partition_point(|edge| Some(edge) < self.chosen.last());
        let mut goes_on = see(&self.chosen, &free, passed + free.len() - earlier);
        for place in (earlier..free.len()).rev() {
            if !goes_on {
                break;
            }
            let (u, v) = self.edges[usize::from(free[place])];
            let has_room = |&&edge: &&u16| {
                let (a, b) = self.edges[usize::from(edge)];
                a != u && a != v && b != u && b != v
            };
            self.free[depth + 1].clear();
            self.free[depth + 1].extend(free.iter().filter(has_room));
            self.chosen.push(free[place]);
            goes_on = self.visit(passed + place - earlier, see);
            self.chosen.pop();
        }
        self.free[depth] = free;
        goes_on
    }
}

fn walk(edges: &[(usize, usize)], see: &mut impl FnMut(&[u16], &[u16], usize) -> bool) -> bool {
    let mut free = vec![Vec::new(); MAX_SIZE + 3];
    free[0] = (0..edges.len() as u16).collect();
    Walk { edges, chosen: Vec::new(), free }.visit(0, see)
}

impl Listing {
    pub fn new(graph: &Graph) -> Result<Self, Error> {
        let (edges, mut count) = (graph.edges(), 0);
        // Most large graphs are refused by their largest matching, before any counting.
        let largest = graph.with_weights(vec![1.0; edges.len()])?;
        let is_small = edges.len() <= MAX_EDGES
            && largest.best_matching(matching_core::Aim::Heaviest).len() <= MAX_SIZE
            && walk(edges, &mut |_, _, _| {
                count += 1;
                count <= MAX_MATCHINGS
            });
        if !is_small {
            return Err(Error::TooManyMatchings { limit: MAX_MATCHINGS, edge_limit: MAX_EDGES });
        }

        let mut blocks = Vec::from_iter(edges.iter().map(|_| Block::default()));
        let mut entries = Vec::with_capacity(count);
        // Within the block in hand: per edge, the places that have room for it and those that have it.
        let (mut sides, mut open) = (vec![[Vec::new(), Vec::new()]; edges.len()], None);
        let close =
            |open: Option<(usize, u32)>, blocks: &mut [Block], sides: &mut [[Vec<u32>; 2]]| {
                let Some((first, _)) = open else { return };
                for [without, with] in &mut sides[first + 1..] {
                    blocks[first]
                        .pairs
                        .extend(without.drain(..).zip(with.drain(..)).map(<[u32; 2]>::from));
                }
            };
        walk(edges, &mut |chosen, free, passed| {
            let place = entries.len() as u32;
            if let [first] = *chosen {
                close(open.replace((first.into(), place)), &mut blocks, &mut sides);
            }
            let (first, start) = open.unwrap_or((usize::MAX, 0));
            for edge in free.iter().map(|&edge| usize::from(edge)) {
                if edge < first {
                    blocks[edge].without_first.push(place);
                } else {
                    sides[edge][0].push(place - start);
                }
            }
            for &edge in chosen.iter().skip(1) {
                sides[usize::from(edge)][1].push(place - start);
            }
            let last_edge = chosen.last().copied().unwrap_or(0);
            entries.push(Entry { size: chosen.len() as u8, last_edge, passed: passed as u16 });
            true
        });
        close(open, &mut blocks, &mut sides);
        Ok(Self { edges: edges.to_vec(), entries, blocks })
    }

    /// For each matching in turn, `start` combined with each of its edges.
    pub fn fold<T: Copy>(
        entries: &[Entry],
        start: T,
        with_edge: impl Fn(T, usize) -> T,
    ) -> impl Iterator<Item = T> {
        let mut by_size = [start; MAX_SIZE + 1];
        entries.iter().map(move |entry| {
            let size = usize::from(entry.size);
            if size > 0 {
                by_size[size] = with_edge(by_size[size - 1], entry.last_edge.into());
            }
            by_size[size]
        })
    }
}
