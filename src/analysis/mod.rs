//! What only a whole record, or two instruments together, can show.
