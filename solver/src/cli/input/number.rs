//! Numbers as people type them: `7.5`, `"1e3"`, `10M`, `1_000`, `1.5d0`.

use selfforce::Decimal;

use super::text::unquoted;

const MAX_LENGTH: usize = 500;
const MAX_EXPONENT: i64 = 300;

/// Reads one exact number. A trailing M, the unit of length, is dropped.
pub fn decimal(text: &str) -> Result<Decimal, String> {
    let text = unquoted(text);
    if text.is_empty() {
        return Err("a number is missing".into());
    }
    if text.len() > MAX_LENGTH {
        return Err(format!(
            "`{text:.20}…` is longer than {MAX_LENGTH} characters"
        ));
    }
    let bare = text.strip_suffix(['M', 'm']).unwrap_or(text).trim_end();
    // Fortran writes its exponents with a d.
    let standard = bare.replace('_', "").replace(['d', 'D'], "e");
    match standard.parse::<Decimal>() {
        Ok(number) if number.exponent().unwrap_or(0).abs() <= MAX_EXPONENT => Ok(number),
        Ok(_) => Err(format!(
            "`{text:.40}` has an exponent beyond ±{MAX_EXPONENT}"
        )),
        Err(_) if starts_like_number(text) && text.contains(',') => Err(ambiguous_comma(text)),
        Err(_) => Err(format!("`{text:.40}` is not a finite decimal number")),
    }
}

/// Reads a count, such as `12`, `12.0` or `1e5`.
pub fn whole(text: &str) -> Result<u32, String> {
    let number = decimal(text)?;
    let in_plain_digits = number.to_string().parse().ok();
    // `1M` is more likely a million than a length.
    in_plain_digits
        .filter(|_| !text.contains(['M', 'm']))
        .ok_or_else(|| {
            format!(
                "`{:.40}` is not a whole number from 0 to {}",
                text.trim(),
                u32::MAX
            )
        })
}

/// Whether the writer meant a number here, be it well formed or not.
pub fn starts_like_number(text: &str) -> bool {
    let unsigned = unquoted(text).trim_start_matches(['+', '-']);
    let digits = unsigned.strip_prefix(['.', ',']).unwrap_or(unsigned);
    digits.starts_with(|c: char| c.is_ascii_digit())
        || ["nan", "inf", "infinity", "isco"]
            .iter()
            .any(|word| unsigned.eq_ignore_ascii_case(word))
}

/// Whether the text is two runs of digits around one comma, such as `7,5`.
pub fn may_have_decimal_comma(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    let unsigned = unquoted(text)
        .trim_start_matches(['+', '-'])
        .trim_end_matches(['M', 'm']);
    unsigned
        .split_once(',')
        .is_some_and(|(whole, rest)| is_digits(whole) && is_digits(rest))
}

pub fn ambiguous_comma(text: &str) -> String {
    format!(
        "`{:.40}` seems to have a decimal comma or a thousands separator; write a decimal \
         point and no separators, as in 1234.5",
        text.trim()
    )
}

/// A remark on a valid list such as `7,5` or `[0,5, 0,9]`, where a decimal comma is more likely.
pub fn doubt_about(list: &str) -> Option<String> {
    let parts = list
        .split(['[', ']', ' ', '\t', '\n'])
        .map(|part| part.trim_matches(','));
    let unlikely = parts
        .filter(|part| may_have_decimal_comma(part))
        .find(|part| {
            let (first, second) = part
                .trim_start_matches('-')
                .split_once(',')
                .unwrap_or_default();
            first == "0" || decimal(second).ok() < decimal(first).ok()
        })?;
    Some(format!(
        "`{unlikely:.40}` is read as two values; decimals take a point"
    ))
}
