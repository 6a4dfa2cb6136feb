//! What theory finds.

/// Rates, each a second.
#[derive(Clone, Copy, Default)]
pub struct CallFlow {
    pub tries: f64,
    pub blocked: f64,
    /// Those who make a first try, and those who give up.
    pub callers: f64,
    pub abandoned: f64,
}

impl CallFlow {
    /// Of callers who try once.
    pub fn once(tries: f64, blocking: f64) -> Self {
        Self { tries, blocked: tries * blocking, callers: tries, abandoned: tries * blocking }
    }
}

impl std::ops::AddAssign for CallFlow {
    fn add_assign(&mut self, more: Self) {
        self.tries += more.tries;
        self.blocked += more.blocked;
        self.callers += more.callers;
        self.abandoned += more.abandoned;
    }
}

pub struct Solution {
    /// For each class, then for all calls. NaN for a class without calls.
    pub blocking: Vec<f64>,
    /// Likewise, the share of callers who give up.
    pub abandoned: Vec<f64>,
    pub method: String,
    pub is_exact: bool,
}

impl Solution {
    /// From the flow of each class.
    pub(super) fn of(flows: &[CallFlow], name: &str, is_exact: bool) -> Self {
        let mut all = CallFlow::default();
        flows.iter().for_each(|&flow| all += flow);
        let rows = || flows.iter().chain([&all]);
        Self {
            blocking: rows().map(|flow| flow.blocked / flow.tries).collect(),
            abandoned: rows().map(|flow| flow.abandoned / flow.callers).collect(),
            method: format!("{name} ({})", if is_exact { "exact" } else { "approximation" }),
            is_exact,
        }
    }
}
