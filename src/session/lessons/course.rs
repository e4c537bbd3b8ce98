//! A row of lessons: the built-in ones, or a teacher's.

use std::path::{Path, PathBuf};

use basement_forth::{Done, Forth, file_fault};
use basement_vm::machine::Fault;
use basement_vm::platform::Platform;
use basement_vm::source::{Source, Span};

use super::lesson::Lesson;
use crate::demos::built_in;

#[derive(Debug)]
pub struct Course {
    /// The folder's name, which keeps apart the progress in different courses.
    pub name: String,
    pub lessons: Vec<Lesson>,
}

impl Course {
    pub fn built_in(forth: &mut Forth) -> Done<Course> {
        Course::of("basement".to_owned(), built_in("lessons"), forth)
    }

    pub fn built_in_names() -> Vec<String> {
        built_in("lessons").iter().map(Lesson::name_of).collect()
    }

    /// One lesson's file, or a folder of them in the order of their names.
    pub fn read(path: &Path, forth: &mut Forth) -> Done<Course> {
        let path = forth.resolve_path(path);
        let failed = |error| file_fault("read", &path, &error);
        let platform = &*forth.platform;
        let whole = platform.canonicalize(&path).map_err(failed)?;
        let (folder, paths) = match platform.metadata(&whole).is_ok_and(|it| it.is_folder) {
            true => (Some(&*whole), lessons_in(platform, &path).map_err(failed)?),
            false => (whole.parent(), vec![path.clone()]),
        };
        if paths.is_empty() {
            let cause = format!("{} has no lessons, which end in `.md`", path.display());
            return Err(Fault::new(Fault::NO_FILE, cause).into());
        }
        let files = paths.iter().map(|path| forth.read_source(path));
        let files = files.collect::<Result<_, _>>()?;
        let name = folder.and_then(Path::file_name).unwrap_or_default();
        Course::of(name.to_string_lossy().into_owned(), files, forth)
    }

    fn of(name: String, files: Vec<Source>, forth: &mut Forth) -> Done<Course> {
        let parse = |file: Source| {
            Lesson::parse(&file).map_err(|flaw| {
                let length = file.text.len();
                flaw.within(Span::new(forth.sources.add(file), 0, length))
            })
        };
        let lessons = files.into_iter().map(parse).collect::<Result<_, _>>()?;
        Ok(Course { name, lessons })
    }

    /// The place of the lesson that has this name, or this number counted from 1.
    pub fn find(&self, typed: &str) -> Option<usize> {
        let by_number = typed.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        let is_named = |lesson: &Lesson| lesson.name.eq_ignore_ascii_case(typed);
        by_number
            .filter(|&index| index < self.lessons.len())
            .or_else(|| self.lessons.iter().position(is_named))
    }

    /// What the record of progress calls a lesson.
    pub fn key(&self, index: usize) -> String {
        format!("{}/{}", self.name, self.lessons[index].name)
    }
}

fn lessons_in(platform: &dyn Platform, folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = platform.files()?.list(folder)?;
    paths.retain(|path| path.extension() == Some("md".as_ref()) && !path.ends_with("README.md"));
    paths.sort();
    Ok(paths)
}
