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
    "rotation": "ecd76a57",
    "orthogonal-kac": "8e341331",
    "gaussian": "0102f017",
    "goe": "1a41a19f",
    "singular-values": "22607afc",
    "eigenvalues": "8e72275e",
    "tiled-gaussian": "345d8a25",
    "lpn-gf2": "9bd30b1c",
    "lpn-gf256": "60ce898b",
    "lpn-gf4096": "ed48fac4",
    "lpn-babybear": "c51f8daa",
    "lpn-prime64": "ecf2be35",
    "goppa-gf2": "617e44e4",
    "goppa-babybear": "891f6339",
    "quasi-cyclic-babybear": "500fcf1f",
    "quasi-cyclic-goldilocks": "66f15aaa",
    "toeplitz-lpn-gf2": "e5748fb5",
    "toeplitz-lpn-mersenne31": "85eb5faa",
    "toeplitz-lpn-dense": "95b5a97d",
    "goppa-gf4": "15f04a05",
    "goppa-gf256": "fd5e3630",
    "quasi-cyclic-mersenne31": "2901bac0",
    "rotation-woven": "8b21d281",
    "gaussian-woven": "c722182d",
    "tiled-gaussian-woven": "57758018",
    "goppa-gf3": "d761f6ad",
    "goppa-mersenne31": "da1ea67a",
    "goppa-gf65536": "d2ff8f11",
    "goppa-gf8": "30fc365d",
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
