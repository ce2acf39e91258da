//! Reads text files, however they were saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads and decodes a file of at most `max_megabytes`. The path `-` is standard input.
pub fn read(path: &Path, max_megabytes: u64) -> Result<String, String> {
    let limit = max_megabytes << 20;
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(unreadable)?)
    };
    let mut bytes = Vec::new();
    source
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > limit {
        return Err(format!(
            "the file is larger than the limit of {max_megabytes} MB"
        ));
    }
    decode(&bytes)
}

pub fn unreadable(error: io::Error) -> String {
    format!("cannot read the file: {error}")
}

/// Decodes UTF-8, UTF-16 or a legacy code page into text with Unix line ends.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [_, 0, ..]) => UTF_16LE,
        (None, [0, ..]) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // Code pages agree on ASCII, so a wrong guess can change a comment but never a number.
        _ => WINDOWS_1252,
    };
    let (text, _) = encoding.decode_with_bom_removal(bytes);
    if text.contains('\0') {
        return Err("this is not a UTF-8 or UTF-16 text file; save it as plain text or CSV".into());
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Undoes what word processors and PDF viewers do to minus signs, digits and spaces.
pub fn plain(text: &str) -> String {
    let characters = text.chars().filter_map(|c| match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}' => None,
        '\r' => Some('\n'),
        '−' | '–' | '‐' | '‑' => Some('-'),
        // The full-width forms that East Asian keyboards type.
        '！'..='～' => char::from_u32(u32::from(c) - 0xfee0),
        '\n' | '\t' => Some(c),
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c),
    });
    characters.collect()
}

/// Turns typographic quotes into those of a keyboard.
pub fn straight_quotes(text: &str) -> String {
    text.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'")
}

/// Strips spaces and one pair of quotes.
pub fn unquoted(text: &str) -> &str {
    let text = text.trim();
    const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
    let inside = text
        .strip_prefix(QUOTES)
        .and_then(|rest| rest.strip_suffix(QUOTES));
    inside.unwrap_or(text).trim()
}
