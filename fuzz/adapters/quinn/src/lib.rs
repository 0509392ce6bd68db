//! The quicvet adapter for quinn-proto: QUIC v1, without `version_information`.
//!
//! The crate keeps its packet parser and writers private, so they are reached through endpoints.

mod endpoint;
mod interface;
mod release; // The build takes it from the folder of the release at hand.
mod tls;

use std::os::raw::{c_int, c_void};
use std::time::Duration;

use quinn_proto::transport_parameters::TransportParameters;
use quinn_proto::{Connection, Side, TransportError};

use endpoint::Endpoint;
use interface::{Adapter, Config, List, Outcome};

const V1: u32 = 1;

extern "C" fn parse_transport_parameters(sender: u32, bytes: List<u8>, _: *mut c_void) -> u64 {
    let reader = match sender {
        interface::SERVER => Side::Client,
        _ => Side::Server,
    };
    match TransportParameters::read(reader, &mut bytes.items()) {
        Ok(_) => 0,
        Err(error) => TransportError::from(error).code.into(),
    }
}

extern "C" fn create(config: &Config) -> Option<Box<Endpoint>> {
    Endpoint::new(config).map(Box::new)
}

extern "C" fn destroy(_: Box<Endpoint>) {}

extern "C" fn receive(endpoint: &mut Endpoint, datagram: List<u8>) {
    endpoint.receive(datagram.items());
}

unsafe extern "C" fn take(endpoint: &mut Endpoint, out: *mut u8, capacity: usize) -> usize {
    let datagram = endpoint.take().unwrap_or_default();
    let size = datagram.len().min(capacity);
    // SAFETY: `out` has room for `capacity` bytes.
    unsafe { out.copy_from_nonoverlapping(datagram.as_ptr(), size) };
    size
}

extern "C" fn advance(endpoint: &mut Endpoint, nanoseconds: u64) {
    endpoint.advance(Duration::from_nanos(nanoseconds));
}

extern "C" fn outcome(endpoint: &mut Endpoint, out: &mut Outcome) {
    if let Some(tracked) = endpoint.current() {
        *out = tracked.outcome;
    }
}

/// Runs `act` on the current connection, if that is open and has keys for application data.
fn with_connection(endpoint: &mut Endpoint, early: bool, act: fn(&mut Connection)) -> c_int {
    let connection = match endpoint.current() {
        Some(tracked) => &mut tracked.connection,
        None => return 0,
    };
    let has_keys = !connection.is_handshaking() || (early && connection.has_0rtt());
    let ready = has_keys && !connection.is_closed();
    if ready {
        act(connection);
    }
    ready.into()
}

extern "C" fn send_data(endpoint: &mut Endpoint) -> c_int {
    with_connection(endpoint, true, |connection| {
        if let Some(stream) = connection.streams().open(quinn_proto::Dir::Uni) {
            let _ = connection.send_stream(stream).write(b".");
        }
    })
}

extern "C" fn update_keys(endpoint: &mut Endpoint) -> c_int {
    with_connection(endpoint, false, Connection::initiate_key_update)
}

static ADAPTER: Adapter = Adapter {
    interface_version: interface::INTERFACE,
    name: concat!("quinn", "\0").as_ptr().cast(),
    stack_version: concat!(env!("QUINN_PROTO_VERSION"), "\0").as_ptr().cast(),
    versions: List::of(&[V1]),
    profile: interface::PROFILE_NONE,
    traits: interface::RESUMES,
    parse_header: None,
    write_version_negotiation: None,
    write_retry: None,
    parse_transport_parameters,
    decide_first_datagram: None,
    create,
    destroy,
    receive,
    take,
    advance,
    outcome,
    send_data,
    update_keys,
};

#[no_mangle]
extern "C" fn quicvet_get_adapter() -> &'static Adapter {
    &ADAPTER
}
