//! Keys keep every spec, and damaged ones are refused by name.

use trapmat::{Error, Key, KeyError, RealSpec, Walk};

#[test]
fn every_real_spec_survives_its_file() {
    // These decimals need all 17 digits, and a correctly rounded parser.
    let values = [0.1 + 0.2, 2.225_073_858_507_201e-300, 1.0 / 3.0];
    let specs = [
        RealSpec::rotation(1, 1, 0),
        RealSpec::orthogonal(1 << 28, 5, u64::MAX),
        RealSpec::gaussian(30, 500, 2).and_then(|spec| spec.with_scale(1.0 / 30_f64.sqrt())),
        RealSpec::goe(100, 3).map(|spec| spec.with_walk(Walk::Kac)),
        RealSpec::gaussian(200, 1 << 20, 3).map(|spec| spec.with_walk(Walk::Woven)),
        RealSpec::singular_values(3, 70, &values, 4),
        RealSpec::eigenvalues(&values, 5),
    ];
    for key in specs.map(|spec| Key::from(spec.unwrap())) {
        assert_eq!(Key::from_json(&key.to_json()).unwrap(), key);
        assert_eq!(Key::from_json(&format!("\u{feff}{}", key.to_json())).unwrap(), key);
    }
}

fn sample() -> String {
    Key::from(RealSpec::gaussian(30, 500, 0xabcdef).unwrap()).to_json()
}

#[test]
fn damage_is_named() {
    for (old, new, expected) in [
        (r#""format": 1"#, r#""format": 2, "other": 0"#, "format 2"),
        (r#""format": 1"#, r#""format": 1, "extra": 0"#, "unknown field `extra`"),
        (r#""real""#, r#""complex""#, "unknown family \"complex\""),
        (r#""gaussian""#, r#""cauchy""#, "unknown variant `cauchy`"),
        (r#""rows": 30"#, r#""rows": 30, "rows": 31"#, "duplicate field `rows`"),
        (r#""rows": 30"#, r#""rows": 30, "colour": 1"#, "unknown field `colour`"),
        (r#""rows": 30,"#, "", "missing field `rows`"),
        (r#""rows": 30"#, r#""rows": 0"#, "rows is 0"),
        (r#""rows": 30"#, r#""rows": 64"#, "an exact matrix has under 64 dimensions"),
        (r#""cols": 500"#, r#""cols": 999999999999"#, "columns is 999999999999"),
        (r#""scale": 1.0"#, r#""scale": -1.0"#, "invalid scale"),
        (r#""scale": 1.0"#, r#""scale": 1.0, "sign": 1"#, "invalid sign"),
        (r#""scale": 1.0"#, r#""scale": 1.0, "values": [1]"#, "values is 1, expected 0"),
        (r#""passes": "#, r#""passes": 1000"#, "invalid passes"),
        (r#""passes": "#, r#""depth": 1, "passes": "#, "unknown field `depth`"),
        (r#""block": "#, r#""block": 1"#, "invalid block"),
        (r#""exact""#, r#""exact", "steps": 1"#, "unknown field `steps`"),
        ("efcdab", "efcda", "64 hex digits"),
    ] {
        let text = sample().replace(old, new);
        let message = Key::from_json(&text).expect_err(new).to_string();
        assert!(message.contains(expected) && !message.contains("efcda"), "{message}");
    }
}

#[test]
fn a_woven_plan_that_does_not_fit_is_refused() {
    let sample =
        Key::from(RealSpec::rotation(1032, 1032, 1).unwrap().with_walk(Walk::Woven)).to_json();
    for (old, new, expected) in [
        (r#""levels": 0"#, r#""levels": 1"#, "a multiple of 16"),
        (r#""levels": 0"#, r#""levels": 4294967295"#, "leaves of 128"),
        ("1032", "127", "leaves of 128"),
        ("1032", "131073", "leaves of 128"),
        (r#""passes": "#, r#""passes": 10"#, "expected 4 to 24"),
        (r#""passes": "#, r#""block": 1, "passes": "#, "unknown field `block`"),
    ] {
        let message = Key::from_json(&sample.replace(old, new)).expect_err(new).to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn every_truncation_is_refused() {
    let text = sample();
    for end in 0..text.trim_end().len() {
        assert!(matches!(Key::from_json(&text[..end]), Err(KeyError::Damaged(_))));
    }
}

#[test]
fn a_tiny_key_cannot_take_huge_memory() {
    let text = sample().replace(r#""exact""#, r#""kac", "steps": 18446744073709551615"#);
    let Ok(Key::Real(spec)) = Key::from_json(&text) else { panic!("the key is valid") };
    assert_eq!(spec.memory::<f32>(), u64::MAX);
    assert!(matches!(spec.build::<f32>(), Err(Error::Memory { .. })));
}
