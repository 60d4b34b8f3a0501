// SPDX-License-Identifier: GPL-3.0-or-later
// An MPU's message memory (L-MEM). While `stage[t]` is set it reads S_(t-1) and writes S_t.
// Node j of a stage is made from nodes 2j and 2j + 1 of the one before.
module sdpolar_lmem #(
    parameter int STAGES = 7,
    parameter int UNITS = 8,
    parameter int L = 4,
    parameter int Q = 4,
    parameter bit PCMS = 1,
    parameter bit LLR = 0,
    parameter int LOAD_BITS = 60,
    parameter int STEP_BITS = 7,
    parameter int WORDS = 2,
    parameter int BUS = 11
) (
    input  logic                          clk,
    input  logic                          load,
    input  logic [            STAGES-3:0] load_beat,
    input  logic [         LOAD_BITS-1:0] load_entries,
    input  logic [              STAGES:1] stage,
    input  logic [         STEP_BITS-1:0] step,
    input  logic [STAGES*L*$clog2(L)-1:0] rows,
    input  logic                          second_half,
    input  logic [           2*UNITS-1:0] first_half_sums,
    input  logic [   UNITS*WORDS*BUS-1:0] results,
    output logic [ 2*UNITS*WORDS*BUS-1:0] operands,         // 0 outside B-TRANS
    output logic [       L*WORDS*BUS-1:0] leaves            // each path's node of the last stage
);
  localparam int SHARED = PCMS ? 1 : 0;  // the stage that all paths share
  localparam int WIDE = 2 * UNITS * WORDS * BUS;
  localparam int ROWS = L * $clog2(L);

  function automatic int word_bits(input int t);
    word_bits = !LLR ? Q + t : t == 0 ? Q + 1 : Q + 2;
  endfunction

  wire unused = ^{stage, rows};
  wire [(STAGES-SHARED)*WIDE-1:0] gathered;
  wire [ROWS-1:0] own_rows;
  for (genvar l = 0; l < L; l++) begin : own
    assign own_rows[l*$clog2(L)+:$clog2(L)] = l;
  end

  for (genvar t = SHARED; t < STAGES; t++) begin : source
    wire [WIDE-1:0] read;
    if (t == SHARED) begin : first
      sdpolar_msel #(
          .NODES(1 << (STAGES - t)), .UNITS(UNITS), .PCMS(PCMS), .LOAD_BITS(LOAD_BITS),
          .WORDS(WORDS), .BITS(word_bits(t)), .BUS(BUS)
      ) msel (
          .clk, .load, .load_beat(32'(load_beat)), .load_entries, .enable(stage[t+1]), .step(32'(step)),
          .second_half, .partial_sums(first_half_sums), .operands(read)
      );
    end else begin : later
      sdpolar_lmem_stage #(
          .NODES(1 << (STAGES - t)), .UNITS(UNITS), .L(L), .WORDS(WORDS), .BITS(word_bits(t)), .BUS(BUS),
          .READ(2 * UNITS)
      ) memory (
          .clk, .write(stage[t]), .enable(stage[t+1]), .step(32'(step)), .rows(rows[(t-1)*ROWS+:ROWS]),
          .results, .operands(read)
      );
    end
    assign gathered[(t-SHARED)*WIDE+:WIDE] = read;
  end

  // The deep memories of the early stages answer last, so they come last.
  always_comb begin
    operands = 0;
    for (int t = STAGES - 1; t >= SHARED; t--) operands = operands | gathered[(t-SHARED)*WIDE+:WIDE];
  end

  sdpolar_lmem_stage #(.NODES(1), .UNITS(UNITS), .L(L), .WORDS(WORDS), .BITS(BUS), .BUS(BUS), .READ(L)) last (
      .clk, .write(stage[STAGES]), .enable(1'b1), .step(32'(step)), .rows(own_rows), .results, .operands(leaves)
  );
endmodule
