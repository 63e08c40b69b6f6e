//! How other threads reach the matching thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::time::Duration;

use super::request::{Refusal, Reply, Request};

pub(super) const PATIENCE: Duration = Duration::from_secs(60);

/// The thread that waits for the answer to a request.
pub(crate) struct Caller(SyncSender<Result<Reply, Refusal>>);

impl Caller {
    pub(crate) fn answer(self, answer: Result<Reply, Refusal>) {
        // It may have given up.
        let _ = self.0.try_send(answer);
    }
}

struct Shared {
    wake: Box<dyn Fn() + Send + Sync>,
    stopping: AtomicBool,
}

impl Shared {
    fn wake(&self) {
        (self.wake)();
    }
}

/// The matching thread's end.
pub(crate) struct Mailbox {
    requests: Receiver<(Request, Caller)>,
    shared: Arc<Shared>,
}

impl Mailbox {
    /// `wake` ends the matching thread's sleep.
    pub(crate) fn new(wake: impl Fn() + Send + Sync + 'static) -> (Mailbox, Remote) {
        let shared = Arc::new(Shared { wake: Box::new(wake), stopping: AtomicBool::new(false) });
        let (sender, requests) = mpsc::channel();
        let remote = Remote { requests: sender, shared: shared.clone() };
        (Mailbox { requests, shared }, remote)
    }

    /// A call that ends the matching thread's sleep.
    pub(crate) fn waker(&self) -> impl Fn() + Clone + Send + use<> {
        let shared = self.shared.clone();
        move || shared.wake()
    }

    pub(crate) fn next(&self) -> Option<(Request, Caller)> {
        self.requests.try_recv().ok()
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.shared.stopping.load(Ordering::Relaxed)
    }
}

/// Any other thread's end.
#[derive(Clone)]
pub(crate) struct Remote {
    requests: Sender<(Request, Caller)>,
    shared: Arc<Shared>,
}

impl Remote {
    pub(crate) fn stop(&self) {
        self.shared.stopping.store(true, Ordering::Relaxed);
        self.shared.wake();
    }

    pub(super) fn ask(&self, request: Request) -> Result<Reply, Refusal> {
        self.post(request)?.recv_timeout(PATIENCE).map_err(|_| Refusal::NoAnswer)?
    }

    /// Gives where the answer will come.
    pub(crate) fn post(
        &self,
        request: Request,
    ) -> Result<Receiver<Result<Reply, Refusal>>, Refusal> {
        let (caller, answers) = mpsc::sync_channel(1);
        self.requests.send((request, Caller(caller))).map_err(|_| Refusal::Stopped)?;
        self.shared.wake();
        Ok(answers)
    }
}
