//! Draws shots, and writes them in each program's encodings.

use std::io::Write;

use base64::Engine;
use rand::SeedableRng;
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

/// The same circuit always gives the same shots, so that a resumed run can be compared.
fn draw(probabilities: &[f64], shots: usize, seed: u64) -> impl Iterator<Item = usize> {
    WeightedIndex::new(probabilities)
        .unwrap()
        .sample_iter(ChaCha8Rng::seed_from_u64(seed))
        .take(shots)
}

fn packed(bytes: &[u8]) -> String {
    let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(bytes).unwrap();
    base64::engine::general_purpose::STANDARD.encode(packed.finish().unwrap())
}

pub fn of_executor(circuits: &[Vec<f64>], shots: usize) -> Value {
    let bits = circuits[0].len().ilog2() as usize;
    let mut bytes = vec![0u8; (circuits.len() * shots * bits).div_ceil(8)];
    let values = (0..).zip(circuits).flat_map(|(seed, chances)| draw(chances, shots, seed));
    for (shot, value) in values.enumerate() {
        for at in (0..bits).filter(|bit| value >> bit & 1 == 1).map(|bit| shot * bits + bit) {
            bytes[at / 8] |= 1 << (at % 8);
        }
    }
    let tensor =
        json!({"dtype": "bool", "shape": [circuits.len(), shots, bits], "data": packed(&bytes)});
    let data = [json!({"results": {"c": tensor}, "metadata": {}})];
    json!({"schema_version": "v2.0", "data": data, "metadata": {"chunk_timing": []}})
}

pub fn of_sampler(probabilities: &[f64], shots: usize, as_array: bool) -> Value {
    let (bits, values) = (probabilities.len().ilog2() as usize, draw(probabilities, shots, 0));
    if !as_array {
        let samples: Vec<String> = values.map(|value| format!("{value:#x}")).collect();
        return json!({"results": [{"data": {"c": {"samples": samples, "num_bits": bits}}, "metadata": {}}], "metadata": {}});
    }
    let row = bits.div_ceil(8);
    let header =
        format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({shots}, {row}), }}\n");
    let mut file =
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
            .concat();
    for value in values {
        file.extend(&(value as u64).to_be_bytes()[8 - row..]);
    }
    let text = packed(&file);
    let typed = |name: &str, value: Value| json!({"__type__": name, "__value__": value});
    let register =
        typed("BitArray", json!({"num_bits": bits, "array": typed("ndarray", text.into())}));
    let data =
        typed("DataBin", json!({"field_names": ["c"], "shape": [], "fields": {"c": register}}));
    let result = typed("SamplerPubResult", json!({"data": data, "metadata": {}}));
    typed("PrimitiveResult", json!({"pub_results": [result], "metadata": {}}))
}
