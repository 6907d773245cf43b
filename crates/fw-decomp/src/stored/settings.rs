//! Targets and fabrics. A field that is missing has its default, so a config file can be short.

use matching_core::{Version, stored_as};
use serde::{Deserialize, Serialize};

use super::formats::{Format, stored_in_formats};
use crate::{Error, Fabric, InputError, Target};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredTarget {
    format: Version,
    tolerance: Option<f64>,
    max_edge_error: Option<f64>,
    max_unserved: Option<f64>,
    max_length: Option<usize>,
    exact: bool,
    lottery: bool,
}

stored_as!(Target, StoredTarget);

impl StoredTarget {
    fn of(
        &Target { tolerance, max_edge_error, max_unserved, max_length, exact, lottery }: &Target,
    ) -> Self {
        Self {
            format: Version,
            tolerance,
            max_edge_error,
            max_unserved,
            max_length,
            exact,
            lottery,
        }
    }

    fn open(self) -> Result<Target, Error> {
        let Self { tolerance, max_edge_error, max_unserved, max_length, exact, lottery, .. } = self;
        let target = Target { tolerance, max_edge_error, max_unserved, max_length, exact, lottery };
        target.validate().map(|()| target)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct StoredFabric {
    format: Format<2>,
    delay: f64,
    window: Option<f64>,
    switches: usize,
    slot: Option<f64>,
    rate: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_pairs: Option<usize>,
}

stored_in_formats!(Fabric, StoredFabric, lacking: [1]);

impl Default for StoredFabric {
    fn default() -> Self {
        Self::of(&Fabric::default())
    }
}

impl StoredFabric {
    fn of(&Fabric { delay, window, switches, slot, rate, max_pairs }: &Fabric) -> Self {
        let format = Format(if max_pairs.is_some() { 2 } else { 1 });
        Self { format, delay, window, switches, slot, rate, max_pairs }
    }

    fn open(self) -> Result<Fabric, InputError> {
        let Self { delay, window, switches, slot, rate, max_pairs, .. } = self;
        let fabric = Fabric { delay, window, switches, slot, rate, max_pairs };
        fabric.validate().map(|()| fabric)
    }
}

/// A target inside a file, which has a version of its own.
#[cfg(feature = "io")]
#[derive(Serialize, Deserialize)]
#[serde(remote = "Target", default = "Target::default")]
pub(crate) struct TargetFields {
    tolerance: Option<f64>,
    max_edge_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_unserved: Option<f64>,
    max_length: Option<usize>,
    exact: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    lottery: bool,
}

/// The same for a fabric.
#[cfg(feature = "io")]
#[derive(Serialize, Deserialize)]
#[serde(remote = "Fabric", default = "Fabric::default")]
pub(crate) struct FabricFields {
    delay: f64,
    window: Option<f64>,
    switches: usize,
    slot: Option<f64>,
    rate: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_pairs: Option<usize>,
}

/// A time limit, in seconds.
pub(crate) mod seconds {
    use std::time::Duration;

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(time: &Option<Duration>, to: S) -> Result<S::Ok, S::Error> {
        time.map(|time| time.as_secs_f64()).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Duration>, D::Error> {
        let seconds = Option::<f64>::deserialize(from)?;
        seconds.map(Duration::try_from_secs_f64).transpose().map_err(D::Error::custom)
    }
}
