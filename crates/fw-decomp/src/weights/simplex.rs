//! A simplex method for programs with few variables and many sparse rows.
//!
//! It minimises `cost · x + Σ penalty · max(0, bound - row · x)`. A constraint is a row whose penalty
//! exceeds its price. A vertex is where as many rows as variables are tight. Each step frees one of
//! them and goes as far as the objective falls, past any number of other rows, so a pivot costs one
//! pass over the rows and the square of the number of variables. Any point will do as a start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Slopes and rates are sums of small whole numbers, so anything below this is rounding.
const FLAT: f64 = 1e-8;
/// Bounds are shaken by this part of the largest, so that no two rows are reached at once.
const SHAKE: f64 = 1e-12;
/// The most pivots for each variable. A solve takes two to five.
const PIVOTS_PER_VARIABLE: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Side {
    Short,
    Tight,
    Met,
}

#[derive(Debug, Clone)]
struct Row {
    entries: std::ops::Range<usize>,
    bound: f64,
    penalty: f64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Program {
    cost: Vec<f64>,
    rows: Vec<Row>,
    /// Variables with their coefficients, row after row.
    entries: Vec<(u32, f32)>,
}

struct Vertex<'a> {
    program: &'a Program,
    /// The tight row in each place. With `None`, the place's variable is still held at its start.
    basis: Vec<Option<usize>>,
    /// For each place, the direction that raises its row by 1 and keeps the other places tight.
    directions: Vec<Vec<f64>>,
    sides: Vec<Side>,
    /// Per row, its bound less its value.
    gaps: Vec<f64>,
    rates: Vec<f64>,
    /// Of the cost and the short rows.
    gradient: Vec<f64>,
}

impl Program {
    pub fn new(cost: Vec<f64>) -> Self {
        Self { cost, ..Self::default() }
    }

    pub fn add_row(
        &mut self,
        entries: impl IntoIterator<Item = (u32, f32)>,
        bound: f64,
        penalty: f64,
    ) {
        let start = self.entries.len();
        self.entries.extend(entries);
        self.rows.push(Row { entries: start..self.entries.len(), bound, penalty });
    }

    fn value(&self, row: &Row, x: &[f64]) -> f64 {
        let entries = &self.entries[row.entries.clone()];
        entries.iter().map(|&(variable, factor)| f64::from(factor) * x[variable as usize]).sum()
    }

    /// Moves `x` to a minimum, or toward one if it is stopped. Returns the entries looked at.
    pub fn minimise(&self, x: &mut [f64], stop: &dyn Fn() -> bool) -> usize {
        let mut vertex = Vertex::at(self, x);
        let mut pivots = 0;
        while pivots < PIVOTS_PER_VARIABLE * x.len() && !stop() {
            let Some((place, sign, slope)) = vertex.steepest() else { break };
            let Some(entering) = vertex.advance(place, sign, slope) else { break };
            vertex.exchange(place, entering);
            pivots += 1;
        }
        // Twice, which takes out the shake and then the drift of the directions.
        let start = x.to_vec();
        for _ in 0..2 {
            let gap = |(place, row): (usize, &Option<usize>)| match *row {
                Some(row) => self.rows[row].bound - self.value(&self.rows[row], x),
                None => start[place] - x[place],
            };
            let gaps: Vec<f64> = vertex.basis.iter().enumerate().map(gap).collect();
            for (gap, direction) in gaps.into_iter().zip(&vertex.directions) {
                add_scaled(x, gap, direction);
            }
        }
        (pivots + 1) * (self.entries.len() + self.rows.len() + x.len() * x.len())
    }
}

fn add_scaled(sum: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

impl<'a> Vertex<'a> {
    fn at(program: &'a Program, x: &[f64]) -> Self {
        let shake = SHAKE * program.rows.iter().fold(0.0, |most, row| row.bound.abs().max(most));
        let gap = |(index, row): (usize, &Row)| {
            let irregular = (index as f64).sqrt() * std::f64::consts::PI;
            row.bound - shake * irregular.fract() - program.value(row, x)
        };
        let unit = |place| (0..x.len()).map(|at| f64::from(at == place)).collect();
        let mut vertex = Self {
            program,
            basis: vec![None; x.len()],
            directions: (0..x.len()).map(unit).collect(),
            sides: vec![Side::Met; program.rows.len()],
            gaps: program.rows.iter().enumerate().map(gap).collect(),
            rates: vec![0.0; program.rows.len()],
            gradient: program.cost.clone(),
        };
        for row in 0..program.rows.len() {
            if vertex.gaps[row] > 0.0 {
                vertex.set_side(row, Side::Short);
            }
        }
        vertex
    }

    fn set_side(&mut self, index: usize, side: Side) {
        let row = &self.program.rows[index];
        let change = f64::from(self.sides[index] == Side::Short) - f64::from(side == Side::Short);
        for &(variable, factor) in &self.program.entries[row.entries.clone()] {
            self.gradient[variable as usize] += change * row.penalty * f64::from(factor);
        }
        self.sides[index] = side;
    }

    /// The place to free, whether its row is to rise or fall, and the slope of that.
    fn steepest(&self) -> Option<(usize, f64, f64)> {
        let (mut best, mut steepness) = (None, 0.0);
        for (place, direction) in self.directions.iter().enumerate() {
            let price: f64 = direction.iter().zip(&self.gradient).map(|(d, g)| d * g).sum();
            let penalty = self.basis[place].map_or(0.0, |row| self.program.rows[row].penalty);
            let (sign, slope) = if price < 0.0 { (1.0, price) } else { (-1.0, penalty - price) };
            if slope < -FLAT {
                let own = slope * slope / direction.iter().map(|d| d * d).sum::<f64>();
                if own > steepness {
                    (best, steepness) = (Some((place, sign, slope)), own);
                }
            }
        }
        best
    }

    /// Goes along a direction until the objective stops falling, and returns the row met there.
    fn advance(&mut self, place: usize, sign: f64, mut slope: f64) -> Option<usize> {
        let mut crossings = Vec::new();
        for (index, row) in self.program.rows.iter().enumerate() {
            let rate = sign * self.program.value(row, &self.directions[place]);
            self.rates[index] = rate;
            let approaches = match self.sides[index] {
                Side::Short => rate > FLAT,
                Side::Met => rate < -FLAT,
                Side::Tight => false,
            };
            if approaches {
                // The bits of a distance sort as it does.
                crossings
                    .push(Reverse(((self.gaps[index] / rate).max(0.0).abs().to_bits(), index)));
            }
        }
        let mut crossings = BinaryHeap::from(crossings);
        loop {
            let Reverse((distance, row)) = crossings.pop()?;
            slope += self.program.rows[row].penalty * self.rates[row].abs();
            if slope >= -FLAT {
                add_scaled(&mut self.gaps, -f64::from_bits(distance), &self.rates);
                if let Some(freed) = self.basis[place] {
                    self.set_side(freed, if sign > 0.0 { Side::Met } else { Side::Short });
                }
                return Some(row);
            }
            self.set_side(row, if self.rates[row] > 0.0 { Side::Met } else { Side::Short });
        }
    }

    fn exchange(&mut self, place: usize, entering: usize) {
        self.set_side(entering, Side::Tight);
        self.basis[place] = Some(entering);
        let row = &self.program.rows[entering];
        let mut own = std::mem::take(&mut self.directions[place]);
        let pivot = self.program.value(row, &own);
        for entry in &mut own {
            *entry /= pivot;
        }
        for other in self.directions.iter_mut().filter(|other| !other.is_empty()) {
            let rate = self.program.value(row, other);
            if rate != 0.0 {
                add_scaled(other, -rate, &own);
            }
        }
        self.directions[place] = own;
    }
}

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn least_by_microlp(program: &Program) -> f64 {
        let mut peer = microlp::Problem::new(OptimizationDirection::Minimize);
        let free = |&cost: &f64| peer.add_var(cost, (0.0, f64::INFINITY));
        let variables: Vec<_> = program.cost.iter().map(free).collect();
        for row in &program.rows {
            let entries = program.entries[row.entries.clone()].iter();
            let mut sum: Vec<_> =
                entries.map(|&(at, by)| (variables[at as usize], by.into())).collect();
            sum.push((peer.add_var(row.penalty, (0.0, f64::INFINITY)), 1.0));
            peer.add_constraint(sum, ComparisonOp::Ge, row.bound);
        }
        peer.solve().unwrap().objective()
    }

    #[test]
    fn agrees_with_microlp_on_programs_full_of_ties() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..500 {
            let count = rng.random_range(1..12u32);
            let mut program =
                Program::new((0..count).map(|_| rng.random_range(0..3).into()).collect());
            for variable in 0..count {
                program.add_row([(variable, 1.0)], 0.0, 1000.0);
            }
            program.add_row((0..count).map(|at| (at, -1.0)), -rng.random_range(1.0..30.0), 100.0);
            for _ in 0..rng.random_range(1..40) {
                let entries: Vec<_> =
                    (0..count).filter(|_| rng.random_bool(0.3)).map(|at| (at, 1.0)).collect();
                program.add_row(entries, rng.random_range(1..9).into(), 1.0);
            }
            let mut x: Vec<f64> = (0..count).map(|_| rng.random_range(0..5).into()).collect();
            program.minimise(&mut x, &|| false);
            let penalties = program
                .rows
                .iter()
                .map(|row| row.penalty * (row.bound - program.value(row, &x)).max(0.0));
            let found = penalties.sum::<f64>()
                + x.iter().zip(&program.cost).map(|(x, c)| x * c).sum::<f64>();
            assert!((found - least_by_microlp(&program)).abs() < 1e-7);
        }
    }
}
