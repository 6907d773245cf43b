//! An earlier plan, as far as it bears on a new demand.

use std::ops::Range;

use super::{EdgeSet, Mix};

/// One of its terms, on the new plan's clock, with the pairs that still have demand.
#[derive(Debug, Clone)]
pub(crate) struct Spell {
    pub time: Range<f64>,
    pub switch: usize,
    pub set: EdgeSet,
}

#[derive(Debug, Clone)]
pub(crate) struct Earlier {
    /// In the order in which they begin.
    pub spells: Vec<Spell>,
    /// Whether it served a pair that no longer has demand.
    pub lost_pairs: bool,
    /// For each edge, the times at which it was served, in order and without overlap.
    served: Vec<Vec<Range<f64>>>,
}

impl Earlier {
    pub fn new(mut spells: Vec<Spell>, edges: usize, lost_pairs: bool) -> Self {
        spells.sort_by(|a, b| a.time.start.total_cmp(&b.time.start));
        let mut served = vec![Vec::<Range<f64>>::new(); edges];
        for Spell { time, set, .. } in &spells {
            for &edge in set {
                match served[edge as usize].last_mut() {
                    Some(last) if last.end >= time.start => last.end = last.end.max(time.end),
                    _ => served[edge as usize].push(time.clone()),
                }
            }
        }
        Self { spells, lost_pairs, served }
    }

    /// The terms that still serve something, with their durations as parts of `unit`.
    pub fn mix(&self, unit: f64) -> Mix {
        let spells = self.spells.iter().filter(|spell| !spell.set.is_empty());
        spells
            .map(|Spell { time, set, .. }| (set.clone(), (time.end - time.start) / unit))
            .collect()
    }

    /// The part of some time for which it was not serving an edge.
    pub fn absence(&self, edge: u32, time: &Range<f64>) -> f64 {
        let own = &self.served[edge as usize];
        let later = &own[own.partition_point(|served| served.end <= time.start)..];
        let mut absence = time.end - time.start;
        for served in later.iter().take_while(|served| served.start < time.end) {
            absence -= served.end.min(time.end) - served.start.max(time.start);
        }
        absence.max(0.0)
    }

    /// The share of a new plan's connection time at which this one was not serving that pair.
    pub fn moved<'a>(&self, terms: impl IntoIterator<Item = (Range<f64>, &'a EdgeSet)>) -> f64 {
        let (mut moved, mut total) = (0.0, 0.0);
        for (time, set) in terms {
            moved += set.iter().map(|&edge| self.absence(edge, &time)).sum::<f64>();
            total += set.len() as f64 * (time.end - time.start);
        }
        // Times that agree but for rounding have not moved.
        if moved > super::rounding::MARGIN * total { (moved / total).min(1.0) } else { 0.0 }
    }

    /// The same for a schedule, whose weights are parts of `horizon`.
    pub fn moved_by(&self, mix: &Mix, horizon: f64) -> f64 {
        self.moved(mix.times(horizon).into_iter().zip(&mix.sets))
    }
}
