//! QAOA on its own: MaxCut on the Petersen graph, whose best cut has 12 of the 15 edges.

use qaoa_sim::{Backend, BoxError, Ising, Simulator};

fn main() -> Result<(), BoxError> {
    let edges = (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]);
    let ising = Ising::new(vec![0.0; 10], edges.map(|(u, v)| (u, v, 1.0)))?;
    // A cut edge adds -1 to the energy, and any other edge +1.
    let cut = |energy: f64| (15.0 - energy) / 2.0;

    let mut simulator = Simulator::new();
    for layers in 1..=3 {
        let circuit = simulator.train(ising.clone(), layers)?;
        let shots = simulator.sample(&circuit, 1000, 0)?.bits;
        let best = shots.iter().filter(|ones| cut(ising.energy(ones.clone())) == 12.0).count();
        let mean = cut(simulator.expectation(&circuit)?);
        println!("p = {layers}: mean cut {mean:.2}, and {best} of 1000 shots are a best cut");
    }
    Ok(())
}
