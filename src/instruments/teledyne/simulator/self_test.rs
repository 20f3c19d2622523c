//! What a simulated Workhorse answers to `PA` and `PT200`.

pub fn report(command: &str, receivers_work: bool) -> String {
    let (receive, code) = if receivers_work { ("PASS", 0) } else { ("***FAIL***", 2) };
    let dotted = |name: &str, result: &str| format!("  {name:.<41}{result}");
    let lines = match command {
        "PA" => vec![
            "PRE-DEPLOYMENT TESTS".into(),
            "CPU TESTS:".into(),
            dotted("RTC", "PASS"),
            dotted("RAM", "PASS"),
            "RECORDER TESTS:".into(),
            dotted("PC Card #0", "NOT DETECTED"),
            dotted("PC Card #1", "DETECTED"),
            "SYSTEM TESTS:".into(),
            dotted("Receive Loop-Back", receive),
            dotted("Transmit", "PASS"),
            "SENSOR TESTS:".into(),
            dotted("H/W Operation", "PASS"),
        ],
        _ => vec![
            "Ambient  Temperature =    12.00 Degrees C".into(),
            format!("Receive Test Results = {code:08} ... {receive}"),
            "Transmit Test Results = $0 ... PASS".into(),
            "Electronics Test Results = $00000000".into(),
        ],
    };
    lines.join("\r\n")
}
