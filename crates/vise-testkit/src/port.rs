use std::hash::{BuildHasher, RandomState};
use std::io;
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::ops::Range;

/// Below the ports that the system hands out, so that none is taken while its server is stopped.
const PORTS: Range<u16> = 10_000..20_000;
/// A Redis Cluster node also listens this far above its port.
const CLUSTER_BUS_OFFSET: u16 = 10_000;
const ATTEMPTS: usize = 200;

/// A free TCP port on loopback.
#[derive(Debug)]
pub(crate) struct Port {
    pub(crate) number: u16,
    /// The UDP port of the same number tells other tests, in any process, that this one is taken.
    _claim: UdpSocket,
}

impl Port {
    pub(crate) fn reserve() -> io::Result<Self> {
        let random = RandomState::new();
        (0..ATTEMPTS)
            .map(|attempt| PORTS.start + (random.hash_one(attempt) % PORTS.len() as u64) as u16)
            .find_map(|number| Self::claim(number).ok())
            .ok_or_else(|| io::Error::other(format!("found no free port in {PORTS:?}")))
    }

    fn claim(number: u16) -> io::Result<Self> {
        let _claim = UdpSocket::bind((Ipv4Addr::LOCALHOST, number))?;
        TcpListener::bind((Ipv4Addr::LOCALHOST, number))?;
        TcpListener::bind((Ipv4Addr::LOCALHOST, number + CLUSTER_BUS_OFFSET))?;
        Ok(Self { number, _claim })
    }
}
