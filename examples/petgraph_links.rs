//! Shares out a frame among radio links that are held in a petgraph graph.

use fw_decomp::{BoxError, Coverer, Network};
use petgraph::graph::UnGraph;

struct Link {
    packets: u32,
}

fn main() -> Result<(), BoxError> {
    let mut mesh = UnGraph::new_undirected();
    let [gate, barn, pump, silo] = ["gate", "barn", "pump", "silo"].map(|name| mesh.add_node(name));
    for (one, other, packets) in
        [(gate, barn, 5), (barn, pump, 3), (pump, gate, 2), (pump, silo, 4)]
    {
        mesh.add_edge(one, other, Link { packets });
    }

    // A packet takes one slot, and retuning the radios takes half of one.
    let links = Network::from_graph(&mesh, |link| link.weight().packets)?;
    let frame = Coverer::new().slot(1.0).delay(0.5).run(&links)?;
    println!("{frame}");
    for slot in links.slots(&frame)? {
        let names = slot.pairs.iter().map(|&(one, other)| (mesh[one], mesh[other]));
        println!("{:4} to {:4}: {:?}", slot.start, slot.end, Vec::from_iter(names));
    }
    Ok(())
}
