//! Passes the version of quinn-proto that Cargo chose on to the adapter's table.

fn main() {
    let lock = std::fs::read_to_string("Cargo.lock").unwrap_or_default();
    let version = lock
        .split("name = \"quinn-proto\"\nversion = \"")
        .nth(1)
        .and_then(|rest| rest.split('"').next())
        .unwrap_or("unknown");
    println!("cargo:rustc-env=QUINN_PROTO_VERSION={version}");
    println!("cargo:rerun-if-changed=Cargo.lock");
}
