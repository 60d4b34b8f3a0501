// SPDX-License-Identifier: GPL-3.0-or-later
// A processing unit (PU) for LL pairs {LL(1), LL(0)}: four adders and two comparators.
// B-TRANS takes `node`, by equation (4) or (5). S-COMBS takes the four sums, by equation (9).
module sdpolar_pu #(
    parameter int SUM_BITS  = 14,
    parameter int NODE_BITS = 11
) (
    input  logic [2*(SUM_BITS-1)-1:0] upper,
    input  logic [2*(SUM_BITS-1)-1:0] lower,
    input  logic                      g,
    input  logic                      partial_sum,
    output logic [    4*SUM_BITS-1:0] sums,         // sum 2 u1 + u2 is upper[u1 ^ u2] + lower[u2]
    output logic [   2*NODE_BITS-1:0] node
);
  localparam int IN = SUM_BITS - 1;

  for (genvar u = 0; u < 4; u++) begin : adder
    assign sums[u*SUM_BITS+:SUM_BITS] = {1'b0, upper[(u/2^u%2)*IN+:IN]} + {1'b0, lower[u%2*IN+:IN]};
  end

  for (genvar u = 0; u < 2; u++) begin : message
    wire [NODE_BITS-1:0] a = sums[2*u*SUM_BITS+:NODE_BITS];
    wire [NODE_BITS-1:0] b = sums[(2*u+1)*SUM_BITS+:NODE_BITS];
    wire [NODE_BITS-1:0] known = partial_sum ? sums[(2+u)*SUM_BITS+:NODE_BITS] : sums[u*SUM_BITS+:NODE_BITS];
    assign node[u*NODE_BITS+:NODE_BITS] = g ? known : a > b ? a : b;
  end
endmodule
