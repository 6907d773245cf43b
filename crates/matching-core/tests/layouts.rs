//! A demand, written in every layout that is read, comes back the same. Where a table of numbers
//! leaves a doubt, it does so under the first flag that is advised.
#![cfg(feature = "io")]

use std::collections::BTreeMap;
use std::io::Write;

use matching_core::Demand;
use matching_core::io::{Format, ReadError, Reader};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

type Amounts = BTreeMap<(String, String), f64>;
type Cells = Vec<Vec<String>>;

const NAMES: [[&str; 7]; 4] = [
    ["A", "B", "C", "D", "E", "F", "G"],
    ["0", "1", "2", "3", "4", "5", "6"],
    ["10.0.0.1", "10.0.0.2", "10.0.1.7", "h4", "Köln", "x_9", "NO2"],
    ["11", "12", "25", "31", "47", "58", "60"],
];

#[derive(Debug, Clone)]
struct Sample {
    matrix: Vec<Vec<f64>>,
    names: [&'static str; 7],
    bipartite: bool,
    is_whole: bool,
}

/// What the person who saved a file knows of it.
#[derive(Debug, Clone, Copy)]
struct Truth {
    /// For a list, its columns as [`Sample::edges`] takes them.
    columns: Option<&'static str>,
    has_header: bool,
    has_names: bool,
    /// Whether words, of names or of a header, leave only one reading.
    is_clear: bool,
}

impl Truth {
    /// The reader with the first flag of some advice, set to its true value.
    fn follow(self, advice: &str, reader: Reader) -> Option<Reader> {
        let column = |role: char| Some((self.columns?.find(role)? + 1).to_string());
        let format = if self.columns.is_some() { Format::EdgeList } else { Format::Matrix };
        Some(match advice.split([' ', ',']).next()? {
            "--format" => reader.format(format),
            "--header" => reader.header(self.has_header),
            "--weight-column" => reader.weight_column(column('w')?),
            "--label-column" if self.columns.is_none() && self.has_names => {
                reader.label_column("1")
            }
            "--node-columns" => {
                let reader = reader.node_columns(column('u')?, column('v')?);
                if advice.contains("and --weight") {
                    reader.weight_column(column('w')?)
                } else {
                    reader
                }
            }
            _ => return None,
        })
    }
}

impl Sample {
    fn pairs(&self) -> Vec<(usize, usize, f64)> {
        let cells = self
            .matrix
            .iter()
            .enumerate()
            .flat_map(|(u, row)| row.iter().enumerate().map(move |(v, &x)| (u, v, x)));
        cells.filter(|&(u, v, x)| x > 0.0 && (self.bipartite || u < v)).collect()
    }

    fn amounts(&self, names: [&str; 7]) -> Amounts {
        self.pairs()
            .into_iter()
            .map(|(u, v, x)| (key(names[u], names[v], self.bipartite), x))
            .collect()
    }

    fn number(&self, x: f64) -> String {
        if self.is_whole { x.to_string() } else { format!("{x:?}") }
    }

    /// In `columns`, `u`, `v` and `w` stand for the edge, `i` for its number and `t` for a time.
    fn edges(&self, header: &str, columns: &str) -> Cells {
        let row = |(index, (u, v, x)): (usize, (usize, usize, f64))| {
            let cell = |column| match column {
                'u' => self.names[u].to_owned(),
                'v' => self.names[v].to_owned(),
                'w' => self.number(x),
                'i' => index.to_string(),
                't' => format!("2026-03-01T10:00:{index:02}"),
                _ => "tcp".to_owned(),
            };
            columns.chars().map(cell).collect()
        };
        let header = (!header.is_empty()).then(|| header.split(',').map(String::from).collect());
        header.into_iter().chain(self.pairs().into_iter().enumerate().map(row)).collect()
    }

    fn bare(&self) -> Cells {
        self.matrix.iter().map(|row| row.iter().map(|&x| self.number(x)).collect()).collect()
    }

    fn labelled(&self, corner: &str, zero: &str, total: Option<&str>) -> Cells {
        let (mut matrix, width) = (self.matrix.clone(), self.matrix[0].len());
        if total.is_some() {
            matrix.push((0..width).map(|v| self.matrix.iter().map(|row| row[v]).sum()).collect());
            for row in &mut matrix {
                row.push(row.iter().sum());
            }
        }
        let labels =
            |count: usize| self.names[..count].iter().copied().chain(total).map(String::from);
        let cell = |&x: &f64| if x == 0.0 { zero.to_owned() } else { self.number(x) };
        let body = labels(self.matrix.len())
            .zip(&matrix)
            .map(|(label, row)| [label].into_iter().chain(row.iter().map(cell)).collect());
        [[corner.to_owned()].into_iter().chain(labels(width)).collect()]
            .into_iter()
            .chain(body)
            .collect()
    }

    fn files(&self) -> Vec<(String, Truth)> {
        let has_words = self.names[0].parse::<u64>().is_err();
        let list = |header: &str, columns| Truth {
            columns: Some(columns),
            has_header: !header.is_empty(),
            has_names: true,
            is_clear: has_words || header.contains("source") || header.contains("src"),
        };
        // With more rows or columns than a list of three has, only a square is surely a matrix.
        let is_square = self.matrix.len() == self.matrix[0].len() && self.matrix.len() != 3;
        let bare =
            Truth { columns: None, has_header: false, has_names: false, is_clear: is_square };
        let labelled = Truth { has_header: true, has_names: true, is_clear: has_words, ..bare };
        let mut tables = vec![(self.bare(), bare)];
        for (header, columns) in [
            ("", "uvw"),
            ("", "tuvw"),
            ("", "uvwp"),
            ("source,target,weight", "uvw"),
            (",from,to,amount", "iuvw"),
            ("time,proto,src_ip,dst_ip,bytes", "tpuvw"),
            ("bytes,dst,src", "wvu"),
            ("Von,Nach,Menge", "uvw"),
            (",Von,Nach,Menge", "iuvw"),
        ] {
            tables.push((self.edges(header, columns), list(header, columns)));
        }
        for (corner, zero, total) in [
            ("", "0", None),
            ("", "", None),
            ("source", "NaN", None),
            ("", "0", Some("Total")),
            ("site", "", Some("All")),
        ] {
            tables.push((self.labelled(corner, zero, total), labelled));
        }
        let mut files = Vec::new();
        for (cells, truth) in tables {
            files.extend(
                [",", ";", "\t"].map(|delimiter| (joined(&cells, "", delimiter, "\n"), truth)),
            );
            if cells.iter().flatten().all(|cell| !cell.is_empty()) {
                files.push((joined(&cells, "", "  ", "\n"), truth));
            }
        }
        let edges = self.edges("", "uvw");
        let each =
            |write: fn(&[String]) -> String| Vec::from_iter(edges.iter().map(|edge| write(edge)));
        files.extend([
            (format!("array([{}])", joined(&self.bare(), "[", ", ", "],\n")), bare),
            (format!("[{}]", joined(&self.bare(), "[", " ", "]\n")), bare),
            (format!("A = [{}];", joined(&self.bare(), "", " ", ";\n")), bare),
            (
                format!(
                    "| from | to | weight |\n|---|---|--:|\n{}",
                    joined(&edges, "| ", " | ", " |\n")
                ),
                list("source", "uvw"),
            ),
            (
                each(|edge| format!("{} {} {{'weight': {}}}\n", edge[0], edge[1], edge[2]))
                    .concat(),
                list("source", "uvw"),
            ),
            (
                format!(
                    "[{}]",
                    each(|edge| format!(
                        r#"{{"src":"{}","dst":"{}","w":{}}}"#,
                        edge[0], edge[1], edge[2]
                    ))
                    .join(",")
                ),
                list("source", "uvw"),
            ),
        ]);
        files
    }
}

fn joined(cells: &Cells, start: &str, delimiter: &str, end: &str) -> String {
    cells.iter().map(|row| format!("{start}{}{end}", row.join(delimiter))).collect()
}

fn key(from: &str, to: &str, directed: bool) -> (String, String) {
    if directed || from < to { (from.into(), to.into()) } else { (to.into(), from.into()) }
}

fn amounts(demand: &Demand, named: bool) -> Amounts {
    let name = |node| if named { demand.name(node) } else { demand.side_name(node) };
    demand
        .graph()
        .weighted_edges()
        .map(|(u, v, x)| (key(&name(u), &name(v), demand.sides().is_some()), x))
        .collect()
}

fn samples() -> impl Strategy<Value = Sample> {
    let cells = prop::collection::vec(prop_oneof![1 => Just(0), 3 => 5..400], 49);
    (2..=7usize, 2..=7usize, cells, prop::sample::select(&NAMES[..]), any::<[bool; 2]>())
        .prop_map(|(rows, columns, cells, names, [bipartite, is_whole])| {
            let cell = |u: usize, v: usize| {
                let amount = if bipartite {
                    cells[7 * u + v]
                } else {
                    cells[7 * u.min(v) + u.max(v)] * i32::from(u != v)
                };
                f64::from(amount) / if is_whole { 1.0 } else { 16.0 }
            };
            let matrix = (0..rows)
                .map(|u| (0..if bipartite { columns } else { rows }).map(|v| cell(u, v)).collect())
                .collect();
            Sample { matrix, names, bipartite, is_whole }
        })
        .prop_filter("some demand", |sample| sample.pairs().len() > 2)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn a_demand_comes_back_the_same_at_once_or_under_the_first_advised_flag(sample in samples()) {
        for (text, truth) in sample.files() {
            let reader = Reader::new().bipartite(sample.bipartite);
            let mut outcome = reader.read_demand(text.as_bytes());
            if let (Err(ReadError::Ambiguous { flag, .. }), false) = (&outcome, truth.is_clear)
                && let Some(advised) = truth.follow(flag, reader)
            {
                outcome = advised.read_demand(text.as_bytes());
            }
            prop_assert!(outcome.is_ok(), "\n{text}\nwas refused: {outcome:?}");
            let loaded = outcome.unwrap();
            let expected = sample.amounts(if truth.has_names { sample.names } else { NAMES[1] });
            let found = amounts(&loaded.value, truth.has_names);
            prop_assert!(found == expected, "\n{text}\nwas read as {}", loaded.summary);
        }
    }
}

fn read(reader: &Reader, bytes: impl AsRef<[u8]>) -> Result<(Vec<f64>, String), String> {
    let loaded = reader
        .read_demand(bytes.as_ref())
        .map_err(|error| format!("{error} {:?}", error.hints()))?;
    Ok((
        loaded.value.graph().weights().to_vec(),
        format!("{}. {}", loaded.summary, loaded.notes.join(". ")),
    ))
}

#[test]
fn what_was_read_dropped_or_changed_is_said() {
    let (plain, sides) = (Reader::new(), Reader::new().bipartite(true));
    let cases: [(&Reader, &str, &[f64], &str); 13] = [
        (
            &plain,
            "at,src_ip,dst_ip,bytes\n09:00,a,b,3\n09:01,b,c,4\n",
            &[3., 4.],
            "edge list: src_ip to dst_ip, weight bytes; 3 nodes, 2 pairs; column at ignored",
        ),
        (
            &plain,
            "from,to,weight\na,b,3\nb,c,4\nTotal,,7\n",
            &[3., 4.],
            "totals were dropped: 1, from line 4",
        ),
        (&plain, "from,to,weight\na,b,3\n", &[3.], r#""from" to "to", weight "weight""#),
        (&plain, "Total,b,3\nb,c,4\n", &[3., 4.], "3 nodes"),
        (&plain, "a,b,3 MB\nb,c,4 MB\n", &[3., 4.], "in MB"),
        (&plain, "a b,c,3\nd,a\u{a0}b,4\n", &[3., 4.], "read as one name"),
        (
            &plain,
            "\"u1\" \"u2\" \"w\"\n\"1\" \"a\" \"b\" 3\n\"2\" \"b\" \"c\" 4\n",
            &[3., 4.],
            "u1 to u2",
        ),
        (&sides, "0.5,-1e-13\n0,2\n", &[0.5, 2.], "read as 0: 1, from line 1, column 2"),
        (
            &sides.clone().drop_loops(true),
            ",b,a\na,3,9\nb,9,4\n",
            &[3., 4.],
            "loops were dropped: 2",
        ),
        (
            &plain.clone().node_columns("3", "1"),
            "a,x,b,3\nb,y,c,4\n",
            &[3., 4.],
            "column 3 to column 1",
        ),
        (
            &plain,
            "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
            &[1.],
            "read as 1",
        ),
        (
            &sides.clone().absolute(true),
            "%%MatrixMarket matrix array real skew-symmetric\n2 2\n3\n",
            &[3., 3.],
            "without their sign",
        ),
        (
            &plain.clone().instance("b"),
            r#"{"1":{"scaled_matrix":[]},"2":{"id":"b","n":2,"scale":1,"scaled_matrix":[0,3,3,0]}}"#,
            &[3.],
            "2 x 2",
        ),
    ];
    for (reader, text, weights, said) in cases {
        let (found, told) = read(reader, text).unwrap();
        assert_eq!(found, weights, "{text}: {found:?}, {told}");
        assert!(told.contains(said), "{text}: {found:?}, {told}");
    }
}

#[test]
fn a_refusal_names_the_cause_and_its_hint_works() {
    let sides = Reader::new().bipartite(true);
    let wide = "20,11,30\n15,40,21\n32,25,10\n44,30,25\n";
    assert!(read(&sides, wide).unwrap_err().contains("Format"));
    assert_eq!(read(&sides.clone().format(Format::Matrix), wide).unwrap().0.len(), 12);
    let counted = "0,1,2,3\n5,6,7,8\n1,1,2,2\n3,3,4,4\n9,9,9,9\n";
    assert!(read(&sides, counted).unwrap_err().contains("[Header]"));
    assert_eq!(
        [true, false].map(|has| read(&sides.clone().header(has), counted).unwrap().0.len()),
        [16, 19]
    );
    for (text, cause) in [
        (&b"a b 12 MB\nb c 7.5 GB\n"[..], "(GB, MB)"),
        (b"a,b,12MB\nb,c,7.5GB\n", "(GB, MB)"),
        (b"2026-01-01,a,3\n2026-01-02,b,4\n", "holds times"),
        (b"array([[0, 1, ..., 2],\n [1, 0, ..., 2]])", "leaves out"),
        (b"<?xml version='1.0'?>\n<graphml>", "GraphML"),
        (b"graph [\n node [ id 0 ]\n]", "GML"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\x1f\x8b\x08\0", "gzip"),
    ] {
        let message = read(&Reader::new(), text).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn gzip_and_workbooks_are_unpacked() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(b"a,b,3\nb,c,4\n").unwrap();
    assert_eq!(read(&Reader::new(), packer.finish().unwrap()).unwrap().0, [3., 4.]);

    let book = include_bytes!("saved/two-sheets.xlsx");
    assert!(read(&Reader::new(), book).unwrap_err().contains("flows, grid [Instance]"));
    for sheet in ["flows", "grid"] {
        assert_eq!(read(&Reader::new().instance(sheet), book).unwrap().0, [0.5, 0.25]);
    }
    assert_eq!(Reader::new().read_demands(&book[..]).unwrap().len(), 2);
}

#[test]
fn lists_and_identifiers_are_never_taken_for_a_matrix() {
    let log = (0..24).map(|at| format!("{},{},{},{}\n", at / 12, at / 4 % 3, at % 4, 20 + at * at));
    let log = String::from_iter(log);
    let (sides, hourly) =
        (Reader::new().bipartite(true), format!("hour,pickup,dropoff,trips\n{log}"));
    for text in [&hourly, &log] {
        assert!(read(&sides, text).unwrap_err().contains("NodeColumns, WeightColumn"));
        let told = sides.clone().node_columns("2", "3").weight_column("4").sum_repeats(true);
        assert_eq!(read(&told, text).unwrap().0.len(), 12);
    }
    assert!(read(&sides, "timestamp,a,b\n1700000000,0.5,0.25\n1700003600,0.5,0.125\n").is_err());
    assert_eq!(
        read(&sides, "Id,a,b\n101,0.5,0.25\n207,0.5,0.125\n").unwrap().0,
        [0.5, 0.25, 0.5, 0.125]
    );
}

#[test]
fn what_programs_print_is_read_as_it_is_meant() {
    let (plain, sides) = (Reader::new(), Reader::new().bipartite(true));
    let cases: [(&Reader, &str, &[f64]); 7] = [
        (&sides, "row,col,v\n0,1,7\n1,0,9\n", &[9.0, 7.0]),
        (&plain, "Oslo -> Bern: 12\nBern -> Rome: 5\n", &[12.0, 5.0]),
        (&plain, "from,to\na,b\nb,c\n", &[1.0, 1.0]),
        (&plain, "     Oslo Bern\nBern   87\nRome   24   79\n", &[87.0, 24.0, 79.0]),
        (&sides, ",,0\na,x,1.5\na,y,2.5\nb,x,3.5\n", &[1.5, 2.5, 3.5]),
        (&sides, r#"{"matrix": [[1, 2], [3, 4]]}"#, &[1.0, 2.0, 3.0, 4.0]),
        (
            &plain,
            r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1, "value": 3}]}"#,
            &[3.0],
        ),
    ];
    for (reader, text, amounts) in cases {
        let sorted = |amounts: &[f64]| {
            let mut amounts = amounts.to_vec();
            amounts.sort_by(f64::total_cmp);
            amounts
        };
        assert_eq!(read(reader, text).map(|found| sorted(&found.0)), Ok(sorted(amounts)), "{text}");
    }
}

#[test]
fn a_bad_cell_in_a_small_labelled_matrix_is_named() {
    let text = "site,a,b,c\nx,#DIV/0!,0.25,0.25\ny,0.25,0.5,0.25\nz,0.25,0.25,0.5\n";
    let error = Reader::new().bipartite(true).read_demand(text.as_bytes()).unwrap_err().to_string();
    assert!(error.contains("line 2, column 2"), "{error}");
    assert!(error.contains("#DIV/0!"), "{error}");
}
