// SPDX-License-Identifier: GPL-3.0-or-later
// Path metrics, for LLR messages. An LL carries its path's history, but an LLR does not.
// A bit costs the size of its LLR if it goes against the sign. Each path's metric is added to both costs
// of its first node, so S-COMBS makes whole metrics.
// In the cycle after a symbol, the least metric is taken from all, and a frozen symbol's cost is added.
module sdpolar_metrics #(
    parameter int L = 4,
    parameter int M = 4,
    parameter int LLR_BITS = 6,
    parameter int BITS = 7
) (
    input  logic                    clk,
    input  logic                    start,
    input  logic                    pruned,
    input  logic [      L*BITS-1:0] messages,  // the survivors': each is the complement of a metric
    input  logic                    decided,   // a symbol ended at the last edge
    input  logic                    bypassed,  // and it was frozen
    input  logic [           L-1:0] alive,
    input  logic [M*L*LLR_BITS-1:0] leaves,
    output logic [  L*M*2*BITS-1:0] costs
);
  localparam int WIDE = BITS + 2;  // holds a metric and eight sizes

  function automatic logic [BITS-1:0] saturated(input logic [WIDE-1:0] value);
    saturated = value[BITS-1:0] | {BITS{|value[WIDE-1:BITS]}};
  endfunction

  logic [L*BITS-1:0] metrics;
  logic [  BITS-1:0] least;
  logic is_least;

  always_comb begin
    least = 0;
    for (int l = 0; l < L; l++) begin
      is_least = alive[l];
      for (int other = 0; other < L; other++)
        if (other < l) is_least = is_least && !(alive[other] && metrics[other*BITS+:BITS] < metrics[l*BITS+:BITS]);
        else if (other > l)
          is_least = is_least && !(alive[other] && !(metrics[l*BITS+:BITS] < metrics[other*BITS+:BITS]));
      least = least | (is_least ? metrics[l*BITS+:BITS] : 0);
    end
  end

  for (genvar l = 0; l < L; l++) begin : path
    wire [BITS-1:0] metric = metrics[l*BITS+:BITS];
    wire [M*WIDE-1:0] zero_costs;
    logic [WIDE-1:0] with_zeros;

    for (genvar j = 0; j < M; j++) begin : node
      wire [LLR_BITS-1:0] llr = leaves[(j*L+l)*LLR_BITS+:LLR_BITS];
      wire [BITS-1:0] agrees = j == 0 ? metric : 0;
      wire [BITS-1:0] differs = saturated(WIDE'(agrees) + WIDE'(llr[LLR_BITS-1:1]));
      assign costs[(l*M+j)*2*BITS+:2*BITS] = llr[0] ? {agrees, differs} : {differs, agrees};
      assign zero_costs[j*WIDE+:WIDE] = bypassed && llr[0] ? WIDE'(llr[LLR_BITS-1:1]) : 0;
    end

    always_comb begin
      with_zeros = WIDE'(metric);
      for (int i = 0; i < M; i++) with_zeros = with_zeros + zero_costs[i*WIDE+:WIDE];
    end

    always_ff @(posedge clk)
      if (pruned) metrics[l*BITS+:BITS] <= ~messages[l*BITS+:BITS];
      else if (start) metrics[l*BITS+:BITS] <= 0;
      else if (decided) metrics[l*BITS+:BITS] <= saturated(with_zeros - WIDE'(least));
  end
endmodule
