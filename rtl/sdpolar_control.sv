// SPDX-License-Identifier: GPL-3.0-or-later
// The control block (CNTL). For each symbol it runs the B-TRANS stages that are out of date, then S-COMBS,
// and waits for the LPN. A frozen symbol ends with its B-TRANS. `commit` marks a symbol's last cycle.
module sdpolar_control #(
    parameter int N = 64,
    parameter int L = 4,
    parameter int M = 8,
    parameter int P = 16,
    parameter bit PCMS = 1,
    parameter int STEP_BITS = 5
) (
    input  logic                   clk,
    input  logic                   reset,
    input  logic                   start,
    input  logic                   frz_flag,
    input  logic                   combs_last_step,
    input  logic                   pruned,
    output logic                   busy,
    output logic                   in_use,           // the channel, or the PCMS table, is still to be read
    output logic [$clog2(N/M)-1:0] symbol,
    output logic [  $clog2(N/M):1] stage,            // one-hot: the B-TRANS stage being made
    output logic [    $clog2(M):1] combining,        // one-hot: the S-COMBS stage being made
    output logic [  STEP_BITS-1:0] step,
    output logic                   g,
    output logic                   commit,
    output logic [           23:0] cycles
);
  localparam int STAGES = $clog2(N / M);
  localparam int FIRST = PCMS ? 2 : 1;
  localparam int LAST_USE = N / M - (N / M >> FIRST);

  wire [STAGES:1] ending, due;
  for (genvar t = 1; t <= STAGES; t++) begin : each_stage
    localparam int STEPS = ((L * N >> t) + P - 1) / P;
    assign ending[t] = 32'(step) % STEPS == STEPS - 1;
    // The next symbol starts with the g nodes of the stage that its lowest one stands for.
    assign due[t] = 32'(symbol) % (2 << (STAGES - t)) == (1 << (STAGES - t)) - 1;
  end

  wire [STAGES:1] ended = stage & ending;
  wire looked_up = PCMS && due[1];
  assign commit = pruned || (ended[STAGES] && frz_flag);

  always_ff @(posedge clk) begin
    step <= |ended || combs_last_step || !(|{stage, combining}) ? 0 : step + 1'b1;
    if (|ended) {stage, g} <= {stage << 1, 1'b0};
    if (combs_last_step) combining <= combining << 1;
    if (ended[STAGES] && !frz_flag) combining <= 1;
    if (busy) cycles <= cycles + 1'b1;

    if (commit) begin
      symbol <= symbol + 1'b1;
      {stage, g} <= looked_up ? {STAGES'(2), 1'b0} : {due, 1'b1};
      if (32'(symbol) == LAST_USE) in_use <= 0;
      if (&symbol) busy <= 0;
    end
    if (start) {busy, in_use, stage, g, cycles} <= {2'b11, STAGES'(FIRST), 1'b0, 24'b0};
    if (reset) {busy, in_use, stage, combining, symbol} <= 0;
  end
endmodule
