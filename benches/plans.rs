//! What re-planning moves, and what the order of the terms saves, on generated markets.
//!
//! `cargo bench --bench plans`. Every schedule meets the default target.

use fw_decomp::{Decomposer, Network, Slot, Status};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const MARKETS: u64 = 5;
const SITES: usize = 40;
const TRADES: usize = 120;
const DAY_HOURS: f64 = 24.0;
const BUSIEST_HOURS: f64 = 20.0;

type Trades = Vec<(usize, usize, f64)>;
type Change = fn(&mut Trades, &mut ChaCha8Rng);

fn market(rng: &mut ChaCha8Rng) -> Trades {
    let pairs = Vec::from_iter((0..SITES).flat_map(|v| (0..v).map(move |u| (u, v))));
    let chosen = Vec::from_iter(pairs.sample(rng, TRADES).copied());
    let trades =
        Vec::from_iter(chosen.into_iter().map(|(u, v)| (u, v, rng.random_range(0.5..4.0))));
    let mut loads = [0.0; SITES];
    for &(u, v, hours) in &trades {
        loads[u] += hours;
        loads[v] += hours;
    }
    let cut = |u: usize, v: usize| (BUSIEST_HOURS / f64::max(loads[u], loads[v])).min(1.0);
    trades.into_iter().map(|(u, v, hours)| (u, v, hours * cut(u, v))).collect()
}

fn day(trades: &Trades) -> Network<usize> {
    Network::from_pairs(trades.iter().copied()).unwrap().with_horizon(DAY_HOURS).unwrap()
}

/// The share of the new plan's connection time that the old one did not have.
fn moved(old: &[Slot<usize>], new: &[Slot<usize>]) -> f64 {
    let (mut total, mut kept) = (0.0, 0.0);
    for slot in new {
        total += (slot.end - slot.start) * slot.pairs.len() as f64;
        for other in old {
            let shared = slot.pairs.iter().filter(|pair| other.pairs.contains(pair)).count();
            kept +=
                shared as f64 * (slot.end.min(other.end) - slot.start.max(other.start)).max(0.0);
        }
    }
    1.0 - kept / total
}

fn main() {
    let changes: [(&str, Change); 4] = [
        ("The same trades, listed backwards", |trades, _| trades.reverse()),
        ("Every trade changes by up to 2%", |trades, rng| {
            for trade in trades {
                trade.2 *= rng.random_range(0.98..1.02);
            }
        }),
        ("A new site trades for an hour", |trades, _| trades.push((0, SITES, 1.0))),
        ("A trade is cancelled", |trades, _| trades.truncate(TRADES - 1)),
    ];
    let share = 1.0 / MARKETS as f64;
    println!("| Change | Moved by re-planning | By a fresh plan | Terms | A fresh plan's |");
    for (name, change) in changes {
        let (mut moves, mut lengths) = ([0.0; 2], [0.0; 2]);
        for mut rng in (0..MARKETS).map(ChaCha8Rng::seed_from_u64) {
            let (mut trades, mut planner) = (market(&mut rng), Decomposer::new());
            let before = day(&trades);
            let plan = before.slots(&planner.run(&before).unwrap()).unwrap();
            change(&mut trades, &mut rng);
            let after = day(&trades);
            let both = [planner.replan(&after, &plan, 0.0).unwrap(), planner.run(&after).unwrap()];
            for (which, schedule) in both.iter().enumerate() {
                assert_eq!(schedule.status(), Status::Converged);
                moves[which] += 100.0 * share * moved(&plan, &after.slots(schedule).unwrap());
                lengths[which] += share * schedule.len() as f64;
            }
        }
        let ([mended, fresh], [terms, fresh_terms]) = (moves, lengths);
        println!("| {name} | {:.1}% | {fresh:.0}% | {terms:.1} | {fresh_terms:.1} |", mended.abs());
    }
    for fewest in [false, true] {
        let connections = |seed| {
            let network = day(&market(&mut ChaCha8Rng::seed_from_u64(seed)));
            Decomposer::new().fewest_connections(fewest).run(&network).unwrap().connections()
        };
        let mean = share * (0..MARKETS).map(connections).sum::<usize>() as f64;
        println!("fewest_connections({fewest}): {mean:.0} connections");
    }
}
