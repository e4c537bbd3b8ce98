//! Benchmarks, each beside a peer in the same run.
//!
//! `cargo bench` runs them all, and `cargo bench -- NAME` one group. `growth` has no peer: it
//! holds basement against itself, at a tenth of the size.

mod adm;
mod agents;
mod cluster;
mod eel;
mod forth;
mod growth;
mod images;
mod measure;
mod mesh;

const GROUPS: &[(&str, fn())] = &[
    ("forth", forth::run),
    ("agents", agents::run),
    ("mesh", mesh::run),
    ("images", images::run),
    ("cluster", cluster::run),
    ("adm", adm::run),
    ("eel", eel::run),
    ("growth", growth::run),
];

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|name| !name.starts_with('-'))
        .collect();
    for (name, run) in GROUPS {
        if wanted.is_empty()
            || wanted
                .iter()
                .any(|wanted| wanted.split(':').next() == Some(name))
        {
            println!("\n== {name}");
            run();
        }
    }
}
