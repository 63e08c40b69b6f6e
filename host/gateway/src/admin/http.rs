//! HTTP for the metrics and the console, on a thread of its own.
//!
//! A connection carries one request, and has a time limit for the whole of it.

use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::http::request::Parts;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::environment::bind;
use crate::error::Error;
use crate::threads::spawn;

const MAX_HEAD_BYTES: usize = 32 * 1024;
const HEAD_PATIENCE: Duration = Duration::from_secs(10);
/// After a failed accept, which is mostly for want of descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// A request, with the two ends of its connection. No body is ever read.
pub(crate) struct Call {
    pub(crate) head: Parts,
    pub(crate) local: SocketAddr,
    pub(crate) peer: SocketAddr,
}

/// What answers on one port.
pub(crate) trait Service: Send + Sync {
    /// How many may be open at once. Any more are closed.
    fn connections(&self) -> usize;

    /// How long a connection may last.
    fn patience(&self) -> Duration;

    /// It may wait, since it has a thread to itself.
    fn respond(&self, call: &Call) -> Response<String>;
}

pub(crate) fn response(status: StatusCode, kind: &'static str, body: String) -> Response<String> {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(kind));
    response
}

/// A port that is being served. Dropping it closes its sockets.
pub(crate) struct HttpServer {
    address: SocketAddr,
    /// Its end is the signal to stop.
    running: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl HttpServer {
    pub(crate) fn start(
        listen: SocketAddr,
        service: impl Service + 'static,
    ) -> Result<HttpServer, Error> {
        let failed = || Error::io(format!("listen on {listen}"));
        let listener = std::net::TcpListener::from(bind(listen).map_err(failed())?);
        let address = listener.local_addr().map_err(failed())?;
        let mut builder = tokio::runtime::Builder::new_current_thread();
        let runtime = builder.enable_all().thread_name("caller").build().map_err(failed())?;
        let listener = {
            let _within = runtime.enter();
            TcpListener::from_std(listener).map_err(failed())?
        };
        runtime.spawn(accept(listener, Arc::new(service)));
        let (running, stopped) = oneshot::channel();
        let thread = spawn("http", move || {
            let _ = runtime.block_on(stopped);
            // A caller may still be waiting for a matching thread that has ended.
            runtime.shutdown_background();
        })?;
        Ok(HttpServer { address, running: Some(running), thread: Some(thread) })
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Drop for HttpServer {
    fn drop(&mut self) {
        self.running = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

async fn accept(listener: TcpListener, service: Arc<dyn Service>) {
    let room = Arc::new(Semaphore::new(service.connections()));
    loop {
        let Ok((stream, peer)) = listener.accept().await else {
            tokio::time::sleep(ACCEPT_PAUSE).await;
            continue;
        };
        if let Ok(permit) = room.clone().try_acquire_owned() {
            let served = serve(stream, peer, service.clone(), Arc::new(permit));
            tokio::spawn(tokio::time::timeout(service.patience(), served));
        }
    }
}

async fn serve(
    stream: TcpStream,
    peer: SocketAddr,
    service: Arc<dyn Service>,
    permit: Arc<OwnedSemaphorePermit>,
) {
    let Ok(local) = stream.local_addr() else { return };
    let respond = service_fn(|request: Request<Incoming>| {
        let call = Call { head: request.into_parts().0, local, peer };
        let service = service.clone();
        // The thread keeps the permit if its caller goes, so that threads are bounded too.
        let permit = permit.clone();
        tokio::task::spawn_blocking(move || {
            let _permit = permit;
            service.respond(&call)
        })
    });
    // A caller that fails sees its connection close.
    let _ = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(HEAD_PATIENCE)
        .max_buf_size(MAX_HEAD_BYTES)
        .keep_alive(false)
        .half_close(true)
        .title_case_headers(true)
        .serve_connection(TokioIo::new(stream), respond)
        .await;
}
