use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicUsize};
use std::thread;

/// Stands between a client and a server on loopback, to count round trips and to lose traffic.
#[derive(Debug)]
pub struct Proxy {
    port: u16,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    server_port: AtomicU16,
    open_connections: AtomicUsize,
    round_trips: AtomicUsize,
    silent: AtomicBool,
    cut_next_reply: AtomicBool,
    dropped: AtomicBool,
}

impl Proxy {
    /// Starts to forward connections to `server_port`.
    pub fn new(server_port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let proxy = Self {
            port: listener.local_addr()?.port(),
            shared: Arc::default(),
        };
        proxy.redirect(server_port);
        let shared = Arc::clone(&proxy.shared);
        thread::spawn(move || {
            let clients = listener.incoming().flatten();
            for client in clients.take_while(|_| !shared.dropped.load(SeqCst)) {
                // A client that cannot be forwarded sees its connection close.
                let _ = forward(client, &shared);
            }
        });
        Ok(proxy)
    }

    /// The port for clients to connect to.
    pub fn port(&self) -> u16 {
        self.port
    }

    /// Sends new connections to another port, as a name does after a failover. Open ones stay.
    pub fn redirect(&self, server_port: u16) {
        self.shared.server_port.store(server_port, SeqCst);
    }

    /// How many connections the clients have not closed.
    pub fn open_connections(&self) -> usize {
        self.shared.open_connections.load(SeqCst)
    }

    /// How many times a server has begun to answer a client.
    pub fn round_trips(&self) -> usize {
        self.shared.round_trips.load(SeqCst)
    }

    /// While this is on, a connection that carries anything goes silent for good, and stays open.
    pub fn set_silent(&self, silent: bool) {
        self.shared.silent.store(silent, SeqCst);
    }

    /// Closes the connection that carries the next reply, in place of passing that reply on.
    pub fn cut_next_reply(&self) {
        self.shared.cut_next_reply.store(true, SeqCst);
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.shared.dropped.store(true, SeqCst);
        // Wakes the listening thread.
        let _ = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port));
    }
}

fn forward(client: TcpStream, shared: &Arc<Shared>) -> io::Result<()> {
    let server = TcpStream::connect((Ipv4Addr::LOCALHOST, shared.server_port.load(SeqCst)))?;
    let asked = Arc::new(AtomicBool::new(false));
    for (from, to, is_reply) in [(&client, &server, false), (&server, &client, true)] {
        to.set_nodelay(true)?;
        let (mut from, mut to) = (from.try_clone()?, to.try_clone()?);
        let (shared, asked) = (Arc::clone(shared), Arc::clone(&asked));
        let counted = usize::from(!is_reply);
        shared.open_connections.fetch_add(counted, SeqCst);
        thread::spawn(move || {
            let (mut buffer, mut silent) = ([0; 16 * 1024], false);
            while let Ok(length @ 1..) = from.read(&mut buffer) {
                if is_reply && shared.cut_next_reply.swap(false, SeqCst) {
                    break;
                }
                if asked.swap(!is_reply, SeqCst) && is_reply {
                    shared.round_trips.fetch_add(1, SeqCst);
                }
                silent |= shared.silent.load(SeqCst);
                if !silent && to.write_all(&buffer[..length]).is_err() {
                    break;
                }
            }
            shared.open_connections.fetch_sub(counted, SeqCst);
            if !is_reply && (silent || shared.silent.load(SeqCst)) {
                // A silent network does not pass the client's close on, so the server is left waiting.
                let _ = io::copy(&mut to, &mut io::sink());
            }
            let _ = to.shutdown(Shutdown::Both);
        });
    }
    Ok(())
}
