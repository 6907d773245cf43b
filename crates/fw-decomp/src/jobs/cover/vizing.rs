//! Colours the edges of any graph with at most one colour more than its largest degree, by the fans
//! and paths of Misra and Gries (1992).

use std::collections::BTreeMap;

use crate::model::{Link, Mix, Problem};
use crate::search::Interrupt;

/// For each node, its link of each colour.
struct Colouring(Vec<BTreeMap<usize, Link>>);

/// A term for each colour, as long as its largest demand. `None` if it is interrupted.
pub(crate) fn cover(problem: &Problem, interrupt: Interrupt<'_>) -> Option<Mix> {
    let demand = |edge: u32| problem.demand()[edge as usize];
    let mut heaviest_first: Vec<u32> = (0..problem.edges() as u32).collect();
    heaviest_first.sort_by(|&a, &b| demand(b).total_cmp(&demand(a)));
    let mut colouring = Colouring(vec![BTreeMap::new(); problem.nodes()]);
    for edge in heaviest_first {
        if interrupt.is_due() {
            return None;
        }
        let (u, v) = problem.ends(edge);
        colouring.insert(u, Link { node: v as u32, edge });
    }
    let mut sets = vec![Vec::new(); problem.largest_degree() + 1];
    for (node, links) in colouring.0.iter().enumerate() {
        for (&colour, link) in links.iter().filter(|(_, link)| node < link.node as usize) {
            sets[colour].push(link.edge);
        }
    }
    let longest = |set: &Vec<u32>| set.iter().map(|&edge| demand(edge)).fold(0.0, f64::max);
    Some(Mix { weights: sets.iter().map(longest).collect(), sets })
}

impl Colouring {
    fn first_free(&self, node: usize) -> usize {
        self.0[node].keys().enumerate().take_while(|&(place, &colour)| place == colour).count()
    }

    fn is_free(&self, node: u32, colour: usize) -> bool {
        !self.0[node as usize].contains_key(&colour)
    }

    fn paint(&mut self, node: usize, link: Link, colour: usize) {
        debug_assert!(self.is_free(node as u32, colour) && self.is_free(link.node, colour));
        self.0[node].insert(colour, link);
        self.0[link.node as usize].insert(colour, Link { node: node as u32, edge: link.edge });
    }

    fn strip(&mut self, node: usize, colour: usize) -> Option<Link> {
        let link = self.0[node].remove(&colour)?;
        self.0[link.node as usize].remove(&colour);
        Some(link)
    }

    /// Swaps two colours along the path that leaves `node` by the first of them.
    fn invert(&mut self, mut node: usize, mut colours: [usize; 2]) {
        let mut path = Vec::new();
        while let Some(link) = self.strip(node, colours[0]) {
            path.push((node, link, colours[1]));
            node = link.node as usize;
            colours.reverse();
        }
        for (node, link, colour) in path {
            self.paint(node, link, colour);
        }
    }

    fn insert(&mut self, hub: usize, new: Link) {
        // Each blade of the fan has a colour that is free at the far end of the one before.
        let mut fan = vec![new];
        let wanted = loop {
            let free = self.first_free(fan[fan.len() - 1].node as usize);
            match self.0[hub].get(&free) {
                Some(blade) if !fan.contains(blade) => fan.push(*blade),
                _ => break free,
            }
        };
        self.invert(hub, [wanted, self.first_free(hub)]);
        for (place, &blade) in fan.iter().enumerate() {
            if self.is_free(blade.node, wanted) {
                return self.paint(hub, blade, wanted);
            }
            let next = self.0[hub].iter().find(|(_, link)| Some(*link) == fan.get(place + 1));
            let Some((&colour, _)) = next else { return };
            self.strip(hub, colour);
            self.paint(hub, blade, colour);
        }
    }
}

#[cfg(test)]
mod tests {
    use matching_core::Demand;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn every_edge_gets_one_colour_that_its_neighbours_lack() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
        for _ in 0..1000 {
            let nodes = rng.random_range(2..16);
            let pairs = (0..nodes).flat_map(|u| (0..u).map(move |v| (u, v)));
            let edges = pairs.map(|(u, v)| (u, v, rng.random_range(0..6).into()));
            let problem = Problem::new(&Demand::from_edges(nodes, edges).unwrap()).unwrap();
            let mix = cover(&problem, Interrupt::default()).unwrap();
            assert_eq!(
                (mix.unseated(problem.edges()), mix.sets.concat().len()),
                (0, problem.edges())
            );
            for set in &mix.sets {
                let used = problem.loads(|edge| i64::from(set.contains(&(edge as u32))));
                assert!(used.iter().all(|&edges| edges <= 1));
            }
        }
    }
}
