//! The flags that say how to read a demand.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use fw_decomp::io::{
    AllocationsFile, CoverFile, DecimalMark, FileError, Format, Loaded, ReadError, Reader,
    ScheduleFile,
};
use fw_decomp::report::text::number;
use fw_decomp::{Allocations, Balanced, Decomposer, Demand, Schedule, Target};

use crate::failure::Failure;
use crate::hints::{refusal, tell_note};
use crate::output::{is_output, tell};

/// No solver's noise is larger than this.
pub const MAX_NOISE: f64 = 1e-4;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// The demand: a table, .xlsx, DIMACS, graph6, Matrix Market, .npy, .npz or JSON, also as .gz; - for standard input
    #[arg(help_heading = "Arguments")]
    pub file: PathBuf,
    /// The file's format [default: detected]
    #[arg(long)]
    format: Option<FormatName>,
    /// The instance, by key or id, the sheet, or the graph, by number, to take from a file that holds several
    #[arg(long, value_name = "KEY")]
    instance: Option<String>,
    /// Rows and columns, or sources and targets, are separate nodes
    #[arg(long)]
    bipartite: bool,
    /// Add up an edge that is listed more than once
    #[arg(long)]
    sum_repeats: bool,
    /// The header, or number from 1, of the column of weights
    #[arg(long, value_name = "COLUMN")]
    weight_column: Option<String>,
    /// The headers, or numbers from 1, of the two columns of nodes
    #[arg(long, value_name = "A,B", value_parser = two_columns)]
    node_columns: Option<(String, String)>,
    /// The header, or number from 1, of the column that labels a matrix's rows
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["node_columns", "weight_column"])]
    label_column: Option<String>,
    /// Columns to leave out, by header or by number from 1
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    ignore_columns: Vec<String>,
    /// Rows to leave out, by label, or else by line number
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    ignore_rows: Vec<String>,
    /// Leave out what a node sends to itself
    #[arg(long)]
    drop_loops: bool,
    /// The table's first row is a header [default: detected]
    #[arg(long)]
    header: bool,
    /// The table's first row is data
    #[arg(long, conflicts_with = "header")]
    no_header: bool,
    /// Take absolute values, and scale rows and columns to sum to 1; implies --bipartite
    #[arg(long)]
    balance: bool,
    /// The decimal mark, where numbers such as 1,234 leave it unclear
    #[arg(long)]
    decimal: Option<MarkName>,
    /// The encoding of text without a byte-order mark, such as windows-1251
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
}

fn two_columns(text: &str) -> Result<(String, String), &'static str> {
    let (source, target) =
        text.split_once(',').ok_or("expected two columns, as in src,dst or 2,3")?;
    Ok((source.to_owned(), target.to_owned()))
}

/// A demand as the flags ask for it.
pub struct Given {
    pub demand: Demand,
    pub id: Option<String>,
    pub balanced: Option<Balanced>,
}

/// What `solve --json` or `cover --json` wrote.
pub enum Stored {
    Schedule(Box<ScheduleFile>),
    Cover(Box<CoverFile>),
    Allocations(Box<AllocationsFile>),
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum FormatName {
    Edges,
    Matrix,
    Mtx,
    Npy,
    Json,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum MarkName {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Input")]
pub struct HorizonFlag {
    /// The length of the period in the demand's units, or auto for the shortest that fits [default: 1]
    #[arg(long, value_name = "T|auto", value_parser = horizon, allow_negative_numbers = true)]
    horizon: Option<Horizon>,
}

#[derive(Debug, Clone, Copy)]
enum Horizon {
    Fixed(f64),
    Auto,
}

fn horizon(text: &str) -> Result<Horizon, &'static str> {
    if text == "auto" {
        Ok(Horizon::Auto)
    } else {
        text.parse().map(Horizon::Fixed).or(Err("expected a number or auto"))
    }
}

impl HorizonFlag {
    pub fn is_given(self) -> bool {
        self.horizon.is_some()
    }

    /// Gives the demand the stated horizon, or else `usual`. `search` limits the time that `auto` takes.
    pub fn apply(self, demand: Demand, usual: f64, search: &Decomposer) -> Result<Demand, Failure> {
        let horizon = match self.horizon {
            Some(Horizon::Fixed(horizon)) => horizon,
            Some(Horizon::Auto) => return Ok(search.fit_horizon(demand)?),
            None => usual,
        };
        Ok(if horizon == demand.horizon() { demand } else { demand.with_horizon(horizon)? })
    }
}

fn open(path: &Path) -> std::io::Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin()));
    }
    let file = std::fs::File::open(path)?;
    if file.metadata()?.len() > matching_core::io::MAX_BYTES {
        return Err(std::io::Error::other("it is larger than the limit of 1 GiB"));
    }
    Ok(Box::new(file))
}

/// Opens a table that people made, which no output may replace.
pub fn open_table(path: &Path) -> std::io::Result<Box<dyn Read>> {
    if is_output(path) {
        return Err(std::io::Error::other("it is an input, and the output would overwrite it"));
    }
    open(path)
}

/// Why a stored result does not go with its demand.
pub fn mismatch(path: &Path, error: FileError) -> Failure {
    let advice = match error {
        FileError::Mismatch(_) | FileError::Schedule(_) => {
            "; if it was made for this file, pass the same reading flags, such as --weight-column, --sum-repeats or --drop-loops"
        }
        _ => "",
    };
    Failure::about(path, format!("{error}{advice}"))
}

/// The negative chance that a lottery's target lets pass for 0.
pub fn noise(target: Target, has_quotas: bool) -> f64 {
    let usual = if has_quotas { Allocations::DEFAULT_EDGE_ERROR } else { MAX_NOISE };
    let allowed = target.max_edge_error.or(target.tolerance.map(f64::sqrt)).unwrap_or(usual);
    if (target.lottery || has_quotas) && !target.exact { allowed.min(MAX_NOISE) } else { 0.0 }
}

pub fn read_text(path: &Path) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    let limit = matching_core::io::MAX_BYTES;
    open(path)
        .and_then(|file| file.take(limit).read_to_end(&mut bytes))
        .map_err(|error| Failure::about(path, error))?;
    Ok(matching_core::io::decode(&bytes, None).map_err(|error| Failure::about(path, error))?.0)
}

pub fn read_stored(path: &Path) -> Result<Stored, Failure> {
    let text = read_text(path)?;
    let stored = if CoverFile::is_one(text.as_bytes()) {
        CoverFile::parse(text.as_bytes()).map(|file| Stored::Cover(Box::new(file)))
    } else if AllocationsFile::is_one(text.as_bytes()) {
        AllocationsFile::parse(text.as_bytes()).map(|file| Stored::Allocations(Box::new(file)))
    } else {
        ScheduleFile::parse(text.as_bytes()).map(|file| Stored::Schedule(Box::new(file)))
    };
    stored.map_err(|error| Failure::about(path, error))
}

fn with_notes_told<T>(loaded: Loaded<T>) -> Loaded<T> {
    tell(format!("read: {}", loaded.summary));
    for note in loaded.remarks.iter().filter(|note| !loaded.summary.ends_with(&note.text)) {
        tell_note(note);
    }
    loaded
}

impl Input {
    fn reader(&self) -> Reader {
        let format = self.format.map(|name| match name {
            FormatName::Edges => Format::EdgeList,
            FormatName::Matrix => Format::Matrix,
            FormatName::Mtx => Format::MatrixMarket,
            FormatName::Npy => Format::Npy,
            FormatName::Json => Format::Json,
        });
        let decimal = self.decimal.map(|name| match name {
            MarkName::Point => DecimalMark::Point,
            MarkName::Comma => DecimalMark::Comma,
        });
        /// Applies a setting only if its flag was given.
        fn given<T>(reader: Reader, value: Option<T>, set: fn(Reader, T) -> Reader) -> Reader {
            value.into_iter().fold(reader, set)
        }
        let mut reader =
            Reader::new().bipartite(self.bipartite || self.balance).absolute(self.balance);
        reader = reader.sum_repeats(self.sum_repeats).drop_loops(self.drop_loops);
        if let Some((source, target)) = &self.node_columns {
            reader = reader.node_columns(source, target);
        }
        reader = reader.ignore_columns(&self.ignore_columns).ignore_rows(&self.ignore_rows);
        reader = given(reader, self.label_column.as_ref(), Reader::label_column);
        let header = (self.header || self.no_header).then_some(self.header);
        reader = given(reader, header, Reader::header);
        reader = given(reader, format, Reader::format);
        reader = given(reader, decimal, Reader::decimal);
        reader = given(reader, self.instance.as_ref(), Reader::instance);
        reader = given(reader, self.encoding.as_ref(), Reader::encoding);
        given(reader, self.weight_column.as_ref(), Reader::weight_column)
    }

    fn read<T>(
        &self,
        read: impl FnOnce(Reader, Box<dyn Read>) -> Result<T, ReadError>,
    ) -> Result<T, Failure> {
        let outcome = open_table(&self.file)
            .map_err(ReadError::from)
            .and_then(|file| read(self.reader(), file));
        outcome.map_err(|error| Failure::about(&self.file, refusal(&error)))
    }

    fn given(&self, loaded: Loaded<Demand>, balance: bool) -> Result<Given, Failure> {
        let Loaded { value, id, .. } = with_notes_told(loaded);
        if !balance {
            return Ok(Given { demand: value, id, balanced: None });
        }
        let balanced =
            fw_decomp::balance(&value).map_err(|error| Failure::about(&self.file, error))?;
        let range = |factors: &[f64]| {
            let [least, most] = [f64::min, f64::max]
                .map(|pick| number(factors.iter().copied().reduce(pick).unwrap_or(1.0)));
            format!("{least} to {most}")
        };
        tell(format!(
            "note: balanced, with factors of {} on the rows and {} on the columns",
            range(&balanced.row_factors),
            range(&balanced.column_factors)
        ));
        Ok(Given { demand: balanced.demand.clone(), id, balanced: Some(balanced) })
    }

    pub fn demand(&self) -> Result<Given, Failure> {
        self.given(self.read(|reader, file| reader.read_demand(file))?, self.balance)
    }

    /// The same for a lottery, with so much `noise` forgiven. Quotas are of rows and columns.
    pub fn chances(&self, noise: f64, has_quotas: bool) -> Result<Given, Failure> {
        let bipartite = has_quotas || self.bipartite || self.balance;
        self.given(
            self.read(|reader, file| reader.bipartite(bipartite).noise(noise).read_demand(file))?,
            self.balance,
        )
    }

    pub fn demands(&self) -> Result<Vec<Given>, Failure> {
        let all = self.read(|reader, file| reader.read_demands(file))?;
        all.into_iter().map(|loaded| self.given(loaded, self.balance)).collect()
    }

    /// The graph, and an empty demand that names its nodes.
    /// If 0 is not a weight, that is said only if `zeros_matter`.
    pub fn weighted(
        &self,
        keep_zeros: bool,
        zeros_matter: bool,
    ) -> Result<(fw_decomp::Graph, Demand), Failure> {
        if self.balance {
            let demand = self.demand()?.demand;
            return Ok((demand.graph().clone(), demand));
        }
        let mut loaded =
            self.read(|reader, file| reader.keep_zeros(keep_zeros).read_graph(file))?;
        loaded
            .remarks
            .retain(|note| zeros_matter || note.hints != [matching_core::Hint::KeepZeros]);
        let Loaded { value: (graph, names), rows, .. } = with_notes_told(loaded);
        let named = Demand::from_edges(names.len(), [])?.with_names(names)?;
        Ok((graph, rows.into_iter().try_fold(named, Demand::with_rows)?))
    }

    /// A stored result, and the demand read with the horizon, sides and balancing that it was made for.
    pub fn with_stored(
        &self,
        path: &Path,
        horizon: HorizonFlag,
    ) -> Result<(Given, Stored), Failure> {
        let stored = read_stored(path)?;
        let usual = match &stored {
            Stored::Schedule(file) => file.horizon(),
            _ if !horizon.is_given() => 1.0,
            Stored::Cover(_) => return Err(Failure::usage("a cover has no horizon")),
            Stored::Allocations(_) => {
                return Err(Failure::usage("a lottery with quotas has no horizon"));
            }
        };
        let mut given = self.as_for(&stored)?;
        given.demand = horizon.apply(given.demand, usual, &Decomposer::new())?;
        Ok((given, stored))
    }

    /// The demand, read with the sides and balancing that a stored result was made for.
    pub fn as_for(&self, stored: &Stored) -> Result<Given, Failure> {
        let (bipartite, balance, noise) = match stored {
            Stored::Schedule(file) => {
                let balance = self.balance || file.is_balanced();
                (file.is_bipartite(), balance, noise(file.target(), false))
            }
            Stored::Allocations(file) => (true, false, noise(file.target(), true)),
            Stored::Cover(file) => (file.is_bipartite(), self.balance, 0.0),
        };
        let bipartite = bipartite || balance || self.bipartite;
        let loaded = self.read(|reader, file| {
            reader.bipartite(bipartite).absolute(balance).noise(noise).read_demand(file)
        })?;
        self.given(loaded, balance)
    }

    /// As `with_stored`, for a schedule only, less the pairs that the demand no longer has.
    pub fn with_schedule(
        &self,
        path: &Path,
        horizon: HorizonFlag,
    ) -> Result<(Given, Schedule), Failure> {
        let (given, Stored::Schedule(file)) = self.with_stored(path, horizon)? else {
            return Err(Failure::about(
                path,
                "the file holds a cover or a lottery with quotas, not a schedule of solve",
            ));
        };
        let schedule = file.to_schedule(&given.demand).or_else(|_| {
            let projection = file.to_projection(&given.demand);
            projection.inspect(|_| tell("note: pairs that no longer have demand are left out"))
        });
        Ok((given, schedule.map_err(|error| mismatch(path, error))?))
    }

    /// The file's name without its folders, for titles.
    pub fn title(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}
