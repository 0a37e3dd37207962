//! Note values as people type them: `1/8`, `1/8 dotted`, `1/8.`, `1/8T`, `2 bars`.

use polyspeed_engine::internals::NoteValue;

pub fn read(typed: &str) -> Option<NoteValue> {
    (0..NoteValue::COUNT).map(NoteValue).find(|note| key(note.name()) == key(typed))
}

/// The same for every way to write one note.
fn key(text: &str) -> String {
    let mut key: String = text.to_lowercase().split_whitespace().collect();
    let spellings = [
        ("bars", "bar"),
        ("notes", ""),
        ("note", ""),
        ("triplets", "t"),
        ("triplet", "t"),
        ("dotted", "d"),
        ("dot", "d"),
        (".", "d"),
        ("th", ""),
        ("2nd", "2"),
        ("⁄", "/"),
        ("½", "1/2"),
        ("¼", "1/4"),
        ("⅛", "1/8"),
    ];
    for (spelling, plain) in spellings {
        key = key.replace(spelling, plain);
    }
    if key.starts_with(['d', 't']) {
        key = format!("{}{}", &key[1..], &key[..1]);
    }
    match key.as_str() {
        "bar" | "1/1" => "1bar".to_owned(),
        _ => key,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_spelling_means_its_note() {
        let spellings = [
            ("1 bar", "1 bar"),
            ("2 Bars", "2 bars"),
            ("1/8", "1/8"),
            ("1/16th", "1/16"),
            ("1/8 dotted", "1/8 dotted"),
            ("dotted 1/8", "1/8 dotted"),
            ("1/8.", "1/8 dotted"),
            ("1/8T", "1/8 triplet"),
            ("free", "Free"),
        ];
        for (typed, name) in spellings {
            assert_eq!(super::read(typed).map(|note| note.name()), Some(name), "{typed}");
        }
        assert_eq!(super::read("125 ms"), None);
    }
}
