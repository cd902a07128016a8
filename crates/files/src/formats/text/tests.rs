//! Text as people save it, and text that nobody should.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::codec::Contents;
use crate::element::{Element, Stored};
use crate::reading::{Answer, Columns, Numbers};

/// The reading that the command's flags stand for.
fn reading(flags: &str, numbers: Numbers) -> Reading {
    let mut reading = Reading { numbers, ..Reading::default() };
    for [flag, value] in flags.split_whitespace().collect::<Vec<_>>().as_chunks().0 {
        let answer = Some(if *value == "yes" { Answer::Yes } else { Answer::No });
        match *flag {
            "--delimiter" => reading.delimiter = value.replace("space", " ").parse().ok(),
            "--decimal" => reading.decimal = value.parse().ok(),
            "--header" => reading.header = answer,
            "--comments" => reading.comments = answer,
            "--multiline" => reading.multiline = answer,
            "--empty-rows" => reading.skip_empty_rows = true,
            "--skip-lines" => reading.skip_lines = value.parse().ok(),
            "--skip-columns" => reading.skip_columns = Columns::parse(value).ok(),
            _ => panic!("unknown flag {flag}"),
        }
    }
    reading
}

fn read_as(
    text: impl AsRef<[u8]>,
    flags: &str,
    numbers: Numbers,
) -> Result<(usize, Vec<f64>), String> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text.as_ref()).unwrap();
    let table = parse(&file, &reading(flags, numbers), &Options::new())
        .map_err(|error| error.to_string())?;
    let Contents::Dense(mut source) = table.contents else { panic!("text is dense") };
    let (mut bytes, mut entries) = (Vec::new(), Vec::new());
    source.read_to_end(&mut bytes).unwrap();
    match numbers {
        Numbers::Reals => f64::ELEMENT.decode(&bytes, &mut entries),
        Numbers::Integers => entries.extend(
            bytes.chunks(16).map(|x| (Element::WIDE_INTEGER.integer(x).unwrap() % 1000) as f64),
        ),
    }
    assert_eq!(entries.len(), table.shape[0] * table.shape[1]);
    Ok((table.shape[1], entries))
}

fn read(text: impl AsRef<[u8]>, flags: &str) -> Result<(usize, Vec<f64>), String> {
    read_as(text, flags, Numbers::Reals)
}

const CLEAN: &str = "1.5,-2.25,1234.5\n0.125,3.5,6e-3\n7.5,8.75,-9.5\n";

#[test]
fn saved_forms_give_the_clean_result() {
    let expected = Ok((3, vec![1.5, -2.25, 1234.5, 0.125, 3.5, 6e-3, 7.5, 8.75, -9.5]));
    let numbered = |names: [&str; 3], gap: &str| -> String {
        CLEAN
            .lines()
            .zip(names)
            .map(|(line, name)| format!("{name}{gap}{}\n", line.replace(',', gap)))
            .collect()
    };
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "   ").replace('\n', " \n  "),
        CLEAN.replace(',', ", "),
        CLEAN.replace(',', "|"),
        CLEAN.replace('\n', ",\n\n") + ",,,\n,,,\n",
        numbered(["cat", "\"a, \"\"b\"\"\nc\"", "5\" disk"], ","),
        format!("text,0,1,2\n{}", numbered(["a", "\"#b, c\"", "2024-01-05"], ",")),
        format!("a,b,c,note\n{}", CLEAN.replace('\n', ",\n").replace("-9.5,", "-9.5,see above")),
        CLEAN.replace('-', "−").replace("6e−", "6E-"),
        CLEAN.replace("1234.5", "\"1,234.5\""),
        european.replace("1234,5", "1.234,5"),
        european.replace(';', " "),
        european.replace(';', "\t"),
        format!("\"{}\"", european.trim().replace(';', "\",\"").replace('\n', "\"\n\"")),
        format!("sep=;\nGröße;b;c\n{european}"),
        format!("Results of run 5, 2024\n\nx 1,x 2,\"x, \"\"3\"\"\"\n{CLEAN}"),
        format!("Title,,\n# a, b, \"c\n{CLEAN}% end"),
        format!("0,1,2\n{CLEAN}"),
        format!("Title,\n,\nid,v\n7,\"[{}]\"", CLEAN.trim().replace('\n', "]\"\n7,\"[")),
        format!(",0,1,2\n{}", numbered(["0", "1", "2"], ",")),
        format!("\"\",\"V1\",\"V2\",\"V3\"\n{}", numbered(["\"a\"", "\"b\"", "\"c\""], ",")),
        format!("\"V1\" \"V2\" \"V3\"\n{}", numbered(["\"1\"", "\"2\"", "\"3\""], " ")),
    ];
    for text in
        texts.iter().flat_map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)))
    {
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
        };
        let forms: [Vec<u8>; 5] = [
            text.clone().into(),
            format!("\u{feff}{text}").into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
        ];
        forms.iter().for_each(|bytes| assert_eq!(read(bytes, ""), expected, "{text:?}"));
    }
    assert_eq!(read([b"Gr\xf6\xdfe,b,c\n", CLEAN.as_bytes()].concat(), ""), expected);
}

#[test]
fn plain_tables_need_no_flag() {
    assert_eq!(read("1,2,3\n4,5,6", ""), Ok((3, vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0])));
    assert_eq!(read("Run 5\n100,200,300\n400,500,600", "").map(|table| table.0), Ok(3));
    assert_eq!(read("100 200\n400 500", "").map(|table| table.0), Ok(2));
    assert_eq!(read("b\n1.5\n2", ""), Ok((1, vec![1.5, 2.0])));
    assert_eq!(read("1,5\n2\n-3,25", ""), Ok((1, vec![1.5, 2.0, -3.25])));
    assert_eq!(read("a,b\n1,5\n7,2", "").map(|table| table.0), Ok(2));
    assert_eq!(read("1, 0\n1, 0.5", ""), Ok((2, vec![1.0, 0.0, 1.0, 0.5])));
    for text in ["id,v\n7,1 0 3\n3,0 2 1", "id\tv\n7\t1 0 3\n3\t0 2 1"] {
        assert_eq!(read(text, ""), Ok((3, vec![1.0, 0.0, 3.0, 0.0, 2.0, 1.0])));
    }
    assert_eq!(read("True,FALSE,true", ""), Ok((3, vec![1.0, 0.0, 1.0])));
    assert_eq!(
        read_as("18446744069414584320,2.000e+00", "", Numbers::Integers),
        Ok((2, vec![320.0, 2.0]))
    );
    assert!(
        ["1.5", "1.23457E+11"].iter().all(|text| read_as(text, "", Numbers::Integers).is_err())
    );
}

/// Each message names the place and the flag, and that flag gives this width and first entry.
#[test]
fn ambiguity_stops_until_a_flag_settles_it() {
    let cases = [
        ("1,5\n7,2", "line 1", "--delimiter ,", 2, 1.0),
        ("1,5\n7,2", "line 1", "--decimal ,", 1, 1.5),
        ("1,234\t5\n7\t2,500", "line 1, column 1", "--decimal .", 2, 1234.0),
        ("1.234;5\n7;2.500", "line 1, column 1", "--decimal ,", 2, 1234.0),
        ("0,1,2\n9,4,7", "line 1", "--header yes", 3, 9.0),
        ("0,1,2\n9,4,7", "line 1", "--header no", 3, 0.0),
        ("0\n9.5\n4.5", "line 1", "--header yes", 1, 9.5),
        ("x,2020\n9.5,4.5", "line 1", "--header yes", 2, 9.5),
        ("1,0.5\n2,0.7\n3,0.1", "column 1", "--skip-columns 1", 1, 0.5),
        ("1,0.5\n2,0.7\n3,0.1", "column 1", "--skip-columns none", 2, 1.0),
        ("a,b,label\n5,3,1", "column 3", "--skip-columns 3", 2, 5.0),
        ("0.5,0.2,1\n0.7,0.3,0\n0.1,0.9,1", "column 3", "--skip-columns 3", 2, 0.5),
        ("a,b,c\n1.5,2.5,", "column 3", "--skip-columns 3", 2, 1.5),
        ("1.5,2.5\n,\n3.5,0.5", "line 2", "--empty-rows skip", 2, 1.5),
        (",\n1.5,2.5\n3.5,0.5", "line 1", "--empty-rows skip", 2, 1.5),
        ("a\n\n1.5\n0.5", "line 2", "--empty-rows skip", 1, 1.5),
        ("\"a\t1.5\t2.5\nb\"\t3.5\t0.5", "lines 1 to 2", "--multiline no", 2, 1.5),
        ("\"a\t1.5\t2.5\nb\"\t3.5\t0.5", "lines 1 to 2", "--multiline yes", 2, 3.5),
        ("text,0,1\na,7,3\nb,2,5", "line 1", "--header yes", 2, 7.0),
        ("2000,2005,2010\n0.1,0.3,0.2\n0.5,0.1,0.7", "line 1", "--header yes", 3, 0.1),
        ("4.5,5.0,5.5\n0.1,0.3,0.2\n0.5,0.1,0.7", "line 1", "--header no", 3, 4.5),
        (",400.5,401.5\n0,0.1,0.2\n1,0.3,0.4", "line 1", "--header yes", 2, 0.1),
        (",a,b\n#ai,9.5,8.5\nx,1.5,2.5", "line 2", "--comments no", 2, 9.5),
        (",a,b\n#ai,9.5,8.5\nx,1.5,2.5", "line 2", "--comments yes", 2, 1.5),
        ("3,2,0\n0.5,0.1,0.7", "line 1", "--header yes", 3, 0.5),
        ("3,2,0\n0.5,0.1,0.7\n0.2,0.4,0.9", "line 1", "--header no", 3, 3.0),
        ("0,1,0,1\n0.5,0.1,0.7,1.0\n0.2,0.4,0.9,2.0", "line 1", "--header yes", 4, 0.5),
        ("7\n0.5\n0.2", "line 1", "--header yes", 1, 0.5),
        ("5,6\n0.5,1e-3\n0.2,0.1", "line 1", "--header yes", 2, 0.5),
        ("id,name,a,b\n7,x,9.5,8.5\n3,y,1.5,2.5", "column 1", "--skip-columns 1", 2, 9.5),
        ("id,a,label\n7,9.5,1\n3,1.5,0", "column 3", "--skip-columns 1,3", 1, 9.5),
        ("2024 results\n1 5 3\n9 2 6\n4 4 4", "line 1", "--skip-lines 1", 3, 1.0),
    ];
    for (text, place, flag, width, first) in cases {
        let message = read(text, "").unwrap_err();
        assert!(message.contains(place) && message.contains(flag), "{text:?}: {message}");
        assert_eq!(
            read(text, flag).map(|(cols, entries)| (cols, entries[0])),
            Ok((width, first)),
            "{text:?}"
        );
    }
}

#[test]
fn columns_of_words_are_left_out_with_or_without_a_flag() {
    for (text, flag, width, first) in [
        ("cat,0.5,1.5\ndog,0.7,2.5", "--skip-columns 1", 2, 0.5),
        (",a,name,b\n0,9.5,x,8.5\n1,1.5,y,2.5", "--skip-columns 1,3", 2, 9.5),
        ("2024-01-05,9.5,x\n2024-01-06,1.5,y", "--skip-columns 1,3", 1, 9.5),
    ] {
        for flags in ["", flag] {
            assert_eq!(read(text, flags).map(|it| (it.0, it.1[0])), Ok((width, first)), "{text:?}");
        }
    }
    assert_eq!(read("a,b,c\n1.5,2.5,", "--skip-columns none"), Ok((2, vec![1.5, 2.5])));
}

#[test]
fn damage_is_refused_by_its_line() {
    let cases = [
        ("NA,NA\n1.5,2", "line 1"),
        ("1.5,2\n#N/A,3\n4,5", "line 2, column 1"),
        ("1.5,2\n#SPILL!,3\n4,5", "line 2, column 1"),
        ("1.5,2,3\r\n\r\n4,,5", "line 3, column 2"),
        ("1.5,2,3\n4,5\n6,7,8", "line 2 has 2"),
        ("1.5,2,\n4,5,6\n6,7,8", "line 1 has 2"),
        ("name,a,b\ncat,,\ndog,1.5,2.5", "line 2"),
        ("tag,a,b\nx,0.5,1.5\n#ai,,\ny,0.25,2.5", "line 3"),
        ("a,\\N\nb,\"[0.5, 1.5]\"", "line 1"),
        ("a\tb\tloc\n0.5\t1.5\t50.1, 8.2\n0.25\t2.5\t51.3, 9.4", "--skip-columns 3"),
        ("t\ty\te\n\"a\t1977\t[0.5, 1.5]\n12\"\t\t[2.5, 1.5]", "--multiline"),
        ("e\n\n", "line 2 is empty"),
        ("cat,,\ndog,1.5,2.5", "line 1"),
        ("\"[0.5, 1.5]\",\"a\"\n\"[0.5, 1.5]\",\"cut", "truncated"),
        ("1,oops\n2,\"[0.5, 1.5]\"", "line 1"),
        ("1\t[0.5, 1.5]\n2\t[0.5, 1.5]\n3\t[0.5]", "line 3"),
        ("1.5;2\n2,5;3", "line 2, column 1"),
        ("1.5,nan", "column 2"),
        ("1.5,1e999", "column 2"),
        ("12%\n1.5", "line 1"),
        ("1.5,2\nTotal,2", "line 2"),
        ("a,b\n", "no line of numbers"),
        ("1.5\0", "not text"),
        ("%%MatrixMarket matrix\n1 1 1", "Matrix Market"),
    ];
    for (text, place) in cases {
        assert!(
            read(text, "").is_err_and(|message| message.contains(place)),
            "{text:?}: {:?}",
            read(text, "")
        );
    }
}

#[test]
fn no_advice_drops_data() {
    let cases = [
        ("a,b,c\n1.5,NaN,2.5\n3.5,4.5,5.5", "line 2, column 2"),
        ("nan,1.5\n3.5,4.5", "line 1, column 1"),
        ("1.5,,2.5\n3.5,4.5,5.5", "line 1, column 2"),
        ("a,b,c\n1.5,2.5,\n3.5,4.5,5.5\n1.5,1.5,1.5", "column 3 is empty"),
        ("a,b,c\n1.5,2.5,\n3.5,4.5,\n1.5,1.5,1.5", "column 3 is empty"),
        ("a,b\n1.5,oops\n3.5,4.5", "line 2, column 2"),
        ("1.5,2.5\n3.5,4.5,5.5\n1.5,1.5,1.5", "line 1 has 2"),
        ("a,b\n1.5,12%\n2.5,15%", "no unit"),
        ("a,b\n1.5,$3.5\n2.5,$4", "no unit"),
        ("[[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]]", "JSON"),
        ("[\n  0.1,\n  0.2\n]", "JSON"),
        ("{\"id\": 1, \"v\": [0.1, 0.2, 0.3]}\n{\"id\": 2, \"v\": [0.4, 0.5, 0.6]}", "JSON"),
        ("1 1:0.5 3:0.25\n-1 2:0.5 3:1", "libsvm"),
        ("1 qid:3 7:1 # a\n0\n2 qid:3 2:0.5", "libsvm"),
        ("%MatrixMarket matrix coordinate real general\n3 3 1\n1 1 5", "Matrix Market"),
        ("\n %%matrixmarket MATRIX array real general\n1 1\n5", "Matrix Market"),
    ];
    for (text, cause) in cases {
        let message = read(text, "").unwrap_err();
        let advises = ["--skip", "--header"].iter().any(|flag| message.contains(flag));
        assert!(message.contains(cause) && !advises, "{text:?}: {message}");
    }
    for title in ["[m],[s]", "{\"run\": 4}", "% Matrix market prices"] {
        assert_eq!(
            read(format!("{title}\n1.5,2.5\n3.5,4.5"), "").map(|table| table.1.len()),
            Ok(4)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_text_panics(text in "([0-9]{1,4}|[-+,;.|\" \t\n\r#%e−é]|sep=|NA|\u{feff}){0,30}", flag in 0..5_usize) {
        let flags = ["", "--decimal ,", "--header yes", "--skip-columns last", "--delimiter space"][flag];
        for (cols, entries) in [Numbers::Reals, Numbers::Integers].into_iter().flat_map(|numbers| read_as(&text, flags, numbers)) {
            prop_assert!(cols > 0 && !entries.is_empty() && entries.iter().all(|x| x.is_finite()));
        }
    }

    /// A table in any style is read as it was written, or refused with a flag to pass.
    #[test]
    fn no_table_is_misread(
        (cols, digits) in (1..5_usize, 0..5_u32),
        numbers in proptest::collection::vec(-3000..30_000, 4..24),
        (gap, mark) in proptest::sample::select(&[(",", "."), (", ", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (" ", ",")][..]),
        head in proptest::sample::select(&["", "# note\n", "My data\n", "NAMES", "Run 7 of the study\n\nNAMES"][..]),
    ) {
        let values: Vec<f64> = numbers[..numbers.len() / cols * cols].iter().map(|&x| f64::from(x) / f64::from(10_i32.pow(digits))).collect();
        let line = |row: &[f64]| row.iter().map(|x| x.to_string().replace('.', mark)).collect::<Vec<_>>().join(gap) + "\n";
        let text = head.replace("NAMES", &(["a", "b", "c", "d"][..cols].join(gap) + "\n")) + &values.chunks(cols).map(line).collect::<String>();
        match read(&text, "") {
            Ok(table) => prop_assert_eq!(table, (cols, values), "{:?}", text),
            Err(message) => prop_assert!(message.contains("pass `--"), "{:?}: {}", text, message),
        }
    }
}
