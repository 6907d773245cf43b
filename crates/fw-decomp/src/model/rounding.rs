//! Every tolerance for floating-point rounding, each as a part of the amount that it is set against.

/// A sum of a few amounts, or whole ticks seen as floats.
pub(crate) const SHORT_SUM: f64 = 1e-14;
/// An error of this part of the largest demand meets any target, even one of 0.
pub(crate) const NO_ERROR: f64 = 1e-13;
/// A sum of some thousand amounts. An edge that lacks no more than this of its demand is served.
pub(crate) const LONG_SUM: f64 = 1e-12;
/// Two makespans, or a makespan and its bound, that are this close are equal.
pub(crate) const SAME_TIME: f64 = 1e-10;
/// A sum that was made elsewhere, and the margin that keeps a near thing from passing for a proof.
pub(crate) const MARGIN: f64 = 1e-9;
/// A load or a quota this close to a whole number is that number, as a solver leaves it.
pub(crate) const SOLVER_NOISE: f64 = 1e-7;
/// A count of slots or a sum of weights that came out of an optimiser, or a figure in a file.
pub(crate) const FEW_DIGITS: f64 = 1e-6;
/// Below this many horizons an overload is a sliver, which a target may forgive.
pub(crate) const SLIVER: f64 = 1.001;

/// What an edge still lacks, given its demand and its residual.
pub(crate) fn shortfall(demand: f64, left: f64) -> f64 {
    if left > LONG_SUM * demand { left } else { 0.0 }
}

/// The next float after one that is finite and not negative.
pub(crate) fn just_above(value: f64) -> f64 {
    f64::from_bits(value.abs().to_bits() + 1)
}

/// The float before one that is not negative, or else 0.
pub(crate) fn just_below(value: f64) -> f64 {
    f64::from_bits(value.abs().to_bits().saturating_sub(1))
}
