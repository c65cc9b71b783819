use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::version::{TLS12, TLS13};
use rustls::{
    ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
    SupportedProtocolVersion,
};
use tokio_postgres::Config;
use tokio_postgres::config::{SslMode, SslNegotiation};
use tokio_postgres_rustls::MakeRustlsConnect;
use vise_store::StoreError;

use crate::options::Options;

/// What `sslmode` asks for, from the least to the most.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Disable,
    Prefer,
    Require,
    VerifyFull,
}

/// Turns the TLS options into what tokio-postgres takes.
///
/// It follows libpq, except that `require` always verifies. With the system's authorities the
/// host name is checked too, since anyone can get a certificate from them.
pub(crate) fn set_up(
    options: &Options,
    config: &mut Config,
    has_only_sockets: bool,
) -> Result<MakeRustlsConnect, StoreError> {
    let modes = [
        ("disable", Mode::Disable),
        ("allow", Mode::Prefer),
        ("prefer", Mode::Prefer),
        ("require", Mode::Require),
        ("verify-ca", Mode::Require),
        ("verify-full", Mode::VerifyFull),
    ];
    let mode = options.choice("sslmode", &modes)?.unwrap_or(Mode::Prefer);
    let mode = if has_only_sockets {
        Mode::Disable
    } else {
        mode
    };
    let (ssl_mode, roots, checks_name) = match (mode, options.text("sslrootcert").as_deref()) {
        (Mode::Disable, _) => (SslMode::Disable, None, false),
        (Mode::Prefer, None) => (SslMode::Prefer, None, false),
        (_, Some("system")) => (SslMode::Require, Some(system_roots(None)?), true),
        (_, None) => {
            let own = options.in_home(".postgresql/root.crt");
            (SslMode::Require, Some(system_roots(own)?), true)
        }
        (Mode::Prefer, Some(file)) => (SslMode::Prefer, Some(roots_in(file)?), false),
        (_, Some(file)) => (
            SslMode::Require,
            Some(roots_in(file)?),
            mode == Mode::VerifyFull,
        ),
    };
    config.ssl_mode(ssl_mode);
    let negotiations = [
        ("postgres", SslNegotiation::Postgres),
        ("direct", SslNegotiation::Direct),
    ];
    if let Some(negotiation) = options.choice("sslnegotiation", &negotiations)? {
        config.ssl_negotiation(negotiation);
    }

    #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
    let provider = crypto::ring::default_provider();
    let verifier = Verifier {
        roots,
        checks_name,
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_protocol_versions(&versions(options)?)
        .map_err(unusable)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let with_certificate = |(certificate, key): (PathBuf, PathBuf)| {
        let tls = builder
            .clone()
            .with_client_auth_cert(certificates_in(&certificate)?, key_in(&key)?);
        tls.map_err(|error| unusable(format!("cannot use {certificate:?} with {key:?}: {error}")))
    };
    let is_in_url = options.bytes("sslcert").is_some() && !options.is_from_environment("sslcert");
    let mut tls = match client_files(options)
        .filter(|_| mode != Mode::Disable)
        .map(with_certificate)
    {
        Some(Ok(tls)) => tls,
        Some(Err(error)) if is_in_url => return Err(error),
        // Files that the environment leads to may be meant for other programs.
        Some(Err(error)) => {
            tracing::warn!(%error, "going on without a client certificate");
            builder.with_no_client_auth()
        }
        None => builder.with_no_client_auth(),
    };
    tls.alpn_protocols = vec![b"postgresql".to_vec()];
    tls.enable_sni = options.choice("sslsni", &[("0", false), ("1", true)])? != Some(false);
    Ok(MakeRustlsConnect::new(tls))
}

fn versions(options: &Options) -> Result<Vec<&'static SupportedProtocolVersion>, StoreError> {
    let minors = [("TLSv1", 0), ("TLSv1.1", 1), ("TLSv1.2", 2), ("TLSv1.3", 3)];
    let lowest = options
        .choice("ssl_min_protocol_version", &minors)?
        .unwrap_or(2);
    let highest = options
        .choice("ssl_max_protocol_version", &minors)?
        .unwrap_or(3);
    if highest < lowest.max(2) {
        let why = "must be at least TLSv1.2, and not below the minimum";
        return Err(options.refuse("ssl_max_protocol_version", why));
    }
    let allowed = |(minor, version)| (lowest..=highest).contains(&minor).then_some(version);
    Ok([(2, &TLS12), (3, &TLS13)]
        .into_iter()
        .filter_map(allowed)
        .collect())
}

/// The files of the client's certificate and key. As in libpq, a missing certificate means none.
fn client_files(options: &Options) -> Option<(PathBuf, PathBuf)> {
    if options.text("sslcertmode").as_deref() == Some("disable") {
        return None;
    }
    let file = |name, default| {
        options
            .text(name)
            .map(PathBuf::from)
            .or_else(|| options.in_home(default))
    };
    let certificate = file("sslcert", ".postgresql/postgresql.crt").filter(|path| path.exists())?;
    let key = file("sslkey", ".postgresql/postgresql.key").unwrap_or_else(|| certificate.clone());
    Some((certificate, key))
}

fn key_in(file: &Path) -> Result<PrivateKeyDer<'static>, StoreError> {
    PrivateKeyDer::from_pem_file(file).map_err(|error| {
        unusable(format!(
            "cannot read `sslkey` {file:?}, which must be a PEM key without a passphrase: {error}"
        ))
    })
}

fn certificates_in(file: &Path) -> Result<Vec<CertificateDer<'static>>, StoreError> {
    CertificateDer::pem_file_iter(file)
        .and_then(Iterator::collect)
        .map_err(|error| unusable(format!("cannot read the certificates in {file:?}: {error}")))
}

fn roots_in(file: &str) -> Result<RootCertStore, StoreError> {
    trust(certificates_in(Path::new(file))?)
        .ok_or_else(|| unusable(format!("{file:?} holds no PEM certificate")))
}

/// The system's authorities, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, and any in `own_file`.
fn system_roots(own_file: Option<PathBuf>) -> Result<RootCertStore, StoreError> {
    let mut certificates = rustls_native_certs::load_native_certs().certs;
    if let Some(file) = own_file.filter(|file| file.exists()) {
        certificates.extend(certificates_in(&file)?);
    }
    trust(certificates)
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

/// Checks the authority and the host name with rustls's own code, as far as `sslmode` asks.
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
