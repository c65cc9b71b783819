use vise_audit::Graph;

use crate::flows;

#[test]
fn the_map_of_flows_has_their_screens_and_the_ways_between() {
    let text = "flow root\n  recall name 9\n  if not name: do join\n  ask n number 1..9 'How many?'\n    tries 3: go root\n  \
                if n > 5 or seen: set paid\n  run h 5\n    failed: again\n  ask more digits 1 'More?'\n  again\n\
                flow join\n  ask name text 2..9 'Name?'";
    let graph = Graph::new(&flows(text).application());
    let edges = graph.edges.iter().map(|edge| {
        format!(
            "{} > {} {}",
            edge.from,
            edge.to.as_ref().unwrap(),
            edge.caption()
        )
    });
    let mut edges: Vec<_> = edges.map(|edge| edge.trim_end().to_owned()).collect();
    edges.sort();
    let expected = [
        "join > join.name",
        "root > join if not name",
        "root > root.n",
        "root.more > root (again)",
        "root.n > root if failed (again)",
        "root.n > root if tries 3",
        "root.n > root.more",
    ];
    assert_eq!(edges, expected);
    let screens = graph.nodes.iter().filter(|node| node.shows);
    assert_eq!(
        screens.map(|node| node.line.unwrap()).collect::<Vec<_>>(),
        [4, 9, 12]
    );
}
