//! Whole flows of least cost: matchings in which a node takes several partners.

mod bulk;
mod residual;

use std::ops::RangeInclusive;

use residual::Residual;

use crate::Error;

/// Bounds up to this size leave room to add up millions of them.
const MAX_FLOW: i64 = 1 << 60;

/// A network in which each arc carries a whole amount within its bounds, and each node passes on
/// what it gets.
///
/// It keeps its flow and its dual variables, so solving again after a small change costs little more
/// than a pass over the arcs. Each
/// shortest path takes O(m log n) time, and carries at least one of the units that are out of place.
///
/// ```
/// use matching_core::Circulation;
///
/// // Three units must go from node 0 to node 1, and there are two ways back.
/// let mut network = Circulation::new(2, [(0, 1), (1, 0), (1, 0)])?;
/// network.set(0, 3..=3, 0.0)?;
/// network.set(1, 0..=2, 1.0)?;
/// network.set(2, 0..=9, 5.0)?;
/// assert!(network.solve());
/// assert_eq!(network.flows(), [3, 2, 1]);
/// # Ok::<(), matching_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Circulation {
    arcs: Vec<Arc>,
    flows: Vec<i64>,
    residual: Residual,
}

#[derive(Debug, Clone, Copy)]
struct Arc {
    from: u32,
    to: u32,
    least: i64,
    most: i64,
    cost: f64,
}

impl Arc {
    fn is_free(&self) -> bool {
        self.least < self.most
    }
}

impl Circulation {
    /// A network of `(from, to)` arcs, numbered in order, none of which may carry anything yet.
    ///
    /// # Errors
    /// If an arc ends outside the nodes, or they are too many.
    pub fn new(
        nodes: usize,
        arcs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        if nodes >= u32::MAX as usize {
            return Err(Error::TooManyNodes { nodes });
        }
        let mut listed = Vec::new();
        for (u, v) in arcs {
            if u.max(v) >= nodes {
                return Err(Error::NodeOutOfRange { u, v, nodes });
            }
            listed.push(Arc { from: u as u32, to: v as u32, least: 0, most: 0, cost: 0.0 });
        }
        Ok(Self { flows: vec![0; listed.len()], arcs: listed, residual: Residual::new(nodes) })
    }

    /// Sets what an arc may carry, and the cost of each unit.
    ///
    /// # Errors
    /// If there is no such arc, the range is empty or beyond ±2⁶⁰, or the cost is beyond ±1e280.
    pub fn set(
        &mut self,
        arc: usize,
        carries: RangeInclusive<i64>,
        cost: f64,
    ) -> Result<(), Error> {
        let (least, most) = carries.into_inner();
        Error::check_setting(arc < self.arcs.len(), "the arc", arc, "one of the network's")?;
        let valid = -MAX_FLOW <= least && least <= most && most <= MAX_FLOW;
        Error::check_setting(valid, "the range", least..=most, "not empty, and within 2^60")?;
        Error::check_setting(cost.abs() <= 1e280, "the cost", cost, "at most 1e280 in size")?;
        self.arcs[arc] = Arc { least, most, cost, ..self.arcs[arc] };
        Ok(())
    }

    /// Starts the next [`solve`](Self::solve) from these flows, one per arc, and from dual variables of 0.
    pub fn start_from(&mut self, flows: impl IntoIterator<Item = i64>) {
        for (flow, start) in self.flows.iter_mut().zip(flows) {
            *flow = start;
        }
        for node in &mut self.residual.nodes {
            node.price = 0.0;
        }
    }

    /// What each arc carries. This is a circulation only after a `solve` that succeeds.
    pub fn flows(&self) -> &[i64] {
        &self.flows
    }

    /// Finds the circulation of least cost. Says whether the bounds allow any.
    pub fn solve(&mut self) -> bool {
        self.solve_until(&|| false)
    }

    /// As [`solve`](Self::solve), but gives up and returns `false` soon after `stop` says so.
    pub fn solve_until(&mut self, stop: &dyn Fn() -> bool) -> bool {
        self.residual.load(&self.arcs, &mut self.flows);
        let is_balanced = self.residual.balance(stop);
        self.residual.store(&self.arcs, &mut self.flows);
        is_balanced
    }

    /// Sets the dual variable of a node, from which the next `solve` starts.
    pub(crate) fn set_price(&mut self, node: usize, price: f64) {
        self.residual.nodes[node].price = price;
    }
}
