//! Reads flows, blocks and statements.

use vise_vm::flow::MenuKind;

use super::cursor::{Cursor, Read};
use super::lines::{Line, arrange};
use super::token::Kind;
use super::tree::{
    Action, Ask, Block, Branch, Flow, Invoke, Menu, Outcomes, Parsed, Pick, Statement,
};
use crate::MAX_NESTING;
use crate::answers::Type;
use crate::report::{Place, one_of, quoted, suggest};

/// Each statement's word, and how the statement is written.
const STATEMENTS: [(&str, &str); 18] = [
    ("menu", "`menu \"TEXT\"`, with its entries below"),
    ("show", "`show \"TEXT\"`"),
    ("end", "`end \"TEXT\"`"),
    (
        "ask",
        "`ask NAME TYPE \"TEXT\"`, such as `ask age number 1..120 \"Your age?\"`",
    ),
    (
        "pick",
        "`pick NAME \"TEXT\"` with its rows below, or `pick NAME from SOURCE \"TEXT\"`",
    ),
    ("get", "`get NAME` or `get NAME SIZE`"),
    ("run", "`run NAME` or `run NAME SIZE`"),
    ("save", "`save FORM`"),
    ("keep", "`keep NAME`"),
    ("recall", "`recall NAME SIZE`"),
    ("set", "`set FLAG`"),
    ("reset", "`reset FLAG`"),
    ("language", "`language CODE`, such as `language swa`"),
    (
        "if",
        "`if CONDITION`, with a block below or one statement after a colon",
    ),
    (
        "else",
        "`else` or `else if CONDITION`, with a block below or one statement after a colon",
    ),
    ("do", "`do FLOW`"),
    ("again", "`again` alone"),
    ("go", "`go NAME`"),
];

/// The words that start an option, for one that is not indented under its statement.
const OPTIONS: [&str; 9] = [
    "match", "error", "check", "tries", "size", "where", "field", "refused", "failed",
];

/// Adds a file's flows and mistakes to what was parsed before.
pub(crate) fn parse(file: usize, text: &str, parsed: &mut Parsed) {
    let lines = arrange(file, text, &mut parsed.mistakes);
    let mut parser = Parser { parsed, depth: 0 };
    for line in &lines {
        if let Some(flow) = parser.line(line, Parser::flow) {
            parser.parsed.flows.push(flow);
        } else if let Some(last) = parser.parsed.flows.last_mut() {
            // The line may be meant for that flow, which must not be blamed for running out as well.
            last.block.push(unread(&line.place));
        }
    }
}

pub(super) struct Parser<'p> {
    pub(super) parsed: &'p mut Parsed,
    depth: usize,
}

impl Parser<'_> {
    /// Reads a line, or reports why it cannot be read.
    pub(super) fn line<'l, T>(
        &mut self,
        line: &'l Line,
        read: impl FnOnce(&mut Self, &mut Cursor<'l>) -> Read<T>,
    ) -> Option<T> {
        if !line.is_broken {
            match read(self, &mut Cursor::new(line)) {
                Ok(read) => return Some(read),
                Err(mistake) => self.parsed.mistakes.push(mistake),
            }
        }
        self.note_unread(line);
        None
    }

    fn note_unread(&mut self, line: &Line) {
        let words = line.tokens.iter().filter(|token| token.kind == Kind::Word);
        self.parsed
            .unread_words
            .extend(words.map(|token| token.text.clone()));
        line.below.iter().for_each(|below| self.note_unread(below));
    }

    fn flow(&mut self, cursor: &mut Cursor<'_>) -> Read<Flow> {
        cursor.form = "`flow NAME`, and indent its statements below it";
        if !cursor.take("flow") {
            return Err(cursor.expected("`flow`"));
        }
        let name = cursor.name("the flow's name")?;
        Ok(Flow {
            name,
            block: self.block(cursor)?,
        })
    }

    /// The block that must follow a head.
    pub(super) fn block(&mut self, cursor: &mut Cursor<'_>) -> Read<Block> {
        let block = self.optional_block(cursor)?;
        if block.is_empty() {
            return Err(cursor.rest().mistake(
                "this needs a block",
                "indent its statements below it, or write one after a colon",
            ));
        }
        Ok(block)
    }

    pub(super) fn optional_block(&mut self, cursor: &mut Cursor<'_>) -> Read<Block> {
        if !cursor.take(":") && cursor.peek().is_some() {
            return Err(cursor.expected("a colon or the end of the line"));
        }
        if self.depth >= MAX_NESTING {
            return Err(cursor.rest().mistake(
                format!("blocks nest over {MAX_NESTING} deep"),
                "move some of them to a flow of their own",
            ));
        }
        self.depth += 1;
        let mut block = Block::new();
        let mut read = Ok(());
        if cursor.peek().is_some() {
            read = self.add_statement(cursor, &mut block);
        } else {
            for line in cursor.below {
                if self
                    .line(line, |parser, cursor| {
                        parser.add_statement(cursor, &mut block)
                    })
                    .is_none()
                {
                    block.push(unread(&line.place));
                }
            }
        }
        self.depth -= 1;
        read.map(|()| block)
    }

    fn add_statement(&mut self, cursor: &mut Cursor<'_>, block: &mut Block) -> Read<()> {
        let place = cursor.rest();
        let word = statement_word(cursor)?;
        if word == "else" {
            let condition = if cursor.take("if") {
                Some(cursor.condition()?)
            } else {
                None
            };
            let branch = Branch {
                condition,
                block: self.block(cursor)?,
                place,
            };
            return add_else(block, branch);
        }
        let action = match word {
            "menu" => self.menu(cursor, MenuKind::Menu, &place)?,
            "show" => self.menu(cursor, MenuKind::Show, &place)?,
            "end" => self.menu(cursor, MenuKind::End, &place)?,
            "ask" => self.ask(cursor)?,
            "pick" => self.pick(cursor, &place)?,
            "get" | "run" => self.invoke(cursor, word == "run")?,
            "if" => Action::If(vec![Branch {
                condition: Some(cursor.condition()?),
                block: self.block(cursor)?,
                place: place.clone(),
            }]),
            _ => single_line(cursor, word)?,
        };
        block.push(Statement { action, place });
        Ok(())
    }

    fn menu(&mut self, cursor: &mut Cursor<'_>, kind: MenuKind, place: &Place) -> Read<Action> {
        let mut menu = Menu {
            kind,
            text: cursor.text()?,
            error: None,
            entries: Vec::new(),
        };
        if kind == MenuKind::End {
            cursor.finish()?;
        }
        let is_whole = self.options(cursor, |parser, cursor| {
            parser.menu_option(cursor, &mut menu)
        });
        if kind == MenuKind::Menu && menu.entries.is_empty() && is_whole {
            return Err(place.mistake(
                "this menu has no entries",
                "indent them below it, each like `1 \"Balance\"`; for a text alone, use `show`",
            ));
        }
        Ok(Action::Menu(menu))
    }

    fn ask(&mut self, cursor: &mut Cursor<'_>) -> Read<Action> {
        let name = cursor.name("the answer's name")?;
        let has_type = cursor.peek().is_some_and(|next| {
            next.kind == Kind::Word
                && !next.text.contains("..")
                && next.text.starts_with(char::is_alphabetic)
        });
        if Type::NAMES.contains(&name.text.as_str()) && !has_type {
            return Err(name.place.mistake(
                "the answer needs a name before its type",
                format!("write `ask NAME {} …`", name.text),
            ));
        }
        let word = cursor.word("a type")?;
        if !Type::NAMES.contains(&word.text.as_str()) {
            let is_type_next = cursor.peek().is_some_and(|next| {
                next.kind == Kind::Word && Type::NAMES.contains(&next.text.as_str())
            });
            let help = if is_type_next {
                let joined = format!("{}_{}", name.text, word.text);
                format!("a name is one word, such as {}", quoted(&joined))
            } else {
                suggest(
                    &word.text,
                    Type::NAMES,
                    format!("use {}", one_of(&Type::NAMES)),
                )
            };
            return Err(word
                .place
                .mistake(format!("there is no type {}", quoted(&word.text)), help));
        }
        let bounds = cursor
            .peek()
            .filter(|token| token.kind == Kind::Word)
            .and_then(|_| cursor.next());
        let kind = Type::parse(&word.text, bounds.map(|bounds| bounds.text.as_str())).map_err(
            |(message, help)| {
                bounds
                    .map_or(&word.place, |bounds| &bounds.place)
                    .mistake(message, help)
            },
        )?;
        let mut ask = Ask {
            name,
            kind,
            text: cursor.text()?,
            pattern: None,
            error: None,
            check: None,
            tries: None,
        };
        self.options(cursor, |parser, cursor| parser.ask_option(cursor, &mut ask));
        Ok(Action::Ask(Box::new(ask)))
    }

    fn pick(&mut self, cursor: &mut Cursor<'_>, place: &Place) -> Read<Action> {
        let name = cursor.name("the choice's name")?;
        let source = if cursor.take("from") {
            if let Some(file) = cursor.peek()
                && let Some(list) = file.text.strip_suffix(".csv")
            {
                return Err(file.place.mistake(
                    "a list is named without `.csv`",
                    format!("write {}", quoted(list)),
                ));
            }
            Some(cursor.name("a handler or a list, without `.csv`")?)
        } else {
            None
        };
        let mut pick = Pick {
            name,
            source,
            text: cursor.text()?,
            error: None,
            size: None,
            rows: Vec::new(),
            filters: Vec::new(),
            outcomes: Outcomes::default(),
        };
        let is_whole = self.options(cursor, |parser, cursor| {
            parser.pick_option(cursor, &mut pick)
        });
        if pick.source.is_none() && pick.rows.is_empty() && is_whole {
            return Err(place.mistake("this pick has no rows", "indent them below it, each like `maize \"Maize\"`, or write `pick NAME from SOURCE \"TEXT\"`"));
        }
        Ok(Action::Pick(Box::new(pick)))
    }

    fn invoke(&mut self, cursor: &mut Cursor<'_>, is_run: bool) -> Read<Action> {
        let name = cursor.name("the handler's name")?;
        let has_size = cursor.peek().is_some_and(|token| token.kind == Kind::Word);
        let size = if has_size { cursor.size("a size")? } else { 0 };
        cursor.end()?;
        let mut outcomes = Outcomes::default();
        self.options(cursor, |parser, cursor| {
            parser.invoke_option(cursor, &mut outcomes)
        });
        Ok(Action::Invoke(Box::new(Invoke {
            is_run,
            name,
            size,
            outcomes,
        })))
    }

    /// Reads each line below a statement, and says whether all could be read.
    fn options(
        &mut self,
        cursor: &Cursor<'_>,
        mut read: impl FnMut(&mut Self, &mut Cursor<'_>) -> Read<()>,
    ) -> bool {
        let unread = cursor
            .below
            .iter()
            .filter(|line| self.line(line, &mut read).is_none());
        unread.count() == 0
    }
}

/// Takes the word that starts a statement.
fn statement_word(cursor: &mut Cursor<'_>) -> Read<&'static str> {
    for (word, form) in STATEMENTS {
        if cursor.take(word) {
            cursor.form = form;
            return Ok(word);
        }
    }
    let words = STATEMENTS.map(|(word, _)| word);
    let (place, first) = (cursor.rest(), cursor.next());
    let Some(first) = first.filter(|token| token.kind == Kind::Word) else {
        return Err(place.mistake(
            "expected a statement",
            "a further line of a text is indented deeper than its statement, straight below it",
        ));
    };
    let help = match first.text.as_str() {
        "flow" => "a flow starts at the left margin".to_owned(),
        "elif" | "elsif" | "elseif" => "write `else if`".to_owned(),
        "goto" => "write `go NAME`, or `do FLOW` to come back afterwards".to_owned(),
        "back" => "Back is offered by itself; `again` starts this flow anew".to_owned(),
        word if word.starts_with("//") => "a comment starts with `#`".to_owned(),
        word if OPTIONS.contains(&word) => {
            "it is an option: indent it deeper than its statement".to_owned()
        }
        word if word.starts_with(|first: char| first.is_ascii_digit()) => {
            "an entry is indented deeper than its `menu` or `show`".to_owned()
        }
        word => suggest(word, words, format!("use {}", one_of(&words))),
    };
    Err(first.place.mistake(
        format!("there is no statement {}", quoted(&first.text)),
        help,
    ))
}

/// Reads a statement that has neither options nor a block.
fn single_line(cursor: &mut Cursor<'_>, word: &str) -> Read<Action> {
    let action = match word {
        "save" => Action::Save(cursor.name("the form's name")?),
        "keep" => Action::Keep(cursor.name("a name")?),
        "recall" => Action::Recall(cursor.name("a name")?, cursor.size("a size")?),
        "set" | "reset" => Action::SetFlag(cursor.word("a flag")?, word == "set"),
        "language" => {
            let code = cursor.word("a language")?;
            let unknown = |_| {
                code.place.mistake(
                    format!("{} is no language", quoted(&code.text)),
                    "use an ISO 639 code such as `eng`, `swa` or `am`",
                )
            };
            Action::Language(code.text.parse().map_err(unknown)?)
        }
        "do" => Action::Do(cursor.name("a flow's name")?),
        "go" => Action::Go(cursor.word("the name of a flow or node")?),
        _ => Action::Again,
    };
    cursor.finish().map(|()| action)
}

fn add_else(block: &mut Block, branch: Branch) -> Read<()> {
    match block.last_mut().map(|statement| &mut statement.action) {
        Some(Action::If(branches)) if branches.iter().all(|branch| branch.condition.is_some()) => {
            branches.push(branch)
        }
        // The line that could not be read may be the `if`.
        Some(Action::Unread) => block.push(Statement {
            place: branch.place.clone(),
            action: Action::If(vec![branch]),
        }),
        _ => {
            return Err(branch.place.mistake(
                "this `else` follows no `if`",
                "put it straight after the block of an `if` or `else if`, lined up with that",
            ));
        }
    }
    Ok(())
}

fn unread(place: &Place) -> Statement {
    Statement {
        action: Action::Unread,
        place: place.clone(),
    }
}
