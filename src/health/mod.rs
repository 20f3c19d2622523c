//! Checks, alarms, burn-down and planning: one small rule each.
