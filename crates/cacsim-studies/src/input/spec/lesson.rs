//! The words that make an experiment a lesson of the lab.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A question for the lab to ask before it shows the results. A run takes no notice of it.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct LessonSpec {
    /// Sets the scene.
    pub about: Option<String>,
    /// The question.
    pub predict: String,
    /// Answers to pick from.
    pub choices: Option<Vec<String>>,
    /// The one of the choices that is right.
    pub right: Option<String>,
    /// Shown with the results.
    pub answer: Option<String>,
    /// What to try next.
    pub then: Option<String>,
    /// The panel that holds the answer.
    pub show: Option<LabPanel>,
    /// In Erlangs. By default, the highest of `loads`.
    pub load: Option<f64>,
    /// A link that is cut once the prediction is made.
    pub cut: Option<String>,
}

#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Panel")]
pub enum LabPanel {
    Blocking,
    Region,
    Call,
}
