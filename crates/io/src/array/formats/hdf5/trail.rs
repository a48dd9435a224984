//! The way from the root to a group, which shows whether a link leads back to a group on it.

use std::rc::Rc;

use hdf5_pure::Group;

use crate::limits::MAX_NESTING;

struct Step {
    /// The names in the group that was left.
    members: Rc<Vec<String>>,
    taken: String,
}

#[derive(Default)]
pub(super) struct Trail(Vec<Step>);

impl Trail {
    /// Goes from a group with these `members` to the one called `name`.
    pub fn enter(&mut self, members: Rc<Vec<String>>, name: &str) {
        self.0.push(Step { members, taken: name.into() });
    }

    pub fn leave(&mut self) {
        self.0.pop();
    }

    /// Whether the `group` at its end, which has these `members`, was passed before.
    ///
    /// The HDF5 reader does not tell a group's address. But an earlier group with the same members is
    /// this one if the steps since then can be taken again and again, beyond any nesting that is read.
    pub fn is_cycle(&self, group: &Group, members: &[String]) -> bool {
        let goes_round = |steps: &[Step]| {
            let mut endless = steps.iter().cycle().take(MAX_NESTING + steps.len());
            endless.try_fold(group.clone(), |group, step| group.group(&step.taken)).is_ok()
        };
        (0..self.0.len()).any(|k| *self.0[k].members == members && goes_round(&self.0[k..]))
    }
}
