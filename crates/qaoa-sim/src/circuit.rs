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
    pub(crate) ising: Ising,
    pub(crate) layers: Vec<Angles>,
    /// A Hamiltonian for each layer, in place of `ising`. Only [`Variants`](crate::Variants) has any.
    pub(crate) models: Vec<Ising>,
    pub(crate) discarded_in_training: f64,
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
        Ok(Self { ising, layers, models: Vec::new(), discarded_in_training: 0.0 })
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

    /// For trained angles, the most [weight](crate::MpsState::discarded_weight) that was discarded
    /// from a state that they were judged by. It is 0 if the training was exact.
    pub fn discarded_in_training(&self) -> f64 {
        self.discarded_in_training
    }
}
