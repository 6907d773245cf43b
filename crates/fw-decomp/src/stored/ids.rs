//! Networks, slots and lotteries, with the caller's ids.

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::Hash;

use matching_core::Version;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::require;
use crate::{Allocations, Demand, Error, Network, PairLottery, Slot};

#[derive(Serialize, Deserialize)]
struct StoredNetwork<'a, A: Clone, B: Clone> {
    format: Version,
    demand: Cow<'a, Demand>,
    sources: Cow<'a, [A]>,
    targets: Cow<'a, [B]>,
    groups: Cow<'a, [(usize, String)]>,
}

impl<A: Serialize + Clone, B: Serialize + Clone> Serialize for Network<A, B> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let form = StoredNetwork {
            format: Version,
            demand: Cow::Borrowed(&self.demand),
            sources: Cow::Borrowed(&self.sources),
            targets: Cow::Borrowed(&self.targets),
            groups: Cow::Borrowed(&self.groups),
        };
        form.serialize(to)
    }
}

impl<'de, A, B> Deserialize<'de> for Network<A, B>
where
    A: Deserialize<'de> + Eq + Hash + Clone,
    B: Deserialize<'de> + Eq + Hash + Clone,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let StoredNetwork::<A, B> { demand, sources, targets, groups, .. } =
            Deserialize::deserialize(from)?;
        let nodes = demand.node_count();
        let sides = demand.sides().unwrap_or((nodes, nodes));
        let distinct =
            (HashSet::<&A>::from_iter(&*sources).len(), HashSet::<&B>::from_iter(&*targets).len());
        let is_sound = sides == (sources.len(), targets.len()) && sides == distinct;
        require(is_sound, "a network with an id of its own for each node")
            .map_err(D::Error::custom)?;
        let network = Self::keyed(demand.into_owned(), sources.into_owned(), targets.into_owned());
        Ok(Self { groups: groups.into_owned(), ..network })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredSlot<Pairs> {
    format: Version,
    start: f64,
    end: f64,
    switch: usize,
    pairs: Pairs,
}

impl<A: Serialize, B: Serialize> Serialize for Slot<A, B> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self { start, end, switch, ref pairs } = *self;
        StoredSlot { format: Version, start, end, switch, pairs }.serialize(to)
    }
}

impl<'de, A: Deserialize<'de>, B: Deserialize<'de>> Deserialize<'de> for Slot<A, B> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let StoredSlot { start, end, switch, pairs, .. } = StoredSlot::deserialize(from)?;
        require(start <= end, "a slot that ends after it starts").map_err(D::Error::custom)?;
        Ok(Self { start, end, switch, pairs })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredPairLottery<Chances, Outcomes> {
    format: Version,
    chances: Chances,
    allocations: Outcomes,
}

impl<A: Serialize + Clone, B: Serialize + Clone> Serialize for PairLottery<A, B> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self { chances, allocations } = self;
        StoredPairLottery { format: Version, chances, allocations }.serialize(to)
    }
}

impl<'de, A, B> Deserialize<'de> for PairLottery<A, B>
where
    A: Deserialize<'de> + Eq + Hash + Clone,
    B: Deserialize<'de> + Eq + Hash + Clone,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let StoredPairLottery::<Network<A, B>, Allocations> { chances, allocations, .. } =
            Deserialize::deserialize(from)?;
        check_chances(&chances, &allocations).map_err(D::Error::custom)?;
        Ok(Self { chances, allocations })
    }
}

/// The outcomes must give each pair the probability that the lottery says they do.
fn check_chances(chances: &Demand, lottery: &Allocations) -> Result<(), Error> {
    let mut left = chances.graph().weights().to_vec();
    for (term, number) in lottery.terms().iter().zip(1..) {
        for &(u, v) in &term.pairs {
            let missing = || Error::no_demand(number, chances, (u, v));
            left[chances.graph().edge_index(u, v).ok_or_else(missing)?] -= term.weight;
        }
    }
    let agrees = |(left, stated): (&f64, &f64)| (left - stated).abs() <= crate::jobs::quotas::NOISE;
    let is_sound =
        left.len() == lottery.residual().len() && left.iter().zip(lottery.residual()).all(agrees);
    Ok(require(is_sound, "a lottery whose figures agree with its outcomes")?)
}
