//! Who a command logs in to a gateway as. The defaults suit the sample venue.

use tickgate_client::Login;

#[derive(clap::Args)]
pub struct LoginArgs {
    /// The SesM username
    #[arg(long, global = true, default_value = "ALICE")]
    username: String,
    /// The SesM computer id
    #[arg(long, global = true, default_value = "BOX00001")]
    computer_id: String,
    /// The MPID
    #[arg(long, global = true, default_value = "AAAA")]
    member: String,
}

impl LoginArgs {
    pub fn login(&self) -> Login {
        Login::new(&self.username, &self.computer_id, &self.member)
    }
}
