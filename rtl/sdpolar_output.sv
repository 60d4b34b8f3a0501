// SPDX-License-Identifier: GPL-3.0-or-later
// Picks the best path that passes the CRC, or else the best, and sends its payload on AXI4-Stream.
module sdpolar_output #(
    parameter int K = 32,
    parameter int L = 4,
    parameter int BYTE_BITS = 2
) (
    input  logic                 clk,
    input  logic                 reset,
    input  logic                 finished,    // the last symbol enters the output list at this edge
    input  logic [        L-1:0] passes,
    input  logic                 heard,
    output logic                 occupied,
    output logic [$clog2(L)-1:0] rank,
    output logic [BYTE_BITS-1:0] byte_index,
    output logic                 crc_ok,
    output logic                 tvalid,
    input  logic                 tready,
    output logic                 tlast
);
  logic choosing, sending;

  assign occupied = finished || choosing || sending;
  assign tvalid = sending && !reset;
  assign tlast = 32'(byte_index) == (K - 1) / 8;

  always_ff @(posedge clk) begin
    choosing <= finished && !reset;
    sending  <= (choosing || (sending && !(tready && tlast))) && !reset;
    if (choosing) begin
      rank <= 0;
      for (int l = L - 1; l >= 0; l--) if (passes[l]) rank <= l[$clog2(L)-1:0];
      crc_ok <= heard && |passes;
      byte_index <= 0;
    end else if (sending && tready && !tlast) byte_index <= byte_index + 1'b1;
  end
endmodule
