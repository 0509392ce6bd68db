//! What is particular to quinn-proto 0.11 and rustls 0.23.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use bytes::BytesMut;
use quinn_proto::crypto::rustls::{QuicClientConfig, QuicServerConfig};
use quinn_proto::{
    ClientConfig, Connection, ConnectionHandle, DatagramEvent, Endpoint, EndpointConfig,
    ServerConfig,
};
use rustls::client::{ResolvesClientCert, Resumption, WebPkiServerVerifier};
use rustls::crypto::ring::{cipher_suite, default_provider};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::CertifiedKey;
use rustls::version::TLS13;
use rustls::{RootCertStore, SignatureScheme, SupportedCipherSuite};

use crate::endpoint::{peer, Routed};
use crate::interface::Config;
use crate::tls;

pub fn codepoint(suite: &SupportedCipherSuite) -> u16 {
    suite.suite().into()
}

fn certificate(config: &Config) -> CertificateDer<'static> {
    config.certificate.items().to_vec().into()
}

#[derive(Debug)]
struct NoCertificate;

impl ResolvesClientCert for NoCertificate {
    fn resolve(&self, _: &[&[u8]], _: &[SignatureScheme]) -> Option<Arc<CertifiedKey>> {
        None
    }

    fn has_certs(&self) -> bool {
        false
    }
}

/// What a client needs of an earlier one to resume its session: rustls uses a ticket only with the
/// very verifier and credentials that earned it.
#[derive(Clone)]
pub struct Tickets {
    store: Resumption,
    verifier: Arc<WebPkiServerVerifier>,
    credentials: Arc<NoCertificate>,
}

impl Tickets {
    pub fn new(config: &Config) -> Option<Self> {
        let mut roots = RootCertStore::empty();
        roots.add(certificate(config)).ok()?;
        Some(Self {
            store: Resumption::default(),
            verifier: WebPkiServerVerifier::builder(roots.into()).build().ok()?,
            credentials: Arc::new(NoCertificate),
        })
    }
}

/// Nothing if rustls lacks the cipher suite.
pub fn client(config: &Config, tickets: Tickets) -> Option<ClientConfig> {
    let mut provider = default_provider();
    provider.cipher_suites = tls::offered(&provider.cipher_suites, config);
    let mut client = rustls::ClientConfig::builder_with_provider(provider.into())
        .with_protocol_versions(&[&TLS13])
        .ok()?
        .with_webpki_verifier(tickets.verifier)
        .with_client_cert_resolver(tickets.credentials);
    client.alpn_protocols = vec![tls::ALPN.to_vec()];
    client.enable_early_data = true;
    client.resumption = tickets.store;
    client.key_log = tls::key_log(config);
    let initial = cipher_suite::TLS13_AES_128_GCM_SHA256
        .tls13()?
        .quic_suite()?;
    let client = QuicClientConfig::with_initial(client.into(), initial).ok()?;
    Some(ClientConfig::new(Arc::new(client)))
}

pub fn server(config: &Config) -> Option<ServerConfig> {
    let key = PrivateKeyDer::Pkcs8(config.private_key.items().to_vec().into());
    let mut server = rustls::ServerConfig::builder_with_protocol_versions(&[&TLS13])
        .with_no_client_auth()
        .with_single_cert(vec![certificate(config)], key)
        .ok()?;
    server.alpn_protocols = vec![tls::ALPN.to_vec()];
    server.max_early_data_size = u32::MAX; // RFC 9001 section 4.6.1
    server.session_storage = tls::sessions();
    server.key_log = tls::key_log(config);
    let server = QuicServerConfig::try_from(server).ok()?;
    Some(ServerConfig::with_crypto(Arc::new(server)))
}

/// Hands datagrams to their connections, and answers those that have none.
pub struct Router {
    pub inner: Endpoint,
    sends_retry: bool,
    answers: VecDeque<Vec<u8>>,
}

impl Router {
    pub fn new(shared: EndpointConfig, config: &Config) -> Self {
        Self {
            inner: Endpoint::new(Arc::new(shared), None, false, None),
            sends_retry: config.send_retry != 0,
            answers: VecDeque::new(),
        }
    }

    pub fn connect(&mut self, client: ClientConfig) -> Option<(ConnectionHandle, Connection)> {
        self.inner
            .connect(Instant::now(), client, peer(), "localhost")
            .ok()
    }

    pub fn route(
        &mut self,
        now: Instant,
        datagram: BytesMut,
    ) -> Option<(ConnectionHandle, Routed)> {
        let mut answer = Vec::new();
        let transmit = match self
            .inner
            .handle(now, peer(), None, None, datagram, &mut answer)?
        {
            DatagramEvent::ConnectionEvent(handle, event) => {
                return Some((handle, Routed::Known(event.into())))
            }
            DatagramEvent::Response(transmit) => transmit,
            DatagramEvent::NewConnection(new)
                if self.sends_retry && !new.remote_address_validated() =>
            {
                self.inner.retry(new, &mut answer).ok()?
            }
            DatagramEvent::NewConnection(new) => {
                match self.inner.accept(new, now, &mut answer, None) {
                    Ok((handle, connection)) => {
                        return Some((handle, Routed::New(connection.into())))
                    }
                    Err(refusal) => refusal.response?,
                }
            }
        };
        answer.truncate(transmit.size);
        self.answers.push_back(answer);
        None
    }

    pub fn take(&mut self) -> Option<Vec<u8>> {
        self.answers.pop_front()
    }
}

pub fn take_from(connection: &mut Connection, now: Instant) -> Option<Vec<u8>> {
    let mut datagram = Vec::new();
    let size = connection.poll_transmit(now, 1, &mut datagram)?.size;
    datagram.truncate(size);
    Some(datagram)
}
