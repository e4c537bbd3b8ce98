//! The files in this folder are compiled into the binary, so a change to one is a change.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
