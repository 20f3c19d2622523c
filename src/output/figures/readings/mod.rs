//! Channels and windows through time.
