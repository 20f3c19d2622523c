//! A Vector's stream, one second of its clock at a time.

use color_eyre::Result;

use super::Scenario;
use super::sensors::{Sensors, noise_counts};
use crate::instruments::vector::encode::{self, ImuStamp};
use crate::instruments::vector::layout::IMU_TICKS_PER_SECOND;
use crate::model::{BurstStart, Time};
use crate::sea::Mooring;

/// From the velocity header to the start of sampling.
const WAKE_UP_S: u64 = 2;
const FLAT_BATTERY_VOLTS: f64 = 7.0;

pub struct VectorStream {
    scenario: Scenario,
    mooring: Mooring,
    sensors: Sensors,
    woken_at: Time,
    elapsed_s: u64,
    /// Written so far in this burst.
    samples: u64,
    #[cfg(test)]
    truth: Vec<(Time, crate::sea::Truth)>,
}

impl VectorStream {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        scenario.validate()?;
        Ok(Self {
            scenario: scenario.clone(),
            mooring: Mooring::new(scenario.site()),
            sensors: Sensors::new(scenario),
            woken_at: scenario.woken_at(),
            elapsed_s: 0,
            samples: 0,
            #[cfg(test)]
            truth: Vec::new(),
        })
    }

    /// The instrument's clock at the start of the next second.
    pub fn clock(&self) -> Time {
        self.woken_at.plus_seconds(self.elapsed_s as f64)
    }

    /// Appends the records of the next second, without the configurations. There are none between
    /// bursts, or once the battery is flat. The first samples come in the third second.
    pub fn next_second(&mut self, out: &mut Vec<u8>) {
        let (clock, scenario) = (self.clock(), &self.scenario);
        let volts = scenario.battery_volts
            - scenario.battery_drain_volts_per_day * self.elapsed_s as f64 / 86_400.0;
        let (awake_s, burst_samples) = match scenario.burst_samples {
            0 => (self.elapsed_s, u64::MAX),
            samples => (self.elapsed_s % u64::from(scenario.burst_interval_s), samples.into()),
        };
        self.elapsed_s += 1;
        if volts <= FLAT_BATTERY_VOLTS || (awake_s > 0 && self.samples == burst_samples) {
            return;
        }
        let truth = self.mooring.at(self.true_seconds(clock));
        let scenario = &self.scenario;
        if awake_s == 0 {
            self.samples = 0;
            let burst = BurstStart {
                time: Some(clock),
                samples: scenario.burst_samples.into(),
                noise_counts: noise_counts(scenario),
                noise_correlation_percent: [5, 4, 7],
            };
            encode::velocity_header(&burst, out);
            return encode::probe_check(&self.sensors.probe_check(scenario, &truth), out);
        }
        encode::system(&self.sensors.status(scenario, &truth, clock, volts), out);
        let interval_s = scenario.interval_s();
        while self.samples < burst_samples {
            let due_s = WAKE_UP_S as f64 + (self.samples as f64 + 0.5) * interval_s;
            if due_s >= (awake_s + 1) as f64 {
                break;
            }
            self.write_sample(clock.plus_seconds(due_s - awake_s as f64), out);
        }
    }

    fn write_sample(&mut self, time: Time, out: &mut Vec<u8>) {
        let truth = self.mooring.at(self.true_seconds(time));
        let sample = self.sensors.sample(&self.scenario, &truth, time);
        let counter = self.samples as u8;
        encode::velocity(&sample, counter, out);
        if let Some(reading) = &sample.imu {
            let timer = (time.seconds_since(self.woken_at) * IMU_TICKS_PER_SECOND) as u64 as u32;
            let interval_s = self.scenario.interval_s() as f32;
            encode::imu(reading, &truth.to_earth, ImuStamp { counter, timer, interval_s }, out);
        }
        self.samples += 1;
        #[cfg(test)]
        self.truth.push((time, truth));
    }

    fn true_seconds(&self, clock: Time) -> f64 {
        clock.seconds_since(self.scenario.start) - self.scenario.clock_offset_s
    }
}

#[cfg(test)]
impl Scenario {
    pub fn bytes(&self, seconds: u64) -> Vec<u8> {
        crate::instruments::simulator::Simulation::recording(self, seconds).unwrap()
    }

    /// With each sample's time on the instrument's clock, and its truth.
    pub fn bytes_and_truth(&self, seconds: u64) -> (Vec<u8>, Vec<(Time, crate::sea::Truth)>) {
        let mut simulator = VectorStream::new(self).unwrap();
        let mut bytes = self.configurations().concat();
        (0..seconds).for_each(|_| simulator.next_second(&mut bytes));
        (bytes, simulator.truth)
    }
}
