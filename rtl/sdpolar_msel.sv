// SPDX-License-Identifier: GPL-3.0-or-later
// The part of an MPU's L-MEM that all paths share, and the MSEL that reads it.
// It holds the PCMS table, from which partial sums pick each path's S_1, or else the channel.
module sdpolar_msel #(
    parameter int NODES = 64,
    parameter int UNITS = 8,
    parameter bit PCMS = 1,
    parameter int LOAD_BITS = 60,
    parameter int WORDS = 2,  // in a node
    parameter int BITS = 5,  // of a word here
    parameter int BUS = 11  // of a word on the way to the PUs
) (
    input  logic                         clk,
    input  logic                         load,
    input  logic [                 31:0] load_beat,
    input  logic [        LOAD_BITS-1:0] load_entries,
    input  logic                         enable,        // of `operands`, which are otherwise 0
    input  logic [                 31:0] step,
    input  logic                         second_half,
    input  logic [          2*UNITS-1:0] partial_sums,
    output logic [2*UNITS*WORDS*BUS-1:0] operands
);
  localparam int LOADED = PCMS ? 2 : 4;  // entries a beat
  localparam int ENTRY = LOAD_BITS / LOADED;
  localparam int NODE = WORDS * BITS;
  localparam int READ = NODES < 2 * UNITS ? NODES : 2 * UNITS;  // entries a step
  localparam int BANKS = READ > LOADED ? READ / LOADED : 1;
  localparam int STEPS_A_ROW = BANKS * LOADED / READ;

  wire [BANKS*LOAD_BITS-1:0] row;
  wire [     READ*ENTRY-1:0] entries;

  for (genvar i = 0; i < BANKS; i++) begin : bank
    wire write = load && load_beat % BANKS == i;
    sdpolar_ram #(.DEPTH(NODES / LOADED / BANKS), .WIDTH(LOAD_BITS)) ram (
        .clk, .write, .write_address(load_beat / BANKS),
        .write_data(load_entries), .read_address(step / STEPS_A_ROW), .read_data(row[i*LOAD_BITS+:LOAD_BITS])
    );
  end

  sdpolar_select #(.WAYS(STEPS_A_ROW), .WIDTH(READ * ENTRY)) half (.ways(row), .index(step), .chosen(entries));

  logic [3*NODE-1:0] entry;
  logic [  NODE-1:0] node;
  always_comb begin
    {operands, entry, node} = 0;
    if (enable)
      for (int i = 0; i < 2 * UNITS; i++) begin
        entry = (3 * NODE)'(entries[i%READ*ENTRY+:ENTRY]);
        if (PCMS && !second_half) node = entry[2*NODE+:NODE];
        else node = PCMS && partial_sums[i] ? entry[NODE+:NODE] : entry[0+:NODE];
        for (int w = 0; w < WORDS; w++) operands[(i*WORDS+w)*BUS+:BUS] = BUS'(node[w*BITS+:BITS]);
      end
  end
endmodule
