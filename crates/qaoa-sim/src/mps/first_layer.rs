//! The state after one layer, written down directly.
//!
//! Before the mixer, an amplitude is a product of phases, and all that the qubits right of a cut
//! need to know about the left is the values of those coupled across it. Those values are the bond
//! index. One sweep of QR factorisations from the right makes the result canonical.

use faer::Mat;
use num_complex::Complex64;

use super::Chain;
use super::site::{Matrix, Site};
use crate::Angles;
use crate::ising::spin;

/// Whether the bonds stay within `max_bond`, and the work matrices within a few hundred MB.
pub(super) fn is_affordable(chain: &Chain, max_bond: usize) -> bool {
    let fits = |(bond, &open): (f64, &usize)| {
        bond <= max_bond as f64 && bond * (open as f64).exp2() <= 4.2e6
    };
    chain.bonds(1).zip(&chain.open).all(fits)
}

pub(super) fn build(chain: &Chain, Angles { beta, gamma }: Angles) -> Vec<Site> {
    // For each cut, the earlier places that are coupled across it.
    let mut open: Vec<Vec<usize>> = vec![Vec::new()];
    for place in 0..chain.len() {
        let waiting = open[place].iter().copied().chain([place]);
        open.push(waiting.filter(|&earlier| chain.reach(earlier) > place).collect());
    }
    // Row `s` is the state of everything right of the cut, given the values `s` of the open places.
    let mut rest = Matrix::identity(1, 1);
    let mut sites = Vec::with_capacity(chain.len());
    for place in (0..chain.len()).rev() {
        let known: Vec<usize> = open[place].iter().copied().chain([place]).collect();
        let couplings: Vec<f64> =
            open[place].iter().map(|&earlier| chain.coupling(earlier, place)).collect();
        let carried: Vec<usize> =
            (0..known.len()).filter(|&slot| chain.reach(known[slot]) > place).collect();
        let matrix_for = |bit: usize| {
            let row = |state: usize| {
                let pull: f64 = couplings
                    .iter()
                    .enumerate()
                    .map(|(slot, coupling)| coupling * spin(state, slot))
                    .sum();
                let angle = -gamma * spin(bit, 0) * (chain.fields[place] + pull);
                let values = state | bit << couplings.len();
                let next = carried
                    .iter()
                    .enumerate()
                    .map(|(to, from)| (values >> from & 1) << to)
                    .sum::<usize>();
                (Complex64::from_polar(std::f64::consts::FRAC_1_SQRT_2, angle), next)
            };
            let rows: Vec<_> = (0..1 << couplings.len()).map(row).collect();
            Mat::from_fn(rows.len(), rest.ncols(), |state, column| {
                rows[state].0 * rest[(rows[state].1, column)]
            })
        };
        let mut site = Site([0, 1].map(matrix_for));
        if place > 0 {
            (rest, site) = site.split_right();
        }
        sites.push(site.mixed(beta));
    }
    sites.reverse();
    sites
}
