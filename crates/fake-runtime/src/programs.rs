//! The parameters that each program accepts.

use serde_json::{Value, json};

/// The circuits of a request and the shots of each, if its parameters are exactly as documented.
pub fn circuits(body: &Value) -> Option<(Vec<&str>, usize)> {
    let params = &body["params"];
    let (circuits, shots, expected) = match body["program_id"].as_str()? {
        "sampler" => {
            let (qasm, shots) = (&params["pubs"][0][0], &params["pubs"][0][2]);
            let expected = json!({"version": 2, "support_qiskit": false, "pubs": [[qasm, null, shots]], "options": {
                "dynamical_decoupling": {"enable": true, "sequence_type": "XpXm"},
                "twirling": {"enable_gates": false, "enable_measure": true},
            }});
            (vec![qasm], shots, expected)
        }
        "executor" => {
            let (data, shots) = (
                params["quantum_program"]["circuits"]["data"].as_array()?,
                &params["quantum_program"]["shots"],
            );
            let arguments = json!({"dtype": "f64", "shape": [0], "data": "eJwDAAAAAAE="});
            let items = vec![
                json!({"item_type": "circuit", "shape": [], "circuit_arguments": arguments});
                data.len()
            ];
            let program = json!({"shots": shots, "circuits": {"data": data}, "items": items});
            (
                data.iter().collect(),
                shots,
                json!({"schema_version": "v2.0", "options": {}, "quantum_program": program}),
            )
        }
        _ => return None,
    };
    let circuits = circuits.into_iter().map(Value::as_str).collect::<Option<_>>()?;
    (*params == expected).then_some((circuits, shots.as_u64()? as usize))
}
