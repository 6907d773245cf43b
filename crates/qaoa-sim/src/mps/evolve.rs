//! A layer on any state. All the couplings from one qubit to later ones form one operator of bond
//! dimension two, which carries that qubit's value along the chain.

use faer::{Mat, Scale};
use num_complex::Complex64;

use super::Chain;
use super::site::{Matrix, Site, Truncation, combined_loss};
use crate::Angles;
use crate::ising::spin;

/// Takes and leaves the sites right-canonical. Returns the weight lost to truncation.
pub(super) fn apply_layer(
    sites: &mut [Site],
    chain: &Chain,
    angles: Angles,
    limits: Truncation,
) -> f64 {
    let mut lost = 0.0;
    for place in 0..sites.len() {
        let phase = |bit| Complex64::cis(-angles.gamma * chain.fields[place] * spin(bit, 0));
        sites[place] = sites[place].map(|bit, matrix| matrix * Scale(phase(bit)));
        if chain.reach(place) > place {
            couple_onward(sites, chain, place, angles.gamma);
            for later in (place + 1..=chain.reach(place)).rev() {
                let (factor, site, loss) = sites[later].truncate_right(limits);
                pass_left(sites, later, (factor, site));
                lost = combined_loss(lost, loss);
            }
        }
        if place + 1 < sites.len() {
            pass_right(sites, place);
        }
    }
    for place in (1..sites.len()).rev() {
        pass_left(sites, place, sites[place].split_right());
    }
    for site in sites.iter_mut() {
        *site = site.mixed(angles.beta);
    }
    lost
}

/// Truncates every bond of a right-canonical chain. Returns the weight lost.
pub(super) fn compress(sites: &mut [Site], limits: Truncation) -> f64 {
    for place in 1..sites.len() {
        pass_right(sites, place - 1);
    }
    let mut lost = 0.0;
    for place in (1..sites.len()).rev() {
        let (factor, site, loss) = sites[place].truncate_right(limits);
        pass_left(sites, place, (factor, site));
        lost = combined_loss(lost, loss);
    }
    lost
}

fn pass_right(sites: &mut [Site], place: usize) {
    let (site, factor) = sites[place].split_left();
    (sites[place], sites[place + 1]) = (site, sites[place + 1].map(|_, matrix| &factor * matrix));
}

fn pass_left(sites: &mut [Site], place: usize, (factor, site): (Matrix, Site)) {
    (sites[place - 1], sites[place]) = (sites[place - 1].map(|_, matrix| matrix * &factor), site);
}

/// Applies the couplings of `source` exactly, moving the centre from it to its last neighbour.
fn couple_onward(sites: &mut [Site], chain: &Chain, source: usize, gamma: f64) {
    // The doubled bond has one half for each value of the source.
    let doubled = |halves: [Matrix; 2]| Site(halves).wide();
    sites[source] = sites[source].map(|bit, matrix| {
        doubled([0, 1].map(|value| {
            if value == bit { matrix.clone() } else { Mat::zeros(matrix.nrows(), matrix.ncols()) }
        }))
    });
    for place in source + 1..=chain.reach(source) {
        let (site, factor) = sites[place - 1].split_left();
        let (angle, left) = (-gamma * chain.coupling(source, place), sites[place].left());
        sites[place - 1] = site;
        sites[place] = sites[place].map(|bit, matrix| {
            let [zero, one] = [0, 1].map(|value| {
                factor.subcols(value * left, left)
                    * matrix
                    * Scale(Complex64::cis(angle * spin(bit ^ value, 0)))
            });
            if place == chain.reach(source) { zero + one } else { doubled([zero, one]) }
        });
    }
}
