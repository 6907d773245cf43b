//! The energy as a sum over light cones. After `p` layers, a term has only felt the qubits within
//! `p` couplings of it, so on a sparse model the cost is linear in the qubits.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::descent::Slope;
use crate::state_vector::Adjoint;
use crate::{Angles, Error, Ising};

/// Every thread holds a cone's two states, which at this size take 256 MiB.
const MAX_CONE_QUBITS: usize = 24;
/// Past this many amplitudes in all, light cones are slower than a truncated MPS.
pub(crate) const MAX_CONE_AMPLITUDES: f64 = 3e8;

/// Some terms of the energy, and all of the model that they feel.
struct Cone {
    cost: Ising,
    observed: Ising,
}

pub(crate) struct Cones(Vec<Cone>);

/// A cone's qubits, and the terms that it holds. A field is a term from a qubit to itself.
struct Draft {
    qubits: Vec<usize>,
    terms: Vec<(usize, usize, f64)>,
}

impl Cones {
    /// `None` if a cone is too large, or all together have more than `most` amplitudes.
    pub fn new(ising: &Ising, layers: usize, most: f64) -> Result<Option<Self>, Error> {
        let neighbours = ising.neighbours();
        let fields = ising.fields().iter().enumerate().map(|(qubit, &field)| (qubit, qubit, field));
        let (mut drafts, mut drafts_at) =
            (Vec::<Draft>::new(), vec![Vec::<usize>::new(); ising.qubits()]);
        let mut amplitudes = 0.0;
        for term @ (a, b, _) in ising.couplings().weighted_edges().chain(fields) {
            let mut reach = BTreeSet::from([a, b]);
            for _ in 0..layers {
                reach.extend(Vec::from_iter(
                    reach.iter().flat_map(|&qubit| &neighbours[qubit]).map(|arc| arc.0),
                ));
                if reach.len() > MAX_CONE_QUBITS {
                    return Ok(None);
                }
            }
            let holds = |&&index: &&usize| {
                reach.iter().all(|qubit| drafts[index].qubits.binary_search(qubit).is_ok())
            };
            if let Some(&index) = drafts_at[a].iter().find(holds) {
                drafts[index].terms.push(term);
                continue;
            }
            amplitudes += (reach.len() as f64).exp2();
            if amplitudes > most {
                return Ok(None);
            }
            for &qubit in &reach {
                drafts_at[qubit].push(drafts.len());
            }
            drafts.push(Draft { qubits: reach.into_iter().collect(), terms: vec![term] });
        }
        let cones = drafts.iter().map(|draft| draft.cone(ising, &neighbours));
        Ok(Some(Self(cones.collect::<Result<_, _>>()?)))
    }

    pub fn amplitudes(&self) -> f64 {
        self.0.iter().map(|cone| (cone.cost.qubits() as f64).exp2()).sum()
    }

    pub fn slope(&self, layers: &[Angles]) -> Result<Slope, Error> {
        let slope = |cone: &Cone| {
            Ok(Adjoint::new(cone.cost.qubits())?.slope(&cone.cost, &cone.observed, layers))
        };
        let mut total = Slope { value: 0.0, gradient: vec![0.0; 2 * layers.len()] };
        for part in self.0.par_iter().map(slope).collect::<Result<Vec<_>, Error>>()? {
            total.value += part.value;
            for (total, part) in total.gradient.iter_mut().zip(part.gradient) {
                *total += part;
            }
        }
        Ok(total)
    }
}

impl Draft {
    fn cone(&self, ising: &Ising, neighbours: &[Vec<(usize, f64)>]) -> Result<Cone, Error> {
        let place = |qubit: usize| self.qubits.binary_search(&qubit).ok();
        let mut couplings = Vec::new();
        for (own, &qubit) in self.qubits.iter().enumerate() {
            let later = neighbours[qubit].iter().filter(|arc| arc.0 > qubit);
            couplings.extend(
                later.filter_map(|&(other, coupling)| Some((own, place(other)?, coupling))),
            );
        }
        let (mut fields, mut pairs) = (vec![0.0; self.qubits.len()], Vec::new());
        for (a, b, value) in
            self.terms.iter().filter_map(|&(a, b, value)| Some((place(a)?, place(b)?, value)))
        {
            if a == b { fields[a] = value } else { pairs.push((a, b, value)) }
        }
        let cost = Ising::new(
            self.qubits.iter().map(|&qubit| ising.fields()[qubit]).collect(),
            couplings,
        )?;
        Ok(Cone { cost, observed: Ising::new(fields, pairs)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Circuit, StateVector};

    #[test]
    fn cones_and_adjoints_agree_with_differences_of_the_whole_state() {
        // One cell, one leaf, several leaves, and single precision.
        for (qubits, tolerance) in [(2, 1e-6), (9, 1e-6), (15, 1e-6), (19, 1e-3)] {
            let couplings =
                (1..qubits).map(|i| (i - 1 - usize::from(i % 5 == 4), i, (i as f64).cos()));
            let ising =
                Ising::new((0..qubits).map(|i| (1.0 + i as f64).sin()).collect(), couplings)
                    .unwrap();
            let point = [-0.4, 0.3, 1.1, -0.7, 0.2, 0.5];
            let layers = |point: [f64; 6]| {
                Vec::from_iter(point.chunks(2).map(|pair| Angles { beta: pair[0], gamma: pair[1] }))
            };
            let energy = |point| {
                StateVector::new()
                    .state(&Circuit::new(ising.clone(), layers(point)).unwrap())
                    .unwrap()
                    .expectation()
            };
            for slope in [
                Adjoint::new(qubits).unwrap().slope(&ising, &ising, &layers(point)),
                Cones::new(&ising, 3, 1e9).unwrap().unwrap().slope(&layers(point)).unwrap(),
            ] {
                assert!((slope.value - energy(point)).abs() < tolerance);
                for (index, derivative) in slope.gradient.iter().enumerate() {
                    let moved = |step: f64| {
                        energy(std::array::from_fn(|at| {
                            point[at] + if at == index { step } else { 0.0 }
                        }))
                    };
                    assert!(
                        (derivative - (moved(1e-5) - moved(-1e-5)) / 2e-5).abs() < tolerance,
                        "{qubits} {index}"
                    );
                }
            }
        }
    }
}
