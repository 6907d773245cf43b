//! What is left to peel, and how long each edge and each idle node would let the next term run.

use super::Rule;
use crate::model::{Link, Problem, Remainder};

/// An open edge as one of its ends sees it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub left: i64,
    pub link: Link,
}

impl Entry {
    fn key(&self) -> (i64, u32) {
        (self.left, self.link.edge)
    }
}

pub(super) struct Open<'a> {
    problem: &'a Problem,
    pub rule: Rule,
    pub horizon: i64,
    /// The next term is no longer than this. It falls until every node is served or can wait.
    pub limit: i64,
    pub left: Vec<i64>,
    /// The edges that are not finished: their number, and those of each node, largest last.
    pub edges: usize,
    pub stars: Vec<Vec<Entry>>,
    /// Per node, its load and a delay for each of its open edges.
    needs: Vec<i64>,
    /// Per node, the open edges that it owns. An edge belongs to its end of larger degree.
    pub owned: Vec<u32>,
}

impl<'a> Open<'a> {
    pub fn new(problem: &'a Problem, start: &Remainder, rule: Rule) -> Self {
        let open_part = |&amount: &i64| if amount > rule.tolerance { amount } else { 0 };
        let left = Vec::from_iter(start.amounts.iter().map(open_part));
        let (mut stars, mut needs) = (Vec::new(), Vec::new());
        for links in &problem.stars {
            let entries = links.iter().map(|&link| Entry { left: left[link.edge as usize], link });
            let mut star = Vec::with_capacity(links.len());
            star.extend(entries.filter(|entry| entry.left > 0));
            star.sort_unstable_by_key(Entry::key);
            needs.push(star.iter().map(|entry| entry.left + rule.delay).sum());
            stars.push(star);
        }
        let mut owned = vec![0; problem.nodes()];
        for edge in (0..left.len()).filter(|&edge| left[edge] > 0) {
            owned[owner(problem, edge as u32)] += 1;
        }
        let edges = owned.iter().map(|&count| count as usize).sum();
        let (horizon, limit) = (start.horizon, i64::MAX);
        Self { problem, rule, horizon, limit, left, edges, stars, needs, owned }
    }

    pub fn ends(&self, edge: u32) -> [u32; 2] {
        <[usize; 2]>::from(self.problem.ends(edge)).map(|node| node as u32)
    }

    pub fn need(&self, node: u32) -> i64 {
        self.needs[node as usize]
    }

    pub fn slack(&self, node: u32) -> i64 {
        self.horizon - self.need(node)
    }

    /// How long a node may stay connected to an edge that is served.
    #[inline]
    pub fn leeway(&self, node: u32) -> i64 {
        let Some(reserve) = self.rule.reserve else { return self.rule.overrun };
        let kept = reserve * self.stars[node as usize].len() as i64;
        self.rule.overrun + (self.slack(node) - kept).max(0)
    }

    /// The longest term that may leave a node idle.
    #[inline]
    pub fn idle_width(&self, node: u32) -> i64 {
        let is_done = self.need(node) == 0;
        if is_done { i64::MAX } else { self.slack(node) + self.rule.overrun - self.rule.delay }
    }

    /// The longest term that may hold this edge of a node.
    pub fn width(&self, node: u32, link: Link) -> i64 {
        match self.left[link.edge as usize] {
            0 => 0,
            left => left + self.leeway(node).min(self.leeway(link.node)),
        }
    }

    pub fn largest_left(&self, node: u32) -> i64 {
        self.stars[node as usize].last().map_or(0, |entry| entry.left)
    }

    /// No term can be longer than this, by what one node can do.
    pub fn widest_option(&self, node: u32) -> i64 {
        self.idle_width(node).max(self.largest_left(node) + self.leeway(node))
    }

    /// A node's edges that are wide enough for its own leeway, by what they waste: those that the
    /// term would finish with little to spare, those that it would split, and those that it would
    /// finish long before its end. With them comes the most that any narrower edge could allow.
    #[inline]
    pub fn options(&self, node: u32) -> (impl Iterator<Item = &Entry>, i64) {
        let (star, leeway) = (&self.stars[node as usize][..], self.leeway(node));
        let (finished, split) = split_before(star, self.limit + self.rule.tolerance + 1);
        let (loose, snug) = split_before(finished, self.limit - self.rule.overrun);
        let (narrow, loose) = split_before(loose, self.limit - leeway);
        let narrower = narrow.last().map_or(0, |entry| entry.left + leeway);
        (snug.iter().rev().chain(split).chain(loose.iter().rev()), narrower)
    }

    pub fn serve(&mut self, edge: u32, ticks: i64) {
        let before = self.left[edge as usize];
        let after = if before - ticks > self.rule.tolerance { before - ticks } else { 0 };
        self.left[edge as usize] = after;
        for node in <[usize; 2]>::from(self.problem.ends(edge)) {
            let star = &mut self.stars[node];
            let from = place_from_end(star, |entry| entry.key() < (before, edge));
            let entry = Entry { left: after, ..star[from] };
            if after == 0 {
                star.remove(from);
                self.needs[node] -= before + self.rule.delay;
            } else {
                let to = place_from_end(&star[..from], |other| other.key() < entry.key());
                star.copy_within(to..from, to + 1);
                star[to] = entry;
                self.needs[node] -= ticks;
            }
        }
        if after == 0 {
            self.edges -= 1;
            self.owned[owner(self.problem, edge)] -= 1;
        }
    }
}

fn owner(problem: &Problem, edge: u32) -> usize {
    let (u, v) = problem.ends(edge);
    if problem.stars[u].len() >= problem.stars[v].len() { u } else { v }
}

/// The entries with less than `left`, and the rest.
#[inline]
fn split_before(star: &[Entry], left: i64) -> (&[Entry], &[Entry]) {
    star.split_at(place_from_end(star, |entry| entry.left < left))
}

/// As `partition_point`, in doubling steps from the end, near which a term's edges are.
#[inline]
fn place_from_end(star: &[Entry], is_before: impl Fn(&Entry) -> bool) -> usize {
    let (mut end, mut step) = (star.len(), 4);
    while end > step && !is_before(&star[end - step]) {
        (end, step) = (end - step, 2 * step);
    }
    let start = end.saturating_sub(step);
    start + star[start..end].partition_point(is_before)
}
