//! What the deployment is meant to be.

use super::table::*;
use crate::model::Time;

section! {
    /// The plan of the deployment, and the instrument's clock.
    DeploymentPlan, "deployment", "Plan", (BUDGET, Needs::Any);

    /// A name that is shown with the results.
    name: Option<String> = None, example(r#""Admiralty Inlet, mooring A""#), used_for(EVERYTHING);
    /// What the deployment is for. Only one for turbulence is warned of a set-up that cannot measure it. By
    /// default, this is inferred from the set-up.
    aim: Option<Aim> = None, choices(Aim::CHOICES), example(r#""turbulence""#), flag("--aim", "AIM"),
        used_for(CHECKS);
    /// The planned set-up: a Teledyne command file, a Signature's .deploy file or Nortek's .log file. The stored
    /// set-up is compared with it. It also gives the days, the start and the battery, if you do not.
    expect_file: Option<String> = None, example(r#""lower.log""#), flag("--expect", "FILE"),
        used_for(CHECKS | BUDGET);
    /// The planned start of sampling, on the instrument's clock. `deploy` sends it to the instrument.
    start: Option<Time> = None, example("2026-03-01T12:00:00"), flag("--start", "TIME");
    /// The planned recovery: a date and time, or an offset from the start such as +30d.
    recovery: Option<Time> = None, example("2026-03-31T09:00:00"), flag("--recovery", "TIME"),
        used_for(BUDGET | READING);
    /// The number of days from the start to the recovery. It is used if the recovery is not given.
    days: Option<f64> = None, within(0.001, 3650.0), example("30"), flag("--days", "N");
    /// The fastest current that you expect at the site.
    max_current_m_s: Option<f64> = None, within(0.01, 20.0), example("2.5"), flag("--max-current", "M_S"),
        used_for(CHECKS);
    /// The true salinity. If the instrument was set to another, its sound speed, velocities and ranges are
    /// corrected.
    salinity_psu: Option<f64> = None, within(0.0, 50.0), example("35"), flag("--salinity", "PSU"),
        used_for(SAMPLES | CHECKS);
    /// The free space on the recorder at the start. It is used if the instrument does not report it.
    recorder_free_mb: Option<f64> = None, example("3900"), flag("--free-mb", "MB");
    /// When the instrument's clock was set correctly. The default is the start of the record.
    clock_set: Option<Time> = None, example("2026-02-28T16:00:00"), used_for(READING);
    /// When the clock's drift was measured. The default is the recovery.
    clock_checked: Option<Time> = None, example("2026-03-31T15:00:00"), used_for(READING);
    /// How far the instrument's clock was ahead of the true time at recovery, or at clock_checked. The times are
    /// corrected linearly.
    clock_drift_s: Option<f64> = None, within(-86_400.0, 86_400.0), example("-4.5"),
        flag("--clock-drift", "SECONDS"), used_for(READING);
}

impl DeploymentPlan {
    /// `began` stands in for a start that was not given.
    pub fn recovery_after(&self, began: Time) -> Option<Time> {
        let after_days = |days: f64| self.start.unwrap_or(began).plus_seconds(days * 86_400.0);
        self.recovery.or(self.days.map(after_days))
    }
}

section! {
    /// The battery. A key that you leave out gets the default for the instrument, and is labelled as assumed.
    Battery, "battery", "Battery", (BUDGET, Needs::Any);

    /// The number of battery packs that are fitted.
    packs: Option<u32> = None, within(1.0, 100.0), example("2"), flag("--packs", "N");
    /// The chemistry of the packs.
    chemistry: Option<Chemistry> = None, choices(Chemistry::CHOICES), example(r#""alkaline""#),
        flag("--chemistry", "CHEMISTRY");
    /// The energy of one new pack.
    pack_wh: Option<f64> = None, within(0.1, 1e5), example("50"), flag("--pack-wh", "WH");
    /// The share of that energy that can be used. Lower it for cold or old packs.
    usable_fraction: f64 = 1.0, within(0.01, 1.0);
    /// The mean consumption, from the maker's planning software. It overrides sampling_w and sleep_w.
    wh_per_day: Option<f64> = None, within(1e-4, 1e5), example("3.2"), flag("--wh-per-day", "WH");
    /// The power that is drawn while sampling.
    sampling_w: Option<f64> = None, within(1e-4, 1e4), example("1.5"), flag("--sampling-w", "W");
    /// The power that is drawn between bursts.
    sleep_w: f64 = 0.001;
    /// The voltage of a new pack under load.
    full_volts: Option<f64> = None, example("13.5");
    /// The pack's voltage, measured with a meter. It overrides the instrument's reading. Give it when a power
    /// supply hides the pack's voltage, and for a Workhorse, which does not report it.
    measured_volts: Option<f64> = None, example("42.0"), flag("--battery-volts", "VOLTS");
    /// The voltage at which the instrument stops.
    empty_volts: Option<f64> = None, example("9");
    /// The uncertainty of the forecast battery life, in either direction.
    uncertainty_fraction: f64 = 0.2, within(0.0, 0.9);
    /// The shortest record from which the voltage trend is projected. A new pack's voltage drops fast at first.
    min_trend_h: f64 = 6.0;
}

choices! {
    Chemistry;
    Alkaline = "alkaline",
    /// Not rechargeable; its voltage stays flat until it dies
    Lithium = "lithium",
    LiIon = "li-ion",
}

choices! {
    Aim;
    /// Spectra, stresses and dissipation, which need fast single pings or samples
    Turbulence = "turbulence",
    /// The mean flow
    Currents = "currents",
}
