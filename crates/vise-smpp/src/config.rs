//! The `[server.smpp]` tables of `vise.toml`.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Deserializer, de};
use vise_config::{ConfigError, Variables, duration};

use crate::text::Alphabet;

/// Every link's settings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Config {
    /// The links, by their names in logs and metrics.
    pub links: BTreeMap<String, LinkConfig>,
}

/// One link's settings. The texts may refer to environment variables as `${NAME}`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LinkConfig {
    /// The operator's `HOST:PORT`.
    pub address: String,
    /// The account to bind as.
    pub system_id: String,
    /// The account's password.
    pub password: Password,
    /// The `system_type` of the bind. Empty by default.
    pub system_type: String,
    /// The `address_range` of the bind. Empty by default.
    pub address_range: String,
    /// Whether to connect with TLS, and verify the operator's certificate.
    pub tls: bool,
    /// A PEM file of the authorities to trust, in place of the system's.
    pub tls_ca: Option<String>,
    /// The name that the certificate must have, if it is not the host in `address`.
    pub tls_name: Option<String>,
    /// Whether the server is ready only while this link is bound. On by default.
    pub required: bool,
    /// The network that handlers are told of. By default it is the link's name.
    pub network: Option<String>,

    /// The most screens that may wait for the operator's response. 10 by default.
    pub window: usize,
    /// How often `enquire_link` is sent. Every 30 s by default.
    #[serde(deserialize_with = "duration::required")]
    pub enquire_interval: Duration,
    /// How long the operator may take to accept a connection or to respond. 10 s by default.
    #[serde(deserialize_with = "duration::required")]
    pub response_timeout: Duration,

    /// What tells one call of a subscriber from the next.
    pub call_id: CallId,
    /// The `ussd_service_op` of a last screen. 0x11 by default.
    pub closing_op: u8,
    /// Whether a last screen sets the end bit of `its_session_info`. With a `closing_op` of 0x02
    /// it always does, since nothing else would mark the end.
    pub end_bit: bool,
    /// The values of `ussd_service_op` that say that a call is over. 0x81 by default.
    pub abort_ops: Vec<u8>,
    /// How text in the default alphabet is written.
    pub alphabet: Alphabet,
    /// The `data_coding` of the default alphabet. 0 by default.
    pub gsm_data_coding: u8,
    /// The `data_coding` of UCS-2. 8 by default.
    pub ucs2_data_coding: u8,
    /// Whether every screen goes in `message_payload`, and not only one too long for `short_message`.
    pub message_payload: bool,
}

/// What identifies a call, together with the phone number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CallId {
    /// The session number in `its_session_info`.
    #[default]
    ItsSessionInfo,
    /// `user_message_reference`.
    UserMessageReference,
    /// Nothing: input belongs to the number's latest call.
    Number,
}

/// A password, which `Debug` does not show.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Password(pub(crate) String);

impl From<&str> for Password {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(..)")
    }
}

impl<'de> Deserialize<'de> for Password {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // serde's own message would quote a password that was written as a number.
        let text = String::deserialize(deserializer);
        text.map(Self)
            .map_err(|_| de::Error::custom("`password` is text; put it in quotes"))
    }
}

impl Default for LinkConfig {
    fn default() -> Self {
        Self::new("", "", "")
    }
}

impl Config {
    /// Says what is wrong with the settings, if anything is. It needs no environment variable.
    pub fn check(&self) -> Result<(), ConfigError> {
        let check = |(name, link): (&String, &LinkConfig)| {
            link.resolve(name, &Variables::offline()).map(drop)
        };
        self.links.iter().try_for_each(check)
    }
}

impl LinkConfig {
    /// The largest `window`.
    pub const MAX_WINDOW: usize = 1000;

    /// The longest text in a bind. SMPP 3.4 allows less, such as 8 characters in a password, but
    /// operators issue longer ones.
    pub const MAX_BIND_TEXT_BYTES: usize = 64;

    /// A link with the default for every other setting.
    pub fn new(address: &str, system_id: &str, password: &str) -> Self {
        Self {
            address: address.into(),
            system_id: system_id.into(),
            password: password.into(),
            system_type: String::new(),
            address_range: String::new(),
            tls: false,
            tls_ca: None,
            tls_name: None,
            required: true,
            network: None,
            window: 10,
            enquire_interval: Duration::from_secs(30),
            response_timeout: Duration::from_secs(10),
            call_id: CallId::default(),
            closing_op: 0x11,
            end_bit: false,
            abort_ops: vec![0x81],
            alphabet: Alphabet::default(),
            gsm_data_coding: 0,
            ucs2_data_coding: 8,
            message_payload: false,
        }
    }

    /// Checks the settings, and fills in their variables. A text stays as it is if one of its
    /// variables has no value offline.
    pub(crate) fn resolve(
        &self,
        name: &str,
        variables: &Variables<'_>,
    ) -> Result<Self, ConfigError> {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-".contains(&byte);
        if name.is_empty() || !name.bytes().all(is_plain) {
            return Err(ConfigError::new(format!(
                "an SMPP link cannot be named {name:?}; use letters, digits, `_` and `-`"
            )));
        }
        let mut link = self.clone();
        let checked = link
            .fill_in_texts(variables)
            .and_then(|()| link.check_others());
        checked
            .map(|()| link)
            .map_err(|reason| in_link(name, reason))
    }

    fn fill_in_texts(&mut self, variables: &Variables<'_>) -> Result<(), String> {
        type Check = fn(&str) -> Result<(), String>;
        let texts: [(&str, Option<&mut String>, Check); 8] = [
            ("address", Some(&mut self.address), check_address),
            ("system_id", Some(&mut self.system_id), check_system_id),
            ("password", Some(&mut self.password.0), check_bind_text),
            ("system_type", Some(&mut self.system_type), check_bind_text),
            (
                "address_range",
                Some(&mut self.address_range),
                check_bind_text,
            ),
            ("tls_ca", self.tls_ca.as_mut(), check_is_given),
            ("tls_name", self.tls_name.as_mut(), check_is_given),
            ("network", self.network.as_mut(), check_is_given),
        ];
        for (key, text, check) in texts {
            let Some(text) = text else { continue };
            let expanded = variables.expand(text);
            if let Some(expanded) = expanded.map_err(|error| format!("`{key}`: {error}"))? {
                check(&expanded).map_err(|reason| format!("`{key}` {reason}"))?;
                *text = expanded;
            }
        }
        Ok(())
    }

    fn check_others(&self) -> Result<(), String> {
        if !(1..=Self::MAX_WINDOW).contains(&self.window) {
            return Err(format!(
                "`window` is {}; give 1 to {}",
                self.window,
                Self::MAX_WINDOW
            ));
        }
        for (key, time) in [
            ("enquire_interval", self.enquire_interval),
            ("response_timeout", self.response_timeout),
        ] {
            if time.is_zero() || time > duration::MAX_WAIT {
                return Err(format!(
                    "`{key}` is {time:?}; give more than zero, and at most an hour"
                ));
            }
        }
        if !self.tls && (self.tls_ca.is_some() || self.tls_name.is_some()) {
            return Err("`tls_ca` and `tls_name` need `tls = true`".into());
        }
        if self.gsm_data_coding == self.ucs2_data_coding {
            return Err(
                "`gsm_data_coding` and `ucs2_data_coding` are the same; give each its own".into(),
            );
        }
        match self
            .abort_ops
            .iter()
            .find(|op| [op::DIAL, op::ANSWER].contains(op))
        {
            Some(op) => Err(format!(
                "`abort_ops` holds {op:#04x}, which carries input; leave it out"
            )),
            None => Ok(()),
        }
    }
}

/// The values of `ussd_service_op` that every vendor shares.
pub(crate) mod op {
    /// A dialled code, from a network of USSD's first phase.
    pub(crate) const DIAL_PHASE_1: u8 = 0x00;
    pub(crate) const DIAL: u8 = 0x01;
    pub(crate) const SCREEN: u8 = 0x02;
    pub(crate) const ANSWER: u8 = 0x12;
}

/// An error in the named link's settings.
pub(crate) fn in_link(name: &str, reason: impl fmt::Display) -> ConfigError {
    ConfigError::new(format!("SMPP link `{name}`: {reason}"))
}

/// The host of a `HOST:PORT`, without the brackets of an IPv6 address.
pub(crate) fn host_of(address: &str) -> Option<&str> {
    let (host, port) = address.rsplit_once(':')?;
    let bracketed = host
        .strip_prefix('[')
        .and_then(|host| host.strip_suffix(']'));
    let is_name = !host.is_empty() && !host.contains([':', '/', '@', ' ']);
    let host = bracketed.or(is_name.then_some(host));
    host.filter(|_| port.parse::<u16>().is_ok_and(|port| port != 0))
}

fn check_address(text: &str) -> Result<(), String> {
    let host = host_of(text).map(drop);
    host.ok_or_else(|| "must be a host and a port, such as \"ussd.example:2775\"".into())
}

fn check_system_id(text: &str) -> Result<(), String> {
    check_is_given(text).and_then(|()| check_bind_text(text))
}

fn check_is_given(text: &str) -> Result<(), String> {
    match text {
        "" => Err("is missing or empty; give it".into()),
        _ => Ok(()),
    }
}

fn check_bind_text(text: &str) -> Result<(), String> {
    const MOST: usize = LinkConfig::MAX_BIND_TEXT_BYTES;
    if text.len() > MOST || !text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return Err(format!("must be at most {MOST} printable ASCII characters"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn read(more: Value) -> Result<Config, String> {
        let mut link =
            json!({"address": "[::1]:2775", "system_id": "vise", "password": "${SECRET}"});
        link.as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        let config: Config =
            serde_json::from_value(json!({"telco": link})).map_err(|error| error.to_string())?;
        config.check().map_err(|error| error.to_string())?;
        Ok(config)
    }

    #[test]
    fn a_wrong_setting_is_named_and_no_password_is_quoted() {
        for (more, expected) in [
            (
                json!({"address": "localhost"}),
                "link `telco`: `address` must be",
            ),
            (
                json!({"address": "smpp://me:4826@localhost:2775"}),
                "`address` must be",
            ),
            (json!({"system_id": ""}), "`system_id` is missing"),
            (json!({"password": 4826}), "put it in quotes"),
            (
                json!({"password": "4826\n"}),
                "`password` must be at most 64 printable",
            ),
            (
                json!({"password": "4826${"}),
                "`password`: a `${` has no `}`",
            ),
            (json!({"window": 0}), "`window` is 0"),
            (json!({"response_timeout": "2h"}), "at most an hour"),
            (json!({"tls_ca": "ca.pem"}), "need `tls = true`"),
            (json!({"gsm_data_coding": 8}), "are the same"),
            (json!({"abort_ops": [18]}), "holds 0x12"),
            (json!({"call_id": "session"}), "`its_session_info`"),
            (json!({"windw": 1}), "unknown field"),
        ] {
            let message = read(more).unwrap_err();
            assert!(
                message.contains(expected) && !message.contains("4826"),
                "{message}"
            );
        }
    }

    #[test]
    fn variables_are_needed_only_to_connect_and_debug_hides_the_password() {
        let link = &read(json!({})).unwrap().links["telco"];
        let unset = link.resolve("telco", &Variables::new(&|_| None));
        assert!(
            unset
                .unwrap_err()
                .to_string()
                .contains("\"SECRET\" is not set")
        );
        let link = link
            .resolve("telco", &Variables::new(&|_| Some("4826".into())))
            .unwrap();
        assert_eq!(link.password, "4826".into());
        assert!(!format!("{link:?}").contains("4826"));
    }
}
