//! Empties the last colours of an edge colouring, one edge at a time.
//!
//! The fans of Misra and Gries (1992) always reach one colour more than the largest degree. Whether
//! the largest degree itself is enough is NP-hard to tell, so a short random walk tries for that.

use std::collections::BTreeMap;

use rand::RngExt;

use crate::model::{EdgeSet, Link, Problem, Rng};
use crate::search::Interrupt;

/// The steps after which a walk gives up, so that a graph that needs the extra colour costs little.
const WALK_STEPS: usize = 200;

/// For each node, its link of each colour.
struct Colouring(Vec<BTreeMap<usize, Link>>);

/// The same edges in `colours` sets, which must be more than any degree. `None` if interrupted.
pub(super) fn by_fans(
    problem: &Problem,
    sets: &[EdgeSet],
    colours: usize,
    interrupt: Interrupt<'_>,
) -> Option<Vec<EdgeSet>> {
    recoloured(problem, sets, colours, interrupt, |colouring, node, link| {
        colouring.insert(node, link);
        true
    })
}

/// The same edges in as many sets as the largest degree, if the walks find a way.
pub(super) fn by_walks(
    problem: &Problem,
    sets: &[EdgeSet],
    rng: &mut Rng,
    interrupt: Interrupt<'_>,
) -> Option<Vec<EdgeSet>> {
    let colours = problem.largest_degree();
    // A matching has at most n/2 edges, so such a graph is overfull and needs one more colour.
    if problem.edges() > colours * (problem.nodes() / 2) {
        return None;
    }
    recoloured(problem, sets, colours, interrupt, |colouring, node, link| {
        colouring.walk(node, link, colours, rng, interrupt)
    })
}

/// Keeps the first `colours` sets. `place` finds room in them for each other edge, or says that it cannot.
fn recoloured(
    problem: &Problem,
    sets: &[EdgeSet],
    colours: usize,
    interrupt: Interrupt<'_>,
    mut place: impl FnMut(&mut Colouring, usize, Link) -> bool,
) -> Option<Vec<EdgeSet>> {
    let mut colouring = Colouring(vec![BTreeMap::new(); problem.nodes()]);
    for (colour, set) in sets.iter().enumerate() {
        if interrupt.is_due() {
            return None;
        }
        for &edge in set {
            let (u, v) = problem.ends(edge);
            let link = Link { node: v as u32, edge };
            if colour < colours {
                colouring.paint(u, link, colour);
            } else if !place(&mut colouring, u, link) {
                return None;
            }
        }
    }
    let mut sets = vec![Vec::new(); colours];
    for (node, links) in colouring.0.iter().enumerate() {
        for (&colour, link) in links.iter().filter(|(_, link)| node < link.node as usize) {
            sets[colour].push(link.edge);
        }
    }
    Some(sets)
}

impl Colouring {
    fn first_free(&self, node: usize) -> usize {
        self.0[node].keys().enumerate().take_while(|&(place, &colour)| place == colour).count()
    }

    fn is_free(&self, node: u32, colour: usize) -> bool {
        !self.0[node as usize].contains_key(&colour)
    }

    fn paint(&mut self, node: usize, link: Link, colour: usize) {
        debug_assert!(self.is_free(node as u32, colour));
        debug_assert!(self.is_free(link.node, colour));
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

    /// Swaps a Kempe chain so that both ends lack one colour. Where the chain joins the two ends, the
    /// edge takes a random colour from a neighbouring edge, which then looks for a colour in turn.
    fn walk(
        &mut self,
        mut node: usize,
        mut link: Link,
        colours: usize,
        rng: &mut Rng,
        interrupt: Interrupt<'_>,
    ) -> bool {
        for _ in 0..WALK_STEPS {
            if interrupt.is_due() {
                break;
            }
            let (far, mut colour) = (link.node as usize, self.first_free(node));
            self.invert(far, [colour, self.first_free(far)]);
            if !self.is_free(node as u32, colour) {
                colour = rng.random_range(0..colours);
                self.invert(node, [colour, self.first_free(node)]);
            }
            let evicted = self.strip(far, colour);
            self.paint(node, link, colour);
            let Some(next) = evicted else { return true };
            (node, link) = (far, next);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use matching_core::Demand;
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;

    use super::super::{cover, in_fewest_terms};
    use super::*;

    #[test]
    fn every_edge_gets_one_colour_that_its_neighbours_lack() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
        for _ in 0..1000 {
            let nodes = rng.random_range(2..16);
            let pairs = (0..nodes).flat_map(|u| (0..u).map(move |v| (u, v)));
            let edges = pairs.map(|(u, v)| (u, v, rng.random_range(0..6).into()));
            let problem = Problem::new(&Demand::from_edges(nodes, edges).unwrap()).unwrap();
            let mut mix = cover(&problem, problem.demand(), Interrupt::default());
            assert!(mix.len() <= problem.largest_degree() + usize::from(!problem.is_bipartite()));
            if let Some(fewer) = in_fewest_terms(&problem, &mix, &mut rng, Interrupt::default()) {
                assert_eq!(fewer.len(), problem.largest_degree());
                mix = fewer;
            }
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
