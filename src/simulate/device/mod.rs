//! Simulated instruments that answer commands on a pseudo-terminal or loopback TCP port.
