// SPDX-License-Identifier: GPL-3.0-or-later
// S-COMBS: from the MPUs' last nodes to the 2^M messages of each path, in log2 M stages.
// It holds the registers between the stages, and is the ISel and OSel that put them through the PUs.
module sdpolar_s_combs #(
    parameter int L = 4,
    parameter int M = 8,
    parameter int P = 64,
    parameter bit EXTRA_ADDERS = 1,
    parameter bit LLR = 0,
    parameter int STEP_BITS = 7,
    parameter int WORDS = 2,
    parameter int BUS = 11,
    parameter int SUM_BITS = 14,
    parameter int BATCH = 64  // messages of a path that the last stage makes in a step
) (
    input  logic                        clk,
    input  logic [         $clog2(M):1] combining,
    input  logic [       STEP_BITS-1:0] step,
    output logic                        last_step,
    input  logic [   M*L*WORDS*BUS-1:0] leaves,
    output logic [P*4*(SUM_BITS-1)-1:0] operands,
    input  logic [    P*4*SUM_BITS-1:0] sums,
    output logic [L*BATCH*SUM_BITS-1:0] messages,
    // For the path metrics.
    input  logic                        start,
    input  logic                        pruned,
    input  logic [      L*SUM_BITS-1:0] survivors,
    input  logic                        decided,
    input  logic                        bypassed,
    input  logic [               L-1:0] alive
);
  localparam int STAGES = $clog2(M);
  localparam int WIDE = P * 4 * (SUM_BITS - 1);

  function automatic int count(input int i);
    count = (M >> i) << (1 << i);
  endfunction

  // The paper's T_S gives a stage the time that 4P adders need for one of its nodes.
  function automatic int each_step(input int i);
    each_step = (EXTRA_ADDERS ? M >> i : 1) * 4 * P / L;
    if (each_step > count(i)) each_step = count(i);
  endfunction

  function automatic int word_bits(input int i);
    word_bits = LLR ? SUM_BITS : BUS + i;
  endfunction

  wire [STAGES*WIDE-1:0] gathered;
  wire [STAGES:1] ending;

  for (genvar i = 0; i <= STAGES; i++) begin : level
    localparam int BITS = word_bits(i);
    localparam int COUNT = count(i);
    localparam int EACH = i == 0 ? COUNT : each_step(i);
    wire [L*EACH*BITS-1:0] made;

    if (i > 0) begin : adding
      localparam int STEPS = COUNT / EACH;
      wire [WIDE-1:0] wanted;
      sdpolar_s_combs_stage #(
          .L(L), .STAGE(i), .TAKEN(count(i - 1)), .EACH(EACH), .IN(word_bits(i - 1)), .OUT(BITS), .P(P),
          .SHARES(!LLR), .SUM_BITS(SUM_BITS)
      ) stage (
          .step(32'(step) % STEPS), .source(level[i-1].kept.words), .operands(wanted), .sums, .made
      );
      assign gathered[(i-1)*WIDE+:WIDE] = combining[i] ? wanted : 0;
      assign ending[i] = 32'(step) % STEPS == STEPS - 1;
    end else if (LLR) begin : ratios
      sdpolar_metrics #(.L(L), .M(M), .LLR_BITS(BUS), .BITS(BITS)) path_metrics (
          .clk, .start, .pruned, .messages(survivors), .decided, .bypassed, .alive, .leaves, .costs(made)
      );
    end else begin : pairs
      for (genvar j = 0; j < L * M; j++) begin : node
        assign made[j*2*BUS+:2*BUS] = leaves[(j%M*L+j/M)*2*BUS+:2*BUS];
      end
      wire unused = ^{clk, start, pruned, survivors, decided, bypassed, alive};
    end

    if (i < STAGES) begin : kept
      logic [L*COUNT*BITS-1:0] words;
      if (i == 0) begin : in_lmem
        assign words = made;
      end else if (LLR && EACH == COUNT) begin : flowing
        always_ff @(posedge clk) words <= made;
      end else begin : held
        always_ff @(posedge clk)
          for (int s = 0; s < COUNT / EACH; s++)
            if (combining[i] && 32'(step) % (COUNT / EACH) == s)
              for (int l = 0; l < L; l++) words[(l*COUNT+s*EACH)*BITS+:EACH*BITS] <= made[l*EACH*BITS+:EACH*BITS];
      end
    end else begin : sent
      assign messages = LLR ? ~made : made;  // the sorter keeps the largest
    end
  end

  assign last_step = |(combining & ending);

  always_comb begin
    operands = 0;
    for (int i = 0; i < STAGES; i++) operands = operands | gathered[i*WIDE+:WIDE];
  end
endmodule
