//! Shares the terms of one switch among several.

use crate::model::{Frame, Mix, Rota};
use crate::weights::durations::usable;

/// Halving this often takes a makespan down to rounding.
const BISECTIONS: usize = 50;

/// Each term whole, longest first, on the switch that has the least so far.
pub(crate) fn packed(frame: &Frame, mix: &Mix) -> Rota {
    let mut rota = Rota::on_one_switch(mix.merged());
    let mut totals = vec![0.0; frame.switches.min(rota.len())];
    for (switch, duration) in rota.switch.iter_mut().zip(&rota.mix.weights) {
        *switch =
            (0..totals.len()).fold(0, |best, s| if totals[s] < totals[best] { s } else { best });
        totals[*switch] += frame.delay + duration;
    }
    rota
}

/// Fills one switch after another to the same time, and cuts the term that each one ends on.
pub(crate) fn wrapped(frame: &Frame, mix: &Mix) -> Rota {
    let total = mix.weights.iter().sum::<f64>() + mix.len() as f64 * frame.delay;
    let (mut fails, mut works) = (0.0, 2.0 * total);
    for _ in 0..BISECTIONS {
        let middle = (fails + works) / 2.0;
        if wrap(frame, mix, middle, |_, _, _| {}) {
            works = middle;
        } else {
            fails = middle;
        }
    }
    let mut rota = Rota::default();
    wrap(frame, mix, works, |term, piece, switch| rota.push(mix.sets[term].clone(), piece, switch));
    rota
}

/// Hands each piece, with its term and switch, to `place`. Says whether all fit in `makespan`.
fn wrap(frame: &Frame, mix: &Mix, makespan: f64, mut place: impl FnMut(usize, f64, usize)) -> bool {
    let (mut switch, mut time) = (0, 0.0);
    for (term, &duration) in mix.weights.iter().enumerate() {
        let mut left = duration;
        while left > 0.0 {
            if switch == frame.switches {
                return false;
            }
            let piece = left.min(usable(frame, makespan - time - frame.delay));
            if piece > 0.0 {
                place(term, piece, switch);
                (left, time) = (left - piece, time + frame.delay + piece);
            }
            if left > 0.0 {
                (switch, time) = (switch + 1, 0.0);
            }
        }
    }
    true
}
