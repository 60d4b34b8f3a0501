// SPDX-License-Identifier: GPL-3.0-or-later
// Reads a stage's partial sums out of the PSU's shift registers, in the order in which L-MEM gives its nodes.
module sdpolar_psu_port #(
    parameter int L = 4,
    parameter int AGES = 96,
    parameter int FROM = 0,  // the age of the run's last symbol
    parameter int LOG_NODES = 5,
    parameter int WIDTH = 8
) (
    input  logic [L*AGES-1:0] sums,
    input  logic [      31:0] step,
    output logic [ WIDTH-1:0] read
);
  localparam int NODES = 1 << LOG_NODES;
  localparam int USED = L * NODES < WIDTH ? L * NODES : WIDTH;
  localparam int PARTS = NODES > WIDTH ? NODES / WIDTH : 1;  // steps a path
  localparam int SLOTS = USED * PARTS / NODES;  // paths a step

  // A node's age is its index, reversed and complemented.
  function automatic logic [31:0] age(input logic [31:0] number, input int digits);
    age = 0;
    for (int b = 0; b < digits; b++) age[digits-1-b] = !number[b];
  endfunction

  wire [L*NODES-1:0] runs;
  wire [SLOTS*NODES-1:0] wanted;
  wire [USED-1:0] chosen;
  wire [31:0] part = age(step, $clog2(PARTS));
  wire unused = ^sums;

  for (genvar l = 0; l < L; l++) begin : path
    assign runs[l*NODES+:NODES] = sums[l*AGES+FROM+:NODES];
  end

  sdpolar_select #(.WAYS(L / SLOTS), .WIDTH(SLOTS * NODES)) paths (
      .ways(runs), .index(step / PARTS), .chosen(wanted)
  );

  for (genvar i = 0; i < USED; i++) begin : lane
    localparam int YOUNGEST = i / NODES * NODES + age(i, $clog2(NODES / PARTS)) * PARTS;
    sdpolar_select #(.WAYS(PARTS), .WIDTH(1)) node (.ways(wanted[YOUNGEST+:PARTS]), .index(part), .chosen(chosen[i]));
  end

  assign read = WIDTH'(chosen);
endmodule
