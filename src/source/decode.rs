//! Turns a file as an editor saved it into UTF-8 with LF line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};

pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, bom_length)) => encoding.decode_without_bom_handling(&bytes[bom_length..]).0,
        // Only comments may hold more than ASCII, so any one-byte code page gives the same program.
        None => str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed),
    };
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        text
    } else if text.contains('\n') {
        Cow::Owned(text.replace("\r\n", "\n"))
    } else {
        Cow::Owned(text.replace('\r', "\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn a_lone_cr_ends_a_line_only_without_lf() {
        assert_eq!(decode(b"a\rb\r"), "a\nb\n");
        assert_eq!(decode(b"a\rb\r\nc"), "a\rb\nc");
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        for bytes in [&b"\xc3\xa9"[..], b"\xef\xbb\xbf\xc3\xa9", b"\xff\xfe\xe9\0", b"\xfe\xff\0\xe9", b"\xe9"] {
            assert_eq!(decode(bytes), "\u{e9}");
        }
    }
}
