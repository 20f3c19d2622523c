//! An open serial port or TCP connection. Opening one sends nothing.

use std::io::{self, ErrorKind, Read, Write};

use std::time::Duration;

use color_eyre::Result;
use serialport::SerialPort;

use super::network::Connection;
use super::{Address, refusal};

pub enum Port {
    Serial(Box<dyn SerialPort>),
    Tcp(Connection),
}

/// Windows does not define a timeout of zero in the form in which it is passed on.
const READ_TIME: Duration = Duration::from_millis(if cfg!(windows) { 1 } else { 0 });
const WRITE_TIME: Duration = Duration::from_secs(1);

impl Port {
    /// A serial port is set to 8N1, raw, with no echo and no flow control, and is locked.
    pub fn open(address: &Address, baud: u32) -> Result<Self> {
        match address {
            Address::Network(name, protocol) => Connection::open(name, *protocol, baud)
                .map(Self::Tcp)
                .map_err(|error| refusal::tcp(address, &error)),
            Address::Serial(name) => {
                refusal::unless_a_port(name)?;
                #[cfg(unix)]
                let _unlock = address.is_pseudo_terminal().then(|| AdvisoryLockOnly::on(name));
                let port = serialport::new(name, baud).timeout(READ_TIME).open();
                let mut port = port.map_err(|error| refusal::serial(name, baud, &error))?;
                raise_control_lines(port.as_mut());
                Ok(Self::Serial(port))
            }
        }
    }

    /// Never waits. An error means that the port is lost.
    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use ErrorKind::{BrokenPipe, Interrupted, TimedOut, WouldBlock};
        let (result, ended) = match self {
            Self::Serial(port) => (port.read(buffer), "the port was unplugged"),
            Self::Tcp(connection) => (
                connection.read(buffer),
                "the instrument or its serial server closed the connection",
            ),
        };
        match result.as_ref().map_err(io::Error::kind) {
            Ok(0) | Err(BrokenPipe) => Err(io::Error::other(ended)),
            Err(WouldBlock | Interrupted) => Ok(0),
            Err(TimedOut) if matches!(self, Self::Serial(_)) => Ok(0),
            _ => result,
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Serial(port) => {
                port.set_timeout(WRITE_TIME)?;
                let written = port.write_all(bytes);
                port.set_timeout(READ_TIME)?;
                written
            }
            Self::Tcp(connection) => connection.write(bytes),
        }
    }

    pub fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        match self {
            Self::Serial(port) => {
                port.set_baud_rate(baud)?;
                raise_control_lines(port.as_mut());
                Ok(())
            }
            Self::Tcp(connection) => connection.tell_server(|client| client.set_baud(baud)),
        }
    }

    pub fn set_break(&mut self, on: bool) -> io::Result<()> {
        match self {
            Self::Serial(port) if on => Ok(port.set_break()?),
            Self::Serial(port) => Ok(port.clear_break()?),
            Self::Tcp(connection) => connection.tell_server(|client| client.set_break(on)),
        }
    }
}

/// Some converters draw their power from DTR and RTS. Windows lowers both whenever the port is set
/// up, as for a new baud rate. A port that has neither refuses, and works all the same.
fn raise_control_lines(port: &mut dyn SerialPort) {
    let _ = (port.write_data_terminal_ready(true), port.write_request_to_send(true));
}

/// A pseudo-terminal keeps the kernel's exclusive mode after its holder is killed, and would stay
/// busy for good. Dropping this lifts that mode, and leaves the lock that dies with the process.
#[cfg(unix)]
struct AdvisoryLockOnly(Option<rustix::fd::OwnedFd>);

#[cfg(unix)]
impl AdvisoryLockOnly {
    fn on(name: &str) -> Self {
        use rustix::fs::{Mode, OFlags, open};
        Self(open(name, OFlags::RDONLY | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).ok())
    }
}

#[cfg(unix)]
impl Drop for AdvisoryLockOnly {
    fn drop(&mut self) {
        let _ = self.0.as_ref().map(rustix::termios::ioctl_tiocnxcl);
    }
}
