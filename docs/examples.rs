//! The pages that have Rust code, as documentation tests.

#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    start: "src/start.md",
    real: "src/real.md",
    audit: "src/audit.md",
    keys: "src/keys.md",
}
