// SPDX-License-Identifier: GPL-3.0-or-later
// The settings of L-MEM's crossbars, which stand in for path copies.
// A survivor reads its ancestor's row of a stage until it next writes its own.
module sdpolar_crossbar #(
    parameter int STAGES = 7,
    parameter int L = 4
) (
    input  logic                          clk,
    input  logic [              STAGES:1] stage,
    input  logic                          pruned,
    input  logic [       L*$clog2(L)-1:0] parents,
    output logic [STAGES*L*$clog2(L)-1:0] rows
);
  localparam int PATH = $clog2(L);

  for (genvar t = 0; t < STAGES; t++) begin : each_stage
    for (genvar l = 0; l < L; l++) begin : path
      wire [PATH-1:0] inherited;
      sdpolar_select #(.WAYS(L), .WIDTH(PATH)) copy (
          .ways(rows[t*L*PATH+:L*PATH]), .index(32'(parents[l*PATH+:PATH])), .chosen(inherited)
      );
      always_ff @(posedge clk)
        if (pruned) rows[(t*L+l)*PATH+:PATH] <= inherited;
        else if (stage[t+1]) rows[(t*L+l)*PATH+:PATH] <= l;
    end
  end
endmodule
