use crate::service::Service;

/// sled is part of the server, so it cannot be frozen, silent or demoted by itself.
#[test]
fn on_sled() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(folder.path(), "store", 0);
    for _ in 0..3 {
        service.survives("full", |on| {
            service
                .server()
                .limit_files(if on { "0" } else { "unlimited" })
        });
    }
    let service = service.restart(folder.path(), "store");

    service.server().limit_files("0");
    service.expect_outage("killed while full", || {});
    service.restart(folder.path(), "store");
}
