//! A simulated Signature that answers its command dialogue.
