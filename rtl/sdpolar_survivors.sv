// SPDX-License-Identifier: GPL-3.0-or-later
// Hands a symbol's survivors on: at once to the PSUs, which the next cycle needs, and a cycle later to the
// output list and the CRC. At a frozen symbol every path keeps its place, and takes zeros.
module sdpolar_survivors #(
    parameter int L = 4,
    parameter int M = 8
) (
    input  logic                   clk,
    input  logic                   reset,
    input  logic                   start,
    input  logic                   commit,
    input  logic                   frz_flag,
    input  logic [          M-1:0] frozen_bits,
    input  logic [          L-1:0] lpn_alive,
    input  logic [L*$clog2(L)-1:0] lpn_parents,
    input  logic [        L*M-1:0] lpn_symbols,
    output logic [L*$clog2(L)-1:0] psu_parents,
    output logic [        M*L-1:0] psu_bits,     // bit j L + l is bit j of path l's codeword, u B_M F^m
    output logic                   decided,
    output logic                   bypassed,
    output logic [          M-1:0] skipped,
    output logic [          L-1:0] alive,
    output logic [L*$clog2(L)-1:0] parents,
    output logic [        L*M-1:0] symbols
);
  localparam int PATH = $clog2(L);

  function automatic logic [M-1:0] terms(input int j);
    int position;
    position = 0;
    for (int b = 0; b < $clog2(M); b++) position = position << 1 | j >> b & 1;
    for (int k = 0; k < M; k++) terms[M-1-k] = (position & ~k) == 0;
  endfunction

  for (genvar l = 0; l < L; l++) begin : path
    assign psu_parents[l*PATH+:PATH] = frz_flag ? l : lpn_parents[l*PATH+:PATH];
    for (genvar j = 0; j < M; j++) begin : mpu
      localparam logic [M-1:0] TERMS = terms(j);
      assign psu_bits[j*L+l] = !frz_flag && ^(lpn_symbols[l*M+:M] & TERMS);
    end
  end

  always_ff @(posedge clk) begin
    decided <= commit && !reset;
    {bypassed, skipped, parents, symbols} <= {frz_flag, frozen_bits, lpn_parents, lpn_symbols};
    if (start) alive <= 1;
    else if (commit && !frz_flag) alive <= lpn_alive;
  end
endmodule
