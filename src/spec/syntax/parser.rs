//! The grammar of expressions, by precedence climbing.

use super::Operator::{self, *};
use super::dialect::Grouping;
use super::{Binder, Class, Declared, Domain, Expr, Kind, Parser};
use crate::spec::error::{Result, malformed};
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
            binder(kind).map_or_else(|| malformed(&span, "expected a range such as `0 <= i < n`"), Ok)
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

    /// The subscripts of `a[i][j : k]`, if there are any.
    pub fn subscripts(&mut self) -> Result<Vec<Vec<Expr>>> {
        let outer = self.depth;
        let mut subscripts = Vec::new();
        while self.accept("[") {
            self.descend()?;
            subscripts.push(self.bounds()?);
        }
        self.depth = outer;
        Ok(subscripts)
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
        while let Some(operator) = self.binary()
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

    /// The operator that follows an operand.
    fn binary(&mut self) -> Option<Operator> {
        self.split_binary();
        let token = self.peek();
        // Where `|` also measures sets, it is `||` between two operands.
        let is_or = token.text == "|" && !self.in_bars && self.begins_operand(1);
        token.operator.or(is_or.then_some(Or))
    }

    fn operand(&mut self) -> Result<Kind> {
        self.split_chain();
        let token = self.peek();
        let bracket = self.peek_past(1).text == "[";
        let is_name = match (self.declared)(token.text) {
            Declared::No => {
                self.dialect.terms && token.operator.is_some_and(Operator::is_past) && !self.begins_operand(1)
            }
            Declared::Single => !bracket,
            Declared::Bus => true,
        };
        if let Some(operator) = token.operator.filter(|_| !is_name || token.class != Class::Word)
            && let Some(kind) = self.prefixed(operator, bracket)?
        {
            return Ok(kind);
        }
        match (token.class, token.text) {
            (Class::Number, _) if self.dialect.terms && token.text.parse::<i64>().is_err() => self.large(),
            (Class::Number, _) => self.number().map(Kind::Number),
            (Class::Word | Class::Quoted, _) => self.named(),
            _ if self.accept("(") => {
                let inner = self.enclosed(")")?;
                self.group = self.since(token.start);
                Ok(inner.kind)
            }
            _ if self.dialect.sets && self.accept("{") => self.closed_by("}", Parser::set),
            (_, "{") if self.dialect.liberties => {
                malformed(&token.span(), "PSL's regular expressions are not supported, only LTL")
            }
            _ if token.operator.is_none() && self.accept("|") => Ok(Kind::Apply(Size, vec![self.enclosed("|")?])),
            _ => self.expected("an operand"),
        }
    }

    fn enclosed(&mut self, closing: &str) -> Result<Expr> {
        let outer = std::mem::replace(&mut self.in_bars, closing == "|");
        let inner = self.closed_by(closing, Parser::expression);
        self.in_bars = outer;
        inner
    }

    fn large(&mut self) -> Result<Kind> {
        let token = self.take();
        // A digit is more than three bits.
        limits::TERM_BITS.check(3 * token.text.len()).map_err(|error| error.at(&token.span()))?;
        Ok(Kind::Large(Box::new(token.text.parse().expect("these are digits"))))
    }

    /// `None` if `operator` cannot begin an operand.
    fn prefixed(&mut self, operator: Operator, bracket: bool) -> Result<Option<Kind>> {
        let big = self.dialect.big_level(operator).filter(|_| bracket);
        let constant = matches!(operator, True | False).then_some(0);
        let Some(level) = big.or(constant).or(self.dialect.level(operator, true)) else { return Ok(None) };
        let level = if operator == Next && self.dialect.terms { self.dialect.levels.len() } else { level };
        self.take();
        Ok(Some(match operator {
            True | False => Kind::Apply(operator, Vec::new()),
            Next | Eventually | Always | Yesterday | Once | Historically if self.accept("[") => {
                self.bounded(operator, level)?
            }
            _ if big.is_some() && self.accept("[") => {
                Kind::Big(operator, self.closed_by("]", Parser::binders)?, self.body(level)?.into())
            }
            _ => Kind::Apply(operator, vec![self.body(level)?]),
        }))
    }

    /// The operand of a unary or big operator.
    fn body(&mut self, level: usize) -> Result<Expr> {
        let body = self.binding(level)?;
        match body.kind {
            Kind::Apply(operator, _) if operator.is_comparison() && self.dialect.terms && body.span != self.group => {
                Ok(Expr { span: body.span.clone(), kind: Kind::Bare(body.into()) })
            }
            _ => Ok(body),
        }
    }

    /// The rest of `X[k] f`, `F[i : j] f` or `F[i :] f`. A `!` makes an operator strong, which on infinite runs it is.
    fn bounded(&mut self, operator: Operator, level: usize) -> Result<Kind> {
        if self.accept("!") && operator == Next && self.accept("]") {
            return Ok(Kind::Apply(Next, vec![self.body(level)?]));
        }
        let mut bounds = vec![self.bound()?];
        let liberties = self.dialect.liberties;
        let is_range = self.accept(":") || self.accept("..") || (liberties && (self.accept(",") || self.accept("to")));
        let has_no_end = liberties && (self.accept("$") || self.accept("inf")) || matches!(self.peek().text, "]" | "!");
        let is_open = is_range && has_no_end && matches!(operator, Eventually | Always);
        if is_range && !is_open {
            bounds.push(self.bound()?);
        }
        self.accept("!");
        self.expect("]")?;
        if let [Expr { kind: Kind::Number(first), .. }, Expr { kind: Kind::Number(last), .. }] = &bounds[..]
            && liberties
            && first > last
        {
            bounds.reverse();
        }
        let body = self.body(level)?;
        Ok(match is_open {
            true => Kind::Bounded(
                Next,
                bounds,
                Expr { span: body.span.clone(), kind: Kind::Apply(operator, vec![body]) }.into(),
            ),
            false => Kind::Bounded(operator, bounds, body.into()),
        })
    }

    fn bound(&mut self) -> Result<Expr> {
        let span = self.peek().span();
        if self.dialect.liberties { Ok(Expr { kind: Kind::Number(self.number()?), span }) } else { self.expression() }
    }

    fn named(&mut self) -> Result<Kind> {
        let (span, name) = (self.peek().span(), self.take().content().into());
        // A bar over a name, as papers and Spot print it, is a combining character after it.
        if self.accept("\u{305}") || self.accept("\u{304}") {
            Ok(Kind::Apply(Not, vec![Expr { kind: Kind::Name(name), span }]))
        } else if self.peek().text == "[" {
            Ok(Kind::Index(name, self.subscripts()?))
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
        match members.len() {
            2 | 3 => Ok(Kind::Progression(members)),
            _ => malformed(
                &self.peek().span(),
                "a range of a set is written `{first .. last}` or `{first, second .. last}`",
            ),
        }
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
