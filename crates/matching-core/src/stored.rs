//! The `serde` forms. Each has a version, and is checked when it is read.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Demand, Error, Graph, Matching};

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
