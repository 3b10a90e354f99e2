//! Turns a file as an editor saved it into UTF-8 with LF line ends.

use std::borrow::Cow;

use encoding_rs::{UTF_8, WINDOWS_1252};

/// What DOS put at the end of a text file.
const CONTROL_Z: char = '\u{1a}';

/// How the characters of a text stand to the bytes of its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Unicode,
    /// The file is not Unicode, and nothing tells which code page it is in. Each byte has become the character that it
    /// is in Windows-1252, which is right for most files and can be undone for all.
    Legacy,
}

impl Encoding {
    /// The bytes that a program means by a piece of its text: UTF-8, or else those that were saved.
    pub fn bytes(self, text: &str) -> Cow<'_, [u8]> {
        match self {
            Self::Unicode => Cow::Borrowed(text.as_bytes()),
            Self::Legacy => WINDOWS_1252.encode(text).0,
        }
    }
}

pub fn decode(bytes: &[u8]) -> (Cow<'_, str>, Encoding) {
    let (text, encoding) = characters(bytes);
    let text = match with_line_feeds(text) {
        Cow::Borrowed(text) => Cow::Borrowed(program(text)),
        Cow::Owned(text) => Cow::Owned(program(&text).to_owned()),
    };
    (text, encoding)
}

fn characters(bytes: &[u8]) -> (Cow<'_, str>, Encoding) {
    let unicode = match (bytes, encoding_rs::Encoding::for_bom(bytes)) {
        ([0xff, 0xfe, 0, 0, rest @ ..], _) => utf32(rest, u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, rest @ ..], _) => utf32(rest, u32::from_be_bytes),
        (_, Some((utf16, mark))) if utf16 != UTF_8 => utf16.decode_without_bom_handling(&bytes[mark..]).0,
        (_, marked) => {
            let bytes = &bytes[marked.map_or(0, |(_, mark)| mark)..];
            match UTF_8.decode_without_bom_handling_and_without_replacement(bytes) {
                Some(text) => text,
                None => return (WINDOWS_1252.decode_without_bom_handling(bytes).0, Encoding::Legacy),
            }
        }
    };
    (unicode, Encoding::Unicode)
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let character = |unit: &[u8]| char::from_u32(number(unit.try_into().ok()?));
    bytes.chunks(4).map(|unit| character(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn with_line_feeds(text: Cow<'_, str>) -> Cow<'_, str> {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        text
    } else if text.contains('\n') {
        Cow::Owned(text.replace("\r\n", "\n"))
    } else {
        Cow::Owned(text.replace('\r', "\n"))
    }
}

/// `text` without a script's first line, whose end stays so that lines keep their numbers, and without a last Ctrl-Z.
fn program(text: &str) -> &str {
    let start = if text.starts_with("#!/") { text.find('\n').unwrap_or(text.len()) } else { 0 };
    text[start..].trim_end_matches(CONTROL_Z)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn a_lone_cr_ends_a_line_only_without_lf() {
        assert_eq!(decode(b"a\rb\r").0, "a\nb\n");
        assert_eq!(decode(b"a\rb\r\nc").0, "a\rb\nc");
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf32 = [&b"\xff\xfe\0\0\xe9\0\0\0"[..], b"\0\0\xfe\xff\0\0\0\xe9"];
        let others = [&b"\xc3\xa9"[..], b"\xef\xbb\xbf\xc3\xa9", b"\xff\xfe\xe9\0", b"\xfe\xff\0\xe9", b"\xe9"];
        for bytes in utf32.into_iter().chain(others) {
            assert_eq!(decode(bytes).0, "\u{e9}");
        }
    }

    #[test]
    fn every_byte_of_a_legacy_file_can_be_had_back() {
        let bytes: Vec<u8> = (b' '..=u8::MAX).collect();
        let (text, encoding) = decode(&bytes);
        assert_eq!(encoding.bytes(&text), bytes);
    }

    #[test]
    fn only_the_first_line_makes_a_script_and_only_the_last_byte_ends_a_file() {
        assert_eq!(decode(b"#!/bin/decafc\r\na\r\n\x1a").0, "\na\n");
        assert_eq!(decode(b"#!/bin/decafc").0, "");
        for kept in ["#!a\n", " #!/a\n", "\n#!/a\n", "\x1aa"] {
            assert_eq!(decode(kept.as_bytes()).0, kept);
        }
    }
}
