//! The questions that a page may ask, each at a path of its own.

use std::time::Duration;

use cacsim_core::error::{Error, Result};
use serde::de::DeserializeOwned;
use serde_json::json;

use super::loader::Lab;
use super::reply::{Connection, Reply};
use super::{curve, opening, play, plot, region, report, view};

type HandlerFn = fn(&Lab, &[u8], &Reply) -> Result<()>;

pub struct Handler {
    work: HandlerFn,
    /// How long it may take.
    seconds: u64,
}

fn read<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(|why| Error::input(format!("the lab cannot read this request: {why}")))
}

impl Handler {
    pub fn at(path: &str) -> Option<Self> {
        let (work, seconds): (HandlerFn, u64) = match path {
            "/open" => (|lab, body, reply| opening::open(lab, read(body)?, reply), 10),
            "/view" => (|lab, body, reply| view::show(lab, read(body)?, reply), 10),
            "/import" => (|lab, body, reply| opening::import(lab, &read(body)?, reply), 10),
            "/plot" => (|_, body, reply| plot::show(&read(body)?, reply), 10),
            "/report" => (|lab, body, reply| report::run(lab, &read(body)?, reply), 1800),
            "/save" => (|lab, body, reply| opening::save(lab, &read(body)?, reply), 10),
            "/play" => (|lab, body, reply| play::play(lab, &read(body)?, reply), 10),
            "/region" => (|lab, body, reply| region::outline(lab, &read(body)?, reply), 20),
            "/curve" => (|lab, body, reply| curve::sharpen(lab, &read(body)?, reply), 60),
            _ => return None,
        };
        Some(Self { work, seconds })
    }

    /// Whether it may keep every thread busy for a minute or more.
    pub fn is_long(&self) -> bool {
        self.seconds >= 60
    }

    /// An error is the answer's last line.
    pub fn answer(&self, lab: &Lab, body: &[u8], connection: &dyn Connection) {
        let reply = Reply { connection, patience: Duration::from_secs(self.seconds) };
        if let Err(error) = (self.work)(lab, body, &reply) {
            let line = error.place.as_ref().filter(|(name, _)| name == "experiment").map(|place| place.1);
            reply.send(&json!({"error": error.to_string(), "line": line}));
        }
    }
}
