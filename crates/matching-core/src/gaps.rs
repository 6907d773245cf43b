//! Brings huge weights closer to small ones without changing which matching is best.
//!
//! If the large weights are all multiples of a unit that exceeds any difference in the small ones,
//! then they are compared first whatever that unit is. So it can be made as small as will do.

/// Narrowing by less than this factor would not be worth another copy of the weights.
const WORTHWHILE: f64 = 1024.0;

/// Weights with the same best choices of up to `most` of them, if any gap can be narrowed.
pub(crate) fn narrowed(weights: &[f64], most: usize) -> Option<Vec<f64>> {
    let mut sizes: Vec<f64> = weights.iter().map(|weight| weight.abs()).collect();
    sizes.retain(|&size| size > 0.0);
    sizes.sort_unstable_by(|a, b| b.total_cmp(a));
    sizes.dedup();
    let (lead, smallest) = (4.0 * most as f64, *sizes.last()?);

    // Each class of sizes, from the top: its least size, and its unit.
    let mut classes = Vec::new();
    let mut unit = sizes[0];
    for pair in sizes.windows(2) {
        if unit <= smallest {
            break;
        }
        if unit / (WORTHWHILE * lead) > pair[1] {
            classes.push(Class { least: pair[0], unit, largest_below: pair[1], new_unit: 0.0 });
            unit = pair[1];
        } else {
            unit = common_unit(unit, pair[1]);
        }
    }
    classes.reverse();
    for place in 0..classes.len() {
        let below = renamed(&classes[..place], classes[place].largest_below);
        classes[place].new_unit = (lead * below).log2().ceil().exp2();
    }
    let rename = |&weight: &f64| renamed(&classes, weight.abs()).copysign(weight);
    (!classes.is_empty()).then(|| weights.iter().map(rename).collect())
}

struct Class {
    least: f64,
    unit: f64,
    largest_below: f64,
    new_unit: f64,
}

/// The classes are in ascending order. Sizes below the first stay as they are.
fn renamed(classes: &[Class], size: f64) -> f64 {
    let class = classes.iter().rfind(|class| size >= class.least);
    class.map_or(size, |class| size / class.unit * class.new_unit)
}

/// Euclid's algorithm. The remainder of two floats is exact.
fn common_unit(mut a: f64, mut b: f64) -> f64 {
    while b > 0.0 {
        (a, b) = (b, a % b);
    }
    a
}
