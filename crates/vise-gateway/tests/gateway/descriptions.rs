use vise_gateway::http::{DESCRIPTIONS, check_description};

use crate::site::{Site, descriptions};

#[test]
fn a_wrong_description_is_told_what_to_change() {
    let end = "\nreply.end.headers.a = '1'";
    for (lines, message) in [
        ("inptu = 'latest'", "unknown field `inptu`"),
        ("input = 'last'", "`cumulative`, `latest`, `dial_string`"),
        ("charset = 'utf-16'", "extends ASCII"),
        ("methods = []", "has no `methods`"),
        ("path = '/a/{b'", "`path` that cannot be used"),
        ("opens = 'start'", "a test such as"),
        ("opens = { field = 'a', is = [] }", "no request can pass"),
        (
            "opens = { field = 'a', is = 1 }\nends = { field = 'A', is = ['1', 2] }",
            "one value to two",
        ),
        ("answers = { field = 'a' }", "add `opens`"),
        ("sequence = 'n'", "leave it out"),
        ("session_id = ''", "empty `session_id`"),
        ("xml.path = 'a'", "within `xml`"),
        ("xml.text = ''", "empty or repeated"),
        ("reply.body = '{{screen}}'", "missing field `end`"),
        (
            "reply.body = '{{screen}}'\nreply.end = {}",
            "the same as `reply`",
        ),
        (
            "reply.body = '{{screen}}'\nreply.end.body = 'Bye'",
            "lacks {{screen}}",
        ),
        (
            &format!("reply.body = '{{{{text}}}}'{end}"),
            "no value named \"text\"",
        ),
        (&format!("reply.body = '{{{{screen'{end}"), "has no `}}`"),
        (
            &format!("reply.body = '{{{{request.a}}}},{{{{screen}}}}'{end}"),
            "`separator",
        ),
        (
            &format!("reply.body = '{{\"a\": \"{{{{screen}}}}\",}}'{end}"),
            "no valid JSON",
        ),
        (
            &format!("reply.body = '<a>{{{{screen}}}}</b>'{end}"),
            "no well-formed XML",
        ),
        (
            "reply.body = '{{screen}}'\nreply.end.headers.'a b' = ''",
            "no name that HTTP allows",
        ),
        (
            "reply.body = '{{screen}}'\nreply.end.headers.Content-Length = '1'",
            "vise sets",
        ),
        (
            "reply.body = '{{screen}}'\nreply.end.headers.a = '{{screen}}'",
            "holds the screen",
        ),
    ] {
        let error = match descriptions(&format!("[server.gateways.acme]\n{lines}")) {
            Ok(all) => check_description("acme", &all["acme"])
                .unwrap_err()
                .to_string(),
            Err(error) => error.message().to_owned(),
        };
        assert!(error.contains(message), "{lines}: {error}");
    }
}

#[test]
fn a_built_in_description_can_be_copied_under_another_name() {
    for (name, text) in DESCRIPTIONS {
        let copy =
            descriptions(&text.replace(&format!("gateways.{name}"), "gateways.mine")).unwrap();
        assert_eq!(copy.len(), 1);
        check_description("mine", &copy["mine"]).unwrap();
    }
}

#[tokio::test]
async fn a_users_own_name_wins_over_a_built_in_one() {
    for name in ["flares", "truroute", "infobip"] {
        let site = Site::echo(
            "Hi",
            &format!("[server.gateways.{name}]\nsession_id = 'sid'"),
        );
        assert_eq!(site.text(name, "sid=1&phoneNumber=1").await, "CON Hi");
        assert_eq!(
            site.text(&format!("{name}/events"), "sid=1&phoneNumber=1")
                .await,
            ""
        );
    }
}
