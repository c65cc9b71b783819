use vise_audit::Graph;

use crate::case;

#[test]
fn edges_carry_selectors_and_flag_tests() {
    let files = [
        ("root.vis", "CATCH pin 8 0;DOWN a 1 Send"),
        ("a.vis", "CROAK 9 1;DOWN pin 1 Pay;DOWN gone 2 Lost"),
        ("pin.vis", "UP 0 Back;INCMP ^ *"),
        ("_catch.vis", "MOVE _"),
    ];
    let graph = Graph::new(&case(&files).application());
    let edges = graph.edges.iter().map(|edge| {
        format!(
            "{} {} {}",
            edge.from,
            edge.to.as_deref().unwrap_or("?"),
            edge.caption()
        )
    });
    let expected = [
        "root pin unless 8",
        "root a 1: Send",
        "pin a 0: Back (_)",
        "pin root 0: Back (_)",
        "pin root * (^)",
        "a root if 9 (CROAK)",
        "a pin 1: Pay",
        "a gone 2: Lost",
        "_catch ? (_)",
    ];
    assert_eq!(edges.collect::<Vec<_>>(), expected);
    let missing = graph.nodes.iter().filter(|node| node.file.is_none());
    assert_eq!(
        missing.map(|node| node.name.as_str()).collect::<Vec<_>>(),
        ["gone"]
    );
}

#[test]
fn labels_stay_text() {
    let files = [
        ("root.vis", "DOWN end 1 go"),
        ("end.vis", "HALT"),
        ("go.label", "\"]; <b>|\\N&lt;\n\x1b`é`"),
    ];
    let graph = Graph::new(&case(&files).application());
    assert!(
        graph
            .dot()
            .contains(r#"[label="1: \"]; <b>|\\N&amp;lt;  `é`"]"#),
        "{}",
        graph.dot()
    );
    let arrow = r#"n0 -->|"1: #34;#93;#59; #60;b#62;#124;#92;N#38;lt#59;  #96;é#96;"| n1"#;
    assert!(graph.mermaid().contains(arrow), "{}", graph.mermaid());
}
