//! Runs OpenQASM 3 gate by gate, sharing no code with the simulators under test.

use num_complex::Complex64;

use crate::device;

/// The probability of each value of the register `c`, for a circuit that the device can run.
pub fn probabilities(qasm: &str) -> Result<Vec<f64>, String> {
    let body = qasm
        .strip_prefix("OPENQASM 3.0;\ninclude \"stdgates.inc\";\nbit[")
        .ok_or("wrong preamble")?;
    let (bits, body) = body.split_once("] c;").ok_or("no register")?;
    let mut measured = vec![None; bits.parse().map_err(|_| "bad register")?];
    // Qubits join the state, as |0>, when they are first used.
    let (mut used, mut state) = (Vec::new(), vec![Complex64::ONE]);
    for line in body.split(';').map(str::trim).filter(|line| !line.is_empty()) {
        let fault = || format!("cannot run {line:?}");
        let mut parts = line.split('$');
        let gate = parts.next().unwrap_or("").trim();
        let qubits: Result<Vec<usize>, _> =
            parts.map(|part| part.trim_end_matches([',', ' ']).parse()).collect();
        let qubits = qubits
            .ok()
            .filter(|qubits| !qubits.is_empty() && device::works(qubits))
            .ok_or_else(fault)?;
        let mut mask_of = |qubit: &usize| {
            if !used.contains(qubit) {
                used.push(*qubit);
                state.resize(1 << used.len(), Complex64::ZERO);
            }
            1 << used.iter().position(|other| other == qubit).unwrap()
        };
        let mask: usize = qubits.iter().map(&mut mask_of).sum();
        if measured.iter().flatten().any(|done| done & mask != 0) {
            return Err(fault());
        }
        let between = |start, end| gate.strip_prefix(start)?.strip_suffix(end);
        let phase = match (gate, qubits.len()) {
            ("cz", 2) => -Complex64::ONE,
            ("sx", 1) => {
                let (stay, flip) = (Complex64::new(0.5, 0.5), Complex64::new(0.5, -0.5));
                state = (0..state.len())
                    .map(|index| stay * state[index] + flip * state[index ^ mask])
                    .collect();
                continue;
            }
            ("x", 1) => {
                state = (0..state.len()).map(|index| state[index ^ mask]).collect();
                continue;
            }
            (_, 1)
                if between("delay[", "dt]")
                    .is_some_and(|samples| samples.parse::<u64>().is_ok()) =>
            {
                continue;
            }
            (_, 1) if gate.ends_with("measure") => {
                let bit: usize = between("c[", "] = measure")
                    .and_then(|bit| bit.parse().ok())
                    .ok_or_else(fault)?;
                *measured.get_mut(bit).ok_or_else(fault)? = Some(mask);
                continue;
            }
            (_, 1) => Complex64::cis(
                between("rz(", ")").and_then(|angle| angle.parse().ok()).ok_or_else(fault)?,
            ),
            _ => return Err(fault()),
        };
        for (_, a) in state.iter_mut().enumerate().filter(|(index, _)| index & mask == mask) {
            *a *= phase;
        }
    }
    let masks: Vec<usize> =
        measured.into_iter().collect::<Option<_>>().ok_or("a bit is never measured")?;
    let mut probabilities = vec![0.0; 1 << masks.len()];
    for (index, amplitude) in state.iter().enumerate() {
        let value: usize =
            masks.iter().enumerate().map(|(bit, mask)| usize::from(index & mask != 0) << bit).sum();
        probabilities[value] += amplitude.norm_sqr();
    }
    Ok(probabilities)
}
