//! Where the beat map puts a song's beats, and what reads the map.

mod any_song;
mod classes;
mod corrections;
mod groove;
mod laps;
