//! The serial ports of this computer, found without opening any.

use serialport::{SerialPortInfo, SerialPortType};

use crate::model::text::inert;

#[derive(Clone, Debug, PartialEq)]
pub struct FoundPort {
    /// `/dev/ttyUSB0`, `COM3`.
    pub name: String,
    /// The adapter's make, or the kind of port.
    pub description: String,
}

pub(super) fn available_ports() -> Vec<SerialPortInfo> {
    // The crate panics where a container has no /sys.
    if cfg!(target_os = "linux") && std::fs::read_dir("/sys/class/tty").is_err() {
        return Vec::new();
    }
    serialport::available_ports().unwrap_or_default()
}

/// USB adapters first.
pub fn serial_ports() -> Vec<FoundPort> {
    let mut ports = available_ports();
    ports.sort_by_key(|port| {
        let is_usb = matches!(port.port_type, SerialPortType::UsbPort(_));
        (!is_usb, port.port_name.len(), port.port_name.clone())
    });
    let describe = |kind| match kind {
        SerialPortType::UsbPort(usb) => {
            let words: Vec<String> =
                [usb.manufacturer, usb.product].into_iter().flatten().collect();
            inert(format!("USB {}", words.join(" ")).trim_end())
        }
        SerialPortType::BluetoothPort => "Bluetooth".into(),
        SerialPortType::PciPort | SerialPortType::Unknown => "serial port".into(),
    };
    ports
        .into_iter()
        .map(|port| FoundPort { name: port.port_name, description: describe(port.port_type) })
        .collect()
}
