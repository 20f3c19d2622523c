//! A wave buoy's table: time, significant height, period and direction.

use std::path::Path;

use crate::error::{Result, bad_setting};

use crate::config::Table;
use crate::model::{Settings, Time};

const HEIGHT: &[&str] = &[
    "Hs",
    "Hm0",
    "Hsig",
    "significant wave height",
    "wave height",
    "height",
    "WVHT",
    "SWH",
    "VHM0",
];
const PERIOD: &[&str] =
    &["Tp", "period", "peak period", "wave period", "DPD", "VTPK", "Tz", "Tm", "T"];
const DIRECTION: &[&str] =
    &["direction", "wave direction", "peak direction", "dir", "Dp", "MWD", "VMDR"];
const MOMENT: &[&str] = &["time", "datetime", "date time", "date and time", "timestamp", "date"];
/// A row further than this from a window says nothing of it.
const MAX_LAG_S: f64 = 3600.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Buoy {
    /// In order of time.
    rows: Vec<SeaState>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SeaState {
    pub time: Time,
    pub height_m: f64,
    pub period_s: f64,
    /// From which the waves come; `None` if the table does not say.
    pub from_deg: Option<f64>,
}

impl Buoy {
    /// The one that the settings name, if they name one.
    pub fn named_in(settings: &Settings) -> Result<Option<Self>> {
        let read = |path: &String| Self::new(&Table::read(Path::new(path))?);
        settings.profiler.buoy_file.as_ref().map(read).transpose()
    }

    pub fn new(table: &Table) -> Result<Self> {
        let times = match (table.find(&["date"]), table.find(&["time", "time of day"])) {
            (Some(date), Some(time)) => table.times(&[date, time])?,
            _ => table.times(&[table.column(MOMENT)?])?,
        };
        let height = table.column(HEIGHT)?;
        let heights_m = table
            .numbers(height)?
            .into_iter()
            .map(|value| value * metres_per_unit(&table.header()[height]));
        let periods_s = table.numbers(table.column(PERIOD)?)?;
        let directions_deg =
            table.find(DIRECTION).map(|column| table.numbers(column)).transpose()?;
        let row = |(row, height_m): (usize, f64)| {
            // Services mark a missing value with 99, 999 or -9999.
            let from_deg =
                directions_deg.as_ref().map(|all| all[row]).filter(|deg| deg.abs() <= 360.0);
            let possible =
                (0.0..=35.0).contains(&height_m) && (1.0..=40.0).contains(&periods_s[row]);
            possible.then_some(SeaState {
                time: times[row],
                height_m,
                period_s: periods_s[row],
                from_deg,
            })
        };
        let mut rows: Vec<SeaState> = heights_m.enumerate().filter_map(row).collect();
        if rows.is_empty() {
            return Err(bad_setting!(
                "no row of the buoy's table has a wave height of 0 to 35 m and a period of 1 to 40 s. Give them in metres and seconds"
            ));
        }
        rows.sort_by_key(|row| row.time);
        Ok(Self { rows })
    }

    pub fn nearest(&self, time: Time) -> Option<SeaState> {
        let after = self.rows.partition_point(|row| row.time < time);
        let lag_s = |row: &SeaState| row.time.seconds_since(time).abs();
        let beside = self.rows[after.saturating_sub(1)..].iter().take(2).copied();
        beside.min_by(|a, b| lag_s(a).total_cmp(&lag_s(b))).filter(|row| lag_s(row) <= MAX_LAG_S)
    }
}

/// From a unit in brackets after the column's name.
fn metres_per_unit(title: &str) -> f64 {
    let unit = title.split(['(', '[', ')', ']']).nth(1).unwrap_or_default();
    match unit.trim().to_lowercase().as_str() {
        "cm" => 0.01,
        "mm" => 0.001,
        "ft" | "feet" => 0.3048,
        _ => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Buoy> {
        Buoy::new(&Table::parse(text, "buoy.csv")?)
    }

    #[test]
    fn a_table_reads_the_same_as_another_service_writes_it() {
        let plain =
            parse("time,hs,tp,direction\n2026-03-21T12:00,1.5,6.5,225\n2026-03-21T12:30,2,7,230\n")
                .unwrap();
        let typed = "Buoy 7\r\n\r\nDate;Time;Hm0 (cm);Peak period [s];Dir\r\n21.03.2026;12:30;200;7;230\r\n\
                     21.03.2026;12:00;150;6,5;225\r\n21.03.2026;13:00;9999;99;999\r\n";
        assert_eq!(parse(typed).unwrap(), plain);
        let noon = Time::from_calendar(2026, 3, 21, 12, 0, 0).unwrap();
        assert_eq!(plain.nearest(noon.plus_seconds(1000.0)).unwrap().height_m, 2.0);
        assert_eq!(plain.nearest(noon.plus_seconds(-4000.0)), None);
    }

    #[test]
    fn a_missing_column_is_named() {
        let error = parse("time,hs,wind\n2026-03-21T12:00,1.5,6.5\n").unwrap_err().to_string();
        assert!(error.contains("no column named Tp or period"), "{error}");
    }
}
