//! Tells the shared source to leave out the command and the pictures.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(library_only)");
    println!("cargo::rustc-cfg=library_only");
}
