//! A line of `LISTFILES`. Its layout is not documented, so a line only suggests names and sizes, and
//! the instrument is asked which are right.

/// One way to read a line.
#[derive(Debug, PartialEq)]
pub struct Reading<'a> {
    /// As the instrument spells it.
    pub name: &'a [u8],
    /// The numbers in the rest of the line, largest first. One of them may be the size.
    pub numbers: Vec<u64>,
}

const SEPARATORS: &[u8] = b" \t,=\"";

/// The lines that stand for a file: not a folder, a total, or the echo of the command.
pub fn file_lines(listing: &[u8]) -> impl Iterator<Item = &[u8]> {
    listing.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii).filter(|line| {
        let total = line.to_ascii_lowercase().strip_prefix(b"total ").map(number);
        let is_other = line.starts_with(b"drw") || line.starts_with(b"LISTFILES,OPT");
        !line.is_empty() && *line != b"LISTFILES" && !is_other && total.flatten().is_none()
    })
}

/// The longest name comes first, because `north site.ad2cp` ends in the name of another file.
pub fn readings(line: &[u8]) -> Vec<Reading<'_>> {
    let is_separator = |at: usize| line.get(at).is_none_or(|byte| SEPARATORS.contains(byte));
    let starts =
        (0..line.len()).filter(|&at| !is_separator(at) && (at == 0 || is_separator(at - 1)));
    let word_end =
        |start: usize| (start..=line.len()).find(|&at| is_separator(at)).unwrap_or(start);
    let has_ending = |&start: &usize| {
        let word = &line[start..word_end(start)];
        word.windows(2).any(|pair| pair[0] == b'.' && pair[1].is_ascii_alphabetic())
    };
    let Some(last) = starts.clone().rfind(has_ending).or(starts.clone().next_back()) else {
        return Vec::new();
    };
    let end = word_end(last);
    let reading = |start: usize| {
        let rest = [&line[..start], &line[end..]].into_iter();
        let words = rest.flat_map(|part| part.split(|byte| SEPARATORS.contains(byte)));
        let mut numbers: Vec<u64> = words.filter_map(number).collect();
        numbers.sort_by(|a, b| b.cmp(a));
        Reading { name: &line[start..end], numbers }
    };
    // These would end the name, or the command, where they stand.
    let can_be_sent = |it: &Reading| !it.name.iter().any(|&byte| byte == b'"' || byte < b' ');
    let is_permissions = |it: &Reading| it.name.starts_with(b"-r");
    let all = starts.take_while(|&start| start <= last).map(reading);
    all.filter(|it| can_be_sent(it) && !is_permissions(it)).collect()
}

fn number(word: &[u8]) -> Option<u64> {
    str::from_utf8(word).ok()?.trim().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_likely_layout_has_the_right_reading_before_any_shorter_one() {
        for line in [
            "-rw- 4096 Sør 2.ad2cp",
            "-rw-r--r-- 1 root root 4096 Jan 5 12:00 Sør 2.ad2cp",
            "Sør 2.ad2cp,4096",
            "LISTFILES,FN=\"Sør 2.ad2cp\",SIZE=4096",
        ] {
            let readings = readings(line.as_bytes());
            let place = |name: &str| readings.iter().position(|it| it.name == name.as_bytes());
            let right = place("Sør 2.ad2cp").unwrap();
            assert_eq!((readings[right].numbers[0], place("2.ad2cp")), (4096, Some(right + 1)));
        }
        assert_eq!(file_lines(b"total 8\r\ndrwx 0 .\r\n\r\n-rw- 8 a.b\r\n?\r\n").count(), 2);
    }
}
