//! Moves on the durations, which keep every switch as busy as every other.

use rand::seq::IndexedRandom;

use super::seating::Board;
use crate::model::{EdgeSet, Frame, Rng, Rota};
use crate::weights::durations::usable;

/// Scales the durations so that each switch that has a term ends at `time`. A switch that has no
/// room for all its delays loses its shortest terms.
pub(super) fn level(frame: &Frame, rota: &mut Rota, time: f64) {
    let durations = &mut rota.mix.weights.clone();
    for mut own in rota.by_switch(frame) {
        own.sort_by(|&a, &b| durations[b].total_cmp(&durations[a]));
        while own.len() as f64 * frame.delay >= time {
            let Some(term) = own.pop() else { break };
            durations[term] = -1.0;
        }
        let room = usable(frame, time - own.len() as f64 * frame.delay);
        let total = own.iter().map(|&term| durations[term]).sum::<f64>().max(f64::MIN_POSITIVE);
        let mut spare = room;
        for &term in own.iter().skip(1) {
            durations[term] = usable(frame, durations[term] / total * room);
            spare -= durations[term];
        }
        if let Some(&longest) = own.first() {
            durations[longest] = spare.max(0.0);
        }
    }
    rota.mix.weights.clone_from(durations);
    for term in (0..durations.len()).rev().filter(|&term| durations[term] < 0.0) {
        rota.remove(term);
    }
}

/// Changes the durations of some terms, if that costs no more than `allowance`.
fn try_changes(board: &mut Board<'_>, sets: &[EdgeSet], changes: &[(usize, f64)], allowance: f64) {
    if changes.iter().any(|&(term, step)| board.durations[term] + step < 0.0) {
        return;
    }
    let mut change = |term: usize, step: f64| {
        let mut cost = 0.0;
        for &edge in &sets[term] {
            cost += board.cost_of_serving(edge, step);
            board.left[edge as usize] -= step;
        }
        board.durations[term] += step;
        cost
    };
    if changes.iter().map(|&(term, step)| change(term, step)).sum::<f64>() > allowance {
        for &(term, step) in changes {
            change(term, -step);
        }
    }
}

/// The terms of each switch that has any.
pub(super) struct Switches {
    terms: Vec<Vec<usize>>,
    changes: Vec<(usize, f64)>,
}

impl Switches {
    pub fn new(frame: &Frame, rota: &Rota) -> Self {
        let mut terms = rota.by_switch(frame);
        terms.retain(|own| !own.is_empty());
        Self { terms, changes: Vec::new() }
    }

    /// Moves `step` of time from one term to another on the same switch.
    pub fn transfer(
        &self,
        board: &mut Board<'_>,
        sets: &[EdgeSet],
        step: f64,
        allowance: f64,
        rng: &mut Rng,
    ) {
        let Some(own) = self.terms.choose(rng) else { return };
        if let Some((&from, &to)) = own.choose(rng).zip(own.choose(rng)) {
            try_changes(board, sets, &[(from, -step), (to, step)], allowance);
        }
    }

    /// Lengthens one term of every switch by `step`.
    pub fn stretch(
        &mut self,
        board: &mut Board<'_>,
        sets: &[EdgeSet],
        step: f64,
        allowance: f64,
        rng: &mut Rng,
    ) {
        self.changes.clear();
        self.changes.extend(self.terms.iter().filter_map(|own| Some((*own.choose(rng)?, step))));
        try_changes(board, sets, &self.changes, allowance);
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }
}
