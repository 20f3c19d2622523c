//! Blocks gathered into the variables of a NetCDF or MATLAB file.

use std::io;

use color_eyre::Result;

use super::block::{Block, CELL, Column, Label};
use super::spool::{Kind, Scratch, Shape, Spool, stored};
use crate::model::Time;
use crate::pipeline::OwnMotion;

pub struct Variable {
    pub label: Label,
    /// Outermost first. Text has its length as the last.
    pub dimensions: Vec<(String, usize)>,
    /// Variables that place its values, other than those named as a dimension.
    pub coordinates: Vec<String>,
    pub spool: Spool,
    shape: Shape,
}

impl Variable {
    /// A whole array at once; `column` holds all its values.
    pub fn whole(column: &Column, scratch: &Scratch) -> io::Result<Self> {
        let dimensions =
            column.within.iter().map(|&(name, length)| (name.into(), length)).collect();
        let (kind, bytes) = stored(&column.values, 1);
        let (mut spool, shape) = (Spool::new(kind, scratch), [1, bytes.len() / kind.bytes()]);
        spool.push(1, shape, &bytes)?;
        Ok(Self { label: column.label.clone(), dimensions, coordinates: Vec::new(), spool, shape })
    }

    pub fn values(&self) -> u64 {
        self.dimensions.iter().map(|&(_, length)| length as u64).product()
    }

    pub fn bytes(&self) -> u64 {
        self.values() * self.spool.kind.bytes() as u64
    }

    /// As [`Spool::read`].
    pub fn read(&mut self, take: impl FnMut(&mut [u8]) -> io::Result<()>) -> io::Result<()> {
        self.spool.read(self.shape, take)
    }

    pub fn into_bytes(self) -> io::Result<Vec<u8>> {
        self.spool.into_bytes(self.shape)
    }

    /// Sets it apart from its namesake of another instrument.
    pub fn prefixed(mut self, prefix: &str) -> Self {
        let dimensions = self.dimensions.iter_mut().map(|(name, _)| name);
        for name in dimensions.chain(&mut self.coordinates).chain([&mut self.label.name]) {
            name.insert_str(0, prefix);
        }
        self
    }
}

/// The rows of one instrument.
pub struct Dataset {
    scratch: Scratch,
    rows: usize,
    /// How many of them have velocities with each kind of [`OwnMotion`].
    rows_by_motion: [usize; 3],
    gathered: Vec<Gathered>,
    /// The most that any row has had.
    lengths: Vec<(&'static str, usize)>,
    last: Option<Time>,
    rising: bool,
}

struct Gathered {
    label: Label,
    within: Vec<&'static str>,
    spool: Spool,
    /// A coordinate's first row, while every other is the same.
    steady: Option<Vec<u8>>,
}

impl Dataset {
    pub fn new(scratch: &Scratch) -> Self {
        let (gathered, lengths) = Default::default();
        Self {
            scratch: scratch.clone(),
            rows_by_motion: [0; 3],
            rows: 0,
            gathered,
            lengths,
            last: None,
            rising: true,
        }
    }

    /// Columns may come and go, and cells and frequencies change in number.
    pub fn append(&mut self, block: &Block) -> Result<()> {
        for column in &block.columns {
            let (kind, bytes) = stored(&column.values, block.rows);
            let row_bytes = (bytes.len() / block.rows.max(1)).max(1);
            let known = self.gathered.iter().position(|it| it.label.name == column.label.name);
            let at = known.unwrap_or(self.gathered.len());
            if known.is_none() {
                self.gathered.push(Gathered {
                    label: column.label.clone(),
                    within: column.within.iter().map(|&(name, _)| name).collect(),
                    spool: Spool::new(kind, &self.scratch),
                    steady: bytes
                        .get(..row_bytes)
                        .filter(|_| column.label.is_coordinate)
                        .map(Vec::from),
                });
            }
            let gathered = &mut self.gathered[at];
            if gathered.label != column.label {
                return Err(block.changed(&column.label.name));
            }
            gathered.steady.take_if(|first| bytes.chunks(row_bytes).any(|row| row != first));
            let shape = match column.within[..] {
                [(_, lines), (_, width)] => [lines, width],
                _ => [1, bytes.len() / block.rows.max(1) / kind.bytes()],
            };
            let spool = &mut gathered.spool;
            let pushed =
                spool.fill_to(self.rows).and_then(|()| spool.push(block.rows, shape, &bytes));
            pushed.map_err(|error| self.scratch.cannot_keep(error))?;
            for &(name, length) in &column.within {
                match self.lengths.iter_mut().find(|(known, _)| *known == name) {
                    Some((_, most)) => *most = length.max(*most),
                    None => self.lengths.push((name, length)),
                }
            }
        }
        for &time in block.times() {
            self.rising &= self.last.replace(time).is_none_or(|last| last < time);
        }
        self.rows += block.rows;
        Ok(())
    }

    /// Of the rows that were appended last.
    pub fn note_motion(&mut self, motion: OwnMotion) {
        self.rows_by_motion[motion as usize] +=
            self.rows - self.rows_by_motion.iter().sum::<usize>();
    }

    /// After its last row.
    pub fn free_memory(&mut self) -> Result<()> {
        let spilled = self.gathered.iter_mut().try_for_each(|it| it.spool.spill(&[]));
        spilled.map_err(|error| self.scratch.cannot_keep(error))
    }

    /// A coordinate must rise, so after a clock's step back the rows are a dimension of their own,
    /// with the times, unaltered, beside it.
    pub fn variables(self) -> io::Result<Vec<Variable>> {
        // A mooring's descent is no reason to doubt the rest of its record.
        let [_, likely, measured] = self.rows_by_motion;
        let (scratch, is_relative) = (&self.scratch, measured > 0 || 2 * likely > self.rows);
        let rows = (if self.rising { "time" } else { "record" }.to_owned(), self.rows);
        let placers: Vec<_> = (self.gathered.iter().filter(|it| it.label.is_coordinate))
            .map(|it| (it.label.name.clone(), it.within.clone()))
            .collect();
        let mut variables = Vec::new();
        if let Some(&(_, cells)) = self.lengths.iter().find(|(name, _)| *name == CELL) {
            let numbers =
                Column { label: super::cell_label(), ..Column::new("", "", "", 1..=cells as u64) };
            variables.push(Variable::whole(&numbers.along(CELL, cells), scratch)?);
        }
        for Gathered { mut label, within, mut spool, steady } in self.gathered {
            let is_current =
                |name: &mut &str| name.contains("sea_water_velocity") || *name == "sea_water_speed";
            if is_relative && label.standard_name.take_if(is_current).is_some() {
                label.long_name += ", relative to the moving instrument";
            }
            let length = |name: &&str| self.lengths.iter().find(|(known, _)| known == name);
            let mut dimensions: Vec<_> = within
                .iter()
                .filter_map(length)
                .map(|&(name, length)| (name.to_owned(), length))
                .collect();
            if spool.kind == Kind::Text {
                dimensions.push((format!("{}_length", label.name), spool.widest().max(1)));
            }
            let shape = match dimensions[..] {
                [(_, lines), (_, width)] => [lines, width],
                _ => [1, dimensions.first().map_or(1, |&(_, width)| width)],
            };
            let mut coordinates = Vec::new();
            if let Some(row) = steady {
                spool = Spool::new(spool.kind, scratch);
                spool.push(1, [1, row.len() / spool.kind.bytes()], &row)?;
            } else {
                spool.fill_to(self.rows)?;
                dimensions.insert(0, rows.clone());
                coordinates
                    .extend((!self.rising && label.name != "time").then(|| "time".to_owned()));
            }
            let placing =
                placers.iter().filter(|(_, along)| along.iter().all(|it| within.contains(it)));
            coordinates
                .extend(placing.filter(|_| !label.is_coordinate).map(|(name, _)| name.clone()));
            variables.push(Variable { label, dimensions, coordinates, spool, shape });
        }
        Ok(variables)
    }
}
