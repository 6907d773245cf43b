//! An Ising model with its qubits lined up.

use crate::Ising;

/// Everything but `qubit_at` is numbered by place in the line.
#[derive(Debug, Clone)]
pub(crate) struct Chain {
    pub(super) qubit_at: Vec<usize>,
    pub(super) fields: Vec<f64>,
    /// The couplings from each place to later ones, in ascending order.
    pub(super) onward: Vec<Vec<(usize, f64)>>,
    /// For the cut before each place, and after the last: how many earlier places reach across.
    pub(super) open: Vec<usize>,
}

impl Chain {
    pub fn new(ising: &Ising) -> Self {
        let neighbours = ising.neighbours();
        let plain: Vec<Vec<usize>> =
            neighbours.iter().map(|star| star.iter().map(|arc| arc.0).collect()).collect();
        let qubit_at = super::order::narrow_order(&plain);
        let mut place_of = vec![0; qubit_at.len()];
        for (place, &qubit) in qubit_at.iter().enumerate() {
            place_of[qubit] = place;
        }
        let mut open = vec![0; qubit_at.len() + 1];
        let onward = qubit_at.iter().enumerate().map(|(place, &qubit)| {
            let arcs =
                neighbours[qubit].iter().map(|&(other, coupling)| (place_of[other], coupling));
            let mut arcs: Vec<_> = arcs.filter(|arc| arc.0 > place).collect();
            arcs.sort_by_key(|arc| arc.0);
            for count in &mut open[place + 1..=arcs.last().map_or(place, |arc| arc.0)] {
                *count += 1;
            }
            arcs
        });
        let onward = onward.collect();
        Self {
            fields: qubit_at.iter().map(|&qubit| ising.fields()[qubit]).collect(),
            qubit_at,
            onward,
            open,
        }
    }

    /// The same line, with the values of a model that has no other couplings.
    pub(super) fn with_values(&self, ising: &Ising) -> Self {
        let (mut chain, couplings) = (self.clone(), ising.couplings());
        for (place, &qubit) in self.qubit_at.iter().enumerate() {
            chain.fields[place] = ising.fields()[qubit];
            for (later, value) in &mut chain.onward[place] {
                *value = couplings
                    .edge_index(qubit, self.qubit_at[*later])
                    .map_or(0.0, |edge| couplings.weights()[edge]);
            }
        }
        chain
    }

    pub(super) fn len(&self) -> usize {
        self.qubit_at.len()
    }

    /// The last place that a place is coupled to, or itself.
    pub(super) fn reach(&self, place: usize) -> usize {
        self.onward[place].last().map_or(place, |arc| arc.0)
    }

    pub(super) fn coupling(&self, from: usize, to: usize) -> f64 {
        self.onward[from]
            .binary_search_by_key(&to, |arc| arc.0)
            .map_or(0.0, |at| self.onward[from][at].1)
    }

    /// For each cut, a bond dimension that is enough for an exact state.
    pub(super) fn bonds(&self, layers: usize) -> impl Iterator<Item = f64> {
        let bits =
            move |(cut, open): (usize, &usize)| (open * layers).min(cut).min(self.len() - cut);
        self.open.iter().enumerate().map(move |cut| (bits(cut) as f64).exp2())
    }

    /// A rough count of the operations in an exact simulation.
    pub fn flops(&self, layers: usize, shots: usize) -> f64 {
        self.flops_within(layers, shots, f64::INFINITY)
    }

    /// The same, if no bond may exceed `limit`.
    pub fn flops_within(&self, layers: usize, shots: usize, limit: f64) -> f64 {
        let at_cut = |(bond, &open): (f64, &usize)| {
            let is_direct = layers == 1 && bond <= limit;
            let bond = bond.min(limit);
            let building = if is_direct {
                100.0 * (open as f64).exp2()
            } else {
                3e3 * (open * layers) as f64 * bond
            };
            bond * bond * (building + 16.0 * shots as f64) + 300.0 * shots as f64
        };
        self.bonds(layers).zip(&self.open).map(at_cut).sum()
    }
}
