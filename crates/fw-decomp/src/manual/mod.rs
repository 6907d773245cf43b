//! The manual and the examples. These modules hold no code, and the manual's plots are only in the
//! repository.

/// A page of the repository's `docs`. The first definition of a link wins, so `links.md` replaces the page's own.
macro_rules! page {
    ($name:ident, $summary:literal) => {
        #[doc = $summary]
        #[doc = include_str!("links.md")]
        #[doc = include_str!(concat!("pages/", stringify!($name), ".md"))]
        pub mod $name {}
    };
}

page!(methods, "Targets, methods, samplers, time and feasibility.");
page!(cover, "Delays, windows, switches and slots.");
page!(plans, "Re-planning, fewer connections, and nodes with several ports.");
page!(quotas, "Lotteries in which a node takes several partners.");
page!(matching, "One assignment: costs, capacities and the best few.");
page!(formats, "What is read and what is written.");
page!(paper, "The paper's figures beside ours.");
page!(hardware, "IBM accounts, spending, faults and routing.");
page!(algorithms, "How it works.");
page!(architecture, "Crates, traits and Rust versions.");
page!(benchmarks, "Lengths, times and peers.");
page!(command, "The `fw-decomp` command.");
page!(python, "The Python package.");

/// Whole programs. In a clone, `cargo run --release --example NAME` runs one.
pub mod examples {
    macro_rules! example {
        ($name:ident, $summary:literal) => {
            #[doc = $summary]
            #[doc = concat!("\n```\n", include_str!(concat!("examples/", stringify!($name), ".txt")), "```")]
            pub mod $name {}
        };
    }

    example!(energy_exchange, "A day's schedule between named sites, planned again at 10:00.");
    example!(optical_switch, "Covers for a circuit switch.");
    example!(fair_ranking, "A lottery over rankings.");
    example!(reviewers, "A lottery with quotas and groups.");
    example!(petgraph_links, "A cover of a petgraph graph.");
    example!(own_sampler, "A sampler of your own in E-FCFW.");
    example!(choose_sampler, "Samplers that are chosen at run time.");
    example!(maxcut, "QAOA on its own.");
    example!(ibm, "E-FCFW on IBM hardware.");
}
