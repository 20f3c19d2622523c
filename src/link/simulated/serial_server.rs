//! A simulated serial server in RFC 2217 mode.

use super::socket::Socket;
use crate::link::telnet::{
    BINARY, BREAK, BREAK_OFF, DO, IAC, Parser, SERIAL_PORT, SET_BAUD, SET_CONTROL,
    SUPPRESS_GO_AHEAD, Token, WILL, escaped,
};

const GREETING: [u8; 12] =
    [IAC, WILL, BINARY, IAC, DO, BINARY, IAC, WILL, SUPPRESS_GO_AHEAD, IAC, DO, SERIAL_PORT];

struct SerialServer {
    name: String,
    tcp: Box<dyn Socket>,
    /// `None` while nobody is connected.
    parser: Option<Parser>,
    unsent: Vec<u8>,
    baud: Option<u32>,
    got_break: bool,
}

/// Puts a serial server on a TCP socket.
pub fn serial_server(tcp: Box<dyn Socket>) -> Box<dyn Socket> {
    let name = tcp.name().replace("tcp://", "rfc2217://");
    Box::new(SerialServer {
        name,
        tcp,
        parser: None,
        unsent: Vec::new(),
        baud: None,
        got_break: false,
    })
}

impl SerialServer {
    fn flush(&mut self) {
        let sent = self.tcp.write(&self.unsent);
        self.unsent.drain(..sent);
    }
}

impl Socket for SerialServer {
    fn name(&self) -> &str {
        &self.name
    }

    fn read(&mut self) -> Option<Vec<u8>> {
        let Some(bytes) = self.tcp.read() else {
            self.parser = None;
            return None;
        };
        let parser = self.parser.get_or_insert_with(|| {
            self.unsent = GREETING.into();
            Parser::default()
        });
        let mut data = Vec::new();
        for token in bytes.into_iter().filter_map(|byte| parser.take(byte)) {
            match token {
                Token::Data(byte) => data.push(byte),
                Token::Command(command) => self.got_break |= command == BREAK,
                Token::Subnegotiation(order) => match order[..] {
                    [SERIAL_PORT, SET_BAUD, a, b, c, d] => {
                        self.baud = Some(u32::from_be_bytes([a, b, c, d]))
                    }
                    [SERIAL_PORT, SET_CONTROL, BREAK_OFF] => self.got_break = true,
                    _ => {}
                },
                Token::Negotiation(..) => {}
            }
        }
        self.flush();
        Some(data)
    }

    fn write(&mut self, bytes: &[u8]) -> usize {
        let taken = if self.unsent.is_empty() { bytes } else { &[] };
        self.unsent.extend(escaped(taken));
        self.flush();
        taken.len()
    }

    fn baud(&self) -> Option<u32> {
        self.baud
    }

    fn take_break(&mut self) -> bool {
        std::mem::take(&mut self.got_break)
    }
}
