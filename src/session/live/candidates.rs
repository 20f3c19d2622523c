//! The instruments of a mooring that may be the one on a port.

use crate::config::Section;
use crate::instruments::dialogue::Failure;
use crate::model::Setup;

#[derive(Clone, Debug, Default)]
pub struct Candidates {
    pub sections: Vec<Section>,
    /// The user has said that it is one of them.
    pub is_certain: bool,
}

impl Candidates {
    /// By its serial number. The only candidate need not have one.
    pub fn find(&self, setup: &Setup) -> Result<Option<&Section>, Failure> {
        let found = self.sections.iter().find(|section| section.has_serial_of(setup));
        let only = match &self.sections[..] {
            [only] if only.serial.is_none() && self.is_certain => Some(only),
            _ => None,
        };
        if found.or(only).is_none() && self.is_certain {
            let names = Vec::from_iter(self.sections.iter().map(|it| format!("\"{}\"", it.name)));
            let serial = setup.serial.as_deref().unwrap_or("not known");
            return Err(Failure::new(
                format!(
                    "its serial number is {serial}, and the mooring's file does not give that for {}",
                    names.join(" or ")
                ),
                "Check the cable, correct serial in the file, or name the instrument with --only",
            ));
        }
        Ok(found.or(only))
    }
}
