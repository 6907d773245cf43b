//! JSON: NetworkX node-link data, the instance files of the paper and of QOBLIB, a device's
//! coupling map, and plain rows.

use matching_tables::{Names, Place};
use serde_json::Value;

use super::entries::{Entries, Entry};
use super::error::{self, ReadError, ambiguous, invalid};
use super::rules::Rules;
use crate::Note;

/// A message lists at most this many instances.
const LISTED_KEYS: usize = 20;
const SYMMETRIC: &str = "scaled_matrix";
const BIPARTITE: &str = "scaled_doubly_stochastic_matrix";

/// `None` if the JSON is none of these, and so may be a table.
pub(super) fn parse(root: &Value, rules: &Rules) -> Option<Result<Entries, ReadError>> {
    let is_numbers = |row: &Value| {
        row.as_array().is_some_and(|row| {
            row.iter().take(2).all(|cell| !cell.is_string() || number(cell).is_some())
        })
    };
    let array = |cells: &Value| {
        let rows = cells.as_array().filter(|rows| rows.iter().all(is_numbers))?;
        let shape = (rows.len(), rows.first().and_then(Value::as_array).map_or(0, Vec::len));
        Some(
            values(cells, shape)
                .and_then(|values| Entries::of_array(shape, values.into_iter(), rules)),
        )
    };
    if let Some(entries) = array(root) {
        return Some(entries);
    }
    if let Some(links) = root.get("links").or(root.get("edges")).and_then(Value::as_array) {
        return Some(node_link(root, links, rules));
    }
    let device = root.get("configuration").unwrap_or(root);
    if let Some(pairs) = device["coupling_map"].as_array() {
        return Some(coupling_map(pairs, rules));
    }
    if is_instance(root) {
        return Some(instance(root, "1", rules));
    }
    if let Some((key, entries)) =
        lone_matrix(root).and_then(|(key, cells)| Some((key, array(cells)?)))
    {
        return Some(
            entries
                .map(|entries| Entries { what: format!("{key:?}, {}", entries.what), ..entries }),
        );
    }
    let keys = keys_of(root);
    (!keys.is_empty()).then(|| chosen_instance(root, &keys, rules))
}

/// The pairs of qubits that a device can act on. It may list each one way, or both.
fn coupling_map(pairs: &[Value], rules: &Rules) -> Result<Entries, ReadError> {
    let mut entries = Vec::with_capacity(pairs.len());
    for (index, pair) in pairs.iter().enumerate() {
        let place = Place::Link(index + 1);
        let qubit =
            |end| number(end).filter(|at| *at >= 0.0 && at.fract() == 0.0).map(|at| at as usize);
        let ends =
            pair.as_array().and_then(|ends| ends.iter().map(qubit).collect::<Option<Vec<_>>>());
        let Some(&[u, v]) = ends.as_deref() else {
            return Err(invalid(place, format!("{pair} is not a pair of qubits")));
        };
        entries.push(Entry { u, v, weight: 1.0, place });
    }
    Ok(Entries { is_simple: true, ..Entries::of_numbered_pairs(entries, "coupling map", rules) })
}

fn chosen_instance(root: &Value, keys: &[String], rules: &Rules) -> Result<Entries, ReadError> {
    let listed = keys.iter().take(LISTED_KEYS).cloned().collect::<Vec<_>>().join(", ");
    let key = match (&rules.table.sheet, keys) {
        (None, [key]) => key,
        (None, _) => {
            return Err(ambiguous(
                "the file",
                format!("it holds instances {listed}"),
                error::INSTANCE,
            ));
        }
        (Some(wanted), _) => (keys.iter().find(|&key| key == wanted))
            .or_else(|| keys.iter().find(|&key| root[key]["id"] == **wanted))
            .ok_or_else(|| {
                invalid(
                    "the instance",
                    format!("{wanted:?} is not one of {listed}, or the id of one"),
                )
            })?,
    };
    instance(&root[key], key, rules)
}

/// The one field that holds rows, unless the object is a data frame.
fn lone_matrix(root: &Value) -> Option<(&String, &Value)> {
    let fields =
        root.as_object().filter(|_| !root["columns"].is_array() || !root["data"].is_array())?;
    let mut matrices = fields.iter().filter(|(_, value)| value[0].is_array());
    matrices.next().filter(|_| matrices.next().is_none())
}

/// The keys of a collection of instances; none for any other text.
pub(super) fn instance_keys(text: &str) -> Vec<String> {
    serde_json::from_str(text).map(|root| keys_of(&root)).unwrap_or_default()
}

fn keys_of(root: &Value) -> Vec<String> {
    let items = root.as_object().into_iter().flatten();
    let mut keys: Vec<_> =
        items.filter(|(_, item)| is_instance(item)).map(|(key, _)| key.clone()).collect();
    keys.sort_by_key(|key| key.parse::<u64>().ok());
    keys
}

fn is_instance(item: &Value) -> bool {
    item.get(SYMMETRIC).or(item.get(BIPARTITE)).is_some()
}

/// A number, which some exporters put in quotes.
fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|x: &f64| x.is_finite())
}

/// Only the matrix is read: the `weights` and `permutations` it was mixed from go no further.
fn instance(item: &Value, key: &str, rules: &Rules) -> Result<Entries, ReadError> {
    let whole = |field: &str| {
        let value = number(&item[field]).filter(|value| *value >= 0.0 && value.fract() == 0.0);
        value.ok_or_else(|| {
            invalid(format!("instance {key}"), format!("{field:?} must be a whole number"))
        })
    };
    let (n, scale) = (whole("n")? as usize, whole("scale")? as u64);
    if scale == 0 {
        return Err(invalid(format!("instance {key}"), "\"scale\" must be positive"));
    }
    let cells = item.get(BIPARTITE).unwrap_or(&item[SYMMETRIC]);
    let mut rules = rules.clone();
    rules.table.has_sides |= item.get(BIPARTITE).is_some();
    let mut entries = Entries::from_dense((n, n), values(cells, (n, n))?.into_iter(), &rules)?;
    entries.scale = Some(scale);
    entries.id = Some(item["id"].as_str().unwrap_or(key).to_owned());
    Ok(entries)
}

/// The values of a matrix that is written flat or as rows.
fn values(cells: &Value, (rows, columns): (usize, usize)) -> Result<Vec<f64>, ReadError> {
    let mut flat = Vec::new();
    for (index, item) in cells.as_array().into_iter().flatten().enumerate() {
        match item.as_array() {
            Some(row) if row.len() != columns => {
                let cause = format!("it has {} entries, not {columns}", row.len());
                return Err(invalid(format!("row {}", index + 1), cause));
            }
            Some(row) => flat.extend(row),
            None => flat.push(item),
        }
    }
    if rows.checked_mul(columns) != Some(flat.len()) {
        let cause = format!("{rows} x {columns} entries are expected, but it has {}", flat.len());
        return Err(invalid("the matrix", cause));
    }
    if let Some(at) = flat.iter().position(|value| number(value).is_none()) {
        let place = Place::Cell { row: at / columns + 1, column: at % columns + 1 };
        return Err(invalid(place, format!("{} is not a number", flat[at])));
    }
    Ok(flat.into_iter().filter_map(number).collect())
}

fn node_link(root: &Value, links: &[Value], rules: &Rules) -> Result<Entries, ReadError> {
    let name = |id: &Value| id.as_str().map_or_else(|| id.to_string(), str::to_owned);
    let mut sides = [Names::default(), Names::default()];
    let far_side = usize::from(rules.table.has_sides);
    let declared = root["nodes"].as_array().filter(|_| !rules.table.has_sides);
    for (index, node) in declared.into_iter().flatten().enumerate() {
        let id = name(node.get("id").or(node.get("name")).unwrap_or(node));
        if sides[0].number(&id) != index {
            return Err(invalid(
                format!("node number {}", index + 1),
                format!("the id {id:?} is used twice"),
            ));
        }
    }
    // Where the nodes have no ids, a number is a place in their list, as D3 has it.
    let nodes = root["nodes"].as_array().map_or(&[][..], Vec::as_slice);
    let are_places = nodes
        .iter()
        .all(|node| node.get("id").is_none() && node.get("name").unwrap_or(node).is_string());
    let name = |end: &Value| match end.as_u64().and_then(|place| nodes.get(place as usize)) {
        Some(node) if are_places => name(node.get("name").unwrap_or(node)),
        _ => name(end),
    };
    // A link is an object, or a list of its source, its target and its weight.
    let is_bare = |link: &Value| {
        link.as_object().map(|fields| fields.len()).or(link.as_array().map(Vec::len)) == Some(2)
    };
    let (unweighted, one) = (links.iter().all(is_bare) && !links.is_empty(), Value::from(1));
    let mut entries = Vec::with_capacity(links.len());
    for (index, link) in links.iter().enumerate() {
        let place = Place::Link(index + 1);
        let mut end = |field: &str, side: usize| {
            let id = name(
                link.get(field)
                    .or(link.get(usize::from(field == "target")))
                    .ok_or_else(|| invalid(place, format!("it has no {field:?}")))?,
            );
            if declared.is_some() && sides[0].find(&id).is_none() {
                return Err(invalid(place, format!("{id:?} is not in the list of nodes")));
            }
            Ok(sides[side].number(&id))
        };
        let (u, v) = (end("source", 0)?, end("target", far_side)?);
        // NetworkX lists a link's attributes after its ends.
        let attributes = link.get(2).unwrap_or(link);
        let weight = match &rules.table.amount_column {
            _ if !attributes.is_object() && link.get(2).is_some() => Some(attributes),
            Some(attribute) => attributes.get(attribute),
            None if unweighted => Some(&one),
            None => ["weight", "demand", "value"].into_iter().find_map(|name| attributes.get(name)),
        };
        let weight =
            weight.ok_or_else(|| ambiguous(place, "it has no weight", error::AMOUNT_COLUMN))?;
        let weight =
            number(weight).ok_or_else(|| invalid(place, format!("{weight} is not a number")))?;
        entries.push(Entry { u, v, weight, place });
    }
    let rows = rules.table.has_sides.then_some(sides[0].list().len());
    for entry in &mut entries {
        entry.v += rows.unwrap_or(0);
    }
    let names = [sides[0].list(), sides[1].list()].concat();
    Ok(Entries {
        nodes: names.len(),
        names: Some(names),
        rows,
        entries,
        what: "node-link data".into(),
        is_directed: true,
        notes: Vec::from_iter(
            unweighted.then(|| Note::new("no link has a weight, so each counts 1")),
        ),
        ..Entries::default()
    })
}
