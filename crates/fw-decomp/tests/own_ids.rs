//! Networks in the user's ids, and what is stored with serde.

use fw_decomp::Schedule;
use fw_decomp::lottery::Quotas;
use fw_decomp::{Coverer, Decomposer, Network, Node, Status};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Mill,
    Inn,
    Dam,
}
use Site::{Dam, Inn, Mill};

#[test]
fn slots_keep_the_direction_and_the_units() {
    let trades = Network::from_pairs([(Mill, Inn, 6u8), (Dam, Inn, 2)]).unwrap();
    let trades = trades.with_horizon(24.0).unwrap();
    let slots = trades.slots(&Decomposer::new().exact(true).run(&trades).unwrap()).unwrap();
    let listed = Vec::from_iter(slots.iter().map(|slot| (slot.start, slot.end, &slot.pairs[..])));
    assert_eq!(listed, [(0.0, 6.0, &[(Mill, Inn)][..]), (6.0, 8.0, &[(Dam, Inn)][..])]);

    let cover = Coverer::new().delay(1.0).run(&trades).unwrap();
    assert_eq!(trades.slots(&cover).unwrap().last().unwrap().end, 10.0);
    assert_eq!(cover.status(), Status::Converged);
    let other = Network::from_pairs([(Mill, Inn, 1.0)]).unwrap();
    assert!(other.slots(&cover).is_err());
}

#[test]
fn faults_come_back_in_the_ids() {
    let twice = Network::from_pairs([(Mill, Inn, 1.0), (Inn, Mill, 2.0)]).unwrap_err();
    assert_eq!(twice.to_string(), "the pair (Inn, Mill) is given twice");
    assert_eq!(Network::from_cells([(7, "x", f32::NAN)]).unwrap_err().pair, Some((7, "x")));

    let seats = Network::from_cells([(1, "north", 0.7f32), (2, "north", 0.7)]).unwrap();
    let overload = fw_decomp::overload(&seats).unwrap().unwrap();
    assert_eq!(seats.nodes(overload.nodes()), [Node::Column("north")]);
}

#[test]
fn every_route_to_a_lottery_keeps_each_probability() {
    let rows = [[0.999, 0.0007, 0.0003], [0.001, 0.6, 0.399], [0.0, 0.3993, 0.6007]];
    let chances = Network::from_rows(rows).unwrap();
    let quotas = Quotas::new(&chances).unwrap();
    let by_ids = Decomposer::new().make_lottery(&chances).unwrap();
    assert_eq!(by_ids.allocations(), &Decomposer::new().allocate(&quotas).unwrap());

    let in_ids = |pairs: &[(usize, usize)]| chances.pairs(pairs);
    let of_schedule = |schedule: &Schedule| {
        Vec::from_iter(schedule.terms().iter().map(|t| (t.weight(), in_ids(t.matching().edges()))))
    };
    // One group for each row changes no quota, and takes the other engine.
    let grouped = chances.clone().with_groups(|node| Some(format!("{node:?}")));
    #[allow(deprecated, reason = "it must keep working")]
    let routes = [
        Vec::from_iter(by_ids.outcomes()),
        Vec::from_iter(Decomposer::new().make_lottery(&grouped).unwrap().outcomes()),
        of_schedule(&Decomposer::new().lottery(true).run(&chances).unwrap()),
        of_schedule(&Decomposer::new().lottery(true).exact(true).run(&chances).unwrap()),
        of_schedule(fw_decomp::lottery(&rows).unwrap().schedule()),
    ];
    for (route, outcomes) in routes.into_iter().enumerate() {
        let mut drawn = [[0.0; 3]; 3];
        for (probability, pairs) in outcomes {
            for (row, column) in pairs {
                drawn[row][column] += probability;
            }
        }
        for (drawn, wanted) in drawn.as_flattened().iter().zip(rows.as_flattened()) {
            assert!(f64::abs(drawn - wanted) <= 1e-6, "route {route}: {drawn} for {wanted}");
        }
    }
}

/// Stored results hold these fingerprints. If a new compiler hashes such ids otherwise, this fails
/// before a user's stored result does.
#[test]
fn the_usual_ids_keep_their_fingerprints() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    enum Place {
        Hub,
        Charger(u16),
    }
    fn keys<Id: Clone + Eq + std::hash::Hash>(a: Id, b: Id) -> [u64; 2] {
        let keys = Network::from_pairs([(a, b, 1.0)]).ok().unwrap().keys().unwrap();
        [keys[0], keys[1]]
    }
    // The keys of nodes start from 1, and take in each whole number that an id's hash writes.
    let key =
        |words: &[u64]| words.iter().fold(1, |key, &word| matching_core::derive_seed(key, word));
    assert_eq!(key(&[7]), 0x7716_da39_cba2_75b2);
    assert_eq!(keys(7u32, 900), [key(&[7]), key(&[900])]);
    assert_eq!(keys("a", "é"), [key(&[97, 0xff]), key(&[0xc3, 0xa9, 0xff])]);
    assert_eq!(keys(String::from("a"), String::from("é")), keys("a", "é"));
    assert_eq!(keys((0i64, 'a'), (-1, 'b')), [key(&[0, 97]), key(&[u64::MAX, 98])]);
    assert_eq!(keys(Place::Hub, Place::Charger(2)), [key(&[0]), key(&[1, 2])]);
    let array = |byte: u64| key(&[[16].as_slice(), &[byte; 16]].concat());
    assert_eq!(keys([1u8; 16], [2; 16]), [array(1), array(2)]);
}

#[test]
fn an_effort_ends_a_search_before_its_time_limit() {
    let demand = fw_decomp::demand::generate::standard_workload(16, 0).unwrap();
    let coverer = || Coverer::new().delay(100.0).effort(0.01);
    let limited = coverer().time_limit(std::time::Duration::from_secs(3600)).run(&demand);
    assert_eq!(limited.unwrap(), coverer().run(&demand).unwrap());
}

#[cfg(feature = "serde")]
mod stored {
    use fw_decomp::cover::CoverSettings;
    use fw_decomp::lottery::{Allocations, Quotas};
    use fw_decomp::schedule::Settings;
    use fw_decomp::{Cause, Cover, Demand, Network, PairLottery, Schedule, Slot};

    type All = (Demand, Settings, Schedule, CoverSettings, Cover, Allocations);

    fn all() -> All {
        let demand = Demand::from_bipartite(&[[0.25, 0.75], [0.75, 0.125]]).unwrap();
        let demand = demand.with_names(["a", "b", "x", "y"]).unwrap();
        let settings: Settings =
            serde_json::from_str(r#"{"target": {"exact": true}, "time_limit": 1.5}"#).unwrap();
        let covering: CoverSettings =
            serde_json::from_str(r#"{"fabric": {"delay": 0.5}, "seed": 3}"#).unwrap();
        let (schedule, cover) = (settings.run(&demand).unwrap(), covering.run(&demand).unwrap());
        let lottery =
            fw_decomp::Decomposer::new().allocate(&Quotas::new(&demand).unwrap()).unwrap();
        (demand, settings, schedule, covering, cover, lottery)
    }

    #[test]
    fn everything_comes_back_from_text_and_from_bytes() {
        let all = all();
        assert_eq!(
            serde_json::from_str::<All>(&serde_json::to_string(&all).unwrap()).unwrap(),
            all
        );
        assert_eq!(
            postcard::from_bytes::<All>(&postcard::to_allocvec(&all).unwrap()).unwrap(),
            all
        );
    }

    type InIds = (Network<String>, Schedule, Cover, Vec<Slot<String>>, PairLottery<String>);

    fn chances(order: [usize; 4]) -> Network<String> {
        let cells = [("a", "x", 0.25), ("a", "y", 0.75), ("b", "x", 0.75), ("b", "y", 0.125)];
        let owned = order.map(|at| (cells[at].0.to_owned(), cells[at].1.to_owned(), cells[at].2));
        Network::from_cells(owned).unwrap()
    }

    #[test]
    fn format_2_opens_whole_and_is_read_by_its_ids_in_any_order() {
        let saved = include_str!("saved/serde-2.json");
        let opened: InIds = serde_json::from_str(saved).unwrap();
        assert_eq!(serde_json::to_string(&opened).unwrap(), saved.trim_end());
        assert_eq!(
            postcard::from_bytes::<InIds>(include_bytes!("saved/serde-2.postcard")).unwrap(),
            opened
        );

        let (network, schedule, cover, slots, lottery) = opened;
        let rebuilt = chances([3, 2, 1, 0]);
        assert_eq!(rebuilt.slots(&schedule).unwrap(), slots);
        assert_eq!(rebuilt.slots(&cover).unwrap(), network.slots(&cover).unwrap());
        assert_eq!(lottery.chances(), &chances([0, 1, 2, 3]));
        let strangers =
            Network::from_cells([(1, 1, 0.25), (1, 2, 0.75), (2, 1, 0.75), (2, 2, 0.125)]);
        assert_eq!(strangers.unwrap().slots(&schedule).unwrap_err().cause(), Cause::OtherDemand);
    }

    #[test]
    fn format_1_opens_whole_and_is_checked() {
        let saved = include_str!("saved/serde-1.json");
        let opened: All = serde_json::from_str(saved).unwrap();
        let again = serde_json::to_string(&opened).unwrap().replace("\"format\":2", "\"format\":1");
        let without_additions = again.replace(",\"keys\":null", "").replace(",\"rounds\":[]", "");
        assert_eq!(without_additions, saved.trim_end());
        assert_eq!(
            postcard::from_bytes::<All>(include_bytes!("saved/serde-1.postcard")).unwrap(),
            opened
        );
        for (right, wrong) in [
            ("\"format\":1", "\"format\":2"),
            ("0.75", "-0.75"),
            ("[[0,3],[1,2]]", "[[0,3],[1,3]]"),
        ] {
            assert!(
                serde_json::from_str::<All>(&saved.replacen(right, wrong, 1)).is_err(),
                "{wrong}"
            );
        }
    }
}
