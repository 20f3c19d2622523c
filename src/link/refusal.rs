//! Why a port would not open, and what to do about it.

use std::cell::LazyCell;
use std::io::{self, ErrorKind};
use std::path::Path;

use color_eyre::eyre::{Report, Result, bail, eyre};

use super::{Address, is_port, serial_ports};
use crate::model::text::inert;
use crate::shell::shell_word;

pub fn unless_a_port(name: &str) -> Result<()> {
    if !is_port(name) && Path::new(name).exists() {
        bail!(
            "{} is not a port. For a recording, use `eddytop replay {}`",
            inert(name),
            shell_word(name)
        );
    }
    Ok(())
}

pub fn serial(name: &str, baud: u32, error: &serialport::Error) -> Report {
    use serialport::ErrorKind::{Io, NoDevice};
    let shown = inert(name);
    // A lost port is tried twice a second, so the ports are listed only where they are needed.
    let ports = LazyCell::new(serial_ports);
    let is_listed = || {
        ports.iter().any(|port| port.name.eq_ignore_ascii_case(name.trim_start_matches(r"\\.\")))
    };
    // Windows reports a port that is absent as it does one that is busy.
    let is_absent = cfg!(windows) && error.kind() == NoDevice && !is_listed();
    match if is_absent { Io(ErrorKind::NotFound) } else { error.kind() } {
        Io(ErrorKind::NotFound) => {
            let found: Vec<String> = ports.iter().take(6).map(|port| inert(&port.name)).collect();
            let known = if found.is_empty() { "none".into() } else { found.join(", ") };
            eyre!(
                "{shown} does not exist. Check the name, and that it is plugged in. Serial ports found: {known}"
            )
        }
        Io(ErrorKind::PermissionDenied) => {
            eyre!("you may not open {shown}. {}", how_to_get_access(name))
        }
        NoDevice => eyre!(
            "{shown} is busy: another program has it open. Close that program; if it is \
             eddytop's record command, replay its capture with --follow"
        ),

        _ => eyre!(
            "cannot use {shown} as a serial port at {baud} baud: {error}. Check the name and the rate"
        ),
    }
}

pub fn tcp(address: &Address, error: &io::Error) -> Report {
    let remedy = match error.kind() {
        ErrorKind::ConnectionRefused => "Check the port number, and that no one else is connected",
        _ => "Check the address, the cable and the power",
    };
    eyre!("cannot connect to {address}: {error}. {remedy}")
}

#[cfg(unix)]
fn how_to_get_access(name: &str) -> String {
    use std::os::unix::fs::MetadataExt;
    let groups = std::fs::read_to_string("/etc/group").unwrap_or_default();
    match Path::new(name).metadata() {
        Ok(facts) => access_advice(facts.gid(), facts.mode(), &groups),
        Err(_) => "Check the permissions of its folder".into(),
    }
}

#[cfg(not(unix))]
fn how_to_get_access(_name: &str) -> String {
    "Close any program that uses it".into()
}

#[cfg(unix)]
fn access_advice(group_id: u32, mode: u32, groups: &str) -> String {
    let id = group_id.to_string();
    let entry = groups.lines().find(|line| line.split(':').nth(2) == Some(&id));
    let group = inert(entry.and_then(|line| line.split(':').next()).unwrap_or(&id));
    if mode & 0o060 == 0o060 && group_id != 0 {
        format!("Join its group, {group}, with `sudo usermod -aG {group} $USER`, then log in again")
    } else {
        format!(
            "Joining its group, {group}, would not help. Have its owner give it to a group that you \
             are in, such as dialout, with read and write permission"
        )
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn names_the_group_that_the_port_really_has() {
        let groups = "root:x:0:\ntty:x:5:\nuucp:x:14:ship\ndialout:x:20:\n";
        assert!(access_advice(14, 0o660, groups).contains("usermod -aG uucp "));
        assert!(access_advice(986, 0o660, groups).contains("usermod -aG 986 "));
        assert!(access_advice(5, 0o620, groups).contains("tty, would not help"));
    }
}
