// SPDX-License-Identifier: GPL-3.0-or-later
// Message screening (MSNG): a candidate that cannot be becomes 0.
// The others get a one on top, which keeps a real message of 0 ahead of them.
module sdpolar_msng #(
    parameter int L = 4,
    parameter int BATCH = 64,
    parameter int BITS = 14
) (
    input  logic [    L*BATCH*BITS-1:0] messages,
    input  logic [           BATCH-1:0] mask,
    input  logic [               L-1:0] alive,
    output logic [L*BATCH*(BITS+1)-1:0] screened
);
  always_comb
    for (int i = 0; i < L * BATCH; i++)
      screened[i*(BITS+1)+:BITS+1] = alive[i/BATCH] && !mask[i%BATCH] ? {1'b1, messages[i*BITS+:BITS]} : 0;
endmodule
