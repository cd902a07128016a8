#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| trapmat_files_fuzz::survive("parquet", data));
