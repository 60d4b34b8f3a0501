// SPDX-License-Identifier: GPL-3.0-or-later
// One of the M MPUs: L-MEM, a PSU and P/M PUs. To B-TRANS it is a bit-decision decoder of length N/M.
// With LL messages its adders also serve S-COMBS.
module sdpolar_mpu #(
    parameter int STAGES = 7,
    parameter int UNITS = 8,
    parameter int L = 4,
    parameter int Q = 4,
    parameter bit PCMS = 1,
    parameter bit LLR = 0,
    parameter int LOAD_BITS = 60,
    parameter int STEP_BITS = 7,
    parameter int WORDS = 2,
    parameter int BUS = 11,
    parameter int SUM_BITS = 14
) (
    input  logic                            clk,
    input  logic                            load,
    input  logic [              STAGES-3:0] load_beat,
    input  logic [           LOAD_BITS-1:0] load_entries,
    input  logic [              STAGES-1:0] symbol,
    input  logic [                STAGES:1] stage,
    input  logic [           STEP_BITS-1:0] step,
    input  logic                            g,
    input  logic [  STAGES*L*$clog2(L)-1:0] rows,
    input  logic                            commit,
    input  logic [         L*$clog2(L)-1:0] parents,
    input  logic [                   L-1:0] bits,           // this MPU's bit of each survivor's codeword
    output logic [         L*WORDS*BUS-1:0] leaves,
    input  logic [UNITS*4*(SUM_BITS-1)-1:0] combs_operands, // 0 outside S-COMBS
    output logic [    UNITS*4*SUM_BITS-1:0] combs_sums
);
  localparam int NODE = WORDS * BUS;

  wire [2*UNITS*NODE-1:0] operands;
  wire [UNITS*NODE-1:0] results;
  wire [UNITS-1:0] partial_sums;
  wire [2*UNITS-1:0] first_half_sums;

  sdpolar_lmem #(
      .STAGES(STAGES), .UNITS(UNITS), .L(L), .Q(Q), .PCMS(PCMS), .LLR(LLR), .LOAD_BITS(LOAD_BITS),
      .STEP_BITS(STEP_BITS), .WORDS(WORDS), .BUS(BUS)
  ) lmem (
      .clk, .load, .load_beat, .load_entries, .stage, .step, .rows, .second_half(symbol[STAGES-1]),
      .first_half_sums, .results, .operands, .leaves
  );

  sdpolar_psu #(.STAGES(STAGES), .UNITS(UNITS), .L(L), .PCMS(PCMS), .STEP_BITS(STEP_BITS)) psu (
      .clk, .commit, .symbol(symbol[STAGES-2:0]), .parents, .bits, .stage, .step, .partial_sums, .first_half_sums
  );

  if (LLR) begin : ratios
    for (genvar i = 0; i < UNITS; i++) begin : unit
      sdpolar_pu_llr #(.BITS(BUS)) pu (
          .upper(operands[2*i*NODE+:NODE]), .lower(operands[(2*i+1)*NODE+:NODE]), .g,
          .partial_sum(partial_sums[i]), .node(results[i*NODE+:NODE])
      );
    end
    wire unused = ^combs_operands;
    assign combs_sums = 0;
  end else begin : pairs
    localparam int IN = SUM_BITS - 1;
    for (genvar i = 0; i < UNITS; i++) begin : unit
      wire [4*IN-1:0] isel;
      for (genvar w = 0; w < 4; w++) begin : word
        assign isel[w*IN+:IN] = IN'(operands[(4*i+w)*BUS+:BUS]) | combs_operands[(4*i+w)*IN+:IN];
      end
      sdpolar_pu #(.SUM_BITS(SUM_BITS), .NODE_BITS(BUS)) pu (
          .upper(isel[0+:2*IN]), .lower(isel[2*IN+:2*IN]), .g, .partial_sum(partial_sums[i]),
          .sums(combs_sums[i*4*SUM_BITS+:4*SUM_BITS]), .node(results[i*NODE+:NODE])
      );
    end
  end
endmodule
