//! `cargo xtask header`: writes the C header from the source of `trapmat-c`.

use anyhow::{Error, Result};

use crate::shell;

const HEADER: &str = "crates/c/include/trapmat.h";

fn generated() -> Result<Vec<u8>> {
    let config =
        cbindgen::Config::from_file(shell::path("crates/c/cbindgen.toml")).map_err(Error::msg)?;
    let builder =
        cbindgen::Builder::new().with_config(config).with_src(shell::path("crates/c/src/lib.rs"));
    let mut text = Vec::new();
    builder.generate()?.write(&mut text);
    Ok(text)
}

pub fn run() -> Result<()> {
    Ok(std::fs::write(shell::path(HEADER), generated()?)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_header_is_that_of_the_source() {
        let stored = std::fs::read_to_string(shell::path(HEADER)).unwrap().replace("\r\n", "\n");
        assert!(stored.as_bytes() == generated().unwrap(), "run `cargo xtask header`");
    }
}
