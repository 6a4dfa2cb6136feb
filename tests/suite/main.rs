//! The product as users meet it. All modules share one binary, which saves linking each.

mod bad_input;
mod blocking;
mod browser;
mod chains;
mod chromium;
mod dimension;
mod durability;
mod experiments;
mod explain;
mod failures;
mod files;
mod layers;
mod library;
mod link_studies;
mod manual;
mod markov;
mod optimum;
mod released;
mod routing;
mod session;
mod shards;
mod slurm;
mod statistics;
mod support;
mod theory;
mod truth;
