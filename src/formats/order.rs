//! The order of the files in a directory or a container.

/// A key that sorts paths by their bytes, but numbers by their value, so that `v1.9` is before `v1.10`.
pub(crate) fn natural_key(path: &str) -> (Vec<u8>, String) {
    let mut key = Vec::new();
    for run in path.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let zeros = run.iter().take_while(|&&byte| byte == b'0').count();
        if run[0].is_ascii_digit() {
            key.push(b'0');
            key.extend((run.len() - zeros).to_be_bytes());
        }
        key.extend(&run[zeros..]);
    }
    (key, path.into())
}
