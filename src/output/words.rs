//! Text laid out for an 80-column terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

const COLUMNS: usize = 80;

/// `label` and then `text`, whose further lines are indented to match.
pub fn write_wrapped(out: &mut impl Write, label: &str, text: &str) -> io::Result<()> {
    let (indent, mut line) = (label.width(), label.to_owned());
    for word in text.split_whitespace() {
        if line.width() > indent && line.width() + word.width() > COLUMNS {
            writeln!(out, "{}", line.trim_end())?;
            line = " ".repeat(indent);
        }
        line.extend([word, " "]);
    }
    writeln!(out, "{}", line.trim_end())
}

/// A heading at the left of some lines; nothing if there are none.
pub fn write_section(
    out: &mut impl Write,
    heading: &str,
    lines: impl IntoIterator<Item = impl AsRef<str>>,
) -> io::Result<()> {
    for (row, line) in lines.into_iter().enumerate() {
        write_wrapped(out, &format!("{:13}", if row == 0 { heading } else { "" }), line.as_ref())?;
    }
    Ok(())
}
