//! How far a policy is from the best that is possible.

use cacsim_core::bound::{BoundMethod, LeastLost};
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, listed, rounded};

use super::{Evidence, Figures, Finding, Status};
use crate::report::notation::{probability, share};

/// Two solutions of one chain differ by less than this share.
const ALIKE: f64 = 1e-5;

/// A policy's oracle, rule of admission, link target, and links and VPs all bear on what is possible.
const SAME: &str = "with the same admission check on the same links and VPs";

struct Distance {
    policy: String,
    load: f64,
    /// The share of worth that the policy loses. It has no width if exact theory gives it.
    lost: Interval,
    least: LeastLost,
}

impl Distance {
    fn is_optimum(&self) -> bool {
        self.least.method == BoundMethod::Optimum
    }

    fn is_above(&self) -> bool {
        self.lost.low > self.least.share * (1.0 + ALIKE)
    }

    fn attains_it(&self) -> bool {
        self.lost.low == self.lost.high && (self.lost.value - self.least.share).abs() <= ALIKE * self.least.share
    }

    fn factor(&self) -> String {
        let excess = self.lost.value / self.least.share - 1.0;
        if excess < 1.0 {
            format!("{}% more", brief(rounded(100.0 * excess, 2)))
        } else {
            format!("{} times as much", brief(rounded(1.0 + excess, 2)))
        }
    }
}

impl Evidence for Distance {
    fn status(&self) -> Status {
        if self.attains_it() || self.is_above() && self.least.share > 0.0 { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let (least, method) = (share(self.least.share), self.least.method.name());
        let lost = if self.lost.low == self.lost.high { share(self.lost.value) } else { probability(self.lost) };
        let start = format!("At {} Erlang, {} loses {lost} of the worth offered", brief(self.load), self.policy);
        let floor = match self.is_optimum() {
            true => format!("the best policy {SAME} loses {least}"),
            false => format!("no policy {SAME} can lose less than {least} ({method})"),
        };
        match () {
            () if self.attains_it() => format!("{start}, and no policy {SAME} loses less."),
            () if self.least.share == 0.0 => {
                format!("{start}. The bound there is 0, which does not tell how much of that could be saved.")
            }
            () if self.lost.low.is_nan() => {
                format!("{start}, and {floor}. One replication cannot show the gap between them.")
            }
            () if self.is_above() && self.is_optimum() => {
                format!("{start}, and {floor}. So it loses {}.", self.factor())
            }
            () if self.is_above() => format!(
                "{start}, and {floor}. So a better policy could save at most {} of the worth offered, and perhaps less.",
                share(self.lost.value - self.least.share)
            ),
            () if self.lost.high < self.least.share => format!(
                "{start}, though in the long run {floor}. These runs were lucky, or too short; raise `run.calls` and `run.warmup`."
            ),
            () => format!("{start}, and {floor}. These runs cannot tell the two apart."),
        }
    }

    fn figures(&self) -> Figures<'_> {
        Figures {
            class: "all",
            against: self.least.method.name(),
            load: self.load,
            value: self.lost,
            limit: self.least.share,
        }
    }
}

struct NoBound {
    policies: String,
    why: &'static str,
}

impl Evidence for NoBound {
    fn status(&self) -> Status {
        Status::Open
    }

    fn sentence(&self) -> String {
        format!("No bound for {}: none applies where {}.", self.policies, self.why)
    }

    fn claim(&self) -> Option<String> {
        Some(self.sentence())
    }
}

impl Finding {
    /// From each policy, the share of worth that it loses at a load, and the bound there or why there is none.
    pub fn bounds<'a>(
        load: f64,
        policies: impl Iterator<Item = (&'a str, Interval, Result<LeastLost, &'static str>)>,
    ) -> Vec<Self> {
        let (mut findings, mut unbounded) = (Vec::new(), indexmap::IndexMap::<_, Vec<&str>>::new());
        for (policy, lost, least) in policies {
            match least {
                Ok(least) => {
                    findings.push(Self::new("bound", policy, Distance { policy: policy.into(), load, lost, least }))
                }
                Err(why) => unbounded.entry(why).or_default().push(policy),
            }
        }
        let finding = |(why, names): (_, Vec<&str>)| {
            Self::new("bound", names.join(", "), NoBound { policies: listed(&names), why })
        };
        findings.into_iter().chain(unbounded.into_iter().map(finding)).collect()
    }
}
