// SPDX-License-Identifier: GPL-3.0-or-later
// One B-TRANS stage of an MPU's L-MEM: a row of NODES for each path.
// Steps go through the paths' rows end to end, writing UNITS nodes or reading twice as many.
// A path writes its own row, and reads the one that `rows` names.
module sdpolar_lmem_stage #(
    parameter int NODES = 32,
    parameter int UNITS = 8,
    parameter int L = 4,
    parameter int WORDS = 2,  // in a node
    parameter int BITS = 6,  // of a word here
    parameter int BUS = 11,  // of a word on the way to and from the PUs
    parameter int READ = 16  // nodes
) (
    input  logic                       clk,
    input  logic                       write,
    input  logic                       enable,   // of `operands`, which are otherwise 0
    input  logic [               31:0] step,
    input  logic [    L*$clog2(L)-1:0] rows,
    input  logic [UNITS*WORDS*BUS-1:0] results,
    output logic [ READ*WORDS*BUS-1:0] operands
);
  localparam int NODE = WORDS * BITS;
  localparam int PATH = $clog2(L);

  logic [UNITS*NODE-1:0] written;
  logic [READ*NODE-1:0] read;
  wire unused = ^{results, written};

  always_comb for (int i = 0; i < UNITS * WORDS; i++) written[i*BITS+:BITS] = results[i*BUS+:BITS];

  always_comb begin
    operands = 0;
    if (enable) for (int i = 0; i < READ * WORDS; i++) operands[i*BUS+:BUS] = BUS'(read[i*BITS+:BITS]);
  end

  if (NODES > UNITS) begin : long_rows
    // One path a step, so the crossbar is only a part of the address.
    localparam int STEPS = NODES / (2 * UNITS);
    wire [PATH-1:0] row;
    sdpolar_select #(.WAYS(L), .WIDTH(PATH)) pointer (.ways(rows), .index(step / STEPS), .chosen(row));

    for (genvar i = 0; i < 2; i++) begin : bank
      wire addressed = write && step % 2 == i;
      sdpolar_ram #(.DEPTH(L * STEPS), .WIDTH(UNITS * NODE)) ram (
          .clk, .write(addressed), .write_address(step / 2), .write_data(written),
          .read_address(32'(row) * STEPS | step % STEPS), .read_data(read[i*UNITS*NODE+:UNITS*NODE])
      );
    end
  end else begin : short_rows
    localparam int ROW = NODES * NODE;
    localparam int WRITTEN = UNITS / NODES;  // paths a step
    localparam int SLOTS = READ / NODES < L ? READ / NODES : L;
    logic [L*ROW-1:0] stored;
    wire [SLOTS*PATH-1:0] wanted;

    always_ff @(posedge clk)
      for (int l = 0; l < L; l++)
        if (write && (WRITTEN >= L || step % L == l / WRITTEN)) stored[l*ROW+:ROW] <= written[l%WRITTEN*ROW+:ROW];

    sdpolar_select #(.WAYS(L / SLOTS), .WIDTH(SLOTS * PATH)) pointers (.ways(rows), .index(step), .chosen(wanted));

    for (genvar i = 0; i < SLOTS; i++) begin : slot
      sdpolar_select #(.WAYS(L), .WIDTH(ROW)) crossbar (
          .ways(stored), .index(32'(wanted[i*PATH+:PATH])), .chosen(read[i*ROW+:ROW])
      );
    end
    if (SLOTS * NODES < READ) begin : idle
      assign read[READ*NODE-1:SLOTS*ROW] = 0;
    end
  end
endmodule
