//! Reads a result in a network's ids.

use std::collections::HashMap;

use super::network::Network;
use crate::demand::keys::{self, Keys};
use crate::model::rounding::FEW_DIGITS;
use crate::{Cover, Demand, Error, InputError, Matching, Schedule};

/// A schedule's times are rounded to so many digits of its horizon, so that a third of 24 hours ends at 8.
const TIME_DIGITS: i32 = 12;
/// The part of the last time below which a shortfall is the rounding of some hundred such times.
const TIME_NOISE: f64 = 1e-9;

/// Some pairs that are connected, and when.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Slot<A, B = A> {
    /// When the pairs begin to be served, in the units of the horizon, or of a cover's fabric.
    pub start: f64,
    /// When their service ends, in the same units.
    pub end: f64,
    /// The switch of a cover, counted from 0. For a schedule it is always 0.
    pub switch: usize,
    /// The pairs, each in the direction in which it was given.
    pub pairs: Vec<(A, B)>,
}

impl<A, B> Slot<A, B> {
    /// A slot of a plan from elsewhere, to [plan again](crate::Decomposer::replan) from.
    pub fn new(
        start: f64,
        end: f64,
        switch: usize,
        pairs: impl IntoIterator<Item = (A, B)>,
    ) -> Self {
        Self { start, end, switch, pairs: pairs.into_iter().collect() }
    }
}

/// One unbroken run of a pair over consecutive terms of a switch.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Connection<A, B = A> {
    /// The pair, in the direction in which it was given.
    pub pair: (A, B),
    /// The start of its first [`Slot`].
    pub start: f64,
    /// The end of its last. In a cover, the delays in between serve nothing.
    pub end: f64,
    /// The switch of a cover, counted from 0. For a schedule it is always 0.
    pub switch: usize,
}

/// A result that a [`Network`] can read: a [`Schedule`] or a [`Cover`].
pub trait Timed {
    /// Each term's start, end, switch and matching, in the result's own node numbers.
    #[doc(hidden)]
    fn timed(&self, demand: &Demand) -> Result<Vec<(f64, f64, usize, &Matching)>, Error>;

    /// The keys of those nodes.
    #[doc(hidden)]
    fn keys(&self) -> Keys {
        None
    }

    /// The unserved amount of each pair as the result states it, and the demand that a connection
    /// serves per unit of time.
    #[doc(hidden)]
    fn lacking(&self, _: &Demand) -> (Vec<f64>, f64) {
        (Vec::new(), 1.0)
    }
}

impl Timed for Schedule {
    fn timed(&self, demand: &Demand) -> Result<Vec<(f64, f64, usize, &Matching)>, Error> {
        let scale = 10f64.powi(TIME_DIGITS - demand.horizon().log10().ceil() as i32);
        let (mut terms, mut clock, mut start) = (Vec::new(), 0.0, 0.0);
        for term in self.terms() {
            clock += term.weight() * demand.horizon();
            let end = if scale >= 1.0 { (clock * scale).round() / scale } else { clock };
            terms.push((start, end, 0, term.matching()));
            start = end;
        }
        Ok(terms)
    }

    fn keys(&self) -> Keys {
        self.record.keys.clone()
    }

    fn lacking(&self, demand: &Demand) -> (Vec<f64>, f64) {
        (self.residual().iter().map(|left| left.max(0.0) * demand.horizon()).collect(), 1.0)
    }
}

impl Timed for Cover {
    fn timed(&self, _: &Demand) -> Result<Vec<(f64, f64, usize, &Matching)>, Error> {
        let terms = self.terms().iter();
        Ok(terms
            .map(|term| (term.start, term.start + term.duration, term.switch, &term.matching))
            .collect())
    }

    fn keys(&self) -> Keys {
        self.record.keys.clone()
    }

    fn lacking(&self, _: &Demand) -> (Vec<f64>, f64) {
        (self.left().to_vec(), self.fabric().rate)
    }
}

/// A result in a network's own numbers.
struct Reading {
    slots: Vec<Slot<usize>>,
    /// By edge index, in the units of the amounts.
    lacking: Vec<f64>,
}

impl<A: Clone, B: Clone> Network<A, B> {
    /// The terms of a schedule or a cover, in their order.
    ///
    /// # Errors
    /// If the result was made for other ids, or connects a pair that has no demand here. A result
    /// that knows no ids, such as one stored by version 0.1.1, must be for just these amounts.
    pub fn slots(&self, result: &impl Timed) -> Result<Vec<Slot<A, B>>, Error> {
        let in_ids = |Slot { start, end, switch, pairs }: Slot<usize>| Slot {
            start,
            end,
            switch,
            pairs: self.pairs(&pairs),
        };
        Ok(self.read(result)?.slots.into_iter().map(in_ids).collect())
    }

    /// Each pair that a schedule or a cover does not serve in full, with the amount that it lacks.
    ///
    /// # Errors
    /// As [`slots`](Self::slots).
    #[doc(alias = "residual")]
    pub fn unserved(&self, result: &impl Timed) -> Result<Vec<(A, B, f64)>, Error> {
        let mut pairs = self.by_pair(&self.read(result)?.lacking);
        pairs.retain(|pair| pair.2 > 0.0);
        Ok(pairs)
    }

    /// Each time that a pair is connected, soonest first. Filter by a node for its own timetable.
    ///
    /// # Errors
    /// As [`slots`](Self::slots).
    pub fn connections(&self, result: &impl Timed) -> Result<Vec<Connection<A, B>>, Error> {
        let mut connections = Vec::<Connection<A, B>>::new();
        // For each switch, the place in the list of each pair of its last term.
        let mut open = HashMap::<usize, HashMap<_, usize>>::new();
        for Slot { start, end, switch, pairs } in self.read(result)?.slots {
            let (before, mut now) = (open.remove(&switch).unwrap_or_default(), HashMap::new());
            for (&numbers, pair) in pairs.iter().zip(self.pairs(&pairs)) {
                let place = before.get(&numbers).copied().unwrap_or(connections.len());
                match connections.get_mut(place) {
                    Some(connection) => connection.end = end,
                    None => connections.push(Connection { pair, start, end, switch }),
                }
                now.insert(numbers, place);
            }
            open.insert(switch, now);
        }
        connections.sort_by(|a, b| a.start.total_cmp(&b.start));
        Ok(connections)
    }

    /// Each pair with the amount that it has been served by `time`, up to its demand.
    ///
    /// # Errors
    /// As [`slots`](Self::slots), and for a time that is not a number.
    pub fn served_by(&self, result: &impl Timed, time: f64) -> Result<Vec<(A, B, f64)>, Error> {
        InputError::check_setting(!time.is_nan(), "the time", time, "a number")?;
        let (graph, rate) = (self.graph(), result.lacking(self).1);
        let mut served = vec![0.0; graph.edge_count()];
        for Slot { start, end, pairs, .. } in self.read(result)?.slots {
            for edge in pairs.into_iter().filter_map(|(u, v)| graph.edge_index(u, v)) {
                served[edge] += (end.min(time) - start).max(0.0) * rate;
            }
        }
        for (served, share) in served.iter_mut().zip(graph.weights()) {
            if *served >= share * self.horizon() * (1.0 - TIME_NOISE) {
                *served = as_given(*share, self.horizon());
            }
        }
        Ok(self.by_pair(&served))
    }

    fn read(&self, result: &impl Timed) -> Result<Reading, Error> {
        let (graph, places) = (self.graph(), keys::places(&result.keys(), self));
        let own_number = |node: usize| match &places {
            Some(places) => {
                places.get(node).copied().flatten().ok_or_else(|| keys::other_demand("other ids"))
            }
            None => Ok(node),
        };
        let (stated, rate) = result.lacking(self);
        let mut lacking =
            Vec::from_iter(graph.weights().iter().map(|share| share * self.horizon()));
        let mut slots = Vec::new();
        for (start, end, switch, matching) in result.timed(self)? {
            let mut pairs = Vec::with_capacity(matching.len());
            for &(u, v) in matching.edges() {
                let pair = (own_number(u)?, own_number(v)?);
                let missing = || Error::no_demand(slots.len() + 1, self, pair);
                lacking[graph.edge_index(pair.0, pair.1).ok_or_else(missing)?] -=
                    (end - start) * rate;
                pairs.push(pair);
            }
            slots.push(Slot { start, end, switch, pairs });
        }
        // Differences of times are only as precise as the last time.
        let noise = TIME_NOISE * rate * slots.iter().map(|slot| slot.end).fold(0.0, f64::max);
        for left in &mut lacking {
            *left = if *left > noise { *left } else { 0.0 };
        }
        let agrees =
            |(own, stated): (&f64, &f64)| (own - stated).abs() <= 2.0 * noise + FEW_DIGITS * own;
        let is_same = stated.len() == lacking.len() && lacking.iter().zip(&stated).all(agrees);
        if places.is_none() && !stated.is_empty() && !is_same {
            return Err(keys::other_demand(
                "other amounts, or for the same pairs in another order",
            ));
        }
        Ok(Reading { slots, lacking })
    }
}

/// The caller's own amount for this share of a horizon, so that their demand less it is not negative.
/// An amount of over ten digits cannot be recovered from its share, so the result is then just below it.
fn as_given(share: f64, horizon: f64) -> f64 {
    let (amount, rounding) = (share * horizon, 4.0 * f64::EPSILON);
    let decimal = format!("{amount:.9e}").parse().unwrap_or(amount);
    if horizon == 1.0 {
        amount
    } else if (decimal - amount).abs() <= rounding * amount {
        decimal
    } else {
        amount * (1.0 - rounding)
    }
}
