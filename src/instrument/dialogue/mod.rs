//! Talking to an instrument, on the user's word only.
