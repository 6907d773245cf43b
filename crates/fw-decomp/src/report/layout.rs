//! Which nodes to draw, and where.

use std::collections::HashMap;
use std::f64::consts::TAU;

use super::svg::Point;
use crate::Demand;

/// More nodes than this cannot be told apart on a page.
const MAX_NODES: usize = 200;

pub struct View {
    /// The nodes shown, in ascending order.
    pub nodes: Vec<usize>,
    pub shape: Shape,
}

pub enum Shape {
    /// A point in the unit square for each node shown.
    Points(Vec<Point>),
    /// A matrix, or a graph too dense for lines.
    Matrix(Grid),
}

/// The first `rows` nodes shown run down the side, and those from `first_column` along the top.
pub struct Grid {
    pub rows: usize,
    pub first_column: usize,
}

impl Grid {
    /// The row and column of an edge between two places: twice, if the matrix is symmetric.
    pub fn cells(&self, u: usize, v: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        [(u, v - self.first_column), (v, u)].into_iter().take(if self.first_column == 0 {
            2
        } else {
            1
        })
    }
}

/// In ascending order.
pub fn shown_nodes(demand: &Demand) -> Vec<usize> {
    if demand.node_count() <= MAX_NODES {
        (0..demand.node_count()).collect()
    } else {
        around_busiest(demand)
    }
}

impl View {
    pub fn new(demand: &Demand) -> Self {
        let nodes = shown_nodes(demand);
        let place = |node: usize| nodes.binary_search(&node).ok();
        let edges = demand.graph().edges().iter().filter_map(|&(u, v)| place(u).zip(place(v)));
        let edges: Vec<_> = edges.collect();
        let count = nodes.len();
        let shape = match demand.sides().map(|(rows, _)| nodes.partition_point(|&node| node < rows))
        {
            Some(rows) => Shape::Matrix(Grid { rows, first_column: rows }),
            None if count <= 10 || (count <= 24 && edges.len() > 2 * count) => {
                Shape::Points(circle(count))
            }
            None if edges.len() > 4 * count => Shape::Matrix(Grid { rows: count, first_column: 0 }),
            None => Shape::Points(spread(count, &edges)),
        };
        Self { nodes, shape }
    }

    /// The edges shown, as the places of their ends and their demand in the user's units.
    pub fn edges(&self, demand: &Demand) -> impl Iterator<Item = (usize, usize, f64)> {
        let edges = demand.graph().weighted_edges();
        edges.filter_map(|(u, v, share)| {
            Some((self.place(u)?, self.place(v)?, share * demand.horizon()))
        })
    }

    pub fn place(&self, node: usize) -> Option<usize> {
        self.nodes.binary_search(&node).ok()
    }
}

/// A breadth-first patch around the busiest node, and then around the next if room is left.
fn around_busiest(demand: &Demand) -> Vec<usize> {
    let mut stars = HashMap::<usize, (f64, Vec<usize>)>::new();
    for (from, to, weight) in
        demand.graph().weighted_edges().flat_map(|(u, v, w)| [(u, v, w), (v, u, w)])
    {
        let star = stars.entry(from).or_default();
        star.0 += weight;
        star.1.push(to);
    }
    let mut busiest: Vec<usize> = stars.keys().copied().collect();
    busiest.sort_by(|a, b| stars[b].0.total_cmp(&stars[a].0).then(a.cmp(b)));
    let (mut nodes, mut visited) = (Vec::new(), 0);
    while nodes.len() < MAX_NODES.min(stars.len()) {
        let next = nodes.get(visited).map_or(&busiest, |node| &stars[node].1);
        // Half the room at most for one node's partners, so that a dense matrix shows both sides.
        let room =
            if visited < nodes.len() { (MAX_NODES - nodes.len()).min(MAX_NODES / 2) } else { 1 };
        visited += usize::from(visited < nodes.len());
        nodes.extend(Vec::from_iter(
            next.iter().copied().filter(|node| !nodes.contains(node)).take(room),
        ));
    }
    nodes.sort_unstable();
    nodes
}

fn circle(count: usize) -> Vec<Point> {
    let turns = (0..count).map(|index| (TAU * index as f64 / count as f64).sin_cos());
    turns.map(|(sin, cos)| (0.5 + 0.5 * sin, 0.5 - 0.5 * cos)).collect()
}

/// Places nodes so that distances on the page follow distances in the graph: each pair in turn is
/// pulled toward its right length, ever more gently (Zheng, Pawar and Goodman, 2018).
fn spread(count: usize, edges: &[(usize, usize)]) -> Vec<Point> {
    let mut hops = vec![vec![f64::INFINITY; count]; count];
    for &(u, v) in edges {
        (hops[u][v], hops[v][u]) = (1.0, 1.0);
    }
    for via in 0..count {
        for (u, v) in (0..count).flat_map(|u| (0..count).map(move |v| (u, v))) {
            hops[u][v] = hops[u][v].min(hops[u][via] + hops[via][v]);
        }
    }
    let longest = hops
        .iter()
        .flatten()
        .filter(|hops| hops.is_finite())
        .fold(2.0, |most, &hops| hops.max(most));
    let mut pairs: Vec<_> = (0..count).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
    let mut points = circle(count);
    for round in 0..40u32 {
        let strength =
            (longest + 1.0).powi(2) * (0.02 / longest.powi(2)).powf(f64::from(round) / 39.0);
        pairs.sort_by_cached_key(|&(u, v)| {
            matching_core::derive_seed(round.into(), (u * count + v) as u64)
        });
        for &(u, v) in &pairs {
            let (wanted, dx, dy) = (
                hops[u][v].min(longest + 1.0),
                points[u].0 - points[v].0,
                points[u].1 - points[v].1,
            );
            let pull = (strength / wanted.powi(2)).min(1.0)
                * (1.0 - wanted / dx.hypot(dy).max(1e-6))
                / 2.0;
            points[u] = (points[u].0 - pull * dx, points[u].1 - pull * dy);
            points[v] = (points[v].0 + pull * dx, points[v].1 + pull * dy);
        }
    }
    let range = |axis: fn(&Point) -> f64| {
        points.iter().map(axis).fold((f64::MAX, f64::MIN), |(lo, hi), x| (lo.min(x), hi.max(x)))
    };
    let ((left, right), (top, bottom)) = (range(|point| point.0), range(|point| point.1));
    let size = (right - left).max(bottom - top);
    points
        .iter()
        .map(|(x, y)| {
            (0.5 + (x - (left + right) / 2.0) / size, 0.5 + (y - (top + bottom) / 2.0) / size)
        })
        .collect()
}
