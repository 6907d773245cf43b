//! The largest connected part of a device that works.

use crate::Device;

/// Costs are in sixteenths of a typical two-qubit gate.
pub(super) const GATE: i32 = 16;
/// The error that one such gate stands for.
const TYPICAL_ERROR: f64 = 0.01;

#[derive(Debug)]
pub(super) struct Lattice {
    /// The device's qubit at each site.
    pub physical: Vec<usize>,
    pub neighbours: Vec<Vec<usize>>,
    distances: Vec<u16>,
    /// The cost of one gate between two adjacent sites, which grows with its error.
    gate_costs: Vec<i16>,
    pub readout_costs: Vec<i32>,
}

fn distances_from(start: usize, neighbours: &[Vec<usize>]) -> Vec<u16> {
    let mut distances = vec![u16::MAX; neighbours.len()];
    distances[start] = 0;
    let mut queue = std::collections::VecDeque::from([start]);
    while let Some(site) = queue.pop_front() {
        for &next in &neighbours[site] {
            if distances[next] == u16::MAX {
                distances[next] = distances[site] + 1;
                queue.push_back(next);
            }
        }
    }
    distances
}

impl Lattice {
    pub fn new(device: &Device) -> Self {
        let adjacency = |count, pairs: &mut dyn Iterator<Item = (usize, usize, f64)>| {
            let mut neighbours = vec![Vec::new(); count];
            for (a, b, _) in pairs {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
            neighbours
        };
        let all = adjacency(device.qubits(), &mut device.couplers());
        let component = |start| {
            let reached = distances_from(start, &all)
                .into_iter()
                .enumerate()
                .filter(|entry| entry.1 != u16::MAX);
            reached.map(|entry| entry.0).collect::<Vec<_>>()
        };
        let alive = (0..device.qubits()).filter(|&qubit| device.readout_error(qubit).is_some());
        let physical = alive.map(component).max_by_key(Vec::len).unwrap_or_default();

        let site = |qubit| physical.binary_search(&qubit).ok();
        let couplers =
            || device.couplers().filter_map(|(a, b, error)| Some((site(a)?, site(b)?, error)));
        let (count, cost) =
            (physical.len(), |error: f64| (f64::from(GATE) * error / TYPICAL_ERROR) as i32);
        let neighbours = adjacency(count, &mut couplers());
        let mut gate_costs = vec![0; count * count];
        for (a, b, error) in couplers() {
            let gate = (GATE * 3 / 4 + cost(error).min(4 * GATE)) as i16;
            (gate_costs[a * count + b], gate_costs[b * count + a]) = (gate, gate);
        }
        Self {
            distances: (0..count).flat_map(|site| distances_from(site, &neighbours)).collect(),
            readout_costs: physical
                .iter()
                .map(|&qubit| cost(device.readout_error(qubit).unwrap_or(1.0)) / 2)
                .collect(),
            physical,
            neighbours,
            gate_costs,
        }
    }

    pub fn len(&self) -> usize {
        self.physical.len()
    }

    pub fn distance(&self, a: usize, b: usize) -> i32 {
        self.distances[a * self.len() + b].into()
    }

    pub fn gate_cost(&self, a: usize, b: usize) -> i32 {
        self.gate_costs[a * self.len() + b].into()
    }
}
