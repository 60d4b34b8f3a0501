// SPDX-License-Identifier: GPL-3.0-or-later
// Memory with a clocked write and an asynchronous read: an FPGA's distributed RAM, or a register file.
// DEPTH is a power of two, and addresses count modulo DEPTH.
module sdpolar_ram #(
    parameter int DEPTH = 16,
    parameter int WIDTH = 8
) (
    input  logic             clk,
    input  logic             write,
    input  logic [     31:0] write_address,
    input  logic [WIDTH-1:0] write_data,
    input  logic [     31:0] read_address,
    output logic [WIDTH-1:0] read_data
);
  wire unused = ^{write_address, read_address};

  if (DEPTH == 1) begin : one
    always_ff @(posedge clk) if (write) read_data <= write_data;
  end else begin : many
    logic [WIDTH-1:0] words[DEPTH];
    always_ff @(posedge clk) if (write) words[write_address[$clog2(DEPTH)-1:0]] <= write_data;
    assign read_data = words[read_address[$clog2(DEPTH)-1:0]];
  end
endmodule
