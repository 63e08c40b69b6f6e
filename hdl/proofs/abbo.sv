// The ABBO is the best of the unmasked venues: the one in a completion, and the one that a verdict
// is worked out from, whether that was stored or forwarded.
//
// The solver picks the series. Block RAM has no reset, so the claim starts once a command has
// replaced all of that series' quotes, as the host's first one does.

module proof (input clock, clear, admit, input [255:0] offered);
    `include "pipeline.svh"

    localparam N = `VENUES;
    (* anyconst *) reg [1:0] watched;
    (* anyconst *) reg [4:0] rival;
    always @* assume (rival < N);

    // Each venue's bid and inverted offer, so that on both sides higher is better and 0 is none.
    // The `_now` values include the command in stage 0.
    reg [36*N-1:0] quotes, quotes_now;
    reg [N-1:0] mask = 0;
    reg known = 0, entered = 0;
    wire [255:0] entering = aged[1];
    wire [N-1:0] venues = entering[`QUOTE_VENUES];
    wire [1:0] series = entering[`QUOTE_SERIES];
    wire quoting = entered && series == watched
        && (entering[`QUOTE_OP] == `OP_QUOTE || entering[`QUOTE_OP] == `OP_CLEAR);
    wire known_now = known || quoting && &venues;
    always @*
        for (integer venue = 0; venue < N; venue++)
            quotes_now[36*venue+:36] = quoting && venues[venue]
                ? {~entering[`QUOTE_ASK], entering[`QUOTE_BID]} : quotes[36*venue+:36];
    always @(posedge clock) begin
        {entered, known, quotes} <= {admit && !clear, known_now && !clear, quotes_now};
        if (clear) mask <= 0;
        else if (entered && entering[`QUOTE_OP] == `OP_SELF_HELP) mask <= venues;
    end

    // On each side: no worse than the venue that the solver picks, and some venue's price.
    function automatic is_best(input [35:0] best, input [N-1:0] masked, input [36*N-1:0] all);
        reg [17:0] price;
        reg is_quoted;
        is_best = 1;
        for (integer side = 0; side < 36; side += 18) begin
            is_quoted = best[side+:18] == 0;
            for (integer venue = 0; venue < N; venue++) begin
                price = masked[venue] ? 0 : all[36*venue+side+:18];
                if (price == best[side+:18]) is_quoted = 1;
                if (venue == rival && price > best[side+:18]) is_best = 0;
            end
            if (!is_quoted) is_best = 0;
        end
    endfunction

    // The market as each command left it, by that command's age.
    (* mem2reg *) reg [37*N:0] markets[2:LATE];
    always @(posedge clock) begin
        markets[2] <= {known_now, mask, quotes_now};
        for (integer age = 3; age <= LATE; age++) markets[age] <= markets[age-1];
    end
    wire was_known;
    wire [N-1:0] was_masked;
    wire [36*N-1:0] was_quoted;
    assign {was_known, was_masked, was_quoted} = late ? markets[LATE] : markets[DIRECT];

    wire [1:0] answered = command[`QUOTE_SERIES];
    wire [35:0] reported = {~completion[`COMPLETION_ASK], completion[`COMPLETION_BID]};
    wire [35:0] judged = {~judged_ask, judged_bid};
    always @* if (valid && was_known && answered == watched) begin
        if (op == `OP_QUOTE || op == `OP_READ) assert (is_best(reported, was_masked, was_quoted));
        if (op == `OP_ORDER) assert (is_best(judged, was_masked, was_quoted));

        cover (op == `OP_ORDER && late && judged_bid != 0);
        cover (op == `OP_ORDER && !late && judged_bid != 0);
        cover (op == `OP_READ && was_quoted[17:0] > reported[17:0] && reported[17:0] != 0);
    end

    // The RAMs hold the quotes.
    wire [N-1:0] card_mask = dut.away.mask_q;
    `LEMMA(card_mask == mask)
    wire [143:0] column_VENUE = dut.away.columns_VENUE.ram.rows;
    `LEMMA(!known || column_VENUE[36*watched+:36] == quotes[36*VENUE+:36])

    // The stored ABBO is right, unless a newer one is on its way or the sweep has yet to start one.
    wire sweeping = dut.entry.sweeping_q;
    wire [1:0] next_row = dut.entry.next_row_q;
    wire swept = dut.entry_sweep;
    wire [1:0] row = dut.away.row;
    wire [5:0] coming;
    wire [1:0] row_STAGE = dut.away.rows_STAGE_q;
    wire storing_STAGE = dut.away.storing_STAGE_q;
    assign coming[STAGE] = storing_STAGE && row_STAGE == watched;
    wire is_due = coming != 0 || sweeping && next_row <= watched || swept && row == watched;
    wire [143:0] store = dut.away.store.rows;
    `LEMMA(!known || is_due || is_best(store[36*watched+:36], mask, quotes))
endmodule
