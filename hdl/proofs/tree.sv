// The comparison tree gives the highest of any 20 ranks, 4 cycles later: whatever level the solver
// picks, the result reaches it exactly when one of the ranks does.

module proof (input clock, input [18*`VENUES-1:0] ranks);
    wire [17:0] best;
    tickgate_pipeline_away_bids dut (
        .ranks_VENUE(ranks[18*VENUE+:18]),
        .clock(clock), .best(best)
    );

    (* anyconst *) reg [17:0] level;
    wire [19:0] reach_0;
    assign reach_0[VENUE] = ranks[18*VENUE+:18] >= level;
    reg [19:0] reach_1, reach_2, reach_3, reach_4;
    reg [4:1] filled = 0;
    always @(posedge clock) begin
        {reach_4, reach_3, reach_2, reach_1} <= {reach_3, reach_2, reach_1, reach_0};
        filled <= {filled[3:1], 1'b1};
    end

    always @* if (filled[4]) begin
        assert ((best >= level) == |reach_4);

        cover (reach_4 == 1);
        cover (reach_4 == 1 << 19);
    end

    // The same holds of each register on the way.
    `LEMMA(filled == 0 || filled == 1 || filled == 3 || filled == 7 || filled == 15)
    wire [17:0] ten_PAIR = dut.tens_PAIR_q;
    `LEMMA(!filled[1] || (ten_PAIR >= level) == |reach_1[2*PAIR+:2])
    wire [17:0] five_QUAD = dut.fives_QUAD_q;
    `LEMMA(!filled[2] || (five_QUAD >= level) == |reach_2[4*QUAD+:4])
    wire [17:0] left = dut.left_q;
    wire [17:0] middle = dut.middle_q;
    wire [17:0] right = dut.right_q;
    `LEMMA(!filled[3] || {right >= level, middle >= level, left >= level} == {|reach_3[19:16], |reach_3[15:8], |reach_3[7:0]})
endmodule
