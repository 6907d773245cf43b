//! Changes to a rota that annealing cannot make: to the number of terms, and to their switches.

use rand::RngExt;

use crate::model::{Frame, Matcher, PairLimit, Problem, Rng, Rota};

/// A term that is split keeps a share of its duration in this range.
const SPLIT_SHARES: std::ops::Range<f64> = 0.5..0.9;
/// A new term lasts this many times the shortest there is.
const NEW_DURATIONS: std::ops::Range<f64> = 0.3..1.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Mutation {
    Keep,
    /// One term becomes two with the same matching.
    Split,
    /// A new term serves what the others would lack if they made room for it.
    Add,
    Drop,
    /// A drop, and then an addition.
    Replace,
    /// A term goes to another switch, or two change places.
    Move,
}

impl Mutation {
    pub const ALL: [Self; 6] =
        [Self::Keep, Self::Split, Self::Add, Self::Drop, Self::Replace, Self::Move];

    /// The length that it gives a rota of `length` terms, if it applies.
    pub fn length_from(self, frame: &Frame, length: usize) -> Option<usize> {
        match self {
            Self::Keep => Some(length),
            Self::Split | Self::Add => Some(length + 1),
            Self::Drop => (length > 1).then(|| length - 1),
            Self::Replace => (length > 1).then_some(length),
            Self::Move => (frame.switches > 1).then_some(length),
        }
    }

    /// The rota must have a term.
    pub fn apply(self, problem: &Problem, frame: &Frame, rota: &mut Rota, rng: &mut Rng) {
        let (term, other) = (rng.random_range(..rota.len()), rng.random_range(..rota.len()));
        let shorter = if rota.mix.weights[term] < rota.mix.weights[other] { term } else { other };
        let totals = rota.totals(frame);
        let unused = totals.iter().position(|&total| total == 0.0);
        let switch = unused.unwrap_or_else(|| rng.random_range(..frame.switches));
        match self {
            Self::Keep => {}
            Self::Split => {
                let part = rota.mix.weights[term] * (1.0 - rng.random_range(SPLIT_SHARES));
                rota.mix.weights[term] -= part;
                rota.push(rota.mix.sets[term].clone(), part, unused.unwrap_or(rota.switch[term]));
            }
            Self::Add => add(problem, frame, rota, switch, rng),
            Self::Drop if rng.random() => rota.remove(shorter),
            Self::Drop => rota.remove(shortest(rota)),
            Self::Replace => {
                let switch = rota.switch[shorter];
                rota.remove(shorter);
                add(problem, frame, rota, switch, rng);
            }
            Self::Move if rng.random() => rota.switch.swap(term, other),
            Self::Move => rota.switch[shorter] = switch,
        }
    }
}

pub(super) fn shortest(rota: &Rota) -> usize {
    let durations = &rota.mix.weights;
    (0..rota.len()).min_by(|&a, &b| durations[a].total_cmp(&durations[b])).unwrap_or(0)
}

fn add(problem: &Problem, frame: &Frame, rota: &mut Rota, switch: usize, rng: &mut Rng) {
    let duration = rota.mix.weights[shortest(rota)] * rng.random_range(NEW_DURATIONS);
    let total: f64 = rota.mix.weights.iter().sum();
    for other in &mut rota.mix.weights {
        *other *= total / (total + duration);
    }
    let left = rota.mix.residual(problem.demand());
    let gain = |edge: usize| left[edge].min(duration);
    let mut set = Matcher::default().heaviest(problem, &[], gain);
    PairLimit::keep_best(frame.max_pairs, &mut set, gain);
    rota.push(set, duration, switch);
}
