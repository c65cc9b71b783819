use redis::{Cmd, Value, cmd};

/// A Lua script, and the hash under which a server remembers it.
pub(crate) struct Script {
    source: String,
    hash: String,
    is_refusal: fn(&Value) -> bool,
}

/// A script to run, with its keys and arguments. All the keys are in one slot of a cluster.
pub(crate) struct Request {
    script: &'static Script,
    keys: Vec<Vec<u8>>,
    arguments: Vec<Vec<u8>>,
}

impl Script {
    pub(crate) fn new(prelude: &str, body: &str) -> Self {
        let source = format!("{prelude}{body}");
        let hash = redis::Script::new(&source).get_hash().to_owned();
        Self {
            source,
            hash,
            is_refusal: |_| false,
        }
    }

    /// Names the replies that tell the caller that its write never happened.
    pub(crate) fn refusing(self, is_refusal: fn(&Value) -> bool) -> Self {
        Self { is_refusal, ..self }
    }

    pub(crate) fn on(&'static self, keys: Vec<Vec<u8>>) -> Request {
        Request {
            script: self,
            keys,
            arguments: Vec::new(),
        }
    }
}

impl Request {
    pub(crate) fn with(mut self, argument: impl Into<Vec<u8>>) -> Self {
        self.arguments.push(argument.into());
        self
    }

    pub(crate) fn first_key(&self) -> &[u8] {
        self.keys.first().map_or(&[], |key| key)
    }

    pub(crate) fn is_refused_by(&self, reply: &Value) -> bool {
        (self.script.is_refusal)(reply)
    }

    pub(crate) fn by_hash(&self) -> Cmd {
        self.command("EVALSHA", &self.script.hash)
    }

    pub(crate) fn with_source(&self) -> Cmd {
        self.command("EVAL", &self.script.source)
    }

    fn command(&self, name: &str, script: &str) -> Cmd {
        let mut command = cmd(name);
        command.arg(script).arg(self.keys.len());
        command.arg(&self.keys).arg(&self.arguments);
        command
    }
}
