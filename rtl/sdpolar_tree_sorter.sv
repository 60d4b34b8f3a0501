// SPDX-License-Identifier: GPL-3.0-or-later
// The pipelined tree: layers of sorters, then one that merges each batch with the best of those before it.
// A symbol's batches come in successive cycles. `best` is valid with `done`.
module sdpolar_tree_sorter #(
    parameter int WIDTH = 256,
    parameter int KEEP = 4,
    parameter int FAN_IN = 8,
    parameter int KEY = 25,
    parameter bit RANK = 0,
    parameter int TAG = 10,
    parameter int MERGE_TAG = 8  // batches that hold several paths must be merged by path too
) (
    input  logic                 clk,
    input  logic                 reset,
    input  logic                 feed,
    input  logic                 last,
    input  logic [WIDTH*KEY-1:0] keys,
    output logic                 done,
    output logic [ KEEP*KEY-1:0] best
);
  function automatic int width_at(input int depth);
    width_at = WIDTH;
    for (int i = 0; i < depth; i++)
      width_at = width_at / FAN_IN * KEEP + (width_at % FAN_IN < KEEP ? width_at % FAN_IN : KEEP);
  endfunction

  function automatic int layers_until(input int width);
    int depth;
    layers_until = 0;
    for (depth = 0; width_at(depth) > width; depth++) layers_until = depth + 1;
  endfunction

  localparam int LAYERS = layers_until(FAN_IN - KEEP);

  for (genvar i = 0; i <= LAYERS; i++) begin : layer
    localparam int HERE = width_at(i);
    logic [HERE*KEY-1:0] held;
    if (i == 0) begin : first
      always_ff @(posedge clk) held <= keys;
    end else begin : later
      wire [HERE*KEY-1:0] kept;
      sdpolar_sorter_row #(
          .WIDTH(width_at(i - 1)), .KEPT(HERE), .KEEP(KEEP), .FAN_IN(FAN_IN), .KEY(KEY), .RANK(RANK), .TAG(TAG),
          .RUN(i > 1 ? KEEP : 1)
      ) row (
          .keys(layer[i-1].held), .kept
      );
      always_ff @(posedge clk) held <= kept;
    end
  end

  logic [LAYERS:0] more, ending;
  logic [KEEP*KEY-1:0] so_far;

  sdpolar_sorter_row #(
      .WIDTH(width_at(LAYERS) + KEEP), .KEPT(KEEP), .KEEP(KEEP), .FAN_IN(FAN_IN), .KEY(KEY), .RANK(RANK),
      .TAG(MERGE_TAG), .RUN(LAYERS > 0 ? KEEP : 1)
  ) accumulator (
      .keys({layer[LAYERS].held, so_far}), .kept(best)
  );

  always_ff @(posedge clk) begin
    more   <= reset ? 0 : (LAYERS + 1)'({more, feed && !last});
    ending <= reset ? 0 : (LAYERS + 1)'({ending, feed && last});
    so_far <= more[LAYERS] ? best : 0;
  end

  assign done = ending[LAYERS];
endmodule
