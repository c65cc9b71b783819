use crate::error::ConfigError;

type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The environment, as settings refer to it. Offline there is none, and none is needed.
pub struct Variables<'a>(Option<Environment<'a>>);

impl<'a> Variables<'a> {
    /// Looks variables up in `environment`. An empty one counts as unset.
    pub fn new(environment: Environment<'a>) -> Self {
        Self(Some(environment))
    }

    /// Has no variables, for checking settings that will not be used.
    pub fn offline() -> Self {
        Self(None)
    }

    /// Fills in each `${NAME}` and `${NAME:-default}`. It gives `None` if one has no value offline.
    pub fn expand(&self, template: &str) -> Result<Option<String>, ConfigError> {
        let (mut text, mut rest) = (Some(String::new()), template);
        while let Some((before, opened)) = rest.split_once("${") {
            let unclosed = || ConfigError::new("a `${` has no `}`; write a variable as ${NAME}");
            let (reference, after) = opened.split_once('}').ok_or_else(unclosed)?;
            let value = match reference.split_once(":-") {
                Some((name, default)) => {
                    Some(self.look_up(name).unwrap_or_else(|| default.to_owned()))
                }
                None => self.required(reference)?,
            };
            text = text.zip(value).map(|(text, value)| text + before + &value);
            rest = after;
        }
        Ok(text.map(|text| text + rest))
    }

    /// Gives a variable's value, or `None` offline.
    pub fn required(&self, name: &str) -> Result<Option<String>, ConfigError> {
        match self.look_up(name) {
            None if self.0.is_some() => Err(ConfigError::new(format!(
                "the environment variable {name:?} is not set, or is empty; set it"
            ))),
            value => Ok(value),
        }
    }

    fn look_up(&self, name: &str) -> Option<String> {
        self.0?(name).filter(|value| !value.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_and_defaults_are_filled_in_once() {
        let environment = |name: &str| (name == "A").then(|| "${B}".to_owned());
        let variables = Variables::new(&environment);
        assert_eq!(
            variables
                .expand("$x ${A}/${B:-b}/${A:-a}")
                .unwrap()
                .unwrap(),
            "$x ${B}/b/${B}"
        );
        assert!(
            variables
                .expand("${B}")
                .unwrap_err()
                .to_string()
                .contains("\"B\" is not set")
        );
        assert!(variables.expand("${A").is_err());
        assert_eq!(Variables::offline().expand("${B}"), Ok(None));
    }
}
