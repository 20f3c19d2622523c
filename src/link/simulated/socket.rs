//! Where a simulated instrument is plugged in: a pseudo-terminal or a loopback TCP port.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};

use color_eyre::eyre::{Result, eyre};

/// No call waits.
pub trait Socket {
    /// What to give `eddytop live`.
    fn name(&self) -> &str;

    /// What the program at the other end has sent; `None` while there is no such program.
    fn read(&mut self) -> Option<Vec<u8>>;

    /// Returns how many bytes there was room for.
    fn write(&mut self, bytes: &[u8]) -> usize;

    /// The rate that the other end has set, where there is such a thing.
    fn baud(&self) -> Option<u32>;

    /// Whether the other end has sent a line break since the last call.
    fn take_break(&mut self) -> bool {
        false
    }
}

fn read_waiting(mut source: impl Read) -> Option<Vec<u8>> {
    let mut buffer = [0; 4096];
    match source.read(&mut buffer) {
        Ok(count @ 1..) => Some(buffer[..count].into()),
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
            Some(Vec::new())
        }
        _ => None,
    }
}

struct Tcp {
    name: String,
    listener: TcpListener,
    client: Option<TcpStream>,
}

/// Port 0 takes any that is free.
pub fn tcp(port: u16) -> Result<Box<dyn Socket>> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
        eyre!("cannot listen on port {port}: {error}. Give --tcp another number, or none")
    })?;
    listener.set_nonblocking(true)?;
    Ok(Box::new(Tcp { name: format!("tcp://{}", listener.local_addr()?), listener, client: None }))
}

impl Tcp {
    fn accept(&self) -> io::Result<TcpStream> {
        let (client, _) = self.listener.accept()?;
        client.set_nonblocking(true)?;
        client.set_nodelay(true)?;
        Ok(client)
    }
}

impl Socket for Tcp {
    fn name(&self) -> &str {
        &self.name
    }

    fn read(&mut self) -> Option<Vec<u8>> {
        let client = self.client.take().or_else(|| self.accept().ok())?;
        let bytes = read_waiting(&client)?;
        self.client = Some(client);
        Some(bytes)
    }

    fn write(&mut self, bytes: &[u8]) -> usize {
        self.client.as_mut().and_then(|client| client.write(bytes).ok()).unwrap_or(0)
    }

    fn baud(&self) -> Option<u32> {
        None
    }
}

#[cfg(not(unix))]
pub fn pseudo_terminal() -> Result<Box<dyn Socket>> {
    tcp(0)
}

#[cfg(unix)]
pub use unix::pseudo_terminal;

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::io::Write;

    use color_eyre::eyre::{Result, eyre};
    use rustix::fs::{Mode, OFlags, fcntl_setfl, open};
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

    use super::{Socket, read_waiting};

    struct Pty {
        name: String,
        master: File,
    }

    pub fn pseudo_terminal() -> Result<Box<dyn Socket>> {
        let pty =
            create().map_err(|error| eyre!("cannot make a pseudo-terminal: {error}. Use --tcp"))?;
        Ok(Box::new(pty))
    }

    fn create() -> std::io::Result<Pty> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        grantpt(&master)?;
        unlockpt(&master)?;
        fcntl_setfl(&master, OFlags::NONBLOCK)?;
        let name = ptsname(&master, Vec::new())?.to_string_lossy().into_owned();
        // Once this is closed again, reading the master fails until someone else opens the port.
        let slave = open(&name, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
        let mut settings = tcgetattr(&slave)?;
        settings.make_raw();
        tcsetattr(&slave, OptionalActions::Now, &settings)?;
        Ok(Pty { name, master: master.into() })
    }

    impl Socket for Pty {
        fn name(&self) -> &str {
            &self.name
        }

        fn read(&mut self) -> Option<Vec<u8>> {
            read_waiting(&self.master)
        }

        fn write(&mut self, bytes: &[u8]) -> usize {
            self.master.write(bytes).unwrap_or(0)
        }

        fn baud(&self) -> Option<u32> {
            tcgetattr(&self.master).ok().map(|settings| settings.output_speed())
        }
    }
}
