//! The one annealer. A job supplies the moves, on a [`Table`](super::Table).

use std::ops::ControlFlow;
use std::sync::LazyLock;

use rand::Rng as _;

use super::Interrupt;
use crate::model::Rng;

/// The Metropolis rule lets a move lose so many temperatures. A table spares the logarithms.
static ALLOWANCES: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|rank| -((rank as f64 + 0.5) / 1024.0).ln()));

/// A geometric fall of the temperature.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cooling {
    pub hot: f64,
    pub cold: f64,
    pub sweeps: usize,
}

/// What a sweep is told, and its random numbers.
pub(crate) struct Heat<'r> {
    pub temperature: f64,
    /// From 0 at the first sweep to 1 after the last.
    pub progress: f64,
    pub rng: &'r mut Rng,
    allowances: &'static [f64],
}

/// Deals small random numbers out of one large one.
pub(crate) struct Dice(u64);

pub(crate) trait Moves {
    /// Proposes a move for every seat, or so. It breaks if there is no need to go on.
    fn sweep(&mut self, heat: &mut Heat<'_>) -> ControlFlow<()>;
}

/// Cools, unless the moves or the interrupt end that sooner.
pub(crate) fn anneal(
    moves: &mut impl Moves,
    Cooling { hot, cold, sweeps }: Cooling,
    rng: &mut Rng,
    interrupt: Interrupt<'_>,
) -> ControlFlow<()> {
    let mut heat = Heat { temperature: hot, progress: 0.0, rng, allowances: &*ALLOWANCES };
    for sweep in 0..sweeps {
        if interrupt.is_due() {
            return ControlFlow::Break(());
        }
        heat.progress = sweep as f64 / sweeps as f64;
        heat.temperature = hot * (cold / hot).powf(heat.progress);
        moves.sweep(&mut heat)?;
    }
    ControlFlow::Continue(())
}

impl Heat<'_> {
    /// What the next move may cost, and dice to choose it with.
    #[inline(always)]
    pub fn draw(&mut self) -> (f64, Dice) {
        let bits = self.rng.next_u64();
        (self.temperature * self.allowances[bits as usize % 1024], Dice(bits))
    }
}

impl Dice {
    #[inline(always)]
    pub fn below(&mut self, limit: usize) -> usize {
        let product = self.0 as u128 * limit as u128;
        self.0 = product as u64;
        (product >> u64::BITS) as usize
    }
}
