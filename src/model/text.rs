//! Text from files and instruments, and quantities in words.

/// The same text with everything that could steer a terminal, or reorder a line, shown as `?`.
pub fn inert(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { '?' } else { c }).collect()
}

pub fn inert_path(path: &std::path::Path) -> String {
    inert(&path.display().to_string())
}

/// A fixed-width field of an instrument: up to the first NUL, trimmed, printable ASCII only.
pub fn field(bytes: &[u8]) -> Option<String> {
    let text: String = bytes
        .iter()
        .take_while(|&&byte| byte != 0)
        .map(|&byte| match byte {
            b' '..=b'~' => char::from(byte),
            b'\t' | b'\n' | b'\r' => ' ',
            _ => '?',
        })
        .collect();
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

/// A byte count in decimal units, to three figures: `784 B`, `3.00 MB`, `63.8 GB`.
pub fn bytes_in_words(bytes: f64) -> String {
    let mut size = bytes;
    for unit in ["B", "kB", "MB", "GB"] {
        if size.abs() < 999.5 {
            let decimals = match size.abs() {
                _ if unit == "B" => 0,
                ..9.995 => 2,
                ..99.95 => 1,
                _ => 0,
            };
            return format!("{size:.decimals$} {unit}");
        }
        size /= 1000.0;
    }
    format!("{size:.1} TB")
}

/// `1 gap`, `3 gaps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a, b or c`.
pub fn one_of(words: &[&str]) -> String {
    match words {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}

/// The words in lines, each as long as `fits` allows. A longer word has a line to itself.
pub fn lines_of<'a>(
    words: impl Iterator<Item = &'a str>,
    fits: impl Fn(&str) -> bool,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.is_empty() => *line = word.into(),
            Some(line) if fits(&[line, " ", word].concat()) => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_cannot_pass() {
        assert_eq!(inert("a\x1b[2J\u{9b}é\u{202e}"), "a?[2J?é?");
        assert_eq!(field(b" VEC\x1b9\xff\0junk").as_deref(), Some("VEC?9?"));
        assert_eq!(field(b"  \0"), None);
    }

    #[test]
    fn sizes_have_three_figures() {
        let words = [784.0, 3e6, 63.8e9, 999_999.0].map(bytes_in_words);
        assert_eq!(words, ["784 B", "3.00 MB", "63.8 GB", "1.00 MB"]);
    }
}
