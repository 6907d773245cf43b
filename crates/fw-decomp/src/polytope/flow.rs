//! Minimum cuts between one source after another and a sink that grows.

/// Wide enough for 2^50 ticks, times the lanes of an odd set, times the edges of a node.
pub(super) type Capacity = i128;

/// An undirected network that holds a flow from its sink back to its sink.
///
/// Such a flow changes the value of no cut. Keeping it lets the next source, which is usually a
/// neighbour of the last, send its flow back along the same paths instead of far away again.
#[derive(Debug, Default)]
pub(super) struct Network {
    /// Per node, its arcs. Arc `a` and arc `a ^ 1` are the two directions of one edge.
    pub arcs_at: Vec<Vec<usize>>,
    pub head: Vec<usize>,
    /// Per arc, its capacity less its flow.
    room: Vec<Capacity>,
    /// The arc by which the current breadth-first search reached each node.
    reached_by: Vec<Option<usize>>,
    /// Per node, what its branch of the search tree can pass to the sink, and what it is given.
    can_pass: Vec<Capacity>,
    given: Vec<Capacity>,
}

/// One breadth-first search: the nodes reached, source first, and the arcs found into the sink.
struct Tree {
    nodes: Vec<usize>,
    last_arcs: Vec<usize>,
}

impl Network {
    pub fn new(nodes: usize) -> Self {
        Self {
            arcs_at: vec![Vec::new(); nodes],
            reached_by: vec![None; nodes],
            can_pass: vec![0; nodes],
            given: vec![0; nodes],
            ..Self::default()
        }
    }

    pub fn add_edge(&mut self, u: usize, v: usize, capacity: Capacity) {
        if capacity > 0 {
            for (from, to) in [(u, v), (v, u)] {
                self.arcs_at[from].push(self.head.len());
                self.head.push(to);
                self.room.push(capacity);
            }
        }
    }

    pub fn capacity(&self, arc: usize) -> Capacity {
        (self.room[arc] + self.room[arc ^ 1]) / 2
    }

    /// Moves the arcs of `node` to `into`.
    pub fn merge(&mut self, node: usize, into: usize) {
        let arcs = std::mem::take(&mut self.arcs_at[node]);
        for &arc in &arcs {
            self.head[arc ^ 1] = into;
        }
        self.arcs_at[into].extend(arcs);
    }

    /// The source's side of a minimum cut, source first, if less than `enough` can flow.
    /// Otherwise the flow stays, and the caller must merge the source into the sink.
    pub fn small_cut(
        &mut self,
        source: usize,
        sink: usize,
        enough: Capacity,
    ) -> Option<Vec<usize>> {
        let (mut wanted, mut pushed) = (enough, Vec::new());
        while wanted > 0 {
            let tree = self.explore(source, sink, wanted);
            wanted -= self.push_along(&tree, wanted, &mut pushed);
            for &node in &tree.nodes {
                (self.reached_by[node], self.can_pass[node], self.given[node]) = (None, 0, 0);
            }
            if tree.last_arcs.is_empty() {
                for (arc, amount) in pushed.into_iter().rev() {
                    self.send(arc, -amount);
                }
                return Some(tree.nodes);
            }
        }
        None
    }

    fn send(&mut self, arc: usize, amount: Capacity) {
        self.room[arc] -= amount;
        self.room[arc ^ 1] += amount;
        debug_assert!(self.room[arc] >= 0 && self.room[arc ^ 1] >= 0);
    }

    /// Searches outwards for arcs into the sink, until they have room for `wanted` or the tree has
    /// doubled since the first.
    fn explore(&mut self, source: usize, sink: usize, mut wanted: Capacity) -> Tree {
        let mut tree = Tree { nodes: vec![source], last_arcs: Vec::new() };
        let (mut visited, mut limit) = (0, usize::MAX);
        while wanted > 0 && visited < tree.nodes.len().min(limit) {
            for &arc in &self.arcs_at[tree.nodes[visited]] {
                let (to, room) = (self.head[arc], self.room[arc]);
                if room > 0 && to == sink {
                    tree.last_arcs.push(arc);
                    wanted -= room;
                    limit = limit.min(2 * tree.nodes.len());
                } else if room > 0 && to != source && self.reached_by[to].is_none() {
                    self.reached_by[to] = Some(arc);
                    tree.nodes.push(to);
                }
            }
            visited += 1;
        }
        tree
    }

    /// Sends as much as the tree can carry, up to `wanted`, in one pass up it and one down.
    fn push_along(
        &mut self,
        tree: &Tree,
        wanted: Capacity,
        pushed: &mut Vec<(usize, Capacity)>,
    ) -> Capacity {
        for &arc in &tree.last_arcs {
            self.can_pass[self.head[arc ^ 1]] += self.room[arc];
        }
        for &node in tree.nodes.iter().rev() {
            let Some(arc) = self.reached_by[node] else { continue };
            self.can_pass[node] = self.can_pass[node].min(self.room[arc]);
            self.can_pass[self.head[arc ^ 1]] += self.can_pass[node];
        }
        let total = wanted.min(self.can_pass[tree.nodes[0]]);
        self.given[tree.nodes[0]] = total;
        let mut pass_on = |network: &mut Self, arc: usize, most: Capacity| {
            let from = network.head[arc ^ 1];
            let amount = most.min(network.given[from]);
            if amount > 0 {
                network.given[from] -= amount;
                network.send(arc, amount);
                pushed.push((arc, amount));
            }
            amount
        };
        for &node in &tree.nodes {
            if let Some(arc) = self.reached_by[node] {
                self.given[node] = pass_on(self, arc, self.can_pass[node]);
            }
        }
        for &arc in &tree.last_arcs {
            pass_on(self, arc, self.room[arc]);
        }
        debug_assert!(tree.nodes.iter().all(|&node| self.given[node] == 0));
        total
    }
}
