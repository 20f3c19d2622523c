//! A Workhorse's built-in tests, `PA` and `PT200`, with the meaning of each line.

use std::time::Duration;

use color_eyre::eyre::{Result, bail, eyre};

use crate::instruments::dialogue::{Failure, Line, TestLine};
use crate::instruments::teledyne::reply::Reply;

/// How long they take is not documented.
const TEST_TIME: Duration = Duration::from_secs(120);

/// By words in the line, in lower case. The first that matches counts.
const MEANINGS: [(&str, &str); 33] = [
    ("not detected", "an empty card slot, which is no fault"),
    ("pc card", "a recorder card"),
    ("rtc", "the clock"),
    ("timing ram", "the memory that times each ping"),
    ("demod", "the memory of the echo's processor"),
    ("ram", "the processor's memory"),
    ("rom", "the stored firmware"),
    ("communication", "the link to the recorder card"),
    ("dos structure", "the card's file system"),
    ("sector", "writing to the card and reading back"),
    ("fifo", "the buffer for echo samples"),
    ("xilinx", "the timing logic"),
    ("loop-back", "a test signal through the receivers"),
    ("bandwidth", "the receivers' filters"),
    ("rssi", "the circuit that measures echo strength"),
    ("receive", "the receivers; it may fail in air or near electrical noise"),
    ("transmit", "the transmitter; it may fail unless the face is in water"),
    ("h/w operation", "the compass, tilt and temperature sensors"),
    ("ambient", "the temperature at the transducer"),
    ("attitude", "the temperature inside the housing"),
    ("moisture", "the leak sensor; compare it with this unit's earlier readings"),
    ("ixmt", "the transmit current"),
    ("vxmt", "the transmit voltage"),
    ("ohms", "the transducers' impedance"),
    ("electronics", "a test signal through the electronics; $0 passes"),
    ("correlation", "each beam's correlation of noise, which should fall with the lag"),
    ("lag", "the heading of the table below"),
    ("gain", "each beam's signal level"),
    ("dac", "each beam's signal offset"),
    ("duty", "each beam's signal balance"),
    ("lpf", "each beam's filter"),
    ("expect", "the expected values, and each beam's"),
    ("results", "the result for each beam"),
];

pub fn run(line: &mut dyn Line) -> Result<Vec<TestLine>> {
    let mut report = Vec::new();
    for command in ["PA", "PT200"] {
        let reply = line.request(format!("{command}\r").as_bytes(), TEST_TIME, |bytes| {
            Reply::to(command, bytes)
        })?;
        let reply = reply.ok_or_else(|| {
            eyre!(Failure::new(
                format!("the test {command} gave no answer for 2 minutes"),
                "Check the power and the cable"
            ))
        })?;
        if let Some(reason) = reply.refusal() {
            bail!(Failure::new(
                format!("the instrument refused the test {command}: {reason}"),
                "Test it with Teledyne's software"
            ));
        }
        if !reply.mentions("PASS") && !reply.mentions("FAIL") {
            bail!(Failure::new(
                format!("the answer to {command} holds no result"),
                "Test it with Teledyne's software"
            ));
        }
        report.extend(reply.lines().iter().map(|text| explained(text)));
    }
    Ok(report)
}

fn explained(text: &str) -> TestLine {
    let small = text.to_ascii_lowercase();
    let code = small.split_once("results = ").and_then(|(_, rest)| {
        u64::from_str_radix(rest.split_whitespace().next()?.trim_start_matches('$'), 16).ok()
    });
    let failed = text.contains("FAIL") || code.is_some_and(|code| code != 0);
    let meaning = match MEANINGS.iter().find(|(words, _)| small.contains(words)) {
        _ if small.trim_end_matches(':').ends_with("tests") => "",
        Some((_, meaning)) => meaning,
        None if failed || text.contains("PASS") => {
            "a test that eddytop does not know; see Teledyne's manual"
        }
        None => "readings of the test above",
    };
    TestLine { text: text.into(), meaning, failed }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn captured_lines_are_judged_and_explained() {
        for (text, failed, meaning) in [
            ("RTC......................................PASS", false, "clock"),
            ("PC Card #0...............................NOT DETECTED", false, "no fault"),
            ("H/W Operation.........................***FAIL***", true, "compass"),
            ("Transmit Test Results = $0 ... PASS", false, "in water"),
            ("Electronics Test Results = $00000000", false, "$0 passes"),
            ("Electronics Test Results = $00000200", true, "$0 passes"),
            ("results          PASS  FAIL  PASS  PASS", true, "each beam"),
        ] {
            let line = explained(text);
            assert!(line.failed == failed && line.meaning.contains(meaning), "{line:?}");
        }
    }
}
