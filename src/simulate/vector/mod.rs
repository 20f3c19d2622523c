//! A simulated Vector on a swaying mooring.
