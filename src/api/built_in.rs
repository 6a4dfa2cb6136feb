//! The built-in oracles, and what they are asked about, in the words of an experiment.

use std::fmt::{self, Debug, Formatter};

use cacsim_core::error::Result;
use cacsim_core::oracle::{Buffer, LossOracle, Mix, NamedOracle};
use cacsim_core::traffic::{FromYaml, Source};
use cacsim_studies::input::{read_oracle, read_source};

use crate::host::System;

/// One of the oracles that `cacsim list` shows.
///
/// ```
/// use cacsim::{Buffer, BuiltInOracle, LossOracle, Mix, Source};
///
/// let video = [Source::on_off(23_585.0, 0.013, 0.117)?];
/// let (buffer, mix) = (Buffer::new(353_774.0, 306.0)?, Mix::new(&video, &[40])?);
/// let estimate = BuiltInOracle::new("p7")?.loss(&buffer, &mix);
/// let truth = BuiltInOracle::new("{name: fluid, precision: 5%}")?.loss(&buffer, &mix);
/// assert!(truth < estimate);
/// # Ok::<(), cacsim::Error>(())
/// ```
#[derive(Clone)]
pub struct BuiltInOracle(NamedOracle);

impl BuiltInOracle {
    /// From what an experiment would give as its `oracle`: a name, or a mapping with options.
    /// MINOS has no calls to measure here, and gives the value of its fallback. `measured-sum` and `hoeffding` take the calls
    /// to send their declared mean rates.
    pub fn new(yaml: &str) -> Result<Self> {
        read_oracle(yaml).map(Self)
    }
}

impl LossOracle for BuiltInOracle {
    /// An empty mix loses nothing. The value is NaN where the oracle has an objection to one of the sources, and
    /// where `fluid` can only bound the loss.
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        if mix.is_empty() {
            0.0
        } else if mix.classes().any(|(source, _)| self.objection(buffer, source).is_some()) {
            f64::NAN
        } else {
            let oracle = &self.0.oracle;
            if oracle.is_costly() { oracle.estimate(buffer, mix).loss.value } else { oracle.loss(buffer, mix) }
        }
    }

    fn objection(&self, buffer: &Buffer, source: &Source) -> Option<String> {
        self.0.oracle.objection(buffer, source)
    }
}

impl Debug for BuiltInOracle {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_tuple("BuiltInOracle").field(&self.0.label).finish()
    }
}

impl FromYaml<System> for Source {
    fn read(yaml: &str) -> Result<Self> {
        read_source(&System, yaml)
    }
}
