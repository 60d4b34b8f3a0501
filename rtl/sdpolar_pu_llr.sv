// SPDX-License-Identifier: GPL-3.0-or-later
// A processing unit for LLRs {size, sign}: min-sum f, and g with saturation.
// All that it could need of the two sizes is made at once, so the partial sum may come late.
module sdpolar_pu_llr #(
    parameter int BITS = 6
) (
    input  logic [BITS-1:0] upper,
    input  logic [BITS-1:0] lower,
    input  logic            g,
    input  logic            partial_sum,
    output logic [BITS-1:0] node
);
  wire [BITS-2:0] a = upper[BITS-1:1];
  wire [BITS-2:0] b = lower[BITS-1:1];
  wire [BITS-1:0] total = {1'b0, a} + {1'b0, b};
  wire [BITS-2:0] saturated = total[BITS-2:0] | {(BITS - 1) {total[BITS-1]}};
  wire upper_wins = a > b;
  wire upper_sign = upper[0] ^ partial_sum;
  wire adds = g && upper_sign == lower[0];
  wire [BITS-2:0] if_upper = g ? a - b : b;
  wire [BITS-2:0] if_lower = g ? b - a : a;

  assign node[BITS-1:1] = adds ? saturated : upper_wins ? if_upper : if_lower;
  assign node[0] = !g ? upper[0] ^ lower[0] : upper_wins ? upper_sign : lower[0];
endmodule
