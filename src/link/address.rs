//! The name of a port.

use std::fmt;
use std::path::Path;

use color_eyre::eyre::{Result, bail};

use crate::model::text::inert;

#[derive(Clone, Debug, PartialEq)]
pub enum Address {
    Serial(String),
    /// `host:port`.
    Network(String, Protocol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// Raw, unless the far end opens with a Telnet negotiation.
    Tcp,
    Telnet,
    /// Telnet, with the server's baud rate set from here.
    Rfc2217,
}

impl Protocol {
    fn scheme(self) -> &'static str {
        match self {
            Self::Tcp => "tcp",
            Self::Telnet => "telnet",
            Self::Rfc2217 => "rfc2217",
        }
    }
}

impl Address {
    pub fn parse(text: &str) -> Result<Self> {
        let has_port = |rest: &str| {
            rest.rsplit_once(':')
                .is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok())
        };
        let protocol = |scheme: &str| {
            [Protocol::Tcp, Protocol::Telnet, Protocol::Rfc2217]
                .into_iter()
                .find(|known| scheme.eq_ignore_ascii_case(known.scheme()))
        };
        match text
            .split_once("://")
            .map(|(scheme, rest)| (protocol(scheme), rest.trim_end_matches('/')))
        {
            Some((Some(protocol), rest)) if has_port(rest) => {
                Ok(Self::Network(rest.into(), protocol))
            }
            None if !has_port(text) || Path::new(text).exists() => Ok(Self::Serial(text.into())),
            _ => bail!(
                "{} is not a port. Write a network port as tcp://HOST:PORT, telnet://HOST:PORT or rfc2217://HOST:PORT",
                inert(text)
            ),
        }
    }

    /// For use in a file name: `ttyUSB0`, `10-0-0-7-9002`.
    pub fn stem(&self) -> String {
        let (Self::Serial(name) | Self::Network(name, _)) = self;
        let last = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let last = if last.len() < 3 { name.trim_start_matches("/dev/") } else { last };
        let words: Vec<&str> = last
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        words.join("-").chars().take(60).collect()
    }

    /// A serial port may have several names, such as those in `/dev/serial/by-id`.
    pub fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Serial(one), Self::Serial(other)) if cfg!(unix) => {
                let full = |name: &String| Path::new(name).canonicalize().unwrap_or(name.into());
                full(one) == full(other)
            }
            _ => self.to_string().eq_ignore_ascii_case(&other.to_string()),
        }
    }

    pub fn is_raw_tcp(&self) -> bool {
        matches!(self, Self::Network(_, Protocol::Tcp))
    }

    pub(super) fn is_pseudo_terminal(&self) -> bool {
        cfg!(unix)
            && matches!(self, Self::Serial(name) if Path::new(name).canonicalize().is_ok_and(|path| path.starts_with("/dev/pts")))
    }
}

/// As inert text.
impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Serial(name) => out.write_str(&inert(name)),
            Self::Network(name, protocol) => write!(out, "{}://{}", protocol.scheme(), inert(name)),
        }
    }
}

/// Whether a source is a port and not a recording. Nothing is opened.
pub fn is_port(source: &str) -> bool {
    let capitals = source.to_ascii_uppercase();
    let number = capitals.trim_start_matches(r"\\.\").strip_prefix("COM");
    let is_com = number.is_some_and(|n| n.parse::<u16>().is_ok());
    // Windows would open the port to tell its facts.
    if cfg!(windows) && is_com {
        return true;
    }
    match Path::new(source).metadata() {
        #[cfg(unix)]
        Ok(facts) => std::os::unix::fs::FileTypeExt::is_char_device(&facts.file_type()),
        _ => is_com || source.contains("://") || source.starts_with("/dev/"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_ports_from_recordings() {
        for port in ["/dev/ttyUSB77", "COM3", r"\\.\com12", "tcp://127.0.0.1:9002"] {
            assert!(is_port(port), "{port}");
        }
        for recording in ["Cargo.toml", "COMPASS.VEC", "missing.VEC"] {
            assert!(!is_port(recording), "{recording}");
        }
    }

    #[test]
    fn a_network_port_needs_its_scheme_and_number() {
        assert_eq!(
            Address::parse("TCP://[::1]:9002/").unwrap(),
            Address::Network("[::1]:9002".into(), Protocol::Tcp)
        );
        assert_eq!(Address::parse("tcp://127.0.0.1:9002").unwrap().stem(), "127-0-0-1-9002");
        for wrong in ["tcp://localhost", "tcp://:9002", "udp://localhost:9002", "localhost:9002"] {
            assert!(Address::parse(wrong).unwrap_err().to_string().contains("tcp://HOST:PORT"));
        }
    }
}
