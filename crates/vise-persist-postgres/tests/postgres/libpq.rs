//! Settings that `psql` takes lead the store to the same server, role and schema.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::{env, fs};

use vise_testkit::PASSWORD;

use super::*;

const CHILD_URL: &str = "VISE_TEST_POSTGRES_URL";

/// Runs itself as a child, to have an environment of its own.
#[test]
fn settings_work_as_in_psql() {
    if let Ok(url) = env::var(CHILD_URL) {
        let store = PostgresStore::connect(&format!("{url}&{PATIENT}")).unwrap();
        return block_on(turn(&store, &url)).unwrap();
    }
    let postgres = Postgres::secured().unwrap();
    postgres.sql("CREATE SCHEMA ussd").unwrap();
    let (port, socket) = (postgres.port(), postgres.folder().display().to_string());
    let home = tempfile::tempdir().unwrap();
    let passwords = format!(
        "# notes\r\n*:1:*:*:wrong\r\n127.0.0.1:{port}:*:vise:{}\r\n",
        PASSWORD.replace('-', "\\-")
    );
    fs::write(home.path().join(".pgpass"), passwords).unwrap();
    fs::set_permissions(
        home.path().join(".pgpass"),
        PermissionsExt::from_mode(0o600),
    )
    .unwrap();
    let services = format!(
        "[other]\nport=1\n\n[ussd]\n# notes\n host=127.0.0.1\nport={port}\n[last]\nport=2\n"
    );
    fs::write(home.path().join(".pg_service.conf"), services).unwrap();
    fs::create_dir(home.path().join(".postgresql")).unwrap();
    fs::copy(postgres.ca_file(), home.path().join(".postgresql/root.crt")).unwrap();
    // Nothing listens on a socket in this folder.
    let nowhere = home.path().display().to_string();

    let (here, in_port) = (
        format!("127.0.0.1:{port}/postgres?"),
        format!("PGPORT={port}"),
    );
    let (in_list, in_socket) = (
        format!("PGHOST={nowhere},127.0.0.1"),
        format!("PGHOST={socket}"),
    );
    let unused = "gssencmode=disable&client_encoding=LATIN1&keepalives_count=3&sslcompression=0\
        &sslsni=0&fallback_application_name=x&connect_timeout=30&krbsrvname=postgres&replication=0";
    for (rest, variables, schema) in [
        (format!("127.0.0.1/postgres?port={port}"), &[][..], "public"),
        (
            "127.0.0.1/postgres?dbname=postgres".into(),
            &[&*in_port],
            "public",
        ),
        (
            format!("/postgres?hostaddr=127.0.0.1&port={port}"),
            &[],
            "public",
        ),
        (
            format!("/postgres?host={nowhere},127.0.0.1&port={port}"),
            &[],
            "public",
        ),
        ("/?dbname=postgres".into(), &[&in_list, &in_port], "public"),
        (
            "/postgres?user=vise".into(),
            &[&in_socket, &in_port, "PGSSLMODE=require"],
            "public",
        ),
        ("/postgres?service=ussd".into(), &["PGPORT=1"], "public"),
        (format!("{here}target_session_attrs=primary"), &[], "public"),
        (
            format!("{here}sslmode=verify-full&channel_binding=require"),
            &[],
            "public",
        ),
        (
            format!("{here}ssl=true&ssl_min_protocol_version=TLSv1.3"),
            &[],
            "public",
        ),
        (format!("{here}{unused}"), &[], "public"),
        (
            format!("{here}options=-csearch_path%3Dussd"),
            &["PGOPTIONS=-c search_path=public"],
            "ussd",
        ),
        (
            format!("{here}dbname=postgres"),
            &["PGOPTIONS=-c search_path=ussd"],
            "ussd",
        ),
    ] {
        let url = format!("postgres://vise@{rest}");
        let run = |command: &mut Command| {
            command
                .env_clear()
                .env("PATH", env::var_os("PATH").unwrap());
            command.env("HOME", home.path()).env(CHILD_URL, &url);
            command.envs(variables.iter().map(|pair| pair.split_once('=').unwrap()));
            let output = command.output().unwrap();
            assert!(output.status.success(), "{url}: {output:?}");
            String::from_utf8(output.stdout).unwrap()
        };
        run(Command::new(env::current_exe().unwrap()).arg("settings_work_as_in_psql"));
        let find = format!("SELECT current_schema FROM vise_sessions WHERE id = '{url}'");
        let found = run(Command::new(Postgres::psql().unwrap()).args(["-XAtw", "-c", &find, &url]));
        assert_eq!(found.trim(), schema, "{url}");
    }
}
