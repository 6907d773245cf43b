use std::time::Instant;

use fw_decomp::Demand;
use fw_decomp::demand::InputError;
use fw_decomp::io::csv_text;
use fw_decomp::plugin::Graph;
use fw_decomp::report::text::{self, count, number};
use matching_core::front;
use serde_json::json;

use super::capacities::{CapacityFlags, Loads};
use super::pairs::{listed_nodes, pair_table};
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::output::{Destination, tell};

type Pairs = Vec<(usize, usize)>;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Find the maximum weight among the matchings of maximum cardinality
    #[arg(long)]
    max_cardinality: bool,
    /// Find the minimum weight among the matchings of maximum cardinality; an empty or infinite cost forbids its pair
    #[arg(long)]
    minimize: bool,
    /// Assign every row, or every column if they are fewer, so that the lightest pair is heaviest or, with --minimize, the dearest is cheapest
    #[arg(long, conflicts_with_all = ["best", "loads"])]
    bottleneck: bool,
    /// In a matrix, 0 is a weight and not a missing pair; that is always so with --minimize
    #[arg(long)]
    keep_zeros: bool,
    /// List this many different matchings, from the best down
    #[arg(long, value_name = "K", conflicts_with = "loads", value_parser = clap::value_parser!(u32).range(1..))]
    best: Option<u32>,
    #[command(flatten)]
    capacities: CapacityFlags,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    destination: Destination,
    /// Print the matching as JSON
    #[arg(long)]
    json: bool,
    /// Print the pairs as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

/// The matchings that were found, best first, with their graph and its limits.
struct Found<'a> {
    graph: &'a Graph,
    named: &'a Demand,
    loads: Option<Loads>,
    answers: Vec<Pairs>,
}

pub fn run(args: &Args) -> Result<Outcome, Failure> {
    let wants_largest = args.max_cardinality || args.minimize || args.bottleneck;
    let (graph, named) = args.input.weighted(args.keep_zeros || args.minimize, wants_largest)?;
    let (loads, started) = (args.capacities.loads(&named)?, Instant::now());
    let (mut answers, is_met) = match args.solve(&graph, &named, loads.as_ref()) {
        Ok(answers) if args.bottleneck && answers.is_empty() => (answers, false),
        Ok(answers) => (answers, true),
        Err(InputError::MinimumNotMet { nodes, best, .. }) => {
            tell_rivals(&named, loads.as_deref().unwrap_or(&[]), &nodes, &best);
            (vec![best], false)
        }
        Err(error) => return Err(Failure::usage(error)),
    };
    let seconds = started.elapsed().as_secs_f64();
    let listed = answers.len();
    answers.resize(listed.max(1), Vec::new());
    let found = Found { graph: &graph, named: &named, loads, answers };
    if found.loads.is_some() || wants_largest {
        found.tell_unfilled();
    }
    args.destination.write(&if args.json {
        let names = Vec::from_iter((0..named.node_count()).map(|node| named.name(node)));
        let best = &found.answers[0];
        let mut result = json!({
            "format": 1, "nodes": names, "weight": found.weight(best), "edges": best, "seconds": seconds,
            "unfilled": found.unfilled(),
        });
        if args.best.is_some() {
            let answer = |pairs: &Pairs| json!({"weight": found.weight(pairs), "edges": pairs});
            result["best"] = found.answers[..listed].iter().map(answer).collect();
        }
        format!("{result}\n")
    } else if args.csv {
        found.csv(args.best.is_some())
    } else {
        found.text()
    })?;
    Ok(Outcome::met_if(is_met))
}

fn tell_rivals(
    named: &Demand,
    loads: &[std::ops::RangeInclusive<usize>],
    rivals: &[usize],
    best: &Pairs,
) {
    let needed: usize = rivals.iter().map(|&node| loads[node].start()).sum();
    let given = best
        .iter()
        .filter(|&&(u, v)| [u, v].iter().any(|end| rivals.binary_search(end).is_ok()))
        .count();
    tell(format!(
        "warning: the minimums cannot be met: {} need {} between them, and can get only {given}",
        listed_nodes(named, rivals),
        count(needed, "partner")
    ));
}

impl Found<'_> {
    fn weight_of(&self, (u, v): (usize, usize)) -> f64 {
        self.graph.edge_index(u, v).map_or(0.0, |edge| self.graph.weights()[edge])
    }

    fn weight(&self, pairs: &Pairs) -> f64 {
        pairs.iter().fold(0.0, |sum, &pair| sum + self.weight_of(pair))
    }

    fn capacity(&self, node: usize) -> usize {
        self.loads.as_ref().map_or(1, |loads| *loads[node].end())
    }

    /// Each node's number of partners in the best answer.
    fn partners(&self) -> Vec<usize> {
        let mut partners = vec![0; self.named.node_count()];
        for &(u, v) in &self.answers[0] {
            partners[u] += 1;
            partners[v] += 1;
        }
        partners
    }

    /// Each node that is below its capacity, with the places that it has left.
    fn unfilled(&self) -> Vec<(usize, usize)> {
        let left = self
            .partners()
            .into_iter()
            .enumerate()
            .map(|(node, partners)| (node, self.capacity(node) - partners));
        left.filter(|&(_, left)| left > 0).collect()
    }

    /// Names the nodes that are short on the side with fewer places, which could all be filled.
    fn tell_unfilled(&self) {
        let Some((rows, _)) = self.named.sides() else { return };
        let places = |nodes: std::ops::Range<usize>| {
            nodes.map(|node| self.capacity(node)).fold(0, usize::saturating_add)
        };
        let has_spare_rows =
            self.loads.is_some() && places(0..rows) > places(rows..self.named.node_count());
        let partners = self.partners();
        // A row with no partner at all is always worth a word.
        let is_told = |&node: &usize| {
            if node < rows { !has_spare_rows || partners[node] == 0 } else { has_spare_rows }
        };
        let short =
            Vec::from_iter(self.unfilled().into_iter().map(|(node, _)| node).filter(is_told));
        let Some(&first) = short.first() else { return };
        let nodes = listed_nodes(self.named, &short);
        tell(match self.loads {
            None => format!(
                "note: not every row can be assigned: {} of {rows} get no column: {nodes}",
                short.len()
            ),
            Some(_) => format!(
                "note: below capacity: {nodes}; the first has {} of {}",
                partners[first],
                self.capacity(first)
            ),
        });
    }

    fn csv(&self, is_ranked: bool) -> String {
        let mut rows = Vec::new();
        for (rank, pairs) in self.answers.iter().enumerate() {
            let mut table =
                pair_table(self.named, pairs, Some(&|pair| self.weight_of(pair).to_string()));
            for (place, row) in table.iter_mut().enumerate().filter(|_| is_ranked) {
                row.push(if place == 0 { "rank".into() } else { (rank + 1).to_string() });
            }
            rows.extend(table.into_iter().skip(usize::from(rank > 0)));
        }
        csv_text(rows)
    }

    fn text(&self) -> String {
        let mut parts = Vec::new();
        for pairs in &self.answers {
            parts.push(format!(
                "{}, weight {}\n",
                count(pairs.len(), "edge"),
                number(self.weight(pairs))
            ));
            if !pairs.is_empty() {
                parts.push(text::table(&pair_table(
                    self.named,
                    pairs,
                    Some(&|pair| number(self.weight_of(pair))),
                )));
            }
        }
        let Some(loads) = &self.loads else { return parts.join("\n") };
        let mut rows = vec![["node", "partners", "minimum", "capacity"].map(String::from).to_vec()];
        for (node, (partners, load)) in self.partners().into_iter().zip(loads).enumerate() {
            if *load != (0..=1) {
                let counts = [partners, *load.start(), *load.end()].map(|count| count.to_string());
                rows.push([self.named.describe(node)].into_iter().chain(counts).collect());
            }
        }
        if rows.len() > 1 {
            parts.push(text::table(&rows));
        }
        parts.join("\n")
    }
}

impl Args {
    /// The answers, best first.
    fn solve(
        &self,
        graph: &Graph,
        named: &Demand,
        loads: Option<&Loads>,
    ) -> Result<Vec<Pairs>, InputError> {
        let aim = front::aim(self.minimize, self.max_cardinality);
        let matchings = match (loads, self.best) {
            (Some(loads), _) => return Ok(vec![graph.best_pairs_within(loads, aim)?]),
            _ if self.bottleneck => {
                let rows = named.sides().map(|sides| sides.0);
                Vec::from_iter(front::bottleneck(graph, rows, self.minimize)?)
            }
            (_, Some(count)) => graph.best_matchings(aim).take(count as usize).collect(),
            _ => vec![graph.best_matching(aim)],
        };
        Ok(matchings.iter().map(|matching| matching.edges().to_vec()).collect())
    }
}
