//! Each server starts, and comes back with its data.

use std::io;

use vise_testkit::{Postgres, Redis, RedisCluster};

#[test]
fn postgres_comes_back_with_its_data() -> io::Result<()> {
    let mut postgres = Postgres::secured()?;
    postgres.sql("CREATE TABLE kept AS SELECT 42")?;
    postgres.stop()?;
    assert!(postgres.sql("SELECT 1").is_err());
    postgres.start()?;
    assert_eq!(postgres.sql("TABLE kept")?, "42");
    Ok(())
}

#[test]
fn a_cluster_has_three_nodes() -> io::Result<()> {
    let info = RedisCluster::new()?.nodes()[2].cli(&["cluster", "info"])?;
    assert!(info.contains("cluster_size:3"), "{info}");
    Ok(())
}

#[test]
fn dropping_a_server_removes_its_folder() -> io::Result<()> {
    let redis = Redis::secured()?;
    let ca_file = redis.ca_file();
    assert!(ca_file.exists());
    drop(redis);
    assert!(!ca_file.exists());
    Ok(())
}
