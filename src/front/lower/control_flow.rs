//! Lowers what the languages have in common: conditionals, loops and comparisons.

use crate::front::lex::token::Kind;
use crate::ir::{Builder, Cond, OpenLoop, Target, Type, Value};

pub fn comparison(operator: Kind) -> Option<Cond> {
    Some(match operator {
        Kind::Less => Cond::Lt,
        Kind::LessEqual => Cond::Le,
        Kind::Greater => Cond::Gt,
        Kind::GreaterEqual => Cond::Ge,
        Kind::Equal => Cond::Eq,
        Kind::NotEqual => Cond::Ne,
        _ => return None,
    })
}

/// A `test` below goes to its first target if a condition holds, and else to its second.
pub trait Flow: Sized {
    fn builder(&mut self) -> &mut Builder;

    /// One arm of a conditional that ends at `done`. Unless it is the last, the code that follows is the next.
    fn arm<T>(
        &mut self,
        done: Target,
        is_last: bool,
        test: impl FnOnce(&mut Self, Target, Target),
        then: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let next = (!is_last).then(|| self.builder().target());
        let holds = self.builder().target();
        test(self, holds, next.unwrap_or(done));
        self.builder().bind(holds);
        let result = then(self);
        if let Some(next) = next {
            self.builder().jump(done);
            self.builder().bind(next);
        }
        result
    }

    /// The value of one of two expressions.
    fn choice(
        &mut self,
        ty: Type,
        test: impl FnOnce(&mut Self, Target, Target),
        mut value: impl FnMut(&mut Self, bool) -> Value,
    ) -> Value {
        let result = self.builder().declare(ty, Value::ZERO);
        let mut assign = |this: &mut Self, holds| {
            let value = value(this, holds);
            this.builder().assign(result, value);
        };
        let done = self.builder().target();
        self.arm(done, false, test, |this| assign(this, true));
        assign(self, false);
        self.builder().bind(done);
        self.builder().read(result)
    }

    /// A loop with its test lowered twice, before it and at its end, so that an iteration takes one branch. `body` is
    /// given the loop's exit.
    fn rotated_loop(
        &mut self,
        mut test: impl FnMut(&mut Self, Target, Target),
        begin: impl FnOnce(&mut Self) -> OpenLoop,
        body: impl FnOnce(&mut Self, Target),
    ) {
        let exit = self.builder().target();
        let mut pass_test = |this: &mut Self| {
            let holds = this.builder().target();
            test(this, holds, exit);
            this.builder().bind(holds);
        };
        pass_test(self);
        let open = begin(self);
        body(self, exit);
        pass_test(self);
        self.builder().end_loop(open);
        self.builder().bind(exit);
    }
}
