//! The `serde` forms. Each has a version, lists all its fields for the sake of binary formats, and
//! is checked when it is read.

mod formats;
mod ids;
mod released;
mod results;
mod settings;

pub(crate) use settings::seconds;
#[cfg(feature = "io")]
pub(crate) use settings::{FabricFields, TargetFields};

use crate::InputError;

/// Fails unless a stored result keeps a rule.
fn require(holds: bool, rule: &'static str) -> Result<(), InputError> {
    InputError::check_setting(holds, "the stored result", format_args!("not valid"), rule)
}
