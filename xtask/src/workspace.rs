//! What the workspace's manifests say.

use std::path::Path;

use anyhow::Result;
use serde::Deserialize;

use crate::shell;

/// The version of every published crate, which xtask has too.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The oldest Rust that the crates claim.
pub const OLDEST_RUST: &str = env!("CARGO_PKG_RUST_VERSION");

#[derive(Deserialize)]
struct Crate {
    name: String,
    /// The registries that it may go to. `None` allows any.
    publish: Option<Vec<String>>,
}

/// The names of the crates that a release of the workspace at `top` would publish.
pub fn published(top: &Path) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct Metadata {
        packages: Vec<Crate>,
    }

    let text = shell::output(shell::cargo().current_dir(top).args([
        "metadata",
        "--no-deps",
        "--format-version=1",
    ]))?;
    let Metadata { packages } = serde_json::from_str(&text)?;
    Ok(packages.into_iter().filter(|it| it.publish.is_none()).map(|it| it.name).collect())
}
