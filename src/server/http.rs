//! HTTP: the page, and the questions that it may ask.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::Request;
use axum::handler::HandlerWithoutStateExt;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use cacsim_core::error::{Error, Result};
use cacsim_lab::{Connection, Handler, Lab};
use tokio::sync::{Semaphore, mpsc};
use tokio::time::timeout;

use super::guard::{Guard, secret};

/// A browser keeps a page's work under its address, so a server that starts again should have the same port.
const USUAL_PORTS: std::ops::Range<u16> = 8053..8063;
const MOST_BYTES: usize = 1 << 20;
/// The questions that are worked on at once, and how long another waits for its turn.
const MOST_JOBS: usize = 12;
const WAIT: Duration = Duration::from_secs(5);

/// An answer on its way, as lines of a response's body.
struct ResponseLines {
    lines: mpsc::UnboundedSender<String>,
    start: Instant,
}

impl Connection for ResponseLines {
    fn send(&self, line: String) {
        _ = self.lines.send(line);
    }

    fn is_closed(&self) -> bool {
        self.lines.is_closed()
    }

    fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }
}

pub struct Server {
    listener: TcpListener,
    address: String,
    site: Arc<Site>,
}

struct Site {
    lab: Lab,
    guard: Guard,
    page: Bytes,
    policy: String,
    turns: Arc<Semaphore>,
}

impl Server {
    pub fn bind(lab: Lab, port: Option<u16>) -> Result<Self> {
        let refusal = |cause| {
            Error::other(format!("cannot listen on port {}: {cause}; `--port 0` picks a free one", port.unwrap_or(0)))
        };
        let ports = port.map_or_else(|| USUAL_PORTS.chain([0]).collect(), |port| vec![port]);
        let addresses = Vec::from_iter(ports.into_iter().map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port))));
        let listener = TcpListener::bind(&addresses[..]).map_err(refusal)?;
        let (token, nonce) = (secret()?, secret()?);
        let address = format!("http://{}/?token={token}", listener.local_addr().map_err(refusal)?);
        let policy = format!(
            "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; connect-src 'self'; img-src data:; \
             frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
        );
        let (page, turns) = (cacsim_lab::page(&nonce)?.into(), Semaphore::new(MOST_JOBS).into());
        Ok(Self { listener, address, site: Arc::new(Site { lab, guard: Guard { token }, page, policy, turns }) })
    }

    pub fn address(&self) -> &str {
        &self.address
    }

    /// Until the process ends.
    pub fn run(self) -> Result<()> {
        let Self { listener, site, .. } = self;
        let serve = async {
            listener.set_nonblocking(true)?;
            let answer = move |request: Request| site.clone().answer(request);
            axum::serve(tokio::net::TcpListener::from_std(listener)?, answer.into_make_service()).await
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime
            .and_then(|runtime| runtime.block_on(serve))
            .map_err(|cause| Error::other(format!("the lab stopped: {cause}")))
    }
}

impl Site {
    async fn answer(self: Arc<Self>, request: Request) -> Response {
        let headers =
            [(CACHE_CONTROL, "no-store"), (REFERRER_POLICY, "same-origin"), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
        (headers, self.route(request).await).into_response()
    }

    async fn route(self: Arc<Self>, request: Request) -> Result<Response, (StatusCode, &'static str)> {
        let (parts, body) = request.into_parts();
        self.guard.objection(&parts).map_or(Ok(()), |objection| Err((StatusCode::FORBIDDEN, objection)))?;
        if parts.method == Method::GET && parts.uri.path() == "/" {
            let headers = [(CONTENT_TYPE, "text/html; charset=utf-8"), (CONTENT_SECURITY_POLICY, &self.policy)];
            return Ok((headers, self.page.clone()).into_response());
        }
        let handler = Handler::at(parts.uri.path())
            .filter(|_| parts.method == Method::POST)
            .ok_or((StatusCode::NOT_FOUND, "The lab has no such page."))?;
        let too_large = |_| (StatusCode::PAYLOAD_TOO_LARGE, "The request is larger than the lab's limit of 1 MiB.");
        let body = to_bytes(body, MOST_BYTES).await.map_err(too_large)?;
        let busy = (StatusCode::TOO_MANY_REQUESTS, "The lab is busy with other work. Try again in a moment.");
        let turn = timeout(WAIT, self.turns.clone().acquire_owned()).await.ok().and_then(Result::ok).ok_or(busy)?;
        // When the page stops listening, the receiver is dropped, and the work sees that.
        let (sender, mut lines) = mpsc::unbounded_channel();
        let work = move || {
            let (_turn, stream) = (turn, ResponseLines { lines: sender, start: Instant::now() });
            let answer = || handler.answer(&self.lab, &body, &stream);
            // Threads of its own, so that another tab's long run cannot hold this one up.
            match handler.is_long().then(|| rayon::ThreadPoolBuilder::new().build()) {
                Some(Ok(pool)) => pool.install(answer),
                _ => answer(),
            }
        };
        std::thread::Builder::new().spawn(work).map_err(|_| busy)?;
        let stream =
            futures_util::stream::poll_fn(move |context| lines.poll_recv(context).map(|line| line.map(Ok::<_, Error>)));
        Ok(([(CONTENT_TYPE, "application/x-ndjson")], Body::from_stream(stream)).into_response())
    }
}
