use std::collections::{BTreeMap, BTreeSet};

use matching_core::Qubo;

use crate::{Error, Graph, InputError};

/// The Hamiltonian `Σ hᵢ Zᵢ + Σ Jᵢⱼ Zᵢ Zⱼ`.
#[derive(Debug, Clone, PartialEq)]
pub struct Ising {
    fields: Vec<f64>,
    couplings: Graph,
}

impl Ising {
    /// One field per qubit, and couplings as `(i, j, Jᵢⱼ)`. Zero couplings are dropped.
    ///
    /// # Errors
    /// If a value is not finite or is above 1e100 in size, or a pair is repeated or out of range.
    pub fn new(
        fields: Vec<f64>,
        couplings: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let couplings =
            Graph::from_edges(fields.len(), couplings.into_iter().filter(|c| c.2 != 0.0))?;
        for value in fields.iter().chain(couplings.weights()) {
            InputError::check_setting(
                value.abs() <= 1e100,
                "a field or coupling",
                value,
                "a finite number",
            )?;
        }
        Ok(Self { fields, couplings })
    }

    /// The matching QUBO of a graph, with one qubit per edge index: `x = (1 - Z) / 2` is put in, the
    /// constant dropped, and the rest divided by its largest field or coupling.
    pub fn for_matching(graph: &Graph) -> Result<Self, Error> {
        Self::of_matching(Qubo::new(graph))
    }

    /// The model of the QUBO `Σ Qᵢⱼ xᵢ xⱼ`, given as `(i, j, Qᵢⱼ)`, and the constant to add to its
    /// energy to get the QUBO's value. Entries of one pair add up, and `(i, i, c)` is a linear term.
    ///
    /// ```
    /// let (model, constant) = qaoa_sim::Ising::from_qubo(2, [(0, 0, -1.0), (0, 1, 3.0)])?;
    /// assert_eq!(model.energy([0]) + constant, -1.0);
    /// assert_eq!(model.energy([0, 1]) + constant, 2.0);
    /// # Ok::<(), qaoa_sim::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn from_qubo(
        variables: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<(Self, f64), Error> {
        InputError::check_setting(
            variables <= Graph::MAX_NODES,
            "the number of variables",
            variables,
            "at most 2^24",
        )?;
        let (mut fields, mut couplings, mut constant) =
            (vec![0.0; variables], BTreeMap::new(), 0.0);
        for (i, j, value) in entries {
            if i.max(j) >= variables {
                return Err(InputError::NodeOutOfRange { u: i, v: j, nodes: variables }.into());
            }
            // x = (1 - Z) / 2, and Z squared is 1.
            fields[i] -= value / 4.0;
            fields[j] -= value / 4.0;
            constant += if i == j { value / 2.0 } else { value / 4.0 };
            if i != j {
                *couplings.entry((i.min(j), i.max(j))).or_insert(0.0) += value / 4.0;
            }
        }
        Ok((
            Self::new(fields, couplings.into_iter().map(|((i, j), value)| (i, j, value)))?,
            constant,
        ))
    }

    pub(crate) fn of_matching(qubo: Qubo<'_>) -> Result<Self, Error> {
        let graph = qubo.graph();
        let (conflicts, coupling) = (qubo.conflicts()?, qubo.penalty() / 4.0);
        let mut fields: Vec<f64> = graph.weights().iter().map(|weight| weight / 2.0).collect();
        for qubit in conflicts.iter().flat_map(|&(i, j)| [i, j]) {
            fields[qubit] -= coupling;
        }
        let floor = if conflicts.is_empty() { f64::MIN_POSITIVE } else { coupling };
        let top = fields.iter().fold(floor, |top, field| field.abs().max(top));
        for field in &mut fields {
            *field /= top;
        }
        Self::new(fields, conflicts.into_iter().map(|(i, j)| (i, j, coupling / top)))
    }

    /// The number of qubits.
    pub fn qubits(&self) -> usize {
        self.fields.len()
    }

    /// The field on each qubit.
    pub fn fields(&self) -> &[f64] {
        &self.fields
    }

    /// The couplings, as a graph on the qubits.
    pub fn couplings(&self) -> &Graph {
        &self.couplings
    }

    /// The energy of the bit string in which these bits are set.
    pub fn energy(&self, ones: impl IntoIterator<Item = usize>) -> f64 {
        let mut spins = vec![1.0; self.qubits()];
        for bit in ones.into_iter().filter(|&bit| bit < self.qubits()) {
            spins[bit] = -1.0;
        }
        let pairs =
            self.couplings.weighted_edges().map(|(i, j, coupling)| coupling * spins[i] * spins[j]);
        self.fields.iter().zip(&spins).map(|(field, spin)| field * spin).chain(pairs).sum()
    }

    /// For each qubit, its (neighbour, coupling) pairs in ascending order.
    pub(crate) fn neighbours(&self) -> Vec<Vec<(usize, f64)>> {
        let mut neighbours = vec![Vec::new(); self.qubits()];
        for (i, j, coupling) in self.couplings.weighted_edges() {
            neighbours[i].push((j, coupling));
            neighbours[j].push((i, coupling));
        }
        neighbours
    }
}

pub(crate) fn checked_qubits(
    qubits: impl IntoIterator<Item = usize>,
    count: usize,
) -> Result<BTreeSet<usize>, InputError> {
    let qubits = BTreeSet::from_iter(qubits);
    let last = qubits.last().copied();
    InputError::check_setting(
        last.is_none_or(|last| last < count),
        "a qubit",
        last.unwrap_or(0),
        "below the number of qubits",
    )?;
    Ok(qubits)
}

/// The eigenvalue of `Z` for one bit of a basis state.
pub(crate) fn spin(state: usize, bit: usize) -> f64 {
    1.0 - 2.0 * (state >> bit & 1) as f64
}
