//! Small recordings to start from.

use eddytop::internals::{Family, Simulation, driver, families};

/// The plain instrument first.
pub fn instruments(family: Family) -> Vec<Box<dyn Simulation>> {
    let choices: &[&[&str]] = match family.is_point() {
        true if !family.may_have_imu => &[&["--rate=1"]],
        true => &[&["--rate=4"], &["--rate=4", "--imu=d3"], &["--rate=4", "--imu=none"]],
        false => &[
            &["--rate=2", "--cells=6"],
            &["--rate=2", "--cells=6", "--bottom-track", "--earth-coordinates"],
            &["--rate=1", "--cells=5", "--earth-coordinates"],
        ],
    };
    choices.iter().filter_map(|flags| driver(family).simulator().with_flags(flags).ok()).collect()
}

/// Each opens with the byte of options that the decoders' targets expect.
pub fn files(keywords: &[&str], seconds: u64) -> Vec<Vec<u8>> {
    let file = |instrument: Box<dyn Simulation>| {
        [vec![0], instrument.recording(seconds).unwrap()].concat()
    };
    let named = families().filter(|family| keywords.contains(&family.keyword));
    named.flat_map(instruments).map(file).collect()
}

pub fn in_hex(keywords: &[&str]) -> Vec<Vec<u8>> {
    let line = |bytes: &[u8]| {
        let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        format!("2026/03/01 12:00:00 {digits}\r\n")
    };
    let text = |file: Vec<u8>| format!("\0{}", file[1..].chunks(256).map(line).collect::<String>());
    files(keywords, 1).into_iter().map(text).map(String::into_bytes).collect()
}

pub fn in_text_mode(keywords: &[&str]) -> Vec<Vec<u8>> {
    let spoilt =
        |file: Vec<u8>| file.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
    files(keywords, 3).into_iter().map(spoilt).collect()
}
