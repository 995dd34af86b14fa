//! Rewrites a user's regular expression, so that POSIX classes and `$` mean what they do in a line of text.

use std::ops::Range;

use regex_syntax::ast::{self, AssertionKind, Ast, ClassAsciiKind, ClassSetItem, Flag, Span};

use crate::error::{Error, Result, refuse};

/// A regular expression, rewritten as a group that may be joined to others.
pub(super) struct Expression {
    /// Matches within one line that has lost its line end.
    pub(super) in_line: String,
    /// Matches wherever `in_line` does, in lines that may still end in CRLF.
    pub(super) in_lines: String,
    /// Whether the expression spells out a carriage return.
    pub(super) has_return: bool,
    /// Whether the expression has an anchor such as `\A`, which tells one line from several.
    pub(super) sees_other_lines: bool,
}

/// The members of a POSIX class in glibc's UTF-8 locales, as they are written between brackets.
fn members(kind: &ClassAsciiKind, ignore_case: bool) -> Option<&'static str> {
    use ClassAsciiKind::*;
    Some(match kind {
        Alnum => r"\p{Alphabetic}\p{Nd}",
        Alpha => r"\p{Alphabetic}\p{Nd}--0-9",
        Lower | Upper if ignore_case => return members(&Alpha, ignore_case),
        Lower => r"\p{Lowercase}\u01C5\u01C8\u01CB\u01F2",
        Upper => r"\p{Uppercase}\p{Lt}",
        Blank => r"\t\p{Zs}--\xA0\u2007\u202F",
        Space => r"\s--\x85\xA0\u2007\u202F",
        Cntrl => r"\p{Cc}\p{Zl}\p{Zp}",
        Print => r"\p{Assigned}--\p{Cc}\p{Zl}\p{Zp}",
        Graph => r"\xA0\u2007\u202F[\p{Assigned}--\p{Cc}\s]",
        Punct => r"\xA0\u2007\u202F[\p{Assigned}--\p{Cc}\s\p{Alphabetic}\p{Nd}]",
        Word => r"\w",
        Ascii | Digit | Xdigit => return None,
    })
}

fn range(span: &Span) -> Range<usize> {
    span.start.offset..span.end.offset
}

/// Copies an expression from left to right, and replaces parts of it on the way.
struct Rewriter<'p> {
    pattern: &'p str,
    ignore_case: bool,
    /// How many bytes of the pattern have been copied or replaced.
    done: usize,
    /// Whether the flag `u` is on, in the whole expression and then in each open group.
    is_unicode: Vec<bool>,
    expression: Expression,
}

impl Rewriter<'_> {
    fn replace(&mut self, part: Range<usize>, in_line: &str, in_lines: &str) {
        let kept = &self.pattern[self.done..part.start];
        self.expression.in_line.extend([kept, in_line]);
        self.expression.in_lines.extend([kept, in_lines]);
        self.done = part.end;
    }

    fn set_flags(&mut self, flags: &ast::Flags) {
        if let (Some(is_on), Some(last)) =
            (flags.flag_state(Flag::Unicode), self.is_unicode.last_mut())
        {
            *last = is_on;
        }
    }
}

impl ast::Visitor for Rewriter<'_> {
    type Output = Expression;
    type Err = Error;

    fn visit_pre(&mut self, ast: &Ast) -> Result<()> {
        match ast {
            Ast::Group(group) => {
                self.is_unicode.extend_from_within(self.is_unicode.len() - 1..);
                group.flags().inspect(|flags| self.set_flags(flags));
            }
            Ast::Flags(set) => self.set_flags(&set.flags),
            Ast::Literal(literal) => self.expression.has_return |= literal.c == '\r',
            Ast::Assertion(end) if end.kind == AssertionKind::EndLine => {
                self.replace(range(&end.span), "$", "(?R:$)");
            }
            Ast::ClassBracketed(class) => {
                let written = &self.pattern[range(&class.span)];
                let name = written.strip_prefix("[:").and_then(|rest| rest.strip_suffix(":]"));
                if name.and_then(ClassAsciiKind::from_name).is_some() {
                    refuse!(BadPattern, "a class is written [{written}], and not {written}");
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_post(&mut self, ast: &Ast) -> Result<()> {
        self.is_unicode.pop_if(|_| matches!(ast, Ast::Group(_)));
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<()> {
        match item {
            ClassSetItem::Literal(literal) => self.expression.has_return |= literal.c == '\r',
            ClassSetItem::Ascii(class) if self.is_unicode.ends_with(&[true]) => {
                if let Some(members) = members(&class.kind, self.ignore_case) {
                    let wide = format!("[{}{members}]", if class.negated { "^" } else { "" });
                    self.replace(range(&class.span), &wide, &wide);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Expression> {
        self.replace(self.pattern.len()..self.pattern.len(), ")", ")");
        Ok(self.expression)
    }
}

impl Expression {
    pub(super) fn new(pattern: &[u8], ignore_case: bool) -> Result<Self> {
        let Ok(pattern) = str::from_utf8(pattern) else {
            refuse!(
                BadPattern,
                r"a regular expression is UTF-8; write any other byte as (?-u:\xFF)"
            );
        };
        let malformed = |error: regex_syntax::Error| Error::BadPattern(error.to_string());
        let tree =
            ast::parse::Parser::new().parse(pattern).map_err(|error| malformed(error.into()))?;
        let mut translator = regex_syntax::hir::translate::TranslatorBuilder::new();
        let meaning = translator.multi_line(true).utf8(false).build().translate(pattern, &tree);
        let anchors = meaning.map_err(|error| malformed(error.into()))?.properties().look_set();
        let expression = Self {
            in_line: "(?:".into(),
            in_lines: "(?:".into(),
            has_return: false,
            sees_other_lines: anchors.contains_anchor_haystack() || anchors.contains_anchor_crlf(),
        };
        let is_unicode = vec![true];
        ast::visit(&tree, Rewriter { pattern, ignore_case, done: 0, is_unicode, expression })
    }
}
