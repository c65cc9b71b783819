use percent_encoding::percent_decode_str;
use vise_transfer::Time;

use super::reply::Failure;

/// A request's parameters. A `+` stays a plus, as in a time's offset.
pub(super) struct Query(Vec<(String, String)>);

impl Query {
    /// Refuses any name but the `known` ones, so that a mistyped option is not silently left out.
    pub(super) fn parse(query: &str, known: &[&str]) -> Result<Self, Failure> {
        let mut pairs = Vec::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            if !known.contains(&name) {
                return Err(Failure::bad_request(match known {
                    [] => "this route takes no parameter".to_owned(),
                    _ => format!(
                        "a parameter is unknown; this route takes `{}`",
                        known.join("`, `")
                    ),
                }));
            }
            pairs.push((name.to_owned(), decode(value)?));
        }
        Ok(Self(pairs))
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        let pair = self.0.iter().rfind(|(given, _)| given == name);
        pair.map(|(_, value)| value.as_str())
    }

    /// A parameter that is true or false. Its bare name is true.
    pub(super) fn switch(&self, name: &str) -> Result<Option<bool>, Failure> {
        match self.text(name) {
            None => Ok(None),
            Some("" | "true" | "1") => Ok(Some(true)),
            Some("false" | "0") => Ok(Some(false)),
            Some(_) => Err(Failure::bad_request(format!(
                "`{name}` must be true or false"
            ))),
        }
    }

    /// Chooses by a switch that is off by default.
    pub(super) fn choose<T>(&self, name: &str, on: T, off: T) -> Result<T, Failure> {
        Ok(if self.is_on(name)? { on } else { off })
    }

    pub(super) fn is_on(&self, name: &str) -> Result<bool, Failure> {
        Ok(self.switch(name)? == Some(true))
    }

    pub(super) fn since(&self) -> Result<Time, Failure> {
        let since = self.text("since").map(str::parse).transpose();
        since
            .map(Option::unwrap_or_default)
            .map_err(|error| Failure::bad_request(format!("`since`: {error}")))
    }
}

/// Undoes the percent-encoding of a part of a URL.
pub(super) fn decode(part: &str) -> Result<String, Failure> {
    let decoded = percent_decode_str(part).decode_utf8();
    decoded
        .map(String::from)
        .map_err(|_| Failure::bad_request("the URL is not percent-encoded UTF-8"))
}
