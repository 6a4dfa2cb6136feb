//! Who may ask. Any site can make a browser send requests to this machine, so being on it proves nothing.

use axum::http::header::{HOST, ORIGIN};
use axum::http::request::Parts;
use cacsim_core::error::{Error, Result};
use sha2::{Digest, Sha256};

pub struct Guard {
    pub token: String,
}

/// 128 random bits, in hexadecimal.
pub fn secret() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| Error::other(format!("cannot make a token: {cause}")))?;
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

impl Guard {
    /// Why a request is refused, if it is.
    pub fn objection(&self, request: &Parts) -> Option<&'static str> {
        let header = |name| request.headers.get(name).map(|value| value.to_str().unwrap_or(""));
        let host = header(HOST).unwrap_or("");
        // A tunnel may have another port. A site that points its own name at this machine cannot have these names.
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        let token = request.uri.query().unwrap_or("").split('&').find_map(|pair| pair.strip_prefix("token="));
        if !["127.0.0.1", "localhost"].contains(&name) || port.parse::<u16>().is_err() {
            Some("The lab answers only to the names 127.0.0.1 and localhost.")
        } else if header(ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
            Some("The lab answers only its own page.")
        // Digests, so that the time of the comparison tells nothing.
        } else if token.is_none_or(|token| Sha256::digest(token) != Sha256::digest(&self.token)) {
            Some("The token is missing or wrong. Open the whole address that `cacsim serve` printed.")
        } else {
            None
        }
    }
}
