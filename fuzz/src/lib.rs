//! The application that the fuzz targets run.

use std::sync::LazyLock;

use vise_engine::{Application, Engine, FlagDeclaration, Settings};

/// Has a menu, a prompt, a paged value, a last screen and a `_catch` node, and no fault.
pub static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let mut settings = Settings::default();
    settings.layout.size = 60;
    settings.flags.push(FlagDeclaration::new("closed", 8));
    let application = Application::builder(settings)
        .node("root", "CATCH bye closed 1\nDOWN ask 1 ask\nDOWN bye 0 bye")
        .node("ask", "HALT\nINCMP _ 0\nINCMP echo *")
        .template("ask", "Say:")
        .node("echo", "LOAD said 0\nMAP said\nUP 0 back")
        .template("echo", "{{said}}")
        .node("bye", "LOAD said 4\nHALT")
        .node("_catch", "MOUT top 0\nHALT\nINCMP ^ *");
    Engine::new(application.build().unwrap()).handler("said", |call| Ok(call.input().into()))
});
