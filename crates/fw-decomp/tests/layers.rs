//! Each folder of the crate uses only the layers below it.

use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&[&str]; 6] = [
    &["model"],
    &["polytope", "bounds", "weights"],
    &["driver"],
    &["construct", "improve"],
    &["plans"],
    &["io", "milp", "report"],
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn no_layer_uses_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut files = 0;
    for (height, layer) in LAYERS.iter().enumerate() {
        for path in layer.iter().flat_map(|folder| sources(&root.join(folder))) {
            let text = std::fs::read_to_string(&path).unwrap();
            for above in LAYERS[height + 1..].concat() {
                assert!(!text.contains(&format!("crate::{above}::")), "{path:?} uses {above}");
            }
            let is_plan = path.parent() == Some(&root.join("plans"));
            assert!(!(is_plan && text.contains("crate::plans")), "{path:?} calls another plan");
            files += 1;
        }
    }
    assert!(files > LAYERS.len());
}
