//! The flags that say how to read a demand.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use fw_decomp::Demand;
use fw_decomp::io::{DecimalMark, Format, Loaded, ReadError, Reader, ScheduleFile};

use crate::failure::Failure;
use crate::output::tell;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// The demand: a table, Matrix Market, .npy or JSON; - for standard input
    #[arg(help_heading = "Arguments")]
    pub file: PathBuf,
    /// The file's format [default: detected]
    #[arg(long)]
    format: Option<FormatName>,
    /// The instance to take from a file that holds several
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
    /// The decimal mark, where numbers such as 1,234 leave it unclear
    #[arg(long)]
    decimal: Option<MarkName>,
    /// The encoding of text without a byte-order mark, such as windows-1251
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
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
    /// Gives the demand the stated horizon, or else `usual`.
    pub fn apply(self, demand: Demand, usual: f64) -> Result<Demand, Failure> {
        let horizon = match self.horizon {
            Some(Horizon::Fixed(horizon)) => horizon,
            Some(Horizon::Auto) if demand.graph().edge_count() > 0 => {
                fw_decomp::min_horizon(&demand)?
            }
            _ => usual,
        };
        Ok(if horizon == demand.horizon() { demand } else { demand.with_horizon(horizon)? })
    }
}

fn open(path: &Path) -> std::io::Result<Box<dyn Read>> {
    Ok(if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    })
}

pub fn read_text(path: &Path) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    let limit = matching_core::io::MAX_BYTES;
    open(path)
        .and_then(|file| file.take(limit).read_to_end(&mut bytes))
        .map_err(|error| Failure::about(path, error))?;
    Ok(matching_core::io::decode(&bytes, None).map_err(|error| Failure::about(path, error))?.0)
}

fn with_notes_told<T>(loaded: Loaded<T>) -> Loaded<T> {
    loaded.notes.iter().for_each(|note| tell(format!("note: {note}")));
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
        let reader = Reader::new().bipartite(self.bipartite).sum_repeats(self.sum_repeats);
        let reader = format.into_iter().fold(reader, Reader::format);
        let reader = decimal.into_iter().fold(reader, Reader::decimal);
        let reader = self.instance.iter().fold(reader, Reader::instance);
        let reader = self.encoding.iter().fold(reader, Reader::encoding);
        self.weight_column.iter().fold(reader, Reader::weight_column)
    }

    fn read<T>(
        &self,
        read: impl FnOnce(Reader, Box<dyn Read>) -> Result<T, ReadError>,
    ) -> Result<T, Failure> {
        let outcome =
            open(&self.file).map_err(ReadError::from).and_then(|file| read(self.reader(), file));
        outcome.map_err(|error| Failure::about(&self.file, error))
    }

    pub fn demand(&self) -> Result<Loaded<Demand>, Failure> {
        self.read(|reader, file| reader.read_demand(file)).map(with_notes_told)
    }

    pub fn demands(&self) -> Result<Vec<Loaded<Demand>>, Failure> {
        Ok(self
            .read(|reader, file| reader.read_demands(file))?
            .into_iter()
            .map(with_notes_told)
            .collect())
    }

    pub fn graph(&self) -> Result<(fw_decomp::Graph, Vec<String>), Failure> {
        Ok(with_notes_told(self.read(|reader, file| reader.read_graph(file))?).value)
    }

    /// A stored schedule, and the demand read with the horizon and sides that it was made for.
    pub fn with_schedule(
        &self,
        path: &Path,
        horizon: HorizonFlag,
    ) -> Result<(Loaded<Demand>, ScheduleFile), Failure> {
        let stored = ScheduleFile::parse(read_text(path)?.as_bytes())
            .map_err(|error| Failure::about(path, error))?;
        let bipartite = self.bipartite || stored.is_bipartite();
        let mut loaded = with_notes_told(
            self.read(|reader, file| reader.bipartite(bipartite).read_demand(file))?,
        );
        loaded.value = horizon.apply(loaded.value, stored.horizon())?;
        Ok((loaded, stored))
    }

    /// The file's name without its folders, for titles.
    pub fn title(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}
