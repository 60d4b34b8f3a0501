// SPDX-License-Identifier: GPL-3.0-or-later
// The mask-bit generator (MBG): which of this step's symbol values have a one in a frozen bit.
module sdpolar_mbg #(
    parameter int N = 64,
    parameter int M = 8,
    parameter int BATCH = 64,
    parameter int STEP_BITS = 7,
    parameter logic [N-1:0] FROZEN = 0
) (
    input  logic                   clk,
    input  logic                   reset,
    input  logic                   commit,
    input  logic [$clog2(N/M)-1:0] symbol,
    input  logic [  STEP_BITS-1:0] step,
    output logic [          M-1:0] frozen_bits,  // the paper's b_j, with the first bit on top
    output logic                   frz_flag,
    output logic [      BATCH-1:0] mask
);
  wire [N-1:0] from_second = {FROZEN[N-M-1:0], FROZEN[N-1-:M]};
  wire [M-1:0] coming = reset ? FROZEN[N-1-:M] : from_second[{~symbol, {$clog2(M) {1'b0}}}+:M];

  always_ff @(posedge clk) if (reset || commit) {frozen_bits, frz_flag} <= {coming, &coming};

  always_comb for (int i = 0; i < BATCH; i++) mask[i] = |(M'(32'(step) * BATCH | i) & frozen_bits);
endmodule
