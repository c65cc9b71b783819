//! Random flows, with texts, rows and values in several scripts.

use fastrand::Rng;

use crate::{Case, flows};

pub const ALPHABETS: [&str; 8] = [
    "abc ",
    "ab€[ ",
    "é’ñç ",
    "ሀለሐ ",
    "жщя ",
    "١٢م ",
    "😀漢e\u{301}",
    "1,234.5\n",
];

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub fn letters(rng: &mut Rng, alphabet: &str, length: usize) -> String {
    let alphabet: Vec<char> = alphabet.chars().collect();
    (0..length).map(|_| pick(rng, &alphabet)).collect()
}

pub fn application(rng: &mut Rng) -> Case {
    let mut writer = Writer {
        rng,
        lines: Vec::new(),
        texts: Vec::new(),
        flow: 0,
    };
    let starts_in_assembly = writer.rng.u8(..5) == 0;
    for (index, name) in [
        if starts_in_assembly { "main" } else { "root" },
        "one",
        "two",
    ]
    .into_iter()
    .enumerate()
    {
        writer.flow = index;
        writer.lines.push(format!("flow {name}"));
        writer.block(1);
        if index == 0 {
            writer.ending(1);
        }
    }
    // Every name is bound somewhere, or the flows would not load.
    writer.lines.push("flow spare\n  recall a 1\n  recall b 1\n  recall c 1\n  get hget 1\n  get hrun 1\n  go root".into());
    let Writer {
        rng, lines, texts, ..
    } = writer;
    let translations: Vec<_> = texts
        .iter()
        .map(|text| {
            text.replace(['a', 'b'], "ሀ")
                .replace("{{ሀ}}", "{{a}}")
                .replace("#if ሀ", "#if a")
                .replace("cሀller", "caller")
        })
        .collect();
    let mut entries: Vec<_> = texts
        .iter()
        .zip(&translations)
        .map(|(id, text)| (id.as_str(), text.as_str()))
        .collect();
    entries.retain(|(id, _)| id.starts_with('t'));
    entries.sort_unstable();
    entries.dedup();
    let rows = (0..rng.u8(1..12)).map(|row| {
        let [label, translated, note] = [(); 3].map(|()| {
            let (alphabet, length) = (pick(rng, &ALPHABETS[..7]), rng.usize(1..25));
            letters(rng, alphabet, length)
        });
        format!("r{row},x{label},x{translated},{note},r{}\n", row % 3)
    });
    let mut case = flows(&lines.join("\n"))
        .file(
            "list.csv",
            &format!("id,label,label_amh,c,a\n{}", rows.collect::<String>()),
        )
        .file("help.vis", "CATCH _ paid 1\nUP 0 Back")
        .size(pick(rng, &[70, 100, 130, 160, 182]))
        .setting(&format!("transliterate = {}", rng.bool()));
    if rng.u8(..4) == 0 {
        case.0[0].1 = case.0[0].1.replace("gsm", "bytes");
    }
    if rng.u8(..3) == 0 {
        case = case.catalogue("amh", &entries);
    }
    if starts_in_assembly {
        case = case.file(
            "root.vis",
            "CATCH help paid 1\nDOWN main 1 Go\nDOWN help 2 Help",
        );
    }
    case
}

struct Writer<'a> {
    rng: &'a mut Rng,
    lines: Vec<String>,
    texts: Vec<String>,
    flow: usize,
}

impl Writer<'_> {
    fn line(&mut self, depth: usize, text: &str) {
        self.lines.push("  ".repeat(depth) + text);
    }

    fn text(&mut self, most: usize) -> String {
        let (alphabet, length) = (
            pick(
                self.rng,
                &["abc ", "abc ", "abc ", "abc ", "abc ", "ab€ ", "ab’ "],
            ),
            self.rng.usize(..most),
        );
        let mut text = format!("t{}", letters(self.rng, alphabet, length));
        for _ in 0..pick(self.rng, &[0, 0, 1, 1, 2]) * usize::from(most > 12) {
            text += pick(
                self.rng,
                &[
                    "{{a}}",
                    "{{a}}",
                    "{{c}}",
                    "{{hget}}",
                    "{{hrun}}",
                    "{{caller}}",
                    "{{#if a}}{{c}}{{else}}none{{/if}}",
                ],
            );
        }
        if most > 12 && self.rng.u8(..10) == 0 {
            text = pick(self.rng, &["{{a}}", "{{b}}", "{{hget}}"]).into();
        }
        self.texts.push(text.clone());
        format!("'{text}'")
    }

    fn condition(&mut self) -> String {
        let tests = [
            "a",
            "not c",
            "seen",
            "paid",
            "a = 'r1'",
            "a > 20",
            "b <= 7",
            "hget != 3",
        ];
        let first = pick(self.rng, &tests);
        match self.rng.u8(..4) {
            0 => format!(
                "{first} {} {}",
                pick(self.rng, &["and", "or"]),
                pick(self.rng, &tests)
            ),
            _ => first.to_owned(),
        }
    }

    fn ending(&mut self, depth: usize) {
        let line = match self.rng.u8(..7) {
            0 => "again".to_owned(),
            1 => "go root".to_owned(),
            2 => "go help".to_owned(),
            3 => format!("show {}", self.text(200)),
            _ => format!("end {}", self.text(200)),
        };
        self.line(depth, &line);
    }

    fn block(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(1..=if depth == 1 { 4 } else { 2 }) {
            self.statement(depth);
        }
    }

    fn option(&mut self, depth: usize, head: &str, must_end: bool) {
        if self.rng.u8(..3) == 0 {
            self.line(depth, head);
            if must_end || self.rng.bool() {
                self.ending(depth + 1)
            } else {
                self.block(depth + 1)
            }
        }
    }

    fn statement(&mut self, depth: usize) {
        let (name, size) = (
            pick(self.rng, &["a", "a", "b", "c"]),
            pick(self.rng, &[1, 3, 10, 25]),
        );
        match self.rng.u8(..if depth > 3 { 9 } else { 14 }) {
            0 | 1 => {
                let kind = pick(
                    self.rng,
                    &[
                        "text 1..12",
                        "text 2..30",
                        "number 0..50",
                        "money 1..5000",
                        "digits 4",
                        "phone",
                        "date",
                    ],
                );
                let text = self.text(40);
                self.line(depth, &format!("ask {name} {kind} {text}"));
                if self.rng.u8(..4) == 0 {
                    self.line(depth + 1, "check hcheck");
                }
                self.option(depth + 1, "tries 2", true);
            }
            2 => {
                let text = self.text(40);
                self.line(depth, &format!("ask pin secret 4 {text}"));
                self.line(depth + 1, "check hcheck");
            }
            3 | 4 => {
                let (source, text) = (pick(self.rng, &["hrows", "list"]), self.text(30));
                let name = pick(self.rng, &["a", "b"]);
                self.line(depth, &format!("pick {name} from {source} {text}"));
                let options = [
                    format!("size {}", size + 2),
                    format!("field c {size}"),
                    "where a".into(),
                ];
                for option in options {
                    if self.rng.bool() {
                        self.line(depth + 1, &option);
                    }
                }
            }
            5 => self.line(depth, &format!("recall {name} {size}")),
            6 => {
                let line = pick(
                    self.rng,
                    &[
                        "set seen",
                        "reset seen",
                        "set paid",
                        "reset paid",
                        "keep a",
                        "save poll",
                        "language amh",
                    ],
                );
                self.line(depth, line);
            }
            7 if self.flow < 2 => {
                let flow = if self.flow == 0 && self.rng.bool() {
                    "one"
                } else {
                    "two"
                };
                self.line(depth, &format!("do {flow}"));
            }
            7 | 8 => self.line(depth, &format!("get hget {size}")),
            9 => {
                let is_run = self.rng.bool();
                self.line(
                    depth,
                    &format!("{} {size}", if is_run { "run hrun" } else { "get hget" }),
                );
                self.option(depth + 1, "refused", is_run);
                self.option(depth + 1, "failed", is_run);
            }
            10 | 11 => {
                let condition = self.condition();
                self.line(depth, &format!("if {condition}"));
                if self.rng.u8(..3) == 0 {
                    self.ending(depth + 1)
                } else {
                    self.block(depth + 1)
                }
                self.option(depth, "else", false);
            }
            _ => {
                let (kind, most) = pick(self.rng, &[("menu", 40), ("menu", 40), ("show", 200)]);
                let text = self.text(most);
                self.line(depth, &format!("{kind} {text}"));
                for key in 1..=self.rng.u8(1..5) {
                    let most = pick(self.rng, &[8, 8, 12, 20]);
                    let label = self.text(most);
                    let condition = if self.rng.u8(..4) == 0 {
                        format!(" if {}", self.condition())
                    } else {
                        String::new()
                    };
                    self.line(depth + 1, &format!("{key} {label}{condition}"));
                    if self.rng.bool() {
                        self.block(depth + 2);
                    }
                }
            }
        }
    }
}
