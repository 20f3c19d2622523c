//! Options that mean the same wherever they appear.

use std::path::PathBuf;

use clap::ValueEnum;
use color_eyre::eyre::{Result, bail};

use crate::config::{self, Flag, Sources};
use crate::error::Error;
use crate::model::settings::{
    Chemistry, CleaningLevel, Despiker, MotionFilter, Reference, VectorFrame,
};
use crate::model::{OutputFrame, Settings};
use crate::pipeline::Recording;

const SEVERAL: &str = "Analyses";
const PLAN: &str = "Plan";

/// Numbers stay text here, so that a flag is read and checked just as the deployment file is.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Settings", about = None, long_about = None)]
pub struct Options {
    /// Read the settings from this deployment file. It may also be a .userdata.json or .orient file
    #[arg(long, value_name = "FILE.toml")]
    pub deployment: Option<PathBuf>,
    /// The position of a Vector's head, in metres along the axes of its body [default: 0,0,-0.21, a fixed stem]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true)]
    pub head_position: Option<String>,
    /// The rotation from a Vector's body axes to its head's axes, as nine numbers, row by row [default: identity]
    #[arg(long, value_name = "MATRIX", allow_hyphen_values = true)]
    pub head_rotation: Option<String>,
    /// The magnetic declination, positive to the east [default: 0]
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    pub declination: Option<String>,
    /// The coordinates in which a Vector records. Give them if the data hold no configuration
    #[arg(long, value_name = "FRAME", ignore_case = true)]
    pub recorded_frame: Option<VectorFrame>,
    /// The height of the head above the bed, which is needed for the wave height
    #[arg(long, value_name = "METRES", allow_hyphen_values = true)]
    pub height: Option<String>,
    /// The fixed heading, pitch and roll of the head, in degrees. Give them if the compass and tilt readings are missing or wrong
    #[arg(long, value_name = "HEADING,PITCH,ROLL", allow_hyphen_values = true)]
    pub attitude: Option<String>,
    /// The true salinity. If the instrument was set to another, its sound speed, velocities and ranges are corrected
    #[arg(long, value_name = "PSU", allow_hyphen_values = true)]
    pub salinity: Option<String>,
    /// Do not correct for the head's motion
    #[arg(long)]
    pub no_motion: bool,
    /// Motion below this frequency is not corrected. Give 0.005 to 1 [default: 0.0333]
    #[arg(long, value_name = "HZ", allow_hyphen_values = true)]
    pub motion_cutoff: Option<String>,
    /// The filters of the motion correction [default: paper]
    #[arg(long, value_name = "FILTER", ignore_case = true)]
    pub motion_filter: Option<MotionFilter>,
    /// What is done about bad samples [default: standard]
    #[arg(long, value_name = "LEVEL", ignore_case = true)]
    pub clean: Option<CleaningLevel>,
    /// How a point instrument's spikes are found [default: local]
    #[arg(long, value_name = "METHOD", ignore_case = true)]
    pub despiker: Option<Despiker>,
    /// Leave phase wraps as they are
    #[arg(long)]
    pub no_unwrap: bool,
    /// The axes of the velocities [default: flow for the results of a window, earth for samples]
    #[arg(long, ignore_case = true)]
    pub frame: Option<OutputFrame>,
    /// The heading of the principal frame [default: found from the record]
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    pub principal_heading: Option<String>,
    /// Start here: a date and time, a time of day, or an offset from the start such as +10m
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub from: Option<String>,
    /// Stop here. Write it as for --from
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub to: Option<String>,
    /// The length of each averaging window, from 1 to 3600 [default: 300]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    pub window: Option<String>,
    /// The length of each segment of a spectrum. It cannot be longer than the window [default: 64]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    pub segment: Option<String>,
    /// The series to read from a profiler's file, counted from 1. `info` lists them [default: the bursts, or else the averages]
    #[arg(long, value_name = "N")]
    pub series: Option<usize>,
    /// What a profiler's velocities are relative to [default: the instrument, but the ground for the windows of a platform that moves]
    #[arg(long, ignore_case = true)]
    pub reference: Option<Reference>,
    /// Use a profiler's bottom track to remove the platform's motion from its velocities
    #[arg(long)]
    pub remove_bottom_track: bool,
    /// How far the instrument's clock was ahead of the true time at recovery. The times are corrected linearly
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    pub clock_drift: Option<String>,
    /// Set any key of the deployment file, such as turbulence.mask_ratio=5. It may be repeated
    #[arg(long, value_name = "SECTION.KEY=VALUE")]
    pub set: Vec<String>,
    /// The Vectors are on the same platform as the profiler. Its bottom track then corrects their slow motion
    #[arg(long, help_heading = SEVERAL)]
    pub same_platform: bool,
    /// How far the second Vector's head is above the first's [default: from pressure]
    #[arg(long, value_name = "METRES", help_heading = SEVERAL, allow_hyphen_values = true)]
    pub separation: Option<String>,
    /// Add this to the instrument's times. If you name several instruments, it is added to all but the first [default: 0 for one instrument, found from the data for several]
    #[arg(long, value_name = "SECONDS", help_heading = SEVERAL, allow_hyphen_values = true)]
    pub clock_offset: Option<String>,
    /// The approximate direction toward which the flood tide flows. It separates flood from ebb
    #[arg(long, value_name = "DEGREES", help_heading = SEVERAL, allow_hyphen_values = true)]
    pub flood_heading: Option<String>,
    /// A table of wave heights and periods from a buoy. A profiler's wave energy is compared with it
    #[arg(long, value_name = "FILE.csv", help_heading = SEVERAL)]
    pub buoy: Option<String>,
    /// The planned start of sampling, on the instrument's clock. `deploy` sends it to the instrument
    #[arg(long, value_name = "TIME", help_heading = PLAN, allow_hyphen_values = true)]
    pub start: Option<String>,
    /// The planned recovery: a date, or an offset from the start such as +30d
    #[arg(long, value_name = "TIME", help_heading = PLAN, allow_hyphen_values = true)]
    pub recovery: Option<String>,
    /// Days from the start to recovery, in place of --recovery
    #[arg(long, value_name = "N", help_heading = PLAN, allow_hyphen_values = true)]
    pub days: Option<String>,
    /// The fastest current expected, in m/s
    #[arg(long, value_name = "M_S", help_heading = PLAN, allow_hyphen_values = true)]
    pub max_current: Option<String>,
    /// The free space on the recorder, if the instrument does not report it
    #[arg(long, value_name = "MB", help_heading = PLAN, allow_hyphen_values = true)]
    pub free_mb: Option<String>,
    /// The number of battery packs in the instrument
    #[arg(long, value_name = "N", help_heading = PLAN, allow_hyphen_values = true)]
    pub packs: Option<String>,
    /// The packs' chemistry
    #[arg(long, help_heading = PLAN, ignore_case = true)]
    pub chemistry: Option<Chemistry>,
    /// The voltage of the pack, measured with a meter. Give it if the instrument does not report it
    #[arg(long, value_name = "VOLTS", help_heading = PLAN, allow_hyphen_values = true)]
    pub battery_volts: Option<String>,
    /// The energy of one new pack
    #[arg(long, value_name = "WH", help_heading = PLAN, allow_hyphen_values = true)]
    pub pack_wh: Option<String>,
    /// The mean consumption, from the maker's planner
    #[arg(long, value_name = "WH", help_heading = PLAN, allow_hyphen_values = true)]
    pub wh_per_day: Option<String>,
    /// The power drawn while sampling
    #[arg(long, value_name = "W", help_heading = PLAN, allow_hyphen_values = true)]
    pub sampling_w: Option<String>,
}

impl Options {
    /// Defaults, sidecars, the deployment file and flags, merged. A recording supplies the sidecars
    /// and the start from which `--from` and `--to` count; without one they count from now.
    pub fn settings(&self, recording: Option<&Recording>) -> Result<Settings> {
        Ok(config::settings(&self.sources(recording)?)?)
    }

    fn sources<'a>(&'a self, recording: Option<&'a Recording>) -> Result<Sources<'a>> {
        let start =
            recording.and_then(|found| Some(found.start?.plus_seconds(found.clock_offset_s)));
        Ok(Sources {
            recording: recording.map(|recording| recording.paths[0].as_path()),
            deployment: self.deployment.as_deref(),
            flags: self.flags()?,
            start: start.unwrap_or_else(|| chrono::Utc::now().naive_utc().into()),
        })
    }

    /// The series to open a recording with, from a flag or the deployment file.
    pub fn series(&self) -> Result<Option<usize>> {
        Ok(self.settings_before_open()?.profiler.series)
    }

    /// One record for each instrument. The clock offset applies to an instrument that is alone.
    pub fn open_all(&self, files: &[PathBuf]) -> Result<(Vec<Recording>, Vec<Error>)> {
        let settings = self.settings_before_open()?;
        let (mut recordings, errors) = Recording::open_all(files, settings.profiler.series);
        if let [alone] = &mut recordings[..] {
            alone.clock_offset_s = settings.analysis.clock_offset_s.unwrap_or(0.0);
        }
        Ok((recordings, errors))
    }

    /// For before a recording is open. Its times mean nothing, since they may count from its start.
    pub fn settings_before_open(&self) -> Result<Settings> {
        Ok(config::unordered_settings(&self.sources(None)?)?)
    }

    fn flags(&self) -> Result<Vec<Flag>> {
        let mut flags = Vec::new();
        for assignment in &self.set {
            let Some((key, text)) = assignment.split_once('=') else {
                bail!("--set {assignment} has no value. Write it as --set turbulence.mask_ratio=5");
            };
            flags.push(Flag { name: "--set", key: key.trim().into(), text: text.into() });
        }
        let switch = |given: bool, value: &str| given.then(|| value.to_owned());
        let named = [
            ("--head-position", "geometry.head_position_m", self.head_position.clone()),
            ("--head-rotation", "geometry.head_rotation", self.head_rotation.clone()),
            ("--declination", "geometry.declination_deg", self.declination.clone()),
            ("--recorded-frame", "geometry.recorded_frame", word(self.recorded_frame)),
            ("--height", "geometry.height_m", self.height.clone()),
            ("--attitude", "geometry.attitude_deg", self.attitude.clone()),
            ("--salinity", "deployment.salinity_psu", self.salinity.clone()),
            ("--reference", "profiler.reference", word(self.reference)),
            ("--no-motion", "motion.correct", switch(self.no_motion, "false")),
            ("--motion-cutoff", "motion.cutoff_hz", self.motion_cutoff.clone()),
            ("--motion-filter", "motion.filter", word(self.motion_filter)),
            ("--clean", "cleaning.level", word(self.clean)),
            ("--despiker", "cleaning.despiker", word(self.despiker)),
            ("--no-unwrap", "cleaning.unwrap", switch(self.no_unwrap, "false")),
            ("--no-unwrap", "profiler.unwrap", switch(self.no_unwrap, "false")),
            ("--frame", "windows.frame", word(self.frame)),
            (
                "--principal-heading",
                "windows.principal_heading_deg",
                self.principal_heading.clone(),
            ),
            ("--from", "windows.from", self.from.clone()),
            ("--to", "windows.to", self.to.clone()),
            ("--window", "windows.length_s", self.window.clone()),
            ("--segment", "windows.segment_s", self.segment.clone()),
            ("--series", "profiler.series", self.series.map(|series| series.to_string())),
            (
                "--remove-bottom-track",
                "profiler.remove_bottom_track",
                switch(self.remove_bottom_track, "true"),
            ),
            ("--same-platform", "analysis.same_platform", switch(self.same_platform, "true")),
            ("--separation", "analysis.separation_m", self.separation.clone()),
            ("--clock-offset", "analysis.clock_offset_s", self.clock_offset.clone()),
            ("--flood-heading", "analysis.flood_heading_deg", self.flood_heading.clone()),
            ("--buoy", "profiler.buoy_file", self.buoy.clone()),
            ("--start", "deployment.start", self.start.clone()),
            ("--days", "deployment.days", self.days.clone()),
            ("--max-current", "deployment.max_current_m_s", self.max_current.clone()),
            ("--free-mb", "deployment.recorder_free_mb", self.free_mb.clone()),
            ("--packs", "battery.packs", self.packs.clone()),
            ("--chemistry", "battery.chemistry", word(self.chemistry)),
            ("--battery-volts", "battery.measured_volts", self.battery_volts.clone()),
            ("--pack-wh", "battery.pack_wh", self.pack_wh.clone()),
            ("--wh-per-day", "battery.wh_per_day", self.wh_per_day.clone()),
            ("--sampling-w", "battery.sampling_w", self.sampling_w.clone()),
            ("--recovery", "deployment.recovery", self.recovery.clone()),
            ("--clock-drift", "deployment.clock_drift_s", self.clock_drift.clone()),
        ];
        let flag = |(name, key, text): (_, &str, Option<String>)| {
            Some(Flag { name, key: key.into(), text: text? })
        };
        flags.extend(named.into_iter().filter_map(flag));
        Ok(flags)
    }
}

fn word(choice: Option<impl ValueEnum>) -> Option<String> {
    Some(choice?.to_possible_value()?.get_name().to_owned())
}
