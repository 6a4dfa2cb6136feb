//! `cacsim homework`.

use cacsim_core::error::{Error, Result};
use cacsim_core::units::show::counted;
use cacsim_studies::input::{Document, Unpacking, students};
use cacsim_studies::study::{Runner, Share};

use super::args::HomeworkTask;
use super::console::{self, Bar};
use crate::disk::replace;
use crate::host::System;

pub fn homework(arguments: &HomeworkTask) -> Result<()> {
    let (loaded, out) = (arguments.source.load()?, &arguments.out);
    let unpacking =
        Unpacking { sheet: arguments.sheet.as_deref(), encoding: arguments.encoding.as_deref(), is_records: false };
    let list = Document::read(&System, &arguments.students, unpacking).map_err(Error::input)?;
    let mut remarks = Vec::from_iter(list.note.clone());
    let students = students(&list, &mut remarks)?;
    [&loaded.notes, &loaded.warnings, &remarks].into_iter().for_each(|warnings| console::warn(warnings));
    let homework = loaded.homework(&students, &Runner::new(&Bar::new(false, &loaded), None, Share::All))?;
    // The answers lie apart, so that the folder of lessons can be handed out whole.
    let lessons = homework.lessons.iter().map(|file| (out.join("students").join(&file.name), &file.bytes));
    let files = Vec::from_iter(lessons.chain([(out.join(&homework.answers.name), &homework.answers.bytes)]));
    if let Some((path, _)) = files.iter().find(|(path, bytes)| std::fs::read(path).is_ok_and(|old| old != **bytes)) {
        return Err(Error::input(format!(
            "{} is there already, and differs; move it, or give another `--out`",
            path.display()
        )));
    }
    files.iter().try_for_each(|(path, bytes)| replace(path, bytes))?;
    console::warn(&homework.warnings);
    let (lessons, answers) = (out.join("students"), out.join(&homework.answers.name));
    console::print(format_args!(
        "Wrote {} into {}, and the answers into {}.\n",
        counted(students.len(), "lesson"),
        lessons.display(),
        answers.display()
    ))
}
