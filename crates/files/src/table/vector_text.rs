//! A whole vector in one string: a list of numbers, or the base64 of little-endian `f32`s.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_PAD_INDIFFERENT, URL_SAFE_PAD_INDIFFERENT};

use super::cell;
use super::column::NESTED;

/// What a string is, if it may be a vector.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Form {
    /// Numbers in brackets.
    List,
    /// Something in brackets that is more often no vector: booleans, one number, or a short tuple.
    Short,
    /// Three or more numbers with no brackets, some of them fractions.
    Loose,
    /// Other numbers with no brackets, which may as well be a telephone number or a point on a map.
    FewLoose,
    Base64,
    Unreadable(&'static str),
    /// Bytes or numbers in a form that is not read, which may or may not be a vector.
    Encoded,
}

/// The characters and the bytes of a long string that are enough to judge it.
const JUDGED: usize = 4096;

fn start(text: &str) -> &str {
    &text[..(0..=JUDGED.min(text.len())).rfind(|&i| text.is_char_boundary(i)).unwrap_or(0)]
}

fn is_entry(word: &str) -> bool {
    cell::is_number(word) || (cell::is_missing(word) && word.len() > 1)
}

/// What stands between the brackets of a list. They may be inside a call such as `array(…)`, and may
/// be doubled, as around a batch of one vector.
fn inside(text: &str) -> Option<&str> {
    let mut inside = match text.as_bytes() {
        [b'[', .., b']'] | [b'(', .., b')'] | [b'{', .., b'}'] => &text[1..text.len() - 1],
        _ => {
            let call = text.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '.');
            call.strip_prefix("([")?.strip_suffix(')')?.rsplit_once(']')?.0
        }
    };
    while let Some(inner) = inside.trim().strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
        inside = inner;
    }
    Some(inside)
}

/// The items of a list. An empty one between two commas is kept, to be refused.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let items = list.split([',', ';', '|']);
    let items =
        items.flat_map(|item| item.split_whitespace().chain(item.trim().is_empty().then_some("")));
    // NumPy 2 prints the items of a list as `np.float32(0.5)`.
    items.map(|word| {
        let call = word.strip_prefix("np.").or_else(|| word.strip_prefix("tensor"));
        call.and_then(|call| call.split_once('(')?.1.strip_suffix(')')).unwrap_or(word)
    })
}

/// Whether one kind of character separates the items. With two, a comma may be a decimal mark, or a
/// semicolon may end a row of a matrix.
fn has_one_separator(list: &str) -> bool {
    let marks = [',', ';', '|'].into_iter().filter(|&mark| list.contains(mark)).count();
    marks == 0 || (marks == 1 && list.split([',', ';', '|']).all(|item| !item.trim().contains(' ')))
}

/// The words of a list, with or without brackets, or else why it has none.
pub fn words(text: &str) -> Result<impl Iterator<Item = &str>, &'static str> {
    let list = inside(text).unwrap_or(text);
    if list.contains("...") || list.contains('…') {
        Err(
            "was cut short with `...` when it was printed, so its numbers are lost; save the column \
             again after .map(lambda v: v.tolist()), or as .parquet",
        )
    } else if list.contains('[') && inside(text).is_some() {
        Err(NESTED)
    } else if (list.contains([';', '|']) || inside(text).is_none()) && !has_one_separator(list) {
        Err("holds no list of numbers with one kind of separator")
    } else {
        Ok(items(list))
    }
}

/// The form of a string that is trimmed, and is not one number.
pub fn form(text: &str) -> Option<Form> {
    if let Some(list) = inside(text) {
        let first = items(start(list)).next().unwrap_or_default();
        if list.contains('[') {
            let first =
                items(start(list).trim_start_matches(['[', ' '])).next().unwrap_or_default();
            if list.contains(']')
                && !text.starts_with(['(', '{'])
                && is_entry(first.trim_end_matches(']'))
                && text[1..].trim_start().starts_with(|c: char| c == '[' || c.is_alphabetic())
            {
                return Some(Form::Unreadable(NESTED));
            }
        } else if is_entry(first) {
            let has_words = || items(start(list)).take(3).any(|word| !is_entry(word));
            let is_mask = ["true", "false"].iter().any(|word| first.eq_ignore_ascii_case(word));
            // Round brackets are common in prose, around a year or a page.
            if text.starts_with('(') && (has_words() || items(start(list)).nth(1).is_none()) {
                return None;
            }
            let most = if text.starts_with('(') { 3 } else { 1 };
            let is_short = is_mask || items(start(list)).nth(most).is_none();
            return Some(if is_short { Form::Short } else { Form::List });
        }
    }
    // pandas prints a bin as `(0.5, 1.5]`.
    let is_interval = matches!(text.as_bytes(), [b'(', .., b']'] | [b'[', .., b')']);
    let has_brackets = text.starts_with(['[', '(', '{']) || start(text).contains("Vector(");
    if has_brackets && !is_interval && is_mostly_numbers(start(text)) {
        return Some(Form::Unreadable(
            "holds numbers that are no plain list such as [0.5, 1.5]; save the vectors dense, as such lists",
        ));
    }
    let is_bytes = (text.starts_with("b'") && text.len() > 16) || text.starts_with("\\x");
    if is_bytes || is_other_list(text) {
        return Some(Form::Encoded);
    }
    loose_form(text).or_else(|| base64_form(text))
}

/// Whether it is a list of fractions in a spelling that is not read, such as R's `c(0.5, 1.5, 2.5)`.
fn is_other_list(text: &str) -> bool {
    let call = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '.');
    let is_fraction = |it: &&[u8]| matches!(it, [b'0'..=b'9', b'.', b'0'..=b'9']);
    call.starts_with(['[', '(', '{'])
        && call.ends_with([']', ')', '}'])
        && start(call).as_bytes().windows(3).filter(is_fraction).count() >= 3
}

fn is_mostly_numbers(text: &str) -> bool {
    let words = text.split(|c: char| c.is_whitespace() || ",;:/[](){}\"'".contains(c));
    let (mut all, mut numbers, mut fractions) = (0, 0, 0);
    for word in words.filter(|word| !word.is_empty()) {
        let is_number = cell::is_number(word);
        (all, numbers) = (all + 1, numbers + usize::from(is_number));
        fractions += usize::from(is_number && word.contains('.'));
    }
    numbers >= 2 && fractions > 0 && 3 * numbers > 2 * all
}

fn loose_form(text: &str) -> Option<Form> {
    let head = start(text);
    let whole =
        if head.len() < text.len() { head.rsplit_once([',', ';', '|', ' '])?.0 } else { head };
    let whole = whole.trim_end_matches([',', ';', '|']);
    let count = items(whole).try_fold(0, |count, word| is_entry(word).then_some(count + 1));
    let Some(count) = count.filter(|_| has_one_separator(whole)) else {
        // The text may be the pairs of libsvm, or numbers with decimal commas.
        let is_many = head.starts_with(|c: char| c == '-' || c.is_ascii_digit())
            && items(head).nth(2).is_some()
            && is_mostly_numbers(head);
        return is_many.then_some(Form::Encoded);
    };
    match count {
        3.. if whole.contains('.') => Some(Form::Loose),
        2.. => Some(Form::FewLoose),
        _ => None,
    }
}

/// The bytes that a string stands for, if it is base64.
pub fn decoded(text: &str) -> Option<Vec<u8>> {
    let engine =
        if text.contains(['-', '_']) { URL_SAFE_PAD_INDIFFERENT } else { STANDARD_PAD_INDIFFERENT };
    engine.decode(text).ok()
}

fn base64_form(text: &str) -> Option<Form> {
    if text.len() < 8 {
        return None;
    }
    // Hexadecimal is valid base64 too. It is a hash, unless its own bytes look like floats.
    if text.bytes().all(|byte| byte.is_ascii_hexdigit()) && !text.contains("AAAA") {
        let pairs =
            (0..start(text).len() / 2).flat_map(|i| u8::from_str_radix(&text[2 * i..][..2], 16));
        let is_floats =
            text.len() >= 24 && float_size(&Vec::from_iter(pairs), text.len() / 2).is_some();
        return is_floats.then_some(Form::Encoded);
    }
    // Genes and long slugs are valid base64 too, but have letters of one case.
    let head = start(text);
    let is_gene = head.bytes().all(|byte| byte.is_ascii_uppercase()) && head.contains(|c| c != 'A');
    if is_gene || !head.contains(char::is_uppercase) {
        return None;
    }
    if let Some((line, _)) = head.split_once(['\r', '\n']) {
        return decoded(line).filter(|_| line.len() >= 64).map(|_| Form::Encoded);
    }
    let bytes = decoded(head)?;
    let whole = text.trim_end_matches('=').len() * 3 / 4;
    match float_size(&bytes, whole) {
        Some(4) if text.len() >= 12 || text.ends_with('=') => Some(Form::Base64),
        Some(8) => Some(Form::Unreadable(
            "holds base64 that seems to be of 64-bit floats, and only that of 32-bit floats is read",
        )),
        _ => (text.len() >= 64).then_some(Form::Encoded),
    }
}

/// 4 or 8, if a string of `len` bytes that starts with `bytes` looks like little-endian floats of that
/// size. The entries of a vector have similar sizes, and other bytes read as floats do not.
pub fn float_size(bytes: &[u8], len: usize) -> Option<usize> {
    let is_vector = |entries: Vec<f64>| {
        let mut sizes: Vec<_> = entries.iter().map(|x| x.abs()).filter(|&x| x != 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        let Some(&middle) = sizes.get(sizes.len() / 2) else { return true };
        let near = sizes.iter().filter(|&&size| (1e-5..1e3).contains(&(size / middle))).count();
        // A few bytes have similar sizes by chance, so they must have usual ones too.
        let usual = if sizes.len() < 16 { 1e-6..1e6 } else { 1e-30..1e30 };
        usual.contains(&middle) && 20 * near >= 19 * sizes.len()
    };
    let bytes = &bytes[..bytes.len().min(JUDGED)];
    if bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) {
        return None;
    }
    let singles = bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it).into());
    let doubles = bytes.as_chunks().0.iter().map(|&it| f64::from_le_bytes(it));
    // Doubles with few digits are also singles, of which every other one is zero.
    let pairs = bytes.as_chunks::<8>().0;
    let has_short_doubles = pairs.iter().all(|pair| pair[..4] == [0; 4])
        && pairs.iter().filter(|pair| **pair != [0; 8]).count() > 2;
    if len.is_multiple_of(4) && !has_short_doubles && is_vector(singles.collect()) {
        Some(4)
    } else {
        (len.is_multiple_of(8) && is_vector(doubles.collect())).then_some(8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn base64<const N: usize>(entries: impl Iterator<Item = [u8; N]>) -> String {
        STANDARD_PAD_INDIFFERENT.encode(entries.flatten().collect::<Vec<_>>())
    }

    #[test]
    fn lists_have_their_words_in_every_spelling() {
        for text in [
            "[0.5, 1.5, -2]",
            "[ 0.5  1.5\n -2 ]",
            "[[0.5, 1.5, -2]]",
            "(0.5, 1.5, -2)",
            "{0.5,1.5,-2}",
            "0.5 1.5 -2",
            "0.5;1.5;-2",
            "array([0.5, 1.5, -2], dtype=float32)",
            "tensor([[0.5, 1.5, -2]], device='cuda:0')",
            "[np.float32(0.5), np.float32(1.5), np.float32(-2)]",
        ] {
            assert!(matches!(form(text), Some(Form::List | Form::Loose | Form::Short)), "{text}");
            assert_eq!(words(text).unwrap().collect::<Vec<_>>(), ["0.5", "1.5", "-2"]);
        }
    }

    #[test]
    fn other_vectors_are_unreadable_and_prose_is_neither() {
        for text in [
            "[[0.5, 1.5], [2.5, 3.5]]",
            "[0.5, 1.5, 2.",
            "['0.5', '1.5']",
            "{1:0.5,3:0.25}/5",
            "(4,[0,2],[1.0,2.5])",
            "SparseVector(4, {1: 1.0, 3: 5.5})",
            r#"{"values": [0.5, 1.5, 2.5]}"#,
        ] {
            assert!(matches!(form(text), Some(Form::Unreadable(_))), "{text}");
        }
        for text in [
            "[3] cited",
            "[1] Smith et al. [a]",
            "(0.5, 1.5]",
            "GATTACAGATTACAGATTACAGATTACAGATTACAGATTACAGATTACAGATTACAGATTACAGATTACAGA",
            "(2019)",
            "(3 of 4)",
            r#"{"page": 1, "score": 0.5}"#,
            "2024-01-05 12:30:00.5",
            "internationalization",
            "d41d8cd98f00b204e9800998ecf8427e",
            "550e8400-e29b-41d4-a716-446655440000",
        ] {
            assert_eq!(form(text), None, "{text}");
        }
    }

    #[test]
    fn unknown_spellings_raise_a_doubt() {
        for text in [
            "c(0.5, 1.5, 2.5)",
            "Float32[0.5, 1.5, 2.5]",
            "[Decimal('0.5'), Decimal('1.5'), Decimal('2.5')]",
            r#"{"a": 0.5, "b": 1.5, "c": 2.5}"#,
            "b'AAAAPwAAwD8AAADA'",
            "0000003f0000c03f000000c0",
        ] {
            assert_eq!(form(text), Some(Form::Encoded), "{text}");
        }
        assert_eq!(["[1990]", "(50.1, 8.2)"].map(form), [Some(Form::Short); 2]);
    }

    #[test]
    fn base64_is_taken_only_for_singles() {
        for (len, scale) in [(4, 1.0), (3, 100.0), (384, 0.05), (3000, 1e-20), (64, 1e12)] {
            let entries = || (1..=len).map(|i| scale * f64::from(i * i).sin());
            let singles = base64(entries().map(|x| (x as f32).to_le_bytes()));
            assert_eq!(form(&singles), Some(Form::Base64), "{len}");
            let doubles = base64(entries().map(f64::to_le_bytes));
            assert!(matches!(form(&doubles), Some(Form::Unreadable(_))), "{len}");
        }
        let short = base64([0.5, 1.5, 2.5, 3.5].into_iter().map(f64::to_le_bytes));
        assert!(matches!(form(&short), Some(Form::Unreadable(_))));
        let halves = (1..400).map(|i| half::f16::from_f64(f64::from(i * i).sin().powi(3)));
        assert_eq!(form(&base64(halves.skip(1).map(half::f16::to_le_bytes))), Some(Form::Encoded));
    }
}
