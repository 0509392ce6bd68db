//! The types of `quicvet/adapter.h`, interface 1, which documents them.

use std::os::raw::{c_char, c_int, c_void};

use crate::endpoint::Endpoint;

pub const INTERFACE: u32 = 1;
pub const PROFILE_NONE: u32 = 0;
pub const RESUMES: u32 = 4;
pub const SERVER: u32 = 1;
pub const CLOSED: u32 = 1;
pub const CLOSED_BY_PEER: u32 = 2;
pub const GAVE_UP: u32 = 3;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct List<T> {
    pub data: *const T,
    pub size: usize,
}

impl<T> List<T> {
    pub const fn of(items: &[T]) -> Self {
        Self {
            data: items.as_ptr(),
            size: items.len(),
        }
    }

    pub fn items(&self) -> &[T] {
        if self.size == 0 {
            return &[];
        }
        // SAFETY: quicvet keeps a list valid for the length of the call that passes it.
        unsafe { std::slice::from_raw_parts(self.data, self.size) }
    }
}

pub type LogSecret = extern "C" fn(*mut c_void, *const c_char, List<u8>);

#[repr(C)]
pub struct Config<'a> {
    pub role: u32,
    pub versions: List<u32>,
    pub original_version: u32,
    pub cipher_suite: u32,
    pub resume: Option<&'a Endpoint>,
    pub misuse_ticket: u32,
    pub offered: List<u32>,
    pub fully_deployed: List<u32>,
    pub send_retry: u32,
    pub certificate: List<u8>,
    pub private_key: List<u8>,
    pub log_secret: LogSecret,
    pub log: *mut c_void,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub state: u32,
    pub version: u32,
    pub error_code: u64,
}

/// A capability that this adapter lacks.
type Absent = Option<extern "C" fn()>;

#[repr(C)]
pub struct Adapter {
    pub interface_version: u32,
    pub name: *const c_char,
    pub stack_version: *const c_char,
    pub versions: List<u32>,
    pub profile: u32,
    pub traits: u32,
    pub parse_header: Absent,
    pub write_version_negotiation: Absent,
    pub write_retry: Absent,
    pub parse_transport_parameters: extern "C" fn(u32, List<u8>, *mut c_void) -> u64,
    pub decide_first_datagram: Absent,
    pub create: extern "C" fn(&Config) -> Option<Box<Endpoint>>,
    pub destroy: extern "C" fn(Box<Endpoint>),
    pub receive: extern "C" fn(&mut Endpoint, List<u8>),
    pub take: unsafe extern "C" fn(&mut Endpoint, *mut u8, usize) -> usize,
    pub advance: extern "C" fn(&mut Endpoint, u64),
    pub outcome: extern "C" fn(&mut Endpoint, &mut Outcome),
    pub send_data: extern "C" fn(&mut Endpoint) -> c_int,
    pub update_keys: extern "C" fn(&mut Endpoint) -> c_int,
}

// SAFETY: the table is constant, and points to constants.
unsafe impl Sync for Adapter {}
