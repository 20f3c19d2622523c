//! Finding a USB adapter again. It can come back under another name, or swap with its neighbour.

use std::path::Path;

use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

/// One port of an adapter that has a serial number.
#[derive(Clone, Debug, PartialEq)]
pub struct Adapter {
    pub serial_number: String,
    /// The maker, the product, and which of the adapter's ports this is.
    kind: (u16, u16, Option<u8>),
}

impl Adapter {
    /// `name` may be a link, as those in `/dev/serial/by-id` are.
    pub fn at(name: &str, ports: &[SerialPortInfo]) -> Option<Self> {
        let target = cfg!(unix).then(|| Path::new(name).canonicalize().ok()).flatten();
        let is_it = |port: &&SerialPortInfo| {
            port.port_name.eq_ignore_ascii_case(name.trim_start_matches(r"\\.\"))
                || target.as_deref() == Some(Path::new(&port.port_name))
        };
        Self::of(ports.iter().find(is_it)?)
    }

    /// Its name now. Cheap adapters share one number; of several, only the `former` name counts.
    pub fn find(&self, former: &str, ports: &[SerialPortInfo]) -> Option<String> {
        if Self::at(former, ports).as_ref() == Some(self) {
            return Some(former.into());
        }
        let mut same = ports.iter().filter(|port| Self::of(port).as_ref() == Some(self));
        same.next().filter(|_| same.next().is_none()).map(|port| port.port_name.clone())
    }

    /// No other port has its number, so it cannot be mistaken for one.
    pub fn is_unique(&self, ports: &[SerialPortInfo]) -> bool {
        ports.iter().filter(|port| Self::of(port).as_ref() == Some(self)).count() == 1
    }

    fn of(port: &SerialPortInfo) -> Option<Self> {
        let SerialPortType::UsbPort(UsbPortInfo { vid, pid, serial_number, interface, .. }) =
            &port.port_type
        else {
            return None;
        };
        let serial_number = serial_number.clone().filter(|number| !number.is_empty())?;
        Some(Self { serial_number, kind: (*vid, *pid, *interface) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn port(name: &str, serial_number: &str) -> SerialPortInfo {
        let serial_number = Some(serial_number.into());
        let usb = UsbPortInfo {
            vid: 0x403,
            pid: 0x6001,
            serial_number,
            manufacturer: None,
            product: None,
            interface: Some(0),
        };
        SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
    }

    #[test]
    fn an_adapter_is_followed_to_its_new_name_and_its_neighbour_is_left_alone() {
        let ours = Adapter::at("usb0", &[port("usb0", "A1"), port("usb1", "B2")]).unwrap();
        assert_eq!(ours.find("usb0", &[port("usb0", "B2"), port("usb1", "A1")]).unwrap(), "usb1");
        assert_eq!(ours.find("usb0", &[port("usb0", "B2")]), None);
        assert_eq!(ours.find("usb0", &[port("usb0", "A1")]).unwrap(), "usb0");
        assert!(!ours.is_unique(&[port("usb0", "A1"), port("usb1", "A1")]));
    }
}
