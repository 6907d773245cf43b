//! Runs the Rust code in the README and the guide as tests, and checks the manual's links.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// It is tested here, so that `fw-decomp` need not build the simulators for its own example.
#[cfg(doctest)]
#[doc = include_str!("../crates/fw-decomp/src/guide.md")]
struct Guide;

/// On docs.rs, a relative link works only as a reference that `links.md` defines.
#[test]
fn every_link_of_the_manual_works_in_the_rendered_docs() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let manual = root.join("crates/fw-decomp/src/manual");
    let links = std::fs::read_to_string(manual.join("links.md")).unwrap();
    for entry in std::fs::read_dir(root.join("docs")).unwrap() {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name())).unwrap();
        if path.extension().is_none_or(|extension| extension != "md") {
            continue;
        }
        let text = std::fs::read_to_string(path).unwrap();
        let rendered = std::fs::read_to_string(manual.join("pages").join(&name));
        assert!(
            rendered.is_ok_and(|page| page == text),
            "{name:?} is not rendered. If its page holds only a path, this checkout has no symbolic \
             links: clone again with `git clone -c core.symlinks=true`"
        );
        for target in text.split("](").skip(1) {
            assert!(target.starts_with(['#', 'h']), "{name:?} has the inline link {target:.30}");
        }
        for line in text.lines().filter(|line| line.starts_with('[')) {
            if let Some((label, target)) = line.split_once("]: ") {
                assert!(links.contains(&format!("{label}]: ")), "links.md lacks {target}");
                let file = target.split('#').next().unwrap();
                assert!(root.join("docs").join(file).exists(), "{name:?} links to {target}");
            }
        }
    }
}
