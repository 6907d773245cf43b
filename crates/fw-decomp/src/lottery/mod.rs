//! Lotteries: few outcomes, drawn so that each pair has a given probability.
//!
//! Put the probabilities in a [`Network`], call
//! [`Decomposer::make_lottery`](crate::Decomposer::make_lottery), and draw from the [`PairLottery`].
//!
//! ```
//! use fw_decomp::{Decomposer, Network};
//!
//! // The sum of a school's probabilities is its number of seats.
//! let chances = Network::from_cells([
//!     ("Ada", "north", 0.6), ("Ada", "east", 0.4),
//!     ("Bo", "north", 0.7), ("Bo", "east", 0.3),
//!     ("Cy", "north", 0.7), ("Cy", "east", 0.3),
//! ])?;
//! let lottery = Decomposer::new().make_lottery(&chances)?;
//! let places = lottery.draw(7)?;
//! assert_eq!(places.iter().filter(|(_, school)| *school == "north").count(), 2);
//! # Ok::<(), fw_decomp::Error>(())
//! ```
//!
//! The types here are the same lottery on numbered nodes, as files and reports take it.
//! [`Quotas::draw`] draws once without listing any outcomes, which keeps the probabilities secret.

mod allocate;
mod allocations;
mod quotas;

pub use allocations::{Allocation, Allocations};
pub use quotas::{Quota, Quotas};

use crate::{Cause, Error, Network, Status};

/// A lottery over sets of pairs, in your own ids. It holds those ids, so it can be stored and drawn
/// from without its network.
#[derive(Debug, Clone, PartialEq)]
pub struct PairLottery<A, B = A> {
    pub(crate) chances: Network<A, B>,
    pub(crate) allocations: Allocations,
}

impl<A: Clone, B: Clone> PairLottery<A, B> {
    /// Draws an outcome. One lottery and one seed give one outcome, on any platform and in every
    /// later release.
    ///
    /// # Errors
    /// If the lottery missed its target, as it may when a time limit cuts its search short.
    /// [`outcomes`](Self::outcomes) still lists it.
    pub fn draw(&self, seed: u64) -> Result<Vec<(A, B)>, Error> {
        if !matches!(self.allocations.status(), Status::Converged | Status::Rounded) {
            let message = format!("the lottery does not keep its probabilities: {self}");
            return Err(Error::refused(Cause::NoLottery, message));
        }
        Ok(self.chances.pairs(&self.allocations.draw(seed).pairs))
    }

    /// Each outcome with its probability, the likeliest first.
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = (f64, Vec<(A, B)>)> + '_ {
        self.allocations.terms().iter().map(|term| (term.weight, self.chances.pairs(&term.pairs)))
    }

    /// The probabilities that it was made for.
    pub fn chances(&self) -> &Network<A, B> {
        &self.chances
    }

    /// The same lottery on numbered nodes, with its status, error and lower bound.
    pub fn allocations(&self) -> &Allocations {
        &self.allocations
    }
}

impl<A, B> std::fmt::Display for PairLottery<A, B> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.allocations.fmt(f)
    }
}
