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
[server]
subjectAltName = IP:127.0.0.1
";

/// Writes a new authority into `folder`, and its certificate for 127.0.0.1 but not `localhost`.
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
    ];
    for step in steps {
        let mut command = Command::new(&openssl);
        run(command.args(step.split(' ')).current_dir(folder))?;
    }
    Ok(())
}
