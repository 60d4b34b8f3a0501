// SPDX-License-Identifier: GPL-3.0-or-later
// Bit reversal of a frame, four levels a clock, for codes that are sent without B_N.
// Levels written together differ in their two lowest index bits, and those read together in their two
// highest. So each goes to the bank that is the XOR of the two pairs, and no two ever meet in one.
module sdpolar_reorder #(
    parameter int N = 64,
    parameter int WIDTH = 5
) (
    input  logic                   clk,
    input  logic                   write,
    input  logic [$clog2(N/4)-1:0] write_beat,
    input  logic [    4*WIDTH-1:0] write_levels,
    input  logic [$clog2(N/4)-1:0] read_beat,
    output logic [    4*WIDTH-1:0] read_levels
);
  localparam int BITS = $clog2(N / 4);

  wire [BITS-1:0] low;
  wire [4*WIDTH-1:0] banks;

  for (genvar i = 0; i < BITS; i++) begin : reverse
    assign low[i] = read_beat[BITS-1-i];
  end

  for (genvar i = 0; i < 4; i++) begin : bank
    localparam logic [1:0] BANK = i;
    wire [WIDTH-1:0] level;
    sdpolar_select #(.WAYS(4), .WIDTH(WIDTH)) to_bank (
        .ways(write_levels), .index({30'b0, BANK ^ write_beat[BITS-1-:2]}), .chosen(level)
    );
    sdpolar_ram #(.DEPTH(N / 4), .WIDTH(WIDTH)) ram (
        .clk, .write, .write_address(32'(write_beat)), .write_data(level),
        .read_address(32'({BANK ^ low[1:0], low[BITS-1:2]})), .read_data(banks[i*WIDTH+:WIDTH])
    );
    sdpolar_select #(.WAYS(4), .WIDTH(WIDTH)) from_bank (
        .ways(banks), .index({30'b0, BANK[0] ^ low[1], BANK[1] ^ low[0]}), .chosen(read_levels[i*WIDTH+:WIDTH])
    );
  end
endmodule
