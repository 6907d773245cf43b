//! Recovers the whole numbers behind floating-point demands.

/// Up to here a tick count survives the trip through `f64` with bits to spare.
const LIMIT: u64 = 1 << 50;
/// Every `f64` is close to some fraction; only small denominators are evidence of one.
const MAX_DENOMINATOR: u64 = 1 << 20;

/// A demand in whole numbers: edge `i` needs `per_edge()[i]` of the horizon's `scale()` ticks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ticks {
    scale: u64,
    per_edge: Vec<u64>,
}

impl Ticks {
    /// The number of ticks in the horizon.
    pub fn scale(&self) -> u64 {
        self.scale
    }

    /// The ticks demanded, by edge index.
    pub fn per_edge(&self) -> &[u64] {
        &self.per_edge
    }

    pub(crate) fn fractions(&self) -> Vec<f64> {
        self.per_edge.iter().map(|&ticks| ticks as f64 / self.scale as f64).collect()
    }

    /// The same amounts in a horizon `stretch` times as long, on a finer grid if need be.
    pub(crate) fn stretched(&self, stretch: f64) -> Option<Self> {
        let horizon = infer(&[stretch * self.scale as f64])?;
        let finer = |&ticks: &u64| ticks.checked_mul(horizon.scale).filter(|&t| t <= LIMIT);
        let per_edge = self.per_edge.iter().map(finer).collect::<Option<_>>()?;
        Some(Self { scale: horizon.per_edge[0], per_edge })
    }
}

fn whole(value: f64, scale: u64) -> Option<u64> {
    let ticks = (value * scale as f64).round();
    // Two units in the last place forgive a sum such as 0.1 + 0.2.
    let close = (ticks / scale as f64 - value).abs() <= 2.0 * f64::EPSILON * value;
    (close && ticks <= LIMIT as f64).then_some(ticks as u64)
}

pub(crate) fn on_grid(values: &[f64], scale: u64) -> Option<Ticks> {
    let per_edge = values.iter().map(|&value| whole(value, scale)).collect::<Option<_>>()?;
    (1..=LIMIT).contains(&scale).then_some(Ticks { scale, per_edge })
}

pub(crate) fn infer(values: &[f64]) -> Option<Ticks> {
    let decimal = |digits| on_grid(values, 10u64.pow(digits));
    // Long decimals come last, because a fraction can pass for one by accident.
    (0..=9)
        .find_map(decimal)
        .or_else(|| on_grid(values, common_denominator(values)?))
        .or_else(|| (10..=15).find_map(decimal))
}

fn common_denominator(values: &[f64]) -> Option<u64> {
    values.iter().try_fold(1u64, |common, &value| {
        let next = denominator(value)?;
        let (mut a, mut b) = (common, next);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        (common / a).checked_mul(next).filter(|&lcm| lcm <= LIMIT)
    })
}

/// The denominator of the first continued-fraction convergent that equals `value`.
fn denominator(value: f64) -> Option<u64> {
    let (mut previous, mut current, mut rest) = (0u64, 1u64, value.fract());
    while whole(value, current).is_none() {
        let inverse = rest.recip();
        let next = (inverse as u64).checked_mul(current)?.checked_add(previous)?;
        if next > MAX_DENOMINATOR {
            return None;
        }
        (previous, current, rest) = (current, next, inverse.fract());
    }
    Some(current)
}
