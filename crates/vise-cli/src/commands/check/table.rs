//! Each screen's worst case against the size.

use vise_audit::ScreenSize;

use crate::terminal::harmless;

pub(super) fn render(screens: &[ScreenSize]) -> String {
    let mut rows = vec![["screen", "language", "worst case", "room", ""].map(String::from)];
    rows.extend(screens.iter().map(|screen| {
        let node = harmless(screen.name.as_ref().unwrap_or(&screen.node));
        [
            screen
                .line
                .map_or_else(|| node.to_string(), |line| format!("{node}:{line}")),
            screen
                .language
                .map_or("plain", |language| language.code())
                .to_owned(),
            screen.usage.to_string(),
            screen
                .room()
                .map_or_else(|| "-".into(), |room| room.to_string()),
            if screen.is_paged { "paged" } else { "" }.to_owned(),
        ]
    }));
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let [first, second, third, fourth] = [0, 1, 2, 3].map(width);
    let lines = rows.iter().map(|[screen, language, usage, room, note]| {
        let line = format!(
            "{screen:first$}  {language:second$}  {usage:>third$}  {room:>fourth$}  {note}"
        );
        line.trim_end().to_owned() + "\n"
    });
    lines.collect()
}
