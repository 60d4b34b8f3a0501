// SPDX-License-Identifier: GPL-3.0-or-later
// A multiplexer. WAYS is a power of two, and the index counts modulo WAYS.
module sdpolar_select #(
    parameter int WAYS  = 2,
    parameter int WIDTH = 1
) (
    input  logic [WAYS*WIDTH-1:0] ways,
    input  logic [          31:0] index,
    output logic [     WIDTH-1:0] chosen
);
  wire unused = ^index;

  if (WAYS == 1) begin : one
    assign chosen = ways;
  end else if (WIDTH == 1) begin : bits
    assign chosen = ways[index[$clog2(WAYS)-1:0]];
  end else begin : many
    wire [WIDTH-1:0] way[WAYS];
    for (genvar i = 0; i < WAYS; i++) begin : split
      assign way[i] = ways[i*WIDTH+:WIDTH];
    end
    assign chosen = way[index[$clog2(WAYS)-1:0]];
  end
endmodule
