//! Names of the lengths and variety that people write. None is a keyword of any dialect.

use std::collections::HashMap;

use fastrand::Rng;

const VERBS: &str = "add adjust apply balance blend check clamp collect combine compute count decode encode estimate \
    fill find fold measure merge mix pack rank reduce resolve rotate scale scan score shift smooth update weigh";
const ADJECTIVES: &str = "active average best cached current final first free inner last least left local lower \
    max min next old outer pending previous raw right spare upper used";
const NOUNS: &str = "a amount angle b balance base bias block bucket budget c carry cell code column cost cursor \
    delta depth distance edge energy error factor flags gain gap hash height key level limit margin mask mass n node \
    offset phase pivot price radius rank rate result row scale score size slot span speed state step stride sum \
    threshold total value weight width x y z";

pub struct Names {
    verbs: Vec<&'static str>,
    adjectives: Vec<&'static str>,
    nouns: Vec<&'static str>,
    times_used: HashMap<String, u32>,
}

impl Names {
    pub fn new() -> Self {
        let [verbs, adjectives, nouns] = [VERBS, ADJECTIVES, NOUNS].map(|words| words.split(' ').collect());
        Self { verbs, adjectives, nouns, times_used: HashMap::new() }
    }

    pub fn function(&mut self, rng: &mut Rng) -> String {
        let [verb, adjective, noun] = [&self.verbs, &self.adjectives, &self.nouns].map(|words| *pick(rng, words));
        self.unique(if rng.bool() { format!("{verb}_{noun}") } else { format!("{verb}_{adjective}_{noun}") })
    }

    pub fn global(&mut self, rng: &mut Rng) -> String {
        self.unique(format!("{}_{}", pick(rng, &self.adjectives), pick(rng, &self.nouns)))
    }

    /// Distinct single words, which cannot hide a function or a global.
    pub fn locals(&mut self, rng: &mut Rng, count: usize) -> Vec<&'static str> {
        rng.shuffle(&mut self.nouns);
        self.nouns[..count].to_vec()
    }

    fn unique(&mut self, name: String) -> String {
        let times = self.times_used.entry(name.clone()).or_default();
        *times += 1;
        if *times == 1 { name } else { format!("{name}{times}") }
    }
}

pub fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}
