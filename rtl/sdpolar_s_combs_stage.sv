// SPDX-License-Identifier: GPL-3.0-or-later
// One S-COMBS stage. By equation (9), message u of a node adds message u_odd ^ u_even of its upper node and
// message u_even of its lower one. Four messages in a row are thus a PU's four sums of two pairs: a quad.
// The first SHARED quads go to the PUs, and the others have adders here.
module sdpolar_s_combs_stage #(
    parameter int L = 4,
    parameter int STAGE = 1,
    parameter int TAKEN = 16,  // messages of a path in the stage before
    parameter int EACH = 16,  // messages made for a path in a step
    parameter int IN = 11,
    parameter int OUT = 12,  // sums saturate if this is IN
    parameter int P = 64,
    parameter bit SHARES = 1,
    parameter int SUM_BITS = 14
) (
    input  logic [                31:0] step,
    input  logic [      L*TAKEN*IN-1:0] source,
    output logic [P*4*(SUM_BITS-1)-1:0] operands,
    input  logic [    P*4*SUM_BITS-1:0] sums,
    output logic [      L*EACH*OUT-1:0] made
);
  localparam int QUADS = EACH < 4 ? 1 : EACH / 4;
  localparam int SHARED = !SHARES ? 0 : L * QUADS < P ? L * QUADS : P;
  localparam int HALF = (1 << (STAGE - 1)) - 1;  // bits that name a pair within a node
  localparam int PU_IN = SUM_BITS - 1;
  localparam int INDEX = $clog2(TAKEN / 2);

  function automatic logic [INDEX-1:0] pair_of(input logic [31:0] quad, input logic lower);
    pair_of = INDEX'(((quad >> 2 * HALF) * 2 | 32'(lower)) << HALF);
    for (int b = 0; b < HALF; b++) pair_of[b] = quad[2*b] ^ (quad[2*b+1] && !lower);
  endfunction

  wire unused = ^sums;

  for (genvar l = 0; l < L; l++) begin : path
    wire [2*IN-1:0] pairs[TAKEN/2];
    wire [QUADS*4*OUT-1:0] quads;

    for (genvar i = 0; i < TAKEN / 2; i++) begin : split
      assign pairs[i] = source[(l*TAKEN+2*i)*IN+:2*IN];
    end

    for (genvar i = 0; i < QUADS; i++) begin : quad
      localparam int PU = l * QUADS + i;
      wire [4*IN-1:0] words = {pairs[pair_of(step*EACH/4|i, 1'b1)], pairs[pair_of(step*EACH/4|i, 1'b0)]};

      for (genvar u = 0; u < 4; u++) begin : word
        if (PU < SHARED) begin : shared
          assign operands[(4*PU+u)*PU_IN+:PU_IN] = PU_IN'(words[u*IN+:IN]);
          assign quads[(4*i+u)*OUT+:OUT] = sums[(4*PU+u)*SUM_BITS+:OUT];
        end else begin : extra
          wire [IN:0] sum = {1'b0, words[(u/2^u%2)*IN+:IN]} + {1'b0, words[(2+u%2)*IN+:IN]};
          assign quads[(4*i+u)*OUT+:OUT] = sum[OUT-1:0] | {OUT{OUT == IN && sum[IN]}};
        end
      end
    end

    sdpolar_select #(.WAYS(QUADS * 4 / EACH), .WIDTH(EACH * OUT)) part (
        .ways(quads), .index(step), .chosen(made[l*EACH*OUT+:EACH*OUT])
    );
  end

  if (SHARED < P) begin : idle
    assign operands[P*4*PU_IN-1:SHARED*4*PU_IN] = 0;
  end
endmodule
