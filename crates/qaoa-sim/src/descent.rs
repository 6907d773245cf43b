//! BFGS for a few variables and dear gradients: one evaluation a step, and no line search.

use crate::Error;

/// No step is longer than this, in radians: optima repeat, and the nearest is wanted.
const LONGEST_STEP: f64 = 0.3;
/// A step that makes things worse shortens the next to this part of it.
const RETREAT: f64 = 0.4;

/// A value and its gradient, by β and γ of each layer in turn.
#[derive(Debug, Clone)]
pub(crate) struct Slope {
    pub value: f64,
    pub gradient: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Patience {
    pub evaluations: usize,
    /// It stops once the next step promises less than this part of the value.
    pub gain: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The point reached, and the least value seen. `curvatures` guesses the diagonal of the Hessian.
pub(crate) fn descend(
    mut point: Vec<f64>,
    curvatures: &[f64],
    patience: Patience,
    mut slope_at: impl FnMut(&[f64]) -> Result<Slope, Error>,
) -> Result<(Vec<f64>, f64), Error> {
    let size = point.len();
    let mut inverse = vec![vec![0.0; size]; size];
    for (index, curvature) in curvatures.iter().enumerate() {
        inverse[index][index] = curvature.recip();
    }
    let (mut here, mut reach) = (slope_at(&point)?, LONGEST_STEP);
    for evaluation in 1..=patience.evaluations {
        let mut step: Vec<f64> = inverse.iter().map(|row| -dot(row, &here.gradient)).collect();
        let (promise, length) = (-dot(&step, &here.gradient) / 2.0, dot(&step, &step).sqrt());
        // Until each direction has been tried, the promise rests on the guess.
        if !length.is_normal() || (evaluation > size && promise <= patience.gain * here.value.abs())
        {
            break;
        }
        for component in &mut step {
            *component *= (reach / length).min(1.0);
        }
        let next_point: Vec<f64> =
            point.iter().zip(&step).map(|(point, step)| point + step).collect();
        if evaluation == patience.evaluations {
            // After a step that worked, one more is all but sure to, and costs nothing untested.
            return Ok((if reach == LONGEST_STEP { next_point } else { point }, here.value));
        }
        let next = slope_at(&next_point)?;
        let change: Vec<f64> =
            next.gradient.iter().zip(&here.gradient).map(|(next, here)| next - here).collect();
        let bend = dot(&step, &change);
        if bend > 0.0 {
            let image: Vec<f64> = inverse.iter().map(|row| dot(row, &change)).collect();
            let scale = 1.0 + dot(&change, &image) / bend;
            for (i, row) in inverse.iter_mut().enumerate() {
                for (j, entry) in row.iter_mut().enumerate() {
                    *entry += (scale * step[i] * step[j] - image[i] * step[j] - step[i] * image[j])
                        / bend;
                }
            }
        } else {
            // The ground curves down here, so longer steps are in order.
            for entry in inverse.iter_mut().flatten() {
                *entry *= 2.0;
            }
        }
        if next.value < here.value {
            (point, here, reach) = (next_point, next, LONGEST_STEP);
        } else {
            reach = RETREAT * length.min(reach);
        }
    }
    Ok((point, here.value))
}
