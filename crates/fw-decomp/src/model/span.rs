//! The objective of `cover`: all the demand in the least time, or the most in a given time.

use super::rounding::{LONG_SUM, SAME_TIME, shortfall};
use super::{EdgeSet, Mix, Objective, Problem, Standing};

/// A cost that falls by less than this part of the makespan, or of the demand, is no progress.
const LEAST_GAIN: f64 = 1e-4;

/// The rules that a cover keeps, in the units of its problem.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub delay: f64,
    pub window: Option<f64>,
    pub switches: usize,
    /// Whether every duration is a whole number.
    pub whole: bool,
    /// The user's time in one unit of the problem: a slot, or else 1.
    pub unit: f64,
    /// The most pairs in a term. It is `usize::MAX` unless some matching could have more.
    pub max_pairs: usize,
}

impl Frame {
    pub fn limits_pairs(&self) -> bool {
        self.max_pairs < usize::MAX
    }

    /// The same for all the demand on one switch.
    pub fn alone(&self) -> Self {
        Self { window: None, switches: 1, ..*self }
    }
}

/// A cover while it is being worked on.
#[derive(Debug, Clone, Default)]
pub(crate) struct Rota {
    pub mix: Mix,
    /// For each term, its switch.
    pub switch: Vec<usize>,
}

impl Rota {
    pub fn on_one_switch(mix: Mix) -> Self {
        Self { switch: vec![0; mix.len()], mix }
    }

    pub fn len(&self) -> usize {
        self.mix.len()
    }

    pub fn push(&mut self, set: EdgeSet, duration: f64, switch: usize) {
        self.mix.push(set, duration);
        self.switch.push(switch);
    }

    pub fn remove(&mut self, term: usize) {
        self.mix.remove(term);
        self.switch.remove(term);
    }

    /// For each switch, its durations and delays added up.
    pub fn totals(&self, frame: &Frame) -> Vec<f64> {
        let mut totals = vec![0.0; frame.switches];
        for (&switch, duration) in self.switch.iter().zip(&self.mix.weights) {
            totals[switch] += frame.delay + duration;
        }
        totals
    }

    /// The same terms in the same order, less those that serve nothing.
    pub fn without_empty_terms(&self) -> Self {
        let mut kept = Self::default();
        for ((set, duration), &switch) in self.mix.terms().zip(&self.switch) {
            if duration > 0.0 && !set.is_empty() {
                kept.push(set.clone(), duration, switch);
            }
        }
        kept
    }

    /// The same terms, switch by switch.
    pub fn grouped(&self, frame: &Frame) -> Self {
        let mut grouped = Self::default();
        for term in self.by_switch(frame).into_iter().flatten() {
            grouped.push(self.mix.sets[term].clone(), self.mix.weights[term], self.switch[term]);
        }
        grouped
    }

    /// The terms on each switch.
    pub fn by_switch(&self, frame: &Frame) -> Vec<Vec<usize>> {
        let mut terms = vec![Vec::new(); frame.switches];
        for (term, &switch) in self.switch.iter().enumerate() {
            terms[switch].push(term);
        }
        terms
    }

    /// Switch by switch, longest first, with no empty term and no matching twice on a switch.
    pub fn merged(&self, frame: &Frame) -> Self {
        if frame.switches == 1 {
            return Self::on_one_switch(self.mix.merged());
        }
        let mut merged = Self::default();
        for (switch, terms) in self.by_switch(frame).into_iter().enumerate() {
            let own = terms.into_iter().map(|j| (self.mix.sets[j].clone(), self.mix.weights[j]));
            let own = own.collect::<Mix>().merged();
            for (set, duration) in own.sets.into_iter().zip(own.weights) {
                merged.push(set, duration, switch);
            }
        }
        merged
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub frame: Frame,
    /// The search may end at this makespan or, in a window, at this share unserved.
    pub enough: f64,
}

/// How long a rota takes, and what it leaves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Timing {
    pub length: usize,
    pub makespan: f64,
    /// A share of the demand.
    pub unserved: f64,
    /// The most pairs in any term.
    pub pairs: usize,
}

impl Span {
    /// Measures a rota as it stands.
    pub fn timing(&self, problem: &Problem, rota: &Rota) -> Timing {
        let left = rota.mix.residual(problem.demand());
        let lacking: f64 =
            problem.demand().iter().zip(left).map(|(&demand, left)| shortfall(demand, left)).sum();
        Timing {
            length: rota.len(),
            makespan: rota.totals(&self.frame).into_iter().fold(0.0, f64::max),
            // Even a share too small for a float is not nothing.
            unserved: if lacking > 0.0 {
                (lacking / problem.total_demand()).max(f64::MIN_POSITIVE)
            } else {
                0.0
            },
            pairs: rota.mix.sets.iter().map(Vec::len).max().unwrap_or(0),
        }
    }

    /// The figure to make small; infinite if the rota breaks the frame's rules.
    pub fn cost(&self, timing: Timing) -> f64 {
        match self.frame.window {
            _ if timing.pairs > self.frame.max_pairs => f64::INFINITY,
            Some(window) if timing.makespan <= window * (1.0 + LONG_SUM) => timing.unserved,
            None if timing.unserved == 0.0 => timing.makespan,
            _ => f64::INFINITY,
        }
    }
}

impl Objective for Span {
    type Candidate = Rota;
    type Score = Timing;

    fn assess(&self, problem: &Problem, rota: &Rota) -> (Rota, Timing) {
        let rota = rota.merged(&self.frame);
        let timing = self.timing(problem, &rota);
        (rota, timing)
    }

    /// The lower cost, and at the same cost the fewer terms.
    fn prefers(&self, new: Timing, old: Timing) -> bool {
        let (cost, old_cost) = (self.cost(new), self.cost(old));
        cost < old_cost * (1.0 - SAME_TIME)
            || (cost.is_finite() && cost <= old_cost * (1.0 + SAME_TIME) && new.length < old.length)
    }

    fn is_gain(&self, new: Timing, old: Timing) -> bool {
        let unit = if self.frame.window.is_some() { 1.0 } else { new.makespan };
        self.cost(new) < self.cost(old) - LEAST_GAIN * unit
    }

    fn is_proven(&self, timing: Timing) -> bool {
        self.cost(timing) <= self.enough * (1.0 + SAME_TIME)
    }

    fn standing(&self, timing: Timing) -> Standing {
        let target_met = self.cost(timing).is_finite();
        let time = timing.makespan * self.frame.unit;
        let (objective, bound) = match self.frame.window {
            Some(_) => (timing.unserved, self.enough),
            None => (time, self.enough * self.frame.unit),
        };
        let makespan = Some(time);
        Standing {
            length: timing.length,
            error: timing.unserved,
            target_met,
            makespan,
            objective,
            bound,
        }
    }
}
