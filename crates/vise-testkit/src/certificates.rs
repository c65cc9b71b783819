use std::path::Path;
use std::process::Command;
use std::{fs, io};

use crate::process::{find, run};

pub(crate) const CA: &str = "ca.crt";
pub(crate) const CERTIFICATE: &str = "server.crt";
pub(crate) const KEY: &str = "server.key";

const CONFIG: &str = "\
[req]
distinguished_name = name
[name]
[ca]
basicConstraints = critical, CA:TRUE
[client]
extendedKeyUsage = clientAuth
[server]
subjectAltName = IP:127.0.0.1
";

/// Writes a new authority into `folder`, its certificate for 127.0.0.1 but not `localhost`, and
/// one for a client.
pub(crate) fn create(folder: &Path) -> io::Result<()> {
    let openssl = find("openssl", "openssl")?;
    fs::write(folder.join("openssl.cnf"), CONFIG)?;
    let request = "req -config openssl.cnf -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1";
    let steps = [
        format!("{request} -x509 -extensions ca -subj /CN=test-ca -keyout ca.key -out {CA}"),
        format!("{request} -subj /CN=test-server -keyout {KEY} -out server.csr"),
        format!(
            "x509 -req -in server.csr -CA {CA} -CAkey ca.key -set_serial 2 \
             -extfile openssl.cnf -extensions server -out {CERTIFICATE}"
        ),
        format!("{request} -subj /CN=test-client -keyout client.key -out client.csr"),
        format!(
            "x509 -req -in client.csr -CA {CA} -CAkey ca.key -set_serial 3 \
             -extfile openssl.cnf -extensions client -out client.crt"
        ),
    ];
    for step in steps {
        let mut command = Command::new(&openssl);
        run(command.args(step.split(' ')).current_dir(folder))?;
    }
    Ok(())
}
