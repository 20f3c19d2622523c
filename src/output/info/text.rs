//! The facts of a recording, for people.

use std::io::{self, Write};

use super::Info;
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;
use crate::model::{Supply, Time};
use crate::output::about::{PROGRAM, instrument_name};
use crate::output::words::write_section;
use crate::pipeline::Gap;

/// Gaps and damaged places listed here; JSON has all that were kept.
const LISTED: usize = 8;

impl Info {
    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let (setup, summary) = (&self.about.setup, &self.summary);
        let simulated = if self.about.simulated { ", SIMULATED" } else { "" };
        let size = bytes_in_words(summary.stats.bytes as f64);
        write_section(out, "File", [format!("{}, {size}{simulated}", self.about.files[0])])?;
        write_section(out, "Instrument", [self.instrument()])?;
        write_section(out, "Deployment", &setup.deployment_name)?;
        write_section(out, "Comment", &setup.comment)?;
        write_section(out, "Set-up", self.set_up())?;
        write_section(out, "Time", self.time())?;
        write_section(out, "Readings", self.readings())?;
        write_section(out, "Faults", &self.readings.faults)?;
        write_section(out, "Gaps", self.gaps())?;
        write_section(out, "Damage", self.damage())?;
        let others =
            summary.stats.passed_over.iter().map(|(kind, count)| format!("{kind}: {count}"));
        write_section(out, "Not decoded", others)?;
        write_section(out, "Notes", &self.about.assumptions)?;
        write_section(out, "Program", [PROGRAM])
    }

    fn instrument(&self) -> String {
        let setup = &self.about.setup;
        let imu = match self.summary.imu {
            Some(kind) => Some(format!("IMU in format {:X}", kind.id())),
            None => (setup.family.is_point() && setup.sensors.may_have_imu)
                .then(|| "no IMU records".into()),
        };
        joined([
            Some(instrument_name(setup)),
            setup
                .point
                .as_ref()
                .and_then(|own| own.head_serial.as_ref())
                .map(|serial| format!("head {serial}")),
            setup.frequency_khz.map(|khz| format!("{khz} kHz")),
            setup.firmware.as_ref().map(|firmware| format!("firmware {firmware}")),
            imu,
        ])
    }

    fn set_up(&self) -> Vec<String> {
        let setup = &self.about.setup;
        let plan = setup.burst.map(|plan| {
            format!("bursts of {} every {}", plan.samples, duration_in_words(plan.interval_s))
        });
        let mut lines = vec![joined([
            Some(
                setup
                    .frame
                    .map_or("frame not known".into(), |frame| format!("{} frame", frame.name())),
            ),
            setup.nominal_rate_hz.map(|rate_hz| format!("{} as set", rate_in_words(rate_hz))),
            plan.or((setup.configured && setup.family.is_point()).then(|| "continuous".into())),
            setup.salinity_ppt.map(|salinity| format!("salinity {salinity:.1}")),
        ])];
        if let Some((own, layout)) =
            setup.profiler.as_ref().and_then(|own| Some((own, own.layout.as_ref()?)))
        {
            let cells = layout.cells;
            let last_m = cells.range_m(cells.count.saturating_sub(1));
            lines.push(format!(
                "{} of {} m, from {:.2} to {last_m:.2} m",
                counted(cells.count as u64, "cell"),
                (cells.size_m * 1000.0).round() / 1000.0,
                cells.first_m
            ));
            lines.push(joined([
                Some(format!(
                    "{} at {} degrees",
                    counted(layout.beams_on().count() as u64, "beam"),
                    layout.beam_angle_deg
                )),
                own.vertical_beam.then(|| "a vertical beam".into()),
                own.bottom_track.then(|| "bottom track".into()),
                own.ahrs.then(|| "AHRS".into()),
                layout
                    .pings_averaged
                    .map(|pings| format!("{} a record", counted(pings.into(), "ping"))),
                self.readings
                    .looks_up
                    .map(|up| if up { "looking up" } else { "looking down" }.into()),
            ]));
        }
        lines.extend(self.way_up());
        lines.extend(setup.recorder_bytes.map(|bytes| {
            let wraps = (setup.wraps == Some(true)).then(|| "wraps when full".into());
            joined([Some(format!("recorder of {}", bytes_in_words(bytes as f64))), wraps])
        }));
        let changes = self.summary.setup_changes;
        lines.extend((changes > 0).then(|| {
            format!(
                "restated or changed {} after the start; this is the first",
                counted(changes, "time")
            )
        }));
        lines
    }

    /// Of a point instrument.
    fn way_up(&self) -> Option<String> {
        let setup = &self.about.setup;
        if let Some(head) = setup.four_beams() {
            let probe = if head.has_second_vertical() {
                "that measures Z twice"
            } else {
                "that measures Z once (side-looking)"
            };
            return Some(format!("a probe with four receivers {probe}; no compass"));
        }
        let [up, down] = self.readings.z_up_and_down;
        let (way, most) = if up >= down { ("up", up) } else { ("down", down) };
        let share = (most < up + down)
            .then(|| format!(" in {} % of the samples", 100 * most / (up + down)));
        let source = if self.summary.imu.is_some() { "its IMU" } else { "its status bit" };
        (most > 0)
            .then(|| format!("Z axis pointing {way}{}, by {source}", share.unwrap_or_default()))
    }

    fn time(&self) -> Vec<String> {
        let summary = &self.summary;
        let Some((start, end)) = summary.start.zip(summary.end) else {
            return vec!["no samples".into()];
        };
        let length = match summary.steps_back.len() {
            0 => duration_in_words(end.seconds_since(start)),
            _ => "the clock stepped back in between".into(),
        };
        vec![
            format!("{} to {} ({length})", start.date_and_time(), end.date_and_time()),
            joined([
                Some(counted(summary.stats.samples, "sample")),
                summary.rate_hz().map(|rate_hz| format!("{} as measured", rate_in_words(rate_hz))),
                (summary.bursts > 1).then(|| counted(summary.bursts, "burst")),
                (summary.gap_count > 0)
                    .then(|| format!("sampling for {}", duration_in_words(summary.sampled_s()))),
            ]),
        ]
    }

    fn readings(&self) -> Vec<String> {
        let readings = &self.readings;
        let ranges = [
            ("pressure", readings.pressure_dbar, "dbar"),
            ("temperature", readings.temperature_c, "C"),
            ("sound speed", readings.sound_speed_m_s, "m/s"),
            ("tilt", readings.tilt_deg, "degrees"),
        ];
        let range = |(name, range, unit): (_, Option<[f32; 2]>, _)| {
            range.map(|[least, most]| format!("{name} {least:.1} to {most:.1} {unit}"))
        };
        let [first, last] =
            [self.summary.first_status, self.summary.last_status].map(|status| status?.supply);
        let supply = first.zip(last).map(|(first, last)| {
            let name =
                if let Supply::BatteryVolts(_) = first { "battery" } else { "transmit voltage" };
            format!("{name} {:.1} V at the start, {:.1} V at the end", first.volts(), last.volts())
        });
        ranges.into_iter().filter_map(range).chain(supply).collect()
    }

    fn gaps(&self) -> Vec<String> {
        let gap = |gap: &Gap| match gap.to.seconds_since(gap.from) {
            0.0 => format!("two samples have the time {}", gap.to.date_and_time()),
            ..0.0 => format!(
                "at {} the clock stepped back to {}",
                gap.from.date_and_time(),
                gap.to.date_and_time()
            ),
            seconds => format!("{} after {}", duration_in_words(seconds), gap.from.date_and_time()),
        };
        listed(self.summary.gaps.iter().map(gap), self.summary.gap_count)
    }

    fn damage(&self) -> Vec<String> {
        let stats = &self.summary.stats;
        let places = stats.damage.iter().filter(|place| !place.at_end).map(|place| {
            if place.offset + place.bytes == stats.bytes {
                return format!(
                    "the last {} hold no record; they may be filler",
                    bytes_in_words(place.bytes as f64)
                );
            }
            let when = place.after.map_or("before any sample".into(), |time: Time| {
                format!("after {}", time.date_and_time())
            });
            format!("{} at byte {}, {when}", bytes_in_words(place.bytes as f64), place.offset)
        });
        let mut lines = self.about.warnings.clone();
        if stats.damaged_places > 0 || lines.is_empty() {
            lines.extend(listed(places, stats.damaged_places));
        }
        let cut_off = stats.damage.iter().find(|place| place.at_end);
        lines.extend(cut_off.map(|end| {
            format!(
                "the last {} are an incomplete record, which is normal",
                bytes_in_words(end.bytes as f64)
            )
        }));
        lines
    }
}

fn listed(lines: impl Iterator<Item = String>, count: u64) -> Vec<String> {
    let more = count.checked_sub(LISTED as u64).filter(|&more| more > 0);
    let last = more.map(|more| format!("and {more} more; --json lists the first hundred"));
    lines.take(LISTED).chain(last).chain((count == 0).then(|| "none".into())).collect()
}

fn joined<const N: usize>(parts: [Option<String>; N]) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn rate_in_words(rate_hz: f64) -> String {
    match rate_hz {
        0.5.. => format!("{} Hz", (rate_hz * 1000.0).round() / 1000.0),
        _ => format!("one every {} s", (10.0 / rate_hz).round() / 10.0),
    }
}
