//! The example back end, and HTTP handlers under the blocking `vise run`.

use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::client::dial;
use crate::process::{Running, vise, without_settings};

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/backend");

/// Serves the example's handlers over TLS.
const WITH_TLS: &str = "
import ssl, sys, backend
server = backend.ThreadingHTTPServer(('127.0.0.1', 0), backend.Endpoint)
tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
tls.load_cert_chain(sys.argv[1] + '/right.crt', sys.argv[1] + '/right.key')
server.socket = tls.wrap_socket(server.socket, server_side=True)
print(server.server_port, flush=True)
server.serve_forever()
";

fn python(arguments: &[&str]) -> Running {
    Running::start(
        without_settings(Command::new("python3"))
            .current_dir(EXAMPLE)
            .arg("-B")
            .args(arguments),
    )
}

fn run(folder: &str, variables: &[(&str, &str)], input: &str) -> String {
    let mut command = vise();
    command
        .args(["run", folder])
        .envs(variables.iter().copied())
        .env_remove("SSL_CERT_DIR");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // A dialog that fails at once reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
}

#[test]
fn the_example_sells_airtime_in_the_terminal_and_on_a_gateway() {
    let backend = python(&["backend.py", "0"]);
    let url = format!("http://{}/", backend.address);
    let bought = run(EXAMPLE, &[("BACKEND_URL", &url)], "1\n50\n1\n");
    assert!(
        bought.contains("Bought KES 50 of airtime. Balance: KES 450"),
        "{bought}"
    );
    assert!(
        run(
            EXAMPLE,
            &[("BACKEND_URL", &url), ("BACKEND_TOKEN", "wrong")],
            ""
        )
        .contains("error balance:401")
    );

    let server = Running::start(
        vise()
            .args(["serve", EXAMPLE, "--listen", "0", "--store", "memory:"])
            .env("BACKEND_URL", &url),
    );
    assert_eq!(
        dial(server.address, 1, 1, "1*451"),
        "END You can buy up to KES 450, in whole shillings."
    );
    assert_eq!(
        dial(server.address, 1, 2, "1*100*1"),
        "END Bought KES 100 of airtime. Balance: KES 350"
    );
}

#[test]
fn lua_calls_a_listed_host_in_the_terminal() {
    let backend = python(&["backend.py", "0"]);
    let app = crate::process::App::counter();
    app.write(
        "vise.toml",
        "[http]\nhosts = ['127.0.0.1']\nsecrets = ['BANK', 'KEY']",
    );
    let request = "url = vise.secrets.BANK, headers = { authorization = vise.secrets.KEY }, json = { symbol = 'balance', session_id = 'a' }";
    app.write("handlers.lua", &format!("return {{ count = function(ctx) return vise.json.decode(ctx:http{{ {request} }}.body).content end }}"));
    let variables = [
        ("BANK", &*format!("http://{}/", backend.address)),
        ("KEY", "Bearer example"),
    ];
    assert_eq!(
        run(app.0.path().to_str().unwrap(), &variables, "").trim(),
        "KES 500"
    );
}

#[test]
fn an_https_back_end_needs_a_trusted_certificate() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().to_str().unwrap();
    let settings =
        "[req]\ndistinguished_name = name\n[name]\n[server]\nsubjectAltName = IP:127.0.0.1";
    std::fs::write(folder.path().join("openssl.cnf"), settings).unwrap();
    for name in ["right", "wrong"] {
        let request = format!(
            "req -config openssl.cnf -x509 -extensions server -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 \
             -subj /CN={name} -keyout {name}.key -out {name}.crt"
        );
        assert!(
            Command::new("openssl")
                .args(request.split(' '))
                .current_dir(path)
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    let backend = python(&["-c", WITH_TLS, path]);
    for (trusted, screen) in [("right", "Balance: KES 500"), ("wrong", "error balance:0")] {
        let (url, file) = (
            format!("https://{}/", backend.address),
            format!("{path}/{trusted}.crt"),
        );
        let shown = run(
            EXAMPLE,
            &[("BACKEND_URL", &url), ("SSL_CERT_FILE", &file)],
            "",
        );
        assert!(shown.contains(screen), "{shown}");
    }
}
