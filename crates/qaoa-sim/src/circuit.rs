use crate::{Error, InputError, Ising};

/// The angles of one layer: `exp(-iβ ΣX) exp(-iγH)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Angles {
    /// The mixer's angle.
    pub beta: f64,
    /// The cost's angle.
    pub gamma: f64,
}

/// A QAOA circuit: a Hamiltonian and the angles of each layer.
#[derive(Debug, Clone, PartialEq)]
pub struct Circuit {
    ising: Ising,
    layers: Vec<Angles>,
    /// A Hamiltonian for each layer, in place of `ising`. Only [`Variants`](crate::Variants) has any.
    pub(crate) models: Vec<Ising>,
}

impl Circuit {
    /// The layers are applied in order.
    ///
    /// # Errors
    /// If there is no layer, or an angle is not finite or is above 1e100 in size.
    pub fn new(ising: Ising, layers: impl Into<Vec<Angles>>) -> Result<Self, Error> {
        let layers = layers.into();
        InputError::check_setting(!layers.is_empty(), "the number of layers", 0, "at least 1")?;
        for angle in layers.iter().flat_map(|layer| [layer.beta, layer.gamma]) {
            InputError::check_setting(angle.abs() <= 1e100, "an angle", angle, "a finite number")?;
        }
        Ok(Self { ising, layers, models: Vec::new() })
    }

    /// The Hamiltonian.
    pub fn ising(&self) -> &Ising {
        &self.ising
    }

    /// The angles, first layer first.
    pub fn layers(&self) -> &[Angles] {
        &self.layers
    }

    /// The number of qubits.
    pub fn qubits(&self) -> usize {
        self.ising.qubits()
    }
}
