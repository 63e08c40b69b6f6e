//! Keywords and field names in any letter case.

use tickgate_types::Keyword;

/// Whether `text` spells `name` in some style: `bid_size`, `Bid Size`, `BID-SIZE` or `bidSize`.
pub fn same_words(text: &str, name: &str) -> bool {
    text == name || folded(text).eq(folded(name))
}

/// Lower case, with one space between words.
fn folded(text: &str) -> impl Iterator<Item = char> {
    let is_gap = |c: char| c.is_whitespace() || c == '_' || c == '-';
    let mut previous = 'A';
    text.trim().chars().flat_map(move |c| {
        let starts_word = is_gap(previous) || (previous.is_lowercase() && c.is_uppercase());
        previous = c;
        let letter = (!is_gap(c)).then(|| c.to_ascii_lowercase());
        letter.filter(|_| starts_word).map(|_| ' ').into_iter().chain(letter)
    })
}

/// The keyword that `text` spells. The error lists the choices.
pub fn keyword<K: Keyword>(text: &str) -> Result<K, String> {
    let styled = || K::ALL.iter().copied().find(|word| same_words(text, word.as_str()));
    K::parse(text).or_else(styled).ok_or_else(|| {
        let choices: Vec<_> = K::ALL.iter().map(|word| word.as_str()).collect();
        format!("not one of {}", choices.join(", "))
    })
}

/// `true`, `yes`, `on`, `t`, `y` or `1`, or their opposites, in any letter case.
pub fn flag(text: &str) -> Result<bool, &'static str> {
    let among = |words: [&str; 7]| words.iter().any(|word| word.eq_ignore_ascii_case(text.trim()));
    if among(["true", "yes", "on", "t", "y", "1", "1.0"]) {
        Ok(true)
    } else if among(["false", "no", "off", "f", "n", "0", "0.0"]) {
        Ok(false)
    } else {
        Err("not true or false")
    }
}

/// The name that `text` most resembles.
pub fn nearest<'a>(text: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let text: String = text.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| {
        strsim::jaro_winkler(&text, name) + strsim::normalized_damerau_levenshtein(&text, name)
    };
    names.into_iter().min_by(|a, b| likeness(b).total_cmp(&likeness(a)))
}
