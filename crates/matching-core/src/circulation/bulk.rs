//! Sends along many paths for the cost of a few passes over the arcs.
//!
//! A search for one path reads every arc of the nodes that it passes, which is slow where a few nodes
//! have most of the arcs, as schools have among pupils. Here the prices are first set so that every
//! node lies on a path of no reduced cost, and then Dinic's blocking flow fills those paths.

use super::residual::{Residual, Step};

const UNREACHED: u32 = u32::MAX;

impl Residual {
    /// Returns the number of paths.
    pub fn send_in_bulk(&mut self) -> usize {
        let has_costs = self.steps.iter().any(|step| step.cost != 0.0)
            || self.nodes.iter().any(|node| node.price != 0.0);
        if has_costs {
            self.reprice(false);
            self.reprice(true);
        }
        let (levels, mut next, mut paths) = (self.levels(), self.first.clone(), 0);
        for root in 0..self.nodes.len() {
            while self.nodes[root].excess > 0 {
                let Some(end) = self.descend(root, &levels, &mut next) else { break };
                self.send(root, end);
                paths += 1;
            }
        }
        paths
    }

    /// Moves each price by the node's distance from the nearest excess, or to the nearest shortage.
    fn reprice(&mut self, is_forward: bool) {
        let (sign, mut farthest) = (if is_forward { 1.0 } else { -1.0 }, 0.0);
        self.reach_all(sign as i128);
        while let Some(near) = self.nearest() {
            farthest = self.nodes[near].distance;
            for place in self.first[near]..self.first[near + 1] {
                let step = self.steps[place];
                if (if is_forward { step.room } else { step.room_back }) <= 0 {
                    continue;
                }
                let through = farthest + (sign * self.reduced_cost(near, &step)).max(0.0);
                if through < self.nodes[step.to as usize].distance {
                    self.reach(step.to, through, farthest);
                }
            }
        }
        for node in &mut self.nodes {
            node.price += sign * node.distance.min(farthest);
            node.distance = f64::INFINITY;
        }
    }

    fn reduced_cost(&self, from: usize, step: &Step) -> f64 {
        step.cost + self.nodes[from].price - self.nodes[step.to as usize].price
    }

    fn costs_nothing(&self, from: usize, step: &Step) -> bool {
        let size = self.nodes[from].price.abs() + self.nodes[step.to as usize].price.abs();
        self.reduced_cost(from, step) <= 2.0 * f64::EPSILON * size
    }

    /// Each node's number of steps from an excess, by those that have room and cost nothing.
    fn levels(&self) -> Vec<u32> {
        let mut levels = vec![UNREACHED; self.nodes.len()];
        let mut queue =
            Vec::from_iter((0..levels.len()).filter(|&node| self.nodes[node].excess > 0));
        for &node in &queue {
            levels[node] = 0;
        }
        let mut done = 0;
        while let Some(&near) = queue.get(done) {
            for step in &self.steps[self.first[near]..self.first[near + 1]] {
                let far = step.to as usize;
                if step.room > 0 && levels[far] == UNREACHED && self.costs_nothing(near, step) {
                    levels[far] = levels[near] + 1;
                    queue.push(far);
                }
            }
            done += 1;
        }
        levels
    }

    /// A shortage at the end of such steps that each go down a level. `next` has each node's first
    /// step that may still lead somewhere.
    fn descend(&mut self, root: usize, levels: &[u32], next: &mut [usize]) -> Option<usize> {
        let mut near = root;
        while self.nodes[near].excess >= 0 {
            if next[near] == self.first[near + 1] {
                if near == root {
                    return None;
                }
                near = self.steps[self.back[near] as usize].to as usize;
                next[near] += 1;
                continue;
            }
            let step = &self.steps[next[near]];
            let far = step.to as usize;
            if step.room > 0 && levels[far] == levels[near] + 1 && self.costs_nothing(near, step) {
                (self.back[far], near) = (step.twin, far);
            } else {
                next[near] += 1;
            }
        }
        Some(near)
    }
}
