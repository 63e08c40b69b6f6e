//! Sorts Verilator's warnings.
//!
//! A WIDTH warning can mark a line on which Verilog and rust-hdl's simulator disagree, so it stays
//! on. Only the forms that rust-hdl prints for sound code are dropped.

use regex::Regex;

/// The warnings that need a look, each with its line of `verilog`.
pub fn serious(messages: &str, verilog: &str) -> Vec<String> {
    let pattern = |text| Regex::new(text).expect("the patterns are valid");
    let warning = pattern(r"(?m)^%Warning-(\w+): [^:]+:(\d+):\d+: (.*)$");
    let harmless = pattern(concat!(
        // A struct's field has a 64-bit offset, and an enum a 64-bit initial value.
        r"^Bit extraction of .* not (32|64) bits",
        r"|^Operator ASSIGN .* CONST '64'h0'",
        // A cast is a mask, which is sound around a signal or a truth value.
        r"|^Operator AND .* on the LHS, but LHS's (VARREF|SEL|LOGAND|LOGOR)",
    ));
    let narrowing = pattern(r"^\s*[\w$]+ = \(\([\w$]+(\[[^\]]*\])?\) & \d+'h[0-9a-f]+\);$");
    let lines: Vec<&str> = verilog.lines().collect();
    let judge = |found: regex::Captures| {
        let line = found[2].parse().ok().and_then(|number: usize| lines.get(number - 1))?;
        let is_harmless = found[1].starts_with("WIDTH")
            && (harmless.is_match(&found[3]) || narrowing.is_match(line));
        (!is_harmless).then(|| format!("{} in `{}`", &found[0], line.trim()))
    };
    // Verilator lets a sum keep its carry without a word, where rust-hdl has already dropped it.
    let cast_sum = pattern(r"\(\([^()]* [-+*] [^()]*\) & \d+'h");
    let sums = lines.iter().filter(|line| cast_sum.is_match(line));
    let sums = sums.map(|line| format!("a sum is cast in `{}`", line.trim()));
    warning.captures_iter(messages).filter_map(judge).chain(sums).collect()
}
