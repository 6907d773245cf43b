//! From bytes to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Advice, Error, Note, advised, invalid};

/// Decodes text by its byte-order mark, or else by `label`, or else by inspection, and ends every
/// line with `\n`. The second value is a note for the user if the encoding had to be guessed.
///
/// # Errors
/// For an unknown label, or bytes that are not valid in their encoding.
pub fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<Note>), Error> {
    let mut note = None;
    let zeros_at =
        |parity| bytes.iter().take(400).skip(parity).step_by(2).filter(|&&b| b == 0).count();
    let many = bytes.len().min(400) / 8;
    let encoding = match (Encoding::for_bom(bytes), label) {
        (Some((encoding, _)), _) => encoding,
        (None, Some(label)) => Encoding::for_label(label.as_bytes())
            .ok_or_else(|| invalid("the encoding", format!("{label:?} is not a known encoding")))?,
        _ if zeros_at(1) > many => UTF_16LE,
        _ if zeros_at(0) > many => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => {
            let guess = "the file is not UTF-8 and was read as windows-1252";
            note = Some(advised(guess.into(), Advice::Encoding));
            WINDOWS_1252
        }
    };
    let (text, _, damaged) = encoding.decode(bytes);
    if damaged {
        let line = text.split('\u{fffd}').next().unwrap_or("").matches('\n').count() + 1;
        return Err(invalid(format!("line {line}"), format!("not valid {}", encoding.name())));
    }
    // Old Windows tools end a file with Ctrl-Z, and tools that re-save may double the mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), note))
}

pub(crate) fn looks_like_json(text: &str) -> bool {
    // JSON allows no comments, but it is the JSON reader that can say so.
    let content = text.lines().skip_while(|line| line.starts_with("//") || line.starts_with('#'));
    let start: String =
        content.flat_map(str::chars).filter(|c| !c.is_whitespace()).take(2).collect();
    ["{\"", "{}", "[[", "[{", "[]"].contains(&&*start)
}

/// Text that was copied with its Markdown fence, without that. Lines keep their numbers.
pub fn unfenced(text: &str) -> &str {
    let inside = text.trim_end().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    inside.and_then(|inside| Some(&inside[inside.find('\n')?..])).unwrap_or(text)
}
