//! A TCP connection to an instrument, or to a serial server in raw, Telnet or RFC 2217 mode.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};

use super::address::Protocol;
use super::telnet::{Client, escaped, opens_as_telnet};

const CONNECT_TIME: Duration = Duration::from_secs(5);
/// First bytes that could open a Telnet negotiation are held back for at most this long.
const DECIDING_TIME: Duration = Duration::from_millis(500);

pub struct Connection {
    stream: TcpStream,
    telnet: Option<Client>,
    /// Until it is known whether the far end speaks Telnet: its first bytes, and when they came.
    opening: Option<(Vec<u8>, Instant)>,
    /// A server that was only found to speak Telnet is not answered while eddytop only listens.
    answers: bool,
}

impl Connection {
    pub fn open(name: &str, protocol: Protocol, baud: u32) -> io::Result<Self> {
        let is_named = protocol != Protocol::Tcp;
        let mut telnet = is_named.then(Client::new);
        if let (Some(client), Protocol::Rfc2217) = (&mut telnet, protocol) {
            client.set_line(baud);
        }
        let opening = (!is_named).then(|| (Vec::new(), Instant::now()));
        let mut connection = Self { stream: connect(name)?, telnet, opening, answers: is_named };
        connection.answer()?;
        Ok(connection)
    }

    /// Never waits. As for any stream, `Ok(0)` means that the far end has closed it.
    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = match self.opening.take() {
            Some((held, since)) => self.read_opening(held, since, buffer)?,
            None => self.stream.read(buffer)?,
        };
        if let Some(client) = self.telnet.as_mut().filter(|_| count > 0) {
            count = client.decode(&mut buffer[..count]);
            // A connection that is broken shows that at the next read, and these bytes are kept.
            let _ = self.answer();
            if count == 0 {
                return Err(ErrorKind::WouldBlock.into());
            }
        }
        Ok(count)
    }

    fn read_opening(
        &mut self,
        held: Vec<u8>,
        since: Instant,
        buffer: &mut [u8],
    ) -> io::Result<usize> {
        buffer[..held.len()].copy_from_slice(&held);
        let (count, has_ended) = match self.stream.read(&mut buffer[held.len()..]) {
            Ok(more) => (held.len() + more, more == 0),
            Err(error) if error.kind() == ErrorKind::WouldBlock => (held.len(), false),
            Err(error) => return Err(error),
        };
        let since = if held.is_empty() { Instant::now() } else { since };
        match opens_as_telnet(&buffer[..count]) {
            None if !has_ended && since.elapsed() < DECIDING_TIME => {
                self.opening = Some((buffer[..count].into(), since));
                return Err(ErrorKind::WouldBlock.into());
            }
            // One negotiation and then silence is a server that waits for its answer.
            is_telnet => {
                self.telnet = is_telnet.unwrap_or(count == 3 && !has_ended).then(Client::new)
            }
        }
        Ok(count)
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.telnet {
            Some(_) => self.tell_server(|client| client.to_server.extend(escaped(bytes))),
            None => self.stream.write_all(bytes),
        }
    }

    /// An error in raw mode, which has no way to reach the server's serial port.
    pub fn tell_server(&mut self, order: impl FnOnce(&mut Client)) -> io::Result<()> {
        order(self.telnet.as_mut().ok_or(ErrorKind::Unsupported)?);
        self.answers = true;
        self.answer()
    }

    fn answer(&mut self) -> io::Result<()> {
        match self.telnet.as_mut().filter(|_| self.answers) {
            Some(client) => self.stream.write_all(&std::mem::take(&mut client.to_server)),
            None => Ok(()),
        }
    }
}

fn connect(name: &str) -> io::Result<TcpStream> {
    let mut stream = Err(io::Error::other("the name has no address"));
    for address in name.to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_TIME));
    }
    let stream = stream?;
    stream.set_nonblocking(true)?;
    stream.set_nodelay(true)?;
    // A listener never learns otherwise that the far end has restarted. The probes carry no data.
    let probes = TcpKeepalive::new()
        .with_time(Duration::from_secs(10))
        .with_interval(Duration::from_secs(3));
    SockRef::from(&stream).set_tcp_keepalive(&probes)?;
    Ok(stream)
}
