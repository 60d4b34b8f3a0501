// SPDX-License-Identifier: GPL-3.0-or-later
// The list pruning network (LPN). The survivors, best first, are valid with `pruned`.
// A key is a screened message above the complements of its path and its symbol, so a tie goes to the lower
// path, then the lower symbol. With two stages each path has a lane of its own, which keeps KEEP.
module sdpolar_lpn #(
    parameter int L = 4,
    parameter int M = 8,
    parameter int KEEP = 4,
    parameter int BATCH = 64,
    parameter int BITS = 14,
    parameter int STEP_BITS = 7,
    parameter bit RANK = 0
) (
    input  logic                        clk,
    input  logic                        reset,
    input  logic                        feed,
    input  logic                        last,
    input  logic [       STEP_BITS-1:0] step,
    input  logic [L*BATCH*(BITS+1)-1:0] screened,
    output logic                        pruned,
    output logic [               L-1:0] alive,
    output logic [     L*$clog2(L)-1:0] parents,
    output logic [             L*M-1:0] symbols,
    output logic [          L*BITS-1:0] messages
);
  localparam int PATH = $clog2(L);
  localparam int TAG = PATH + M;
  localparam int KEY = 1 + BITS + TAG;
  localparam bit TWO_STAGE = KEEP < L && KEEP < 1 << M;
  localparam int LANES = TWO_STAGE ? L : 1;
  localparam int KEPT = TWO_STAGE ? KEEP : L;
  localparam int WIDTH = L * BATCH / LANES;

  logic [L*BATCH*KEY-1:0] keys;
  wire [LANES*KEPT*KEY-1:0] kept;
  wire [LANES-1:0] done;
  wire [L*KEY-1:0] best;
  wire unused = ^{last, done};

  // The cast stands alone, since Yosys 0.23 gives a narrowing one the wrong width under an operator.
  logic [TAG-1:0] tag;
  always_comb
    for (int i = 0; i < L * BATCH; i++) begin
      tag = TAG'(i / BATCH << M | (32'(step) * BATCH | i % BATCH) % (1 << M));
      keys[i*KEY+:KEY] = {screened[i*(BITS+1)+:BITS+1], ~tag};
    end

  for (genvar i = 0; i < LANES; i++) begin : lane
    if (BATCH < 1 << M) begin : overlapping
      sdpolar_tree_sorter #(
          .WIDTH(WIDTH), .KEEP(KEPT), .FAN_IN(2 * L), .KEY(KEY), .RANK(RANK), .TAG(TAG),
          .MERGE_TAG(TWO_STAGE ? TAG : M)
      ) sorter (
          .clk, .reset, .feed, .last, .keys(keys[i*WIDTH*KEY+:WIDTH*KEY]), .done(done[i]),
          .best(kept[i*KEPT*KEY+:KEPT*KEY])
      );
    end else begin : serial
      sdpolar_folded_sorter #(.WIDTH(WIDTH), .KEEP(KEPT), .FAN_IN(2 * L), .KEY(KEY), .RANK(RANK), .TAG(TAG)) sorter (
          .clk, .reset, .feed, .keys(keys[i*WIDTH*KEY+:WIDTH*KEY]), .done(done[i]),
          .best(kept[i*KEPT*KEY+:KEPT*KEY])
      );
    end
  end

  if (LANES * KEPT > L) begin : second_stage
    sdpolar_folded_sorter #(
        .WIDTH(L * KEPT), .KEEP(L), .FAN_IN(2 * L), .KEY(KEY), .RANK(RANK), .TAG(TAG), .RUN(L % KEPT == 0 ? KEPT : 1)
    ) sorter (
        .clk, .reset, .feed(done[0]), .keys(kept), .done(pruned), .best
    );
  end else begin : one_stage
    assign {pruned, best} = {done[0], kept};
  end

  for (genvar l = 0; l < L; l++) begin : survivor
    assign {alive[l], messages[l*BITS+:BITS]} = best[l*KEY+TAG+:1+BITS];
    assign {parents[l*PATH+:PATH], symbols[l*M+:M]} = ~best[l*KEY+:TAG];
  end
endmodule
