//! Any bytes, under any flags, give a valid demand or a message. The first byte sets the flags.
//!
//! `cargo fuzz run --sanitizer none readers` runs it on stable Rust.
#![no_main]

use matching_core::io::{Format, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&flags, file)) = bytes.split_first() else { return };
    let is_set = |bit: u8| flags >> bit & 1 == 1;
    let mut reader =
        Reader::new().bipartite(is_set(0)).sum_repeats(is_set(1)).drop_loops(is_set(2));
    reader = match flags >> 3 & 7 {
        1 => reader.format(Format::EdgeList),
        2 => reader.format(Format::Matrix),
        3 => reader.node_columns("2", "3"),
        4 => reader.weight_column("1"),
        _ => reader,
    };
    if is_set(6) {
        reader = reader.header(is_set(7));
    }
    match reader.read_demand(file) {
        Ok(loaded) => {
            let weights = loaded.value.graph().weights();
            assert!(weights.iter().all(|weight| weight.is_finite() && *weight > 0.0));
            assert!(loaded.summary.contains(&format!("{} pair", weights.len())));
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
