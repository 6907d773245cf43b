//! The `serde` forms. Each has a version, and is checked when it is read.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Demand, Error, Graph, Matching, Round};

/// The version of a stored form, which is 1. Any other fails to be read.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default)]
pub struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        1u32.serialize(to)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match u32::deserialize(from)? {
            1 => Ok(Self),
            later => Err(serde::de::Error::custom(format!(
                "format {later}, and this release reads only format 1"
            ))),
        }
    }
}

/// Stores a type by way of a form that has `of(&Type)` and a checked `open(self)`.
#[doc(hidden)]
#[macro_export]
macro_rules! stored_as {
    ($public:ty, $form:ty) => {
        impl serde::Serialize for $public {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                <$form>::of(self).serialize(to)
            }
        }

        impl<'de> serde::Deserialize<'de> for $public {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <$form>::deserialize(from)?.open().map_err(serde::de::Error::custom)
            }
        }
    };
}

#[derive(Serialize, Deserialize)]
struct StoredMatching {
    format: Version,
    edges: Vec<(usize, usize)>,
}

stored_as!(Matching, StoredMatching);

impl StoredMatching {
    fn of(matching: &Matching) -> Self {
        Self { format: Version, edges: matching.edges().to_vec() }
    }

    fn open(self) -> Result<Matching, Error> {
        Matching::new(self.edges)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredGraph {
    format: Version,
    nodes: usize,
    edges: Vec<(usize, usize, f64)>,
}

stored_as!(Graph, StoredGraph);

impl StoredGraph {
    fn of(graph: &Graph) -> Self {
        Self { format: Version, nodes: graph.node_count(), edges: graph.weighted_edges().collect() }
    }

    fn open(self) -> Result<Graph, Error> {
        Graph::from_edges(self.nodes, self.edges)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredDemand {
    format: Version,
    nodes: usize,
    /// In their given directions, as fractions of the horizon.
    edges: Vec<(usize, usize, f64)>,
    names: Option<Vec<String>>,
    rows: Option<usize>,
    horizon: f64,
    scale: Option<u64>,
}

stored_as!(Demand, StoredDemand);

impl StoredDemand {
    fn of(demand: &Demand) -> Self {
        let edges = demand.graph().weighted_edges().map(|(u, v, share)| {
            let (from, to) = demand.directed((u, v));
            (from, to, share)
        });
        Self {
            format: Version,
            nodes: demand.node_count(),
            edges: edges.collect(),
            names: demand.names.clone(),
            rows: demand.sides().map(|sides| sides.0),
            horizon: demand.horizon(),
            scale: demand.scale,
        }
    }

    fn open(self) -> Result<Demand, Error> {
        let mut demand = Demand::from_edges(self.nodes, self.edges)?;
        demand = self.names.into_iter().try_fold(demand, Demand::with_names)?;
        demand = self.rows.into_iter().try_fold(demand, Demand::with_rows)?;
        demand.horizon = crate::demand::checked_horizon(self.horizon)?;
        self.scale.into_iter().try_fold(demand, Demand::with_scale)
    }
}

/// A round as a format that only lists its fields has it. Such a form cannot grow, so a schedule
/// stores the other two fields beside its rounds.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Round")]
struct Counts {
    shots: usize,
    valid: usize,
    distinct: usize,
    kept: usize,
    angles: Vec<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
struct NamedRound {
    #[serde(flatten)]
    counts: Counts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    discarded_weight: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    device: Option<String>,
}

impl Serialize for Round {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self { shots, valid, distinct, kept, angles, discarded_weight, device } = self.clone();
        let counts = Counts { shots, valid, distinct, kept, angles };
        let discarded_weight = Some(discarded_weight).filter(|&lost| lost > 0.0);
        if to.is_human_readable() && (discarded_weight.is_some() || device.is_some()) {
            NamedRound { counts, discarded_weight, device }.serialize(to)
        } else {
            counts.serialize(to)
        }
    }
}

impl<'de> Deserialize<'de> for Round {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let NamedRound { counts, discarded_weight, device } = if from.is_human_readable() {
            NamedRound::deserialize(from)?
        } else {
            NamedRound { counts: Counts::deserialize(from)?, discarded_weight: None, device: None }
        };
        let (Counts { shots, valid, distinct, kept, angles }, lost) = (counts, discarded_weight);
        Ok(Self {
            shots,
            valid,
            distinct,
            kept,
            angles,
            discarded_weight: lost.unwrap_or(0.0),
            device,
        })
    }
}
