use std::env;
use std::process::Command;

use vise_testkit::PASSWORD;

use super::*;

#[test]
fn tls_keeps_the_contract() {
    let postgres = Postgres::secured().unwrap();
    let ca = postgres.ca_file().display().to_string();
    let options = format!("password={PASSWORD}&sslmode=verify-full&sslrootcert={ca}");
    let store = connect(&postgres, &options);
    contract::check(&store).unwrap();
    assert!(!format!("{store:?}").contains(PASSWORD));
}

#[test]
fn each_sslmode_checks_what_it_says() {
    let (postgres, plain) = (Postgres::secured().unwrap(), Postgres::new().unwrap());
    let ca = format!("&sslrootcert={}", postgres.ca_file().display());
    let (port, ip) = (postgres.port(), "127.0.0.1");
    // The certificate names 127.0.0.1, and the server takes only TLS.
    for (password, host, port, mode, roots, refusal) in [
        (PASSWORD, ip, port, "prefer", "", None),
        (PASSWORD, ip, port, "require", &*ca, None),
        (PASSWORD, "localhost", port, "verify-ca", &ca, None),
        (
            PASSWORD,
            "localhost",
            port,
            "verify-full",
            &ca,
            Some("not valid for name"),
        ),
        (PASSWORD, ip, port, "require", "", Some("UnknownIssuer")),
        (PASSWORD, ip, port, "verify-ca", "", Some("UnknownIssuer")),
        (
            PASSWORD,
            ip,
            port,
            "prefer",
            "&sslrootcert=system",
            Some("UnknownIssuer"),
        ),
        (PASSWORD, ip, port, "disable", "", Some("pg_hba.conf")),
        (
            PASSWORD,
            ip,
            plain.port(),
            "require",
            &ca,
            Some("does not support TLS"),
        ),
        (
            "wrong-horse",
            ip,
            port,
            "require",
            &ca,
            Some("password authentication failed"),
        ),
    ] {
        let url = format!(
            "postgres://vise:{password}@{host}:{port}/postgres?{PATIENT}&sslmode={mode}{roots}"
        );
        match (PostgresStore::connect(&url), refusal) {
            (Ok(_), None) => {}
            (Err(error), Some(expected)) if error.to_string().contains(expected) => {
                assert!(!format!("{error} {error:?}").contains("horse"), "{error:?}");
            }
            (result, _) => panic!("{url}: {result:?}"),
        }
    }
}

#[test]
fn a_client_certificate_logs_in() {
    let postgres = Postgres::secured().unwrap();
    postgres
        .sql("CREATE ROLE \"test-client\" LOGIN SUPERUSER")
        .unwrap();
    let folder = postgres.folder().display();
    let url = format!(
        "{}?{PATIENT}&user=test-client&sslcert={folder}/client.crt",
        postgres.url()
    );
    for (more, refusal) in [
        (format!("sslkey={folder}/client.key"), None),
        (
            format!("sslkey={folder}/client.key&ssl_max_protocol_version=TLSv1.2"),
            None,
        ),
        (format!("sslkey={folder}/server.key"), Some("cannot use")),
        (
            format!("sslkey={folder}/password"),
            Some("without a passphrase"),
        ),
        (
            "sslcertmode=disable".into(),
            Some("requires a valid client certificate"),
        ),
    ] {
        match (PostgresStore::connect(&format!("{url}&{more}")), refusal) {
            (Ok(_), None) => {}
            (Err(error), Some(expected)) if error.to_string().contains(expected) => {}
            (result, _) => panic!("{more}: {result:?}"),
        }
    }
}

/// Runs itself as a child, to have an environment of its own.
#[test]
fn the_environment_gives_the_login_and_authority() {
    const CHILD_URL: &str = "VISE_TEST_POSTGRES_URL";
    if let Ok(url) = env::var(CHILD_URL) {
        return block_on(turn(&PostgresStore::connect(&url).unwrap(), "a")).unwrap();
    }
    let postgres = Postgres::secured().unwrap();
    let url = format!("{}?{PATIENT}", postgres.url().replace("vise@", ""));
    for (variable, is_trusted) in [
        ("PGSSLROOTCERT", true),
        ("SSL_CERT_FILE", true),
        ("UNUSED", false),
    ] {
        let mut child = Command::new(env::current_exe().unwrap());
        child.arg("the_environment_gives").env(CHILD_URL, &url);
        child.envs([
            ("PGUSER", "vise"),
            ("PGPASSWORD", PASSWORD),
            ("PGSSLMODE", "verify-full"),
        ]);
        let output = child.env(variable, postgres.ca_file()).output().unwrap();
        assert_eq!(
            output.status.success(),
            is_trusted,
            "{variable}: {output:?}"
        );
    }
}
