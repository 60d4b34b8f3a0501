// SPDX-License-Identifier: GPL-3.0-or-later
// The CRC checker (CRCC): a register for each path divides its unfrozen bits by the polynomial.
// The highest power is in bit 0. A path passes if it leaves RESIDUE, which stands for the CRC's start value
// and final XOR.
module sdpolar_crcc #(
    parameter int L = 4,
    parameter int M = 8,
    parameter int WIDTH = 32,
    parameter logic [31:0] POLYNOMIAL = 32'h82F63B78,
    parameter logic [31:0] RESIDUE = 0
) (
    input  logic                   clk,
    input  logic                   start,
    input  logic                   append,
    input  logic [          M-1:0] skipped,
    input  logic [L*$clog2(L)-1:0] parents,
    input  logic [        L*M-1:0] symbols,
    output logic [          L-1:0] passes
);
  logic [L*WIDTH-1:0] remainders;

  for (genvar l = 0; l < L; l++) begin : path
    wire  [WIDTH-1:0] inherited;
    logic [WIDTH-1:0] next;

    sdpolar_select #(.WAYS(L), .WIDTH(WIDTH)) copy (
        .ways(remainders), .index(32'(parents[l*$clog2(L)+:$clog2(L)])), .chosen(inherited)
    );

    always_comb begin
      next = inherited;
      for (int i = M - 1; i >= 0; i--)
        if (!skipped[i]) next = WIDTH'({symbols[l*M+i], next} >> 1) ^ (next[0] ? POLYNOMIAL[WIDTH-1:0] : 0);
    end

    always_ff @(posedge clk)
      if (start) remainders[l*WIDTH+:WIDTH] <= 0;
      else if (append) remainders[l*WIDTH+:WIDTH] <= next;

    assign passes[l] = remainders[l*WIDTH+:WIDTH] == RESIDUE[WIDTH-1:0];
  end
endmodule
