//! Each folder of the crate uses only the layers below it.

use std::path::{Path, PathBuf};

/// From the bottom up. The folders of the public API are above all of these.
const LAYERS: [&str; 13] = [
    "model",
    "weights",
    "polytope",
    "bounds",
    "search",
    "peel",
    "construct",
    "jobs/paper",
    "jobs/exact",
    "jobs/cover",
    "jobs/schedule",
    "jobs/lottery",
    "jobs/quotas",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The modules that a file's code names through `crate::` or `super::`, as paths from the root.
fn named_modules(file: &str, text: &str) -> Vec<String> {
    let own = Vec::from_iter(file.trim_end_matches(".rs").trim_end_matches("/mod").split('/'));
    let code = text.lines().take_while(|line| *line != "#[cfg(test)]");
    let code = Vec::from_iter(code.filter(|line| !line.trim_start().starts_with("//"))).join(" ");
    let (mut found, mut prefixes, mut last) = (Vec::new(), vec![String::new()], String::new());
    for piece in code.split_inclusive(|c: char| !c.is_alphanumeric() && !"_:".contains(c)) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
        if !word.is_empty() {
            last = prefixes.last().unwrap().clone() + word;
            let climbs = last.matches("super::").count();
            let rest = last.trim_start_matches("crate::").trim_start_matches("super::");
            let base = if climbs > 0 { &own[..own.len() - climbs] } else { &[] };
            if rest != last {
                found.push([base, &Vec::from_iter(rest.split("::"))].concat().join("/"));
            }
        }
        if piece.ends_with('{') {
            prefixes.push(if word.ends_with("::") { last.clone() } else { String::new() });
        } else if piece.ends_with('}') && prefixes.len() > 1 {
            prefixes.pop();
        }
    }
    found
}

#[test]
fn every_way_to_name_a_module_is_seen() {
    let text = "use super::super::{cover::a, lottery};\nfn f() { crate::peel::b() }";
    let found = named_modules("jobs/exact/grid.rs", text);
    for module in ["jobs/cover/a", "jobs/lottery", "peel/b"] {
        assert!(found.iter().any(|path| path == module), "{found:?}");
    }
}

#[test]
fn no_layer_uses_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (height, layer) in LAYERS.iter().enumerate() {
        for path in sources(&root.join(layer)) {
            let file = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
            for module in named_modules(&file, &std::fs::read_to_string(&path).unwrap()) {
                let is_below = LAYERS[..=height].iter().any(|layer| module.starts_with(layer));
                // The root also has the error, and the types of matching-core.
                let is_common =
                    ["Error", "BoxError", "InputError", "Demand", "Matching", "MatchingSampler"]
                        .iter()
                        .any(|name| module.split('/').next() == Some(name));
                assert!(
                    is_below || is_common || module.is_empty() || module.ends_with('/'),
                    "{file} uses {module}"
                );
            }
        }
    }
}
