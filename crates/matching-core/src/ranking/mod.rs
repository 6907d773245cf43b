//! Matchings from the best down.
//!
//! In a matrix, a matching falls short of the best by at least the reduced cost of each of its edges.
//! So those that lose little use only edges of low reduced cost, and only such as lie on alternating
//! cycles. They are ranked in that small graph, which grows whenever they run out.

mod parts;

use std::collections::HashSet;

use parts::Ranking;

use crate::{Aim, Graph, Matching};

/// The first graph has this many edges beyond those of no reduced cost, and each next one this many
/// times more.
const FIRST_EXTRA_EDGES: usize = 32;
const GROWTH: usize = 2;
/// A reduced cost or a loss is known to within this part of the largest dual variable, for each row.
const ROUNDING: f64 = 1e-13;

pub(crate) fn ranked(graph: &Graph, aim: Aim) -> impl Iterator<Item = Matching> + '_ {
    let (mut duals, mut listed) = (None, HashSet::new());
    let mut current: Option<(Ranking, f64)> = None;
    std::iter::from_fn(move || {
        loop {
            let duals: &mut Option<Duals> = duals.get_or_insert_with(|| Duals::of(graph, aim));
            let (ranking, most_loss) = current.get_or_insert_with(|| {
                match duals.as_mut().and_then(|duals| duals.next_ranking(graph, aim)) {
                    Some(narrowed) => narrowed,
                    None => (Ranking::new(graph.clone(), aim, Vec::new()), f64::INFINITY),
                }
            });
            let next = ranking.next();
            let loss = |matching: &Matching| {
                Some(duals.as_ref()?.gain - aim.sign() * graph.weight_of(matching)?)
            };
            if *most_loss < f64::INFINITY
                && next.as_ref().and_then(loss).is_none_or(|loss| loss > *most_loss)
            {
                current = None;
            } else if next.as_ref().is_none_or(|matching| listed.insert(matching.clone())) {
                return next;
            }
        }
    })
}

/// The best assignment, and each way to depart from it with its reduced cost.
struct Duals {
    gain: f64,
    best: Vec<usize>,
    /// Per edge. Taking an edge leads from its row to its column, and leaving one leads back.
    reduced: Vec<f64>,
    /// The arcs by which a node becomes idle or busy, to and from the hubs after the last node.
    idling: Vec<(usize, usize, f64)>,
    rounding: f64,
    extra_edges: usize,
}

impl Duals {
    fn of(graph: &Graph, aim: Aim) -> Option<Self> {
        let (rows, assignment) = graph.assignment(aim)?;
        let prices = assignment.row_prices().iter().chain(assignment.column_prices());
        let prices = Vec::from_iter(prices.map(|price| aim.sign() * price));
        let reduced =
            graph.weighted_edges().map(|(u, v, w)| prices[u] + prices[v] - aim.sign() * w);
        let best =
            Vec::from_iter(assignment.pairs().filter_map(|(u, v)| graph.edge_index(u, rows + v)));
        let mut is_busy = vec![false; prices.len()];
        for (u, v) in best.iter().map(|&edge| graph.edges()[edge]) {
            (is_busy[u], is_busy[v]) = (true, true);
        }
        // With a fixed number of pairs a row can only hand over to a row, so each side has a hub.
        let (hub, is_free) = (prices.len(), aim == Aim::Heaviest);
        let least = |side: &[f64]| {
            if is_free { 0.0 } else { side.iter().copied().fold(f64::INFINITY, f64::min) }
        };
        let (least_row, least_column) = (least(&prices[..rows]), least(&prices[rows..]));
        let column_hub = hub + usize::from(!is_free);
        let idling = (0..prices.len()).map(|node| match (node < rows, is_busy[node]) {
            (true, true) => (node, hub, prices[node] - least_row),
            (true, false) => (hub, node, 0.0),
            (false, true) => (column_hub, node, prices[node] - least_column),
            (false, false) => (node, column_hub, 0.0),
        });
        let rounding =
            ROUNDING * rows as f64 * prices.iter().map(|price| price.abs()).fold(0.0, f64::max);
        let gain = aim.sign() * assignment.total();
        let is_sound = gain.is_finite()
            && rounding.is_finite()
            && prices.iter().all(|price| price.is_finite());
        let (reduced, idling) = (reduced.collect(), idling.collect());
        is_sound.then_some(Self {
            gain,
            best,
            reduced,
            idling,
            rounding,
            extra_edges: FIRST_EXTRA_EDGES,
        })
    }

    /// A ranking that is right up to the loss that comes with it. `None` once that needs most edges.
    fn next_ranking(&mut self, graph: &Graph, aim: Aim) -> Option<(Ranking, f64)> {
        let mut costly =
            Vec::from_iter(self.reduced.iter().copied().filter(|&cost| cost > self.rounding));
        if self.extra_edges >= costly.len() {
            return None;
        }
        let most_loss = *costly.select_nth_unstable_by(self.extra_edges, f64::total_cmp).1;
        self.extra_edges *= GROWTH;
        let is_cheap = |cost: f64| cost <= most_loss + self.rounding;
        let is_best = |edge: &usize| self.best.binary_search(edge).is_ok();
        let cheap = (0..graph.edge_count()).filter(|&edge| is_cheap(self.reduced[edge]));
        let others = Vec::from_iter(cheap.filter(|edge| !is_best(edge)));
        let mut arcs = Vec::from_iter(others.iter().map(|&edge| graph.edges()[edge]));
        arcs.extend(self.best.iter().map(|&edge| (graph.edges()[edge].1, graph.edges()[edge].0)));
        arcs.extend(self.idling.iter().filter(|arc| is_cheap(arc.2)).map(|arc| (arc.0, arc.1)));
        let is_live = near_cycles(graph.node_count() + 2, arcs);
        let may_change =
            |&&edge: &&usize| is_live[graph.edges()[edge].0] && is_live[graph.edges()[edge].1];
        let kept = others.iter().filter(may_change).chain(&self.best);
        let kept =
            kept.map(|&edge| (graph.edges()[edge].0, graph.edges()[edge].1, graph.weights()[edge]));
        let small = Graph::from_edges(graph.node_count(), kept).ok()?;
        let fixed =
            self.best.iter().filter(|edge| !may_change(edge)).map(|&edge| graph.edges()[edge]);
        let fixed = fixed.filter_map(|(u, v)| small.edge_index(u, v)).collect();
        Some((Ranking::new(small, aim, fixed), most_loss))
    }
}

/// The nodes that are left when those with no way in or no way out are taken away, again and again.
fn near_cycles(nodes: usize, mut arcs: Vec<(usize, usize)>) -> Vec<bool> {
    loop {
        let (mut has_exit, mut has_entry) = (vec![false; nodes], vec![false; nodes]);
        for &(from, to) in &arcs {
            (has_exit[from], has_entry[to]) = (true, true);
        }
        let before = arcs.len();
        arcs.retain(|&(from, to)| has_entry[from] && has_exit[to]);
        if arcs.len() == before {
            return has_exit;
        }
    }
}
