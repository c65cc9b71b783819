//! A file for each subcommand, and what several of them share.

mod asm;
mod check;
mod completions;
mod debug;
#[cfg(feature = "server")]
mod dev;
mod disasm;
mod funnel;
mod graph;
mod i18n;
mod manual;
mod new;
mod private_file;
mod results;
mod run;
#[cfg(feature = "server")]
mod serve;
mod session;
mod target;
mod test;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    New(new::Args),
    #[cfg(feature = "server")]
    Dev(dev::Args),
    Run(run::Args),
    Check(check::Args),
    Test(test::Args),
    Graph(graph::Args),
    Debug(debug::Args),
    #[cfg(feature = "server")]
    Serve(Box<serve::Args>),
    Session(session::Args),
    Results(results::Args),
    Funnel(funnel::Args),
    I18n(i18n::Args),
    Asm(asm::Args),
    Disasm(disasm::Args),
    Completions(completions::Args),
    Manual(manual::Args),
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::New(args) => new::run(args),
            #[cfg(feature = "server")]
            Self::Dev(args) => dev::run(args),
            Self::Run(args) => run::run(args),
            Self::Check(args) => check::run(args),
            Self::Graph(args) => graph::run(args),
            #[cfg(feature = "server")]
            Self::Serve(args) => serve::run(*args),
            Self::Test(args) => test::run(args),
            Self::Debug(args) => debug::run(args),
            Self::Session(args) => session::run(args),
            Self::Results(args) => results::run(args),
            Self::Funnel(args) => funnel::run(args),
            Self::I18n(args) => i18n::run(args),
            Self::Asm(args) => asm::run(args),
            Self::Disasm(args) => disasm::run(args),
            Self::Completions(args) => completions::run(args),
            Self::Manual(args) => manual::run(args),
        }
    }

    /// Whether the command runs unattended, and so logs without being asked.
    pub(crate) fn is_service(&self) -> bool {
        match self {
            #[cfg(feature = "server")]
            Self::Serve(_) => true,
            _ => false,
        }
    }
}
