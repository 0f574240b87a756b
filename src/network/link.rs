//! What a link is, and what its two ends may rely on.

use std::rc::Rc;

use super::Net;
use crate::circuit::Lit;
use crate::ltl::Signal;

/// What the reader of a link may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    /// The word of every step arrives after a known delay. Before the first, the reader sees zeros.
    Stream,
    /// The word of each step at which it is taken arrives once, in order. Zeros may come first.
    Queue,
    /// Some words arrive, maybe repeatedly, but never an older after a newer one. A word that stays does arrive.
    Sample,
    /// A sample that the reader can look at in any step. `arrived` holds once all of it is there.
    Mirror,
    /// Each word that is offered arrives once, in order. The next may be offered in any step after it was taken.
    Message,
}

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub service: Service,
    /// Bits in a word.
    pub width: usize,
    /// The most steps until a word arrives, if they are bounded. For a queue or a message, from when it is taken.
    pub latency: Option<usize>,
    /// Whether the link may wait without bound before it takes a word.
    pub stalls: bool,
    /// A queue may keep a word until this many more have been taken.
    pub backlog: usize,
    /// Roughly how many steps one word takes.
    pub pace: usize,
}

impl Terms {
    pub fn stream(width: usize, delay: usize) -> Terms {
        Terms { service: Service::Stream, width, latency: Some(delay), stalls: false, backlog: 0, pace: 1 }
    }

    /// The most steps from the writer to the reader, if they are bounded.
    pub fn age(&self) -> Option<usize> {
        let sending = if self.service == Service::Message { self.pace - 1 } else { 0 };
        self.latency.filter(|_| !self.stalls).map(|latency| latency + sending)
    }

    /// Roughly the steps from the writer to the reader.
    pub fn span(&self) -> usize {
        self.pace + self.latency.unwrap_or(4)
    }
}

/// What a link gives its users.
#[derive(Clone)]
pub struct Ends {
    /// At the writer: the link has taken the word.
    pub taken: Lit,
    /// At the reader: `word` is meaningful.
    pub arrived: Lit,
    pub word: Vec<Lit>,
}

impl Ends {
    /// The ends of a link that moves a word in every step.
    pub fn steady(word: Vec<Lit>) -> Ends {
        Ends { taken: Lit::TRUE, arrived: Lit::TRUE, word }
    }
}

/// The logic at both ends of a link. To add an adapter, write a function in `adapters` that makes a [`Link`] of
/// others, and offer it in `hop` or `medium`.
pub trait Adapter {
    /// `word` is at the writer, and as wide as the link. Only a message looks at `offer`, which lasts one step.
    fn build(&self, net: &mut Net, offer: Lit, word: &[Lit]) -> Ends;
}

impl<F: Fn(&mut Net, Lit, &[Lit]) -> Ends> Adapter for F {
    fn build(&self, net: &mut Net, offer: Lit, word: &[Lit]) -> Ends {
        self(net, offer, word)
    }
}

/// A stack of adapters, down to the wires.
#[derive(Clone)]
pub struct Link {
    pub terms: Terms,
    /// What the top adapter does, in words. May be empty.
    phrase: Rc<str>,
    adapter: Rc<dyn Adapter>,
}

impl Link {
    pub fn new(terms: Terms, phrase: impl Into<Rc<str>>, adapter: impl Adapter + 'static) -> Link {
        Link { terms, phrase: phrase.into(), adapter: Rc::new(adapter) }
    }

    /// The same logic, which is hoped to give another service, with no bound on its latency.
    pub fn claiming(&self, service: Service) -> Link {
        Link { terms: Terms { service, latency: None, ..self.terms }, ..self.clone() }
    }

    /// Equal for clones of one link.
    pub(super) fn identity(&self) -> usize {
        Rc::as_ptr(&self.adapter).cast::<()>() as usize
    }

    /// Adds both ends to `net`. A short word is padded with zeros.
    pub fn send(&self, net: &mut Net, offer: Lit, word: &[Lit]) -> Ends {
        assert!(word.len() <= self.terms.width, "the word fits the link");
        let mut padded = word.to_vec();
        padded.resize(self.terms.width, Lit::FALSE);
        let mut ends = net.describing(&self.phrase, |net| self.adapter.build(net, offer, &padded));
        ends.word.truncate(word.len());
        ends
    }

    /// [`Link::send`] for a link that needs no offer.
    pub fn carry(&self, net: &mut Net, word: &[Lit]) -> Ends {
        self.send(net, Lit::TRUE, word)
    }
}

/// A link between two neighbours, with the signals that it takes up.
#[derive(Clone)]
pub struct Line {
    pub from: usize,
    pub to: usize,
    pub wires: Vec<Signal>,
    /// The inputs that the reader has of it.
    pub echoes: Vec<Signal>,
    pub link: Link,
}
