// SPDX-License-Identifier: GPL-3.0-or-later
// One pass through a row of sorters of up to FAN_IN inputs, each of which keeps KEEP.
// The first KEPT of their outputs go on. Inputs that are left over are tied to 0.
module sdpolar_sorter_row #(
    parameter int WIDTH = 16,
    parameter int KEPT = 8,
    parameter int KEEP = 4,
    parameter int FAN_IN = 8,
    parameter int KEY = 25,
    parameter bit RANK = 0,
    parameter int TAG = 10,
    parameter int RUN = 1
) (
    input  logic [WIDTH*KEY-1:0] keys,
    output logic [ KEPT*KEY-1:0] kept
);
  localparam int INPUTS = WIDTH < FAN_IN ? 1 << $clog2(WIDTH) : FAN_IN;
  localparam int SORTERS = (WIDTH + INPUTS - 1) / INPUTS;

  wire [SORTERS*INPUTS*KEY-1:0] padded = (SORTERS * INPUTS * KEY)'(keys);
  wire [SORTERS*KEEP*KEY-1:0] best;
  wire unused = ^best;

  for (genvar i = 0; i < SORTERS; i++) begin : unit
    if (RANK) begin : rank
      sdpolar_rank_sorter #(
          .INPUTS(INPUTS), .OUTPUTS(KEEP), .KEY(KEY), .TAG(TAG), .RUN(INPUTS % RUN == 0 ? RUN : 1)
      ) sorter (
          .keys(padded[i*INPUTS*KEY+:INPUTS*KEY]), .best(best[i*KEEP*KEY+:KEEP*KEY])
      );
    end else begin : bitonic
      sdpolar_bitonic_sorter #(.INPUTS(INPUTS), .OUTPUTS(KEEP), .KEY(KEY)) sorter (
          .keys(padded[i*INPUTS*KEY+:INPUTS*KEY]), .best(best[i*KEEP*KEY+:KEEP*KEY])
      );
    end
  end

  assign kept = best[KEPT*KEY-1:0];
endmodule
