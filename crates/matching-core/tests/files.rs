//! Files as people save them give the same demand as a clean one, or a message with the cause.
#![cfg(feature = "io")]

use matching_core::Demand;
use matching_core::io::{DecimalMark, Format, Reader};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CLEAN: &str = "source,target,weight\nA,B,0.5\nB,C,0.073\nC,D,0.25\n";
const ROWS: [[f64; 4]; 4] =
    [[0., 0.5, 0., 0.], [0.5, 0., 0.073, 0.], [0., 0.073, 0., 0.25], [0., 0., 0.25, 0.]];

const NAMED: &[&str] = &[
    CLEAN,
    "\u{feff}source,target,weight\r\nA,B,0.5\r\nB,C,0.073\r\nC,D,0.25",
    "source,target,weight\rA,B,0.5\rB,C,0.073\rC,D,0.25\r",
    "Von;Nach;Anteil\nA;B;0,5\nB;C;0,073\nC;D;0,25\n",
    "sep=;\nFROM;TO;Demand (%)\nA;B;50%\nB;C;7,3 %\nC;D;25%\n",
    "Trades, May 2026\n,,\nfrom,to,demand\n\n A , B , 0.5 \n,,\nB,C,7.3e-2\nC,D,1/4\n\n",
    "id,weight,Target,note,Source\n1,0.5,B,\"x, y\",A\n2,0.073,C,,B\n3,0.25,D,7,C\n",
    "Plan\nA,B,\"0,5\"\nB,C,\"0,073\"\nC,D,\"0,25\"\n",
    "A\tB\t0.5\tfirm\nB\tC\t0.073\tspot\nC\tD\t0.25\tfirm\n",
    "```csv\nA,B,0.5\nB,C,0.073\nC,D,0.25\n```\n",
    "# made by hand\nA  B 0.5\nB  C 0.073\n\"C\" D 0.25\n",
    "Energy trades for next week\nA B 0.5\nB C 0.073\nC D 0.25\n",
    ",,,\n,A,B,0.5\n,B,C,0.073\n,C,D,0.25\n",
    ",A,B,C,D\nA,0,0.5,0,0\nB,0.5,0,0.073,0\nC,0,0.073,0,0.25\nD,0,0,0.25,0\n",
    "Title;;;;\nsite;A;B;C;D\nA;;0,5;;\nB;;;0,073;\nC;;;;0,25\nD;;;;\n",
    ",D,C,B,A\nA,-,,0.5,\nB,,0.073,-,0.5\nC,0.25,,0.073,\nD,,0.25,,\n",
    "  A B C D\nA 0 0.5 0 0\nB 0.5 0 0.073 0\nC 0 0.073 0 0.25\nD 0 0 0.25 0\n",
    ",,,,,\n,Plan,,,,\n,,A,B,C,D\n,A,,0.5,,\n,B,,,0.073,\n,C,,,,0.25\n,D,,,,\n",
    ",A,B,C,D\nA\nB,0.5\nC,0,0.073\nD,0,0,0.25\n",
    ",a,b,c,d,Remarks,Total\nA,,0.5,,,ok,0.5\nB,,,0.073,,,0.073\nC,,,,0.25,late,0.25\nD,,,,,,0\n",
    "D,C,B,A,\n0,0,0.5,0,A\n0,0.073,0,0.5,B\n0.25,0,0.073,0,C\n0,0.25,0,0,D\n",
    r#"{"nodes":[{"id":"A"},{"id":"B"},{"id":"C"},{"id":"D"}],"links":[
        {"source":"B","target":"A","weight":0.5},{"source":"B","target":"C","weight":0.073},
        {"source":"C","target":"D","weight":0.25}]}"#,
];

const UNNAMED: &[&str] = &[
    "0,0.5,0,0\n0.5,0,0.073,0\n0,0.073,0,0.25\n0,0,0.25,0\n",
    ",0.5,,\n,,0.073,\n,,,0.25\n,,,\n",
    ",,,\n0.5,,,\n,0.073,,\n,,0.25,\n",
    "0\n0.5 0\n0 0.073 0\n0 0 0.25 0\n",
    "0 0.5 0 0\n0 0.073 0\n0 0.25\n0\n",
    ",0,1,2,3\n0,0,0.5,0,0\n1,0.5,0,0.073,0\n2,0,0.073,0,0.25\n3,0,0,0.25,0\n",
    "2 3 0.25\n0 1 0.5\n1 2 0.073\n0 3 0\n",
    "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 3\n2 1 0.5\n3 2 0.073\n4 3 0.25\n",
    "%%MatrixMarket matrix array real symmetric\n4 4\n0\n0.5\n0\n0\n0\n0.073\n0\n0\n0.25\n0\n",
    r#"{"_license":"x","7":{"n":4,"scale":1000,"weights":[1],"permutations":[1],
        "scaled_matrix":[0,500,0,0,500,0,73,0,0,73,0,250,0,0,250,0]}}"#,
    "[[0,0.5,0,0],[0.5,0,0.073,0],[0,0.073,0,0.25],[0,0,0.25,0]]",
];

fn read(reader: &Reader, bytes: impl AsRef<[u8]>) -> Result<Demand, String> {
    let loaded = reader.read_demand(bytes.as_ref());
    loaded.map(|loaded| loaded.value).map_err(|error| format!("{error} {:?}", error.hints()))
}

fn assert_is_the_path(bytes: impl AsRef<[u8]>, names: [&str; 4]) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let demand = read(&Reader::new(), bytes).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    assert_eq!(demand.graph(), Demand::from_symmetric(&ROWS).unwrap().graph(), "{shown}");
    assert_eq!([0, 1, 2, 3].map(|node| demand.name(node)), names, "{shown}");
}

fn npy(header: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let start = b"\x93NUMPY\x01\x00".iter().copied().chain((header.len() as u16).to_le_bytes());
    start.chain(header.bytes()).chain(data).collect()
}

#[test]
fn every_text_form_gives_the_same_demand() {
    for text in NAMED {
        assert_is_the_path(text, ["A", "B", "C", "D"]);
    }
    for text in UNNAMED {
        assert_is_the_path(text, ["0", "1", "2", "3"]);
    }
}

#[test]
fn encodings_keep_names() {
    let text = CLEAN.replace('A', "Köln").replace('B', "007");
    let names = ["Köln", "007", "C", "D"];
    for mark in ["", "\u{feff}"] {
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        assert_is_the_path(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), names);
        assert_is_the_path(units().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), names);
    }
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    assert_is_the_path(&latin, names);
    let guessed = Reader::new().read_demand(&latin[..]).unwrap();
    assert_eq!(guessed.remarks[0].hints, [matching_core::Hint::Encoding]);
    assert_eq!(read(&Reader::new().encoding("windows-1251"), latin).unwrap().name(0), "Kцln");
}

#[test]
fn an_accent_may_be_composed_or_not() {
    assert_is_the_path("A,é,0.5\ne\u{301},C,0.073\nC,D,0.25\n", ["A", "é", "C", "D"]);
}

#[test]
fn assumptions_are_noted() {
    let notes = |text: &str| Reader::new().read_demand(text.as_bytes()).unwrap().notes.concat();
    assert_eq!(notes(CLEAN), "");
    assert!(notes("a,b,0.5\nb,c,\n").contains("read as 0: 1, from line 2"));
    assert!(notes("Depot,b,0.5\ndepot,c,0.1\n").contains("differ only in case"));
    assert!(notes(",a,b,Sum\na,0,1,1\nb,1,0,1\n").contains("\"Sum\" has no row"));
    assert!(notes("").contains("no demand"));
}

#[test]
fn numpy_arrays() {
    let header = |kind| format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': (4, 4), }}");
    let values = || ROWS.into_iter().flatten();
    let names = ["0", "1", "2", "3"];
    assert_is_the_path(npy(&header("<f8"), values().flat_map(f64::to_le_bytes)), names);
    assert_is_the_path(npy(&header(">f4"), values().flat_map(|x| (x as f32).to_be_bytes())), names);
    let by_column = npy("{'descr': '|i1', 'fortran_order': True, 'shape': (2, 3)}", 1..=6);
    let demand = read(&Reader::new().bipartite(true), by_column).unwrap();
    assert_eq!(demand.graph().weights(), [1., 3., 5., 2., 4., 6.]);
}

#[test]
fn bipartite_forms_agree() {
    let expected = Demand::from_bipartite(&[[0.25, 0.75], [0.5, 0.0]]).unwrap();
    for text in [
        "0.25,0.75\n0.5,0\n",
        ",a,b\na,0.25,0.75\nb,0.5,\n",
        "port,x,y\na,0.25,0.75\nb,0.5,\n",
        "from,to,weight\na,a,0.25\na,b,0.75\nb,a,0.5\n",
        r#"{"1":{"n":2,"scale":4,"scaled_doubly_stochastic_matrix":[1,3,2,0]}}"#,
    ] {
        let demand = read(&Reader::new().bipartite(true), text).unwrap();
        assert_eq!((demand.graph(), demand.sides()), (expected.graph(), Some((2, 2))), "{text}");
    }
}

#[test]
fn refusals_name_the_place_the_cause_and_the_hint() {
    let huge = npy("{'descr': '<f8', 'shape': (99999999999, 99999999999)}", [0; 8]);
    let cases: &[(&[u8], &[&str])] = &[
        (b"0,1,0.5\n1,2,0.3\n2,3,0.5\n", &["line 1", "three rows", "Format"]),
        (b"a,b,0.1\n\nb,a,0.2\n", &["line 3", "first at line 1", "SumRepeats"]),
        (b"0,0.5\n0.4,0\n", &["line 1, column 2", "not symmetric", "Bipartite"]),
        (b"from,to,weight\na,b,NaN\n", &["line 2, column 3", "NaN"]),
        (b"a,b,oops\nb,c,0.5\n", &["line 1, column 3", "oops"]),
        (b"a,b,0.5\nb,c,-1\n", &["line 2", "negative"]),
        (b"a,b,0.5\nb,c\n", &["line 2", "missing"]),
        (b"a,a,0.5\n", &["line 1", "itself"]),
        (b"from,to,weight\na,b,0,5\n", &["line 2", "decimal comma"]),
        (b"a;b;1,234\n", &["line 1", "Decimal"]),
        (b"a,b,0.5,7\n", &["WeightColumn"]),
        (b"0,.1,.1,.1\n.1,0,.1\n.1,.1,0,.1\n.1,.1,.1,0\n", &["line 2", "3 of 4"]),
        (b"%%MatrixMarket matrix coordinate real general\n9 9 99999999999\n", &["claimed"]),
        (b"%%MatrixMarket matrix coordinate real general\n99999999999 99999999999 0\n", &["limit"]),
        (br#"{"n":4000000000,"scale":1,"scaled_matrix":[0]}"#, &["has 1"]),
        (br#"{"1":{"scaled_matrix":[]},"2":{"scaled_matrix":[]}}"#, &["1, 2", "Instance"]),
        (&[b'['; 100_000], &["recursion limit"]),
        (&huge, &["claimed"]),
        (b"PK\x03\x04", &["save it as CSV"]),
        (b"hello\n", &["line 1"]),
        (b",,A,B\n,A,0,oops\n,B,0.5,0\n", &["line 2, column 4", "oops"]),
        (b"from,to,weight\na,b,\nb,c,\n", &["line 2, column 3", "empty"]),
        (b"// saved today\n{\"nodes\":[],\"source\":0,\"target\":0}", &["JSON", "line 1"]),
    ];
    for (bytes, parts) in cases {
        let message = read(&Reader::new(), bytes).unwrap_err();
        assert!(parts.iter().all(|part| message.contains(part)), "{message} lacks {parts:?}");
    }
}

#[test]
fn options_settle_what_is_ambiguous() {
    let weights = |reader: Reader, text| read(&reader, text).unwrap().graph().weights().to_vec();
    let square = "0,1,2\n1,0,3\n2,3,0\n";
    assert_eq!(weights(Reader::new().format(Format::Matrix), square), [1., 2., 3.]);
    assert_eq!(weights(Reader::new().format(Format::EdgeList).sum_repeats(true), square), [5.]);
    assert_eq!(weights(Reader::new().decimal(DecimalMark::Point), "a;b;1,234"), [1234.]);
    assert_eq!(weights(Reader::new().decimal(DecimalMark::Comma), "a;b;1,234"), [1.234]);
    assert_eq!(weights(Reader::new().weight_column("4"), "a,b,0.5,7"), [7.]);
    assert_eq!(weights(Reader::new(), "source,target,weight\n"), [0.; 0]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn damaged_files_give_a_valid_demand_or_a_message(
        text in prop::sample::select([NAMED, UNNAMED].concat()),
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), 0..8usize, prop::sample::select(&b",;\t \n\"#%-.019eA[{\0\xff"[..])),
            1..6,
        ),
        format in prop::option::of(prop::sample::select(&[Format::Matrix, Format::EdgeList][..])),
        bipartite: bool,
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (index, cut, byte) in edits {
            let at = index.index(bytes.len());
            bytes.splice(at..(at + cut).min(bytes.len()), [byte]);
        }
        let reader = Reader::new().bipartite(bipartite);
        match read(&format.map_or(reader.clone(), |format| reader.format(format)), bytes) {
            Ok(demand) => prop_assert!(demand.graph().weights().iter().all(|&w| w > 0.0)),
            Err(message) => prop_assert!(message.len() > 10),
        }
    }
}
