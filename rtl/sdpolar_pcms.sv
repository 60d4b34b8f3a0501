// SPDX-License-Identifier: GPL-3.0-or-later
// Pre-computation memory saving (PCMS): four levels become two entries {f, g if 1, g if 0} of S_1.
// Without PCMS they become four channel nodes.
module sdpolar_pcms #(
    parameter int Q = 4,
    parameter bit PCMS = 1,
    parameter bit LLR = 0,
    parameter int LOAD_BITS = 60
) (
    input  logic [  4*(Q+1)-1:0] levels,
    output logic [LOAD_BITS-1:0] entries
);
  localparam int NODE = LLR ? Q + 1 : 2 * Q;

  wire [4*NODE-1:0] channel;

  if (LLR) begin : ratios
    assign channel = levels;
  end else begin : pairs
    for (genvar i = 0; i < 4; i++) begin : node
      wire [Q-1:0] size = levels[i*(Q+1)+1+:Q];
      assign channel[i*NODE+:NODE] = levels[i*(Q+1)] ? {{Q{1'b1}}, ~size} : {~size, {Q{1'b1}}};
    end
  end

  if (!PCMS) begin : plain
    assign entries = channel;
  end else begin : precomputed
    for (genvar i = 0; i < 2; i++) begin : entry
      wire [NODE-1:0] upper = channel[2*i*NODE+:NODE];
      wire [NODE-1:0] lower = channel[(2*i+1)*NODE+:NODE];
      wire [3*(LLR ? Q + 2 : 2 * Q + 2)-1:0] made;

      if (LLR) begin : ratios
        for (genvar j = 0; j < 3; j++) begin : kind
          localparam logic [1:0] KIND = j;
          sdpolar_pu_llr #(.BITS(Q + 2)) pu (
              .upper({1'b0, upper}), .lower({1'b0, lower}), .g(!KIND[1]), .partial_sum(KIND[0]),
              .node(made[j*(Q+2)+:Q+2])
          );
        end
        wire unused = made[3*(Q+2)-1];  // f is no larger than a level
      end else begin : pairs
        sdpolar_pu #(.SUM_BITS(Q + 1), .NODE_BITS(Q + 1)) pu (
            .upper, .lower, .g(1'b0), .partial_sum(1'b0),
            .sums(made[0+:4*(Q+1)]), .node(made[4*(Q+1)+:2*(Q+1)])
        );
      end
      assign entries[i*LOAD_BITS/2+:LOAD_BITS/2] = made[LOAD_BITS/2-1:0];
    end
  end
endmodule
