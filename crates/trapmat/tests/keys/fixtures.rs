//! Keys of format 1, with a hash of their products. Neither may ever change.

use sha2::{Digest, Sha256};
use trapmat::{Backend, Key, Layout, Operator, Options, Word};

use crate::{Visitor, vectors, visit};

macro_rules! fixtures {
    ($($name:literal: $hash:literal,)*) => {
        [$(($name, include_str!(concat!("format-1/", $name, ".json")), $hash)),*]
    };
}

pub const FIXTURES: &[(&str, &str, &str)] = &fixtures! {
    "rotation": "00000000",
    "orthogonal-kac": "00000000",
    "gaussian": "00000000",
    "goe": "00000000",
    "singular-values": "00000000",
    "eigenvalues": "00000000",
    "lpn-gf2": "00000000",
    "lpn-gf256": "00000000",
    "lpn-gf4096": "00000000",
    "lpn-babybear": "00000000",
    "lpn-prime64": "00000000",
    "goppa-gf2": "00000000",
    "goppa-babybear": "00000000",
    "quasi-cyclic-babybear": "00000000",
    "quasi-cyclic-goldilocks": "00000000",
};

impl Visitor for Sha256 {
    /// One vector and a batch, in each direction.
    fn visit<W: Word, L: Layout<W>>(&mut self, m: &dyn Operator<W, L>, word: &dyn Fn(u64) -> W) {
        for count in [1, 17] {
            let forward = m.apply_batch(&vectors::<W, L>(count, m.cols(), word));
            let back = m.apply_transpose_batch(&vectors::<W, L>(count, m.rows(), word));
            self.update(format!("{:?}{:?}", forward.unwrap(), back.unwrap()));
        }
    }
}

#[test]
fn stored_keys_give_the_same_products_on_every_backend() {
    for backend in Backend::available() {
        println!("backend {backend}");
        let hash = |(_, text, _): &(&str, &str, &str)| {
            let mut hash = Sha256::new();
            visit(&Key::from_json(text).unwrap(), &Options::new().with_backend(backend), &mut hash)
                .unwrap();
            format!("{:x}", hash.finalize())[..8].to_owned()
        };
        let expected: Vec<_> = FIXTURES.iter().map(|fixture| fixture.2).collect();
        assert_eq!(FIXTURES.iter().map(hash).collect::<Vec<_>>(), expected, "{backend}");
    }
}

#[test]
fn stored_keys_are_written_back_whole() {
    let json = |text: &str| text.parse::<serde_json::Value>().unwrap();
    for (name, text, _) in FIXTURES {
        assert_eq!(json(&Key::from_json(text).unwrap().to_json()), json(text), "{name}");
    }
}
