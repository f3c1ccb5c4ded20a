mod by_domain;
mod declining;
mod links;
mod mail;
mod presets;
mod rules;
