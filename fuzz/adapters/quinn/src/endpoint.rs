//! A `quinn_proto::Endpoint` and its connections, driven without sockets.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use quinn_proto::{
    Connection, ConnectionError, ConnectionEvent, ConnectionHandle, EndpointConfig, Event,
    TransportConfig,
};

use crate::interface::{Config, Outcome, CLOSED, CLOSED_BY_PEER, GAVE_UP, SERVER};
use crate::release::{self, Router, Tickets};
use crate::V1;

/// A label only: nothing is ever sent there.
pub fn peer() -> SocketAddr {
    (Ipv4Addr::LOCALHOST, 443).into()
}

/// The connection that a datagram belongs to.
pub enum Routed {
    New(Box<Connection>),
    Known(Box<ConnectionEvent>),
}

pub struct Tracked {
    handle: ConnectionHandle,
    pub connection: Connection,
    pub outcome: Outcome,
}

impl Tracked {
    fn note(&mut self, event: Event) {
        match event {
            Event::Connected => self.outcome.version = V1,
            Event::ConnectionLost { reason } if self.outcome.state == 0 => {
                (self.outcome.state, self.outcome.error_code) = match reason {
                    ConnectionError::TransportError(error) => (CLOSED, error.code.into()),
                    ConnectionError::ConnectionClosed(close) => {
                        (CLOSED_BY_PEER, close.error_code.into())
                    }
                    _ => (GAVE_UP, 0),
                }
            }
            _ => {}
        }
    }
}

pub struct Endpoint {
    router: Router,
    connections: Vec<Tracked>,
    tickets: Option<Tickets>,
    now: Instant,
}

impl Endpoint {
    pub fn new(config: &Config) -> Option<Self> {
        let mut transport = TransportConfig::default();
        transport.max_idle_timeout(None);
        let transport = Arc::new(transport);
        let mut shared = EndpointConfig::default();
        shared.supported_versions(vec![V1]);
        let mut endpoint = Self {
            router: Router::new(shared, config),
            connections: Vec::new(),
            tickets: None,
            now: Instant::now(),
        };
        if config.role == SERVER {
            // quinn has one list for what it accepts and what it offers.
            if config.versions.items() != [V1] || config.offered.items() != [V1] {
                return None;
            }
            let mut server = release::server(config)?;
            server.transport_config(transport);
            endpoint
                .router
                .inner
                .set_server_config(Some(Arc::new(server)));
        } else {
            endpoint.tickets = match config.resume {
                Some(earlier) => earlier.tickets.clone(),
                None => Tickets::new(config),
            };
            let mut client = release::client(config, endpoint.tickets.clone()?)?;
            client.transport_config(transport);
            client.version(config.original_version);
            let (handle, connection) = endpoint.router.connect(client)?;
            endpoint.now = Instant::now(); // `connect` reads the real clock.
            endpoint.track(handle, connection);
        }
        Some(endpoint)
    }

    fn track(&mut self, handle: ConnectionHandle, connection: Connection) {
        self.connections.push(Tracked {
            handle,
            connection,
            outcome: Outcome::default(),
        });
    }

    pub fn receive(&mut self, datagram: &[u8]) {
        match self.router.route(self.now, datagram.into()) {
            Some((handle, Routed::New(new))) => self.track(handle, *new),
            Some((handle, Routed::Known(event))) => {
                // A handle is used again once its connection has drained.
                if let Some(known) = self.connections.iter_mut().rfind(|c| c.handle == handle) {
                    known.connection.handle_event(*event);
                }
            }
            None => {}
        }
        self.pass_events();
    }

    pub fn take(&mut self) -> Option<Vec<u8>> {
        let now = self.now;
        let datagram = self.router.take().or_else(|| {
            self.connections
                .iter_mut()
                .find_map(|tracked| release::take_from(&mut tracked.connection, now))
        });
        self.pass_events();
        datagram
    }

    pub fn advance(&mut self, by: Duration) {
        self.now += by;
        for tracked in &mut self.connections {
            tracked.connection.handle_timeout(self.now);
        }
        self.pass_events();
    }

    /// The connection that completed its handshake, or else the newest.
    pub fn current(&mut self) -> Option<&mut Tracked> {
        let completed = self.connections.iter().position(|c| c.outcome.version != 0);
        let newest = self.connections.len().checked_sub(1)?;
        self.connections.get_mut(completed.unwrap_or(newest))
    }

    fn pass_events(&mut self) {
        for tracked in &mut self.connections {
            while let Some(event) = tracked.connection.poll_endpoint_events() {
                if let Some(answer) = self.router.inner.handle_event(tracked.handle, event) {
                    tracked.connection.handle_event(answer);
                }
            }
            while let Some(event) = tracked.connection.poll() {
                tracked.note(event);
            }
        }
    }
}
