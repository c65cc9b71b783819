use std::fmt::Display;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;
use vise_store::StoreError;

/// Turns `sslmode` and `sslrootcert` into what tokio-postgres takes.
///
/// It follows libpq, except that `require` always verifies. With the system's authorities the
/// host name is checked too, since anyone can get a certificate from them.
pub(crate) fn connector(
    mode: Option<String>,
    root_file: Option<String>,
) -> Result<(SslMode, MakeRustlsConnect), StoreError> {
    let wants_system = root_file.as_deref() == Some("system");
    let root_file = root_file.filter(|_| !wants_system);
    let (mode, roots, checks_name) = match (mode.as_deref(), &root_file) {
        (Some("disable"), _) => (SslMode::Disable, None, false),
        (None | Some("allow" | "prefer"), None) if !wants_system => (SslMode::Prefer, None, false),
        (None | Some("allow" | "prefer"), Some(file)) => {
            (SslMode::Prefer, Some(read(file)?), false)
        }
        (Some("require" | "verify-ca"), Some(file)) => (SslMode::Require, Some(read(file)?), false),
        (Some("verify-full"), Some(file)) => (SslMode::Require, Some(read(file)?), true),
        (None | Some("allow" | "prefer" | "require" | "verify-ca" | "verify-full"), None) => {
            (SslMode::Require, Some(system_roots()?), true)
        }
        (Some(_), _) => {
            return Err(unusable(
                "sslmode must be disable, allow, prefer, require, verify-ca or verify-full",
            ));
        }
    };
    #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
    let provider = crypto::ring::default_provider();
    let verifier = Verifier {
        roots,
        checks_name,
        algorithms: provider.signature_verification_algorithms,
    };
    let mut config = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .map_err(unusable)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok((mode, MakeRustlsConnect::new(config)))
}

fn read(file: &str) -> Result<RootCertStore, StoreError> {
    let certificates = CertificateDer::pem_file_iter(file)
        .and_then(Iterator::collect)
        .map_err(|error| unusable(format!("cannot read sslrootcert {file:?}: {error}")))?;
    trust(certificates).ok_or_else(|| unusable(format!("{file:?} holds no PEM certificate")))
}

/// `SSL_CERT_FILE` and `SSL_CERT_DIR` take the place of the system's list.
fn system_roots() -> Result<RootCertStore, StoreError> {
    trust(rustls_native_certs::load_native_certs().certs)
        .ok_or_else(|| unusable("found no authority to trust; set PGSSLROOTCERT or SSL_CERT_FILE"))
}

fn trust(certificates: Vec<CertificateDer<'static>>) -> Option<RootCertStore> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates);
    (!roots.is_empty()).then_some(roots)
}

fn unusable(why: impl Display) -> StoreError {
    StoreError::Config(format!("cannot set up TLS for PostgreSQL: {why}"))
}

/// rustls's own checks, of which libpq's modes ask for none, one or both.
#[derive(Debug)]
struct Verifier {
    roots: Option<RootCertStore>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        end_entity: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if let Some(roots) = &self.roots {
            let certificate = ParsedCertificate::try_from(end_entity)?;
            let algorithms = self.algorithms.all;
            verify_server_cert_signed_by_trust_anchor(&certificate, roots, chain, now, algorithms)?;
            if self.checks_name {
                verify_server_name(&certificate, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
