// SPDX-License-Identifier: GPL-3.0-or-later
// The output-list generator (OLG): each path's payload so far, and a port that reads it by the byte.
module sdpolar_olg #(
    parameter int N = 64,
    parameter int K = 2,
    parameter int L = 4,
    parameter int M = 8,
    parameter logic [16*K-1:0] PAYLOAD = 0,
    parameter int BYTE_BITS = 1
) (
    input  logic                   clk,
    input  logic                   append,
    input  logic [$clog2(N/M)-1:0] next_symbol,
    input  logic [L*$clog2(L)-1:0] parents,
    input  logic [        L*M-1:0] symbols,
    input  logic [  $clog2(L)-1:0] rank,
    input  logic [  BYTE_BITS-1:0] byte_index,
    output logic [            7:0] data
);
  localparam int PATH = $clog2(L);
  localparam int PADDED = 8 << BYTE_BITS;

  logic [L*K-1:0] payloads;  // the first bit of each on top
  wire  [L*K-1:0] inherited;
  wire  [L*8-1:0] bytes;

  for (genvar l = 0; l < L; l++) begin : path
    sdpolar_select #(.WAYS(L), .WIDTH(K)) copy (
        .ways(payloads), .index(32'(parents[l*PATH+:PATH])), .chosen(inherited[l*K+:K])
    );
    sdpolar_select #(.WAYS(PADDED / 8), .WIDTH(8)) port (
        .ways(PADDED'(payloads[l*K+:K]) << (PADDED - K)), .index(~(32'(byte_index))), .chosen(bytes[l*8+:8])
    );
  end

  sdpolar_select #(.WAYS(L), .WIDTH(8)) best (.ways(bytes), .index(32'(rank)), .chosen(data));

  function automatic logic [K-1:0] appended(input logic [K-1:0] old, input logic [M-1:0] bits);
    for (int k = 0; k < K; k++)
      appended[k] = 32'(next_symbol) == (32'(PAYLOAD[16*k+:16]) / M + 1) % (N / M)
          ? bits[M-1-32'(PAYLOAD[16*k+:16])%M] : old[k];
  endfunction

  for (genvar l = 0; l < L; l++) begin : store
    always_ff @(posedge clk) if (append) payloads[l*K+:K] <= appended(inherited[l*K+:K], symbols[l*M+:M]);
  end
endmodule
