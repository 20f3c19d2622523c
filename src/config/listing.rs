//! Every setting with its value and where that came from.

use serde::Serialize;
use serde_json::Value;

use super::tree::leaves;
use crate::model::Settings;
use crate::model::settings::Origin;
use crate::model::text::inert;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Listed {
    /// `section.key`, as in the deployment file.
    #[serde(skip)]
    pub key: String,
    /// Null where it is not set.
    pub value: Value,
    pub origin: Origin,
}

impl Listed {
    /// The value as inert text, for people.
    pub fn text(&self) -> String {
        match &self.value {
            Value::Null => "not set".into(),
            Value::String(text) => inert(text),
            other => other
                .to_string()
                .replace(".0,", ",")
                .replace(".0]", "]")
                .trim_end_matches(".0")
                .into(),
        }
    }
}

/// In the order of the deployment file.
pub fn listing(settings: &Settings) -> Vec<Listed> {
    let values = serde_json::to_value(settings).unwrap_or_default();
    let listed = |(key, value): (String, &Value)| Listed {
        origin: settings.origin(&key),
        value: value.clone(),
        key,
    };
    leaves(&values).into_iter().map(listed).collect()
}
