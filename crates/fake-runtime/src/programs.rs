//! The parameters that each program accepts.

use std::io::Read;

use base64::Engine;
use serde_json::{Value, json};

/// The circuits of a request and the shots of each, if its parameters are exactly as documented.
pub fn circuits(body: &Value) -> Option<(Vec<String>, usize)> {
    let params = &body["params"];
    let (circuits, shots, expected) = match body["program_id"].as_str()? {
        "sampler" => {
            let (qasm, shots) = (&params["pubs"][0][0], &params["pubs"][0][2]);
            let expected = json!({"version": 2, "support_qiskit": false, "pubs": [[qasm, null, shots]], "options": {
                "dynamical_decoupling": {"enable": true, "sequence_type": "XpXm"},
                "twirling": {"enable_gates": false, "enable_measure": true},
            }});
            (vec![qasm.as_str()?.to_owned()], shots, expected)
        }
        "executor" => {
            let program = &params["quantum_program"];
            let (template, shots) = (&program["circuits"]["data"][0], &program["shots"]);
            let data = &program["items"][0]["circuit_arguments"]["data"];
            let (circuits, inputs) = bound(template.as_str()?, data.as_str()?)?;
            let arguments =
                json!({"dtype": "f64", "shape": [circuits.len(), inputs], "data": data});
            let item = json!({"item_type": "circuit", "shape": [circuits.len()], "circuit_arguments": arguments});
            let program =
                json!({"shots": shots, "circuits": {"data": [template]}, "items": [item]});
            (
                circuits,
                shots,
                json!({"schema_version": "v2.0", "options": {}, "quantum_program": program}),
            )
        }
        _ => return None,
    };

    (*params == expected).then_some((circuits, shots.as_u64()? as usize))
}

/// The template with each row of the values for its inputs, in the order of their names, and the
/// number of inputs.
fn bound(template: &str, data: &str) -> Option<(Vec<String>, usize)> {
    let (packed, mut bytes) =
        (base64::engine::general_purpose::STANDARD.decode(data).ok()?, Vec::new());
    flate2::read::ZlibDecoder::new(&packed[..]).read_to_end(&mut bytes).ok()?;
    let declared = template
        .lines()
        .filter_map(|line| line.strip_prefix("input float[64] ")?.strip_suffix(';'));
    let mut names = Vec::from_iter(declared);
    names.sort_unstable();
    let circuit = |row: &[u8]| {
        let mut text = template.to_owned();
        for (name, value) in names.iter().zip(row.chunks(8)) {
            let value = f64::from_le_bytes(value.try_into().unwrap());
            text = text
                .replace(&format!("input float[64] {name};\n"), "")
                .replace(name, &value.to_string());
        }
        text
    };
    Some((bytes.chunks(8 * names.len().max(1)).map(circuit).collect(), names.len()))
}
