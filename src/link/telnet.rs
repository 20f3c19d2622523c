//! Telnet (RFC 854, 856) and its serial-port option (RFC 2217), as serial servers speak them.

pub const IAC: u8 = 255;
const DONT: u8 = 254;
pub const DO: u8 = 253;
const WONT: u8 = 252;
pub const WILL: u8 = 251;
const SUBNEGOTIATION: u8 = 250;
pub const BREAK: u8 = 243;
const SUBNEGOTIATION_END: u8 = 240;

pub const BINARY: u8 = 0;
pub const SUPPRESS_GO_AHEAD: u8 = 3;
pub const SERIAL_PORT: u8 = 44;

pub const SET_BAUD: u8 = 1;
const SET_DATA_BITS: u8 = 2;
const SET_PARITY: u8 = 3;
const SET_STOP_BITS: u8 = 4;
pub const SET_CONTROL: u8 = 5;
const NO_FLOW_CONTROL: u8 = 1;
const BREAK_ON: u8 = 5;
pub const BREAK_OFF: u8 = 6;
const DTR_ON: u8 = 8;
const RTS_ON: u8 = 11;

const MOST_SUBNEGOTIATION_BYTES: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Data(u8),
    Command(u8),
    /// The verb and the option.
    Negotiation(u8, u8),
    Subnegotiation(Vec<u8>),
}

#[derive(Default)]
pub struct Parser {
    after_iac: bool,
    verb: Option<u8>,
    subnegotiation: Option<Vec<u8>>,
}

impl Parser {
    pub fn take(&mut self, byte: u8) -> Option<Token> {
        if let Some(verb) = self.verb.take() {
            return Some(Token::Negotiation(verb, byte));
        }
        match (std::mem::take(&mut self.after_iac), byte) {
            (false, IAC) => self.after_iac = true,
            (false, _) | (true, IAC) => match &mut self.subnegotiation {
                Some(bytes) if bytes.len() < MOST_SUBNEGOTIATION_BYTES => bytes.push(byte),
                Some(_) => self.subnegotiation = None,
                None => return Some(Token::Data(byte)),
            },
            (true, WILL..=DONT) => self.verb = Some(byte),
            (true, SUBNEGOTIATION) => self.subnegotiation = Some(Vec::new()),
            (true, SUBNEGOTIATION_END) => {
                return self.subnegotiation.take().map(Token::Subnegotiation);
            }
            (true, _) => return Some(Token::Command(byte)),
        }
        None
    }
}

/// Data as they are sent: each `IAC` twice.
pub fn escaped(data: &[u8]) -> Vec<u8> {
    data.iter()
        .flat_map(|&byte| std::iter::repeat_n(byte, if byte == IAC { 2 } else { 1 }))
        .collect()
}

/// Whether a connection that opens with these bytes is Telnet. `None` until that can be told.
/// One negotiation alone could be a piece of a record, so two are needed.
pub fn opens_as_telnet(opening: &[u8]) -> Option<bool> {
    let fits = |(place, &byte): (usize, &u8)| match place % 3 {
        0 => byte == IAC,
        1 => (WILL..=DONT).contains(&byte),
        _ => byte < 50,
    };
    let fits_so_far = opening.iter().take(6).enumerate().all(fits);
    (!fits_so_far || opening.len() >= 6).then_some(fits_so_far)
}

/// Our end of a connection. What it has to tell the server waits in `to_server`.
pub struct Client {
    parser: Parser,
    pub to_server: Vec<u8>,
    /// Each verb and option is sent once, so that the two ends cannot answer each other for ever.
    said: Vec<[u8; 2]>,
    server_has_serial_port: bool,
    /// The server refused binary mode, and so follows a lone CR with NUL.
    pads_returns: bool,
    last_data: u8,
}

impl Client {
    pub fn new() -> Self {
        let mut client = Self {
            parser: Parser::default(),
            to_server: Vec::new(),
            said: Vec::new(),
            server_has_serial_port: false,
            pads_returns: false,
            last_data: 0,
        };
        for (verb, option) in [(WILL, BINARY), (DO, BINARY), (WILL, SERIAL_PORT)] {
            client.say(verb, option);
        }
        client
    }

    /// Leaves only the instrument's bytes, and returns how many they are.
    pub fn decode(&mut self, bytes: &mut [u8]) -> usize {
        let mut count = 0;
        for place in 0..bytes.len() {
            match self.parser.take(bytes[place]) {
                Some(Token::Data(byte)) => {
                    let after_return = std::mem::replace(&mut self.last_data, byte) == b'\r';
                    bytes[count] = byte;
                    count += usize::from(!(self.pads_returns && after_return && byte == 0));
                }
                Some(Token::Negotiation(verb, option)) => self.negotiate(verb, option),
                _ => {}
            }
        }
        count
    }

    /// 8N1 with no flow control, and DTR and RTS high, as on a port of this computer.
    pub fn set_line(&mut self, baud: u32) {
        self.set_baud(baud);
        let controls = [NO_FLOW_CONTROL, DTR_ON, RTS_ON].map(|control| (SET_CONTROL, control));
        for (command, value) in
            [(SET_DATA_BITS, 8), (SET_PARITY, 1), (SET_STOP_BITS, 1)].into_iter().chain(controls)
        {
            self.command(command, &[value]);
        }
    }

    pub fn set_baud(&mut self, baud: u32) {
        self.command(SET_BAUD, &baud.to_be_bytes());
    }

    /// Plain Telnet has only a break whose length the server chooses.
    pub fn set_break(&mut self, on: bool) {
        if self.server_has_serial_port {
            self.command(SET_CONTROL, &[if on { BREAK_ON } else { BREAK_OFF }]);
        } else if on {
            self.to_server.extend([IAC, BREAK]);
        }
    }

    fn command(&mut self, command: u8, value: &[u8]) {
        self.to_server.extend([IAC, SUBNEGOTIATION, SERIAL_PORT, command]);
        self.to_server.extend(escaped(value).into_iter().chain([IAC, SUBNEGOTIATION_END]));
    }

    fn negotiate(&mut self, verb: u8, option: u8) {
        let is_wanted = matches!(option, BINARY | SUPPRESS_GO_AHEAD | SERIAL_PORT);
        self.server_has_serial_port |= option == SERIAL_PORT && matches!(verb, WILL | DO);
        self.pads_returns |= (verb, option) == (WONT, BINARY);
        match verb {
            WILL => self.say(if is_wanted { DO } else { DONT }, option),
            DO => self.say(if is_wanted { WILL } else { WONT }, option),
            _ => {}
        }
    }

    fn say(&mut self, verb: u8, option: u8) {
        if !self.said.contains(&[verb, option]) {
            self.said.push([verb, option]);
            self.to_server.extend([IAC, verb, option]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_in_pieces_of_any_size() {
        let data: Vec<u8> = (0..=255).chain([255, 255, b'\r', 0]).collect();
        let notice = [IAC, SUBNEGOTIATION, SERIAL_PORT, 107, IAC, IAC, IAC, SUBNEGOTIATION_END];
        let sent = [
            &[IAC, WILL, BINARY, IAC, DO, 24],
            &escaped(&data[..99])[..],
            &notice,
            &escaped(&data[99..]),
        ]
        .concat();
        for size in 1..8 {
            let (mut client, mut sent, mut received) =
                (Client::new(), sent.clone(), Vec::<u8>::new());
            for piece in sent.chunks_mut(size) {
                let count = client.decode(piece);
                received.extend(&piece[..count]);
            }
            assert_eq!(received, data);
            assert!(client.to_server.ends_with(&[IAC, WONT, 24]));
        }
    }

    #[test]
    fn a_negative_velocity_is_not_taken_for_telnet() {
        assert_eq!(opens_as_telnet(&[IAC, WILL, 0, IAC, DO, 0]), Some(true));
        assert_eq!(opens_as_telnet(&[IAC, WILL, 0]), None);
        assert_eq!(opens_as_telnet(&[IAC, WILL, 0, 0x12]), Some(false));
    }
}
