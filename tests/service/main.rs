//! The real binaries, each test on a private dbus-daemon.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a failed step should fail its test")]

mod actions;
mod alerts;
mod boards;
mod clients;
mod colour;
mod command_recipes;
mod commands;
mod contract;
mod displays;
mod doctor;
mod examples;
mod fairness;
mod fonts;
mod images;
mod inputs;
mod keys;
mod kiosk;
mod lcdproc;
mod lcdproc_dialogues;
mod life;
mod limits;
mod link;
mod lists;
mod memory;
mod model;
mod mosquitto;
mod mqtt;
mod mqtt_faults;
mod paper;
mod pictures;
#[path = "../support/property.rs"]
mod property;
mod readings;
mod released;
mod reloads;
mod replies;
mod rig;
mod screens;
mod small_disk;
mod storage;
mod systemd;
mod texts;
mod urls;
mod web_server;
mod wirings;
