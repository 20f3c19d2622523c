//! The monitor's current view, saved as SVG with its numbers as CSV.
