//! The fields of the session port's slots.

/// Hands the session port's slots to the macro `$define`, as `slots!` does the others.
#[macro_export]
macro_rules! session_slots {
    ($define:ident) => {
        $define! {
            ;
            /// Says whose orders a session brings.
            struct LoginSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// [`Op::Read`].
                op: Op,
                /// [`Setup::Login`].
                setup: Setup,
                /// Zero.
                spare: Bits<16>,
                /// The stream's id.
                session: Bits<8>,
                /// The card may answer its doomed orders.
                replies: Bit,
                /// The member's row, which must have no rate limit, or 0.
                member: Bits<9>,
                /// Zero.
                spare_1: Bits<14>,
                /// The member's MPID.
                mpid: Bits<32>,
                /// No client order id above this has been used.
                highest_id: Bits<32>,
                /// The host has sent all its replies to the session's notes up to this number.
                notes: Bits<48>,
                /// Zero.
                spare_2: Bits<16>,
                /// Zero.
                spare_3: Bits<64>,
            }
            /// Lets the card reply for a while.
            struct PermitSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// [`Op::Read`].
                op: Op,
                /// [`Setup::Permit`].
                setup: Setup,
                /// Zero.
                spare: Bits<16>,
                /// For how long, in units of 2^20 ns. 0 withdraws the permit.
                span: Bits<16>,
                /// How many pieces, other than heartbeats, the host has acted on since the start.
                pieces_seen: Bits<16>,
                /// Zero.
                spare_1: Bits<64>,
                /// Zero.
                spare_2: Bits<64>,
                /// Zero.
                spare_3: Bits<64>,
            }
            /// A unit or a piece has taken its place. The verdict lies as in a [`CompletionSlot`].
            struct NoteSlot {
                /// The stream's id.
                session: Bits<10>,
                /// [`Op::Order`].
                op: Op,
                /// The decision, the five refusals, the bound and the protection limit.
                verdict: Bits<44>,
                /// The piece is a whole heartbeat.
                heartbeat: Bit,
                /// The card would answer this unit, if it were alone in its message.
                doomed: Bit,
                /// It is the last unit of its message.
                last: Bit,
                /// Clear for a buy.
                sell: Bit,
                /// Its time in force is IOC, which `kind` does not say of an ISO.
                ioc: Bit,
                /// How it is handled.
                kind: Kind,
                /// The best away bid that it met.
                bid: Bits<18>,
                /// The best away offer that it met.
                ask: Bits<18>,
                /// It is a unit of a bulk message. Otherwise it is a piece.
                unit: Bit,
                /// It is a valid new limit order, so its terms and its verdict count.
                parsed: Bit,
                /// The card has answered the message that this unit ends.
                answered: Bit,
                /// The unit's place in its message.
                index: Bits<5>,
                /// The digit of its origin code.
                origin: Bits<4>,
                /// Ticks of price protection.
                ticks: Bits<5>,
                /// The bytes of a piece.
                length: Bits<16>,
                /// The low bits of the product id, which find the copy that it met.
                product: Bits<16>,
                /// The limit price.
                limit: Bits<18>,
                /// Contracts.
                qty: Bits<20>,
                /// The client order id.
                order_id: Bits<32>,
                /// The client message id.
                message_id: Bits<32>,
                /// Zero.
                spare: Bits<3>,
                /// Set.
                from_wire: Bit,
                /// As in every completion.
                phase: Bit,
            }
        }
    };
}
