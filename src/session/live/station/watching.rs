//! A station and the people who watch it: their commands, their remarks, and the call for help.

use super::Station;
use crate::monitor::MonitorCommand;
use crate::session::live::alarm_command::AlarmCommand;
use crate::session::live::conversation::utc;
use crate::session::remarks::Remark;

impl Station {
    pub fn call_on_alarm(&mut self, command: &str) {
        self.alarm_command = Some(AlarmCommand::start(command));
    }

    /// A screen will show its verdict.
    pub fn show(&mut self) {
        self.results.are_shown = true;
    }

    pub fn tell_monitor(&mut self, command: MonitorCommand) {
        let remarks = Remark::obey(&mut self.known.monitor, command);
        for (sequence, remark) in &remarks {
            self.log_file.add_remark(*sequence, remark);
        }
        if !remarks.is_empty() {
            self.known.take_snapshot();
        }
    }

    /// Takes in what viewers of the capture have added to its log.
    pub(super) fn heed_remarks(&mut self) {
        let (monitor, snapshot) = (&mut self.known.monitor, &self.known.snapshot);
        for remark in self.shared_log.read_on() {
            if !remark.is_among(&snapshot.health.events) {
                monitor.health_mut().note(crate::health::Level::Info, &remark.words);
                self.log_file.pass_over(monitor.health_mut().latest_event(), &remark.words);
                remark.acknowledge_in(monitor, snapshot.now);
            }
        }
    }

    pub(super) fn call_for_help(&mut self) {
        let Some(command) = &mut self.alarm_command else { return };
        // An alarm for silence is about the instrument that was there.
        let snapshot = self.state.sheet.as_ref().unwrap_or(&self.known.snapshot);
        command.follow(self.known.monitor.health_mut().latched(), || {
            let capture = std::path::absolute(&self.state.capture).unwrap_or_default();
            vec![
                ("NAME", snapshot.name()),
                ("SERIAL", snapshot.setup().and_then(|it| it.serial.clone()).unwrap_or_default()),
                ("PORT", self.port.clone()),
                ("CAPTURE", capture.to_string_lossy().into_owned()),
                ("UTC", format!("{}Z", utc())),
            ]
        });
        self.log_alarm_command();
    }

    pub(super) fn log_alarm_command(&mut self) {
        for (level, words) in
            self.alarm_command.as_ref().map(AlarmCommand::take_log).unwrap_or_default()
        {
            self.note(level, &words);
        }
    }
}
