//! What a schedule and a cover have in common, in the user's units.

use crate::{Cover, Demand, Error, InputError, Matching, Schedule};

#[derive(Debug, Clone)]
pub(super) struct Slot<'a> {
    pub switch: usize,
    pub start: f64,
    pub duration: f64,
    /// The duration as a fraction in whole numbers.
    pub ticks: Option<(u64, u64)>,
    pub matching: &'a Matching,
}

#[derive(Debug, Clone)]
pub(super) struct Plan<'a> {
    pub demand: &'a Demand,
    pub slots: Vec<Slot<'a>>,
    pub switches: usize,
    pub delay: f64,
    /// The end of the time axis.
    pub end: f64,
    /// What each pair lacks, by edge index. Negative if it gets more than it asks for.
    pub left: Vec<f64>,
}

impl<'a> Plan<'a> {
    pub fn of_schedule(demand: &'a Demand, schedule: &'a Schedule) -> Result<Self, Error> {
        schedule.to_mix(demand)?;
        check_pairs(demand, schedule.residual())?;
        let (mut slots, mut start, horizon) = (Vec::new(), 0.0, demand.horizon());
        for term in schedule.terms() {
            let (duration, ticks) = (term.weight() * horizon, term.ticks().zip(schedule.scale()));
            slots.push(Slot { switch: 0, start, duration, ticks, matching: term.matching() });
            start += duration;
        }
        let left = schedule.residual().iter().map(|left| left * horizon).collect();
        Ok(Self { demand, slots, switches: 1, delay: 0.0, end: horizon, left })
    }

    pub fn of_cover(demand: &'a Demand, cover: &'a Cover) -> Result<Self, Error> {
        crate::demand::keys::check_same(&cover.record.keys, demand)?;
        let (fabric, terms) = (cover.fabric(), cover.terms().iter());
        let given = terms.clone().map(|term| (term.switch, term.matching.clone(), term.duration));
        Cover::from_terms(demand, fabric, given)?;
        check_pairs(demand, cover.left())?;
        let slots = terms.map(|term| Slot {
            switch: term.switch,
            start: term.start,
            duration: term.duration,
            ticks: None,
            matching: &term.matching,
        });
        Ok(Self {
            demand,
            slots: slots.collect(),
            switches: fabric.switches,
            delay: fabric.delay,
            end: fabric.window.unwrap_or(if cover.is_empty() { 1.0 } else { cover.makespan() }),
            left: cover_left(demand, cover),
        })
    }
}

/// What each pair lacks or, as a negative amount, could send beyond its demand.
fn cover_left(demand: &Demand, cover: &Cover) -> Vec<f64> {
    let mut left =
        Vec::from_iter(demand.graph().weights().iter().map(|share| share * demand.horizon()));
    for term in cover.terms() {
        for edge in
            term.matching.edges().iter().filter_map(|&(u, v)| demand.graph().edge_index(u, v))
        {
            left[edge] -= term.duration * cover.fabric().rate;
        }
    }
    left.iter()
        .zip(cover.left())
        .map(|(&left, &lacks)| if lacks > 0.0 { lacks } else { left.min(0.0) })
        .collect()
}

pub(super) fn check_pairs(demand: &Demand, left: &[f64]) -> Result<(), InputError> {
    let is_own = left.len() == demand.graph().edge_count();
    InputError::check_setting(
        is_own,
        "the result's number of pairs",
        left.len(),
        "that of the demand",
    )
}
