//! A savings group's menu in go-vise's layout, with the typos that real catalogues have.
//! Its Swahili texts are model-written.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::{Scratch, state};

const FOLDER: [(&str, &str); 12] = [
    (
        "pp.csv",
        "flag,flag_member,8,has joined the group\nflag,flag_saved,17,has saved\n",
    ),
    (
        "root.vis",
        "CATCH join flag_member 0\nLOAD greeting 30\nMAP greeting\nMOUT savings 1\nMOUT quit 9\nHALT\nINCMP savings 1\nINCMP quit 9\n",
    ),
    ("root", "{{.greeting}}"),
    ("savings_menu", "My savings"),
    ("quit_menu", "Quit"),
    ("join.vis", "HALT\n"),
    ("join", "Ask your chairperson to add you"),
    (
        "savings.vis",
        "LOAD deposits 0\nRELOAD deposits\nMAP deposits\nMOUT back 0\nHALT\nINCMP _ 0\nINCMP . *\n",
    ),
    ("savings", "Deposits:\n{{.deposits}}"),
    ("back_menu", "Back"),
    ("quit.vis", "LOAD out 0\nHALT\n"),
    ("8out", "Asante"),
];

/// Three entries have a typo, and the others must still be used.
const CATALOGUE: &str = r#"msgid "My savings"
msgstr "Akiba yangu"

msgid "Quit"
msgstr Ondoka"

msid "Ask your chairperson to add you"
msgstr "Mwombe mwenyekiti akuongeze"

msgid "Help"
msgid "Msaada"

msgid "Back"
msgstr "Ru" "\144i" # an octal escape
"#;

/// Answers as go-vise handlers would from behind HTTP, with data under names of two bytes.
fn handle(request: &Value) -> Value {
    let flags = request["flags"].as_array().unwrap();
    let data = |name: &str| request["data"][name].as_str().unwrap();
    match (
        request["symbol"].as_str().unwrap(),
        request["input"].as_str().unwrap(),
    ) {
        ("greeting", _) => json!({"content": format!("Karibu {}", data("\0\x0b"))}),
        // Such a handler counts on `RELOAD` keeping the old value when it returns nothing.
        ("deposits", "1") if flags.contains(&json!("flag_saved")) => {
            json!({"content": data("hex:00c8")})
        }
        _ => json!({}),
    }
}

/// Serves [`handle`] until the tests end, and returns its port.
fn start_back_end() -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let mut stream = BufReader::new(stream.unwrap());
            let head = stream
                .by_ref()
                .lines()
                .map(|line| line.unwrap().to_lowercase());
            let lengths = head
                .take_while(|line| !line.is_empty())
                .filter_map(|line| line.strip_prefix("content-length: ")?.parse::<usize>().ok());
            let mut body = vec![0; lengths.sum()];
            stream.read_exact(&mut body).unwrap();
            let reply = handle(&serde_json::from_slice(&body).unwrap());
            write!(
                stream.get_mut(),
                "HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n{reply}"
            )
            .unwrap();
        }
    });
    port
}

/// The application in `app`, and its subscribers imported from two folders of different modes.
fn moved() -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in FOLDER {
        scratch.write(format!("app/{name}"), text);
    }
    scratch.write("app/locale/swa/default.po", CATALOGUE);
    let endpoint = format!(
        "url = 'http://127.0.0.1:{}/'\nsymbols = ['greeting', 'deposits']",
        start_back_end()
    );
    let settings = format!(
        "go_vise = true\n[server]\ndeadline = '1m'\n[http.endpoints.go]\ntimeout = '1m'\n{endpoint}"
    );
    scratch.write("app/vise.toml", settings);

    scratch.write("state/@254700000001", state(&[0x40, 1, 2], "swa"));
    scratch.write("data/P254700000001.AAs=", "Amina");
    scratch.write("data/P254700000001.AMg=", "Jan 500\nFeb 750");
    scratch.write("state/@254700000002", state(&[0, 0], "swa"));
    scratch.import("state data", 0, &["imported 2 sessions"]);
    scratch
}

const HOME: &str = "Karibu Amina\n1:Akiba yangu\n9:Quit";
const SAVINGS: &str = "Deposits:\nJan 500\nFeb 750\n0:Rudi";

#[test]
fn it_runs_at_the_terminal_and_each_typo_is_reported() {
    let run = moved()
        .sh(r#"printf '1\n5\n0\n9\n' | "$VISE" run app --persist --session-id +254700000001"#);
    assert_eq!(
        run.out,
        [HOME, SAVINGS, SAVINGS, HOME, "Asante\n"].join("\n\n"),
        "{}",
        run.err
    );
    assert_eq!(run.code, 0);
    for line in ["msgstr Ondoka\"", "msid \"Ask", "msgid \"Msaada\""] {
        assert!(run.err.contains(line), "{line}: {}", run.err);
    }
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn it_is_served_to_imported_subscribers() {
    let scratch = moved();
    let mut command = scratch.command(r#"exec "$VISE" serve app --listen 127.0.0.1:0 2>log"#);
    let mut server = Server(command.stdout(Stdio::piped()).spawn().unwrap());
    let mut printed = BufReader::new(server.0.stdout.take().unwrap()).lines();
    let listening = printed
        .next()
        .unwrap_or_else(|| panic!("{}", scratch.ok("cat log")))
        .unwrap();
    let url = listening.strip_prefix("listening on ").unwrap();
    let send = |number: &str, text: &str| {
        let form = format!("sessionId=1&phoneNumber={number}&text={text}");
        scratch.ok(&format!(
            "curl -sS --noproxy '*' -d '{form}' {url}/gateway/africastalking"
        ))
    };
    for (text, screen) in [
        ("", HOME),
        ("1", SAVINGS),
        ("1*5", SAVINGS),
        ("1*5*0", HOME),
    ] {
        assert_eq!(send("254700000001", text), format!("CON {screen}"));
    }
    assert_eq!(send("254700000001", "1*5*0*9"), "END Asante");
    assert_eq!(
        send("254700000002", ""),
        "END Ask your chairperson to add you"
    );
}
