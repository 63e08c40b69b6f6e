//! The fields of each kind of slot.

/// Hands the codes and the slots to the macro `$define`, which makes types of them.
///
/// Fields are packed from bit 0 up. Prices are cents; a missing bid is 0 and a missing offer is
/// all ones. A field that two commands share has the same place in both.
#[macro_export]
macro_rules! slots {
    ($define:ident) => {
        $define! {
            /// What a command does.
            enum Op {
                /// Gives a series' ABBO.
                Read,
                /// Replaces the quotes of some venues, and gives the ABBO.
                Quote,
                /// A quote whose ABBO the host does not want.
                Clear,
                /// Replaces the self-help mask.
                SelfHelp,
                /// Replaces a member's limits.
                Limits,
                /// Judges an order.
                Order,
                /// Replaces the order port's copy of a series' local top.
                Top,
                /// Says whose orders are on the wire.
                Session,
            }
            /// How an order is handled.
            enum Kind {
                /// May rest.
                Day,
                /// Rule 515(e).
                Ioc,
                /// Rule 515(f).
                Fok,
                /// Rule 515(g).
                Iso,
            }
            /// A series' price steps, below $3 and from $3.
            enum Grid {
                /// 0.01 and 0.01.
                Penny,
                /// 0.01 and 0.05.
                PennyNickel,
                /// 0.05 and 0.10.
                NickelDime,
            }
            /// The verdict on an order that breaks no limit: four kills, then four passes.
            enum Decision {
                /// Nothing local is within its limit.
                NotExecutable,
                /// The local market is off the NBBO.
                NotAtNbbo,
                /// Too few contracts for a FOK.
                FokSize,
                /// A market order with no price to protect it from.
                NoMarket,
                /// What does not trade is cancelled, because the order is immediate.
                Remainder,
                /// What does not trade is managed.
                Manage,
                /// What does not trade is booked.
                Book,
                /// What does not trade is cancelled by price protection.
                Protect,
            }
            ;
            /// [`Op::Read`], [`Op::Quote`], [`Op::Clear`] and [`Op::SelfHelp`].
            struct QuoteSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// What to do.
                op: Op,
                /// Zero.
                spare: Bits<3>,
                /// The series' row.
                series: Bits<16>,
                /// One bit a venue: those that take this quote, or those under self-help.
                venues: Bits<20>,
                /// Leave the venues' bids as they are.
                keep_bid: Bit,
                /// Leave their offers as they are.
                keep_ask: Bit,
                /// Zero.
                spare_1: Bits<10>,
                /// The bid.
                bid: Bits<18>,
                /// The offer.
                ask: Bits<18>,
                /// Zero.
                spare_2: Bits<28>,
                /// Zero.
                spare_3: Bits<64>,
                /// Zero.
                spare_4: Bits<62>,
                /// Set by the card on a command of its quote port. The ring's value is ignored.
                from_feed: Bit,
                /// Set by the card on a command of its order port. The ring's value is ignored.
                from_wire: Bit,
            }
            /// [`Op::Limits`].
            struct LimitsSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// What to do.
                op: Op,
                /// Refuse everything.
                kill: Bit,
                /// Apply Rule 519.
                price_check: Bit,
                /// Apply `max_orders`.
                rate_check: Bit,
                /// Zero.
                spare: Bits<16>,
                /// The second that `orders_left` is for.
                second: Bits<32>,
                /// The member's row.
                member: Bits<9>,
                /// The largest size.
                max_qty: Bits<20>,
                /// The most orders in a second.
                max_orders: Bits<20>,
                /// How many more may come in `second`.
                orders_left: Bits<20>,
                /// The largest value, in cents.
                max_value: Bits<54>,
                /// Zero.
                spare_1: Bits<5>,
                /// Zero.
                spare_2: Bits<64>,
            }
            /// [`Op::Order`].
            struct OrderSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// What to do.
                op: Op,
                /// Clear for a buy.
                sell: Bit,
                /// How it is handled.
                kind: Kind,
                /// The series' row.
                series: Bits<16>,
                /// The second of event time.
                second: Bits<32>,
                /// The member's row, or 0 for no limits.
                member: Bits<9>,
                /// The series' grid.
                grid: Grid,
                /// The series' multiplier.
                multiplier: Bits<16>,
                /// A market order. Its `limit` is the price at which it is valued.
                market: Bit,
                /// The limit price.
                limit: Bits<18>,
                /// Contracts.
                qty: Bits<20>,
                /// Price protection and Rule 519 apply.
                guarded: Bit,
                /// Ticks of price protection.
                ticks: Bits<5>,
                /// The best local Display bid.
                local_bid: Bits<18>,
                /// The best local Display offer.
                local_ask: Bits<18>,
                /// The best Book price that it could trade with.
                book: Bits<18>,
                /// The size there.
                size: Bits<20>,
                /// Zero.
                spare: Bits<44>,
                /// As in a [`QuoteSlot`].
                from_feed: Bit,
                /// Set by the card on a command of its order port. The ring's value is ignored.
                from_wire: Bit,
            }
            /// [`Op::Top`].
            struct TopSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// What to do.
                op: Op,
                /// The series is trading. Clear, this withdraws the copy.
                open: Bit,
                /// An away quote could change its book.
                managed: Bit,
                /// Zero.
                spare: Bit,
                /// The series' row.
                series: Bits<16>,
                /// The series' grid.
                grid: Grid,
                /// The series' multiplier.
                multiplier: Bits<16>,
                /// The best Display bid.
                display_bid: Bits<18>,
                /// The best Display offer.
                display_ask: Bits<18>,
                /// The best Book bid.
                book_bid: Bits<18>,
                /// The best Book offer.
                book_ask: Bits<18>,
                /// The size at `book_bid`.
                bid_size: Bits<20>,
                /// The size at `book_ask`.
                ask_size: Bits<20>,
                /// How many notes the host had applied.
                notes: Bits<48>,
                /// For the session port: the series' product id, whose low bits place the copy.
                product: Bits<32>,
                /// Zero.
                spare_1: Bits<14>,
            }
            /// [`Op::Session`].
            struct SessionSlot {
                /// Comes back in the completion.
                tag: Bits<10>,
                /// What to do.
                op: Op,
                /// The port takes bytes. Clear, it forgets those that it has not read.
                connected: Bit,
                /// The card may judge orders, provided that `notes` is all that it has begun.
                open: Bit,
                /// Product ids run from 1 to this, and name the rows from 0.
                products: Bits<17>,
                /// The member's MPID.
                mpid: Bits<32>,
                /// No client order id above this has been used.
                highest_id: Bits<32>,
                /// The member's row, which must have no rate limit, or 0.
                member: Bits<9>,
                /// Zero.
                spare: Bits<57>,
                /// How many notes the host has applied.
                notes: Bits<48>,
                /// Zero.
                spare_1: Bits<46>,
            }
            /// A completion that copies the wire's bytes to the host.
            struct BytesSlot {
                /// Zero.
                tag: Bits<10>,
                /// [`Op::Read`], where a note has [`Op::Order`].
                op: Op,
                /// Zero.
                spare: Bits<7>,
                /// How many bytes of `beat_0` count.
                count_0: Bits<4>,
                /// How many bytes of `beat_1` count.
                count_1: Bits<4>,
                /// How many bytes of `beat_2` count.
                count_2: Bits<4>,
                /// The first beat, with its earliest byte lowest.
                beat_0: Bits<64>,
                /// The second beat, with its earliest byte lowest.
                beat_1: Bits<64>,
                /// The third beat, with its earliest byte lowest.
                beat_2: Bits<64>,
                /// Zero.
                spare_1: Bits<30>,
                /// Set.
                from_wire: Bit,
                /// As in every completion.
                phase: Bit,
            }
            /// The answer to any command.
            struct CompletionSlot {
                /// The command's.
                tag: Bits<10>,
                /// The command's.
                op: Op,
                /// For an order, unless one of the next five bits refuses it. The first one counts.
                decision: Decision,
                /// The member's kill switch is on.
                kill_switch: Bit,
                /// Over the member's rate.
                over_rate: Bit,
                /// Over the member's size.
                over_size: Bit,
                /// Over the member's value.
                over_value: Bit,
                /// Too far through the NBBO.
                too_far: Bit,
                /// The worst price at which a passed order may trade.
                bound: Bits<18>,
                /// Its protection limit: 0 or all ones for none.
                protection: Bits<18>,
                /// Zero.
                spare: Bits<7>,
                /// The best away bid.
                bid: Bits<18>,
                /// The best away offer.
                ask: Bits<18>,
                /// In a note: it is for a unit of a bulk message, and not for a whole packet.
                unit: Bit,
                /// In a note: a valid order met a current copy of the top, so the verdict counts.
                current: Bit,
                /// In a note: the card has sent the kill.
                answered: Bit,
                /// For [`Op::Session`]: the session is open.
                open: Bit,
                /// Zero.
                spare_1: Bits<24>,
                /// For [`Op::Session`]: the notes since power-up.
                notes: Bits<48>,
                /// Zero.
                spare_2: Bits<16>,
                /// Zero.
                spare_3: Bits<60>,
                /// With `from_feed`: the quote changed the ABBO.
                changed: Bit,
                /// No command asked for it: it is a [`RecordSlot`], a [`FrameSlot`] or a
                /// [`PayloadSlot`] of the quote port.
                from_feed: Bit,
                /// No command asked for it: it is a [`BytesSlot`], or a note on a unit or packet
                /// from the wire. A note's tag is the low bits of its number.
                from_wire: Bit,
                /// Set on the first lap of the ring, clear on the second, and so on.
                phase: Bit,
            }
        }
    };
}
