//! A `.deploy` file or a list of commands. Each `SETx` is compared with `GETx`, key by key.

use serde_json::Value as Json;

use super::series::Series;
use super::spec::SIGNATURE;
use super::text::{Lines, clean, is_of_set_up};
use crate::config::{date_readings, parse_number};
use crate::model::ping::Layout;
use crate::model::planned::{Plan, Role, SERIAL, Value};
use crate::model::settings::Chemistry;
use crate::model::{Frame, Sampling};

const MODEL: &str = "model";

fn value(group: &str, key: &str, text: &str) -> Value {
    let value = Value::words(&format!("SET{group} {key}"), text);
    match text.parse() {
        Ok(number) if f64::is_finite(number) => value.or_number(number),
        _ => value,
    }
}

pub fn stored(lines: &Lines) -> Vec<Value> {
    let id = lines.get("ID");
    let model = id.text("STR").filter(|&name| name != "AD2CP");
    let mut values =
        Vec::from_iter(model.map(|name| Value::words(MODEL, name).being(Role::Identity)));
    values.extend(id.text("SN").map(|serial| Value::serial(SERIAL, serial)));
    for line in lines.iter().filter(|line| is_of_set_up(&line.name)) {
        values.extend(line.values.iter().map(|(key, text)| {
            // It answers with a fixed number of decimals.
            let half_step = |(_, decimals): (_, &str)| 0.5 * 0.1_f64.powi(decimals.len() as i32);
            value(&line.name[3..], key, text).within(text.split_once('.').map_or(0.0, half_step))
        }));
    }
    values
}

/// What is known of the set-up without its text.
pub fn shown_by_ping(series: Series, serial: &str, layout: &Layout) -> Vec<Value> {
    let group = ["BURST", "AVG", "BURST1", "AVG1"][series.number() - 1];
    let frame = match layout.frame {
        Frame::Beam => "BEAM",
        Frame::Earth => "ENU",
        _ => "XYZ",
    };
    vec![
        Value::serial(SERIAL, serial),
        value(group, "NC", &layout.cells.count.to_string()),
        value(group, "CS", &format!("{:.3}", layout.cells.size_m)).within(0.001),
        value(group, "CY", frame),
    ]
}

pub fn plans(text: &str) -> Vec<Plan> {
    let (mut plan, mut notes) = (Plan::new(SIGNATURE), String::new());
    for line in text.lines().map(str::trim) {
        match line.strip_prefix("#$").map(|note| (note, note.strip_suffix("$C"))) {
            Some((_, Some(unfinished))) => notes += unfinished,
            Some((note, None)) => notes.extend([note, "\n"]),
            None => take_command(&mut plan, line),
        }
    }
    if plan.values.is_empty() {
        return Vec::new();
    }
    plan.sampling = sampling(&plan).filter(|_| !plan.is_on("SETALTERNATE EN"));
    take_notes(&mut plan, &notes);
    vec![plan]
}

/// The recorder holds each ping of an average. A plan with both averages and bursts is taken as one
/// continuous series with as many pings and cells.
fn sampling(plan: &Plan) -> Option<Sampling> {
    let series = |group: &str| {
        let number = |key| plan.number(&format!("SET{group} {key}"));
        let (rate_hz, pings) = match group {
            "AVG" => (number("NPING")? / number("AI")?, number("NPING")),
            _ => (number("SR")?, number("NS")),
        };
        let burst = pings.zip(plan.number(&format!("SETPLAN MI{group}")));
        Some(Sampling {
            vertical_beam: number("NB") == Some(5.0),
            bottom_track: number("BT") > Some(0.0),
            ..plan.sampling_at(rate_hz, burst, number("NC"))?
        })
    };
    let is_on = |group: &str| {
        let switch = plan.number(&format!("SETPLAN {group}"));
        switch.or(plan.number(&format!("SET{group} NC"))) > Some(0.0)
    };
    match [is_on("AVG"), is_on("BURST")] {
        [true, true] => {
            let both = [series("AVG")?, series("BURST")?];
            let [a, b] = both.map(|it| {
                it.burst.map_or(it.rate_hz, |burst| f64::from(burst.samples) / burst.interval_s)
            });
            let cells = (a * both[0].cells as f64 + b * both[1].cells as f64) / (a + b);
            Some(Sampling { rate_hz: a + b, burst: None, cells: cells.round() as usize, ..both[1] })
        }
        [true, false] => series("AVG"),
        [false, _] => series("BURST"),
    }
}

fn take_command(plan: &mut Plan, line: &str) {
    let line = line.replace(['“', '”'], "\"");
    let (mut quoted, mut parts) = (false, vec![String::new()]);
    for c in line.strip_prefix('"').unwrap_or(&line).chars() {
        quoted ^= c == '"';
        match c {
            '#' if !quoted => break,
            ',' | ';' | '\t' if !quoted => parts.push(String::new()),
            '"' => {}
            _ => parts.last_mut().into_iter().for_each(|part| part.push(c)),
        }
    }
    let command = parts[0].trim().to_ascii_uppercase();
    match command.strip_prefix("SET") {
        Some("DEFAULT") => plan.values.clear(),
        Some(group) if !group.starts_with("CLOCK") && !group.contains(' ') => {
            for (at, part) in parts.iter().enumerate() {
                let Some((key, text)) = part.split_once('=') else { continue };
                // As in `BD=0,5`, where a decimal comma was typed.
                let decimals = parts.get(at + 1).filter(|next| next.parse::<u32>().is_ok());
                let text = decimals.map_or(text.into(), |decimals| format!("{text}.{decimals}"));
                if let Some(text) = clean(text.as_bytes()) {
                    plan.set(value(group, &key.trim().to_ascii_uppercase(), &text));
                }
            }
        }
        _ => {}
    }
}

/// Each line is a key, a comma and JSON.
fn take_notes(plan: &mut Plan, notes: &str) {
    let note = |key: &str| -> Json {
        let json = notes.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(','));
        json.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
    };
    let summary = note("DeploySummary");
    if summary.is_null() && notes.contains("DeploySummary,") {
        // It holds the serial number, which is then counted as not compared.
        plan.set(Value::words("the file's summary, which is damaged", ""));
    }
    let item = |name: &str| {
        let items = summary["SummaryItems"].as_array()?;
        items.iter().find(|item| item["Name"] == name)?["App0"].as_str()
    };
    let number = |name| parse_number(item(name)?).ok();
    if let Some(model) = note("InstrumentId")["InstrumentType"].as_str() {
        plan.set(Value::words(MODEL, model).being(Role::Identity));
    }
    if let Some(serial) = item("Serial number").filter(|it| it.parse::<u32>().is_ok_and(|n| n > 0))
    {
        plan.set(Value::serial(SERIAL, serial));
    }
    let start = item("Start time").and_then(|text| date_readings(text).ok());
    plan.start = start.and_then(|[day_first, month_first]| month_first.or(day_first));
    plan.sampling.iter_mut().for_each(|sampling| sampling.ahrs = note("AhrsInstalled") == true);
    let forecast_days = number("Configured length (days)");
    plan.days = note("DeploymentDays").as_f64().or(forecast_days);
    plan.wh_per_day = number("Power usage (Wh)")
        .zip(forecast_days)
        .map(|(wh, days)| (1e3 * wh / days).round() / 1e3);
    let battery = [note("BatteryCombo"), note("BatteryItem")].into_iter().find(Json::is_object);
    let battery = battery.unwrap_or_default();
    plan.battery_wh = battery["Volume"].as_f64().or(number("Battery capacity (Wh)"));
    let packs = [&battery, &battery["InternalBattery"], &battery["ExternalBattery"]];
    let mut chemistries = packs.into_iter().filter_map(|pack| chemistry(pack["Name"].as_str()?));
    plan.chemistry = chemistries.next().filter(|&first| chemistries.all(|other| other == first));
}

fn chemistry(name: &str) -> Option<Chemistry> {
    let words = [
        ("ion", Chemistry::LiIon),
        ("lithium", Chemistry::Lithium),
        ("alkaline", Chemistry::Alkaline),
    ];
    words.into_iter().find(|(word, _)| name.to_lowercase().contains(word)).map(|(_, it)| it)
}
