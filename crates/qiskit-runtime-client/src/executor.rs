//! All that is specific to the `executor` program: twirled circuits, and their results.

use std::f64::consts::PI;

use matching_core::derive_seed;
use serde_json::{Value, json};

use crate::decoupling::Decoupled;
use crate::sampler::{packed, register, unpacked};
use crate::{BitStrings, Device, Error};

/// IBM's own defaults for measurement twirling.
const MAX_TWIRLS: usize = 32;
const MIN_SHOTS_PER_TWIRL: usize = 64;
/// For each circuit of a job, the bits that are flipped before they are measured.
pub(crate) type Flips = Vec<Vec<usize>>;

/// One circuit in several versions, which average its readout errors over 0 and 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Twirled {
    template: String,
    bits: usize,
    pub flips: Flips,
}

impl Twirled {
    pub fn new(device: &Device, qasm: &str, shots: usize, seed: u64) -> Result<Self, Error> {
        let decoupled = Decoupled::new(device, qasm)?;
        let twirls = shots
            .div_ceil(MIN_SHOTS_PER_TWIRL)
            .next_multiple_of(2)
            .clamp(2, MAX_TWIRLS)
            .min(shots.max(1));
        // Every other version is the opposite of the last, so each bit is flipped half the time.
        let is_flipped = |twirl: usize, bit: usize| {
            (derive_seed(derive_seed(seed, twirl as u64 / 2), bit as u64) ^ twirl as u64) & 1 == 1
        };
        let flips: Flips = (0..twirls)
            .map(|twirl| (0..decoupled.bits()).filter(|&bit| is_flipped(twirl, bit)).collect())
            .collect();
        Ok(Self { template: decoupled.template(), bits: decoupled.bits(), flips })
    }

    pub fn parameters(&self, shots: usize) -> Value {
        let (count, mut angles) = (self.flips.len(), Vec::new());
        for flipped in &self.flips {
            let angle = |bit| if flipped.contains(&bit) { 0.0 } else { PI };
            angles.extend((0..self.bits).map(angle).flat_map(f64::to_le_bytes));
        }
        let arguments =
            json!({"dtype": "f64", "shape": [count, self.bits], "data": packed(&angles)});
        let item =
            json!({"item_type": "circuit", "shape": [count], "circuit_arguments": arguments});
        let circuits = json!({"data": [self.template]});
        let program =
            json!({"shots": shots.div_ceil(count), "circuits": circuits, "items": [item]});
        json!({"schema_version": "v2.0", "options": {}, "quantum_program": program})
    }
}

pub(crate) fn decode(items: &[Value]) -> Result<Vec<BitStrings>, Error> {
    let decoded = items
        .iter()
        .map(|item| register(&item["results"]).and_then(from_tensor))
        .collect::<Option<Vec<_>>>();
    decoded
        .map(|items| items.concat())
        .ok_or_else(|| Error::Malformed("the results are not in the executor's encoding".into()))
}

/// The shots of each version of a circuit. Bits are packed least significant first, with no padding.
fn from_tensor(tensor: &Value) -> Option<Vec<BitStrings>> {
    let shape: Vec<usize> = tensor["shape"]
        .as_array()?
        .iter()
        .map(|size| Some(size.as_u64()? as usize))
        .collect::<Option<_>>()?;
    let (&width, outer) = shape.split_last().filter(|(width, _)| (1..=1 << 16).contains(*width))?;
    let count = outer.iter().try_fold(1usize, |count, &size| count.checked_mul(size))?;
    let bytes = unpacked(tensor["data"].as_str()?)?;
    if tensor["dtype"] != "bool" || bytes.len() != count.checked_mul(width)?.div_ceil(8) {
        return None;
    }
    let each = outer.last().copied().unwrap_or(1).max(1);
    let mut versions = vec![BitStrings::new(width); (count / each).max(1)];
    for (shot, start) in (0..count).map(|shot| (shot, shot * width)) {
        versions[shot / each].push_ones(
            (0..width).filter(|bit| bytes[(start + bit) / 8] >> ((start + bit) % 8) & 1 == 1),
        );
    }
    Some(versions)
}

/// At most `most` shots of all the circuits, with any flips undone. They are taken in turns, so
/// that those left out come evenly from all.
pub(crate) fn untwirled(
    mut circuits: Vec<BitStrings>,
    flips: &Flips,
    most: usize,
) -> Result<BitStrings, Error> {
    if flips.is_empty() && circuits.len() == 1 {
        return Ok(circuits.remove(0));
    }
    let width = circuits.first().map_or(0, BitStrings::width);
    let fits = flips.is_empty()
        || flips.len() == circuits.len() && flips.iter().flatten().all(|&bit| bit < width);
    if !fits || circuits.is_empty() || circuits.iter().any(|shots| shots.width() != width) {
        return Err(Error::Malformed(format!(
            "the results of {} circuits do not match those that were sent",
            circuits.len()
        )));
    }
    let (mut all, mut bits) = (BitStrings::new(width), vec![false; width]);
    let mut sources: Vec<_> = circuits.iter().map(BitStrings::iter).collect();
    for _ in 0..circuits.iter().map(BitStrings::len).max().unwrap_or(0) {
        for (index, source) in sources.iter_mut().enumerate() {
            let Some(ones) = source.next().filter(|_| all.len() < most) else { continue };
            bits.fill(false);
            for bit in ones.chain(flips.get(index).into_iter().flatten().copied()) {
                bits[bit] ^= true;
            }
            all.push_ones((0..width).filter(|&bit| bits[bit]));
        }
    }
    Ok(all)
}
