//! Minimum cuts between one source after another and a sink that grows.

/// Wide enough for 2^50 ticks, times the lanes of an odd set, times the edges of a node.
pub(super) type Capacity = i128;

const UNREACHED: u32 = u32::MAX;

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
    /// Each node's place in the current breadth-first search, or `UNREACHED`.
    place: Vec<u32>,
}

/// One breadth-first search: the nodes reached, source first, and the arcs found into the sink.
struct Tree {
    nodes: Vec<usize>,
    /// By place, the arc that reached each node. The source has none.
    reached_by: Vec<usize>,
    last_arcs: Vec<usize>,
}

impl Network {
    pub fn new(nodes: usize) -> Self {
        Self { arcs_at: vec![Vec::new(); nodes], place: vec![UNREACHED; nodes], ..Self::default() }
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

    /// Adds to each node's entry the capacity between it and `node`.
    pub fn add_capacities(&self, node: usize, capacities: &mut [Capacity]) {
        for &arc in &self.arcs_at[node] {
            capacities[self.head[arc]] += self.capacity(arc);
        }
    }

    /// What can flow by paths of one or two edges, given each node's capacity to the sink.
    pub fn short_flow(&self, source: usize, sink: usize, attached: &mut [Capacity]) -> Capacity {
        // Arcs of the source may lead to one merged node, so its capacity is used up as they come.
        let (mut flow, mut used) = (attached[source], Vec::new());
        for &arc in &self.arcs_at[source] {
            let via = self.head[arc];
            if via != sink && via != source {
                let amount = self.capacity(arc).min(attached[via]);
                attached[via] -= amount;
                flow += amount;
                used.push((via, amount));
            }
        }
        for (via, amount) in used {
            attached[via] += amount;
        }
        flow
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
                self.place[node] = UNREACHED;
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
        debug_assert!(self.room[arc] >= 0);
        debug_assert!(self.room[arc ^ 1] >= 0);
    }

    /// Searches outwards for arcs into the sink, until they have room for `wanted` or the tree has
    /// doubled since the first.
    fn explore(&mut self, source: usize, sink: usize, mut wanted: Capacity) -> Tree {
        let mut tree =
            Tree { nodes: vec![source], reached_by: vec![usize::MAX], last_arcs: Vec::new() };
        self.place[source] = 0;
        let (mut visited, mut limit) = (0, usize::MAX);
        while wanted > 0 && visited < tree.nodes.len().min(limit) {
            for &arc in &self.arcs_at[tree.nodes[visited]] {
                let (to, room) = (self.head[arc], self.room[arc]);
                if room > 0 && to == sink {
                    tree.last_arcs.push(arc);
                    wanted -= room;
                    limit = limit.min(2 * tree.nodes.len());
                } else if room > 0 && self.place[to] == UNREACHED {
                    self.place[to] = tree.nodes.len() as u32;
                    tree.reached_by.push(arc);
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
        // By place: what each branch can pass to the sink, and what it is given. Most pass nothing.
        let (mut can_pass, mut given) = (vec![0; tree.nodes.len()], vec![0; tree.nodes.len()]);
        let tail = |network: &Self, arc: usize| network.place[network.head[arc ^ 1]] as usize;
        for &arc in &tree.last_arcs {
            can_pass[tail(self, arc)] += self.room[arc];
        }
        let mut branches = Vec::new();
        for place in (1..tree.nodes.len()).rev() {
            if can_pass[place] > 0 {
                let arc = tree.reached_by[place];
                can_pass[place] = self.room[arc].min(can_pass[place]);
                can_pass[tail(self, arc)] += can_pass[place];
                branches.push((arc, Some(place)));
            }
        }
        let total = wanted.min(can_pass[0]);
        given[0] = total;
        let into_sink = tree.last_arcs.iter().map(|&arc| (arc, None));
        for (arc, to) in branches.into_iter().rev().chain(into_sink) {
            let (from, most) = (tail(self, arc), to.map_or(self.room[arc], |to| can_pass[to]));
            let amount = most.min(given[from]);
            if amount > 0 {
                given[from] -= amount;
                self.send(arc, amount);
                pushed.push((arc, amount));
            }
            if let Some(to) = to {
                given[to] = amount;
            }
        }
        debug_assert!(given.iter().all(|&left| left == 0));
        total
    }
}
