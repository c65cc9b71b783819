//! The option that opens the admin port.

use std::io::{self, Write};
use std::net::SocketAddr;

use anyhow::{Result, bail};
use vise_server::{AdminListenError, AdminListener, Server};

use crate::commands::target::{TOKEN_VARIABLE, admin_token};
use crate::terminal::usage_error;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// Serve the admin API and its page here too; it needs its own token, in VISE_ADMIN_TOKEN
    #[arg(long, value_name = "ADDR", value_parser = super::address)]
    admin_listen: Option<SocketAddr>,
}

impl Args {
    pub(super) async fn listen(&self, server: &Server) -> Result<Option<AdminListener>> {
        let Some(address) = self.admin_listen else {
            return Ok(None);
        };
        let token = admin_token("--admin-listen")?.parse();
        let token = token.map_err(|error| usage_error(format!("{TOKEN_VARIABLE}: {error}")))?;
        match server.listen_admin(address, token).await {
            Ok(listener) => Ok(Some(listener)),
            Err(error @ AdminListenError::SharedToken) => Err(usage_error(format!(
                "{error}; give {TOKEN_VARIABLE} a value of its own"
            ))),
            Err(error) => bail!("{error}; give another address with --admin-listen"),
        }
    }
}

/// Serves the admin port, if there is one, for as long as the gateways are served.
pub(super) async fn serve_beside(admin: Option<AdminListener>, gateways: impl Future<Output = ()>) {
    let Some(admin) = admin else {
        return gateways.await;
    };
    let _ = writeln!(io::stdout(), "admin on http://{}", admin.address());
    tracing::info!(address = %admin.address(), "the admin port is open");
    admin.serve(gateways).await;
}
