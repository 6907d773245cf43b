//! All that is specific to the `sampler` program: its parameters and its two result encodings.

use std::io::Read;

use base64::Engine;
use serde_json::{Value, json};

use crate::transport::MAX_REPLY_BYTES;
use crate::{BitStrings, Error};

/// One circuit, with the error suppression of the paper's runs.
pub(crate) fn parameters(qasm: &str, shots: usize) -> Value {
    json!({
        "version": 2,
        "support_qiskit": false,
        "pubs": [[qasm, null, shots]],
        "options": {
            "dynamical_decoupling": {"enable": true, "sequence_type": "XpXm"},
            "twirling": {"enable_gates": false, "enable_measure": true},
        },
    })
}

/// The shots of the circuit's register `c`, or of its only register.
pub(crate) fn decode(results: &Value) -> Result<BitStrings, Error> {
    let wrapped =
        &results["__value__"]["pub_results"][0]["__value__"]["data"]["__value__"]["fields"];
    let decoded = if wrapped.is_object() {
        register(wrapped).and_then(|bits| from_array(&bits["__value__"]))
    } else {
        register(&results["results"][0]["data"]).and_then(from_hex)
    };
    decoded.ok_or_else(|| {
        Error::Malformed("the results are in neither of the sampler's encodings".into())
    })
}

pub(crate) fn register(registers: &Value) -> Option<&Value> {
    let registers = registers.as_object()?;
    registers.get("c").or_else(|| registers.values().next().filter(|_| registers.len() == 1))
}

fn width(register: &Value) -> Option<usize> {
    register["num_bits"]
        .as_u64()
        .filter(|bits| (1..=1 << 16).contains(bits))
        .map(|bits| bits as usize)
}

/// Adds a shot from its digits, most significant first. Fails if a bit past the width is set.
fn push(shots: &mut BitStrings, digits: &[u8], digit_bits: usize) -> Option<()> {
    let places = digits.iter().rev().enumerate();
    let ones = places.flat_map(|(place, digit)| {
        (0..digit_bits)
            .filter(move |bit| digit >> bit & 1 == 1)
            .map(move |bit| place * digit_bits + bit)
    });
    ones.clone().all(|bit| bit < shots.width()).then(|| shots.push_ones(ones))
}

fn from_hex(register: &Value) -> Option<BitStrings> {
    let mut shots = BitStrings::new(width(register)?);
    for sample in register["samples"].as_array()? {
        let digits =
            sample.as_str()?.strip_prefix("0x").filter(|digits| !digits.is_empty())?.chars();
        let digits: Vec<u8> =
            digits.map(|digit| Some(digit.to_digit(16)? as u8)).collect::<Option<_>>()?;
        push(&mut shots, &digits, 4)?;
    }
    Some(shots)
}

/// The bytes in base64 of zlib.
pub(crate) fn unpacked(text: &str) -> Option<Vec<u8>> {
    let (packed, mut bytes) =
        (base64::engine::general_purpose::STANDARD.decode(text).ok()?, Vec::new());
    flate2::read::ZlibDecoder::new(&packed[..])
        .take(MAX_REPLY_BYTES)
        .read_to_end(&mut bytes)
        .ok()?;
    Some(bytes)
}

/// The reverse of [`unpacked`].
pub(crate) fn packed(bytes: &[u8]) -> String {
    let mut packed = Vec::new();
    // Reading from memory cannot fail.
    let _ =
        flate2::read::ZlibEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut packed);
    base64::engine::general_purpose::STANDARD.encode(packed)
}

/// Base64 of zlib of a `.npy` file of bytes, with one big-endian row per shot.
fn from_array(register: &Value) -> Option<BitStrings> {
    let mut shots = BitStrings::new(width(register)?);
    let file = unpacked(register["array"]["__value__"].as_str()?)?;
    let [1, _, low, high, rest @ ..] = file.strip_prefix(b"\x93NUMPY")? else { return None };
    let (header, data) = rest.split_at_checked(usize::from(u16::from_le_bytes([*low, *high])))?;
    let (header, row) = (str::from_utf8(header).ok()?.replace(' ', ""), shots.width().div_ceil(8));
    let count = data.len() / row;
    if !header.contains("u1'")
        || !header.contains(&format!("({count},{row})"))
        || data.len() % row != 0
    {
        return None;
    }
    let by_column = header.contains("'fortran_order':True");
    for shot in 0..count {
        let byte = |place| data[if by_column { place * count + shot } else { shot * row + place }];
        push(&mut shots, &Vec::from_iter((0..row).map(byte)), 8)?;
    }
    Some(shots)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hex(samples: &[&str], bits: usize) -> Result<Vec<Vec<usize>>, Error> {
        let shots =
            decode(&json!({"results": [{"data": {"c": {"samples": samples, "num_bits": bits}}}]}))?;
        Ok(shots.iter().map(Iterator::collect).collect())
    }

    #[test]
    fn hex_of_any_width() {
        let top = format!("0x8{}1", "0".repeat(37));
        assert_eq!(hex(&["0x102", &top, "0x0"], 156).unwrap(), [vec![1, 8], vec![0, 155], vec![]]);
        assert!(hex(&[&top], 155).is_err());
        assert!(hex(&["0xg"], 4).is_err());
    }
}
