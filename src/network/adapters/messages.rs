//! Adapters that deliver each word exactly once.

use crate::circuit::{Circuit, Lit};
use crate::collections::counted;
use crate::network::idioms::{Shifter, busy_between, changed, every_nth, held_word, last_symbols, toggled};
use crate::network::{Ends, Link, Net, Service, Terms};

/// Messages of `width` bits over a stream or a queue, which is silent between them: a start mark, then the word.
pub fn serialised(link: Link, width: usize) -> Link {
    let piece = link.terms.width.min(width + 1);
    let symbols = (width + 1).div_ceil(piece);
    let flushed = symbols + link.terms.backlog;
    let terms = Terms { service: Service::Message, width, backlog: 0, pace: flushed * link.terms.pace, ..link.terms };
    let phrase = match symbols {
        1 if width == 0 => "as a pulse".to_owned(),
        1 => "beside a strobe".to_owned(),
        _ => format!("after a start mark, serialised in {symbols} symbols"),
    };
    Link::new(terms, phrase, move |net: &mut Net, offer, word: &[Lit]| {
        let shifter = Shifter::new(&mut net.gates, offer, &[&[Lit::TRUE], word].concat(), piece);
        let ends = link.carry(net, shifter.symbol());
        let gates = &mut net.gates;
        shifter.shift_on(gates, ends.taken);
        let taken = last_tick(gates, offer, ends.taken, flushed);
        let mark = gates.and(ends.arrived, ends.word[0]);
        let arrived = last_tick(gates, mark, ends.arrived, symbols);
        Ends { taken, arrived, word: last_symbols(gates, ends.arrived, &ends.word, symbols)[1..=width].to_vec() }
    })
}

/// Messages of `width` bits over a stream that takes `delay` steps, for a reader that has the offer too.
pub fn unmarked(link: Link, delay: usize, width: usize) -> Link {
    let piece = link.terms.width.min(width);
    let symbols = width.div_ceil(piece);
    let terms = Terms { service: Service::Message, width, pace: symbols, ..link.terms };
    let phrase = format!("at steps that both ends know, in {}", counted(symbols, "symbol", "symbols"));
    Link::new(terms, phrase, move |net: &mut Net, offer, word: &[Lit]| {
        let shifter = Shifter::new(&mut net.gates, offer, word, piece);
        let ends = link.carry(net, shifter.symbol());
        let gates = &mut net.gates;
        shifter.shift_on(gates, Lit::TRUE);
        let taken = last_tick(gates, offer, Lit::TRUE, symbols);
        let word = last_symbols(gates, Lit::TRUE, &ends.word, symbols)[..width].to_vec();
        Ends { taken, arrived: gates.delayed(taken, delay), word }
    })
}

/// Holds at the `count`-th `tick` from `start` on. Until then, `start` is ignored.
fn last_tick(gates: &mut Circuit, start: Lit, tick: Lit, count: usize) -> Lit {
    if tick == Lit::TRUE && count == 1 {
        return start;
    }
    let busy = gates.latch(false);
    let active = gates.or(start, busy);
    let step = gates.and(active, tick);
    let last = every_nth(gates, step, count);
    busy_between(gates, busy, start, last);
    last
}

/// The alternating-bit protocol: messages over a sample that is one bit wider. With no link `back`, a word is
/// repeated until the next is offered. Unless it `captures` the word, the writer must keep it until it is taken.
pub fn sequenced(link: Link, back: Option<Link>, width: usize, captures: bool) -> Link {
    let pace = link.terms.pace + back.as_ref().map_or(0, |back| back.terms.pace + 2);
    let terms = Terms {
        service: Service::Message,
        width,
        latency: back.as_ref().map(|_| 0),
        stalls: back.is_some(),
        backlog: 0,
        pace,
    };
    let until = if back.is_some() { "acknowledged" } else { "the next" };
    let phrase = format!("with a sequence bit, repeated until {until}");
    Link::new(terms, phrase, move |net: &mut Net, offer, word: &[Lit]| {
        let sequence = toggled(&mut net.gates, offer);
        let kept = if captures { held_word(&mut net.gates, offer, word) } else { word.to_vec() };
        let ends = link.carry(net, &[&[sequence], &kept[..]].concat());
        let latest = net.gates.held(ends.arrived, ends.word[0]);
        let arrived = changed(&mut net.gates, latest);
        let word = ends.word[1..].to_vec();
        let Some(back) = &back else { return Ends { taken: offer, arrived, word } };

        let echo = net.describing_anew("the last sequence bit that arrived", |net| back.carry(net, &[latest]));
        let confirmed = net.gates.held(echo.arrived, echo.word[0]);
        Ends { taken: changed(&mut net.gates, confirmed), arrived, word }
    })
}

/// Messages of `width` bits as several narrower ones. The link need not capture them.
pub fn segmented(link: Link, width: usize) -> Link {
    let piece = link.terms.width;
    let segments = width.div_ceil(piece);
    let terms = Terms { width, pace: segments * link.terms.pace, ..link.terms };
    let phrase = format!("in {segments} segments of {}", counted(piece, "bit", "bits"));
    Link::new(terms, phrase, move |net: &mut Net, offer, word: &[Lit]| {
        let shifter = Shifter::new(&mut net.gates, offer, word, piece);
        let goes_on = net.gates.latch(false);
        let start = net.gates.or(offer, goes_on);
        let ends = link.send(net, start, shifter.symbol());
        let gates = &mut net.gates;
        shifter.shift_on(gates, ends.taken);
        let taken = every_nth(gates, ends.taken, segments);
        let has_more = gates.and(ends.taken, !taken);
        gates.set_next(goes_on, has_more);
        let arrived = every_nth(gates, ends.arrived, segments);
        Ends { taken, arrived, word: last_symbols(gates, ends.arrived, &ends.word, segments)[..width].to_vec() }
    })
}

/// A sequence bit and one data bit over two lanes that lag independently: only one of them changes at a time.
/// This is level-encoded dual rail.
pub fn dual_rail(link: Link) -> Link {
    let terms = Terms { service: Service::Sample, width: 2, latency: None, stalls: false, backlog: 0, pace: 6 };
    Link::new(terms, "on two rails, of which one changes at a time", move |net: &mut Net, _, word: &[Lit]| {
        let changes = changed(&mut net.gates, word[0]);
        let data = net.gates.held(changes, word[1]);
        let phase = net.gates.xor(word[0], data);
        let ends = link.carry(net, &[phase, data]);
        Ends::steady(vec![net.gates.xor(ends.word[0], ends.word[1]), ends.word[1]])
    })
}
