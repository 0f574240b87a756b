//! The syntax of a TLSF file (Jacobs, Klein and Schirmer, "A High-Level LTL Synthesis Format: TLSF v1.1").

use super::semantics_named;
use crate::spec::error::{Error, Result, Span, fail};
use crate::spec::expand::{Case, Definition};
use crate::spec::syntax::dialect::TLSF;
use crate::spec::syntax::{Class, Expr, Kind, Name, Operator, Parser};
use crate::spec::{Semantics, SignalKind, draft};

/// The sections of formulas, each with its old name.
const SECTIONS: [[&str; 2]; 6] = [
    ["INITIALLY", "INITIALLY"],
    ["PRESET", "PRESET"],
    ["REQUIRE", "REQUIREMENTS"],
    ["ASSERT", "INVARIANTS"],
    ["ASSUME", "ASSUMPTIONS"],
    ["GUARANTEE", "GUARANTEES"],
];

#[derive(Default)]
pub struct File {
    pub semantics: Option<Semantics>,
    pub strict: bool,
    pub target: Option<(Semantics, Span)>,
    pub parameters: Vec<Name>,
    /// Those of the parameters too.
    pub definitions: Vec<(Name, Span, Definition)>,
    pub enumerations: Vec<Enumeration>,
    pub signals: Vec<Declaration>,
    /// INITIALLY, PRESET, REQUIRE, ASSERT, ASSUME and GUARANTEE.
    pub sections: [Vec<Expr>; 6],
    pub has_patterns: bool,
}

pub struct Enumeration {
    pub name: Name,
    pub values: Vec<(Name, Span, Vec<String>)>,
}

pub struct Declaration {
    pub name: Name,
    pub span: Span,
    pub kind: SignalKind,
    pub shape: Shape,
}

pub enum Shape {
    Single,
    /// Its width, or its first and last index.
    Bus(Vec<Expr>),
    Enumerated(Name),
}

pub fn parse(text: &str) -> Result<File> {
    let mut parser = Parser::new(text, &TLSF)?;
    parser.free_declared_letters();
    if parser.peek().class == Class::End {
        return Err(Error::new("the specification is empty: it has only comments"));
    }
    let mut file = File { has_patterns: parser.mentions(Operator::Matches), ..File::default() };
    parser.whole("MAIN section", |parser| {
        parser.expect("INFO")?;
        block(parser, |parser| file.info(parser))?;
        if parser.accept("GLOBAL") {
            block(parser, |parser| file.global(parser))?;
        }
        parser.expect("MAIN")?;
        block(parser, |parser| file.main(parser))
    })?;
    Ok(file)
}

fn block<'a>(parser: &mut Parser<'a>, mut item: impl FnMut(&mut Parser<'a>) -> Result<()>) -> Result<()> {
    parser.expect("{")?;
    while !parser.accept("}") {
        match parser.peek().class {
            Class::End => return parser.expected("`}`"),
            _ if parser.accept(";") => {}
            _ => item(parser)?,
        }
    }
    Ok(())
}

/// A block whose items end in semicolons, but for the last.
fn statements<'a>(parser: &mut Parser<'a>, mut item: impl FnMut(&mut Parser<'a>) -> Result<()>) -> Result<()> {
    block(parser, |parser| {
        item(parser)?;
        if ends_statement(parser) { Ok(()) } else { parser.expected("`;` and no further text after the statement") }
    })
}

fn ends_statement(parser: &Parser<'_>) -> bool {
    matches!(parser.peek().text, ";" | "}")
}

impl File {
    fn info(&mut self, parser: &mut Parser<'_>) -> Result<()> {
        let (field, span) = parser.closed_by(":", Parser::name)?;
        let model = |name: &str, span: &Span| semantics_named(name).map(Some).map_err(|error| error.at(span));
        match &*field {
            "TITLE" | "DESCRIPTION" => _ = parser.take_a(Class::Quoted, "a string")?,
            "TAGS" if parser.peek().text == "}" || parser.peek_past(1).text == ":" => {}
            "TAGS" => _ = parser.separated(|parser| Ok(parser.take()))?,
            "TARGET" => {
                let (name, span) = parser.name()?;
                self.target = model(&name, &span)?.map(|target| (target, span));
            }
            "SEMANTICS" => {
                for (word, span) in parser.separated(Parser::name)? {
                    match word.to_lowercase().as_str() {
                        "strict" => self.strict = true,
                        "finite" => return fail(&span, "finite-trace semantics (`Finite`, LTLf) is not supported"),
                        _ if self
                            .semantics
                            .is_some_and(|earlier| model(&word, &span).is_ok_and(|it| it != Some(earlier))) =>
                        {
                            return fail(&span, "the semantics cannot be both Mealy and Moore");
                        }
                        _ => self.semantics = model(&word, &span)?,
                    }
                }
            }
            _ => {
                let known = ["TITLE", "DESCRIPTION", "SEMANTICS", "TARGET", "TAGS"];
                return Err(Error::unknown("field", &field, known).at(&span));
            }
        }
        Ok(())
    }

    fn global(&mut self, parser: &mut Parser<'_>) -> Result<()> {
        let (section, span) = parser.name()?;
        match &*section {
            "PARAMETERS" => statements(parser, |parser| {
                self.parameters.push(parser.peek().text.into());
                if !matches!(parser.peek_past(1).text, ";" | "}") {
                    return self.definition(parser);
                }
                let (name, span) = parser.name()?;
                self.definitions.push((name, span, Definition::default()));
                Ok(())
            }),
            "DEFINITIONS" => statements(parser, |parser| match parser.accept("enum") {
                true => enumeration(parser).map(|enumeration| self.enumerations.push(enumeration)),
                false => self.definition(parser),
            }),
            _ => Err(Error::unknown("section", &section, ["PARAMETERS", "DEFINITIONS"]).at(&span)),
        }
    }

    fn definition(&mut self, parser: &mut Parser<'_>) -> Result<()> {
        let (name, span) = parser.name()?;
        let mut definition = Definition::default();
        if parser.accept("(") && !parser.accept(")") {
            definition.arguments = parser.closed_by(")", |parser| parser.separated(|parser| Ok(parser.name()?.0)))?;
        }
        parser.expect("=")?;
        let mut fallbacks = Vec::new();
        loop {
            let opening = (0..).map(|skipped| parser.peek_past(skipped).text).find(|text| *text != "(");
            let first = parser.expression()?;
            // `otherwise` applies when no other case does, wherever it stands.
            let is_fallback = opening == Some("otherwise") && matches!(first.kind, Kind::Apply(Operator::True, _));
            let guarded = parser.accept(":");
            let (guard, body) = if guarded { (Some(first), parser.expression()?) } else { (None, first) };
            if is_fallback { &mut fallbacks } else { &mut definition.cases }.push(Case { guard, body });
            if !guarded || ends_statement(parser) {
                definition.cases.extend(fallbacks);
                self.definitions.push((name, span, definition));
                return Ok(());
            }
        }
    }

    fn main(&mut self, parser: &mut Parser<'_>) -> Result<()> {
        let (section, span) = parser.name()?;
        match (&*section, SECTIONS.iter().position(|names| names.contains(&&*section))) {
            (_, Some(index)) => statements(parser, |parser| parser.expression().map(|f| self.sections[index].push(f))),
            ("INPUTS", _) => statements(parser, |parser| self.declaration(parser, SignalKind::Input)),
            ("OUTPUTS", _) => statements(parser, |parser| self.declaration(parser, draft::UNWRITTEN)),
            _ => {
                let known = SECTIONS.as_flattened().iter().chain(&["INPUTS", "OUTPUTS"]);
                Err(Error::unknown("section", &section, known).at(&span))
            }
        }
    }

    fn declaration(&mut self, parser: &mut Parser<'_>, kind: SignalKind) -> Result<()> {
        let start = parser.peek().start;
        let enumeration = if parser.peek_past(1).class == Class::Word { Some(parser.name()?.0) } else { None };
        if let Some(Operator::True | Operator::False) = parser.peek().operator {
            return parser.expected("the name of a signal");
        }
        let (name, _) = parser.name()?;
        let shape = match enumeration {
            Some(enumeration) => Shape::Enumerated(enumeration),
            None if parser.accept("[") => Shape::Bus(parser.bounds()?),
            None => Shape::Single,
        };
        self.signals.push(Declaration { name, span: parser.since(start), kind, shape });
        Ok(())
    }
}

fn enumeration(parser: &mut Parser<'_>) -> Result<Enumeration> {
    let (name, _) = parser.closed_by("=", Parser::name)?;
    let (mut values, mut width) = (Vec::new(), None);
    let mut pattern = |parser: &mut Parser<'_>| {
        let (start, mut digits) = (parser.peek().start, String::new());
        while parser.peek().start == start + digits.len() && parser.peek().text.starts_with(['0', '1', '*']) {
            digits += parser.take().text;
        }
        match digits.len() {
            0 => parser.expected("a pattern of `0`, `1` and `*`"),
            length if *width.get_or_insert(length) == length && digits.chars().all(|c| "01*".contains(c)) => Ok(digits),
            _ => fail(
                &parser.since(start),
                format!("the patterns of `{name}` must be of `0`, `1` and `*`, equally long"),
            ),
        }
    };
    while values.is_empty() || !ends_statement(parser) {
        let (value, span) = parser.closed_by(":", Parser::name)?;
        values.push((value, span, parser.separated(&mut pattern)?));
    }
    Ok(Enumeration { name, values })
}
