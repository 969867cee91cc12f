//! Matching a file's columns to those of a saved model, by name.

use super::columns::{Column, ColumnKind, ColumnRoles};
use crate::console::{excerpt, listed};
use crate::failure::{Result, fail};

impl ColumnRoles {
    /// Takes the columns that are headed as the model's are, in the model's order.
    pub(super) fn take_named(&mut self, columns: &[Column], names: &[String]) -> Result<()> {
        for name in names {
            let Some(at) = only_one(0..columns.len(), columns, name).filter(|at| !self.coordinates.contains(at)) else {
                fail!(
                    "the model was fitted on the columns {}, and there is no single column '{}' among {}: \
                     rename it, or list the columns in the model's order with --columns",
                    listed(names),
                    excerpt(name),
                    listed(&self.titles)
                );
            };
            self.coordinates.push(at);
        }
        let used = |at: usize| self.coordinates.contains(&at) || [self.id, self.truth].contains(&Some(at));
        let others = (0..columns.len()).filter(|&at| columns[at].kind == ColumnKind::Numbers && !used(at));
        self.left_out = others.map(|at| format!("{} (not in the model)", excerpt(&self.titles[at]))).collect();
        Ok(())
    }

    /// Puts the columns that the user listed in the model's order, if they are the model's by name.
    pub(super) fn order_as(&mut self, columns: &[Column], names: &[String]) {
        let (mut rest, mut ordered) = (self.coordinates.clone(), Vec::new());
        for name in names {
            let Some(at) = only_one(rest.iter().copied(), columns, name) else { return };
            rest.retain(|&other| other != at);
            ordered.push(at);
        }
        self.coordinates = [ordered, rest].concat();
    }
}

/// An exact heading wins over one in another case.
fn only_one(among: impl Iterator<Item = usize> + Clone, columns: &[Column], name: &str) -> Option<usize> {
    let mut found: Vec<_> = among.clone().filter(|&at| columns[at].name == name).collect();
    if found.is_empty() {
        found = among.filter(|&at| columns[at].name.to_lowercase() == name.to_lowercase()).collect();
    }
    (found.len() == 1).then(|| found[0])
}
