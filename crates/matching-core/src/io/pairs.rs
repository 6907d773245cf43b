//! From entries to a graph: loops, and pairs that are given more than once.

use std::collections::HashSet;

use matching_tables::Names;

use super::entries::{Entries, Entry, is_forbidden, mend_signs};
use super::error::{self, ReadError, ambiguous, invalid};
use super::rules::Rules;
use crate::demand::{MAX_DEMAND, mirrors};
use crate::{Demand, Graph, Hint, Note};

impl Entry {
    fn pair(&self) -> (usize, usize) {
        (self.u.min(self.v), self.u.max(self.v))
    }
}

/// Whether a pair's entries are one each way, with equal amounts.
fn is_mirrored(same: &[Entry]) -> bool {
    matches!(same, [first, second] if first.u != second.u && mirrors(first.weight, second.weight))
}

impl Entries {
    /// Leaves the entries in the order of their pairs, and in that of the file within each.
    pub fn graph(&mut self, rules: &Rules) -> Result<Graph, ReadError> {
        self.entries.retain(|entry| {
            (entry.u != entry.v || entry.weight != 0.0)
                && !(rules.table.has_costs && is_forbidden(entry))
        });
        self.notes.extend(mend_signs(&mut self.entries, rules, false)?);
        if rules.drop_loops {
            self.drop_loops();
        }
        self.entries.sort_by_key(Entry::pair);
        if !rules.table.has_repeats {
            self.drop_mirror_images();
        }
        let mut edges = Vec::with_capacity(self.entries.len());
        for same in self.by_pair() {
            let Entry { u, v, place, .. } = same[0];
            if u == v {
                let cause = format!("{} is joined to itself", self.as_in_file(u));
                return Err(ambiguous(place, cause, error::LOOPS));
            }
            if same.len() > 1 && !rules.table.has_repeats {
                return Err(self.repeated(same));
            }
            let total: f64 = same.iter().map(|entry| entry.weight).sum();
            let weight = total / self.scale.unwrap_or(1) as f64;
            if weight > MAX_DEMAND && !rules.table.has_costs {
                let cause = format!("the demand {weight:e} is above the limit of {MAX_DEMAND:e}");
                return Err(invalid(place, cause));
            }
            edges.push((u, v, weight));
        }
        if edges.len() < self.entries.len() {
            self.notes.push(Note::new(format!(
                "repeats were added up: {} entries make {} pairs",
                self.entries.len(),
                edges.len()
            )));
        }
        Ok(Graph::from_edges(self.nodes, edges)?)
    }

    /// Tells the demand of [`graph`](Self::graph) which way each pair goes: first as its first entry does.
    pub fn direct(&self, demand: &mut Demand) {
        for same in self.by_pair() {
            let Some(first) = same.iter().find(|entry| entry.weight > 0.0) else { continue };
            if first.u > first.v {
                demand.reversed.push(first.pair());
            }
            let sum = |is_back: bool| -> f64 {
                let entries = same.iter().filter(|entry| (entry.u != first.u) == is_back);
                entries.map(|entry| entry.weight).sum()
            };
            let (forth, back) = (sum(false), sum(true));
            if back > 0.0 {
                demand.return_shares.push((first.pair(), back / (forth + back)));
            }
        }
    }

    fn by_pair(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.pair() == b.pair())
    }

    /// A list that has every pair once each way, with equal amounts, is a graph without directions,
    /// as a symmetric matrix is. In the formats of simple graphs that also holds for only some pairs.
    fn drop_mirror_images(&mut self) {
        let is_one_edge = |same: &[Entry]| {
            let Entry { u, v, weight, .. } = same[0];
            // Neither a loop nor a pair of weight 0 needs a mirror image.
            is_mirrored(same)
                || (self.is_simple && same.iter().all(|entry| mirrors(entry.weight, weight)))
                || u == v
                || (same.len() == 1 && weight == 0.0)
        };
        let before = self.entries.len();
        if self.by_pair().all(is_one_edge) {
            self.entries.dedup_by_key(|entry| entry.pair());
        }
        if self.entries.len() < before {
            let text = format!(
                "a pair that stands both ways was read as one: {before} entries make {} pairs",
                self.entries.len()
            );
            self.notes.push(Note::new(text).with(Hint::Bipartite));
        }
    }

    fn drop_loops(&mut self) {
        // A row and a column of one name get one number.
        let mut numbers = Vec::new();
        if self.rows.is_some() && !self.loops_by_position {
            let mut names = Names::default();
            numbers.extend((0..self.nodes).map(|node| names.number(&self.name(node))));
        }
        let is_loop = |entry: &&Entry| match self.rows {
            None => entry.u == entry.v,
            Some(rows) if self.loops_by_position => entry.u + rows == entry.v,
            Some(_) => numbers[entry.u] == numbers[entry.v],
        };
        let (loops, rest): (Vec<Entry>, _) = self.entries.iter().partition(is_loop);
        self.entries = rest;
        if let Some(first) = loops.first() {
            let total: f64 = loops.iter().map(|entry| entry.weight).sum();
            self.notes.push(Note::new(format!(
                "loops were dropped: {}, of total weight {total}, from {}",
                loops.len(),
                first.place
            )));
        }
    }

    /// A node for a message. Without names, a file counts its columns apart from its rows.
    fn as_in_file(&self, node: usize) -> String {
        match (&self.names, self.rows) {
            (Some(names), _) => format!("{:?}", names[node]),
            (None, Some(rows)) if node >= rows => {
                format!("column {}", node - rows + self.first_index)
            }
            (None, Some(_)) => format!("row {}", node + self.first_index),
            (None, None) => (node + self.first_index).to_string(),
        }
    }

    /// Refuses a pair that is given twice, and names only the flags that would read it.
    fn repeated(&self, same: &[Entry]) -> ReadError {
        let (mirrored, others): (Vec<_>, Vec<_>) =
            self.by_pair().partition(|same| is_mirrored(same));
        let is_plain = mirrored.len() > others.len()
            && others
                .iter()
                .all(|same| same.len() == 1 || (same.len() == 2 && same[0].u != same[1].u));
        if let Some(odd) = others.first().filter(|_| is_plain) {
            let (from, to) = (self.as_in_file(odd[0].u), self.as_in_file(odd[0].v));
            let cause = format!(
                "{} pairs stand once each way with equal amounts, but {from} - {to} does not, so it may be a slip to correct",
                mirrored.len()
            );
            return ambiguous(odd[0].place, cause, error::SIDES_OR_REPEATS);
        }
        let (first, again) = (same[0], same[1]);
        let (from, to) = (self.as_in_file(first.u), self.as_in_file(first.v));
        let cause = format!("the edge {from} - {to} is given twice, first at {}", first.place);
        let mut directed = HashSet::new();
        let remedy = if self.entries.iter().all(|entry| directed.insert((entry.u, entry.v))) {
            error::REPEATS_OR_SIDES
        } else if self.by_pair().any(|same| same.iter().any(|entry| entry.u != same[0].u)) {
            error::REPEATS_WITH_SIDES
        } else {
            error::REPEATS
        };
        ambiguous(again.place, cause, remedy)
    }
}
