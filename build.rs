//! The files in `words/` are compiled into the binary, so a change there is a change.

fn main() {
    println!("cargo::rerun-if-changed=words");
}
