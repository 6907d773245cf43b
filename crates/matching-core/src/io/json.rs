//! JSON: NetworkX node-link data, the instance files of the paper and of QOBLIB, and plain rows.

use serde_json::Value;

use super::entries::{Entries, Entry, Place};
use super::names::Names;
use super::{ReadError, Reader, ambiguous, invalid};

const SYMMETRIC: &str = "scaled_matrix";
const BIPARTITE: &str = "scaled_doubly_stochastic_matrix";

pub(super) fn parse(text: &str, reader: &Reader) -> Result<Entries, ReadError> {
    let root: Value = serde_json::from_str(text).map_err(|error| invalid("the JSON", error))?;
    if let Some(rows) = root.as_array() {
        let columns = rows.first().and_then(Value::as_array).map_or(0, Vec::len);
        return matrix(&root, (rows.len(), columns), reader.bipartite);
    }
    if let Some(links) = root.get("links").or(root.get("edges")).and_then(Value::as_array) {
        return node_link(&root, links, reader);
    }
    if is_instance(&root) {
        return instance(&root, "1", reader);
    }
    let keys = keys_of(&root);
    let listed = keys.iter().take(20).cloned().collect::<Vec<_>>().join(", ");
    match (&reader.instance, &keys[..]) {
        (_, []) => {
            Err(invalid("the JSON", format!("found no \"links\", {SYMMETRIC:?} or {BIPARTITE:?}")))
        }
        (None, [key]) => instance(&root[key], key, reader),
        (None, _) => {
            Err(ambiguous("the file", format!("it holds instances {listed}"), "--instance KEY"))
        }
        (Some(key), _) if keys.contains(key) => instance(&root[key], key, reader),
        (Some(key), _) => Err(invalid("--instance", format!("{key:?} is not one of {listed}"))),
    }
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
fn instance(item: &Value, key: &str, reader: &Reader) -> Result<Entries, ReadError> {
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
    let mut entries = matrix(cells, (n, n), reader.bipartite || item.get(BIPARTITE).is_some())?;
    entries.scale = Some(scale);
    entries.id = Some(item["id"].as_str().unwrap_or(key).to_owned());
    Ok(entries)
}

/// A matrix written flat or as rows.
fn matrix(
    cells: &Value,
    (rows, columns): (usize, usize),
    bipartite: bool,
) -> Result<Entries, ReadError> {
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
    Entries::from_dense((rows, columns), flat.into_iter().filter_map(number), bipartite)
}

fn node_link(root: &Value, links: &[Value], reader: &Reader) -> Result<Entries, ReadError> {
    let name = |id: &Value| id.as_str().map_or_else(|| id.to_string(), str::to_owned);
    let mut sides = [Names::default(), Names::default()];
    let far_side = usize::from(reader.bipartite);
    let declared = root["nodes"].as_array().filter(|_| !reader.bipartite);
    for (index, node) in declared.into_iter().flatten().enumerate() {
        let id = name(node.get("id").or(node.get("name")).unwrap_or(node));
        if sides[0].number(&id) != index {
            return Err(invalid(
                format!("node number {}", index + 1),
                format!("the id {id:?} is used twice"),
            ));
        }
    }
    let mut entries = Vec::with_capacity(links.len());
    for (index, link) in links.iter().enumerate() {
        let place = Place::Link(index + 1);
        let mut end = |field: &str, side: usize| {
            let id = name(
                link.get(field).ok_or_else(|| invalid(place, format!("it has no {field:?}")))?,
            );
            if declared.is_some() && sides[0].find(&id).is_none() {
                return Err(invalid(place, format!("{id:?} is not in the list of nodes")));
            }
            Ok(sides[side].number(&id))
        };
        let (u, v) = (end("source", 0)?, end("target", far_side)?);
        let weight = match &reader.weight_column {
            Some(attribute) => link.get(attribute),
            None => link.get("weight").or(link.get("demand")),
        };
        let weight =
            weight.ok_or_else(|| ambiguous(place, "it has no weight", "--weight-column NAME"))?;
        let weight =
            number(weight).ok_or_else(|| invalid(place, format!("{weight} is not a number")))?;
        entries.push(Entry { u, v, weight, place });
    }
    let rows = reader.bipartite.then_some(sides[0].list.len());
    entries.iter_mut().for_each(|entry| entry.v += rows.unwrap_or(0));
    let names = sides.map(|side| side.list).concat();
    Ok(Entries { nodes: names.len(), names: Some(names), rows, entries, ..Entries::default() })
}
