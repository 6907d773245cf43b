//! A plain table, dressed at random as people dress them, reads as its plain twin. Where it is
//! refused or warned of, following the advice gives that reading.

use std::collections::BTreeMap;

use matching_tables::{Advice, Content, Error, Options, Reading, Table};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

type Amounts = BTreeMap<(String, String), f64>;

const ROWS: [&str; 8] =
    ["Íris Lima", "Mo", "Crew 4", "Øyvind", "5B", "van der Berg", "田中", "X-9"];
const COLUMNS: [&str; 6] = ["Lisboa", "Dock 3", "Le Havre", "2A", "Łódź", "Pier West"];
const HEADERS: [[&str; 3]; 3] =
    [["motorista", "rota", "custo"], ["kuljettaja", "reitti", "hinta"], ["from", "to", "load"]];
const FORMS: [(&str, &str); 5] = [("€", ""), ("", " zł"), ("", " kWh"), ("R$ ", ""), ("", " h")];

struct Sheet {
    cells: Vec<Vec<String>>,
    plain: Amounts,
    /// The column of amounts in a list, and the columns that hold no amounts and could.
    amount: &'static str,
    extras: Vec<String>,
}

impl Sheet {
    fn plain(rng: &mut Rng, is_list: bool) -> Self {
        let (height, width) = (rng.random_range(4..=8), rng.random_range(3..=6));
        let rows = Vec::from_iter(ROWS.sample(rng, height).copied());
        let columns = Vec::from_iter(COLUMNS.sample(rng, width).copied());
        let header = HEADERS.choose(rng).unwrap();
        let top = if is_list { header.to_vec() } else { [&header[..1], &columns].concat() };
        let mut sheet = Self {
            cells: vec![top.into_iter().map(String::from).collect()],
            plain: Amounts::new(),
            amount: header[2],
            extras: Vec::new(),
        };
        for row in rows {
            let mut line = vec![row.to_owned()];
            for &column in &columns {
                let amount = rng.random_range(2..500);
                sheet.plain.insert((row.into(), column.into()), amount.into());
                line.push(amount.to_string());
                if is_list {
                    sheet.cells.push(vec![row.into(), column.into(), amount.to_string()]);
                }
            }
            if !is_list {
                sheet.cells.push(line);
            }
        }
        sheet
    }

    fn add(&mut self, at: usize, heading: &str, mut cell: impl FnMut(usize, &[String]) -> String) {
        for (index, row) in self.cells.iter_mut().enumerate() {
            let text = if index == 0 { heading.to_owned() } else { cell(index, row) };
            row.insert(at.min(row.len()), text);
        }
    }

    fn dress(&mut self, rng: &mut Rng, is_list: bool) {
        if is_list && rng.random_bool(0.3) {
            self.add(3, "paletes", |_, _| rng.random_range(1..9).to_string());
        }
        if !is_list && rng.random_bool(0.3) {
            let heading = *["Total", "Yhteensä"].choose(rng).unwrap();
            let sum =
                |row: &[String]| row[1..].iter().flat_map(|cell| cell.parse::<u32>()).sum::<u32>();
            self.add(usize::MAX, heading, |_, row| sum(row).to_string());
            self.extras.push(heading.into());
        }
        if rng.random_bool(0.3) {
            let (before, after) = FORMS.choose(rng).unwrap();
            let amounts =
                self.cells.iter_mut().flatten().filter(|cell| cell.parse::<u32>().is_ok());
            for cell in amounts {
                *cell = format!("{before}{cell}{after}");
            }
        }
        if rng.random_bool(0.3) {
            self.add(usize::MAX, "obs", |index, _| ["ok", "ver e-mail"][index % 2].into());
        }
        if !is_list && rng.random_bool(0.3) {
            self.add(1, "matrícula", |index, _| (90_000 - 977 * index).to_string());
            self.extras.push("matrícula".into());
        }
        if rng.random_bool(0.3) {
            self.add(0, "", |index, _| (index - 1).to_string());
        }
        if rng.random_bool(0.3) {
            self.cells.splice(0..0, [vec!["Escala de maio".to_owned()], Vec::new()]);
        }
    }

    /// The reading, once every piece of advice has been followed.
    fn read(&self, text: &str) -> Result<Reading, Error> {
        let mut options = Options::default();
        options.has_sides = true;
        let read = |options: &Options| Table::from_text(text, options)?.read(options);
        let first = read(&options);
        let advice = match &first {
            Ok(reading) => reading.notes.iter().find_map(|note| note.advice),
            Err(Error::Ambiguous { advice, .. }) => Some(*advice),
            Err(_) => None,
        };
        match advice {
            Some(Advice::AmountColumn) => options.amount_column = Some(self.amount.into()),
            Some(Advice::IgnoreColumn | Advice::LabelOrIgnoreColumn) => {
                options.ignored_columns.clone_from(&self.extras);
            }
            _ => return first,
        }
        read(&options)
    }
}

fn amounts(content: Content) -> Amounts {
    let (cells, from, to) = match content {
        Content::List { names, cells, .. } => (cells, names.clone(), names),
        Content::Matrix { row_labels, column_labels, cells, .. } => {
            (cells, row_labels.unwrap(), column_labels.unwrap())
        }
        _ => unreachable!(),
    };
    let pair = |cell: &matching_tables::Cell| (from[cell.from].clone(), to[cell.to].clone());
    cells.iter().map(|cell| (pair(cell), cell.amount)).collect()
}

#[test]
fn a_dressed_table_reads_as_its_plain_twin() {
    for seed in 0..2000 {
        let mut rng = Rng::seed_from_u64(seed);
        let is_list = rng.random_bool(0.4);
        let mut sheet = Sheet::plain(&mut rng, is_list);
        sheet.dress(&mut rng, is_list);
        let separator = *[",", ";", "\t"].choose(&mut rng).unwrap();
        let text = String::from_iter(sheet.cells.iter().map(|row| row.join(separator) + "\n"));
        let reading = sheet.read(&text).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!(amounts(reading.content), sheet.plain, "{text}");
    }
}

#[test]
fn labels_may_come_last_and_a_size_may_come_first() {
    let mut options = Options::default();
    options.has_sides = true;
    for (text, description) in [
        ("a,b,c,who\n0.5,0.2,0.3,Mo\n0.1,0.9,0,Al\n", "2 x 3 matrix, with labels"),
        ("3\n0 1 2\n1 0 3\n2 3 0\n", "3 x 3 matrix"),
    ] {
        let reading = Table::from_text(text, &options).unwrap().read(&options).unwrap();
        assert_eq!(reading.description, description);
    }
}
