// SPDX-License-Identifier: GPL-3.0-or-later
// The folded sorter: one row of sorters, whose outputs come back to its inputs until KEEP are left.
// `best` is valid with `done`, during the last pass.
module sdpolar_folded_sorter #(
    parameter int WIDTH = 64,
    parameter int KEEP = 4,
    parameter int FAN_IN = 8,
    parameter int KEY = 21,
    parameter bit RANK = 0,
    parameter int TAG = 6,
    parameter int RUN = 1
) (
    input  logic                 clk,
    input  logic                 reset,
    input  logic                 feed,
    input  logic [WIDTH*KEY-1:0] keys,
    output logic                 done,
    output logic [ KEEP*KEY-1:0] best
);
  function automatic int kept_of(input int width);
    kept_of = width / FAN_IN * KEEP + (width % FAN_IN < KEEP ? width % FAN_IN : KEEP);
  endfunction

  function automatic int passes_for(input int width);
    int left;
    passes_for = 1;
    for (left = kept_of(width); left > KEEP; left = kept_of(left)) passes_for = passes_for + 1;
  endfunction

  localparam int KEPT = kept_of(WIDTH);
  localparam int PASSES = passes_for(WIDTH);

  logic [WIDTH*KEY-1:0] held;
  logic [PASSES-1:0] pass;
  wire [KEPT*KEY-1:0] kept;

  sdpolar_sorter_row #(
      .WIDTH(WIDTH), .KEPT(KEPT), .KEEP(KEEP), .FAN_IN(FAN_IN), .KEY(KEY), .RANK(RANK), .TAG(TAG), .RUN(RUN)
  ) row (
      .keys(held), .kept
  );

  // A place that nothing comes back to is emptied, and its tag, which is a constant, stays.
  localparam logic [KEY-1:0] TAGS = (1 << TAG) - 1;
  wire [WIDTH*KEY-1:0] emptied = keys & {WIDTH{TAGS}};
  wire unused = ^emptied;

  always_ff @(posedge clk) begin
    held <= feed || PASSES == 1 ? keys : {emptied[WIDTH*KEY-1:KEPT*KEY], kept};
    pass <= reset ? 0 : pass << 1 | PASSES'(feed);
  end

  assign done = pass[PASSES-1];
  assign best = kept[KEEP*KEY-1:0];
endmodule
