//! Tests that use basement from outside: through its command, a terminal or its library.

mod adm;
mod check;
mod cluster;
mod eel;
mod experiments;
mod files;
mod frames;
mod history;
mod home;
mod images;
mod lessons;
mod library;
mod manual;
mod newcomer;
mod overviews;
mod pios;
mod prompt;
mod reruns;
mod run;
mod screen;
mod scriptic;
mod scripts;
mod stops;
mod terminal;
mod threads;
mod typing;
