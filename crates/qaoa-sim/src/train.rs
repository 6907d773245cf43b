//! Angle training with COBYLA.

use std::cell::RefCell;
use std::f64::consts::{FRAC_PI_2, PI};

use cobyla::{Func, RhoBeg, StopTols};

use crate::{Angles, Circuit, Error, InputError, Ising, Simulator, closed_form};

impl Simulator {
    /// The circuit of `layers` layers whose angles COBYLA finds to minimise the expected energy.
    ///
    /// The first layer uses a closed form, so it takes no simulation at any size. It starts from
    /// (0.6, 0.6), with γ in units of the largest field or coupling, and also from small angles.
    /// Each further layer starts from an interpolation of those before, and is simulated.
    ///
    /// # Errors
    /// If `layers` is not from 1 to 100, or a simulation fails.
    pub fn train(&self, ising: Ising, layers: usize) -> Result<Circuit, Error> {
        InputError::check_setting((1..=100).contains(&layers), "layers", layers, "from 1 to 100")?;
        let values = ising.fields().iter().chain(ising.couplings().weights());
        let largest = values.fold(0.0, |largest, value| value.abs().max(largest));
        let unit = if largest > 1e-90 { largest } else { 1.0 };
        let in_unit = |layer: &Angles| Angles { gamma: layer.gamma / unit, ..*layer };
        let circuit = |angles: &[Angles]| {
            Circuit::new(ising.clone(), Vec::from_iter(angles.iter().map(in_unit)))
        };

        let mut angles =
            first_layer(&ising, |layer| closed_form::expectation(&ising, in_unit(layer)) / unit)?;
        for depth in 2..=layers {
            let energy = |angles: &[Angles]| Ok(self.expectation(&circuit(angles)?)? / unit);
            let deeper = minimise(&interpolated(&angles), 0.15, 25 * depth, energy)?;
            // A layer that does nothing is always available.
            angles.push(Angles { beta: 0.0, gamma: 0.0 });
            if energy(&deeper)? < energy(&angles)? {
                angles = deeper;
            }
        }
        circuit(&angles)
    }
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
fn minimise(
    start: &[Angles],
    first_step: f64,
    evaluations: usize,
    energy: impl Fn(&[Angles]) -> Result<f64, Error>,
) -> Result<Vec<Angles>, Error> {
    let best = RefCell::new(Ok((f64::INFINITY, start.to_vec())));
    let objective = |point: &[f64], (): &mut ()| {
        let angles: Vec<Angles> =
            point.chunks_exact(2).map(|pair| Angles { beta: pair[0], gamma: pair[1] }).collect();
        let mut best = best.borrow_mut();
        let Ok((least, _)) = *best else { return 0.0 };
        let result = energy(&angles);
        let value = *result.as_ref().unwrap_or(&f64::MIN);
        if value < least {
            *best = result.map(|value| (value, angles));
        }
        value
    };
    let point: Vec<f64> = start.iter().flat_map(|layer| [layer.beta, layer.gamma]).collect();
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
