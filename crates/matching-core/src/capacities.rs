//! The best pairs when a node may take several partners, and may need some.

use std::ops::RangeInclusive;

use crate::{Aim, Circulation, Error, Graph, gaps};

type Pairs = Vec<(usize, usize)>;

impl Graph {
    /// The best set of edges in which node `v` has at most `capacities[v]` partners, in ascending
    /// order. Every edge must join one of the first nodes to one of the rest, as in a matrix.
    ///
    /// It takes one shortest path of a [`Circulation`] for each unit of the rows' capacities.
    ///
    /// ```
    /// use matching_core::{Aim, Graph};
    ///
    /// // Three pupils, and a school with two seats.
    /// let wishes = Graph::from_edges(4, [(0, 3, 5.0), (1, 3, 2.0), (2, 3, 4.0)])?;
    /// assert_eq!(wishes.best_pairs(&[1, 1, 1, 2], Aim::Heaviest)?, [(0, 3), (2, 3)]);
    /// # Ok::<(), matching_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the graph is not of rows and columns, or there is not one capacity for each node.
    pub fn best_pairs(&self, capacities: &[usize], aim: Aim) -> Result<Pairs, Error> {
        self.best_pairs_within(&Vec::from_iter(capacities.iter().map(|&most| 0..=most)), aim)
    }

    /// As [`best_pairs`](Self::best_pairs), with a minimum load too: the number of partners of node
    /// `v` is in `loads[v]`. To meet a minimum, even [`Aim::Heaviest`] takes an edge of negative weight.
    ///
    /// ```
    /// use matching_core::{Aim, Graph};
    ///
    /// // Two papers. Both prefer the first reviewer, but the second must get one.
    /// let bids = Graph::from_edges(4, [(0, 2, 9.0), (0, 3, 1.0), (1, 2, 9.0), (1, 3, 2.0)])?;
    /// let pairs = bids.best_pairs_within(&[1..=1, 1..=1, 0..=2, 1..=2], Aim::Heaviest)?;
    /// assert_eq!(pairs, [(0, 2), (1, 3)]);
    /// # Ok::<(), matching_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`best_pairs`](Self::best_pairs), for a minimum above its capacity, and
    /// [`Error::MinimumNotMet`] with the nodes that compete.
    pub fn best_pairs_within(
        &self,
        loads: &[RangeInclusive<usize>],
        aim: Aim,
    ) -> Result<Pairs, Error> {
        let (nodes, edges) = (self.node_count(), self.edge_count());
        Error::check_length("the list of capacities", loads.len(), nodes)?;
        for load in loads {
            Error::check_setting(
                !load.is_empty(),
                "a node's minimum",
                load.start(),
                "at most its capacity",
            )?;
        }
        let rows = self.rows().or((edges == 0).then_some(0)).ok_or(Error::NotRowsAndColumns)?;
        let narrowed = gaps::narrowed(self.weights(), edges);
        let weights = narrowed.as_deref().unwrap_or(self.weights());
        let largest = weights.iter().fold(f64::MIN_POSITIVE, |most, w| w.abs().max(most));
        // The power of two below it, from its bits, since a logarithm may round up past the floats.
        let unit = f64::from_bits(largest.to_bits() >> 52 << 52);

        // The node after the last joins the columns back to the rows, by two arcs for each node: one
        // for its minimum, and one for the rest of its capacity.
        let hub = (0..nodes).map(|node| if node < rows { (nodes, node) } else { (node, nodes) });
        let arcs = self.edges().iter().copied().chain(hub.clone()).chain(hub);
        let mut network = Circulation::new(nodes + 1, arcs)?;
        let mut degrees = vec![0; nodes];
        for (edge, &(u, v)) in self.edges().iter().enumerate() {
            let is_needed = *loads[u].start() > 0 || *loads[v].start() > 0;
            let usable = aim != Aim::Heaviest || weights[edge] > 0.0 || is_needed;
            network.set(edge, 0..=usable.into(), -aim.sign() * weights[edge] / unit)?;
            degrees[u] += 1;
            degrees[v] += 1;
        }
        // One more pair must outweigh any path, along which each node costs less than 2. A place
        // within a minimum must outweigh both.
        let prize = 4.0 * nodes as f64;
        for (node, load) in loads.iter().enumerate() {
            let [least, most] =
                [load.start(), load.end()].map(|&count| count.min(degrees[node]) as i64);
            let cost = if node < rows && aim != Aim::Heaviest { -prize } else { 0.0 };
            network.set(edges + node, 0..=most - least, cost)?;
            network.set(edges + nodes + node, 0..=least, cost - 2.0 * prize)?;
            // With this price no pair starts out taken, so each path places one.
            network.set_price(node, if node < rows { 2.0 } else { 0.0 });
        }
        network.solve();
        let is_chosen = Vec::from_iter(network.flows()[..edges].iter().map(|&flow| flow > 0));
        let chosen = self.edges().iter().zip(&is_chosen).filter(|(_, chosen)| **chosen);
        let best = chosen.map(|(&edge, _)| edge).collect();
        let is_short =
            |&node: &usize| (network.flows()[edges + nodes + node] as usize) < *loads[node].start();
        match (0..nodes).find(is_short) {
            None => Ok(best),
            Some(short) => {
                Err(Error::MinimumNotMet { nodes: self.rivals(short, &is_chosen), best })
            }
        }
    }

    /// A node, and those of its side from which it could take a partner, in turn. They hold every
    /// place that any of them could have.
    fn rivals(&self, short: usize, is_chosen: &[bool]) -> Vec<usize> {
        let mut stars = vec![Vec::new(); self.node_count()];
        for (&(u, v), &is_chosen) in self.edges().iter().zip(is_chosen) {
            stars[u].push((v, is_chosen));
            stars[v].push((u, is_chosen));
        }
        let (mut is_seen, mut waiting, mut rivals) =
            (vec![false; stars.len()], vec![(short, true)], Vec::new());
        is_seen[short] = true;
        while let Some((node, is_rival)) = waiting.pop() {
            if is_rival {
                rivals.push(node);
            }
            for &(far, is_chosen) in &stars[node] {
                if is_chosen != is_rival && !std::mem::replace(&mut is_seen[far], true) {
                    waiting.push((far, !is_rival));
                }
            }
        }
        rivals.sort_unstable();
        rivals
    }
}
