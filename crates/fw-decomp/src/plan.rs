//! Projects an earlier plan onto a changed demand, by ids.

use std::collections::HashMap;
use std::hash::Hash;

use crate::demand::keys;
use crate::model::rounding::MARGIN;
use crate::model::{Earlier, Spell};
use crate::{Cause, Demand, Error, InputError, Matching, Network, Schedule, Slot};

/// The number of a node that the demand does not have.
const GONE: usize = usize::MAX;

impl<A: Eq + Hash + Clone, B: Eq + Hash + Clone> Network<A, B> {
    /// What is left of a plan in these ids once `elapsed` of it has run.
    pub(crate) fn project(&self, plan: &[Slot<A, B>], elapsed: f64) -> Result<Earlier, Error> {
        let sources: HashMap<&A, usize> = self.sources.iter().zip(0..).collect();
        let targets: HashMap<&B, usize> = self.targets.iter().zip(self.offset()..).collect();
        let number = |node: Option<&usize>| node.copied().unwrap_or(GONE);
        let numbered = plan.iter().map(|slot| {
            let pairs =
                slot.pairs.iter().map(|(a, b)| (number(sources.get(a)), number(targets.get(b))));
            Slot::new(slot.start, slot.end, slot.switch, pairs)
        });
        project(self, &Vec::from_iter(numbered), elapsed)
    }
}

impl Schedule {
    /// The same for a schedule, on a clock whose horizon is 1. One that knows no ids goes by numbers.
    pub(crate) fn project(&self, demand: &Demand) -> Result<Earlier, Error> {
        let places = keys::places(&self.record.keys, demand);
        let number = |node: usize| match &places {
            Some(places) => places.get(node).copied().flatten().unwrap_or(GONE),
            None => node,
        };
        let (mut slots, mut clock) = (Vec::new(), 0.0);
        for term in self.terms() {
            let pairs = term.matching().edges().iter().map(|&(u, v)| (number(u), number(v)));
            slots.push(Slot::new(clock, clock + term.weight(), 0, pairs));
            clock += term.weight();
        }
        project(demand, &slots, 0.0)
    }
}

/// The same for slots in the demand's own numbers.
pub(crate) fn project(
    demand: &Demand,
    plan: &[Slot<usize>],
    elapsed: f64,
) -> Result<Earlier, Error> {
    let valid = elapsed.is_finite() && elapsed >= 0.0;
    InputError::check_setting(
        valid,
        "the time that has run",
        elapsed,
        "a finite number, 0 or more",
    )?;
    let (graph, is_known) = (demand.graph(), |node: usize| node < demand.node_count());
    let mut pairs = plan.iter().flat_map(|slot| &slot.pairs).peekable();
    if pairs.peek().is_some()
        && graph.edge_count() > 0
        && !pairs.any(|&(u, v)| is_known(u) || is_known(v))
    {
        return Err(Error::refused(Cause::OtherDemand, "the plan shares no node with the demand"));
    }
    let (mut spells, mut lost_pairs) = (Vec::new(), false);
    for (Slot { start, end, switch, pairs }, term) in plan.iter().zip(1..) {
        if !(0.0 <= *start && start <= end && end.is_finite()) {
            return Err(Error::invalid_term(
                term,
                Cause::EmptyTerm,
                format!("runs from {start} to {end}"),
            ));
        }
        let known = pairs.iter().copied().filter(|&(u, v)| is_known(u) && is_known(v));
        let matching = Matching::new(known).map_err(|error| {
            Error::invalid_term(term, Cause::NotAMatching, format!("is not a matching: {error}"))
        })?;
        if *end > elapsed * (1.0 + MARGIN) && start < end {
            let edges = matching.edges().iter().filter_map(|&(u, v)| graph.edge_index(u, v));
            let set = Vec::from_iter(edges.map(|edge| edge as u32));
            lost_pairs |= set.len() < pairs.len();
            let time = (start - elapsed).max(0.0)..end - elapsed;
            spells.push(Spell { time, switch: *switch, set });
        }
    }
    Ok(Earlier::new(spells, graph.edge_count(), lost_pairs))
}
