//! A simulated Aquadopp Profiler, Aquadopp HR or AWAC.

use clap::ArgMatches;
use color_eyre::eyre::{Result, ensure};

use super::talker::talker;
use crate::instruments::bytes::put;
use crate::instruments::nortek::configuration::user;
use crate::instruments::nortek::encode::{self, USUAL_SENSORS, put_signed, put_words};
use crate::instruments::nortek::profiles::{self, ProfileFormat, USUAL_BEAM_TO_XYZ};
use crate::instruments::signature::simulator::SIGNATURE_1000;
use crate::instruments::simulator::profiler::{self, Model, PingEncoder, PingStream, Scenario};
use crate::instruments::simulator::{Device, InitialState, Simulation};
use crate::model::{Ping, Setup, Status, Time};

/// Each model gives its own names and encoder.
pub const AVERAGING: Model = Model {
    serial: 1,
    blanking_m: 0.4,
    rate_hz: 1,
    noise_m_s: 0.02,
    full_volts: 13.6,
    flat_volts: 7.0,
    low_volts: 8.6,
    recorder_bytes: 61_036 * 65_536,
    amplitude_counts: [160.0, 22.0],
    gives_forecasts: false,
    layout: |cells, frame, angle_deg| {
        profiles::layout(cells, frame, angle_deg, 3, USUAL_BEAM_TO_XYZ)
    },
    ..*SIGNATURE_1000
};

const PINGS_A_SECOND: u16 = 6;

/// For a model that writes one average each second.
pub fn averages_from_flags(
    model: &'static Model,
    flags: &ArgMatches,
) -> Result<Box<dyn Simulation>> {
    let scenario = Scenario::from_flags(model, flags)?;
    ensure!(
        scenario.rate() == 1 && scenario.burst_samples == 0,
        "the simulated {} writes one average each second. Leave out --rate and --burst-samples",
        model.name
    );
    from_flags(model, flags)
}

pub fn from_flags(model: &'static Model, flags: &ArgMatches) -> Result<Box<dyn Simulation>> {
    let tracks = Scenario::from_flags(model, flags)?.bottom_track;
    ensure!(!tracks, "a {} has no bottom track. Give --down in its place", model.name);
    profiler::from_flags(model, device, flags)
}

pub fn device(scenario: Scenario, initial: &InitialState) -> Result<Box<dyn Device>> {
    let mut stream = PingStream::new(&scenario)?;
    talker(scenario.configuration(), move |out| stream.next_second(out), initial)
}

pub struct Encoder {
    format: &'static ProfileFormat,
    setup: Setup,
    /// Of the user configuration, in place of the usual ones.
    words: Vec<(usize, u16)>,
}

impl Encoder {
    pub fn boxed(
        format: &'static ProfileFormat,
        setup: &Setup,
        words: Vec<(usize, u16)>,
    ) -> Box<dyn PingEncoder> {
        let serial =
            setup.serial.as_ref().map(|number| format!("{} {number:0>4}", format.boards[0]));
        Box::new(Self { format, setup: Setup { serial, ..setup.clone() }, words })
    }
}

impl PingEncoder for Encoder {
    fn opening(&self, clock: Time, out: &mut Vec<u8>) {
        let setup = Setup { start_time: Some(clock), ..self.setup.clone() };
        let Some(layout) = setup.profiler.as_ref().and_then(|own| own.layout.as_ref()) else {
            return;
        };
        let frequency_khz = setup.frequency_khz.unwrap_or(0.0) as f32;
        let [first, size] = (self.format.metres_per_count)(frequency_khz).unwrap_or([1.0; 2]);
        let usual = [
            (user::BLANKING, (layout.cells.first_m / first).round() as u16),
            (user::CELL_LENGTH, (layout.cells.size_m / size).round() as u16),
            (user::CELLS, layout.cells.count as u16),
            (user::BEAMS, layout.beams as u16),
            (user::PINGS_A_SECOND, PINGS_A_SECOND),
            (user::AVERAGING, 1),
            (user::INTERVAL, 1),
        ];
        encode::hardware_configuration(&setup, out);
        let (angle_deg, matrix) = (layout.beam_angle_deg as u16, USUAL_BEAM_TO_XYZ.as_flattened());
        encode::head_configuration(&setup, USUAL_SENSORS, angle_deg, matrix, out);
        encode::user_configuration(&setup, &[&usual[..], &self.words].concat(), out);
    }

    fn ping(&mut self, ping: &Ping, status: &Status, out: &mut Vec<u8>) {
        let (format, data) = (self.format, &ping.data);
        let (at, values) = (format.velocities_at, data.velocity_m_s.len());
        encode::record(format.id, format.record_bytes(values), out, |bytes| {
            let errors_at = if format.is_pulse_coherent { 12 } else { 10 };
            encode::put_readings(bytes, status, ping.pressure_dbar.unwrap_or(0.0), errors_at);
            for (i, m_s) in data.velocity_m_s.iter().enumerate() {
                put_signed(bytes, at + 2 * i, 1000.0 * m_s);
            }
            put(bytes, at + 2 * values, &data.amplitude_counts);
            if format.is_pulse_coherent {
                put_words(bytes, &[(10, (ping.time.micros() / 1000).rem_euclid(1000) as u16)]);
                put(bytes, 34, &[ping.layout.beams as u8, ping.layout.cells.count as u8]);
                put(bytes, at + 3 * values, &data.correlation_counts);
            }
        });
    }
}
