//! The syntax of an automaton in the Hanoi Omega-Automata format, extended with `controllable-AP`.

use super::hoa_acceptance::Acceptance;
use crate::collections::Set;
use crate::spec::error::{Error, Result, Span, fail};
use crate::spec::limits;
use crate::spec::syntax::dialect::HOA;
use crate::spec::syntax::{Class, Expr, Name, Parser, Token};

/// A number with its place.
pub type Number = (i64, Span);

#[derive(Default)]
pub struct File {
    pub state_count: Option<i64>,
    pub start: Option<Number>,
    pub propositions: Vec<(String, Span)>,
    pub controllable: Option<Vec<Number>>,
    pub is_moore: bool,
    pub aliases: Vec<(Name, Expr)>,
    pub acceptance: Option<Acceptance>,
    pub states: Vec<Item>,
    /// The edges of each of `states`.
    pub edges: Vec<Vec<Item>>,
}

/// `[label] 3 {0 1}`: a state, or an edge to it.
pub struct Item {
    pub label: Option<Expr>,
    pub state: Number,
    pub marks: Vec<Number>,
}

pub fn parse(text: &str) -> Result<File> {
    let mut file = File::default();
    Parser::new(text, &HOA)?.whole("automaton", |parser| {
        // A tool may withdraw an automaton that it has begun to print.
        parser.skip_past_last("--ABORT--");
        ["HOA", ":"].into_iter().try_for_each(|word| parser.expect(word))?;
        if !parser.accept("v1") && !parser.accept("v1.1") {
            return parser.expected("the version `v1` or `v1.1`");
        }
        let mut seen = Set::default();
        while !parser.accept("--BODY--") {
            let header = parser.peek();
            if matches!(header.text, "States" | "AP" | "Acceptance" | "synt-moore") && !seen.insert(header.text) {
                return fail(&header.span(), format!("the header `{}:` is given twice", header.text));
            }
            file.header(parser)?;
        }
        while parser.accept("State") {
            parser.expect(":")?;
            file.states.push(item(parser)?);
            let more = |parser: &Parser<'_>| parser.peek().text == "[" || parser.peek().class == Class::Number;
            file.edges.push(std::iter::from_fn(|| more(parser).then(|| item(parser))).collect::<Result<_>>()?);
            check_labels(&file.states[file.states.len() - 1], &file.edges[file.edges.len() - 1])?;
        }
        parser.expect("--END--")
    })?;
    Ok(file)
}

impl File {
    fn header(&mut self, parser: &mut Parser<'_>) -> Result<()> {
        let (name, span) = parser.closed_by(":", Parser::name)?;
        match &*name {
            "Start" => {
                let start = state(parser)?;
                if self.start.get_or_insert(start.clone()).0 != start.0 {
                    return fail(&span, "the automaton is not deterministic: it has two starts");
                }
            }
            "States" => self.state_count = Some(parser.number()?),
            "controllable-AP" => self.controllable.get_or_insert_default().extend(numbers(parser)?),
            "Alias" => {
                let (alias, span) = parser.name()?;
                if self.aliases.iter().any(|(earlier, _)| *earlier == alias) {
                    return fail(&span, format!("alias `{alias}` is defined twice"));
                }
                self.aliases.push((alias, parser.expression()?));
            }
            "synt-moore" => {
                self.is_moore = match parser.peek().content().as_str() {
                    "true" | "t" | "1" => true,
                    "false" | "f" | "0" => false,
                    _ => return parser.expected("`true` for Moore, or `false` for Mealy"),
                };
                parser.take();
            }
            "Acceptance" => self.acceptance = Some(Acceptance::parse(parser)?),
            "AP" => {
                let count = parser.number()? as usize;
                limits::PROPOSITIONS.check(count).map_err(|error| error.at(&span))?;
                let name =
                    |_| parser.take_a(Class::Quoted, "the name of a proposition").map(|t| (t.content(), t.span()));
                self.propositions = (0..count).map(name).collect::<Result<_>>()?;
            }
            "spot-state-player" | "spot.state-player" => {
                return fail(&span, "this is an arena whose players take turns; give the automaton before it is split");
            }
            // The format lets a reader skip only the headers in lower case.
            _ if name.starts_with(char::is_uppercase) => {
                let known = ["States", "Start", "AP", "Alias", "Acceptance", "controllable-AP"];
                return Err(Error::unknown("header", &name, known).at(&span));
            }
            _ => {
                while let Token { class: Class::Word | Class::Number | Class::Quoted, .. } | Token { text: "!", .. } =
                    parser.peek()
                    && parser.peek_past(1).text != ":"
                {
                    parser.take();
                }
            }
        }
        Ok(())
    }
}

/// Either the state has a label, or each of its edges, or none of them.
fn check_labels(state: &Item, edges: &[Item]) -> Result<()> {
    let labelled = state.label.is_none() && edges.first().is_some_and(|edge| edge.label.is_some());
    match edges.iter().find(|edge| edge.label.is_some() != labelled) {
        None => Ok(()),
        Some(edge) if state.label.is_some() => fail(&edge.state.1, "an edge cannot have a label if its state has one"),
        Some(edge) => fail(&edge.state.1, "either all edges of a state have labels, or none"),
    }
}

pub fn below((number, span): &Number, count: i64, what: &str) -> Result<usize> {
    match *number < count {
        true => Ok(*number as usize),
        false => fail(span, format!("{what} {number} is out of range: there are {count}")),
    }
}

pub fn number(parser: &mut Parser<'_>) -> Result<Number> {
    let span = parser.peek().span();
    Ok((parser.number()?, span))
}

fn numbers(parser: &mut Parser<'_>) -> Result<Vec<Number>> {
    std::iter::from_fn(|| (parser.peek().class == Class::Number).then(|| number(parser))).collect()
}

fn state(parser: &mut Parser<'_>) -> Result<Number> {
    let state = number(parser)?;
    if parser.accept("&") { fail(&state.1, "the automaton is alternating, not deterministic") } else { Ok(state) }
}

fn item(parser: &mut Parser<'_>) -> Result<Item> {
    let label = parser.accept("[").then(|| parser.closed_by("]", Parser::expression)).transpose()?;
    let state = state(parser)?;
    if parser.peek().class == Class::Quoted {
        parser.take();
    }
    let marks = if parser.accept("{") { parser.closed_by("}", numbers)? } else { Vec::new() };
    Ok(Item { label, state, marks })
}
