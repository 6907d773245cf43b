//! The matrix product state simulator.

mod chain;
mod evolve;
mod first_layer;
mod measure;
mod order;
mod site;

use num_complex::Complex64;

use crate::{Backend, BitStrings, BoxError, Circuit, Error, InputError, Samples};
pub(crate) use chain::Chain;
use site::Site;

/// Without a stated limit: the largest exact bonds that are worth their time, for one layer and for
/// more, and the bond at which anything larger is cut off.
const EXACT_BOND: [usize; 2] = [1024, 256];
const TRUNCATED_BOND: usize = 64;
const ROUNDING_NOISE: f64 = 1e-26;
/// A smaller discarded weight is rounding.
const NEGLIGIBLE_LOSS: f64 = 1e-12;

pub(crate) fn beyond_rounding(discarded_weight: f64) -> f64 {
    if discarded_weight > NEGLIGIBLE_LOSS { discarded_weight } else { 0.0 }
}

/// A simulator whose cost grows with entanglement, not with the number of qubits.
///
/// It lines the qubits up so that few couplings cross any cut; callers never see that order. If at
/// most `b` qubits on one side of a cut are coupled across it, `p` layers need a bond dimension of
/// at most `2^(bp)`. The first layer is written down directly, and no layer uses swaps.
#[derive(Debug, Clone)]
#[must_use]
pub struct Mps {
    max_bond: Option<usize>,
    threshold: f64,
}

impl Default for Mps {
    fn default() -> Self {
        Self::new()
    }
}

impl Mps {
    /// Exact up to a bond dimension of 1,024 for one layer and 256 for more. A circuit that may
    /// need more is truncated to 64.
    pub fn new() -> Self {
        Self { max_bond: None, threshold: ROUNDING_NOISE }
    }

    /// Sets the largest bond dimension, from 1 to 4,096.
    pub fn max_bond(self, bond: usize) -> Self {
        Self { max_bond: Some(bond), ..self }
    }

    /// Sets the weight, from 0 to 1, that each truncation may discard even below the bond limit.
    /// The default of 1e-26 removes only rounding noise.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Runs a circuit.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn state(&self, circuit: &Circuit) -> Result<MpsState, Error> {
        self.state_on(Chain::new(circuit.ising()), circuit)
    }

    pub(crate) fn has_threshold(&self) -> bool {
        self.threshold > ROUNDING_NOISE
    }

    fn exact_limit(&self, layers: usize) -> usize {
        self.max_bond.unwrap_or(EXACT_BOND[usize::from(layers > 1)])
    }

    pub(crate) fn is_exact(&self, chain: &Chain, layers: usize) -> bool {
        chain.bonds(layers).all(|bond| bond <= self.exact_limit(layers) as f64)
    }

    pub(crate) fn bond_limit(&self, chain: &Chain, layers: usize) -> usize {
        self.max_bond.unwrap_or(if self.is_exact(chain, layers) {
            self.exact_limit(layers)
        } else {
            TRUNCATED_BOND
        })
    }

    pub(crate) fn state_on(&self, chain: Chain, circuit: &Circuit) -> Result<MpsState, Error> {
        let (bond, threshold) = (self.bond_limit(&chain, circuit.layers().len()), self.threshold);
        InputError::check_setting(
            (1..=4096).contains(&bond),
            "the max bond",
            bond,
            "from 1 to 4,096",
        )?;
        InputError::check_setting(
            (0.0..1.0).contains(&threshold),
            "the threshold",
            threshold,
            "from 0 to 1",
        )?;

        let (mut sites, mut discarded_weight) = (vec![Site::plus(); chain.len()], 0.0);
        let limits = site::Truncation { bond, threshold };
        for (index, &angles) in circuit.layers().iter().enumerate() {
            let own = circuit.models.get(index).map(|model| chain.with_values(model));
            let chain = own.as_ref().unwrap_or(&chain);
            let loss = if index > 0 || !first_layer::is_affordable(chain, bond) {
                evolve::apply_layer(&mut sites, chain, angles, limits)
            } else {
                sites = first_layer::build(chain, angles);
                // Written down directly, it has no rounding noise to remove.
                if threshold > ROUNDING_NOISE { evolve::compress(&mut sites, limits) } else { 0.0 }
            };
            discarded_weight = site::combined_loss(discarded_weight, loss);
        }
        Ok(MpsState { chain, sites, discarded_weight })
    }
}

impl Backend for Mps {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        Ok(self.state(circuit)?.samples(shots, seed)?)
    }
}

/// The final state of a circuit, as a normalised matrix product.
#[derive(Debug, Clone)]
pub struct MpsState {
    chain: Chain,
    /// Right-canonical.
    sites: Vec<Site>,
    discarded_weight: f64,
}

impl MpsState {
    /// The share of the squared norm lost to truncation: an estimate of one less the fidelity.
    /// It is no bound, since the errors of successive truncations can add up or cancel.
    pub fn discarded_weight(&self) -> f64 {
        self.discarded_weight
    }

    /// The largest bond dimension.
    pub fn max_bond(&self) -> usize {
        self.sites.iter().map(Site::right).max().unwrap_or(1)
    }

    /// The real and imaginary parts of the amplitude of the basis state with these bits set.
    /// Both are NaN if there is no such qubit, for which [`try_amplitude`](Self::try_amplitude) has an error.
    pub fn amplitude(&self, ones: impl IntoIterator<Item = usize>) -> (f64, f64) {
        self.try_amplitude(ones).unwrap_or((f64::NAN, f64::NAN))
    }

    /// As [`amplitude`](Self::amplitude).
    ///
    /// # Errors
    /// If a qubit is out of range.
    pub fn try_amplitude(
        &self,
        ones: impl IntoIterator<Item = usize>,
    ) -> Result<(f64, f64), Error> {
        let ones = crate::ising::checked_qubits(ones, self.chain.len())?;
        let mut row = faer::Mat::<Complex64>::identity(1, 1);
        for (site, qubit) in self.sites.iter().zip(&self.chain.qubit_at) {
            row = &row * &site.0[usize::from(ones.contains(qubit))];
        }
        Ok((row[(0, 0)].re, row[(0, 0)].im))
    }

    /// The expected energy of this state, which is the circuit's only if no
    /// [weight was discarded](Self::discarded_weight).
    pub fn expectation(&self) -> f64 {
        measure::expectation(&self.sites, &self.chain)
    }

    /// Measures every qubit `shots` times.
    pub fn samples(&self, shots: usize, seed: u64) -> Result<Samples, Error> {
        BitStrings::check_shots(self.chain.len(), shots)?;
        let bits = measure::draw(&self.sites, &self.chain, shots, seed);
        Ok(Samples { discarded_weight: self.discarded_weight, ..bits.into() })
    }
}
