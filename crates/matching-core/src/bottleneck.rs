//! Bottleneck assignment: the matching whose narrowest edge is widest.

use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use crate::{Error, Graph, Matching};

/// An edge as one of its ends sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Link {
    node: u32,
    edge: u32,
}

const IDLE: Link = Link { node: u32::MAX, edge: u32::MAX };

/// Bottleneck matchings of one bipartite graph, under widths that change from call to call.
///
/// Each call keeps the edges of the last matching that are still wide enough, and finds a widest
/// alternating path, in O(m log n) time, for each node that this leaves out. For a single answer
/// on a graph's own weights, see [`Graph::widest_matching`].
#[derive(Debug, Clone)]
pub struct Bottleneck {
    stars: Arc<Vec<Vec<Link>>>,
    is_left: Arc<Vec<bool>>,
    edges: usize,
    mate: Vec<Link>,
    /// Per node on the far side of a search, its widest edge from the tree, and that edge.
    reach: Vec<i64>,
    reached_by: Vec<Link>,
    touched: Vec<u32>,
    /// The near nodes that the tree has taken in and not yet scanned.
    waiting: VecDeque<u32>,
    /// What the tree could take in at a lower limit: far nodes, and near ones that would stay idle.
    /// Most searches never lower it, so these are put in order only when one must.
    narrower: Vec<(i64, u32)>,
    frontier: BinaryHeap<(i64, u32)>,
    looked_at: u64,
}

/// One call's question. The limit falls until every node is served.
struct Widths<'a> {
    edges: &'a [i64],
    idle: &'a [i64],
    limit: i64,
}

impl Bottleneck {
    /// Prepares for a graph's edges. Its weights are not used.
    ///
    /// # Errors
    /// If the graph has a cycle of odd length.
    pub fn new(graph: &Graph) -> Result<Self, Error> {
        let nodes = graph.node_count();
        let mut stars = vec![Vec::new(); nodes];
        for (edge, &(u, v)) in graph.edges().iter().enumerate() {
            stars[u].push(Link { node: v as u32, edge: edge as u32 });
            stars[v].push(Link { node: u as u32, edge: edge as u32 });
        }
        let mut sides = vec![None; nodes];
        let mut waiting = Vec::from_iter((0..nodes).rev());
        while let Some(node) = waiting.pop() {
            let side = *sides[node].get_or_insert(true);
            for far in stars[node].iter().map(|link| link.node as usize) {
                match sides[far].replace(!side) {
                    None => waiting.push(far),
                    Some(old) if old == side => return Err(Error::NotRowsAndColumns),
                    Some(_) => {}
                }
            }
        }
        Ok(Self {
            stars: Arc::new(stars),
            is_left: Arc::new(sides.into_iter().flatten().collect()),
            edges: graph.edge_count(),
            mate: vec![IDLE; nodes],
            reach: vec![0; nodes],
            reached_by: vec![IDLE; nodes],
            touched: Vec::new(),
            waiting: VecDeque::new(),
            narrower: Vec::new(),
            frontier: BinaryHeap::new(),
            looked_at: 0,
        })
    }

    /// The greatest width, up to `limit`, at which some matching has only edges that wide and
    /// leaves out only nodes whose `idle` width is as great. It is 0 if no positive width does.
    ///
    /// # Errors
    /// Unless there is one width for each edge and one for each node.
    pub fn solve(&mut self, edges: &[i64], idle: &[i64], limit: i64) -> Result<i64, Error> {
        Error::check_length("the list of widths", edges.len(), self.edges)?;
        Error::check_length("the list of idle widths", idle.len(), self.mate.len())?;
        let (mut widths, nodes) = (Widths { edges, idle, limit }, self.mate.len());
        for (node, mate) in self.mate.iter().enumerate() {
            // A bound that costs one pass saves dropping edges which turn out wide enough.
            if idle[node] < widths.limit
                && (*mate == IDLE || edges[mate.edge as usize] < widths.limit)
            {
                let widest = self.stars[node].iter().map(|link| edges[link.edge as usize]);
                widths.limit = widths.limit.min(widest.fold(idle[node], i64::max));
                self.looked_at += self.stars[node].len() as u64;
            }
        }
        for mate in &mut self.mate {
            if *mate != IDLE && edges[mate.edge as usize] < widths.limit {
                *mate = IDLE;
            }
        }
        let mut left_out = Vec::new();
        for (node, &idle) in idle.iter().enumerate() {
            let must_run = widths.limit > 0 && self.mate[node] == IDLE && idle < widths.limit;
            if must_run && !self.take_narrowest_free(node, &widths) {
                left_out.push(node);
            }
        }
        // In a banded matrix, a sweep in order would use up the free nodes near those to come.
        left_out.sort_unstable_by_key(|node| node.reverse_bits());
        for node in left_out {
            if widths.limit > 0 && self.mate[node] == IDLE && idle[node] < widths.limit {
                self.keep_busy(node, &mut widths);
            }
        }
        for node in 0..nodes {
            if widths.limit > 0 && self.mate[node] == IDLE {
                self.take_narrowest_free(node, &widths);
            }
        }
        Ok(widths.limit.max(0))
    }

    /// The indices of the edges of that matching, in ascending order. No edge that is wide enough
    /// could be added to it.
    pub fn edges(&self) -> impl Iterator<Item = usize> + '_ {
        let ends = self.mate.iter().enumerate();
        let lower_ends = ends.filter(|(node, mate)| **mate != IDLE && *node < mate.node as usize);
        lower_ends.map(|(_, mate)| mate.edge as usize)
    }

    /// The edges looked at in all calls so far: a measure of work that is the same on any machine.
    pub fn looked_at(&self) -> u64 {
        self.looked_at
    }

    fn join(&mut self, node: usize, link: Link) {
        self.mate[node] = link;
        self.mate[link.node as usize] = Link { node: node as u32, edge: link.edge };
    }

    fn take_narrowest_free(&mut self, node: usize, widths: &Widths<'_>) -> bool {
        let width = |link: &&Link| widths.edges[link.edge as usize];
        let usable =
            |link: &&Link| self.mate[link.node as usize] == IDLE && width(link) >= widths.limit;
        let narrowest = self.stars[node].iter().filter(usable).min_by_key(width).copied();
        self.looked_at += self.stars[node].len() as u64;
        narrowest.map(|link| self.join(node, link)).is_some()
    }

    /// Finds the widest alternating path to a free node, or to one that can stay idle instead,
    /// and lowers the limit to its width.
    fn keep_busy(&mut self, root: usize, widths: &mut Widths<'_>) {
        let mut far = self.search(root, widths);
        while far != IDLE.node {
            let back = self.reached_by[far as usize];
            let next = self.mate[back.node as usize].node;
            self.join(far as usize, back);
            far = next;
        }
        for node in self.touched.drain(..) {
            self.reach[node as usize] = 0;
        }
    }

    /// The last far node of that path. The tree grows breadth first, which keeps it near the root.
    fn search(&mut self, root: usize, widths: &mut Widths<'_>) -> u32 {
        self.waiting.clear();
        self.narrower.clear();
        self.frontier.clear();
        self.waiting.push_back(root as u32);
        loop {
            while let Some(near) = self.waiting.pop_front() {
                if let Some(end) = self.scan(near as usize, widths) {
                    return end;
                }
            }
            self.frontier.extend(self.narrower.drain(..));
            let Some((width, node)) = self.frontier.pop() else { return IDLE.node };
            let is_near = self.is_left[node as usize] == self.is_left[root];
            if is_near || width == self.reach[node as usize] {
                widths.limit = widths.limit.min(width);
                if is_near {
                    return self.leave_idle(node as usize);
                }
                if self.take_in(node) {
                    return node;
                }
            }
        }
    }

    /// Follows a near node's edges. Returns the last far node of a path that this completes.
    fn scan(&mut self, near: usize, widths: &Widths<'_>) -> Option<u32> {
        self.looked_at += self.stars[near].len() as u64;
        for index in 0..self.stars[near].len() {
            let Link { node: far, edge } = self.stars[near][index];
            let width = widths.edges[edge as usize].min(widths.limit);
            if width > self.reach[far as usize] {
                self.touched.push(far);
                self.reach[far as usize] = width;
                self.reached_by[far as usize] = Link { node: near as u32, edge };
                if width < widths.limit {
                    self.narrower.push((width, far));
                } else if self.take_in(far) {
                    return Some(far);
                }
            }
        }
        self.narrower.push((widths.idle[near].max(0), near as u32));
        (widths.idle[near] >= widths.limit).then(|| self.leave_idle(near))
    }

    /// Adds a far node and its mate to the tree. Says whether it is free instead.
    fn take_in(&mut self, far: u32) -> bool {
        self.reach[far as usize] = i64::MAX;
        let mate = self.mate[far as usize];
        self.waiting.push_back(mate.node);
        mate == IDLE
    }

    /// Returns the mate that this frees.
    fn leave_idle(&mut self, near: usize) -> u32 {
        std::mem::replace(&mut self.mate[near], IDLE).node
    }
}

impl Graph {
    /// Of the matchings that serve all of the first `rows` nodes, or all the rest if those are
    /// fewer, the one whose lightest edge is heaviest. `None` if there is no such matching.
    /// To make the dearest edge as cheap as it can be, negate the weights.
    ///
    /// ```
    /// use matching_core::Demand;
    ///
    /// let matrix = Demand::from_bipartite(&[[9.0, 3.0], [4.0, 1.0]])?;
    /// let widest = matrix.graph().widest_matching(2)?.unwrap();
    /// assert_eq!(widest.edges(), [(0, 3), (1, 2)]);
    /// # Ok::<(), matching_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an edge joins two rows or two columns.
    pub fn widest_matching(&self, rows: usize) -> Result<Option<Matching>, Error> {
        if self.edges().iter().any(|&(u, v)| u >= rows || v < rows) {
            return Err(Error::NotRowsAndColumns);
        }
        let mut sorted = self.weights().to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let rank = |weight: &f64| 1 + sorted.partition_point(|other| other < weight) as i64;
        let ranks = Vec::from_iter(self.weights().iter().map(rank));
        let (rows_are_served, top) = (rows <= self.node_count() / 2, ranks.len() as i64 + 1);
        let idle = |node: usize| if (node < rows) == rows_are_served { 0 } else { top };
        let mut bottleneck = Bottleneck::new(self)?;
        let width =
            bottleneck.solve(&ranks, &Vec::from_iter((0..self.node_count()).map(idle)), top)?;
        Ok((width > 0).then(|| self.matching_at(bottleneck.edges())))
    }
}
