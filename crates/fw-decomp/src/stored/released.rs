//! The lottery of the first releases.
#![allow(deprecated, reason = "what was stored must still open")]

use matching_core::{Version, stored_as};
use serde::{Deserialize, Serialize};

use super::require;
use crate::{InputError, Lottery, Schedule};

#[derive(Serialize, Deserialize)]
struct StoredLottery {
    format: Version,
    rows: usize,
    schedule: Schedule,
}

stored_as!(Lottery, StoredLottery);

impl StoredLottery {
    fn of(lottery: &Lottery) -> Self {
        Self { format: Version, rows: lottery.rows, schedule: lottery.schedule.clone() }
    }

    fn open(self) -> Result<Lottery, InputError> {
        let Self { rows, schedule, .. } = self;
        let mut pairs = schedule.terms().iter().flat_map(|term| term.matching().edges());
        let joins_sides = pairs.all(|&(row, column)| row < rows && rows <= column);
        let is_sound = joins_sides && rows <= crate::Graph::MAX_NODES && schedule.is_lottery();
        require(is_sound, "a lottery of rows and columns").map(|()| Lottery { schedule, rows })
    }
}
