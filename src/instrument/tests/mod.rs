//! What must hold for every decoder.
