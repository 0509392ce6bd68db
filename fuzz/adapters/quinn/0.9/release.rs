//! What is particular to quinn-proto 0.9 and rustls 0.20.

use std::sync::Arc;
use std::time::Instant;

use bytes::BytesMut;
use quinn_proto::{
    ClientConfig, Connection, ConnectionHandle, DatagramEvent, Endpoint, EndpointConfig,
    ServerConfig,
};
use rustls::client::{ClientSessionMemoryCache, StoresClientSessions};
use rustls::version::TLS13;
use rustls::{Certificate, PrivateKey, RootCertStore, SupportedCipherSuite};

use crate::endpoint::{peer, Routed};
use crate::interface::Config;
use crate::tls;

pub fn codepoint(suite: &SupportedCipherSuite) -> u16 {
    suite.suite().get_u16()
}

fn certificate(config: &Config) -> Certificate {
    Certificate(config.certificate.items().to_vec())
}

/// What a client needs of an earlier one to resume its session.
#[derive(Clone)]
pub struct Tickets(Arc<dyn StoresClientSessions>);

impl Tickets {
    pub fn new(_: &Config) -> Option<Self> {
        Some(Self(ClientSessionMemoryCache::new(8)))
    }
}

/// Nothing if rustls lacks the cipher suite.
pub fn client(config: &Config, tickets: Tickets) -> Option<ClientConfig> {
    let mut roots = RootCertStore::empty();
    roots.add(&certificate(config)).ok()?;
    let mut client = rustls::ClientConfig::builder()
        .with_cipher_suites(&tls::offered(rustls::ALL_CIPHER_SUITES, config))
        .with_safe_default_kx_groups()
        .with_protocol_versions(&[&TLS13])
        .ok()?
        .with_root_certificates(roots)
        .with_no_client_auth();
    client.alpn_protocols = vec![tls::ALPN.to_vec()];
    client.enable_early_data = true;
    client.session_storage = tickets.0;
    client.key_log = tls::key_log(config);
    Some(ClientConfig::new(Arc::new(client)))
}

pub fn server(config: &Config) -> Option<ServerConfig> {
    let key = PrivateKey(config.private_key.items().to_vec());
    let mut server = rustls::ServerConfig::builder()
        .with_safe_default_cipher_suites()
        .with_safe_default_kx_groups()
        .with_protocol_versions(&[&TLS13])
        .ok()?
        .with_no_client_auth()
        .with_single_cert(vec![certificate(config)], key)
        .ok()?;
    server.alpn_protocols = vec![tls::ALPN.to_vec()];
    server.max_early_data_size = u32::MAX; // RFC 9001 section 4.6.1
    server.session_storage = tls::sessions();
    server.key_log = tls::key_log(config);
    let mut server = ServerConfig::with_crypto(Arc::new(server));
    server.use_retry(config.send_retry != 0);
    Some(server)
}

/// Hands datagrams to their connections, and answers those that have none.
pub struct Router {
    pub inner: Endpoint,
}

impl Router {
    pub fn new(shared: EndpointConfig, _: &Config) -> Self {
        let inner = Endpoint::new(Arc::new(shared), None);
        Self { inner }
    }

    pub fn connect(&mut self, client: ClientConfig) -> Option<(ConnectionHandle, Connection)> {
        self.inner.connect(client, peer(), "localhost").ok()
    }

    pub fn route(
        &mut self,
        now: Instant,
        datagram: BytesMut,
    ) -> Option<(ConnectionHandle, Routed)> {
        match self.inner.handle(now, peer(), None, None, datagram)? {
            (handle, DatagramEvent::NewConnection(new)) => Some((handle, Routed::New(new.into()))),
            (handle, DatagramEvent::ConnectionEvent(event)) => {
                Some((handle, Routed::Known(event.into())))
            }
        }
    }

    pub fn take(&mut self) -> Option<Vec<u8>> {
        Some(self.inner.poll_transmit()?.contents)
    }
}

pub fn take_from(connection: &mut Connection, now: Instant) -> Option<Vec<u8>> {
    Some(connection.poll_transmit(now, 1)?.contents)
}
