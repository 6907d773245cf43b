//! Picks the configurations of an optical circuit switch, where each change costs time.

use fw_decomp::{BoxError, Decomposer, Demand, birkhoff};

/// The share of a window for which each input port must reach each output port.
const TRAFFIC: [[f64; 5]; 5] = [
    [0.00, 0.52, 0.13, 0.05, 0.30],
    [0.35, 0.00, 0.47, 0.16, 0.02],
    [0.11, 0.32, 0.00, 0.49, 0.08],
    [0.07, 0.03, 0.30, 0.00, 0.60],
    [0.47, 0.13, 0.10, 0.30, 0.00],
];
/// The share of a window lost to each configuration.
const RECONFIGURATION: f64 = 0.03;

fn main() -> Result<(), BoxError> {
    let exact = birkhoff(&TRAFFIC)?;
    println!("All the traffic, with error {}:", exact.schedule().error());
    for (outputs, weight) in exact.permutations().iter().zip(exact.weights()) {
        println!("  {weight:.2} of the window: inputs 0 to 4 go to outputs {outputs:?}");
    }

    // With fewer configurations some traffic waits, but less of the window is lost.
    println!("\nconfigurations     error  traffic carried");
    let demand = Demand::from_bipartite(&TRAFFIC)?;
    let offered: f64 = demand.graph().weights().iter().sum();
    for schedule in Decomposer::new().curve(&demand)? {
        let waiting: f64 = schedule.residual().iter().map(|left| left.max(0.0)).sum();
        let window = schedule.total_weight() + RECONFIGURATION * schedule.len() as f64;
        let carried = 100.0 * (1.0 - waiting / offered) / window.max(1.0);
        println!("{:14} {:9.1e} {carried:15.1}%", schedule.len(), schedule.error());
    }
    Ok(())
}
