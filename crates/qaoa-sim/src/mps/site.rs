//! One tensor of the chain, and the factorisations that move weight along it.

use faer::{Mat, MatRef};
use num_complex::Complex64;

pub(super) type Matrix = Mat<Complex64>;

/// A left-by-right matrix for each value of the qubit.
#[derive(Debug, Clone)]
pub(super) struct Site(pub [Matrix; 2]);

#[derive(Debug, Clone, Copy)]
pub(super) struct Truncation {
    pub bond: usize,
    pub threshold: f64,
}

/// The share of weight gone after two losses in a row. Tiny ones do not vanish in rounding.
pub(super) fn combined_loss(first: f64, second: f64) -> f64 {
    first + second - first * second
}

impl Site {
    pub fn plus() -> Self {
        Self([0, 1].map(|_| Mat::full(1, 1, std::f64::consts::FRAC_1_SQRT_2.into())))
    }

    pub fn left(&self) -> usize {
        self.0[0].nrows()
    }

    pub fn right(&self) -> usize {
        self.0[0].ncols()
    }

    pub fn map(&self, change: impl Fn(usize, &Matrix) -> Matrix) -> Self {
        Self([0, 1].map(|bit| change(bit, &self.0[bit])))
    }

    /// Applies `exp(-iβX)`, which keeps any canonical form.
    pub fn mixed(&self, beta: f64) -> Self {
        let (stay, flip) = (Complex64::from(beta.cos()), Complex64::new(0.0, -beta.sin()));
        self.map(|bit, own| {
            Mat::from_fn(self.left(), self.right(), |l, r| {
                stay * own[(l, r)] + flip * self.0[1 - bit][(l, r)]
            })
        })
    }

    /// The two matrices side by side.
    pub fn wide(&self) -> Matrix {
        Mat::from_fn(self.left(), 2 * self.right(), |l, r| {
            self.0[r / self.right()][(l, r % self.right())]
        })
    }

    /// The site whose `wide` form is the adjoint of `columns`.
    fn from_columns(columns: MatRef<'_, Complex64>) -> Self {
        let right = columns.nrows() / 2;
        Self([0, 1].map(|bit| columns.subrows(bit * right, right).adjoint().to_owned()))
    }

    /// A left-canonical site, and the factor to pass to the right.
    pub fn split_left(&self) -> (Self, Matrix) {
        let left = self.left();
        let qr = Mat::from_fn(2 * left, self.right(), |l, r| self.0[l / left][(l % left, r)]).qr();
        let q = qr.compute_thin_Q();
        (Self([0, 1].map(|bit| q.subrows(bit * left, left).to_owned())), qr.thin_R().to_owned())
    }

    /// The factor to pass to the left, and a right-canonical site.
    pub fn split_right(&self) -> (Matrix, Self) {
        let qr = self.wide().adjoint().qr();
        (qr.thin_R().adjoint().to_owned(), Self::from_columns(qr.compute_thin_Q().as_ref()))
    }

    /// As `split_right`, keeping only the largest Schmidt values. Also returns the weight lost.
    pub fn truncate_right(&self, limits: Truncation) -> (Matrix, Self, f64) {
        self.truncate_with(limits, by_svd)
    }

    fn truncate_with(
        &self,
        limits: Truncation,
        svd: fn(&Matrix) -> Option<Spectrum>,
    ) -> (Matrix, Self, f64) {
        let wide = self.wide();
        let Some((weights, vectors)) = svd(&wide).or_else(|| by_eigenvalues(&wide)) else {
            // Keeping everything is slower, but never wrong.
            let (factor, site) = self.split_right();
            return (factor, site, 0.0);
        };
        let total: f64 = weights.iter().sum();
        let (mut keep, mut lost) = (weights.len(), 0.0);
        while keep > 1
            && (keep > limits.bond || lost + weights[keep - 1] <= limits.threshold * total)
        {
            keep -= 1;
            lost += weights[keep];
        }
        let kept = vectors.subcols(0, keep);
        let factor = &wide * kept * faer::Scale(Complex64::from((total - lost).sqrt().recip()));
        (factor, Self::from_columns(kept), lost / total)
    }
}

/// Squared singular values in descending order, and the right singular vectors.
type Spectrum = (Vec<f64>, Matrix);

fn by_svd(matrix: &Matrix) -> Option<Spectrum> {
    let svd = matrix.thin_svd().ok()?;
    let weights: Vec<f64> = svd.S().column_vector().iter().map(Complex64::norm_sqr).collect();
    (weights.iter().sum::<f64>().is_finite() && svd.V().is_all_finite())
        .then(|| (weights, svd.V().to_owned()))
}

/// Less accurate for tiny values, but a different algorithm, for when the SVD does not converge.
fn by_eigenvalues(matrix: &Matrix) -> Option<Spectrum> {
    let eigen = (matrix.adjoint() * matrix).self_adjoint_eigen(faer::Side::Lower).ok()?;
    let weights = eigen.S().column_vector().iter().rev().map(|value| value.re.max(0.0)).collect();
    eigen.U().is_all_finite().then(|| (weights, eigen.U().reverse_cols().to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_svd_gives_the_same_truncation() {
        let entry = |bit: usize, l: usize, r: usize| {
            Complex64::cis(((1 + l) * (3 + r) * (2 + bit + l)) as f64)
        };
        let site = Site([0, 1].map(|bit| Mat::from_fn(6, 4, |l, r| entry(bit, l, r))));
        let limits = Truncation { bond: 3, threshold: 0.0 };
        let (factor, kept, lost) = site.truncate_right(limits);
        let (other_factor, other_kept, other_lost) = site.truncate_with(limits, |_| None);
        assert!(lost > 0.01);
        assert!((lost - other_lost).abs() < 1e-12);
        assert!((factor * kept.wide() - other_factor * other_kept.wide()).norm_max() < 1e-10);
    }
}
