//! Stand-ins for the files that `[file name=...]` puts into a message.

use super::guess::{self, Part};
use super::rewrite::Rewrite;
use super::{names, uses};

pub(super) fn replace_missing(rewrite: &mut Rewrite) {
    let directory = rewrite.surroundings.directory;
    for uses::Use { keyword, position } in uses::find(rewrite) {
        let name = keyword.parameter("name").filter(|it| !it.contains('['));
        let Some(name) = name.filter(|_| keyword.name == "file") else {
            continue;
        };
        let is_inside = |path: &std::path::Path| {
            (directory.canonicalize()).is_ok_and(|directory| path.starts_with(directory))
        };
        let why = match directory.join(name).canonicalize() {
            Err(_) => "is not found",
            Ok(path) if rewrite.surroundings.runs_commands || is_inside(&path) => continue,
            Ok(_) => "is outside SIPp's working directory",
        };
        let (text, shown) = if position.part == Part::EmptyBody && name.ends_with(".sdp") {
            let text = guess::SESSION.replace('\n', "\\x0d\\x0a");
            (text, "a session description".to_owned())
        } else {
            let text = guess::value("text", &[position]);
            (text.clone(), names::shown(&text))
        };
        let message = format!("the file `{name}` {why}, so its text is {shown}");
        rewrite.say(keyword.range.start, message, &[]);
        rewrite.replace(keyword.range.clone(), &text);
    }
}
