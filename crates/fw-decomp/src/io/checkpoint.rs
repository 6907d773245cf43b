//! Keeps what a sampler returned, so that a stopped run can be repeated without sampling again.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use matching_core::derive_seed;
use serde::{Deserialize, Serialize};

use super::FileError;
use crate::{BoxError, Demand, Graph, Matching, MatchingSampler};

/// A file that lets a run resume: JSON, format 1, replaced atomically after every change.
///
/// Everything in a run but its sampler follows from the seed. So the checkpoint holds the sampler's
/// answers, and a run that is started again replays them until it needs a round that is not stored.
/// It also holds named notes, in which a backend keeps the job that it is waiting for. Clones share
/// one file.
#[derive(Debug, Clone)]
pub struct Checkpoint {
    path: PathBuf,
    content: Arc<Mutex<Content>>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Content {
    format: u64,
    demand: String,
    settings: String,
    rounds: Vec<Round>,
    notes: BTreeMap<String, String>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Round {
    seed: u64,
    matchings: Vec<Vec<(usize, usize)>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    counts: Option<matching_core::Round>,
}

impl Checkpoint {
    /// Opens a checkpoint, or creates it. `settings` is any text that identifies the run.
    ///
    /// # Errors
    /// If the file cannot be read or written, or belongs to another demand or other settings.
    /// It is then left as it is.
    pub fn open(
        path: impl Into<PathBuf>,
        demand: &Demand,
        settings: &str,
    ) -> Result<Self, FileError> {
        let path = path.into();
        let words =
            demand.graph().weighted_edges().flat_map(|(u, v, w)| [u as u64, v as u64, w.to_bits()]);
        let demand = format!("{:016x}", words.fold(0, derive_seed));
        let content: Content = match std::fs::read(&path) {
            Ok(bytes) if !bytes.is_empty() => super::parse_versioned(&bytes, 1)?,
            Err(source) if source.kind() != std::io::ErrorKind::NotFound => {
                return Err(FileError::Io { path, source });
            }
            _ => Content {
                format: 1,
                demand: demand.clone(),
                settings: settings.to_owned(),
                rounds: Vec::new(),
                notes: BTreeMap::new(),
            },
        };
        if content.demand != demand {
            return Err(FileError::Mismatch("the checkpoint belongs to another demand".into()));
        }
        if content.settings != settings {
            let stored = content.settings;
            return Err(FileError::Mismatch(format!(
                "the checkpoint was made with {stored:?}, not {settings:?}"
            )));
        }
        let checkpoint = Self { path, content: Arc::new(Mutex::new(content)) };
        // Find out now whether the file can be written, before anything is paid for.
        checkpoint.update(|_| ())?;
        Ok(checkpoint)
    }

    /// Wraps a sampler, so that it is called only for rounds that the checkpoint does not hold.
    pub fn record(&self, sampler: Box<dyn MatchingSampler>) -> Box<dyn MatchingSampler> {
        Box::new(Recorder { checkpoint: self.clone(), sampler, counts: None })
    }

    /// The number of sampling rounds held.
    pub fn rounds(&self) -> usize {
        self.lock().rounds.len()
    }

    /// The note of this name.
    pub fn note(&self, name: &str) -> Option<String> {
        self.lock().notes.get(name).cloned()
    }

    /// Sets a note, and returns once it is on disk.
    pub fn set_note(&self, name: &str, text: &str) -> Result<(), FileError> {
        self.update(|content| drop(content.notes.insert(name.to_owned(), text.to_owned())))
    }

    fn lock(&self) -> MutexGuard<'_, Content> {
        self.content.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut Content)) -> Result<(), FileError> {
        let mut content = self.lock();
        change(&mut content);
        super::write_atomically(&self.path, super::to_json(&*content).as_bytes())
    }
}

struct Recorder {
    checkpoint: Checkpoint,
    sampler: Box<dyn MatchingSampler>,
    counts: Option<matching_core::Round>,
}

impl MatchingSampler for Recorder {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        if let Some(round) = self.checkpoint.lock().rounds.iter().find(|round| round.seed == seed) {
            self.sampler.replay(graph);
            self.counts.clone_from(&round.counts);
            return round
                .matchings
                .iter()
                .map(|edges| Ok(Matching::new(edges.iter().copied())?))
                .collect();
        }
        let sampled = self.sampler.sample(graph, count, seed)?;
        let matchings = sampled.iter().map(|matching| matching.edges().to_vec()).collect();
        self.counts = self.sampler.last_round();
        let round = Round { seed, matchings, counts: self.counts.clone() };
        self.checkpoint.update(|content| content.rounds.push(round))?;
        Ok(sampled)
    }

    fn last_round(&self) -> Option<matching_core::Round> {
        self.counts.clone()
    }

    fn begin_run(&mut self) {
        self.sampler.begin_run();
    }

    fn replay(&mut self, graph: &Graph) {
        self.sampler.replay(graph);
    }
}
