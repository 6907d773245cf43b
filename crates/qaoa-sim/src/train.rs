//! Angle training: COBYLA on the closed form of one layer, and gradients for more.

use std::cell::{Cell, RefCell};
use std::f64::consts::{FRAC_PI_2, PI};

use cobyla::{Func, RhoBeg, StopTols};

use crate::cones::{Cones, MAX_CONE_AMPLITUDES};
use crate::descent::{Patience, Slope, descend};
use crate::state_vector::Adjoint;
use crate::{Angles, Circuit, Error, InputError, Ising, Simulator, closed_form};

/// For each layer, gradients are taken until they add up to this many amplitudes, a fraction of a
/// second. From a good start the first few steps give nearly all there is.
const GRADIENT_AMPLITUDES: f64 = 8e6;
const MAX_GRADIENTS: usize = 25;
/// A smaller share of the energy is lost in the noise of any number of shots.
const LEAST_GAIN: f64 = 1e-5;
/// COBYLA's first step and its evaluations for each layer, where there is no gradient.
const BLIND_STEP: f64 = 0.15;
const BLIND_EVALUATIONS: usize = 25;
/// The step with which the curvature of the closed form is measured.
const PROBE: f64 = 1e-3;

impl Simulator {
    /// The circuit of `layers` layers whose angles are trained to minimise the expected energy.
    ///
    /// The first layer uses a closed form, so it takes no simulation at any size. COBYLA starts from
    /// (0.6, 0.6), with γ in units of the largest field or coupling, and also from small angles.
    /// Each further layer starts from a stretch of those before, and follows adjoint
    /// gradients: of light cones on a sparse model, and otherwise of the state vector. If neither
    /// fits, COBYLA goes on with the MPS, and [`Circuit::discarded_in_training`] says what that lost.
    ///
    /// # Errors
    /// If `layers` is not from 1 to 100, or a simulation fails.
    pub fn train(&self, ising: Ising, layers: usize) -> Result<Circuit, Error> {
        self.train_after(ising, layers, &[])
    }

    /// The expected energy, and its derivative by each angle, to about six digits. It takes the
    /// light cones of a sparse model, and otherwise two state vectors in single precision.
    ///
    /// # Errors
    /// If neither fits in memory.
    pub fn gradient(&self, circuit: &Circuit) -> Result<(f64, Vec<Angles>), Error> {
        let (ising, layers) = (circuit.ising(), circuit.layers());
        let most = ((ising.qubits() as f64).exp2() / 2.0).min(MAX_CONE_AMPLITUDES);
        let slope = match Cones::new(ising, layers.len(), most)? {
            Some(cones) => cones.slope(layers)?,
            None => {
                // Two states in single precision take the memory of one in double.
                self.state_vector
                    .clone()
                    .precision(crate::Precision::F64)
                    .check_size(ising.qubits())?;
                Adjoint::new(ising.qubits())?.slope(ising, ising, layers)
            }
        };
        Ok((slope.value, as_angles(&slope.gradient)))
    }

    /// Starts from the `earlier` angles of a like model, if there are any and they beat one layer.
    pub(crate) fn train_after(
        &self,
        ising: Ising,
        layers: usize,
        earlier: &[Angles],
    ) -> Result<Circuit, Error> {
        InputError::check_setting((1..=100).contains(&layers), "layers", layers, "from 1 to 100")?;
        let values = ising.fields().iter().chain(ising.couplings().weights());
        let largest = values.fold(0.0, |largest, value| value.abs().max(largest));
        let unit = if largest > 1e-90 { largest } else { 1.0 };
        let in_unit = |layer: &Angles| Angles { gamma: layer.gamma / unit, ..*layer };
        let one_layer = |layer: &Angles| closed_form::expectation(&ising, in_unit(layer)) / unit;

        let mut angles = first_layer(&ising, one_layer)?;
        let (first, mut least) = (angles[0], one_layer(&angles[0]));
        let curvature = |beta: f64, gamma: f64| {
            let moved = |sign: f64| {
                one_layer(&Angles {
                    beta: first.beta + sign * beta,
                    gamma: first.gamma + sign * gamma,
                })
            };
            ((moved(1.0) + moved(-1.0) - 2.0 * least) / PROBE.powi(2)).max(least.abs()).max(PROBE)
        };
        let trainer = Trainer {
            simulator: self,
            ising: &ising,
            unit,
            discarded_weight: Cell::new(0.0),
            curvatures: [curvature(PROBE, 0.0), curvature(0.0, PROBE)],
        };
        if layers > 1 && earlier.len() == layers {
            let (found, energy) = trainer.improve(&Vec::from_iter(
                earlier.iter().map(|layer| Angles { gamma: layer.gamma * unit, ..*layer }),
            ))?;
            if energy < least {
                angles = found;
            }
        }
        while angles.len() < layers {
            let start =
                if angles.len() == 1 { ramp(first).to_vec() } else { interpolated(&angles) };
            let (found, energy) = trainer.improve(&start)?;
            // A layer that does nothing is always available.
            angles.push(Angles { beta: 0.0, gamma: 0.0 });
            if energy < least {
                (angles, least) = (found, energy);
            }
        }
        let angles = Vec::from_iter(angles.iter().map(in_unit));
        let discarded_in_training = trainer.discarded_weight.get();
        Ok(Circuit { discarded_in_training, ..Circuit::new(ising, angles)? })
    }
}

/// Improves the angles of several layers. γ and the energy are in units of `unit`.
struct Trainer<'a> {
    simulator: &'a Simulator,
    ising: &'a Ising,
    unit: f64,
    /// Those of one layer's energy at its optimum, along β and γ.
    curvatures: [f64; 2],
    /// The most that any energy so far has lost to truncation.
    discarded_weight: Cell<f64>,
}

impl Trainer<'_> {
    fn real(&self, angles: &[Angles]) -> Vec<Angles> {
        angles.iter().map(|layer| Angles { gamma: layer.gamma / self.unit, ..*layer }).collect()
    }

    fn improve(&self, start: &[Angles]) -> Result<(Vec<Angles>, f64), Error> {
        let Self { simulator, ising, .. } = *self;
        let circuit = |angles: &[Angles]| Circuit::new(ising.clone(), self.real(angles));
        let whole = (ising.qubits() as f64).exp2();
        let patience = |amplitudes: f64| {
            let each = ((GRADIENT_AMPLITUDES / amplitudes) as usize).min(MAX_GRADIENTS);
            // A stretch of three or more layers is a worse start than the ramp of two.
            Patience {
                evaluations: (each * start.len()).max(start.len().pow(2) - 2),
                gain: LEAST_GAIN,
            }
        };
        if let Some(cones) = Cones::new(ising, start.len(), (whole / 2.0).min(MAX_CONE_AMPLITUDES))?
        {
            return self.descend(start, patience(cones.amplitudes()), |layers| cones.slope(layers));
        }
        // Two states in single precision take the room of one in double.
        let fits = simulator
            .state_vector
            .clone()
            .precision(crate::Precision::F64)
            .check_size(ising.qubits())
            .is_ok();
        if fits && simulator.chain_if_better(&circuit(start)?, 0).is_none() {
            let mut adjoint = Adjoint::new(ising.qubits())?;
            return self
                .descend(start, patience(whole), |layers| Ok(adjoint.slope(ising, ising, layers)));
        }
        let energy = |angles: &[Angles]| {
            let (energy, lost) = simulator.estimate(&circuit(angles)?)?;
            self.discarded_weight.set(self.discarded_weight.get().max(lost));
            Ok(energy / self.unit)
        };
        let found = minimise(start, BLIND_STEP, BLIND_EVALUATIONS * start.len(), energy)?;
        energy(&found).map(|energy| (found, energy))
    }

    fn descend(
        &self,
        start: &[Angles],
        patience: Patience,
        mut slope: impl FnMut(&[Angles]) -> Result<Slope, Error>,
    ) -> Result<(Vec<Angles>, f64), Error> {
        let (point, energy) =
            descend(as_point(start), &self.curvatures.repeat(start.len()), patience, |point| {
                let Slope { value, gradient } = slope(&self.real(&as_angles(point)))?;

                let gradient = gradient
                    .chunks(2)
                    .flat_map(|pair| [pair[0] / self.unit, pair[1] / self.unit / self.unit]);
                Ok(Slope { value: value / self.unit, gradient: gradient.collect() })
            })?;
        Ok((as_angles(&point), energy))
    }
}

fn as_point(angles: &[Angles]) -> Vec<f64> {
    angles.iter().flat_map(|layer| [layer.beta, layer.gamma]).collect()
}

fn as_angles(point: &[f64]) -> Vec<Angles> {
    point.chunks_exact(2).map(|pair| Angles { beta: pair[0], gamma: pair[1] }).collect()
}

/// Optima repeat along both axes, and only the one nearest zero is worth interpolating.
fn first_layer(ising: &Ising, energy: impl Fn(&Angles) -> f64) -> Result<Vec<Angles>, Error> {
    let from = |beta, gamma, step| {
        minimise(&[Angles { beta, gamma }], step, 300, |angles| Ok(energy(&angles[0])))
            .map(|angles| angles[0])
    };
    let (far, near) = (from(0.6, 0.6, 1.0)?, from(-0.4, 0.1, 0.1)?);
    let is_better = energy(&far) < energy(&near) - 1e-4 * energy(&near).abs();
    let mut best = if is_better { far } else { near };
    let has_fields = ising.fields().iter().any(|&field| field != 0.0);
    let period = if has_fields { PI } else { FRAC_PI_2 };
    best.beta -= period * (best.beta / period).round();
    Ok(vec![best])
}

/// Two layers from one. As in annealing, the mixer falls and the cost rises: trained pairs on
/// matching problems and on MaxCut lie near these multiples.
fn ramp(Angles { beta, gamma }: Angles) -> [Angles; 2] {
    [Angles { beta, gamma: 0.65 * gamma }, Angles { beta: 0.5 * beta, gamma: 1.55 * gamma }]
}

/// The same schedule of angles, stretched over one more layer.
fn interpolated(angles: &[Angles]) -> Vec<Angles> {
    let layer = |index: usize| {
        let (before, after) =
            (angles[index.saturating_sub(1)], angles[index.min(angles.len() - 1)]);
        let blend =
            |before: f64, after: f64| after + (before - after) * index as f64 / angles.len() as f64;
        Angles { beta: blend(before.beta, after.beta), gamma: blend(before.gamma, after.gamma) }
    };
    (0..=angles.len()).map(layer).collect()
}

/// The best point that COBYLA visits, however it ends.
pub(crate) fn minimise(
    start: &[Angles],
    first_step: f64,
    evaluations: usize,
    energy: impl Fn(&[Angles]) -> Result<f64, Error>,
) -> Result<Vec<Angles>, Error> {
    let best = RefCell::new(Ok((f64::INFINITY, start.to_vec())));
    let objective = |point: &[f64], (): &mut ()| {
        let angles = as_angles(point);
        let mut best = best.borrow_mut();
        let Ok((least, _)) = *best else { return 0.0 };
        let result = energy(&angles);
        let value = *result.as_ref().unwrap_or(&f64::MIN);
        if value < least {
            *best = result.map(|value| (value, angles));
        }
        value
    };
    let point = as_point(start);
    let bounds = vec![(-100.0, 100.0); point.len()];
    let stop = StopTols { xtol_abs: vec![1e-4; point.len()], ..StopTols::default() };
    let no_constraints: [&dyn Func<()>; 0] = [];
    let _ = cobyla::minimize(
        objective,
        &point,
        &bounds,
        &no_constraints,
        (),
        evaluations,
        RhoBeg::All(first_step),
        Some(stop),
    );
    best.into_inner().map(|(_, angles)| angles)
}
