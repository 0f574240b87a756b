//! Who sends what to whom, and over which of the links that the medium offers.

use std::collections::BTreeMap;

use super::setting::{Setting, Topic};
use crate::circuit::Lit;
use crate::collections::{Set, distinct};
use crate::ltl::Signal;
use crate::network::Link;

/// So many of the links that the medium offers are tried.
pub const LINKS: usize = 4;

/// By writer and reader, what is sent.
pub type Traffic<T> = BTreeMap<(usize, usize), Vec<T>>;

/// What each other process must send so that `reader` can work out `functions`.
pub fn needs(setting: &Setting, reader: usize, functions: &[Lit]) -> Traffic<Lit> {
    let mut missing: BTreeMap<usize, Set<Signal>> = BTreeMap::new();
    for signal in setting.support(functions).into_iter().filter(|signal| !setting.has(reader, *signal)) {
        missing.entry(setting.source(signal, reader).unwrap_or(reader)).or_default().insert(signal);
    }
    let word = |from: usize, own: &Set<Signal>| {
        let has = |signal| own.contains(&signal) || (setting.has(from, signal) && setting.has(reader, signal));
        setting.cut(functions, has, reader)
    };
    missing.iter().map(|(from, own)| ((*from, reader), word(*from, own))).collect()
}

/// Each rank of link, without a [`broadcast`] and, if there are several readers, with one.
pub fn variants(setting: &Setting, topic: &Topic) -> Vec<(usize, bool)> {
    let is_fanned_out = topic.writers(setting.spec).len() > 1;
    let all = (0..LINKS).flat_map(|rank| [(rank, false), (rank, true)]);
    all.filter(|(_, is_broadcast)| is_fanned_out || !is_broadcast).collect()
}

/// Has each writer send the same word to all its readers, as it must if they share wires.
pub fn broadcast<T: Clone + Eq + std::hash::Hash>(traffic: &Traffic<T>) -> Traffic<T> {
    let all_from = |from: usize| distinct(traffic.range((from, 0)..(from + 1, 0)).flat_map(|(_, word)| word.clone()));
    traffic.keys().map(|&(from, to)| ((from, to), all_from(from))).collect()
}

/// The link of this rank for each word, or the last if there are fewer. `None` if that is nothing new.
pub fn ranked<T>(
    traffic: &Traffic<T>,
    rank: usize,
    links: impl Fn(usize, usize, usize) -> Vec<Link>,
) -> Option<Vec<Link>> {
    let offers: Vec<Vec<Link>> = traffic.iter().map(|((from, to), word)| links(*from, *to, word.len())).collect();
    let chosen = offers.iter().map(|links| links.get(rank).or(links.last()).cloned()).collect();
    if offers.iter().any(|links| links.len() > rank) { chosen } else { None }
}

/// See [`crate::network::Medium::merged_mirrors`].
pub fn merged<T>(setting: &Setting, traffic: &Traffic<T>) -> Option<Vec<Link>> {
    setting.medium.merged_mirrors(&Vec::from_iter(traffic.iter().map(|(&(from, to), word)| (from, to, word.len()))))
}
