//! Opens a link's socket, with or without TLS.

use std::io;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::{ClientConfig, RootCertStore};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use crate::config::{LinkConfig, host_of};

pub(crate) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

pub(crate) struct Connector {
    address: String,
    tls: Option<(TlsConnector, ServerName<'static>)>,
}

impl Connector {
    /// Reads the authorities to trust, or says why it cannot.
    pub(crate) fn new(config: &LinkConfig) -> Result<Self, String> {
        Ok(Self {
            address: config.address.clone(),
            tls: config.tls.then(|| tls(config)).transpose()?,
        })
    }

    /// Looks the host up again each time, since an operator may move it.
    pub(crate) async fn connect(&self) -> io::Result<Box<dyn Socket>> {
        let socket = TcpStream::connect(&self.address).await?;
        socket.set_nodelay(true)?;
        Ok(match &self.tls {
            Some((tls, name)) => Box::new(tls.connect(name.clone(), socket).await?),
            None => Box::new(socket),
        })
    }
}

fn tls(config: &LinkConfig) -> Result<(TlsConnector, ServerName<'static>), String> {
    let name = config.tls_name.as_deref().or(host_of(&config.address));
    let name = ServerName::try_from(name.unwrap_or_default().to_owned())
        .map_err(|_| "the host is no name that a certificate can have; give `tls_name`")?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match &config.tls_ca {
        Some(file) => CertificateDer::pem_file_iter(file)
            .and_then(Iterator::collect)
            .map_err(|error| format!("`tls_ca` {file:?} cannot be read: {error}"))?,
        None => rustls_native_certs::load_native_certs().certs,
    });
    if roots.is_empty() {
        return Err(
            "there is no authority to trust; give a PEM file of certificates as `tls_ca`".into(),
        );
    }
    #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let versions =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let client = versions
        .map_err(|error| format!("TLS cannot be set up: {error}"))?
        .with_root_certificates(roots)
        .with_no_client_auth();
    Ok((Arc::new(client).into(), name))
}
