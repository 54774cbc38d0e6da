//! Any bytes give an error or sound weights. Each format is reached through its own seed files.
#![no_main]

use moranspec_engine::Run;
use moranspec_engine::weights::{Graph, files};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(parsed) = files::parse(&Run::new(1), bytes, files::Reading::default()) {
        let parts = parsed.graph.parts();
        assert!(Graph::borrowed(parts).is_ok());
        assert!(parsed.ids.is_empty() || parsed.ids.len() + 1 == parts.offsets.len());
    }
});
