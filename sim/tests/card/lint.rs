//! The build's filter must let through each way in which Verilog and rust-hdl can disagree.

use std::fs;
use std::process::Command;

#[path = "../../build/lint.rs"]
mod filter;

#[test]
fn only_the_forms_that_can_disagree_are_reported() {
    let folder = tempfile::tempdir().unwrap();
    for (line, width, is_serious) in [
        ("y = (a + 32'h1) < b;", 1, true),
        ("y = (~a) == 32'h0;", 1, true),
        ("y = ((a + b) & 9'h1ff);", 9, true),
        ("y = a & b == a;", 1, true),
        ("y = ((a) & 9'h1ff) + ((b) & 9'h1ff);", 9, false),
        ("y = ((a) & 4'hf);", 4, false),
        ("y = a[(64'h2)+:(4)];", 4, false),
    ] {
        let ports = format!("input [7:0] a, input [7:0] b, output reg [{}:0] y", width - 1);
        let verilog = format!("module t({ports});\nalways @(*)\n{line}\nendmodule\n");
        fs::write(folder.path().join("t.v"), &verilog).unwrap();
        let mut verilator = Command::new("verilator");
        let output = verilator.args(["--lint-only", "t.v"]).current_dir(&folder).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!(
            !filter::serious(&messages, &verilog).is_empty(),
            is_serious,
            "{line}\n{messages}"
        );
    }
}
