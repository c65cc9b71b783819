//! What to do about each error.

use redis::RedisError;

/// How a request goes on after an error.
#[derive(Debug, PartialEq)]
pub(crate) enum Remedy {
    /// The slot has another primary now, at this host and port.
    Moved(String, u16),
    /// The slot is on its way to this host and port, and the keys are already there.
    Ask(String, u16),
    /// The slot is on its way to another node, and its keys are divided between the two.
    WaitForMigration,
    /// The server did nothing, and should be able to soon.
    Wait,
    /// The server did nothing, and a new connection may fare better. After a failover, the same
    /// name may lead to the new primary.
    Reconnect,
    /// The connection broke, so the request may have been run. One that died while idle shows it
    /// only now.
    Resend,
    /// Another try would end the same way.
    Fail,
}

impl Remedy {
    pub(crate) fn of(error: &RedisError) -> Self {
        if error.is_connection_dropped() && !error.is_timeout() {
            return Self::Resend;
        }
        Self::of_reply(
            error.code().unwrap_or_default(),
            error.detail().unwrap_or_default(),
        )
    }

    fn of_reply(code: &str, detail: &str) -> Self {
        let target = || {
            let (host, port) = detail.split(' ').nth(1)?.rsplit_once(':')?;
            Some((host.to_owned(), port.parse().ok()?))
        };
        match code {
            "MOVED" => target().map_or(Self::Fail, |(host, port)| Self::Moved(host, port)),
            "ASK" => target().map_or(Self::Fail, |(host, port)| Self::Ask(host, port)),
            "TRYAGAIN" => Self::WaitForMigration,
            "LOADING" | "BUSY" | "CLUSTERDOWN" => Self::Wait,
            "READONLY" | "MASTERDOWN" | "UNBLOCKED" | "NOAUTH" => Self::Reconnect,
            // Inside a script, Redis 6 wraps every error in an ERR, and puts some in other words.
            "ERR" if detail.contains("non local key") => Self::WaitForMigration,
            "ERR" if detail.contains("the cluster is down") => Self::Wait,
            "ERR" => match detail
                .split_once(" -")
                .and_then(|(_, inner)| inner.split_once(' '))
            {
                Some((code, detail)) => Self::of_reply(code, detail),
                None => Self::Fail,
            },
            _ => Self::Fail,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replies_are_read_in_the_words_of_each_version() {
        let in_script = "ERR Error running script (call to f_0a): @user_script:9: @user_script: 9:";
        for (reply, expected) in [
            (
                "MOVED 3999 10.0.0.2:6381".into(),
                Remedy::Moved("10.0.0.2".into(), 6381),
            ),
            (
                "MOVED 3999 :6381".into(),
                Remedy::Moved(String::new(), 6381),
            ),
            ("ASK 3999 ::1:6381".into(), Remedy::Ask("::1".into(), 6381)),
            ("MOVED nowhere".into(), Remedy::Fail),
            (
                "TRYAGAIN Multiple keys request".into(),
                Remedy::WaitForMigration,
            ),
            ("LOADING Redis is loading".into(), Remedy::Wait),
            (
                "MASTERDOWN Link with MASTER is down".into(),
                Remedy::Reconnect,
            ),
            ("OOM command not allowed".into(), Remedy::Fail),
            (
                format!("{in_script} -READONLY You can't write"),
                Remedy::Reconnect,
            ),
            (
                format!("{in_script} -OOM command not allowed"),
                Remedy::Fail,
            ),
            (
                format!("{in_script} Lua script attempted to access a non local key"),
                Remedy::WaitForMigration,
            ),
        ] {
            let value = redis::parse_redis_value(format!("-{reply}\r\n").as_bytes()).unwrap();
            assert_eq!(
                Remedy::of(&value.extract_error().unwrap_err()),
                expected,
                "{reply}"
            );
        }
    }
}
