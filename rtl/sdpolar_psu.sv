// SPDX-License-Identifier: GPL-3.0-or-later
// An MPU's partial-sum unit (PSU): a shift register for each path, newest first.
// Bit u of symbol k flips the sum of age i if k has every bit that i has. So whenever a run of 2^j symbols
// ends, its codeword is in the 2^j youngest places. The sums of the first half then move on unchanged, and
// with PCMS are read once more, a quarter of a frame later.
module sdpolar_psu #(
    parameter int STAGES = 7,
    parameter int UNITS = 8,
    parameter int L = 4,
    parameter bit PCMS = 1,
    parameter int STEP_BITS = 7
) (
    input  logic                   clk,
    input  logic                   commit,
    input  logic [     STAGES-2:0] symbol,          // within its half of the frame
    input  logic [L*$clog2(L)-1:0] parents,
    input  logic [          L-1:0] bits,
    input  logic [       STAGES:1] stage,
    input  logic [  STEP_BITS-1:0] step,
    output logic [      UNITS-1:0] partial_sums,    // for the g nodes of this step
    output logic [    2*UNITS-1:0] first_half_sums  // for MSEL
);
  localparam int HALF = 1 << (STAGES - 1);
  localparam int AGES = PCMS ? HALF + HALF / 2 : HALF;
  localparam int FIRST = PCMS ? 2 : 1;

  logic [L*AGES-1:0] sums;
  logic [AGES-1:0] flips;
  wire unused = stage[1];

  always_comb begin
    flips = 1;
    for (int b = 0; b < STAGES - 1; b++) flips = flips | (symbol[b] ? flips << (1 << b) : 0);
  end

  for (genvar l = 0; l < L; l++) begin : path
    wire [AGES-1:0] inherited;
    sdpolar_select #(.WAYS(L), .WIDTH(AGES)) copy (
        .ways(sums), .index(32'(parents[l*$clog2(L)+:$clog2(L)])), .chosen(inherited)
    );
    always_ff @(posedge clk) if (commit) sums[l*AGES+:AGES] <= inherited << 1 ^ (bits[l] ? flips : 0);
  end

  wire [(STAGES-FIRST+1)*UNITS-1:0] gathered;
  for (genvar t = FIRST; t <= STAGES; t++) begin : reader
    wire [UNITS-1:0] read;
    sdpolar_psu_port #(.L(L), .AGES(AGES), .FROM(0), .LOG_NODES(STAGES - t), .WIDTH(UNITS)) port (
        .sums, .step(32'(step)), .read
    );
    assign gathered[(t-FIRST)*UNITS+:UNITS] = stage[t] ? read : 0;
  end

  always_comb begin
    partial_sums = 0;
    for (int t = STAGES; t >= FIRST; t--) partial_sums = partial_sums | gathered[(t-FIRST)*UNITS+:UNITS];
  end

  if (PCMS) begin : table_reader
    wire [4*UNITS-1:0] read;
    for (genvar i = 0; i < 2; i++) begin : quarter
      sdpolar_psu_port #(.L(L), .AGES(AGES), .FROM(i * HALF / 2), .LOG_NODES(STAGES - 1), .WIDTH(2 * UNITS)) port (
          .sums, .step(32'(step)), .read(read[i*2*UNITS+:2*UNITS])
      );
    end
    assign first_half_sums = symbol[STAGES-2] ? read[2*UNITS+:2*UNITS] : read[0+:2*UNITS];
  end else begin : no_table
    assign first_half_sums = 0;
  end
endmodule
