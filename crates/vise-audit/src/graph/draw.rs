//! A graph as Mermaid and as DOT.

use foldhash::HashMap;

use super::types::{Edge, EdgeKind, Graph};

/// Stands for wherever the subscriber came from, where no move tells. No node can have this name.
const CALLER: &str = "_";
const CALLER_TEXT: &str = "previous node";

/// All the moves between two nodes that either descend or do not, drawn as one arrow.
struct Arrow<'a> {
    from: &'a str,
    to: &'a str,
    descends: bool,
    captions: Vec<String>,
}

impl Graph {
    /// The map as a Mermaid flowchart.
    pub fn mermaid(&self) -> String {
        // Names such as `end` are keywords there, so nodes go by number.
        let numbers: HashMap<&str, usize> = self
            .nodes
            .iter()
            .map(|node| node.name.as_str())
            .zip(0..)
            .collect();
        let id = |name: &str| {
            numbers
                .get(name)
                .map_or_else(|| "caller".into(), |number| format!("n{number}"))
        };
        let mut lines = vec!["flowchart LR".to_owned()];
        for node in &self.nodes {
            let (open, close) = match node {
                _ if node.ends => ("([", "])"),
                _ if node.shows || node.file.is_none() => ("[", "]"),
                _ => ("{{", "}}"),
            };
            let missing = if node.file.is_none() {
                " (missing)"
            } else {
                ""
            };
            lines.push(format!(
                "{}{open}\"{}{missing}\"{close}",
                id(&node.name),
                mermaid_text(&node.name)
            ));
        }
        lines.extend(
            self.has_caller()
                .then(|| format!("caller>\"{CALLER_TEXT}\"]")),
        );
        for arrow in self.arrows(mermaid_text) {
            let label = match arrow.captions.as_slice() {
                [] => String::new(),
                captions => format!("|\"{}\"|", captions.join("<br>")),
            };
            let line = if arrow.descends { "-->" } else { "-.->" };
            lines.push(format!("{} {line}{label} {}", id(arrow.from), id(arrow.to)));
        }
        lines.push(format!("style {} stroke-width:3px", id(&self.root)));
        lines.join("\n    ") + "\n"
    }

    /// The map in Graphviz's DOT language.
    pub fn dot(&self) -> String {
        let mut lines = vec![
            "digraph menu {".to_owned(),
            "rankdir=LR".into(),
            "node [shape=box, fontname=Helvetica]".into(),
            "edge [fontname=Helvetica, fontsize=10]".into(),
        ];
        for node in &self.nodes {
            let look = match node {
                _ if node.file.is_none() => Some("color=red, fontcolor=red, style=dashed"),
                _ if node.ends => Some("style=\"rounded,filled\", fillcolor=gray90"),
                _ if node.shows => None,
                _ => Some("shape=hexagon"),
            };
            let attributes: Vec<_> = look
                .into_iter()
                .chain((node.name == self.root).then_some("penwidth=3"))
                .collect();
            lines.push(format!(
                "\"{}\"{}",
                dot_text(&node.name),
                bracketed(&attributes)
            ));
        }
        lines.extend(
            self.has_caller()
                .then(|| format!("\"{CALLER}\" [shape=plain, label=\"{CALLER_TEXT}\"]")),
        );
        for Arrow {
            from,
            to,
            descends,
            captions,
        } in self.arrows(dot_text)
        {
            let label = format!("label=\"{}\"", captions.join("\\n"));
            let mut attributes = Vec::from_iter((!captions.is_empty()).then_some(label.as_str()));
            attributes
                .extend((!descends).then_some("style=dashed, color=gray55, fontcolor=gray40"));
            // Drawn from its head, a way back leaves the order of the ranks to the ways down.
            let is_backward = !descends && from != to && to != CALLER;
            attributes.extend(is_backward.then_some("dir=back, weight=0"));
            let (tail, head) = if is_backward { (to, from) } else { (from, to) };
            lines.push(format!(
                "\"{}\" -> \"{}\"{}",
                dot_text(tail),
                dot_text(head),
                bracketed(&attributes)
            ));
        }
        lines.join("\n    ") + "\n}\n"
    }

    fn has_caller(&self) -> bool {
        self.edges.iter().any(|edge| edge.to.is_none())
    }

    fn arrows(&self, escape: fn(&str) -> String) -> Vec<Arrow<'_>> {
        let (mut arrows, mut places) = (Vec::new(), HashMap::default());
        for edge in &self.edges {
            let (from, to, descends) = (
                edge.from.as_str(),
                edge.to.as_deref().unwrap_or(CALLER),
                edge.kind == EdgeKind::Down,
            );
            let place = *places.entry((from, to, descends)).or_insert_with(|| {
                arrows.push(Arrow {
                    from,
                    to,
                    descends,
                    captions: Vec::new(),
                });
                arrows.len() - 1
            });
            let caption = escape(&edge.caption());
            if !caption.is_empty() && !arrows[place].captions.contains(&caption) {
                arrows[place].captions.push(caption);
            }
        }
        arrows
    }
}

impl Edge {
    /// What takes the edge, as it is written on the map: `1: Send money`, `if locked`, `0: Back (_)`.
    pub fn caption(&self) -> String {
        let cause = match (&self.selector, &self.label, &self.test) {
            (Some(selector), Some(label), _) => format!("{selector}: {label}"),
            (Some(selector), ..) => selector.clone(),
            (.., Some(test)) => format!("{} {}", if test.set { "if" } else { "unless" }, test.flag),
            _ => String::new(),
        };
        let after = self.after.iter().map(|flow| format!("after {flow}"));
        let condition = self
            .condition
            .iter()
            .map(|condition| format!("if {condition}"));
        let parts: Vec<_> = [cause]
            .into_iter()
            .filter(|cause| !cause.is_empty())
            .chain(after)
            .chain(condition)
            .collect();
        let cause = parts.join(", ");
        // Only `again` leads to the same node from a screen of another name.
        let is_again = self.to.as_ref() != Some(&self.from) || self.condition.is_some();
        let mark = match self.kind {
            EdgeKind::Same if is_again => "again",
            EdgeKind::Down => return cause,
            EdgeKind::Up => "_",
            EdgeKind::Top => "^",
            EdgeKind::Same => ".",
            EdgeKind::Next => ">",
            EdgeKind::Previous => "<",
            EdgeKind::Restart => "CROAK",
        };
        format!("{cause} ({mark})").trim_start().to_owned()
    }
}

fn bracketed(attributes: &[&str]) -> String {
    if attributes.is_empty() {
        String::new()
    } else {
        format!(" [{}]", attributes.join(", "))
    }
}

/// Mermaid reads labels as Markdown and HTML, so all that could mean something there becomes an entity.
fn mermaid_text(text: &str) -> String {
    let is_inner = |at: usize| {
        text[..at].ends_with(char::is_alphanumeric)
            && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    // Emphasis takes two marks.
    let is_alone = |mark: char| text.matches(mark).count() == 1;
    let spell = |(at, character): (usize, char)| match character {
        _ if character.is_control() => " ".to_owned(),
        '_' if is_inner(at) || is_alone('_') => "_".to_owned(),
        ':' if text[at + 1..].starts_with(' ') => ":".to_owned(),
        '(' | ')' | ',' | '.' | '/' | '?' | '\'' | '^' => character.to_string(),
        _ if character.is_ascii_punctuation() => format!("#{};", u32::from(character)),
        _ => character.to_string(),
    };
    text.char_indices().map(spell).collect()
}

fn dot_text(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace(char::is_control, " ")
}
