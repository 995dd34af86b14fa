//! Chooses the backend for a search of an archive.

use crate::cost;
use crate::cpm::Algorithm;
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Error, Result, refuse};
use crate::search::plan::Plan;
use crate::search::scope::Scope;
use crate::search::sources::everything::Everything;
use crate::search::windows::Window;
use crate::search::{Backend, Pattern, Searcher};

/// The backend, or `Auto` if the choice depends on the candidates. A compressed pattern must be judged
/// without candidates, since finding them would expand it.
pub(super) fn before_candidates(scope: &Scope, pattern: &Pattern) -> Result<Backend> {
    let m = pattern.len();
    let grammar = scope.archive.grammar();
    let has_codes = scope.has_codes(pattern);
    let needs_equal_letters = match scope.searcher {
        Searcher { backend: Backend::Compressed, .. } => Some("the compressed backend"),
        Searcher { algorithm: Algorithm::Locked, .. } => Some("the locked algorithm"),
        _ => (m > MAX_PATTERN).then_some("a search for more than 2^28 letters"),
    };
    if let Some(method) = needs_equal_letters.filter(|_| has_codes) {
        refuse!(IupacCodes, "the pattern has IUPAC codes, but {method} compares letters exactly");
    }
    match if has_codes { Backend::Window } else { scope.searcher.backend } {
        Backend::Window if m > MAX_PATTERN => Err(Error::Limit(
            "the window backend takes patterns of up to 2^28 letters; use the compressed one"
                .into(),
        )),
        _ if m > MAX_PATTERN => Ok(Backend::Compressed),
        Backend::Auto if pattern.is_compressed() && scope.span(m) < 2 * m => {
            let records = 0..grammar.record_count();
            let plan = Plan::new(grammar, &Everything { scope, m }, records, scope.span(m));
            Ok(given(scope, pattern, Backend::Auto, &plan.windows))
        }
        asked => Ok(asked),
    }
}

/// Settles `Auto`, by whether naming the strings should cost less than expanding the windows.
pub(super) fn given(
    scope: &Scope,
    pattern: &Pattern,
    backend: Backend,
    windows: &[Window],
) -> Backend {
    if backend != Backend::Auto {
        return backend;
    }
    let m = pattern.len() as f64;
    let (windows, starts) = Window::count(windows);
    let letters = starts + windows * m;
    let expanded = scope.window_cost(pattern.len(), windows, starts) + cost::PATTERN_LETTER * m;

    // A window names whole symbols, which may reach anywhere in the pool.
    let naming = cost::NAME_LETTER
        * (scope.size.pooled + if pattern.is_compressed() { 0.0 } else { m })
        + cost::NAME_SYMBOL * letters.min(scope.size.symbols);
    // One IPM call for each piece and each piece's length of text, and then the anchors.
    let pieces = (scope.searcher.rules(pattern.len()).k + 2) as f64;
    let per_pattern_length = pieces * pieces * (cost::IPM_CALL + cost::LCP_CALL * pieces);
    if naming + windows * cost::WINDOW + letters / m * per_pattern_length < expanded {
        Backend::Compressed
    } else {
        Backend::Window
    }
}
