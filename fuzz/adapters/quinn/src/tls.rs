//! What the setup of rustls has in common in both releases.

use std::ffi::{c_void, CString};
use std::sync::Arc;

use rustls::server::{ServerSessionMemoryCache, StoresServerSessions};
use rustls::{KeyLog, SupportedCipherSuite};

use crate::interface::{Config, List, LogSecret};

pub const ALPN: &[u8] = b"quicvet";

thread_local! {
    static SESSIONS: Arc<dyn StoresServerSessions> = ServerSessionMemoryCache::new(64);
}

#[derive(Debug)]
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

pub fn key_log(config: &Config) -> Arc<dyn KeyLog> {
    Arc::new(SecretLog(config.log_secret, config.log))
}

/// Shared by all servers, so that one resumes what another began.
pub fn sessions() -> Arc<dyn StoresServerSessions> {
    SESSIONS.with(Arc::clone)
}

/// Those of `suites` that the client may offer.
pub fn offered(suites: &[SupportedCipherSuite], config: &Config) -> Vec<SupportedCipherSuite> {
    let mut suites = suites.to_vec();
    suites.retain(|suite| {
        [0, crate::release::codepoint(suite).into()].contains(&config.cipher_suite)
    });
    suites
}
