use std::net::{Ipv4Addr, TcpStream};
use std::{fs, io};

use crate::port::Port;
use crate::postgres::Postgres;
use crate::process::Process;

/// A PgBouncer in transaction mode, which shares two backends among all its clients.
#[derive(Debug)]
pub struct PgBouncer {
    _process: Process,
    port: Port,
}

impl PgBouncer {
    /// Starts one before a server that is not secured.
    pub fn new(postgres: &Postgres) -> io::Result<Self> {
        let (port, folder) = (Port::reserve()?, postgres.folder());
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=vise\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {}\nunix_socket_dir =\n\
             auth_type = any\npool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n",
            postgres.port(),
            port.number
        );
        fs::write(folder.join("pgbouncer.ini"), settings)?;
        let mut command = postgres.command("pgbouncer")?;
        let is_ready = |_| TcpStream::connect((Ipv4Addr::LOCALHOST, port.number)).is_ok();
        let log = folder.join("pgbouncer.log");
        let _process = Process::start(command.arg("pgbouncer.ini"), &log, "KILL", is_ready)?;
        Ok(Self { _process, port })
    }

    /// The URL of the database behind it.
    pub fn url(&self) -> String {
        format!("postgres://vise@127.0.0.1:{}/postgres", self.port.number)
    }
}
