//! For sparse demands: re-solves a whole spanning forest at once, by dynamic programming.
//!
//! With the weights fixed, each edge picks a set of terms, and edges that meet must pick disjoint
//! sets. On a forest that is solved from the leaves up. A few such passes, with the weights
//! re-fitted between them, settle any weights into a local optimum, so the search can range over
//! weights alone.

use rand::RngExt;

use crate::jobs::schedule::subsets::{Subset, Subsets, Terms, members, to_mix};
use crate::model::{Link, Mix, Problem, Rng, Work};
use crate::weights::{ActiveSet, WeightProblem};

/// Listing every subset of more terms than this takes too long.
pub(super) const MAX_TERMS: usize = 13;
/// The most ways kept for a node's children to share the terms.
const WAYS: usize = 40;
const END: u32 = u32::MAX;
/// What a pass costs for each edge, and for each subset of the terms.
const EDGE_WORK: Work = 900.0;
const SUBSET_WORK: Work = 12.0;

/// A spanning forest, and what lies outside it.
struct Spanning {
    /// The nodes, each after its parent.
    order: Vec<Visit>,
    /// Per node, the terms of its edges outside the forest.
    fixed: Vec<Terms>,
}

#[derive(Clone, Copy)]
struct Visit {
    node: usize,
    /// The link to its parent.
    up: Option<Link>,
}

/// One way to serve the edges below a node.
#[derive(Debug, Clone, Copy)]
struct Way {
    /// The terms that it uses at the node.
    terms: Terms,
    cost: f64,
    /// Its entry in `Forest::choices`.
    choice: u32,
}

/// One edge's terms, and where to find the choices below it and beside it.
#[derive(Debug, Clone, Copy)]
struct Choice {
    edge: u32,
    terms: Terms,
    below: u32,
    beside: u32,
}

pub(super) struct Forest<'a> {
    problem: &'a Problem,
    pub weights: Vec<f64>,
    /// Per edge, the terms that serve it.
    pub chosen: Vec<Terms>,
    subsets: Subsets,
    ways: Vec<Vec<Way>>,
    choices: Vec<Choice>,
    solver: ActiveSet,
    fit: WeightProblem,
}

impl<'a> Forest<'a> {
    pub fn new(problem: &'a Problem, mix: &Mix) -> Self {
        let mut chosen = vec![0; problem.edges()];
        for (term, set) in mix.sets.iter().enumerate() {
            for &edge in set {
                chosen[edge as usize] |= 1 << term;
            }
        }
        Self {
            problem,
            weights: mix.weights.clone(),
            chosen,
            subsets: Subsets::default(),
            ways: vec![Vec::new(); problem.nodes()],
            choices: Vec::new(),
            solver: ActiveSet::new(),
            fit: WeightProblem::zeros(mix.len()),
        }
    }

    pub fn pass_work(problem: &Problem, terms: usize) -> Work {
        EDGE_WORK * problem.edges() as f64 + SUBSET_WORK * f64::from(1 << terms)
    }

    pub fn to_mix(&self) -> Mix {
        to_mix(&self.weights, &self.chosen)
    }

    fn residual(&self, edge: usize) -> f64 {
        self.problem.demand()[edge]
            - members(self.chosen[edge]).map(|term| self.weights[term]).sum::<f64>()
    }

    /// Re-solves one forest and re-fits the weights. Returns the sum of squared residuals.
    pub fn pass(&mut self, rng: &mut Rng) -> f64 {
        self.subsets.rebuild(&self.weights, f64::INFINITY, u32::MAX);
        let Spanning { order, fixed } = self.spanning_forest(rng);
        self.choices.clear();
        for ways in &mut self.ways {
            ways.clear();
            ways.push(Way { terms: 0, cost: 0.0, choice: END });
        }
        let (mut options, mut merged, mut pending) = (Vec::new(), Vec::new(), Vec::new());
        for &Visit { node, up } in order.iter().rev() {
            let Some(Link { node: parent, edge }) = up else {
                pending.extend(
                    self.ways[node]
                        .iter()
                        .min_by(|a, b| a.cost.total_cmp(&b.cost))
                        .map(|way| way.choice),
                );
                continue;
            };
            let parent = parent as usize;
            self.list_options(edge, node, fixed[node] | fixed[parent], &mut options);
            self.merge(parent, edge, &options, &mut merged);
        }
        while let Some(index) = pending.pop() {
            if let Some(&Choice { edge, terms, below, beside }) = self.choices.get(index as usize) {
                self.chosen[edge as usize] = terms;
                pending.extend([below, beside]);
            }
        }
        self.refit();
        (0..self.chosen.len()).map(|edge| self.residual(edge).powi(2)).sum()
    }

    /// A random forest that favours badly served edges.
    fn spanning_forest(&self, rng: &mut Rng) -> Spanning {
        let problem = self.problem;
        let urgency = |edge: usize| {
            ((self.residual(edge).abs() as f32 + 1e-30) * rng.random::<f32>().powi(3)).to_bits()
        };
        let mut edges: Vec<(u32, u32)> = (0..problem.edges()).map(urgency).zip(0..).collect();
        edges.sort_unstable();
        let mut leader: Vec<usize> = (0..problem.nodes()).collect();
        let (mut inside, mut fixed) = (vec![false; problem.edges()], vec![0; problem.nodes()]);
        for &(_, edge) in edges.iter().rev() {
            let (u, v) = problem.ends(edge);
            let [a, b] = [u, v].map(|mut node| {
                while leader[node] != node {
                    (leader[node], node) = (leader[leader[node]], leader[node]);
                }
                node
            });
            (leader[a], inside[edge as usize]) = (b, a != b);
            if a == b {
                fixed[u] |= self.chosen[edge as usize];
                fixed[v] |= self.chosen[edge as usize];
            }
        }
        let mut order: Vec<_> = (0..problem.nodes())
            .filter(|&node| leader[node] == node)
            .map(|node| Visit { node, up: None })
            .collect();
        let mut visited = 0;
        while let Some(&Visit { node, .. }) = order.get(visited) {
            visited += 1;
            for &Link { node: child, edge } in &problem.stars[node] {
                if std::mem::take(&mut inside[edge as usize]) {
                    order.push(Visit {
                        node: child as usize,
                        up: Some(Link { node: node as u32, edge }),
                    });
                }
            }
        }
        debug_assert_eq!(order.len(), problem.nodes());
        Spanning { order, fixed }
    }

    /// The sets nearest to an edge's demand, each with the best way to serve what is below it.
    /// The empty set is always among them, so there is always a solution.
    fn list_options(&self, edge: u32, child: usize, taken: Terms, options: &mut Vec<Way>) {
        let demand = self.problem.demand()[edge as usize];
        let (lower, upper) =
            self.subsets.list[1..].split_at(self.subsets.place_of(demand).max(1) - 1);
        let (free, count) =
            (|subset: &&Subset| subset.terms & taken == 0, self.weights.len() / 2 + 2);
        let near = lower
            .iter()
            .rev()
            .filter(free)
            .take(count)
            .chain(upper.iter().filter(free).take(count));
        options.clear();
        for &Subset { total, terms } in near.chain(&self.subsets.list[..1]) {
            let (mut cost, mut choice) = (f64::INFINITY, END);
            for way in &self.ways[child] {
                if way.terms & terms == 0 && way.cost < cost {
                    (cost, choice) = (way.cost, way.choice);
                }
            }
            options.push(Way { terms, cost: cost + (demand - total).powi(2), choice });
        }
    }

    fn merge(&mut self, parent: usize, edge: u32, options: &[Way], merged: &mut Vec<Way>) {
        merged.clear();
        for way in &self.ways[parent] {
            for option in options.iter().filter(|option| option.terms & way.terms == 0) {
                merged.push(Way {
                    terms: way.terms | option.terms,
                    cost: way.cost + option.cost,
                    choice: self.choices.len() as u32,
                });
                self.choices.push(Choice {
                    edge,
                    terms: option.terms,
                    below: option.choice,
                    beside: way.choice,
                });
            }
        }
        if merged.len() > WAYS {
            merged.select_nth_unstable_by(WAYS, |a, b| {
                (a.terms != 0).cmp(&(b.terms != 0)).then(a.cost.total_cmp(&b.cost))
            });
            merged.truncate(WAYS);
        }
        std::mem::swap(&mut self.ways[parent], merged);
    }

    fn refit(&mut self) {
        self.fit.clear();
        let mut sharing = Vec::new();
        for (&terms, &demand) in self.chosen.iter().zip(self.problem.demand()) {
            sharing.clear();
            sharing.extend(members(terms));
            self.fit.add_edge(&sharing, demand);
        }
        self.solver.minimise(&self.fit, &mut self.weights);
    }
}
