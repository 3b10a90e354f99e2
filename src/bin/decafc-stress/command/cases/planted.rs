//! Programs for a front end: some with one planted fault, their legal twins, and plain ones.

use std::io;

use super::generated::{shrink_with, stem};
use super::{Case, Cases, Generated, Judge, Prepared};
use crate::faults::{Fault, Version, faults_of};
use crate::portable::trivial_program;
use crate::tree::Program;

pub struct Planted {
    plain: Generated,
    /// One round, in which `None` is a plain program.
    turns: Vec<Option<(Fault, Version)>>,
}

impl Planted {
    pub fn new(plain: Generated) -> Self {
        let (faults, mut turns) = (faults_of(plain.dialect), Vec::new());
        for version in [Version::Faulty, Version::Twin] {
            for group in faults.chunks(4) {
                turns.extend(group.iter().map(|fault| Some((*fault, version))).chain([None]));
            }
        }
        Self { plain, turns }
    }

    /// How many programs it takes to try every fault and every twin.
    pub fn round(&self) -> u64 {
        self.turns.len() as u64
    }

    fn turn(&self, number: u64) -> Option<(Fault, Version)> {
        // A twin is the same in every round.
        self.turns[(number % self.round()) as usize]
            .filter(|(_, version)| *version == Version::Faulty || number < self.round())
    }

    fn case(&self, number: u64, (fault, version): (Fault, Version), host: &Program) -> Option<Case> {
        let source = fault.plant(version, host, fastrand::Rng::with_seed(self.plain.seed_of(number)).u64(..))?;
        let rule = format!("{}: {}", fault.rule.name, fault.rule.text);
        let file_name = format!("{}.{}", stem(number), host.dialect.extension);
        let mut case = Case { topic: Some(fault.rule.name.into()), ..Case::new(file_name, source) };
        match version {
            Version::Faulty => case.broken_rule = Some(rule),
            Version::Twin => case.kept_rule = Some(rule),
        }
        Some(case)
    }
}

impl Cases for Planted {
    fn count(&self) -> u64 {
        self.plain.count
    }

    fn prepare(&self, number: u64) -> io::Result<Prepared> {
        let Some(turn) = self.turn(number) else { return self.plain.prepare(number) };
        let host = match turn.1 {
            Version::Faulty => self.plain.program(number),
            // If it is refused, nothing else can be to blame.
            Version::Twin => trivial_program(self.plain.dialect),
        };
        Ok(Ok(self.case(number, turn, &host).expect("a program has a statement")))
    }

    fn shrink(&self, number: u64, judge: &mut dyn Judge) -> String {
        let Some(turn) = self.turn(number) else { return self.plain.shrink(number, judge) };
        let case_of = |host: &Program| self.case(number, turn, host);
        // The surroundings seldom matter.
        if turn.1 == Version::Faulty
            && !case_of(&trivial_program(self.plain.dialect)).is_some_and(|case| judge.still_fails(case))
        {
            shrink_with(self.plain.program(number), judge, case_of);
        }
        turn.0.rule.name.into()
    }
}
