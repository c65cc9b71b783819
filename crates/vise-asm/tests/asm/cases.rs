//! Sources beside their bytes, or beside the line of their first error.

use serde_json::Value;
use vise_bytecode::encode;

use crate::assemble;

#[test]
fn every_case_gives_its_bytes_or_its_error() {
    let cases: Vec<Value> = include_str!("cases.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(!cases.is_empty());
    for case in cases {
        let name = &case["name"];
        let assembly = assemble(case["source"].as_str().unwrap());
        let lines: Vec<u64> = assembly
            .diagnostics()
            .iter()
            .map(|it| it.line().into())
            .collect();
        assert_eq!(lines, case["error_line"].as_u64().as_slice(), "{name}");
        assert_eq!(assembly.has_errors(), !lines.is_empty(), "{name}");
        if lines.is_empty() {
            let hex: String = encode(assembly.instructions())
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect();
            assert_eq!(hex, case["hex"], "{name}");
        }
    }
}
