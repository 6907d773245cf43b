//! What the results of all jobs share.

pub(crate) mod words;
