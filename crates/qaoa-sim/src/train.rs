//! Angle training with COBYLA.

use std::cell::RefCell;

use cobyla::{Func, RhoBeg, StopTols};

use crate::{Angles, Circuit, Error, InputError, Ising, Simulator, closed_form};

impl Simulator {
    /// The circuit of `layers` layers whose angles COBYLA finds to minimise the expected energy.
    ///
    /// The first layer starts from (0.6, 0.6) and uses a closed form, so it takes no simulation at
    /// any size. Each further layer starts from an interpolation of those before, and is simulated.
    ///
    /// # Errors
    /// If `layers` is not from 1 to 100, or a simulation fails.
    pub fn train(&self, ising: Ising, layers: usize) -> Result<Circuit, Error> {
        InputError::check_setting((1..=100).contains(&layers), "layers", layers, "from 1 to 100")?;
        let first = [Angles { beta: 0.6, gamma: 0.6 }];
        let mut angles =
            minimise(&first, 1.0, 300, |angles| Ok(closed_form::expectation(&ising, angles[0])))?;
        // The mixer has period π; the smallest equivalent angle is the one worth interpolating.
        let period = if ising.fields().iter().all(|&field| field == 0.0) { 0.5 } else { 1.0 }
            * std::f64::consts::PI;
        angles[0].beta -= period * (angles[0].beta / period).round();
        for depth in 2..=layers {
            let energy =
                |angles: &[Angles]| self.expectation(&Circuit::new(ising.clone(), angles)?);
            let deeper = minimise(&interpolated(&angles), 0.15, 25 * depth, energy)?;
            // A layer that does nothing is always available.
            angles.push(Angles { beta: 0.0, gamma: 0.0 });
            if energy(&deeper)? < energy(&angles)? {
                angles = deeper;
            }
        }
        Circuit::new(ising, angles)
    }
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
