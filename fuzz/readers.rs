//! Any bytes, under any flags, give a valid demand or a message. The first byte sets the flags.
//!
//! `cargo fuzz run --sanitizer none readers` runs it on stable Rust. The second byte may put the start
//! of a format before the rest, since a fuzzer seldom finds one by chance.
#![no_main]

use std::io::{Cursor, Write};

use matching_core::io::{Format, Reader};

const STARTS: [&[u8]; 6] = [
    b"p edge 9 4\ne ",
    b"c\np col ",
    b">>graph6<<",
    b"{\"coupling_map\": [[",
    b"[[0,1],[",
    b"%%MatrixMarket matrix coordinate ",
];

/// A sound archive, whose arrays of one-byte numbers are the parts between bytes of 255.
fn sparse_archive(bytes: &[u8]) -> Vec<u8> {
    let layout = [b"csr", b"csc", b"coo"][bytes.len() % 3];
    let names = ["shape", "data", "indices", "indptr", "row", "col"];
    let parts = names.into_iter().zip(bytes.split(|&byte| byte == 255));
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    for (name, data) in parts.chain([("format", &layout[..])]) {
        let header = format!("{{'descr': '|i1', 'shape': ({},)}}", data.len());
        let start = [&b"\x93NUMPY\x01\x00"[..], &[header.len() as u8, 0], header.as_bytes()];
        archive.start_file(format!("{name}.npy"), stored).unwrap();
        archive.write_all(&[&start.concat(), data].concat()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let &[flags, format, ref rest @ ..] = bytes else { return };
    let file = match STARTS.get(usize::from(format % 16)) {
        Some(start) => [start, rest].concat(),
        None if format % 16 == 15 => sparse_archive(rest),
        None => rest.to_vec(),
    };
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
    if format >= 128 {
        let _ = reader.read_demands(&file[..]);
        reader = reader.instance("2");
    }
    match reader.read_demand(&file[..]) {
        Ok(loaded) => {
            let weights = loaded.value.graph().weights();
            assert!(weights.iter().all(|weight| weight.is_finite() && *weight > 0.0));
            assert!(loaded.summary.contains(&format!("{} pair", weights.len())));
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
