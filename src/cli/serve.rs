//! `cacsim serve`.

use cacsim_core::error::Result;
use cacsim_lab::Lab;

use super::args::Serve;
use super::console;
use crate::host::System;
use crate::server::Server;
use crate::shipped;

pub fn serve(arguments: &Serve) -> Result<()> {
    let server =
        Server::bind(Lab::new(&System, &shipped::lessons(), arguments.experiment.as_deref())?, arguments.port)?;
    console::print(format_args!("{}\n", server.address()))?;
    console::tell("The lab is open at that address, for this machine alone. Ctrl-C closes it.");
    if !arguments.no_open && open::that_detached(server.address()).is_err() {
        console::tell("No browser could be started, so open the address yourself.");
    }
    server.run()
}
