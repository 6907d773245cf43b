//! Graphs as this field's tools save them.
#![cfg(feature = "io")]

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use matching_core::Hint;
use matching_core::io::{ReadError, Reader};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

/// The amount of each pair, with its lower node first.
type Edges = BTreeMap<(usize, usize), f64>;

/// A connected graph with about three edges for each node.
fn random_graph(nodes: usize, rng: &mut ChaCha8Rng) -> Edges {
    let mut edges = Edges::new();
    for v in 1..nodes {
        for u in [v - 1, rng.random_range(0..v), rng.random_range(0..v)] {
            edges.insert((u, v), f64::from(rng.random_range(1..100)));
        }
    }
    edges
}

/// The edges by the numbers in their nodes' names, of which `first` is node 0.
fn edges_of(reader: &Reader, file: impl AsRef<[u8]>, first: usize) -> Result<Edges, ReadError> {
    let demand = reader.read_demand(file.as_ref())?.value;
    let node = |node| demand.side_name(node).parse::<usize>().unwrap() - first;
    let edges = demand.graph().weighted_edges().map(|(u, v, amount)| (node(u), node(v), amount));
    Ok(edges.map(|(u, v, amount)| ((u.min(v), u.max(v)), amount)).collect())
}

fn refusal(reader: &Reader, file: impl AsRef<[u8]>) -> String {
    let error = reader.read_demand(file.as_ref()).unwrap_err();
    format!("{error} {:?}", error.hints())
}

fn graph6(nodes: usize, edges: &Edges) -> String {
    let pairs = (0..nodes).flat_map(|v| (0..v).map(move |u| (u, v)));
    let bits = Vec::from_iter(pairs.map(|pair| usize::from(edges.contains_key(&pair))));
    let size = if nodes < 63 { vec![nodes] } else { vec![63, 0, nodes / 64, nodes % 64] };
    let packed =
        bits.chunks(6).map(|six| six.iter().zip(0..).map(|(bit, at)| bit << (5 - at)).sum());
    size.into_iter().chain(packed).map(|code: usize| char::from(63 + code as u8)).collect()
}

fn npy(kind: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

fn numbers(values: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let data = Vec::from_iter(values.into_iter().flat_map(|value| (value as i32).to_le_bytes()));
    npy("<i4", &format!("({},)", data.len() / 4), &data)
}

fn npz(parts: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive
            .start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The upper triangle, in one of SciPy's layouts.
fn sparse(layout: &str, nodes: usize, edges: &Edges) -> Vec<u8> {
    let cell = |(&(u, v), &amount): (&(usize, usize), &f64)| match layout {
        "csc" => (v, u, amount as usize),
        _ => (u, v, amount as usize),
    };
    let mut cells = Vec::from_iter(edges.iter().map(cell));
    cells.sort_unstable();
    let starts = (0..=nodes).map(|line| cells.partition_point(|cell| cell.0 < line));
    let places = numbers(cells.iter().map(|cell| cell.1));
    let [lines, places] = match layout {
        "coo" => [("row", numbers(cells.iter().map(|cell| cell.0))), ("col", places)],
        _ => [("indptr", numbers(starts)), ("indices", places)],
    };
    let data = ("data", numbers(cells.iter().map(|cell| cell.2)));
    let format = ("format", npy("|S3", "()", layout.as_bytes()));
    npz(&[lines, places, data, format, ("shape", numbers([nodes, nodes]))])
}

#[test]
fn a_random_graph_comes_back_from_every_format() {
    for (seed, nodes) in (0..40).zip([8, 13, 20, 62, 63, 70].into_iter().cycle()) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let edges = random_graph(nodes, &mut rng);
        let ones = Edges::from_iter(edges.keys().map(|&pair| (pair, 1.0)));
        let once = Vec::from_iter(edges.iter().map(|(&(u, v), &amount)| (u + 1, v + 1, amount)));
        let mut twice = Vec::from_iter(once.iter().flat_map(|&(u, v, x)| [(u, v, x), (v, u, x)]));
        twice.shuffle(&mut rng);
        for listed in [once, twice] {
            let lines = |write: fn(usize, usize, f64) -> String| {
                String::from_iter(listed.iter().map(|&(u, v, amount)| write(u, v, amount)))
            };
            let (rows, triples) = (listed.len(), lines(|u, v, x| format!("{u} {v} {x}\n")));
            let pairs = lines(|u, v, _| format!("{u} {v}\n"));
            let json =
                format!("[{}]", lines(|u, v, _| format!("[{u},{v}],")).trim_end_matches(','));
            let problem = format!("c a graph\n\np edge {nodes} {rows}\n");
            for (file, expected) in [
                (problem.clone() + &lines(|u, v, _| format!("e {u} {v}\r\n")), &ones),
                (problem + &lines(|u, v, x| format!("e\t{u} {v}  {x}\n")), &edges),
                (format!(r#"{{"gates": [[0]], "coupling_map": {json}}}"#), &ones),
                (json, &ones),
                (lines(|u, v, _| format!("\"{u}\",\"{v}\"\n")), &ones),
                (format!("% sym unweighted\n{pairs}"), &ones),
                (format!("{nodes} {rows}\n{pairs}"), &ones),
                (format!("{nodes}\n{pairs}"), &ones),
                (format!("{nodes} {rows}\n{triples}"), &edges),
                (format!("{rows}\n{triples}"), &edges),
                (format!("von,nach,Gleis\n{}", lines(|u, v, _| format!("{u},{v},L\n"))), &ones),
            ] {
                assert_eq!(edges_of(&Reader::new(), &file, 1).unwrap(), *expected, "{file}");
            }
        }
        assert_eq!(edges_of(&Reader::new(), graph6(nodes, &edges), 0).unwrap(), ones);
        for layout in ["coo", "csr", "csc"] {
            let file = sparse(layout, nodes, &edges);
            assert_eq!(edges_of(&Reader::new(), &file, 0).unwrap(), edges);
            assert_eq!(edges_of(&Reader::new().bipartite(true), &file, 0).unwrap(), edges);
            assert_eq!(Reader::new().read_demands(&file[..]).unwrap().len(), 1);
        }
    }
}

#[test]
fn a_file_of_several_graphs_takes_an_instance() {
    // The complete graph of four nodes, and the Petersen graph.
    let file = ">>graph6<<C~\nIheA@GUAo\n";
    assert!(refusal(&Reader::new(), file).contains("1 to 2 [Instance]"));
    assert_eq!(edges_of(&Reader::new().instance("2"), file, 0).unwrap().len(), 15);
    let all = Reader::new().read_demands(file.as_bytes()).unwrap();
    assert_eq!(Vec::from_iter(all.iter().map(|one| one.value.graph().edge_count())), [6, 15]);
    assert!(refusal(&Reader::new().instance("3"), file).contains("not one of 1 to 2"));
}

#[test]
fn a_damaged_or_related_file_is_refused_with_its_cause() {
    let cut = npz(&[
        ("format", npy("|S3", "()", b"csr")),
        ("indptr", numbers([0, 9])),
        ("indices", numbers([0])),
    ]);
    let cases: [(&[u8], &str); 10] = [
        (b"p edge 3 1\ne 1 4\n", "line 2: \"4\" is not a node from 1 to 3"),
        (b"p edge 3 2\ne 1 2\ne 2 3 5\n", "line 3: some edges have a weight"),
        (b"p edge 3 1\ne 2 2\n", "\"2\" is joined to itself"),
        (b"p edge 2 1\ne 1 2 1e200\n", "line 2: the demand 1e200"),
        (b"p sp 2 1\na 1 2 3\n", "of the kind \"sp\""),
        (b">>graph6<<IheA@G\n", "cut short"),
        (b":Fa@x^\n", "sparse6"),
        (br#"{"coupling_map": [[0, 1, 2]]}"#, "not a pair of qubits"),
        (&cut, "indptr"),
        (&npz(&[("a", numbers([1])), ("b", numbers([2]))]), "the arrays a, b"),
    ];
    for (file, cause) in cases {
        let message = refusal(&Reader::new(), file);
        assert!(message.contains(cause), "{message}");
    }
    let huge = Reader::new().read_demand(&b"p edge 999999999999 7\ne 1 2\n"[..]).unwrap();
    assert_eq!(huge.value.node_count(), 2);
    assert!(huge.remarks.iter().any(|note| note.is_warning && note.text.contains("7 edges")));
}

#[test]
fn flags_keep_their_meaning_on_a_list_that_mirrors_itself() {
    let file = "1,2,3\n2,1,3\n2,3,4\n3,2,4\n";
    let amounts = |reader: Reader| {
        reader.read_demand(file.as_bytes()).unwrap().value.graph().weights().to_vec()
    };
    assert_eq!(amounts(Reader::new()), [3.0, 4.0]);
    assert_eq!(amounts(Reader::new().sum_repeats(true)), [6.0, 8.0]);
    assert_eq!(amounts(Reader::new().bipartite(true)), [3.0, 3.0, 4.0, 4.0]);
    for other in ["a,b,3\nb,a,3\nb,c,4\n", "a,b,3\nb,a,5\n", "a,b,3\na,b,3\n"] {
        assert!(refusal(&Reader::new(), other).contains("given twice"), "{other}");
    }
    let slip = refusal(&Reader::new(), format!("{file}3,4,5\n4,3,6\n"));
    assert!(slip.starts_with("line 5: 2 pairs stand once each way"), "{slip}");
}

#[test]
fn sides_are_no_evidence_that_pairs_are_a_matrix() {
    let (sides, mut rng) = (Reader::new().bipartite(true), ChaCha8Rng::seed_from_u64(1));
    let mut pairs = Vec::from_iter(random_graph(40, &mut rng).into_keys());
    pairs.extend(random_graph(40, &mut rng).into_keys().map(|(u, v)| (v, u)));
    pairs.shuffle(&mut rng);
    let text = |pairs: &[(usize, usize)]| {
        String::from_iter(pairs.iter().map(|(u, v)| format!("{u},{v}\n")))
    };
    assert!(refusal(&sides, text(&pairs)).contains("[Format]"));
    pairs.push((7, 7));
    assert!(refusal(&sides, text(&pairs)).contains("[Format]"));
    let scores =
        Vec::from_iter((0..30).map(|_| (rng.random_range(1..10), rng.random_range(1..10))));
    assert_eq!(sides.read_demand(text(&scores).as_bytes()).unwrap().value.sides(), Some((30, 2)));
}

#[test]
fn a_matrix_headed_by_letters_is_no_list() {
    for (letters, rows) in [('a'..='y', 25), ('a'..='y', 30), ('u'..='z', 6)] {
        let header = Vec::from_iter(letters.map(String::from));
        let cell =
            |row: usize, column: usize| (1 + (row * 37 + column * column * 13) % 97).to_string();
        let line = |row| Vec::from_iter((0..header.len()).map(|at| cell(row, at))).join(",") + "\n";
        let file = header.join(",") + "\n" + &String::from_iter((0..rows).map(line));
        let demand = Reader::new().bipartite(true).read_demand(file.as_bytes()).unwrap().value;
        assert_eq!(demand.sides(), Some((rows, header.len())));
    }
}

#[test]
fn a_cost_is_no_demand_beside_other_numbers() {
    let file = |header: &str| format!("{header}\na,b,3,70\nb,c,4,50\n");
    for header in ["seller,buyer,kWh,price", "from,to,trips,Distance (km)"] {
        assert!(refusal(&Reader::new(), file(header)).contains("[WeightColumn]"));
        let (graph, _) = Reader::new().read_graph(file(header).as_bytes()).unwrap().value;
        assert_eq!(graph.weights(), [70.0, 50.0]);
    }
    assert!(refusal(&Reader::new(), "trips,from,to,cost\n9,a,b,70\n4,b,c,50\n").contains("trips"));
    for file in [&file("from,to,volume,cost"), "edge,from,to,cost\n11,a,b,3\n12,b,c,4\n"] {
        let demand = Reader::new().read_demand(file.as_bytes()).unwrap().value;
        assert_eq!(demand.graph().weights(), [3.0, 4.0]);
    }
}

#[test]
fn messages_and_notes_speak_of_the_file() {
    let (plain, sides) = (Reader::new(), Reader::new().bipartite(true));
    let market = "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 1 5\n1 1 6\n";
    assert!(refusal(&sides, market).contains("row 1 - column 1"));
    assert!(refusal(&plain, "0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,7,0\n").contains("the only such cell"));
    assert!(!refusal(&plain, "0,1,2,3\n9,0,4,5\n2,4,0,6\n3,5,7,0\n").contains("the only"));
    // A cycle's first pair may be taken for its counts.
    assert!(refusal(&plain, "5 4\n4 3\n3 2\n2 1\n1 5\n").contains("[Header]"));

    let mixed = "zone,a,b,c\n1,0,2,3\n2,2,0,4\nDepot,3,4,0\n4,1,1,1\n";
    assert!(sides.read_demand(mixed.as_bytes()).unwrap_err().hints().contains(&Hint::LabelColumn));
    let labelled = sides.label_column("zone").read_demand(mixed.as_bytes()).unwrap();
    assert_eq!(labelled.value.name(2), "Depot");

    let broken = plain.read_demand(&b"\"a\n1\",\"b\n2\",3\n\"b\n2\",\"c 1\n 3 4\",4"[..]).unwrap();
    assert_eq!(broken.value.graph().weights(), [3.0, 4.0]);
    let fewer = plain.ignore_rows(["b"]).read_demand(&b"a,c,1\na,b,2\nb,c,3\n"[..]).unwrap();
    assert_eq!(fewer.notes, ["rows left out for \"b\": 2"]);
}
