//! The set-up, from the configuration text and from the records themselves.

use std::sync::Arc;

use super::fields::{Fields, has};
use super::series::Series;
use super::spec::SIGNATURE;
use super::text::{Lines, TextLine};
use super::{head, planned};
use crate::model::ping::{Cells, Layout, ProfilerSetup};
use crate::model::planned::Value;
use crate::model::setup::{SIMULATED_MARK, Sensors};
use crate::model::{BurstPlan, Frame, Setup};

/// The first byte of a text record.
pub const FREE_TEXT: u8 = 0x00;
pub const CONFIGURATION_TEXT: u8 = 0x10;
/// Opens a file of averages only, although its plan may have had bursts too.
const AVERAGED_FILE_TEXT: u8 = 0x12;

pub const BYTES_PER_S_IN_MIB_PER_H: f64 = 1_048_576.0 / 3600.0;

/// All that a record says of the set-up. While it stays the same, so does the layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    cells: Cells,
    frame: Frame,
    beams: usize,
    beam_map: u16,
    configuration: u16,
    serial: u32,
    /// Which axis is up, if it is not Z.
    sideways: Option<u32>,
    simulated: bool,
}

impl Shape {
    #[inline]
    pub fn of(fields: Fields) -> Self {
        let lasting = has::COMPASS | has::TILT | has::AHRS | has::PERCENT_GOOD | has::DEVIATIONS;
        Self {
            cells: fields.cells(),
            frame: fields.frame(),
            beams: fields.beams(),
            beam_map: fields.beam_map(),
            configuration: fields.configuration() & lasting,
            serial: fields.serial(),
            sideways: fields.is_sideways().then(|| fields.orientation()),
            simulated: fields.simulated(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Configuration {
    lines: Lines,
    stored: Arc<[Value]>,
    averaged_file: bool,
    /// Free and total bytes.
    recorder: Option<(u64, u64)>,
    pub comment: Option<String>,
}

impl Configuration {
    /// `None` if the text is no configuration.
    pub fn parse(tag: u8, text: &[u8]) -> Option<Self> {
        let lines = Lines::parse(text);
        let recorder = lines.get("RECSTAT");
        let recorder = recorder.number("FC").zip(recorder.positive("TC"));
        (lines.has("GETPLAN") || lines.has("ID")).then(|| Self {
            recorder: recorder
                .filter(|&(free, total)| (0.0..=total).contains(&free))
                .map(|(free, total)| (free as u64, total as u64)),
            averaged_file: tag == AVERAGED_FILE_TEXT,
            comment: None,
            stored: planned::stored(&lines).into(),
            lines,
        })
    }

    /// Takes the place of `self`. An instrument that repeats its text may garble the recorder's line.
    pub fn replace_with(&mut self, mut next: Self) {
        if next.serial() == self.serial() {
            next.recorder = next.recorder.or(self.recorder);
            next.comment = self.comment.take();
        }
        *self = next;
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    /// Whether the plan writes velocities in this series.
    pub fn plans(&self, series: Series) -> bool {
        let (plan, sampling) = self.plan(series);
        plan.is_on(if series.averages { "AVG" } else { "BURST" }) == Some(true)
            && sampling.is_on("DISV") != Some(true)
            && sampling.is_on("NB") != Some(false)
            && (series.averages || !self.averaged_file)
            && (!series.alternate || self.lines.get("GETALTERNATE").is_on("EN") == Some(true))
    }

    pub fn first_planned(&self) -> Option<Series> {
        Series::ALL.into_iter().filter(|&series| self.plans(series)).min_by_key(|s| s.rank())
    }

    /// What the text alone says.
    pub fn setup(&self, series: Series) -> Setup {
        let line = |name| self.lines.get(name);
        let (plan, sampling) = self.plan(series);
        let frequency_khz = plan.positive("FREQ");
        let model = match (line("ID").text("STR"), frequency_khz) {
            (Some(name), _) if name != "AD2CP" => format!("Nortek {name}"),
            (_, Some(khz)) => format!("Nortek Signature{khz:.0}"),
            _ => SIGNATURE.name.into(),
        };
        let hardware = line("GETHW");
        let firmware = hardware.text("FW").map(|major| match hardware.text("FWMINOR") {
            Some(minor) => format!("{major}_{minor}"),
            None => major.into(),
        });
        let (nominal_rate_hz, burst) = self.timing(series);
        let profiler = ProfilerSetup {
            series: Some(series.number()),
            vertical_beam: !series.averages && sampling.number("NB") == Some(5.0),
            bottom_track: sampling.is_on("BT") == Some(true),
            ahrs: hardware.text("SENSOR").is_some_and(|sensor| sensor.contains("AHRS")),
            velocity_range_m_s: sampling.positive("VR"),
            forecast_power_w: line("GETPWR").positive("TOTAL").map(|mw| mw / 1000.0),
            forecast_bytes_per_s: line("GETMEM")
                .positive("TOTAL")
                .map(|rate| rate * BYTES_PER_S_IN_MIB_PER_H),
            baud: line("GETINST").positive("BR").map(|baud| baud as u32),
            declination_deg: line("GETUSER").number("DECL"),
            ..ProfilerSetup::default()
        };
        let frames = [("BEAM", Frame::Beam), ("XYZ", Frame::Instrument), ("ENU", Frame::Earth)];
        let frame = frames.into_iter().find(|(name, _)| sampling.text("CY") == Some(name));
        Setup {
            model,
            serial: self.serial().map(str::to_owned),
            firmware,
            frequency_khz,
            deployment_name: plan.text("FN").map(|name| name.trim_end_matches(".ad2cp").into()),
            comment: self.comment.clone(),
            simulated: self.comment.as_ref().is_some_and(|text| text.starts_with(SIMULATED_MARK)),
            configured: self.lines.has("GETPLAN"),
            frame: frame.map(|(_, frame)| frame),
            nominal_rate_hz,
            burst,
            recorder_free_bytes: self.recorder.map(|(free, _)| free),
            recorder_bytes: self.recorder.map(|(_, total)| total),
            salinity_ppt: plan.number("SA"),
            stored: Arc::clone(&self.stored),
            sound_speed_fixed: plan.is_on("SV"),
            profiler: Some(profiler),
            sensors: Sensors {
                pressure_is_absolute: line("GETUSER")
                    .number("POFF")
                    .is_some_and(|dbar| dbar.abs() < 1.0),
                ..Sensors::default()
            },
            ..Setup::unknown(SIGNATURE)
        }
    }

    /// What the text and a ping say together, with the layout apart. The ping has the last word.
    pub fn setup_with(&self, series: Series, fields: Fields) -> (Setup, Arc<Layout>) {
        let serial = fields.serial().to_string();
        let cells = self.plan(series).1.number("NC");
        let is_anothers = self.serial().is_some_and(|own| own != serial);
        let stale = is_anothers || cells.is_some_and(|cells| cells != fields.cell_count() as f64);
        let unconfigured = Self::default();
        let text = if stale { &unconfigured } else { self };
        let mut setup = text.setup(series);
        let mut profiler = setup.profiler.take().unwrap_or_default();
        // The head is the same, whatever has changed in the plan.
        let (layout, assumed) = if is_anothers { text } else { self }.head(series, fields);
        let layout =
            Arc::new(Layout { pings_averaged: text.pings_averaged(series, fields), ..layout });
        profiler.ahrs = fields.has(has::AHRS);
        profiler.layout = Some(Arc::clone(&layout));
        profiler.notices = text.notices(fields, &layout, stale);
        profiler.notices.extend(assumed.map(String::from));
        profiler.vertical_beam |= head::stored_beams(fields).any(|beam| beam == 5);
        setup.simulated |= fields.simulated();
        if !setup.configured {
            setup.stored = planned::shown_by_ping(series, &serial, &layout).into();
        }
        (setup.serial, setup.frame) = (Some(serial), Some(layout.frame));
        (Setup { profiler: Some(profiler), ..setup }, layout)
    }

    fn head(&self, series: Series, fields: Fields) -> (Layout, Option<&'static str>) {
        let name = ["GETXFBURST", "GETXFAVG", "GETXFBURST1", "GETXFAVG1"][series.number() - 1];
        head::layout(fields, &self.lines, self.lines.get(name), self.plan(series).1)
    }

    /// Whether the plan's bursts hold the vertical beam and no other.
    pub fn plans_vertical_beam_alone(&self) -> bool {
        let bursts = self.plan(Series::BURSTS).1;
        bursts.number("NB") == Some(1.0) && bursts.text("CH") == Some("5")
    }

    fn pings_averaged(&self, series: Series, fields: Fields) -> Option<u32> {
        let planned = self.plan(series).1.positive("NPING").map(|pings| pings as u32);
        let averaged = fields.has(has::PERCENT_GOOD | has::DEVIATIONS);
        match (averaged, series.averages) {
            // An average's counter is that of its last ping.
            (true, _) => planned.or(Some(fields.counter())).filter(|&pings| pings > 1),
            // The recorder's own file holds the pings of an average one by one, as far as is known.
            (false, true) => None,
            (false, false) => planned,
        }
    }

    fn notices(&self, fields: Fields, layout: &Layout, stale: bool) -> Vec<String> {
        let declined = self.lines.get("GETUSER").is_on("DECL") == Some(true);
        let notices = [
            (stale, "The configuration text does not match the pings, so it is not used."),
            (
                layout.beams_on().count() < 3 && fields.frame() == Frame::Beam,
                "Fewer than three slanted beams were recorded, so only beam velocities are given.",
            ),
            (
                fields.is_sideways() && !fields.has(has::AHRS),
                "The instrument lies on its side. Its tilt is taken from its accelerometer, and its \
                 heading as that of Z, which no recording has confirmed: check the direction of the flow.",
            ),
            (
                !fields.has(has::COMPASS) || !fields.has(has::TILT),
                "The instrument marks its compass or tilt sensor as not valid.",
            ),
            (
                declined,
                "A declination is set in the instrument. Whether its heading includes it is not \
                 documented: check the direction of the flow.",
            ),
        ];
        notices.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.into()).collect()
    }

    fn timing(&self, series: Series) -> (Option<f64>, Option<BurstPlan>) {
        let (plan, sampling) = self.plan(series);
        if series.averages {
            return (plan.positive("MIAVG").filter(|_| self.averaged_file).map(f64::recip), None);
        }
        let rate_hz = sampling.positive("SR").filter(|&rate_hz| rate_hz <= 1000.0);
        match (rate_hz, sampling.positive("NS"), plan.positive("MIBURST")) {
            (Some(_), Some(1.0), Some(interval_s)) => (Some(interval_s.recip()), None),
            (Some(hz), Some(samples), Some(interval_s)) if samples / hz < interval_s - 1e-3 => {
                (rate_hz, Some(BurstPlan { samples: samples as u32, interval_s }))
            }
            _ => (rate_hz, None),
        }
    }

    /// The records that the plan writes in each interval, through which the counter runs before it
    /// restarts. An alternate plan leaves intervals out, and a glider's head ignores short ones.
    pub fn cycle(&self, series: Series) -> Option<BurstPlan> {
        const SHORTEST_S: f64 = 30.0;
        let (plan, sampling) = self.plan(series);
        let (samples, interval_s) = match series.averages {
            true => (self.averaged_file.then_some(1.0)?, plan.positive("MIAVG")?),
            false => (sampling.positive("NS")?, plan.positive("MIBURST")?),
        };
        (self.lines.get("GETALTERNATE").is_on("EN") != Some(true)
            && (samples > 1.0 || interval_s >= SHORTEST_S))
            .then_some(BurstPlan { samples: samples as u32, interval_s })
    }

    fn serial(&self) -> Option<&str> {
        self.lines.get("ID").text("SN")
    }

    /// The lines of a series' plan and of its sampling.
    fn plan(&self, series: Series) -> (&TextLine, &TextLine) {
        let [plan, burst, average] = match series.alternate {
            false => ["GETPLAN", "GETBURST", "GETAVG"],
            true => ["GETPLAN1", "GETBURST1", "GETAVG1"],
        };
        (self.lines.get(plan), self.lines.get(if series.averages { average } else { burst }))
    }
}
