//! Plans that are run: re-planning, the order of the terms, and a limit on pairs.

mod common;

use std::collections::{BTreeSet, HashMap};

use common::{check, matchings, raw_demands, seeded};
use fw_decomp::{Cause, Cover, Coverer, Decomposer, Demand, Network, Slot, Status};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use proptest::prelude::*;

type Trades = Vec<(usize, usize, f64)>;

/// Amounts on no grid between 8 sites, or with sides between 4 senders and 4 receivers.
fn markets() -> impl Strategy<Value = Trades> {
    (prop::collection::vec(-1.0..2.0f64, 28), any::<bool>()).prop_map(|(amounts, has_sides)| {
        let pairs = (0..8).flat_map(|v| (0..v).map(move |u| (u, v)));
        let trades = pairs.zip(amounts).map(|((u, v), amount)| (u, v, amount));
        let others = trades.filter(|&(u, v, x)| x > 0.05 && (!has_sides || (u + v) % 2 == 1));
        let mut trades = vec![(0, 9, 1.0), (8, 9, 0.5), (1, 8, 0.7)];
        trades.extend(others);
        trades
    })
}

/// The trades in another order, each a little changed, with one cancelled and one new.
fn changed(trades: &Trades) -> Trades {
    let drift = |(at, &(u, v, x)): (usize, &(usize, usize, f64))| {
        (v, u, x * (1.0 + 0.02 * (at as f64).sin()))
    };
    trades.iter().enumerate().skip(1).rev().map(drift).chain([(10, 1, 0.3)]).collect()
}

fn day(trades: &Trades, hours: f64) -> Network<usize> {
    Network::from_pairs(trades.iter().copied()).unwrap().with_horizon(hours).unwrap()
}

fn pairs(slot: &Slot<usize>) -> BTreeSet<(usize, usize)> {
    slot.pairs.iter().map(|&(u, v)| (u.min(v), u.max(v))).collect()
}

/// The share of the new plan's connection time at which the old one did not serve that pair.
fn moved(old: &[Slot<usize>], elapsed: f64, new: &[Slot<usize>]) -> f64 {
    let (mut total, mut kept) = (0.0, 0.0);
    for slot in new {
        total += (slot.end - slot.start) * slot.pairs.len() as f64;
        for other in old {
            let shared = slot.end.min(other.end - elapsed) - slot.start.max(other.start - elapsed);
            kept += shared.max(0.0) * pairs(slot).intersection(&pairs(other)).count() as f64;
        }
    }
    1.0 - kept / total
}

fn connections(slots: &[Slot<usize>]) -> usize {
    let mut last = HashMap::<usize, BTreeSet<_>>::new();
    let new_pairs = |slot: &Slot<usize>| {
        let before = last.insert(slot.switch, pairs(slot)).unwrap_or_default();
        pairs(slot).difference(&before).count()
    };
    slots.iter().map(new_pairs).sum()
}

const FABRICS: [fn(Coverer) -> Coverer; 6] = [
    |coverer| coverer,
    |coverer| coverer.window(3.0),
    |coverer| coverer.slot(0.25),
    |coverer| coverer.switches(2),
    |coverer| coverer.max_pairs(2),
    |coverer| coverer.max_pairs(2).switches(2).slot(0.25).window(3.0),
];

fn coverer(fabric: usize) -> Coverer {
    FABRICS[fabric](Coverer::new().delay(0.1).effort(0.0))
}

/// Asserts from the slots alone that a cover keeps its fabric's rules, and serves what it says.
fn check_cover(trades: &Trades, network: &Network<usize>, cover: &Cover) {
    let (slots, fabric) = (network.slots(cover).unwrap(), cover.fabric());
    for slot in &slots {
        let duration = slot.end - slot.start;
        assert!(slot.pairs.len() <= fabric.max_pairs.unwrap_or(usize::MAX));
        assert!(slot.end <= fabric.window.unwrap_or(f64::INFINITY) + 1e-9);
        assert!(fabric.slot.is_none_or(|q| (duration / q - (duration / q).round()).abs() < 1e-9));
    }
    let served = |&(u, v, amount): &(usize, usize, f64)| {
        let own = slots.iter().filter(|slot| pairs(slot).contains(&(u.min(v), u.max(v))));
        amount.min(own.map(|slot| slot.end - slot.start).sum())
    };
    let total: f64 = trades.iter().map(|trade| trade.2).sum();
    let share = trades.iter().map(served).sum::<f64>() / total;
    assert!((share - cover.served()).abs() < 1e-9);
    assert!(fabric.window.is_some() || share > 1.0 - 1e-9);
}

/// The least makespan over every set of matchings that keep the limit, each fitted by a peer.
fn least_makespan(demand: &Demand, sets: &[Vec<usize>], delay: f64) -> f64 {
    let makespan = |chosen: u32| {
        let mut program = Problem::new(OptimizationDirection::Minimize);
        let used = (0..sets.len()).filter(|&set| chosen >> set & 1 == 1);
        let terms = Vec::from_iter(used.map(|set| (set, program.add_var(1.0, (0.0, 1e6)))));
        for (edge, &amount) in demand.graph().weights().iter().enumerate() {
            let serving = terms.iter().filter(|term| sets[term.0].contains(&edge));
            let serving = Vec::from_iter(serving.map(|term| (term.1, 1.0)));
            if serving.is_empty() {
                return f64::INFINITY;
            }
            program.add_constraint(serving, ComparisonOp::Ge, amount);
        }
        program.solve().unwrap().objective() + delay * terms.len() as f64
    };
    (1..1 << sets.len()).map(makespan).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_replanned_schedule_meets_its_target_and_says_what_moved(
        trades in markets(),
        elapsed in prop::sample::select(&[0.0, 1.5][..]),
    ) {
        let (before, mut planner) = (day(&trades, 24.0), Decomposer::new().effort(0.01));
        let first = planner.run(&before).unwrap();
        let plan = before.slots(&first).unwrap();

        let backwards = day(&trades.iter().rev().copied().collect(), 24.0);
        let same = planner.replan(&backwards, &plan, 0.0).unwrap();
        prop_assert!(same.keeps_plan() && same.len() == first.len());
        prop_assert!(moved(&plan, 0.0, &backwards.slots(&same).unwrap()) < 1e-9);

        let served = before.served_by(&first, elapsed).unwrap();
        let mut left = trades.clone();
        for (u, v, amount) in &mut left {
            *amount -= served.iter().find(|own| (own.0, own.1) == (*u, *v)).unwrap().2;
        }
        let after = day(&changed(&left), 24.0 - elapsed);
        let (again, fresh) = (planner.replan(&after, &plan, elapsed).unwrap(), planner.run(&after).unwrap());
        check(&after, &again);
        prop_assert_eq!(again.status(), Status::Converged);
        prop_assert!(again.error() <= 1e-6 && again.unserved() <= 0.01);
        prop_assert!(again.len() as f64 <= (1.3 * fresh.len() as f64).ceil());
        prop_assert!(again.terms().windows(2).all(|two| two[0].matching() != two[1].matching()));
        let found = moved(&plan, elapsed, &after.slots(&again).unwrap());
        prop_assert!((again.moved().unwrap() - found).abs() < 1e-9);
        prop_assert!(planner.refine(&after, &first).is_ok());
    }

    #[test]
    fn a_replanned_cover_keeps_its_fabric_and_costs_little_more(trades in markets(), fabric in 0..FABRICS.len()) {
        let (before, mut coverer) = (day(&trades, 1.0), coverer(fabric));
        let plan = before.slots(&coverer.run(&before).unwrap()).unwrap();
        prop_assert!(coverer.replan(&before, &plan, 0.0).unwrap().moved().unwrap() < 1e-9);

        let (trades, after) = (changed(&trades), day(&changed(&trades), 1.0));
        let (again, fresh) = (coverer.replan(&after, &plan, 0.0).unwrap(), coverer.run(&after).unwrap());
        check_cover(&trades, &after, &again);
        prop_assert!(1.02 * again.served() >= fresh.served() - 1e-9);
        prop_assert!(again.fabric().window.is_some() || again.makespan() <= 1.02 * fresh.makespan() + 1e-9);
        if again.fabric().switches == 1 {
            let found = moved(&plan, 0.0, &after.slots(&again).unwrap());
            prop_assert!((again.moved().unwrap() - found).abs() < 1e-9);
        }
    }

    #[test]
    fn the_order_for_connections_costs_nothing(trades in markets(), fabric in 0..FABRICS.len()) {
        let network = day(&trades, 24.0);
        let [plain, ordered] = [false, true]
            .map(|fewest| Decomposer::new().effort(0.0).fewest_connections(fewest).run(&network).unwrap());
        check(&network, &ordered);
        prop_assert_eq!((ordered.len(), ordered.status()), (plain.len(), plain.status()));
        prop_assert_eq!(ordered.connections(), connections(&network.slots(&ordered).unwrap()));
        prop_assert_eq!(ordered.connections(), network.connections(&ordered).unwrap().len());
        prop_assert!(ordered.connections() <= plain.connections());

        let [plain, ordered] =
            [false, true].map(|fewest| coverer(fabric).fewest_connections(fewest).run(&network).unwrap());
        check_cover(&trades, &network, &ordered);
        prop_assert_eq!(ordered.len(), plain.len());
        prop_assert!(ordered.makespan() <= plain.makespan() + 1e-9 && ordered.served() >= plain.served() - 1e-9);
        prop_assert_eq!(ordered.connections(), connections(&network.slots(&ordered).unwrap()));
        prop_assert!(ordered.connections() <= plain.connections());
    }

    #[test]
    fn the_bound_under_a_limit_on_pairs_agrees_with_brute_force(
        demand in raw_demands(7, 9).prop_map(|demand| {
            let edges = demand.graph().weighted_edges();
            Demand::from_edges(7, edges.step_by(2).take(5)).unwrap()
        }),
        most in 1..3usize,
        delay in prop::sample::select(&[0.0, 0.3, 5.0][..]),
    ) {
        let sets = Vec::from_iter(matchings(&demand).into_iter().filter(|set| set.len() <= most));
        prop_assume!((1..=10).contains(&sets.len()));
        let least = least_makespan(&demand, &sets, delay);
        let cover = Coverer::new().delay(delay).max_pairs(most).run(&demand).unwrap();
        prop_assert!(cover.terms().iter().all(|term| term.matching.len() <= most));
        prop_assert!(cover.lower_bound().unwrap() <= least + 1e-7, "{cover} for {least}");
        prop_assert!((least - 1e-7..1.1 * least).contains(&cover.makespan()), "{cover} for {least}");
    }
}

#[test]
fn a_round_robin_on_few_courts_takes_the_fewest_rounds() {
    for (teams, courts) in [(8usize, 3), (9, 2), (12, 5), (12, 6)] {
        let games = (0..teams).flat_map(|v| (0..v).map(move |u| (u, v, 1.0)));
        let demand = Demand::from_edges(teams, games).unwrap();
        let cover = Coverer::new().slot(1.0).max_pairs(courts).run(&demand).unwrap();
        assert_eq!(cover.makespan(), (teams * (teams - 1) / 2).div_ceil(courts) as f64);
        assert!(cover.is_optimal());
    }
}

#[test]
fn a_plan_for_other_nodes_and_an_exact_target_are_refused() {
    let (network, plan) = (day(&vec![(0, 1, 0.5)], 1.0), [Slot::new(0.0, 0.5, 0, [(7, 8)])]);
    assert_eq!(
        Coverer::new().replan(&network, &plan, 0.0).unwrap_err().cause(),
        Cause::OtherDemand
    );
    let error = Decomposer::new().exact(true).replan(&network, &plan, 0.0).unwrap_err();
    assert!(error.to_string().contains("exact"), "{error}");
}

#[cfg(all(feature = "serde", feature = "io"))]
mod stored {
    use fw_decomp::cover::CoverSettings;
    use fw_decomp::io::{CoverFile, ScheduleFile};
    use fw_decomp::{Cover, Coverer, Decomposer, Network, Schedule, Slot};

    fn network() -> Network<String> {
        let trades = [("a", "b", 0.125), ("c", "d", 0.125), ("e", "f", 0.125), ("b", "c", 0.5)];
        Network::from_pairs(trades.map(|(u, v, x)| (u.to_owned(), v.to_owned(), x))).unwrap()
    }

    /// A schedule whose lightest term comes first, and a cover with a limit on its pairs.
    fn results() -> (Schedule, CoverSettings, Cover) {
        let owned = |(u, v): (&str, &str)| (u.to_owned(), v.to_owned());
        let plan = [
            Slot::new(0.0, 0.125, 0, [("a", "b"), ("c", "d"), ("e", "f")].map(owned)),
            Slot::new(0.125, 0.625, 0, [owned(("b", "c"))]),
        ];
        let mut settings = CoverSettings::default();
        settings.fabric.max_pairs = Some(2);
        let cover = Coverer::new().max_pairs(2).replan(&network(), &plan, 0.0).unwrap();
        (Decomposer::new().replan(&network(), &plan, 0.0).unwrap(), settings, cover)
    }

    #[test]
    fn the_order_and_the_limit_survive_every_stored_form() {
        let (all, network) = (results(), network());
        assert_eq!(all.0.terms()[0].weight(), 0.125);
        assert_eq!(all, serde_json::from_str(&serde_json::to_string(&all).unwrap()).unwrap());
        assert_eq!(all, postcard::from_bytes(&postcard::to_allocvec(&all).unwrap()).unwrap());

        let text = ScheduleFile::new(&network, &all.0).to_json();
        let schedule = ScheduleFile::parse(text.as_bytes()).unwrap().verify(&network).unwrap();
        assert_eq!((schedule.terms(), schedule.moved()), (all.0.terms(), Some(0.0)));
        let text = CoverFile::new(&network, &all.2).to_json();
        let cover = CoverFile::parse(text.as_bytes()).unwrap().verify(&network).unwrap();
        assert_eq!((cover.terms(), cover.fabric()), (all.2.terms(), all.2.fabric()));
    }

    #[test]
    fn serde_form_3_and_cover_json_2_open_whole() {
        let saved = include_str!("saved/serde-3.json");
        let opened: (Schedule, CoverSettings, Cover) = serde_json::from_str(saved).unwrap();
        assert_eq!(serde_json::to_string(&opened).unwrap(), saved.trim_end());
        assert_eq!(opened, postcard::from_bytes(include_bytes!("saved/serde-3.postcard")).unwrap());
        assert!(opened.0.keeps_plan() && saved.contains("\"format\":3"));
        assert_eq!(
            [opened.1.fabric, opened.2.fabric()].map(|fabric| fabric.max_pairs),
            [Some(2); 2]
        );

        let saved = include_str!("saved/cover-2.json");
        let open = |text: &str| CoverFile::parse(text.as_bytes())?.verify(&network());
        assert_eq!(open(saved).unwrap().terms(), opened.2.terms());
        assert!(open(&saved.replace("\"max_pairs\":2", "\"max_pairs\":1")).is_err());
    }
}
