//! The fields of the quote port's slots.

/// Hands the quote port's codes and slots to the macro `$define`, as `slots!` does the others.
#[macro_export]
macro_rules! feed_slots {
    ($define:ident) => {
        $define! {
            /// What an [`Op::Read`] sets in a port. A core without that port sets nothing.
            enum Setup {
                /// A plain read.
                Nothing,
                /// A [`LineSlot`].
                Line,
                /// A [`ChannelSlot`].
                Channel,
                /// A [`SymbolSlot`].
                Symbol,
                /// A [`ParticipantSlot`].
                Participant,
                /// A [`GateSlot`].
                Gate,
                /// A [`LoginSlot`].
                Login,
                /// A [`PermitSlot`].
                Permit,
            }
            /// Which slot a completion from the quote port is.
            enum Part {
                /// A [`RecordSlot`].
                Record,
                /// A [`FrameSlot`].
                Frame,
                /// A [`PayloadSlot`].
                Payload,
            }
            /// What became of a frame.
            enum Outcome {
                /// It is for no line.
                Other,
                /// The MAC marked it bad, it was cut short, or it failed a checksum.
                Damaged,
                /// There was no room for it.
                Lost,
                /// The card has had all of its numbers.
                Duplicate,
                /// Its numbers are new, and each of its quotes has a record.
                Taken,
                /// The card has counted its new numbers, and leaves its messages to the host.
                Followed,
                /// It may fill a gap, which is for the host to see.
                Late,
                /// The card does not follow its channel, because of this frame or an earlier one.
                Lapsed,
            }
            ;
            /// Replaces a line: a destination that the port listens to.
            struct LineSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// [`Op::Read`].
                op: Op,
                /// What to set.
                setup: Setup,
                /// Zero.
                spare: Bits<16>,
                /// Which.
                line: Bits<4>,
                /// Clear, this removes the line.
                enabled: Bit,
                /// Clear for ToM.
                opra: Bit,
                /// Whose message numbers it carries.
                channel: Bits<4>,
                /// For ToM, the venue that its quotes are of.
                venue: Bits<5>,
                /// Zero.
                spare_1: Bit,
                /// The UDP port.
                port: Bits<16>,
                /// The IPv4 address, with its first octet highest.
                address: Bits<32>,
                /// Zero.
                spare_2: Bits<64>,
                /// Zero.
                spare_3: Bits<64>,
                /// Zero.
                spare_4: Bits<32>,
            }
            /// Tells the card where a channel stands.
            struct ChannelSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// [`Op::Read`].
                op: Op,
                /// What to set.
                setup: Setup,
                /// Zero.
                spare: Bits<16>,
                /// Which.
                channel: Bits<4>,
                /// Follow the channel from the fields below, and take nothing.
                load: Bit,
                /// Take its quotes, provided that the card follows it.
                take: Bit,
                /// Zero.
                spare_1: Bits<2>,
                /// For ToM, the MACH session, and otherwise 0.
                session: Bits<8>,
                /// Zero.
                spare_2: Bits<16>,
                /// The number of the next message.
                expected: Bits<32>,
                /// For OPRA, the time of the newest block or reset, and otherwise 0.
                seconds: Bits<32>,
                /// That time's nanoseconds.
                nanos: Bits<32>,
                /// Zero.
                spare_3: Bits<64>,
                /// Zero.
                spare_4: Bits<32>,
            }
            /// Replaces one place of the symbol table.
            struct SymbolSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// [`Op::Read`].
                op: Op,
                /// What to set.
                setup: Setup,
                /// Zero.
                spare: Bits<16>,
                /// The place in its way.
                place: Bits<16>,
                /// The way.
                way: Bits<2>,
                /// Clear, this empties the place.
                used: Bit,
                /// The series' grid.
                grid: Grid,
                /// Zero.
                spare_1: Bits<11>,
                /// [`Key::name`](crate::quote_port::Key::name).
                name: Bits<54>,
                /// Zero.
                spare_2: Bits<10>,
                /// [`Key::number`](crate::quote_port::Key::number).
                number: Bits<34>,
                /// The series' row.
                row: Bits<16>,
                /// Zero.
                spare_3: Bits<64>,
                /// Zero.
                spare_4: Bits<14>,
            }
            /// Says which venue an OPRA participant is.
            struct ParticipantSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// [`Op::Read`].
                op: Op,
                /// What to set.
                setup: Setup,
                /// Zero.
                spare: Bits<16>,
                /// The participant's id, less 0x40.
                letter: Bits<5>,
                /// Clear, its quotes are the host's.
                used: Bit,
                /// The venue.
                venue: Bits<5>,
                /// Zero.
                spare_1: Bits<64>,
                /// Zero.
                spare_2: Bits<64>,
                /// Zero.
                spare_3: Bits<64>,
                /// Zero.
                spare_4: Bits<21>,
            }
            /// Says which records may enter the pipeline. A stop opens the gate.
            struct GateSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// [`Op::Read`].
                op: Op,
                /// What to set.
                setup: Setup,
                /// Zero.
                spare: Bits<16>,
                /// Let only `allowance` more records through.
                held: Bit,
                /// Send a [`FrameSlot`] for every frame.
                note_all: Bit,
                /// Zero.
                spare_1: Bits<4>,
                /// Replaces what is left of the last allowance.
                allowance: Bits<10>,
                /// How many notes with `doubt` the host has acted on since the start.
                doubts_seen: Bits<16>,
                /// Zero.
                spare_2: Bits<64>,
                /// Zero.
                spare_3: Bits<64>,
                /// Zero.
                spare_4: Bits<64>,
            }
            /// A quote of a taken frame. An empty side has the price of a missing one, and no size.
            struct RecordSlot {
                /// [`Part::Record`].
                part: Part,
                /// The line that brought it.
                line: Bits<4>,
                /// The card wrote it to the away table. Otherwise it is the host's to read from
                /// the payload, and only `line` and `number` count.
                applied: Bit,
                /// It states the bid.
                has_bid: Bit,
                /// It states the offer.
                has_ask: Bit,
                /// Zero.
                spare: Bits<7>,
                /// The series' row.
                series: Bits<16>,
                /// Its sequence number.
                number: Bits<32>,
                /// The best away bid after it.
                bid: Bits<18>,
                /// The best away offer after it.
                ask: Bits<18>,
                /// The venue.
                venue: Bits<5>,
                /// The bid, before rounding.
                quoted_bid: Bits<18>,
                /// The offer, before rounding.
                quoted_ask: Bits<18>,
                /// Contracts bid.
                bid_size: Bits<20>,
                /// Contracts offered.
                ask_size: Bits<20>,
                /// For OPRA, the block's second. ToM's is in an earlier payload.
                seconds: Bits<32>,
                /// Nanoseconds within the second.
                nanos: Bits<32>,
                /// Zero.
                spare_1: Bits<7>,
                /// It changed the ABBO.
                changed: Bit,
                /// Set.
                from_feed: Bit,
                /// Zero.
                spare_2: Bit,
                /// As in every completion.
                phase: Bit,
            }
            /// A note on a frame. Its payload, if any, comes next, and then its records.
            struct FrameSlot {
                /// [`Part::Frame`].
                part: Part,
                /// Its line, if it has one.
                line: Bits<4>,
                /// Numbers are missing before it.
                gap: Bit,
                /// The order port answers nothing until the host has acted on this note.
                doubt: Bit,
                /// Zero.
                spare: Bits<5>,
                /// What became of it.
                outcome: Outcome,
                /// How many records it has.
                records: Bits<10>,
                /// Zero.
                spare_1: Bits<6>,
                /// The bytes of its UDP payload that follow, or 0.
                length: Bits<14>,
                /// The bytes of the first [`PayloadSlot`] that come before them.
                skip: Bits<4>,
                /// Zero.
                spare_2: Bits<64>,
                /// Zero.
                spare_3: Bits<64>,
                /// Zero.
                spare_4: Bits<64>,
                /// Zero.
                spare_5: Bits<11>,
                /// Set.
                from_feed: Bit,
                /// Zero.
                spare_6: Bit,
                /// As in every completion.
                phase: Bit,
            }
            /// The next bytes of a frame that goes to the host raw.
            struct PayloadSlot {
                /// [`Part::Payload`].
                part: Part,
                /// Zero.
                spare: Bits<30>,
                /// The first eight, with the earliest lowest.
                beat_0: Bits<64>,
                /// The second eight.
                beat_1: Bits<64>,
                /// The third eight.
                beat_2: Bits<64>,
                /// Zero.
                spare_1: Bits<29>,
                /// Set.
                from_feed: Bit,
                /// Zero.
                spare_2: Bit,
                /// As in every completion.
                phase: Bit,
            }
        }
    };
}
