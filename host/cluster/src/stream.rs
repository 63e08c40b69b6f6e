//! The few requests that are made of JetStream.

use std::time::{Duration, Instant};

use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::stream::{self, LastRawMessageErrorKind};
use async_nats::jetstream::{self, Context, ErrorCode};
use async_nats::{ConnectOptions, ServerAddr};

use crate::{Address, Batch, Error};

const REQUEST_TIMEOUT: Duration = Duration::from_secs(1);
pub(crate) const RETRY_PAUSE: Duration = Duration::from_millis(50);
/// How long a stream may seem shorter than it was, as it can while it elects a leader.
const SHORT_STREAM_PATIENCE: Duration = Duration::from_secs(30);

pub(crate) struct Stream {
    pub(crate) shard: String,
    name: String,
    subject: String,
    context: Context,
}

/// Why a request brought no answer.
pub(crate) enum Miss {
    /// It may work later.
    Unreachable(String),
    /// The servers know no such stream, which they may also say while they start.
    Missing,
    Fatal(Error),
}

fn unreachable(cause: impl ToString) -> Miss {
    Miss::Unreachable(cause.to_string())
}

impl Stream {
    /// Does not wait for a server to be up.
    pub(crate) async fn connect(Address { servers, shard }: &Address) -> Result<Stream, Error> {
        let plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
        if !(1..=32).contains(&shard.len()) || !shard.chars().all(plain) {
            let rule = "1 to 32 letters, digits, - and _";
            return Err(Error::Settings(format!("a shard's name is {rule}, not {shard:?}")));
        }
        // An address may hold a password, so errors give only its place in the list.
        let parse = |(index, server): (usize, &String)| {
            let fault = || format!("NATS server {} is not given as HOST:PORT or a URL", index + 1);
            server.parse().map_err(|_| Error::Settings(fault()))
        };
        let servers: Vec<ServerAddr> =
            servers.iter().enumerate().map(parse).collect::<Result<_, _>>()?;
        let first = servers.first().ok_or(Error::Settings("no NATS server is named".into()))?;
        let mut options = ConnectOptions::new()
            .name(format!("tickgate {shard}"))
            .retry_on_initial_connect()
            .ignore_discovered_servers()
            .ping_interval(REQUEST_TIMEOUT)
            .reconnect_delay_callback(|tries| RETRY_PAUSE * tries.saturating_sub(1).min(10) as u32);
        if let Some((user, password)) = first.username().zip(first.password()) {
            options = options.user_and_password(user.into(), password.into());
        }
        let client = options.connect(servers).await;
        let mut context =
            jetstream::new(client.map_err(|error| Error::Settings(error.to_string()))?);
        context.set_timeout(REQUEST_TIMEOUT);
        let (name, subject) = (format!("TICKGATE_{shard}"), format!("tickgate.{shard}.journal"));
        Ok(Stream { shard: shard.clone(), name, subject, context })
    }

    pub(crate) fn fault(&self, cause: impl ToString) -> Error {
        Error::Stream { shard: self.shard.clone(), cause: cause.to_string() }
    }

    /// Makes the stream unless it is there.
    pub(crate) async fn create(&self, replicas: usize) -> Result<(), Miss> {
        let config = stream::Config {
            name: self.name.clone(),
            subjects: vec![self.subject.clone()],
            storage: stream::StorageType::File,
            num_replicas: replicas,
            deny_delete: true,
            deny_purge: true,
            ..Default::default()
        };
        patiently(self.context.get_or_create_stream(config)).await?.map(drop).map_err(unreachable)
    }

    /// The number of its last message, or zero.
    pub(crate) async fn last(&self) -> Result<u64, Miss> {
        let stream = patiently(self.context.get_stream(&self.name)).await?.map_err(unreachable)?;
        Ok(stream.cached_info().state.last_sequence)
    }

    /// The stream's leader answers, so `None` means that nothing has been stored there yet.
    pub(crate) async fn get(&self, number: u64) -> Result<Option<Batch>, Miss> {
        let stream = self.context.get_stream_no_info(&self.name).await.map_err(unreachable)?;
        match patiently(stream.get_raw_message(number)).await? {
            Ok(message) => Batch::decode(&message.payload).map(Some).ok_or_else(|| {
                let cause = "damaged, or from a later release of tickgate";
                Miss::Fatal(self.fault(format_args!("has a message, {number}, that is {cause}")))
            }),
            Err(error) => match error.kind() {
                LastRawMessageErrorKind::NoMessageFound => Ok(None),
                LastRawMessageErrorKind::JetStream(cause)
                    if cause.error_code() == ErrorCode::STREAM_NOT_FOUND =>
                {
                    Err(Miss::Missing)
                }
                _ => Err(unreachable(error)),
            },
        }
    }

    /// Stores `batch` as the message after `last`, unless another writer's gets that place. It
    /// keeps trying until it knows which, since a request that timed out may still take effect.
    pub(crate) async fn append(&self, batch: &Batch, last: u64) -> Result<bool, Error> {
        let message = PublishMessage::build().payload(batch.encode().into());
        let (message, mut short_since) = (message.expected_last_sequence(last), None);
        loop {
            let publish = async {
                self.context.send_publish(self.subject.clone(), message.clone()).await?.await
            };
            let refused = match patiently(publish).await {
                Ok(Ok(_)) => return Ok(true),
                Ok(Err(error)) => error.kind() == PublishErrorKind::WrongLastSequence,
                Err(_) => false,
            };
            match self.get(last + 1).await {
                Ok(Some(stored)) => return Ok(stored.holder == batch.holder),
                Err(Miss::Fatal(error)) => return Err(error),
                Ok(None) if refused => {
                    if short_since.get_or_insert_with(Instant::now).elapsed()
                        > SHORT_STREAM_PATIENCE
                    {
                        return Err(self.fault(format_args!("no longer ends at message {last}")));
                    }
                }
                Ok(None) | Err(Miss::Unreachable(_) | Miss::Missing) => short_since = None,
            }
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    }
}

/// The client's own timeout does not cover the time that it spends reconnecting.
async fn patiently<T>(request: impl Future<Output = T>) -> Result<T, Miss> {
    let answer = tokio::time::timeout(REQUEST_TIMEOUT, request).await;
    answer.map_err(|_| unreachable("no NATS server answered in time"))
}
