//! Forms whose later formats are the earlier ones with more fields at the end.
//!
//! A format that names its fields lets those default. One that only lists them, as postcard does,
//! must be told to stop before them, and only the version at the start says so. A value is written
//! in the earliest format that has all of it, so that earlier releases read what they can honour.

use serde::de::{self, DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The version of a form, of which this release knows those up to `LATEST`.
pub(super) struct Format<const LATEST: u32>(pub u32);

impl<const LATEST: u32> Serialize for Format<LATEST> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(to)
    }
}

impl<'de, const LATEST: u32> Deserialize<'de> for Format<LATEST> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match u32::deserialize(from)? {
            known if (1..=LATEST).contains(&known) => Ok(Self(known)),
            later => Err(de::Error::custom(format!(
                "format {later}, and this release reads only formats 1 to {LATEST}"
            ))),
        }
    }
}

/// As `stored_as!`, for a form whose first field is a [`Format`]. `lacking` gives, for format 1
/// and on, how many of the last fields it does not have. Those need defaults.
macro_rules! stored_in_formats {
    ($public:ty, $form:ty, lacking: $lacking:expr) => {
        impl Serialize for $public {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                <$form>::of(self).serialize(to)
            }
        }

        impl<'de> Deserialize<'de> for $public {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let form =
                    <$form>::deserialize(super::formats::AnyFormat { from, lacking: &$lacking })?;
                form.open().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(super) use stored_in_formats;

/// Reads one struct of any format.
pub(super) struct AnyFormat<D> {
    pub from: D,
    /// The fields that each earlier format lacks.
    pub lacking: &'static [usize],
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for AnyFormat<D> {
    type Error = D::Error;

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.from.deserialize_struct(
            name,
            fields,
            Counted { inner: visitor, left: fields.len(), lacking: Some(self.lacking) },
        )
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.from.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

/// A visitor, and then its list of fields, with the number of those that are left.
struct Counted<T> {
    inner: T,
    left: usize,
    /// Until the version is read, the fields that each earlier format lacks.
    lacking: Option<&'static [usize]>,
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Counted<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.inner.expecting(f)
    }

    fn visit_map<M: MapAccess<'de>>(self, fields: M) -> Result<V::Value, M::Error> {
        self.inner.visit_map(fields)
    }

    fn visit_seq<S: SeqAccess<'de>>(self, fields: S) -> Result<V::Value, S::Error> {
        self.inner.visit_seq(Counted { inner: fields, left: self.left, lacking: self.lacking })
    }
}

impl<'de, S: SeqAccess<'de>> SeqAccess<'de> for Counted<S> {
    type Error = S::Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, S::Error> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        let Some(lacking) = self.lacking.take() else { return self.inner.next_element_seed(seed) };
        let Some(format) = self.inner.next_element::<u32>()? else { return Ok(None) };
        self.left -= lacking.get((format as usize).wrapping_sub(1)).unwrap_or(&0);
        seed.deserialize(format.into_deserializer()).map(Some)
    }
}
