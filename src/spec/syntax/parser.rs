//! The grammar of expressions, by precedence climbing.

use super::Operator::{self, *};
use super::dialect::{Chains, Grouping};
use super::{Binder, Class, Declared, Domain, Expr, Kind, Parser, Token};
use crate::spec::error::{Result, fail};
use crate::spec::limits;

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr> {
        self.binding(0)
    }

    /// `0 <= i < n` or `i IN set`, or several with commas between.
    pub fn binders(&mut self) -> Result<Vec<Binder>> {
        let outer = self.depth;
        let binders = self.separated(|parser| {
            parser.descend()?;
            let Expr { kind, span } = parser.expression()?;
            binder(kind).map_or_else(|| fail(&span, "expected a range such as `0 <= i < n`"), Ok)
        });
        self.depth = outer;
        binders
    }

    /// The rest of `[i]` or `[i : j]`.
    pub fn bounds(&mut self) -> Result<Vec<Expr>> {
        let mut bounds = vec![self.expression()?];
        if self.accept(":") || self.accept("..") {
            bounds.push(self.expression()?);
        }
        self.expect("]").map(|()| bounds)
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        limits::NESTING.check(self.depth).map_err(|error| error.at(&self.peek().span()))
    }

    /// An expression whose binary operators are at level `loosest` or tighter.
    fn binding(&mut self, loosest: usize) -> Result<Expr> {
        let (outer, start) = (self.depth, self.peek().start);
        self.descend()?;
        let mut left = Expr { kind: self.operand()?, span: self.since(start) };
        while let Some(operator) = self.peek().operator
            && let Some(level) = self.dialect.level(operator, false).filter(|level| *level >= loosest)
        {
            self.take();
            let right = self.binding(level + usize::from(self.dialect.levels[level].0 == Grouping::Left))?;
            match &mut left.kind {
                Kind::Apply(same, operands) if *same == operator && operator.is_associative() => operands.push(right),
                _ => {
                    self.descend()?;
                    left = Expr { kind: Kind::Apply(operator, vec![left, right]), span: 0..0 };
                }
            }
            left.span = self.since(start);
        }
        self.depth = outer;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Kind> {
        self.split_chain();
        let token = self.peek();
        let bracket = self.peek_past(1).text == "[";
        let is_name = match (self.declared)(token.text) {
            Declared::No => false,
            Declared::Single => !bracket,
            Declared::Bus => true,
        };
        if let Some(operator) = token.operator.filter(|_| !is_name || token.class != Class::Word)
            && let Some(kind) = self.prefixed(operator, bracket)?
        {
            return Ok(kind);
        }
        match (token.class, token.text) {
            (Class::Number, _) => self.number().map(Kind::Number),
            (Class::Word | Class::Quoted, _) => self.named(),
            _ if self.accept("(") => Ok(self.closed_by(")", Parser::expression)?.kind),
            _ if self.dialect.functions && self.accept("{") => self.closed_by("}", Parser::set),
            _ if token.operator.is_none() && self.accept("|") => {
                Ok(Kind::Apply(Size, vec![self.closed_by("|", Parser::expression)?]))
            }
            _ => self.expected("an operand"),
        }
    }

    /// Makes the first letter of `GF` or `Ga` a token of its own.
    fn split_chain(&mut self) {
        let word @ Token { class: Class::Word, operator: None, text, start } = self.peek() else { return };
        let temporal =
            |text: &str| [("X", Next), ("F", Eventually), ("G", Always)].into_iter().find(|(s, _)| *s == text);
        let Some((letter, operator)) = text.get(..1).and_then(temporal) else { return };
        let rest = &text[1..];
        let constant = matches!(rest, "0" | "1");
        let splits = match self.dialect.chains {
            Chains::Nothing => false,
            Chains::Operators => rest.chars().all(|c| "XFG".contains(c)),
            Chains::OperatorsAndName => constant || rest.starts_with(|c: char| c.is_alphabetic() || c == '_'),
        };
        if splits && (self.declared)(text) == Declared::No {
            let known = match rest {
                "true" => Some(True),
                "false" => Some(False),
                _ => temporal(rest).map(|(_, operator)| operator),
            };
            let class = if constant { Class::Number } else { Class::Word };
            self.ahead.pop();
            self.ahead.push(Token { class, text: rest, start: start + 1, operator: known });
            self.ahead.push(Token { class: Class::Symbol, text: letter, operator: Some(operator), ..word });
        }
    }

    /// `None` if `operator` cannot begin an operand.
    fn prefixed(&mut self, operator: Operator, bracket: bool) -> Result<Option<Kind>> {
        let big = self.dialect.big_level(operator).filter(|_| bracket);
        let constant = matches!(operator, True | False).then_some(0);
        let Some(level) = big.or(constant).or(self.dialect.level(operator, true)) else { return Ok(None) };
        self.take();
        Ok(Some(match operator {
            True | False => Kind::Apply(operator, Vec::new()),
            Next | Eventually | Always if self.accept("[") => {
                Kind::Bounded(operator, self.bounds()?, self.binding(level)?.into())
            }
            _ if big.is_some() && self.accept("[") => {
                Kind::Big(operator, self.closed_by("]", Parser::binders)?, self.binding(level)?.into())
            }
            _ => Kind::Apply(operator, vec![self.binding(level)?]),
        }))
    }

    fn named(&mut self) -> Result<Kind> {
        let (span, name) = (self.peek().span(), self.take().content().into());
        // A bar over a name, as papers and Spot print it, is a combining character after it.
        if self.accept("\u{305}") {
            Ok(Kind::Apply(Not, vec![Expr { kind: Kind::Name(name), span }]))
        } else if self.accept("[") {
            Ok(Kind::Index(name, self.bounds()?))
        } else if self.dialect.functions && self.accept("(") {
            Ok(Kind::Call(name, self.closed_by(")", |parser| parser.list(")"))?))
        } else {
            Ok(Kind::Name(name))
        }
    }

    fn list(&mut self, closing: &str) -> Result<Vec<Expr>> {
        if self.peek().text == closing { Ok(Vec::new()) } else { self.separated(Parser::expression) }
    }

    fn set(&mut self) -> Result<Kind> {
        let mut members = self.list("}")?;
        if !self.accept("..") {
            return Ok(Kind::Set(members));
        }
        members.push(self.expression()?);
        let written = members.try_into().map(Kind::Progression);
        written.or_else(|_| fail(&self.peek().span(), "a range of a set is written `{first, second .. last}`"))
    }
}

fn binder(kind: Kind) -> Option<Binder> {
    let sides = |kind| match kind {
        Kind::Apply(operator, operands) => Some((operator, <[Expr; 2]>::try_from(operands).ok()?)),
        _ => None,
    };
    let (variable, domain) = match sides(kind)? {
        (Member, [variable, set]) => (variable, Domain::Set(set)),
        (upper @ (Less | AtMost), [left, high]) => {
            let (lower @ (Less | AtMost), [low, variable]) = sides(left.kind)? else { return None };
            (variable, Domain::Between([(low, lower == Less), (high, upper == Less)]))
        }
        _ => return None,
    };
    if let Kind::Name(name) = variable.kind { Some(Binder { name, domain }) } else { None }
}
