//! rustls, set up as `quicvet_config` asks.

use std::ffi::{c_void, CString};
use std::sync::Arc;

use rustls::client::StoresClientSessions;
use rustls::server::{ServerSessionMemoryCache, StoresServerSessions};
use rustls::version::TLS13;
use rustls::{Certificate, ClientConfig, KeyLog, PrivateKey, RootCertStore, ServerConfig};

use crate::interface::{Config, List, LogSecret};

const ALPN: &[u8] = b"quicvet";

thread_local! {
    static SESSIONS: Arc<dyn StoresServerSessions> = ServerSessionMemoryCache::new(64);
}

struct SecretLog(LogSecret, *mut c_void);

// SAFETY: quicvet makes every call from one thread, and quinn-proto starts none.
unsafe impl Send for SecretLog {}
unsafe impl Sync for SecretLog {}

impl KeyLog for SecretLog {
    fn log(&self, label: &str, _client_random: &[u8], secret: &[u8]) {
        if let Ok(label) = CString::new(label) {
            self.0(self.1, label.as_ptr(), List::of(secret));
        }
    }
}

fn certificate(config: &Config) -> Certificate {
    Certificate(config.certificate.items().to_vec())
}

/// Nothing if rustls lacks the cipher suite.
pub fn client(config: &Config, tickets: Arc<dyn StoresClientSessions>) -> Option<ClientConfig> {
    let mut suites = rustls::ALL_CIPHER_SUITES.to_vec();
    suites.retain(|suite| [0, suite.suite().get_u16().into()].contains(&config.cipher_suite));
    let mut roots = RootCertStore::empty();
    roots.add(&certificate(config)).ok()?;
    let mut tls = ClientConfig::builder()
        .with_cipher_suites(&suites)
        .with_safe_default_kx_groups()
        .with_protocol_versions(&[&TLS13])
        .ok()?
        .with_root_certificates(roots)
        .with_no_client_auth();
    tls.alpn_protocols = vec![ALPN.to_vec()];
    tls.enable_early_data = true;
    tls.session_storage = tickets;
    tls.key_log = Arc::new(SecretLog(config.log_secret, config.log));
    Some(tls)
}

pub fn server(config: &Config) -> Option<ServerConfig> {
    let key = PrivateKey(config.private_key.items().to_vec());
    let mut tls = ServerConfig::builder()
        .with_safe_default_cipher_suites()
        .with_safe_default_kx_groups()
        .with_protocol_versions(&[&TLS13])
        .ok()?
        .with_no_client_auth()
        .with_single_cert(vec![certificate(config)], key)
        .ok()?;
    tls.alpn_protocols = vec![ALPN.to_vec()];
    tls.max_early_data_size = u32::MAX; // RFC 9001 section 4.6.1
    tls.session_storage = SESSIONS.with(Arc::clone);
    tls.key_log = Arc::new(SecretLog(config.log_secret, config.log));
    Some(tls)
}
